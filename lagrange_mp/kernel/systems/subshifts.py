"""Subshifts and irreducible parts of a system (docs/proofs.md, 10)."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ..base import limits
from ..base.errors import InputError
from ..formulas.expr import Expr, Interval
from ..operators.term import Operator, Term
from .automata import Edge
from .dynamics import DynamicalSystem, GivenEnds, InvariantIntervals, Letters
from .graphs import in_order, with_infinite_past

if TYPE_CHECKING:
    from .observables import Observable


class Derived(DynamicalSystem):
    """A system whose operators are made from those of a `base`."""

    def __init__(self, base: DynamicalSystem, origins: Mapping[str, str]) -> None:
        """`origins` names, for each component, that of the base of which it is a copy."""
        self.base, self._origins = base, origins
        self.components = {name: base.components[origin] for name, origin in origins.items()}
        self.names, self.notes, self.form = base.names, base.notes, base.form
        self.stationary_exponent = base.stationary_exponent

    @abstractmethod
    def _derived(self, operator: Operator, weighted: bool) -> Operator: ...

    @cached_property
    def transfer(self) -> Operator:
        return self._derived(self.base.transfer, weighted=True)

    def _needed(self, letters: Letters | None) -> Letters:
        return letters or {term.letter for term in self.maps.terms}

    def with_growth_rates(self, letters: Letters | None = None) -> Operator:
        return self._derived(self.base.with_growth_rates(self._needed(letters)), weighted=True)

    def geometric(self, exponent: Expr, letters: Letters | None = None) -> Operator:
        return self._derived(self.base.geometric(exponent, self._needed(letters)), weighted=False)

    @cached_property
    def maps(self) -> Operator:
        return self._derived(self.base.maps, weighted=False)

    def observable(self, text: str) -> dict[str, Expr]:
        functions = self.base.observable(text)
        return {name: functions[origin] for name, origin in self._origins.items()}

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        return self._derived(self.base.observed(factors, self._needed(letters)), weighted=True)

    @property
    def keeps_components(self) -> bool:
        return self.base.keeps_components

    @cached_property
    def continuation(self) -> DynamicalSystem:
        found = copy(self)
        found.base = self.base.continuation
        return self if found.base is self.base else found

    @property
    def without_rule(self) -> DynamicalSystem:
        return self.base.without_rule

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        invariant = self.base.invariant(ends, for_exponent)
        return invariant._replace(
            ends={name: invariant.ends[own] for name, own in self._origins.items()}
        )

    def require_open_set(self, interval: Interval | None) -> None:
        """Paths from one component spell different words, so the base's condition suffices."""
        self.base.require_open_set(interval)


class Subshift(Derived):
    """A system under an automaton. Its components are those pairs of a component of the base and a
    state that some point has."""

    def __init__(self, base: DynamicalSystem, edges: Iterable[Edge]) -> None:
        self.edges: dict[int | None, list[Edge]] = {}
        for edge in edges:
            self.edges.setdefault(edge.letter, []).append(edge)
        self._plain = len(base.components) == 1
        origins, links = dict[str, str](), set()
        for term in base.maps.terms:
            for edge in self.edges.get(term.letter, ()):
                source, target = self._ends(term, edge)
                origins |= {source: term.source, target: term.target}
                links.add((source, target))
        kept = with_infinite_past(links)
        if not kept:
            raise InputError("the subshift is empty: no endless composition of branches is allowed")
        if len(kept) > limits.COMPONENTS:
            raise InputError(f"the rule needs more states than the limit of {limits.COMPONENTS:,}")
        super().__init__(base, {name: origins[name] for name in in_order(kept)})

    def _ends(self, term: Term, edge: Edge) -> tuple[str, str]:
        if self._plain:
            return edge.source, edge.target
        return f"{term.source}:{edge.source}", f"{term.target}:{edge.target}"

    def _copies(
        self, operator: Operator, weighted: bool, chosen: Callable[[Edge], bool] | None = None
    ) -> list[Term]:
        terms = []
        for term in operator.terms:
            for edge in filter(chosen, self.edges.get(term.letter, ())):
                source, target = self._ends(term, edge)
                if source in self.components and target in self.components:
                    weight = term.weight * edge.factor if weighted else term.weight
                    terms.append(replace(term, weight=weight, source=source, target=target))
        return terms

    def _derived(self, operator: Operator, weighted: bool) -> Operator:
        return Operator(tuple(self._copies(operator, weighted)))


class Part(Derived):
    """The terms between some of the components."""

    def __init__(self, base: DynamicalSystem, names: Collection[str]) -> None:
        super().__init__(base, {name: name for name in base.components if name in names})

    def _derived(self, operator: Operator, weighted: bool) -> Operator:
        inside = (t for t in operator.terms if {t.source, t.target} <= self.components.keys())
        return Operator(tuple(inside))
