"""A term as real branches W f∘Φ on an interval, for proofs by positivity (docs/proofs.md, 9)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..base.balls import Array, real_parts
from ..base.errors import NotProved
from ..formulas.cover import Uncovered, along
from ..formulas.evaluation import evaluate, is_real
from ..formulas.expr import ONE, ZERO, Expr, Interval, X
from ..formulas.signs import sign_on, strict_sign
from .real_maps import DirectMap, RealMap
from .sums import TailSum
from .term import WHOLE


class EdgeMap(NamedTuple):
    """A map Φ with its source and target. Branches with different weights may share it."""

    map: RealMap
    source: str
    target: str


@dataclass(frozen=True)
class RealBranch:
    """The term weight(p) f(map(x)), for the map's parameter p; or a `tail` of such terms."""

    map: RealMap
    weight: Expr
    # Whether the weight is proved real for real p, wherever it is analytic.
    real: bool
    label: str = field(compare=False)
    tail: TailSum | None = None
    source: str = WHOLE
    target: str = WHOLE

    @property
    def edge(self) -> EdgeMap:
        return EdgeMap(self.map, self.source, self.target)

    def with_formulas(self, change: Callable[[Expr], Expr]) -> RealBranch:
        """The branch with its formulas changed. The weight is no longer known to be real."""
        map_, tail = self.map.with_formulas(change), self.tail and self.tail.with_formulas(change)
        return replace(self, map=map_, weight=change(self.weight), real=False, tail=tail)

    def times_slope(self, intervals: Mapping[str, Interval]) -> RealBranch:
        """The branch with a weight of at least W |Φ′|."""
        return replace(self, weight=self.weight * self.map.slope_bound(intervals[self.source]))

    def _sign(self, start: Expr, end: Expr) -> int:
        def values(across: Array, t: Array | None = None) -> Array:
            variables = {"u": t / self.tail.start} if self.tail and t is not None else {}
            return real_parts(
                evaluate([self.weight], {"x": along(start, end, across)} | variables)[0]
            )

        return strict_sign(values, 2 if self.tail else 1)

    def require_positive(self, intervals: Mapping[str, Interval], strictly: bool = False) -> None:
        """Prove that the weight is real and not negative, for every member."""
        ends = self.map.parameter_range(intervals[self.source])
        if self.real:
            with suppress(Uncovered):
                if self._sign(*ends) == 1:
                    return
            with suppress(NotProved):
                if not strictly and (
                    self.weight is ZERO or (not self.tail and sign_on(self.weight, *ends) == 1)
                ):
                    return
        raise NotProved(f"{self.label}: its weight is not proved positive")


def identity(components: Iterable[str], weight: Expr = ONE) -> list[RealBranch]:
    """The operator f -> weight * f."""
    return [RealBranch(DirectMap(X), weight, True, "the identity", None, n, n) for n in components]


def direct_branch(map_: Expr, weight: Expr, label: str, tail: TailSum | None = None) -> RealBranch:
    if not is_real(map_):
        raise NotProved(f"{label}: its map is not real")
    real = is_real(weight) and (tail is None or tail.has_real_factors)
    return RealBranch(DirectMap(map_, tail.start if tail else None), weight, real, label, tail)
