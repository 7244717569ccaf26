"""The interface of a term W f∘Φ between two components, and `Operator`, a sum of terms.

The variable is always called x, also on the circle.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from flint import arb

from ..base.balls import Array
from ..base.errors import NotProved
from ..discretisation.bases import Basis
from ..discretisation.charts import Chart
from ..discretisation.domains import DomainPair, ProvedRadii
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.cover import Uncovered, finite
from ..formulas.evaluation import BALLS, evaluate
from ..formulas.exact import with_x_once
from ..formulas.expr import ZERO, Expr, Interval, X, nodes
from ..formulas.rewriting import substitute
from .sums import Rule

if TYPE_CHECKING:
    from .real_branches import RealBranch

# The name of the component of a system that has just one.
WHOLE = "whole"


@lru_cache(maxsize=1024)
def _between(map_: Expr, source: Chart, target: Chart) -> Expr:
    map_ = target.pushed(source.pulled(map_))
    # A cover can divide x but not an offset, which the rewriting would repeat.
    wide = any(node.op == "offset" and node.value[0] > 2**-40 for node in nodes(map_))
    return map_ if wide or source.bend is ZERO and target.bend is ZERO else with_x_once(map_)


@dataclass(frozen=True)
class Term(ABC):
    """Gives values on the component `source` from a function on `target`.

    Unless a kind says otherwise, the term is weight(x) f(map(x)).
    """

    map: Expr
    weight: Expr
    _: KW_ONLY
    label: str = field(default="the map", compare=False)
    source: str = WHOLE
    target: str = WHOLE
    # The place of its branch in the system, for rules on which branch may follow which.
    letter: int | None = None

    # Whether the map is the identity, so that f must be bounded on the outer domain of a pair.
    is_local: ClassVar[bool] = False
    # Whether it is a sum over an index, which its formulas hold besides x.
    is_family: ClassVar[bool] = False

    def in_charts(self, source: Chart, target: Chart) -> Self:
        """The same term in the charts' coordinates, in which `stencil` and `bound` are asked."""
        map_ = _between(self.map, source, target)
        return replace(self, map=map_, weight=source.pulled(self.weight))

    def with_formulas(self, change: Callable[[Expr], Expr]) -> Self:
        """The term with each of its formulas changed, for `stencil` and `bound`."""
        own = {name: value for name, value in vars(self).items() if isinstance(value, Expr)}
        changed: dict[str, Any] = {name: change(value) for name, value in own.items()}
        return replace(self, **changed)

    def after_multiplying(self, function: Expr) -> Self:
        """The term applied to function * f."""
        return replace(self, weight=self.weight * substitute(function, {X: self.map}))

    @abstractmethod
    def stencil(self, nodes: Nodes) -> Stencil:
        """Its values at the nodes."""

    @abstractmethod
    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        """Prove (H) of docs/proofs.md, 2, and give the bound; else raise `Uncovered`."""

    def image(self, interval: Interval) -> list[arb]:
        """Balls whose convex hull holds the image of the interval; else raise `Uncovered`."""
        raise Uncovered([0])

    def real_branches(self, far: int) -> list[RealBranch]:
        """The same term, in the user's coordinate. Members of a family before `far` stand alone."""
        raise NotProved(f"{self.label} is no sum of real branches")

    @property
    def is_continued(self) -> bool:
        """Whether it is the analytic continuation of a sum that may diverge."""
        return False

    @property
    def written_map(self) -> tuple[Expr, Interval | None]:
        """The formula that defines the map, and its piece if the map is its inverse."""
        return self.map, None

    def _evaluated(
        self, nodes: Nodes, x: Array, rule: Rule | None = None, index: str = "u"
    ) -> Stencil:
        """The stencil of the map and the weight at x, and at the rule's values of the index."""

        def rows(some: slice) -> tuple[Array, Array]:
            variables = {"x": x[some]} | ({index: rule.nodes} if rule else {})
            points, weights = evaluate([self.map, self.weight], variables, nodes.arithmetic)
            if nodes.arithmetic is BALLS and not all(finite(points.ravel(), weights.ravel())):
                raise NotProved(f"{self.label}: its map or weight is not analytic at a node")
            return points, weights * rule.weights if rule else weights

        return Stencil(rows, len(x), len(rule.nodes) if rule else 1)


@dataclass(frozen=True)
class Operator:
    terms: tuple[Term, ...]
    _branches: dict[int, list[RealBranch]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def is_local(self) -> bool:
        return any(term.is_local for term in self.terms)

    @property
    def is_continued(self) -> bool:
        return any(term.is_continued for term in self.terms)

    def real_branches(self, far: int = 0) -> list[RealBranch]:
        if far not in self._branches:
            self._branches[far] = [
                replace(branch, source=term.source, target=term.target)
                for term in self.terms
                for branch in term.real_branches(far)
            ]
        return list(self._branches[far])

    def with_formulas(self, change: Callable[[Expr], Expr]) -> Operator:
        return Operator(tuple(term.with_formulas(change) for term in self.terms))

    def after_multiplying(self, functions: Mapping[str, Expr]) -> Operator:
        """The operator f -> L(g f), where g has one of these formulas on each component.

        Each must be analytic on a set that the maps keep: elsewhere a zero of a weight
        could cancel one of its poles.
        """
        return Operator(tuple(t.after_multiplying(functions[t.target]) for t in self.terms))
