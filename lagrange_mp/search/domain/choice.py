"""The choice of a chart and of domain pairs in it, and their proof."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ...guesses.terms import Cost, cost_of
from ...kernel.base.balls import brief
from ...kernel.base.errors import InputError, NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.atlas import Atlas
from ...kernel.discretisation.charts import Chart
from ...kernel.discretisation.domains import DomainPair
from ...kernel.formulas.cover import singular_point
from ...kernel.formulas.evaluation import approximate
from ...kernel.formulas.expr import Interval
from ...kernel.operators.images import image_hulls
from ...kernel.operators.term import WHOLE
from ...kernel.systems.dynamics import DynamicalSystem
from ..needs import Needs
from ..tuning import Tuning, given_foci, given_radii
from .chart_search import ChartSearch
from .diagnosis import why_no_domain
from .float_charts import AnnulusShape, EllipseShape, Shape, Shapes
from .plans import Plan, SampledDomains, Workload

# Below this log(R/r) no matrix within the limits could isolate an eigenvalue.
_WEAKEST = 0.002
_SHRINKING_STEPS = 12
_MOST_PROOFS = 5
# The share of the depth that is kept after the first failed proof, the second, and any later one.
_RETREATS = (0.93, 0.8, 0.7)


@dataclass
class ProvedDomains:
    """Proved domain pairs of one chart. Without a profile they are the user's own choice."""

    atlas: Atlas
    domain_pair: DomainPair
    wide: DomainPair
    work: Workload
    profile: SampledDomains | None = None
    plan: Plan | None = None
    # The atlas for the isolation, if it is another.
    graded: Atlas | None = None

    def smaller(self, outer: Fraction) -> DomainPair | None:
        return self.profile.smaller(self.plan, outer) if self.profile and self.plan else None


def _singularity(needs: Needs, intervals: Mapping[str, Interval]) -> str | None:
    roles = [(needs.operator, "its weight"), *((other, needs.addition) for other in needs.others)]
    for term, name in ((t, name) for o, name in roles if not o.is_local for t in o.terms):
        # Other formulas are not in the point itself, and were examined when they were read.
        if term.source in intervals and term.written_map[1] is None and not term.is_family:
            for role, expr in (("its map", term.map), (name, term.weight)):
                if (point := singular_point([expr], *intervals[term.source])) is not None:
                    return (
                        f"{term.label}: {role} is not analytic near x = {brief(point)}: "
                        "there is a pole, a branch point, a branch cut or a kink"
                    )
    return None


def _shrunk(
    needs: Needs, intervals: Mapping[str, Interval], steps: int = _SHRINKING_STEPS
) -> Mapping[str, Interval] | None:
    """Proved images of the intervals, nearer to the limit set."""
    if needs.whole_interval or not intervals:
        return None
    try:
        for _ in range(steps):
            intervals = image_hulls(needs.operator, intervals)
    except (NotProved, InputError):
        return None
    return intervals


def _length(intervals: Mapping[str, Interval]) -> float:
    return sum(abs(approximate(end - start)) for start, end in intervals.values())


class NoDomain(NamedTuple):
    """No domain pair that contracts enough was found. Domains of another shape may do."""

    reason: str


def required(found: ProvedDomains | NoDomain) -> ProvedDomains:
    if isinstance(found, NoDomain):
        raise NotProved(found.reason)
    return found


class _WideFailed(NotProved):
    """The first domain pair is proved, but not the wide one."""


class _OtherFailed(NotProved):
    """The system's own domain pairs are proved, but the wide one does not suit another operator."""


def _proved(atlas: Atlas, needs: Needs, domain_pair: DomainPair, wide: DomainPair) -> None:
    atlas.contracting_bound(needs.operator, domain_pair)
    try:
        atlas.bound(needs.operator, wide)
    except NotProved as error:
        raise _WideFailed(str(error)) from None
    try:
        for operator in needs.others:
            atlas.bound(operator, wide)
    except NotProved as error:
        raise _OtherFailed(f"with {needs.addition}, {error}") from None


class _Candidate(NamedTuple):
    """Charts for the images of the intervals after `steps` iterations, and their cost."""

    seconds: float
    shapes: Shapes
    search: ChartSearch
    steps: int


def _settle(
    dynamics: DynamicalSystem, needs: Needs, candidate: _Candidate
) -> ProvedDomains | NoDomain:
    """Prove the domains that the samples suggest, and retreat to smaller ones if that fails."""
    _, shapes, search, steps = candidate
    profile, charts = replace(search.fine_profile(shapes)), _charts(shapes)
    failure: NotProved | None = None
    for failures in range(_MOST_PROOFS):
        retreat = _RETREATS[min(failures, len(_RETREATS) - 1)]
        plan = profile.plan(search.work)
        if plan is None or profile.outer[plan.coarse] - profile.inner[plan.coarse] < _WEAKEST:
            break
        domain_pair, wide = profile.domain_pair(plan.coarse), profile.wide_pair(plan)
        report("proving that the branches contract the domain")
        atlas = Atlas(dynamics, charts, max(wide.outer, wide.inner * Fraction(101, 100)), steps)
        try:
            _proved(atlas, needs, domain_pair, wide)
        except _OtherFailed as error:
            failure = error
            profile.cap = retreat * math.log(wide.outer if profile.caps_outer else wide.inner)
        except NotProved as error:
            failure = error
            limit = retreat * math.log(max(domain_pair.outer, wide.outer))
            if isinstance(error, _WideFailed) and wide.outer > domain_pair.outer:
                limit = max(limit, math.log(domain_pair.outer * wide.outer) / 2)
            profile.usable = profile.usable & (profile.outer < limit)
        else:
            return ProvedDomains(atlas, domain_pair, wide, search.work, profile, plan)
    if failure:
        return NoDomain(str(failure))
    unhindered = replace(profile, cap=math.inf)
    if plan is None and unhindered.plan(search.work):
        raise NotProved(
            f"{needs.addition} has a singularity on the interval, or too near it for any domain "
            "that the system contracts"
        )
    return NoDomain(why_no_domain(dynamics, needs.operator))


def _branches(cost: Cost, bits: int, count: int) -> int:
    """As how many branches a term counts."""
    if not cost.is_infinite:
        return cost.points_for(bits)
    ruled = 10 + int(bits / 14 + bits * cost.per_bit)
    return min(ruled, 12 + 10 * count) if cost.translates else ruled


def workload(needs: Needs, circle: bool, bits: int, isolates: bool, tuning: Tuning) -> Workload:
    branches = sum(_branches(cost_of(term), bits, needs.count) for term in needs.operator.terms)
    return Workload(
        bits,
        needs.count,
        branches,
        circle,
        needs.whole_interval,
        isolates,
        needs.magnifications,
        tuning.precision or math.inf,
        len({term.source for term in needs.operator.terms}),
    )


def _chosen_shapes(intervals: Mapping[str, Interval], tuning: Tuning) -> Shapes:
    def shape(ends: Interval) -> Shape:
        first, second = map(approximate, given_foci(tuning.foci) or ends)
        return EllipseShape.through(first, second)

    chosen = tuple((name, shape(ends)) for name, ends in intervals.items())
    return chosen or ((WHOLE, AnnulusShape(0j)),)


def _charts(shapes: Shapes) -> list[Chart]:
    return [shape.exact() for _, shape in shapes]


def require_resolvable(ends: Interval) -> None:
    first, second = map(approximate, ends)
    size = max(abs(first.real), abs(first.imag), abs(second.real), abs(second.imag))
    if not (1e-100 < size < 1e100 and abs(second - first) > 1e-10 * size):
        raise NotProved(
            "the search for a domain works in binary64, which cannot resolve this interval: "
            "shift and rescale x so that the interval is nearer to [0, 1]"
        )


def as_moved(needs: Needs) -> Needs:
    """A domain that suits all values of a parameter near its own suits that one."""
    if not needs.moved:
        return needs
    return replace(needs, operator=needs.moved[0], others=needs.moved[1:], moved=())


def rough_seconds(dynamics: DynamicalSystem, needs: Needs, bits: int, enough: float) -> float:
    """What the route by contraction may cost, judged by a quick look."""
    intervals, needs = dynamics.intervals, as_moved(needs)
    for ends in intervals.values():
        require_resolvable(ends)
    work = workload(needs, not intervals, bits, needs.goal != "pressure", Tuning())
    return ChartSearch(needs, intervals, work).first_cost(enough)


def find_domain(
    dynamics: DynamicalSystem, needs: Needs, bits: int, tuning: Tuning, isolates: bool = True
) -> ProvedDomains | NoDomain:
    report("searching for a domain")
    intervals, needs = dynamics.intervals, as_moved(needs)
    work = workload(needs, not intervals, bits, isolates, tuning)
    for ends in filter(None, (*intervals.values(), given_foci(tuning.foci))):
        require_resolvable(ends)
    if tuning.radii is not None:
        domain_pair = given_radii(tuning.radii)
        atlas = Atlas(dynamics, _charts(_chosen_shapes(intervals, tuning)), domain_pair.outer)
        _proved(atlas, needs, domain_pair, domain_pair)
        return ProvedDomains(atlas, domain_pair, domain_pair, work)

    def candidate(held: Mapping[str, Interval], steps: int) -> _Candidate:
        search = ChartSearch(needs, held, work)
        if tuning.foci is not None:
            return _Candidate(0.0, _chosen_shapes(intervals, tuning), search, steps)
        return _Candidate(*search.confirmed(), search, steps)

    def near_limit_set() -> Iterator[_Candidate]:
        shrinks = _length(_shrunk(needs, intervals, 2) or intervals) < _length(intervals)
        if (singular or shrinks) and (core := _shrunk(needs, intervals)):
            smaller = _length(core) < 0.99 * _length(intervals)
            if (singular or smaller) and not _singularity(needs, core):
                yield candidate(core, _SHRINKING_STEPS)

    singular = _singularity(needs, intervals)
    candidates, reserve = [] if singular else [candidate(intervals, 0)], near_limit_set()
    if singular or candidates[0].seconds > 0.2 + 0.1 * work.branches:
        candidates = sorted([*candidates, *reserve], key=lambda found: found.seconds)
    failures: list[NoDomain | NotProved] = []
    for found in chain(candidates, reserve):
        try:
            if not isinstance(domain := _settle(dynamics, needs, found), NoDomain):
                return domain
            failures.append(domain)
        except NotProved as failure:
            failures.append(failure)
    if isinstance(first := failures[0] if failures else NotProved(str(singular)), NoDomain):
        return first
    raise first
