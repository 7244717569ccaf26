"""Whether the members of a tail seem to be translates of one branch, and sizes for their sum."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb

from ..kernel.base.balls import log2
from ..kernel.base.errors import InputError
from ..kernel.formulas.evaluation import at, evaluate
from ..kernel.formulas.exact import factored
from ..kernel.formulas.expr import Expr, U, X, number
from ..kernel.formulas.functions import derivative
from ..kernel.formulas.rewriting import substitute
from ..kernel.guesses import Translation
from .floats import FLOATS
from .sizes import fast_order

_LEAST_BITS, _BITS_PER_COLUMN = 150, 120
_SAMPLES = {"x": np.array([0.0, -0.7, 0.6]), "u": np.array([1 / 32, 1 / 45, 1 / 21])}


def _as_constant(formula: Expr) -> Expr | None:
    (values,) = evaluate([formula], _SAMPLES, FLOATS)
    if not np.abs(values - values[0]).max() < 1e-7 * abs(values[0]):
        return None
    return substitute(factored(formula), {X: number(0), U: number(Fraction(1, 32))})


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def translation(map_: Expr, weight: Expr, coordinate: Expr) -> Translation | None:
    """`coordinate` is the user's x, in which the shift is taken to be linear."""
    with suppress(InputError):
        speed = -derivative(map_) / (U**2 * derivative(map_, U))
        if (scale := _as_constant(speed / derivative(coordinate))) is None:
            return None
        drift = derivative(weight) / (scale * derivative(coordinate)) + U**2 * derivative(weight, U)
        if (power := _as_constant(-drift / (U * weight))) is None:
            return None
        places = np.arange(-64, 65)
        shifts = at(scale * coordinate, places / 64, FLOATS)
        middle = int(np.abs(shifts - (shifts[0] + shifts[-1]) / 2).argmin())
        origin = Fraction(int(places[middle]), 64)
        spread = 1.05 * float(np.abs(shifts - shifts[middle]).max())
        if 0 < spread < 64:
            shift = scale * (coordinate - substitute(coordinate, {X: number(origin)}))
            return Translation(shift, origin, power, Fraction(int(256 * spread) + 1, 256))
    return None


def longest_head(bits: int, columns: int) -> float:
    """How many members it pays to sum singly before the translates; 0 if a rule is faster.

    Translates take far fewer points than a rule, but each polynomial costs more.
    """
    return bits / 16 if 0 < _BITS_PER_COLUMN * columns < bits - _LEAST_BITS else 0


def series_lengths(ellipse: arb, ratio: arb, bits: int) -> tuple[int, int]:
    """How many nodes and powers of the shift should give these bits."""
    nodes = 1 + int((bits + 16) / log2(ellipse))
    nodes = fast_order(nodes, 40 + nodes / 2)
    # On the circle, rounding in the interpolant grows as its last term does on the ellipse.
    return nodes, 1 + int((nodes * log2(ellipse) + 9) / -log2(ratio))
