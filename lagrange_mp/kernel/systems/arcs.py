"""A map of the circle, opened at a fixed point into one of an interval (docs/proofs.md, 10.5)."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import cast

from ..base.balls import BOUND_BITS, Ball, precision, rational, vector
from ..base.errors import NotProved
from ..discretisation.preimages import enclose
from ..formulas.circle import TURN, circle_point
from ..formulas.evaluation import at
from ..formulas.expr import X, number
from ..formulas.rewriting import substitute
from ..guesses import guess
from ..operators.circle import CirclePreimages
from ..operators.inverse import InverseBranch
from ..operators.lifts import Lift
from ..operators.term import WHOLE, Operator
from .components import Segment
from .dynamics import DynamicalSystem
from .subshifts import Derived

ARC = "arc"
_MARGIN = Fraction(1, 2**20)


def lift_of(operator: Operator) -> tuple[Lift, int]:
    """With the degree."""
    term, *others = operator.terms
    lift = term.lift if isinstance(term, CirclePreimages) and not others else None
    if type(lift) is not Lift or lift.map.moves or term.weight.moves:
        raise NotProved("only a circle map with a lift and fixed parameters has arcs")
    return lift, cast(CirclePreimages, term).degree


class Arcs(Derived):
    """The inverse branches of the lift on [p, p + 1], for a fixed point p next to `start`."""

    def __init__(self, circle: DynamicalSystem, start: Fraction) -> None:
        (self._lift, self._degree), self.start = lift_of(circle.maps), start
        super().__init__(circle, {ARC: WHOLE})
        self._ends = number(start - _MARGIN), number(start + 1 + _MARGIN)
        self.components = {ARC: Segment(self._ends)}
        with precision(BOUND_BITS):
            (level,) = at(self._lift.map - X, vector([rational(start)]))
            self._level = round(float(level)) if abs(level) < 2**50 else 0
            self._fixed_point()

    def _fixed_point(self) -> Ball:
        gap, start = self._lift.map - X - self._level, vector([rational(self.start)])
        (point,) = enclose(gap, guess().polished(gap, start, 0 * start), 0 * start)
        if not abs(point - start[0]) < rational(_MARGIN):
            raise NotProved("the circle is not proved to be opened at a fixed point")
        return point

    @property
    def undivided(self) -> DynamicalSystem:
        return self.base

    def _derived(self, operator: Operator, weighted: bool) -> Operator:
        if lift_of(operator) != (self._lift, self._degree):
            raise NotProved("the arcs are those of another map")
        weight, sign = operator.real_branches()[0].weight, 1 if self._degree > 0 else -1
        first = self._level + min(self._degree, 0)
        laps = (self._lift.map - level for level in range(first, first + abs(self._degree)))
        return Operator(
            tuple(
                InverseBranch(X, weight, lap, self._ends, sign, source=ARC, target=ARC, letter=j)
                for j, lap in enumerate(laps)
            )
        )

    def lifted(self, operator: Operator) -> Operator:
        if operator.terms[0].source == ARC:
            return operator
        if not operator.is_local:
            return self._derived(operator, weighted=False)
        (term,) = operator.terms
        weight = substitute(term.weight, {TURN: X, X: circle_point(X)})
        return Operator((replace(term, weight=weight, source=ARC, target=ARC),))

    def origin(self, name: str) -> str:
        return WHOLE

    def added_eigenvalues(self, operator: Operator) -> Iterator[Ball]:
        point, weight = vector([self._fixed_point()]), operator.terms[0].weight
        (value,), (slope,) = at(weight, point), at(self._lift.slope, point)
        if not abs(slope) > 1:
            raise NotProved("the map is not proved to expand at its fixed point")
        value *= 1 if self._degree > 0 else -1
        while True:
            yield value
            value /= slope
