"""The search for the chart in which a proof is cheapest."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.random import default_rng

from ...guesses.floats import approximate_segment
from ...guesses.terms import cost_of, model
from ...kernel.base.balls import Array
from ...kernel.formulas.evaluation import approximate, is_real
from ...kernel.formulas.expr import Interval
from ...kernel.operators.term import WHOLE, Operator
from ..needs import Needs
from .float_charts import AnnulusShape, EllipseShape, Shape, Shapes, log_radius
from .limit_set import Span, has_real_maps, spans
from .plans import SampledDomains, Workload
from .sampling import Samples, sample

_ROUGH_DEPTHS = 0.01 * 1.3 ** np.arange(26)
_FINE_DEPTHS = 0.006 * 1.06 ** np.arange(122)
_CLEARANCE = 0.97
# Between two angles, as a share of the depth of the nearest singularity.
_COARSEST_STEP = 0.4
_BENDS = (0j, -0.16, 0.16, -0.07, 0.07, -0.35, 0.35, -0.65, 0.65, -0.92, 0.92)
_SAMPLED_TERMS = 40
_INFEASIBLE = 1e30
_PLAN_SECONDS = 1e-3
# Each branch is to contract by this power of the least rate along a cycle.
_BALANCES = {"balanced": 0.85, "half balanced": 0.45}


def _thinned(operator: Operator) -> Operator:
    if len(operator.terms) <= _SAMPLED_TERMS or len({t.source for t in operator.terms}) > 1:
        return operator
    last = len(operator.terms) - 1
    picks = {0, 1, 2, last - 1, *np.linspace(0, last, _SAMPLED_TERMS - 4).astype(int).tolist()}
    return Operator(tuple(operator.terms[pick] for pick in sorted(picks)))


def _is_symmetric(operator: Operator) -> bool:
    return all(is_real(term.map) and is_real(term.weight) for term in operator.terms)


def _sampling_seconds(operator: Operator) -> float:
    """An estimate and not a clock, so that the search is the same on every machine."""
    return 1.5e-4 * sum(model(term).sampling_effort for term in operator.terms)


def _frames(interval: Interval, span: Span) -> dict[str, Span]:
    """The centres and half-widths to begin with, other than the interval's own."""
    start, end = map(approximate, interval)
    centre, half = sum(span) / 2, (span[1] - span[0]) / 2
    if abs(half) < 0.02 * abs(end - start):
        half = 0.02 * (end - start)
    if abs(centre - (start + end) / 2) + abs(half - (end - start) / 2) < 1e-3 * abs(half):
        return {}
    roomy = {"roomy": (centre, (end - start) / 2)} if abs(half) < 0.15 * abs(end - start) else {}
    return {"fitted": (centre, half), **roomy}


def _balanced(
    operator: Operator, intervals: Mapping[str, Interval], power: float
) -> dict[str, Span]:
    """Centres, and half-widths that are enlarged until every branch shrinks them. A branch may map
    one interval onto another, and contract only in the long run."""
    ends = np.array([list(map(approximate, interval)) for interval in intervals.values()])
    places = {name: place for place, name in enumerate(intervals)}
    sources, targets = np.array([(places[t.source], places[t.target]) for t in operator.terms]).T
    own = np.abs(np.diff(ends)[:, 0]) / 2
    images = (
        model(t).images(np.linspace(ends[j, 0], ends[j, 1], 3))
        for t, j in zip(operator.terms, sources)
    )
    slopes = (
        np.array([np.abs(np.diff(image)).sum(axis=-1).max() for image in images]) / own[sources] / 2
    )
    slopes = np.nan_to_num(slopes, nan=1.0)

    def pushed(halves: Array, least: Array) -> Array:
        found = least.copy()
        np.maximum.at(found, targets, slopes * halves[sources])
        return found

    halves, steps, growth = own, 8 * len(own) + 16, 0.0
    for _ in range(steps):
        halves = pushed(halves, 0 * own + 1e-300)
        growth, halves = growth + math.log(halves.max()), halves / halves.max()
    rate, halves = min(max(math.exp(growth / steps), 1e-3), 1.0) ** power, own
    for _ in own:
        halves = pushed(halves / rate, own)
    return dict(zip(intervals, zip(ends.mean(axis=1).tolist(), (halves + 0j).tolist())))


class ChartSearch:
    """The domains must hold the `intervals`. Without any, the one component is the circle."""

    def __init__(self, needs: Needs, intervals: Mapping[str, Interval], work: Workload) -> None:
        self.intervals, self.work = intervals, work
        self.operators = [needs.operator, *needs.others]
        self.thinned = list(map(_thinned, self.operators))
        self.symmetric = bool(intervals) and all(map(_is_symmetric, self.operators))
        self.caps_outer = not all(
            model(t).reads_inner for other in needs.others for t in other.terms
        )
        self.spent = 0.0
        self._feasible: list[tuple[float, Shapes]] = []
        self._fine: dict[Shapes, SampledDomains] = {}

    def _angles(self, shapes: Shapes, count: int) -> Array:
        # A loop's image goes round once for each preimage.
        cost = cost_of(self.operators[0].terms[0])
        count *= 1 if cost.is_finite_sum else min(cost.points, 64)
        if self.symmetric and all(shape.is_real for _, shape in shapes):
            return np.linspace(0, np.pi, count // 2 + 1)
        return np.linspace(0, 2 * np.pi, count + 1)

    def _resolved(self, operator: Operator, shapes: Shapes, depths: Array, fine: bool) -> Samples:
        """Samples at angles close enough to see a singularity that lies near the interval."""
        count, most = (64, 4096) if fine else (32, 128)
        while True:
            angles = self._angles(shapes, count)
            found = sample(operator, shapes, depths, angles)
            reach = depths[found.valid].max(initial=0)
            if not 0 < _COARSEST_STEP * reach < angles[1] or count >= most or found.valid.all():
                return found
            count *= 4
            self.spent += 0 if fine else _sampling_seconds(operator)

    def _sampled(self, shapes: Shapes, depths: Array, fine: bool) -> tuple[Samples, Array]:
        """The main operator's samples, and where the others seem fit to use."""
        main, *others = (
            self._resolved(operator, shapes, depths, fine)
            for operator in (self.operators if fine else self.thinned)
        )
        tame = np.ones(len(depths), dtype=bool)
        for other in others:
            # An observable that grows fast is as bad as one that is singular.
            tame &= other.valid & (other.strength < other.strength[0] + 20 + 0.3 * self.work.bits)
        return main, np.logical_and.accumulate(tame)

    def profile(self, shapes: Shapes, fine: bool) -> SampledDomains:
        depths = _FINE_DEPTHS if fine else _ROUGH_DEPTHS
        main, tame = self._sampled(shapes, depths, fine)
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
            more, more_tame = self._sampled(shapes, extra, fine)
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
        for name, shape in shapes if self.intervals else ():
            with np.errstate(all="ignore"):
                points = shape.backward(approximate_segment(self.intervals[name], 33))[0]
            held = max(held, float(np.nan_to_num(log_radius(points), nan=np.inf)))
        return SampledDomains.of(main, held, cap, self.caps_outer, self.work)

    def seconds(self, shapes: Shapes) -> float:
        if not all(shape.is_regular for _, shape in shapes):
            return math.inf
        self.spent += _sampling_seconds(self.thinned[0])
        profile = self.profile(shapes, fine=False)
        plan = profile.plan(self.work)
        if plan is None:
            return _INFEASIBLE * (1 + profile.shortfall())
        self._feasible.append((plan.seconds, shapes))
        return plan.seconds

    def fine_profile(self, shapes: Shapes) -> SampledDomains:
        if shapes not in self._fine:
            self._fine[shapes] = self.profile(shapes, fine=True)
        return self._fine[shapes]

    def _starts(self) -> tuple[list[Shapes], int]:
        """Charts to begin with, and how many real parameters a chart has."""
        if not self.intervals:
            turns = np.exp(2j * np.pi * np.arange(6) / 6).tolist()
            bends = (0j, *(0.3 * turn for turn in turns))
            return [((WHOLE, AnnulusShape(bend)),) for bend in bends], 2
        found = spans(self.thinned[0], self.intervals, 1e-4)
        frames = {name: _frames(ends, found[name]) for name, ends in self.intervals.items()}
        for kind, power in _BALANCES.items() if len(self.intervals) > 1 else ():
            for name, frame in _balanced(self.thinned[0], self.intervals, power).items():
                frames[name][kind] = frame
        offered = {"own"}.union(*frames.values())

        def start(name: str, kind: str, bend: complex) -> tuple[str, Shape]:
            if kind in frames[name]:
                return name, EllipseShape(bend, *frames[name][kind])
            first, second = map(approximate, self.intervals[name])
            return name, EllipseShape.through(first, second, bend)

        starts = [
            tuple(start(name, kind, bend) for name in self.intervals)
            for bend in _BENDS[: 3 if len(self.thinned[0].terms) > 16 and len(frames) > 1 else None]
            for kind in ("fitted", "own", "roomy", *_BALANCES)
            if kind in offered
        ]
        return starts, 3 if has_real_maps(self.thinned[0]) else 6

    def _worth_more(self, cost: float) -> bool:
        """Whether searching on could save more time than it takes."""
        planning = _PLAN_SECONDS * len(self._feasible)
        return self.spent < min(cost / 40 - planning, 1.5 + min(cost, 1e3) / 300)

    def _descend(self, cost: float, best: Shapes, dimensions: int) -> tuple[float, Shapes]:
        """A pattern search. Random directions take it along ridges where the axes fail."""
        step, random = 0.2, default_rng(0)
        while step > 0.003 and self._worth_more(cost):
            turned = np.linalg.qr(random.standard_normal((dimensions, dimensions)))[0]
            for direction in (
                side * row for row in (*np.eye(dimensions), *turned) for side in (1, -1)
            ):
                shapes = tuple((name, shape.moved(step * direction)) for name, shape in best)
                if (found := self.seconds(shapes)) < cost * (
                    0.9999 if cost >= _INFEASIBLE else 0.995
                ):
                    cost, best = found, shapes
                    break
            else:
                step /= 2
        return cost, best

    def _best(self) -> tuple[float, Shapes]:
        starts, dimensions = self._starts()
        ranked: list[tuple[float, Shapes]] = []
        for shapes in starts:
            if ranked and ranked[0][0] < 20 * self.spent:
                return ranked[0]
            ranked = sorted([*ranked, (self.seconds(shapes), shapes)], key=lambda pair: pair[0])
        best = ranked[0]
        for cost, shapes in ranked[:4]:
            if self._worth_more(best[0]) and (cost < _INFEASIBLE or best[0] >= _INFEASIBLE):
                best = min(best, self._descend(cost, shapes, dimensions), key=lambda pair: pair[0])
        return best

    def first_cost(self, enough: float) -> float:
        """The least cost of the charts to begin with, unless one is low enough."""
        least = _INFEASIBLE
        for shapes in self._starts()[0]:
            if (least := min(least, self.seconds(shapes))) < enough or self.spent > 0.3:
                break
        return least

    def confirmed(self) -> tuple[float, Shapes]:
        """The best chart and its cost. Rough samples can flatter a chart that lies on the edge of
        the feasible ones, so finer ones judge it, and then if need be some that came next."""
        best = self._best()
        if best[0] >= _INFEASIBLE:
            return best
        ranked = sorted(self._feasible, key=lambda pair: pair[0])
        confirmed = _INFEASIBLE, best[1]
        for cost, shapes in (best, *(ranked[j] for j in (1, 2, 4, 8, 16, 32) if j < len(ranked))):
            if confirmed[0] < 2 * cost:
                break
            plan = self.fine_profile(shapes).plan(self.work)
            if plan and plan.seconds < confirmed[0]:
                confirmed = plan.seconds, shapes
        return confirmed
