"""The paper's collocation matrices and interpolation bounds, for direct use."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from ..inputs.system import System, dynamics_of
from ..inputs.tracing import formula_text
from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, Array, largest, log2, precision, to_matrix
from ..kernel.base.errors import InputError, NotProved, located
from ..kernel.contraction.atlas import plain_atlas
from ..kernel.discretisation import interpolation_bounds as bounds
from ..kernel.discretisation.bases import Basis
from ..kernel.discretisation.fourier import Fourier
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.parser import parse
from ..kernel.systems.components import require_fitting
from ..search.tuning import given_foci


def _papers_order(basis: Basis, size: int) -> Array:
    """The places of the basis functions, in the order of the paper's matrices."""
    return np.argsort(basis.modes(size)) if isinstance(basis, Fourier) else np.arange(size)


def collocation_matrix(
    system: System, size: int, digits: int = 30, *, arithmetic: str = "arb", foci: Any = None
) -> Any:
    """The size×size matrix M = AB of Algorithm 1, each entry enclosed to within 10^-digits.

    Column l holds the coefficients of the interpolant of L e_l. On an interval, e_l is T_l in the
    coordinate that takes `foci` (by default the interval's ends) to -1 and 1. On the circle the
    e_l are z^-n, ..., z^(n-1), with size = 2n. Several intervals have a block each. The
    result is an `arb_mat` or `acb_mat`, or with
    `arithmetic="mpmath"` an `mpmath.iv.matrix`.

    >>> import lagrange_mp as lm
    >>> matrix = lm.collocation_matrix(lm.branches(["x/2", "(x + 1)/2"]), size=3)
    >>> matrix[2, 2].contains(0.25)
    True
    """
    dynamics = dynamics_of(system)
    limits.whole_number("size", size, limits.MATRIX_SIZE)
    limits.whole_number("digits", digits, limits.DIGITS)
    if arithmetic not in ("arb", "mpmath"):
        raise InputError(f'arithmetic must be "arb" or "mpmath", not {arithmetic!r:.40}')
    require_fitting(dynamics.components, size, foci)
    with precision(BOUND_BITS):
        atlas = plain_atlas(dynamics, given_foci(foci))
        collocation = atlas.collocation(dynamics.transfer)
    basis, count = atlas.charts[0].basis, len(atlas.charts)
    blocks = (atlas.basis.places(component, size) for component in range(count))
    order = np.concatenate([block[_papers_order(basis, size // count)] for block in blocks])
    wanted = math.ceil(digits * math.log2(10)) + 8
    bits = wanted + 16
    for _ in range(4):
        with precision(bits):
            entries = collocation.matrix(size)[np.ix_(order, order)]
            excess = wanted + log2(largest(entry - entry.mid() for entry in entries.flat))
        if excess <= 0 and arithmetic == "arb":
            return to_matrix(entries)
        if excess <= 0:
            from .intervals import Intervals, interval_matrix, to_mpmath

            intervals = Intervals(bits + 64 + basis.guard_bits(size))
            with precision(bits + 32):
                boxes = interval_matrix(atlas, dynamics.transfer, size, intervals)
                entries = boxes[np.ix_(order, order)]
                excess = wanted + log2(largest(entry.width() for entry in entries.flat))
            if excess <= 0:
                return to_mpmath(entries)
        bits += int(min(excess, 4 * bits + 16 * size)) + 16
    raise NotProved("the matrix could not be enclosed: a formula may be singular at a node")


def interpolation_norm(inner: arb, outer: arb, order: int) -> arb:
    """Bounds the norm of P from the domain of radius `outer` to that of radius `inner`."""
    both = (order * outer.log()).cosh() + (order * inner.log()).cosh()
    return bounds.radii_factor(inner, outer) * both / (order * outer.log()).sinh()


def _bound(lemma: Callable[[arb, arb, int], arb], r: Any, R: Any, n: int) -> arb:
    limits.whole_number("n", n, 10**9)
    with precision(BOUND_BITS), located("the radii"):
        inner, outer = (
            radius if isinstance(radius, arb) else constant(parse(formula_text(radius), {}))
            for radius in (r, R)
        )
        if not (isinstance(inner, arb) and isinstance(outer, arb) and 1 < inner < outer):
            raise InputError("they must satisfy 1 < r < R")
        return lemma(inner, outer, n)


def interpolation_error_bound(r: Any, R: Any, n: int) -> arb:
    """The paper's bound for |f - P f| on the domain of radius r, if |f| <= 1 on that of radius R.

    P interpolates at n Chebyshev nodes (ellipses), or at the 2n roots of -1 (annuli).

    >>> print(interpolation_error_bound(2, 8, 10).str(5, radius=False))
    1.3351e-6
    """
    return _bound(bounds.interpolation_error, r, R, n)


def interpolation_norm_bound(r: Any, R: Any, n: int) -> arb:
    """The paper's bound for |P f| itself, under the same hypothesis.

    >>> print(interpolation_norm_bound(2, 8, 10).str(5, radius=False))
    1.4000
    """
    return _bound(interpolation_norm, r, R, n)
