"""The search for a chart and for rings that make the proof cheap."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.random import default_rng

from ..balls import Array, brief
from ..errors import InputError, NotProved
from ..formulas.cover import singular_point
from ..formulas.evaluation import approximate, approximate_segment, is_real
from ..progress import report
from ..proof.evidence import Needs
from ..proof.rings import Ring
from ..proof.setting import Setting, image_hull
from ..systems.dynamics import CircleDynamics, Dynamics
from ..systems.operators import (
    CircleOperator,
    ExplicitBranch,
    IntervalOperator,
    InverseBranch,
    Multiplier,
    Operator,
    Tail,
)
from ..systems.rules import Interval
from .attractor import has_real_maps, span
from .diagnosis import why_no_domain
from .profiles import Plan, Profile, Workload
from .sampling import Samples, Shape, log_radius, sample
from .tuning import Tuning, read_foci, read_radii

_ROUGH_DEPTHS = 0.01 * 1.3 ** np.arange(26)
_FINE_DEPTHS = 0.006 * 1.06 ** np.arange(122)
_CLEARANCE = 0.97
_BENDS = (0j, -0.16, 0.16, -0.07, 0.07, -0.35, 0.35, -0.65, 0.65, -0.92, 0.92)
# Below this log(R/r) no matrix within the limits could isolate an eigenvalue.
_WEAKEST = 0.002
_SAMPLED_TERMS = 40
_INFEASIBLE = 1e30
_SHRINKING_STEPS = 12


@dataclass
class Domain:
    """Proved rings of one chart. Without a profile they are the user's own choice."""

    setting: Setting
    ring: Ring
    wide: Ring
    profile: Profile | None = None
    plan: Plan | None = None

    def rung(self, outer: Fraction) -> Ring | None:
        return self.profile.rung(self.plan, outer) if self.profile and self.plan else None


def _thinned(operator: Operator) -> Operator:
    if not isinstance(operator, IntervalOperator) or len(operator.terms) <= _SAMPLED_TERMS:
        return operator
    last = len(operator.terms) - 1
    picks = {0, 1, 2, last - 1, *np.linspace(0, last, _SAMPLED_TERMS - 4).astype(int).tolist()}
    return IntervalOperator(tuple(operator.terms[pick] for pick in sorted(picks)))


def _is_symmetric(operator: Operator) -> bool:
    if isinstance(operator, IntervalOperator):
        return all(is_real(term.map) and is_real(term.weight) for term in operator.terms)
    return isinstance(operator, Multiplier) and is_real(operator.function)


class _Search:
    def __init__(self, needs: Needs, interval: Interval | None, work: Workload) -> None:
        self.interval, self.work = interval, work
        self.operators = [needs.operator, *needs.others]
        self.thinned = list(map(_thinned, self.operators))
        self.symmetric = interval is not None and all(map(_is_symmetric, self.operators))
        self.spent = 0.0

    def _angles(self, shape: Shape, count: int) -> Array:
        if isinstance(main := self.operators[0], CircleOperator):
            count *= max(2, min(abs(main.degree), 64))
        if self.symmetric and shape.is_real:
            return np.linspace(0, np.pi, count // 2 + 1)
        return np.linspace(0, 2 * np.pi, count + 1)

    def _sampled(self, shape: Shape, depths: Array, fine: bool) -> tuple[Samples, Array]:
        """The main operator's samples, and where the others seem fit to use."""
        angles = self._angles(shape, 64 if fine else 32)
        main, *others = (
            sample(operator, shape, depths, angles)
            for operator in (self.operators if fine else self.thinned)
        )
        tame = np.ones(len(depths), dtype=bool)
        for other in others:
            # An observable that grows fast is as bad as one that is singular.
            tame &= other.valid & (other.strength < other.strength[0] + 20 + 0.3 * self.work.bits)
        return main, np.logical_and.accumulate(tame)

    def profile(self, shape: Shape, fine: bool) -> Profile:
        depths = _FINE_DEPTHS if fine else _ROUGH_DEPTHS
        main, tame = self._sampled(shape, depths, fine)
        # The largest domains set the rate of convergence, so look closer where they end.
        ends = {
            int(np.flatnonzero(ok)[-1])
            for ok in (main.valid & (main.inner < main.outer), tame)
            if ok.any()
        }
        closer = [
            np.geomspace(depths[j], depths[j + 1], 8)[1:-1] for j in ends if j + 1 < len(depths)
        ]
        if closer:
            extra = np.sort(np.concatenate([depths[:1], *closer]))
            more, more_tame = self._sampled(shape, extra, fine)
            order = np.argsort(depths := np.concatenate([depths, extra[1:]]))
            depths, tame, *parts = (
                array[order]
                for array in (
                    depths,
                    *(
                        np.concatenate([a, b[1:]])
                        for a, b in zip((tame, *main), (more_tame, *more))
                    ),
                )
            )
            main = Samples(*parts)
        # Keep clear of singularities, near which the proofs slow down.
        main.valid[:] &= depths <= _CLEARANCE * depths[main.valid].max(initial=0)
        cap = math.inf if tame.all() else _CLEARANCE * depths[tame].max(initial=0)
        held = 0.0
        main.strength[~main.valid] = np.nan
        if self.interval is not None:
            with np.errstate(all="ignore"):
                points = shape.backward(approximate_segment(self.interval, 33))[0]
            held = float(np.nan_to_num(log_radius(points), nan=np.inf))
        return Profile.of(main, held, cap, self.work)

    def seconds(self, shape: Shape) -> float:
        if not abs(shape.bend) < 0.999 or shape.half == 0:
            return math.inf
        terms = getattr(self.thinned[0], "terms", [None] * 6)
        self.spent += sum(15e-4 if isinstance(term, InverseBranch) else 1.5e-4 for term in terms)
        profile = self.profile(shape, fine=False)
        plan = profile.plan(self.work)
        return plan.seconds if plan else _INFEASIBLE * (1 + profile.shortfall())

    def _starts(self) -> tuple[list[Shape], int]:
        """Charts to begin with, and how many real parameters a chart has."""
        if self.interval is None:
            turns = np.exp(2j * np.pi * np.arange(6) / 6).tolist()
            return [Shape(0, None, bend) for bend in (0j, *(0.3 * turn for turn in turns))], 2
        operator = self.thinned[0]
        assert isinstance(operator, IntervalOperator)
        own = approximate(self.interval[0]), approximate(self.interval[1])
        first, second = span(operator, self.interval, 1e-4)
        half = (second - first) / 2
        if abs(half) < 0.02 * abs(own[1] - own[0]):
            half = 0.02 * (own[1] - own[0])
        frames = [((first + second) / 2, half), (sum(own) / 2, (own[1] - own[0]) / 2)]
        if abs(frames[0][0] - frames[1][0]) + abs(frames[0][1] - frames[1][1]) < 1e-3 * abs(half):
            del frames[0]
        elif abs(half) < 0.3 * abs(frames[1][1]):
            frames.append((frames[0][0], frames[1][1]))
        shapes = [Shape(*frame, bend) for bend in _BENDS for frame in frames]
        return shapes, 3 if has_real_maps(operator) else 6

    def _worth_more(self, cost: float) -> bool:
        """Whether searching on could save more time than it takes."""
        return self.spent < min(cost / 15, 1.5 + min(cost, 1e3) / 300)

    def _descend(self, cost: float, best: Shape, dimensions: int) -> tuple[float, Shape]:
        """A pattern search. Random directions take it along ridges where the axes fail."""
        step, random = 0.2, default_rng(0)
        while step > 0.003 and self._worth_more(cost):
            turned = np.linalg.qr(random.standard_normal((dimensions, dimensions)))[0]
            for direction in (
                side * row for row in (*np.eye(dimensions), *turned) for side in (1, -1)
            ):
                shape = best.moved(step * direction)
                if (found := self.seconds(shape)) < cost * (
                    0.9999 if cost >= _INFEASIBLE else 0.995
                ):
                    cost, best = found, shape
                    break
            else:
                step /= 2
        return cost, best

    def best_shape(self) -> tuple[float, Shape]:
        starts, dimensions = self._starts()
        ranked: list[tuple[float, Shape]] = []
        for shape in starts:
            if ranked and ranked[0][0] < 8 * self.spent:
                return ranked[0]
            ranked = sorted([*ranked, (self.seconds(shape), shape)], key=lambda pair: pair[0])
        best = ranked[0]
        for cost, shape in ranked[:4]:
            if self._worth_more(best[0]) and (cost < _INFEASIBLE or best[0] >= _INFEASIBLE):
                best = min(best, self._descend(cost, shape, dimensions), key=lambda pair: pair[0])
        return best


def _singularity(needs: Needs, interval: Interval) -> str | None:
    roles = [(needs.operator, "weight"), *((other, "log|derivative|") for other in needs.others)]
    for term, name in ((t, name) for o, name in roles for t in getattr(o, "terms", ())):
        if isinstance(term, ExplicitBranch):
            if name != "weight" and not term.map.symbols:
                return f"{term.label} is constant, so log|derivative| is infinite"
            for role, expr in (("map", term.map), (name, term.weight)):
                if (point := singular_point([expr], *interval)) is not None:
                    return (
                        f"{term.label}: its {role} is not analytic near x = {brief(point)}: "
                        "there is a pole, a branch point, a branch cut or a kink"
                    )
    return None


def _shrunk(needs: Needs, interval: Interval) -> Interval | None:
    """A proved image of the interval, nearer to the limit set."""
    if needs.whole_interval or not isinstance(needs.operator, IntervalOperator):
        return None
    try:
        for _ in range(_SHRINKING_STEPS):
            interval = image_hull(needs.operator, interval)
    except (NotProved, InputError):
        return None
    return interval


def _proved(setting: Setting, needs: Needs, ring: Ring, wide: Ring) -> None:
    setting.contracting_bound(needs.operator, ring)
    for operator in (needs.operator, *needs.others):
        setting.bound(operator, wide)


def _settle(dynamics: Dynamics, needs: Needs, search: _Search, shape: Shape, steps: int) -> Domain:
    """Prove the rings that the samples suggest, and retreat to smaller ones if that fails."""
    profile, chart = search.profile(shape, fine=True), shape.exact()
    failure = None
    for _ in range(4):
        plan = profile.plan(search.work)
        if plan is None or profile.outer[plan.coarse] - profile.inner[plan.coarse] < _WEAKEST:
            break
        ring, wide = profile.ring(plan.coarse), profile.wide_ring(plan)
        report("proving that the branches contract the domain")
        setting = Setting(dynamics, chart, max(wide.outer, wide.inner * Fraction(101, 100)), steps)
        try:
            _proved(setting, needs, ring, wide)
        except NotProved as error:
            failure = error
            profile.usable &= profile.outer < 0.75 * math.log(max(ring.outer, wide.outer))
        else:
            return Domain(setting, ring, wide, profile, plan)
    if failure:
        raise failure
    unhindered = replace(profile, cap=math.inf)
    if plan is None and unhindered.plan(search.work):
        labels = [other.label for other in needs.others if isinstance(other, Multiplier)]
        raise NotProved(
            f"{' or '.join(labels) or 'log|derivative|'} has a singularity on the interval, or "
            "too near it for any domain that the system contracts"
        )
    raise NotProved(why_no_domain(dynamics, needs.operator))


def _workload(needs: Needs, bits: int, isolates: bool) -> Workload:
    operator = needs.operator
    circle = isinstance(operator, CircleOperator)
    branches = abs(getattr(operator, "degree", 0)) + sum(
        10 + bits // 14 if isinstance(term, Tail) else 1 for term in getattr(operator, "terms", ())
    )
    return Workload(bits, needs.count, branches, circle, needs.whole_interval, isolates)


def _chosen_shape(interval: Interval | None, tuning: Tuning) -> Shape:
    if interval is None:
        return Shape(0, None, 0j)
    first, second = map(approximate, read_foci(tuning.foci) or interval)
    return Shape((first + second) / 2, (second - first) / 2, 0j)


def _require_resolvable(ends: Interval) -> None:
    first, second = map(approximate, ends)
    size = max(abs(first.real), abs(first.imag), abs(second.real), abs(second.imag))
    if not (1e-100 < size < 1e100 and abs(second - first) > 1e-10 * size):
        raise NotProved(
            "the search for a domain works in binary64, which cannot resolve this interval: "
            "shift and rescale x so that the interval is nearer to [0, 1]"
        )


def find_domain(
    dynamics: Dynamics, needs: Needs, bits: int, tuning: Tuning, isolates: bool = True
) -> Domain:
    report("searching for a domain")
    work = _workload(needs, bits, isolates)
    interval = None if isinstance(dynamics, CircleDynamics) else dynamics.interval
    for ends in filter(None, (interval, read_foci(tuning.foci))):
        _require_resolvable(ends)
    if tuning.radii is not None:
        ring = read_radii(tuning.radii)
        setting = Setting(dynamics, _chosen_shape(interval, tuning).exact(), ring.outer)
        _proved(setting, needs, ring, ring)
        return Domain(setting, ring, ring)

    def attempt(held: Interval | None, steps: int) -> tuple[float, _Search, Shape, int]:
        search = _Search(needs, held, work)
        if tuning.foci is not None:
            return 0.0, search, _chosen_shape(interval, tuning), steps
        cost, shape = search.best_shape()
        return cost, search, shape, steps

    singular = interval and _singularity(needs, interval)
    attempts = [] if singular else [attempt(interval, 0)]
    if interval and (singular or attempts[0][0] > 0.2 + 0.1 * work.branches):
        core = _shrunk(needs, interval)
        smaller = (
            core and abs(approximate((core[1] - core[0]) / (interval[1] - interval[0]))) < 0.99
        )
        if core and (singular or smaller) and not _singularity(needs, core):
            attempts.append(attempt(core, _SHRINKING_STEPS))
    if not attempts:
        raise NotProved(str(singular))
    failures = []
    for _, search, shape, steps in sorted(attempts, key=lambda found: found[0]):
        try:
            return _settle(dynamics, needs, search, shape, steps)
        except NotProved as failure:
            failures.append(failure)
    raise failures[0]
