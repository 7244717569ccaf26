"""A chart for each component, with the norms and collocation operators that are proved in them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..base.balls import BOUND_BITS, Array, fraction, largest, magnitude, precision
from ..base.errors import NotProved
from ..discretisation.bases import DirectSum
from ..discretisation.blocks import Block
from ..discretisation.charts import Chart
from ..discretisation.collocation import Collocation
from ..discretisation.domains import DomainPair, ProvedRadii
from ..formulas.cover import Uncovered
from ..formulas.evaluation import constant
from ..formulas.expr import Interval, number
from ..operators.term import WHOLE, Operator, Term
from ..systems.components import Segment
from ..systems.dynamics import DynamicalSystem

MOST_STEPS = 64


def image_hulls(operator: Operator, intervals: Mapping[str, Interval]) -> dict[str, Interval]:
    """For each component, an interval that holds all images in it of these intervals."""
    images: dict[str, list[arb]] = {}
    for term in operator.terms:
        try:
            images.setdefault(term.target, []).extend(term.image(intervals[term.source]))
        except Uncovered:
            raise NotProved(f"{term.label}: the image of the interval is not enclosed") from None
    hulls = dict(intervals)
    for name, found in images.items():
        low, high = min(image.lower() for image in found), max(image.upper() for image in found)
        # Never a point, so that the next step has a tolerance.
        margin = magnitude(constant(intervals[name][1] - intervals[name][0])) / 2**20
        ends = (low - margin).lower(), (high + margin).upper()
        hulls[name] = number(fraction(ends[0])), number(fraction(ends[1]))
    return hulls


class Domains(NamedTuple):
    """A proved domain pair, and the chart of each component."""

    charts: tuple[tuple[str, Chart], ...]
    domain_pair: DomainPair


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
            with precision(BOUND_BITS):
                for term in self.in_charts(operator):
                    sums[term.source] += self._term_bound(term, domain_pair)
                self._bounds[operator, domain_pair] = largest(sums.values())
        return self._bounds[operator, domain_pair]

    def require_defining(self, operator: Operator, domain_pair: DomainPair) -> None:
        """Prove that the operator is the user's on this domain pair, if it has a bound there."""
        if not domain_pair.inner < domain_pair.outer:
            raise NotProved("the domain is not contracted")
        held, intervals = dict(self.dynamics.components), self.dynamics.intervals
        with precision(BOUND_BITS):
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
