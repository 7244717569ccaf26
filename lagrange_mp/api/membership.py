"""Whether a number of any kind that a user may hold lies in a closed disc."""

import math
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from ..inputs.symbolic import is_infinite, is_symbolic
from ..inputs.tracing import formula_text
from ..kernel.base import limits
from ..kernel.base.balls import fraction, rational
from ..kernel.base.errors import InputError
from ..kernel.formulas import exact
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.expr import IMAGINARY, call, number
from ..kernel.formulas.parser import parse

# The real part and the imaginary part of the centre, and the radius.
ExactDisc = tuple[Fraction, Fraction, Fraction]


def holds_disc(disc: ExactDisc, other: ExactDisc) -> bool:
    across, up, room = (mine - theirs for mine, theirs in zip(disc, other))
    return room >= 0 and across**2 + up**2 <= room**2


def _excess(disc: ExactDisc, ball: arb | acb) -> arb:
    real, imaginary, radius = map(rational, disc)
    return abs(acb(real, imaginary) - ball) - radius


def _holds_corner(disc: ExactDisc, *parts: tuple[arb, arb]) -> bool:
    """Each coordinate is the sum of two exact numbers."""
    terms = [term for part in parts for term in part]
    if all(term.is_finite() and abs(term.man_exp()[1]) <= limits.SCALE_BITS for term in terms):
        real, imaginary = (fraction(first) + fraction(second) for first, second in parts)
        return holds_disc(disc, (real, imaginary, Fraction(0)))
    return bool(_excess(disc, acb(*(first + second for first, second in parts))) <= 0)


def _binary(raw: tuple[Any, ...]) -> tuple[arb, arb]:
    negative, mantissa, exponent, _ = raw
    # mpmath marks NaN and the infinities by a zero mantissa with an exponent.
    if exponent and not mantissa:
        return arb.nan(), arb(0)
    return arb((int(-mantissa if negative else mantissa), int(exponent))), arb(0)


def _sides(value: Any) -> list[list[tuple[arb, arb]]] | None:
    """The ends of the real and imaginary parts of a python-flint or mpmath number."""
    if isinstance(value, arb | acb):
        parts = value.real, value.imag
        return [[(part.mid(), part.rad()), (part.mid(), -part.rad())] for part in parts]
    zero = [(0, 0, 0, 0)]
    if hasattr(value, "_mpci_"):
        sides = value._mpci_
    elif hasattr(value, "_mpi_"):
        sides = value._mpi_, zero
    elif hasattr(value, "_mpc_"):
        sides = [[part] for part in value._mpc_]
    elif hasattr(value, "_mpf_"):
        # A constant such as mpmath.pi stands for its true value, not for a rounded one.
        lazy = type(value).__name__ == "constant"
        sides = [value.func(ctx.prec, way) for way in "fc"] if lazy else [value._mpf_], zero
    else:
        return None
    return [list(map(_binary, side)) for side in sides]


def _is_not_finite(value: Any) -> bool:
    if isinstance(value, float | complex):
        return not (math.isfinite(value.real) and math.isfinite(value.imag))
    return is_infinite(value) or isinstance(value, Decimal) and not value.is_finite()


def holds_value(disc: ExactDisc, value: Any) -> bool:
    """True only if proved. A ball or an interval must lie in the disc as a whole."""
    if not is_symbolic(value) and (sides := _sides(value)):
        # The disc is convex, so the corners decide.
        return all(_holds_corner(disc, across, up) for across in sides[0] for up in sides[1])
    if _is_not_finite(value):
        return False
    expr = parse(formula_text(value), {})
    if expr.op == "number":
        return holds_disc(disc, (expr.value, Fraction(0), Fraction(0)))
    excess = _excess(disc, constant(expr))
    if excess.contains(0):
        # The disc's numbers may be too long for a formula.
        with suppress(InputError):
            real, imaginary, radius = map(number, disc)
            return exact.sign(radius - call("abs", expr - real - IMAGINARY * imaginary)) in (0, 1)
    return bool(excess < 0)
