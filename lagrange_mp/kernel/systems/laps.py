"""The laps (monotone parts) of a forward map as inverse branches, and their system."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..base.balls import brief
from ..base.errors import NotProved, located
from ..formulas import exact
from ..formulas.cover import Uncovered, singular_point
from ..formulas.expr import ZERO, Expr, Interval, X
from ..formulas.functions import derivative
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from ..guesses import guess
from ..operators.inverse import InverseBranch
from ..operators.term import Term
from .branch_systems import BranchSystem
from .branches import DMAP, SLOPE, Image, TypedBranch
from .predicates import Predicate


@dataclass(frozen=True)
class Lap(TypedBranch):
    """One lap of a forward map. Here `map` is that map, which takes the lap onto `interval`.

    Its derivative has the sign `direction` on `piece`, which holds the lap.
    """

    piece: Interval
    direction: int

    def _term(self, weight: Expr) -> InverseBranch:
        forward = self.map.rewritten
        return InverseBranch(X, weight, forward, self.piece, self.direction, label=self.label)

    @cached_property
    def _narrowed(self) -> "Lap":
        """The lap with its piece shrunk to it, or nearly so where an end is not found exactly."""
        forward, ends = self.map.rewritten, list(self.piece)
        values = self.interval if self.direction > 0 else (self.interval[1], self.interval[0])
        for side, (value, ball) in enumerate(zip(values, self._term(ZERO).image(values))):
            for end in guess().lap_ends(forward, value, ball, 2 * side - 1):
                if exact.at_most(self.piece[0], end) and exact.at_most(end, self.piece[1]):
                    excess = (substitute(forward, {X: end}) - value) * self.direction
                    if exact.sign(excess) in (0, 2 * side - 1):
                        ends[side] = end
                        break
        return replace(self, piece=(ends[0], ends[1]))

    def _proved_term(self, weight: Typed) -> InverseBranch:
        slope = self.direction / derivative(self.map.rewritten)
        factor = weight.at({SLOPE: slope}).on(self.piece)
        if factor is not slope and (point := singular_point([factor], *self.piece)) is not None:
            raise NotProved(f"not analytic near x = {brief(point)}")
        return self._term(factor)

    def terms(self, weight: Typed) -> list[Term]:
        with suppress(NotProved):
            return [self._proved_term(weight)]
        with located(self.label):
            return [self._narrowed._proved_term(weight)]

    def require_analytic(self, weight: Typed) -> None:
        self.terms(weight)

    def at_image(self, formula: Typed) -> Typed:
        return formula.at({DMAP: derivative(self.map.rewritten)} | self._index_value)

    def pullback(self, predicate: Predicate) -> Predicate | bool:
        if (value := predicate.value(self.piece)) is not None:
            return value
        way = {X: 1, -X: -1}.get(predicate.function, 0)
        point = predicate.level * way
        if not (
            way and exact.at_most(self.piece[0], point) and exact.at_most(point, self.piece[1])
        ):
            raise NotProved(f"an indicator's end is not placed among the laps of {self.label}")
        way *= self.direction
        return Predicate(X * way, substitute(self.map.rewritten, {X: point}) * way).on(
            self.interval
        )

    def keeps_interval(self) -> bool:
        return True

    def images(self, interval: Interval, attempt: int) -> list[Image]:
        raise Uncovered([0])

    def needs_invariance(self, weight: Typed) -> tuple[bool, bool]:
        return False, False


class ForwardMap(BranchSystem):
    """The images of its branches have disjoint insides. Unless it `has_gaps`, they fill it."""

    has_gaps = True

    def _is_tiled(self) -> bool:
        return not self.has_gaps

    def require_open_set(self, interval: Interval | None) -> None:
        for ends in self.intervals.values():
            if not all(exact.is_zero(own - end) for own, end in zip(ends, interval or ends)):
                raise NotProved("the laps of a forward map keep no smaller interval than its own")
