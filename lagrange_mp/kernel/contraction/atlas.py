"""A chart for each component, with the norms and collocation operators that are proved in them."""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..base.balls import BOUND_BITS, Array, largest, precision
from ..base.errors import NotProved
from ..discretisation.bases import DirectSum
from ..discretisation.blocks import Block
from ..discretisation.charts import Chart
from ..discretisation.collocation import Collocation
from ..discretisation.domains import DomainPair, ProvedRadii
from ..formulas.cover import Uncovered
from ..formulas.expr import Interval
from ..operators.images import image_hulls
from ..operators.term import WHOLE, Operator, Term
from ..systems.components import Segment
from ..systems.dynamics import DynamicalSystem

MOST_STEPS = 64


class Domains(NamedTuple):
    """A proved domain pair, and the chart of each component."""

    charts: tuple[tuple[str, Chart], ...]
    domain_pair: DomainPair


class Grade(NamedTuple):
    """Of one component in an isolation: its share of the nodes, and its own outer radius."""

    share: int
    outer: Fraction


class Atlas:
    """`reach` is the ellipse on which the tails of countable families are compared with rules.

    The domains must hold the images of the components under `steps` iterations.
    """

    def __init__(
        self, dynamics: DynamicalSystem, charts: Sequence[Chart], reach: Fraction, steps: int = 0
    ) -> None:
        kinds = [component.ends is None for component in dynamics.components.values()]
        with precision(BOUND_BITS):
            regular = all(chart.is_regular() for chart in charts) and reach > 1
        if kinds != [chart.foci is None for chart in charts] or not regular:
            raise NotProved("the chart is not one of this kind of system, or it is degenerate")
        self.dynamics, self.charts, self.reach, self.steps = dynamics, tuple(charts), reach, steps
        self.basis = DirectSum([chart.basis for chart in charts])
        self._places = {name: place for place, name in enumerate(dynamics.components)}
        self._terms: dict[Operator, list[Term]] = {}
        self._collocations: dict[Operator, Collocation] = {}
        self._bounds: dict[tuple[Operator, DomainPair], arb] = {}
        self._proved: ProvedRadii = {}
        # Unless it is graded, all components have as many nodes, and the radii of the domain pair.
        self.even, self.grades = self, list[Grade]()

    def graded(self, grades: Sequence[Grade]) -> "Atlas":
        """The same charts, for the isolation of docs/proofs.md, 4.5."""
        if len(grades) != len(self.charts) or min(share for share, _ in grades) < 1:
            raise NotProved("each component must have a share of the nodes")
        other = copy(self)
        other.grades, other._collocations, other._bounds = list(grades), {}, {}
        other.basis = DirectSum(self.basis.bases, [share for share, _ in grades])
        return other

    def outer_radii(self, domain_pair: DomainPair) -> list[Fraction]:
        """That of each component."""
        own = [max(outer, domain_pair.outer) for _, outer in self.grades]
        return own or [domain_pair.outer] * len(self.charts)

    def chart(self, component: str = WHOLE) -> Chart:
        return self.charts[self._places[component]]

    def places(self, component: str, size: int) -> Array:
        """Where the component's coefficients stand among the first `size`."""
        return self.basis.places(self._places[component], size)

    def domains(self, domain_pair: DomainPair) -> Domains:
        return Domains(tuple(zip(self._places, self.charts)), domain_pair)

    def in_charts(self, operator: Operator) -> list[Term]:
        if operator not in self._terms:
            self._terms[operator] = [
                term.in_charts(self.chart(term.source), self.chart(term.target))
                for term in self.dynamics.lifted(operator).terms
            ]
        return self._terms[operator]

    def new_collocation(self, operator: Operator) -> Collocation:
        """P L for an operator in the user's coordinate. It shares no table with any other."""
        groups: dict[tuple[int, int], list[Term]] = {}
        for term in self.in_charts(operator):
            pair = self._places[term.source], self._places[term.target]
            groups.setdefault(pair, []).append(term)
        blocks = {
            pair: Block(terms, self.charts[pair[0]].basis, self.reach)
            for pair, terms in groups.items()
        }
        return Collocation(self.basis, blocks)

    def collocation(self, operator: Operator) -> Collocation:
        if operator not in self._collocations:
            self._collocations[operator] = self.new_collocation(operator)
        return self._collocations[operator]

    def _term_bound(self, term: Term, domain_pair: DomainPair) -> arb:
        basis = self.chart(term.source).basis
        try:
            return term.bound(basis, domain_pair, self._proved)
        except Uncovered:
            raise NotProved(
                f"{term.label} is not proved holomorphic, bounded and contracting between the "
                f"{basis.shape} of radii {float(domain_pair.inner):.6g} and "
                f"{float(domain_pair.outer):.6g}"
            ) from None

    def bound(self, operator: Operator, domain_pair: DomainPair) -> arb:
        """The proved norm S of the operator from the inner domains to the outer ones."""
        if not (domain_pair.inner > 1 and domain_pair.outer > 1):
            raise NotProved("the radii of a domain must exceed 1")
        if (operator, domain_pair) not in self._bounds:
            sums = dict.fromkeys(self._places, arb(0))
            outers = dict(zip(self._places, self.outer_radii(domain_pair)))
            with precision(BOUND_BITS):
                for term in self.in_charts(operator):
                    own = DomainPair(domain_pair.inner, outers[term.source])
                    sums[term.source] += self._term_bound(term, own)
                self._bounds[operator, domain_pair] = largest(sums.values())
        return self._bounds[operator, domain_pair]

    def require_defining(self, operator: Operator, domain_pair: DomainPair) -> None:
        """Prove that the operator is the user's on this domain pair, if it has a bound there."""
        if not domain_pair.inner < domain_pair.outer:
            raise NotProved("the domain is not contracted")
        held = dict(self.dynamics.components)
        with precision(BOUND_BITS):
            intervals = self.dynamics.hulls(operator)
            for _ in range(self.steps if intervals else 0):
                intervals = image_hulls(self.dynamics.lifted(operator), intervals)
            held |= {name: Segment(ends) for name, ends in intervals.items()}
            for name, component in held.items():
                component.require_bounded(self.chart(name), domain_pair.outer)
                component.require_inside(self.chart(name), domain_pair.outer)

    def contracting_bound(self, operator: Operator, domain_pair: DomainPair) -> arb:
        self.require_defining(operator, domain_pair)
        return self.bound(operator, domain_pair)


def plain_atlas(dynamics: DynamicalSystem, foci: Interval | None = None) -> Atlas:
    """The paper's own charts: no bend, and by default the foci at the interval's ends."""
    charts = [Chart(foci or component.ends) for component in dynamics.components.values()]
    return Atlas(dynamics, charts, reach=Fraction(4))
