"""Branches as the user wrote them, and the terms that they give under a choice of weight.

A weight is a formula in x, k and dmap, and may hold `abs`. The terms hold analytic formulas, whose
side conditions are proved, or stand in them as guards.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol, Self

from ..base.balls import brief, vector
from ..base.errors import NotProved, located
from ..formulas import exact
from ..formulas.cover import Uncovered, singular_point
from ..formulas.evaluation import at, is_real
from ..formulas.expr import ZERO, Expr, Interval, K, X, call, symbol
from ..formulas.functions import derivative
from ..formulas.rewriting import substitute
from ..formulas.signs import has_abs, sign_on, strict_sign_on
from ..formulas.typed import Typed, has_cuts
from ..operators.explicit import ExplicitBranch
from ..operators.term import WHOLE, Term
from .predicates import Predicate

DMAP = symbol("dmap")
SLOPE = call("abs", DMAP)


class ImageSequence(Protocol):
    """The images of the members of a tail. A false value means only that there is no proof."""

    def misses(self, interval: Interval) -> bool:
        """Whether none meets the inside of the interval."""

    def is_apart_from(self, other: Self) -> bool:
        """Whether none meets the inside of one of the other's."""


class Image(NamedTuple):
    """An interval that holds the images of some branches, whose insides are disjoint."""

    label: str
    start: Expr
    end: Expr
    # Whether the images are proved to fill it, but for countably many points.
    solid: bool = True
    # If they are those of a tail, each by itself.
    sequence: ImageSequence | None = None


@dataclass(frozen=True)
class TypedBranch(ABC):
    label: str
    interval: Interval
    map: Typed
    weight: Typed
    _: KW_ONLY
    # The Lyapunov exponent is the mean of this.
    growth: Expr = -call("log", SLOPE)
    # The components that it maps between, and the ends of the second if it is another.
    source: str = WHOLE
    target: str = WHOLE
    target_ends: Interval | None = None
    # Whether the interval may miss the limit set, and so settles no side condition.
    guarded: bool = False
    # What the user calls its index, and the value of that: for a family, a formula in k.
    index: tuple[str, Expr] | None = None
    # Whether the user gave the inverse of `map`, whose derivative is then their dmap.
    given_forward: bool = False

    # Whether it gives one term, whose weight is a formula in the point x itself.
    is_single: ClassVar[bool] = False
    # How many attempts at `images` differ.
    attempts: ClassVar[int] = 1

    @abstractmethod
    def terms(self, weight: Typed) -> list[Term]: ...

    @abstractmethod
    def keeps_interval(self) -> bool:
        """Whether it is proved real and analytic on its source, and to map that into its target."""

    @abstractmethod
    def images(self, interval: Interval, attempt: int) -> list[Image]:
        """The images of a subinterval on which it is proved monotone; else raise `Uncovered`."""

    @abstractmethod
    def require_analytic(self, weight: Typed) -> None:
        """Prove that a weight is analytic on the interval, for each member."""

    def continued(self) -> "TypedBranch":
        """The same, but a sum that diverges stands for its analytic continuation."""
        return self

    def split(self, count: int) -> "list[TypedBranch]":
        """An infinite family without its first `count` members, and then each of those."""
        raise NotProved(f"{self.label} is no infinite family")

    def at_image(self, formula: Typed) -> Typed:
        """A formula in the point of the image, the index k and the user's dmap, as a weight."""
        own = {X: self.map.rewritten, DMAP: 1 / DMAP if self.given_forward else DMAP}
        return formula.at(own | self._index_value)

    @property
    def _index_value(self) -> dict[Expr, Expr]:
        return {K: self.index[1]} if self.index else {}

    def pullback(self, predicate: Predicate) -> Predicate | bool | None:
        """The predicate f(map(x)) > c, or its value if that is proved constant.

        None for a family whose members differ in it.
        """
        for attempt in range(self.attempts):
            with suppress(Uncovered):
                images = self.images(self.interval, attempt)
                first, *others = {predicate.value((image.start, image.end)) for image in images}
                return None if others else first
        raise NotProved(f"{self.label} is not proved monotone")

    def needs_invariance(self, weight: Typed) -> tuple[bool, bool]:
        """Whether an invariant interval is needed to resolve abs, and to resolve a branch cut."""
        if has_abs(self.map.rewritten):
            return True, True
        weight = weight.at({DMAP: derivative(self.map.rewritten)})
        conditions = [*self.map.conditions, *weight.conditions]
        return has_abs(weight.rewritten, *conditions), any(map(has_cuts, conditions))


class LongFamily(Protocol):
    """Many branches with consecutive values of an index."""

    @property
    def members(self) -> range: ...

    def divided(self) -> list[TypedBranch]:
        """The same members, with all but a few as one branch; or none, if that is not proved."""


@dataclass(frozen=True)
class SingleBranch(TypedBranch):
    is_single = True

    @cached_property
    def analytic_map(self) -> Expr:
        with located(f"{self.label}: map"):
            return exact.with_x_once(self.map.on(self.interval, self.guarded))

    def terms(self, weight: Typed) -> list[Term]:
        slope = {DMAP: derivative(self.analytic_map)}
        try:
            with located(f"{self.label}: weight"):
                factor = weight.at(slope).on(self.interval, self.guarded)
        except NotProved:
            # The default weight is made from the map, and is not the one to blame.
            if (point := singular_point([self.analytic_map], *self.interval)) is None:
                raise
            raise NotProved(f"{self.label}: map: not analytic near x = {brief(point)}") from None
        return [ExplicitBranch(self.analytic_map, factor, label=self.label)]

    def at_image(self, formula: Typed) -> Typed:
        if self.analytic_map.symbols:
            return super().at_image(formula)
        return formula.at({DMAP: ZERO} | self._index_value).at_point(self.analytic_map)

    def require_analytic(self, weight: Typed) -> None:
        (term,) = self.terms(weight)
        if (point := singular_point([term.weight], *self.interval)) is not None:
            (image,) = at(term.map, vector([point]))
            raise NotProved(f"not analytic on the image of {self.label}, near x = {brief(image)}")

    def keeps_interval(self) -> bool:
        start, end = self.target_ends or self.interval
        try:
            map_ = self.analytic_map
            if not is_real(map_) or singular_point([map_], *self.interval) is not None:
                return False
            try:
                if derivative(map_) is not ZERO:
                    strict_sign_on(derivative(map_), *self.interval)
            except Uncovered:
                return all(
                    m is ZERO or sign_on(m, *self.interval) == 1 for m in (map_ - start, end - map_)
                )
            images = [substitute(map_, {X: point}) for point in self.interval]
            return all(exact.at_most(start, y) and exact.at_most(y, end) for y in images)
        except NotProved:
            return False

    def images(self, interval: Interval, attempt: int) -> list[Image]:
        map_ = self.analytic_map
        if singular_point([map_], *interval) is not None:
            raise Uncovered([0])
        ends = [substitute(map_, {X: end}) for end in interval]
        low, high = ends[:: strict_sign_on(derivative(map_), *interval)]
        return [Image(self.label, low, high)]

    def pullback(self, predicate: Predicate) -> Predicate | bool:
        if (value := super().pullback(predicate)) is not None:
            return value
        return Predicate(
            substitute(predicate.function, {X: self.analytic_map}), predicate.level
        ).on(self.interval)
