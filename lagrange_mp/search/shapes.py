"""The search for the chart in which a proof is cheapest."""

import math

import numpy as np
from numpy.random import default_rng

from ..balls import Array
from ..formulas.evaluation import approximate, approximate_segment, is_real
from ..proof.evidence import Needs
from ..systems.operators import (
    CircleOperator,
    IntervalOperator,
    InverseBranch,
    Multiplier,
    Operator,
)
from ..systems.rules import Interval
from .attractor import has_real_maps, span
from .profiles import Profile, Workload
from .sampling import Samples, Shape, log_radius, sample

_ROUGH_DEPTHS = 0.01 * 1.3 ** np.arange(26)
_FINE_DEPTHS = 0.006 * 1.06 ** np.arange(122)
_CLEARANCE = 0.97
# Between two angles, as a share of the depth of the nearest singularity.
_COARSEST_STEP = 0.4
_BENDS = (0j, -0.16, 0.16, -0.07, 0.07, -0.35, 0.35, -0.65, 0.65, -0.92, 0.92)
_SAMPLED_TERMS = 40
_INFEASIBLE = 1e30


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


def _sampling_seconds(operator: Operator) -> float:
    """An estimate and not a clock, so that the search is the same on every machine."""
    terms = getattr(operator, "terms", [None] * 6)
    return sum(15e-4 if isinstance(term, InverseBranch) else 1.5e-4 for term in terms)


class ShapeSearch:
    def __init__(self, needs: Needs, interval: Interval | None, work: Workload) -> None:
        self.interval, self.work = interval, work
        self.operators = [needs.operator, *needs.others]
        self.thinned = list(map(_thinned, self.operators))
        self.symmetric = interval is not None and all(map(_is_symmetric, self.operators))
        self.caps_outer = not all(isinstance(other, CircleOperator) for other in needs.others)
        self.spent = 0.0
        self._feasible: list[tuple[float, Shape]] = []
        self._fine: dict[Shape, Profile] = {}

    def _angles(self, shape: Shape, count: int) -> Array:
        if isinstance(main := self.operators[0], CircleOperator):
            count *= max(2, min(abs(main.degree), 64))
        if self.symmetric and shape.is_real:
            return np.linspace(0, np.pi, count // 2 + 1)
        return np.linspace(0, 2 * np.pi, count + 1)

    def _resolved(self, operator: Operator, shape: Shape, depths: Array, fine: bool) -> Samples:
        """Samples at angles close enough to see a singularity that lies near the interval."""
        count, most = (64, 4096) if fine else (32, 128)
        while True:
            angles = self._angles(shape, count)
            found = sample(operator, shape, depths, angles)
            reach = depths[found.valid].max(initial=0)
            if not 0 < _COARSEST_STEP * reach < angles[1] or count >= most or found.valid.all():
                return found
            count *= 4
            self.spent += 0 if fine else _sampling_seconds(operator)

    def _sampled(self, shape: Shape, depths: Array, fine: bool) -> tuple[Samples, Array]:
        """The main operator's samples, and where the others seem fit to use."""
        main, *others = (
            self._resolved(operator, shape, depths, fine)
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
        return Profile.of(main, held, cap, self.caps_outer, self.work)

    def seconds(self, shape: Shape) -> float:
        if not abs(shape.bend) < 0.999 or shape.half == 0:
            return math.inf
        self.spent += _sampling_seconds(self.thinned[0])
        profile = self.profile(shape, fine=False)
        plan = profile.plan(self.work)
        if plan is None:
            return _INFEASIBLE * (1 + profile.shortfall())
        self._feasible.append((plan.seconds, shape))
        return plan.seconds

    def fine_profile(self, shape: Shape) -> Profile:
        if shape not in self._fine:
            self._fine[shape] = self.profile(shape, fine=True)
        return self._fine[shape]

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

    def _best_shape(self) -> tuple[float, Shape]:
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

    def confirmed_shape(self) -> tuple[float, Shape]:
        """The best chart and its cost. Rough samples can flatter a chart that lies on the edge of
        the feasible ones, so finer ones judge it, and then if need be some that came next."""
        best = self._best_shape()
        if best[0] >= _INFEASIBLE:
            return best
        ranked = sorted(self._feasible, key=lambda pair: pair[0])
        confirmed = _INFEASIBLE, best[1]
        for cost, shape in (best, *(ranked[j] for j in (1, 2, 4, 8, 16, 32) if j < len(ranked))):
            if confirmed[0] < 2 * cost:
                break
            plan = self.fine_profile(shape).plan(self.work)
            if plan and plan.seconds < confirmed[0]:
                confirmed = plan.seconds, shape
        return confirmed
