"""Forward maps T of the real line, and lifts of circle maps, for proofs by positivity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Self

import numpy as np
from flint import arb

from ..base import limits
from ..base.balls import BOUND_BITS, Array, fraction, magnitude, precision, real_parts, vector
from ..base.errors import NotProved
from ..formulas.circle import circle_point
from ..formulas.cover import cover
from ..formulas.evaluation import at
from ..formulas.expr import IMAGINARY, PI, Expr, X, call
from ..formulas.functions import derivative, logarithmic_derivative
from ..formulas.rewriting import centred, substitute


@dataclass(frozen=True)
class Lift:
    """A map T that is a real analytic formula. `ArgumentLift` is one that has no such formula."""

    map: Expr

    @property
    def slope(self) -> Expr:
        """T', which is real on the real line even if its formula is complex."""
        return derivative(self.map)

    @property
    def formula(self) -> Expr:
        """Where this and the slope are holomorphic, `values` continues T."""
        return self.map

    def with_formulas(self, change: Callable[[Expr], Expr]) -> Self:
        return self if (own := change(self.map)) is self.map else replace(self, map=own)

    def values(self, points: Array) -> Array:
        return at(self.map, points)


def _nearest(turns: arb, anchor: arb) -> arb:
    """The number that differs from `turns` by a whole one, given that it is within 1/4 of the
    anchor."""
    if not (turns.is_finite() and anchor.is_finite()):
        return arb.nan()
    value: arb = turns + round(float(anchor - turns))
    return value if abs(value - anchor) < 0.75 else arb.nan()


@dataclass(frozen=True)
class ArgumentLift(Lift):
    """T with exp(2 pi i T(x)) = map(exp(2 pi i x)), for a map that is proved to keep the circle."""

    degree: int

    @property
    def slope(self) -> Expr:
        return substitute(X * logarithmic_derivative(self.map), {X: circle_point(X)})

    @property
    def formula(self) -> Expr:
        return substitute(self.map, {X: circle_point(X)})

    def _turns(self, points: Array) -> Array:
        return real_parts(at(call("turn", self.formula), points))

    @cached_property
    def anchors(self) -> list[arb]:
        """T at j/N for j < N, where T moves by at most 1/4 in a step of 1/N."""
        sizes: list[arb] = []

        def test(parts: Array) -> list[bool]:
            slopes = at(self.slope, parts)
            passed = [bool(slope.real.rad() < abs(slope.real.mid())) for slope in slopes]
            sizes.extend(magnitude(slope.real) for slope in slopes[passed])
            return passed

        with precision(BOUND_BITS):
            cover(test, [64], budget=200_000)
            count = int(4 * fraction(max(sizes))) + 1
            if count > 4 * limits.NODES:
                raise NotProved("the map is too steep for its argument to be followed")
            first, *others = self._turns(vector(arb(step) / count for step in range(count)))
            return list(
                accumulate(others, lambda last, turns: _nearest(turns, last), initial=first)
            )

    @cached_property
    def centre(self) -> Self:
        """The same lift with every offset at 0."""
        return self.with_formulas(centred)

    def values(self, points: Array) -> Array:
        if self.map.moves:
            # An offset may be complex, and then T is not real.
            change = call("log", self.formula / self.centre.formula) / (2 * PI * IMAGINARY)
            return np.asarray(self.centre.values(points) + at(change, points))
        count = len(self.anchors)

        def value(point: arb, turns: arb) -> arb:
            step = round(float(point) * count) if point.is_finite() else 0
            laps, place = divmod(step, count)
            near = abs(point * count - step) < 1
            return _nearest(turns, self.anchors[place] + laps * self.degree) if near else arb.nan()

        return np.asarray(np.frompyfunc(value, 2, 1)(points, self._turns(points)))
