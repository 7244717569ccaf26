"""A tail whose members are translates g(x + k) of one function, as those of continued fractions
are. One polynomial for g then serves all nodes (docs/proofs.md, 11.9)."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    Ball,
    all_real,
    log2,
    magnitude,
    midpoints,
    powers,
    precision,
    rational,
    resized,
    to_polynomial,
    vector,
    widened,
)
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV, MONOMIALS
from ..discretisation.interpolation_bounds import interpolation_error
from ..discretisation.power_sums import Shift
from ..discretisation.stencils import Nodes
from ..discretisation.tables import Factored
from ..formulas import exact
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import at, constant, evaluate, is_real
from ..formulas.expr import Expr, U, X, number
from ..formulas.functions import derivative, flat_parts
from ..formulas.rewriting import substitute
from ..guesses import Translation, guess
from ..operators.explicit import ExplicitBranch
from ..operators.term import Term
from .discs import find_disc
from .factors import Factors


def prove_translation(tail: Term, found: Translation, start: int) -> None:
    """Prove (11.9) for all members from `start` on."""
    shift, origin, power, spread = found
    pace = derivative(shift) * U

    def transported(formula: Expr) -> Expr:
        return derivative(formula) + pace * U * derivative(formula, U)

    def analytic(t: Array, s: Array) -> list[bool]:
        u = s / rational(start - 2 * spread)
        *values, shifts = evaluate([tail.map, tail.weight, shift], {"x": 2 * t - 1, "u": u})
        small = (isinstance(ball, arb) and abs(ball) < rational(spread) for ball in shifts)
        return [a and b for a, b in zip(small, finite(*values))]

    zeros = (
        transported(tail.map),
        transported(tail.weight) + power * pace * tail.weight,
        substitute(shift, {X: number(origin)}),
    )
    placed = abs(origin) <= 1 and start > 2 * spread
    plain = not (flat_parts(tail.map, tail.weight) or power.symbols or "u" in shift.symbols)
    if not (placed and plain and all(map(exact.is_zero, zeros))):
        raise NotProved("the members are not proved to be translates")
    cover(analytic, [2, 1], budget=2000)


def _rising(first: Ball, count: int) -> Array:
    """The rising factorials with fewer than `count` factors."""
    return np.multiply.accumulate(vector([arb(1), *(first + j for j in range(count - 1))]))


class Translates:
    """The members from `start` on, for functions that are bounded on the ellipse of `reach`.

    All are values of h(v) = weight(origin, v) f(map(origin, v)), with v between 0 and 2 `half`.
    """

    def __init__(
        self, tail: Term, factors: Factors, first: int, found: Translation, reach: Fraction
    ) -> None:
        self._factors, self._found, self._reach = factors, found, reach
        map_, weight = (substitute(f, {X: number(found.origin)}) for f in (tail.map, tail.weight))
        disc = find_disc(ExplicitBranch(map_, weight), reach)
        self.start = max(first, math.ceil(2.5 / float(disc.radius) + 5 * found.spread))
        prove_translation(tail, found, self.start)
        self._half, self._height = 1 / (2 * (self.start - found.spread)), disc.weight_bound
        on_interval = {U: (1 + X) * self._half}
        self._branch = ExplicitBranch(*(substitute(f, on_interval) for f in (map_, weight)))
        self._is_real = all(map(is_real, (map_, weight, found.power, factors.decay, factors.rate)))
        # The largest ellipse of that interval in the disc, and a circle for the shift.
        major = disc.radius / rational(self._half) - 1
        self._ellipse = (major + (major * major - 1).sqrt()).lower()
        self._radius = (disc.radius - 2 * rational(self._half)).lower()
        # On a larger circle than this, the factors could grow by more than e^6.
        tame = 6 * self.start / (6 + magnitude(constant(found.power)))
        self._circle = (self.start - 1 / self._radius).min(tame).lower()
        self._ratio = rational(found.spread) / self._circle
        if not (self._radius > 0 and 0 < self._ratio < 0.5 and constant(found.power).real > 0):
            raise NotProved("the series in the shift may converge slowly, or not at all")

    def _mass(self, shift: arb) -> arb:
        """Bounds the sum of |c_k (1 + t/k)^-power| for |t| <= shift."""
        stretch = (1 - shift / self.start) ** -magnitude(constant(self._found.power))
        return magnitude(self._factors.mass(self.start) * stretch)

    def _error(self, norm: arb, interpolant: Array, monomials: Array, count: int) -> arb:
        """Bound (11.12), for |f| <= norm. `monomials` are those of the interpolant's midpoints."""
        misfit = self._height * norm * interpolation_error(arb(1), self._ellipse, len(interpolant))
        misfit += CHEBYSHEV.norm(interpolant - midpoints(interpolant), arb(1))
        height = MONOMIALS.norm(monomials, self._radius) * self._mass(self._circle)
        rest = height * self._ratio**count / (1 - self._ratio)
        return magnitude(misfit * self._mass(rational(self._found.spread)) + rest)

    def at(self, nodes: Nodes) -> Callable[[Array], Array]:
        """Their sum at the nodes, for the polynomial in each column."""
        bits, spread = ctx.prec, rational(self._found.spread)
        sizes = guess().series_lengths(self._ellipse, self._ratio, nodes.tail_bits)
        # How many nodes for h, and how many powers of the shift.
        length, count = (max(size, 1) for size in sizes)
        own = nodes._replace(points=CHEBYSHEV.nodes(length)[:, None])
        inner = Factored(CHEBYSHEV, *self._branch.stencil(own).rows(slice(length)))
        outer = Factored(MONOMIALS, at(self._found.shift, nodes.points), nodes.points * 0 + 1)
        shift, scales = Shift(arb(-1), length), powers(1 / rational(self._half), length)
        rising = _rising(constant(self._found.power), length + count)
        disc = 1 / (1 / self._radius + spread)
        moments = self._factors.moments(self.start, length + count, disc, nodes.tail_bits + 32)
        kernel = to_polynomial(moments * rising)
        divisors = _rising(arb(1), count) * powers(arb(-1), count)

        def sums(column: Array, interpolant: Array) -> Array:
            with precision(bits):
                monomials = shift(midpoints(interpolant)) * scales
                # (11.11), by one product of polynomials.
                convolution = to_polynomial((monomials / rising[:length])[::-1]) * kernel
                series = resized(vector(convolution.coeffs())[length - 1 :], count) / divisors
            with precision(BOUND_BITS):
                norm = CHEBYSHEV.norm(column, rational(self._reach))
                error = self._error(norm, interpolant, monomials, count)
                lost = log2(MONOMIALS.norm(series, spread) / CHEBYSHEV.norm(column, arb(1)))
            with precision(int(min(ctx.prec + max(lost, 0), bits))):
                values = outer.values(series[:, None])[:, 0]
            real = self._is_real and all_real(column)
            return vector(widened(value if real else acb(value), error) for value in values)

        def values(columns: Array) -> Array:
            interpolants = CHEBYSHEV.transform(inner.values(columns))
            return np.column_stack(list(map(sums, columns.T, interpolants.T)))

        return values


@lru_cache(maxsize=16)
def translates(
    tail: Term, factors: Factors, first: int, coordinate: Expr, reach: Fraction
) -> Translates | None:
    """The tail as translates from some member on, not before `first`, if that is proved."""
    with suppress(NotProved, Uncovered), precision(BOUND_BITS):
        if found := guess().translation(tail.map, tail.weight, coordinate):
            return Translates(tail, factors, first, found, reach)
    return None
