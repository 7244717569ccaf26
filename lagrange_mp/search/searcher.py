"""Evidence by search: finds approximate data, hands it to the proofs, and keeps a record of it."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from flint import arb

from ..balls import Array, euclidean_norm, log2, precision, rational
from ..discretisation.collocation import NO_DECAY, Decay
from ..errors import NotProved
from ..progress import report
from ..proof import records
from ..proof.eigenspaces import Solution
from ..proof.evidence import Needs, Proved
from ..proof.isolation import Isolation, descend, scale
from ..proof.pressure import PressureData
from ..proof.rings import Ring
from ..proof.setting import matrix_setting
from ..proof.spectrum import Cluster, Spectrum, TooCoarse, least_stretch
from ..proof.stationary import StationaryData, is_markov
from ..systems.dynamics import Dynamics, IntervalDynamics
from ..systems.rules import Interval
from . import newton
from .attractor import open_set_candidates
from .clusters import Parts, resolved
from .coboundary import find_stationary
from .dense import Dense
from .diagnosis import bad_fixed_point
from .domains import Domain, find_domain
from .exponent import ExponentSearch
from .separation import Separation, separate
from .sizing import fast_size, order_for, working_bits
from .tuning import Tuning, read_foci

# Past this many bits a larger, more precise inverse saves more steps than it costs.
_LONG_REFINEMENT = 900
# Past this r/R an isolation is slow, and a mean is better proved by positivity.
_WEAK_CONTRACTION = 0.94


class Searcher:
    """`aim` sets the accuracy. Later calls build on earlier ones."""

    def __init__(self, dynamics: Dynamics, size: int | None, tuning: Tuning) -> None:
        self._dynamics, self._matrix_size, self._tuning = dynamics, size, tuning
        self._domain: Domain | None = None
        self._separation: Separation | None = None
        self._exponents: ExponentSearch | None = None
        self._solutions: list[Solution] = []
        self._parts: list[Parts] = []
        self._accuracy = self._resolution = self.bits = 64

    def aim(self, accuracy: int, resolution: int) -> None:
        """In bits: the relative error wanted, and the least relative gap between eigenvalues."""
        self._accuracy, self._resolution, self._solutions = accuracy, resolution, []

    def _find_domain(self, needs: Needs) -> Domain:
        return find_domain(self._dynamics, needs, self._accuracy, self._tuning)

    def _separate(self, needs: Needs) -> Separation:
        bits = self._tuning.precision
        if self._matrix_size is not None:
            setting = matrix_setting(self._dynamics, read_foci(self._tuning.foci))
            return separate(setting, needs, None, self._matrix_size, bits)
        self._domain = self._domain or self._find_domain(needs)
        found = separate(self._domain.setting, needs, self._domain.ring, bits=bits)
        return found._replace(isolation=self._descended(found.isolation, self._domain, needs))

    def _descended(self, isolation: Isolation, domain: Domain, needs: Needs) -> Isolation:
        """Go down to smaller domains for as long as that saves nodes."""
        strength = log2(domain.setting.bound(isolation.operator, domain.ring))
        toll = max(strength - log2(isolation.cut), 1.0) * needs.magnifications
        bits = self._accuracy + needs.magnifications * max(log2(isolation.resolvent) + strength, 0)
        radius, rungs = isolation.radius, list[Ring]()
        best, length = order_for(bits, radius, domain.wide), 0
        while len(rungs) < 300 and (rung := domain.rung(radius)):
            rungs.append(rung)
            radius = rung.inner
            order = order_for(bits + toll * len(rungs), radius, domain.wide)
            # A rung's own proof must be worth its while.
            if order < 0.96 * best - 6:
                best, length = order, len(rungs)
        for rung in rungs[:length]:
            try:
                isolation = descend(isolation, rung)
            except NotProved:
                break
        return isolation

    def _measure(self, columns: Array) -> float:
        assert self._separation
        isolation = self._separation.isolation
        radius, basis = rational(isolation.radius), isolation.setting.basis
        return log2(euclidean_norm(basis.norm(column, radius) for column in columns.T))

    def _functions(self) -> Array:
        assert self._separation
        return np.hstack([track.cluster.functions for track in self._separation.tracks])

    def _goal(self, isolation: Isolation, needs: Needs) -> float:
        """log2 of the residual that should give the accuracy aimed at."""
        least = least_stretch(isolation.setting.basis, isolation.radius, self._functions())
        stretch = max(log2(least), -isolation.split.block_bits)
        projection = log2(1 + isolation.resolvent * isolation.cut)
        return (
            stretch + log2(isolation.cut) - needs.magnifications * projection - self._accuracy - 4
        )

    def _nodes(self, needs: Needs, isolation: Isolation, goal: float) -> int:
        width = isolation.setting.basis.width
        if self._domain is None or self._tuning.nodes:
            return self._matrix_size or width * math.ceil((self._tuning.nodes or 1) / width)
        setting, wide = self._domain.setting, self._domain.wide
        strength = log2(setting.bound(needs.operator, wide))
        others = [log2(setting.bound(other, wide)) + strength for other in needs.others]
        bits = max([strength, *others]) + self._decay().height - goal + 6
        assert self._separation
        order = max(order_for(bits, isolation.radius, wide), self._separation.dense.size / width)
        return fast_size(order, width)

    def _sharpen_inverses(self, needs: Needs, size: int) -> None:
        """Replace the small inverses by ones that gain more digits at each step."""
        assert self._separation
        isolation, dense, tracks = self._separation
        precise = self.bits > _LONG_REFINEMENT
        small = max(dense.size, 2 * (size // 12) if precise else 2 * min(size // 4, 80))
        if small < 1.4 * dense.size and not precise or len(tracks) * small**3 > 2000 * size**2:
            return
        gain, setting = self.bits // 6 if precise else 60, isolation.setting
        with precision(
            gain + isolation.split.block_bits + int(small * math.log2(isolation.radius))
        ):
            matrix = setting.collocation(needs.operator).matrix(small)
            larger = Dense(matrix, scale(setting, isolation.lowest, small))
            for track in tracks:
                track.resize(small)
            newton.refine(larger.apply, tracks, self._measure, log2(isolation.cut) - gain)
            tracks[:] = [newton.Track.on(larger, track.cluster, precise) for track in tracks]

    def _length(self, needs: Needs, size: int) -> int:
        """How many coefficients to compute. The bounds often need more nodes than that."""
        assert self._separation
        if needs.others or self._domain is None or self._tuning.nodes:
            return size
        functions, width = self._functions(), self._domain.setting.basis.width
        known = len(functions)

        def drop(start: int) -> float:
            rest = functions.copy()
            rest[:start] = arb(0)
            return -self._measure(rest)

        if drop(known - max(2, known // 32)) > -self._level:
            return known
        rate = max(drop(start) / start for start in (max(1, known // 2), max(1, 3 * known // 4)))
        length = max(1.1 * -self._level / max(rate, 1e-9) + 8, 1.2 * known)
        return fast_size(length / width, width) if length < 0.75 * size else size

    def _decay(self) -> Decay:
        if self._domain is None:
            return NO_DECAY
        basis, radius = self._domain.setting.basis, self._domain.wide.inner
        height = max(log2(basis.norm(f, rational(radius))) for f in self._functions().T)
        return Decay(math.log2(radius), height)

    def _refine(self, needs: Needs, size: int) -> float:
        assert self._separation
        isolation, _, tracks = self._separation
        report(f"tabulating the operator on {size} nodes at {self.bits} bits")
        collocation = isolation.setting.collocation(needs.operator)
        collocation.prepare(size, self._decay())
        self._apply: newton.Apply = lambda columns: collocation.apply(columns, size)
        saved = [track.cluster for track in tracks]
        for track in tracks:
            track.resize(size)
        reached = newton.refine(self._apply, tracks, self._measure, self._level)
        if not reached < log2(isolation.cut):
            for track, cluster in zip(tracks, saved):
                track.cluster = cluster
            raise TooCoarse("the approximate eigenfunctions did not converge")
        return reached

    def spectrum(self, needs: Needs) -> Spectrum:
        first = self._separation is None
        self._separation = self._separation or self._separate(needs)
        isolation, dense, tracks = self._separation
        setting = isolation.setting
        with precision(2 * isolation.split.block_bits + (0 if first else self.bits)):
            for track in tracks:
                track.rescale(arb(2) ** -round(self._measure(track.cluster.functions)))
            self._level = self._goal(isolation, needs)
            size = self._nodes(needs, isolation, self._level)
        bits = working_bits(
            log2(dense.unit) - self._level, setting.basis.order(size), isolation.radius
        )
        self.bits = self._tuning.precision or bits
        if first:
            self._sharpen_inverses(needs, self._length(needs, size))
        with precision(self.bits):
            length = 0
            while (wanted := self._length(needs, size)) > length:
                length = wanted
                reached = self._refine(needs, length)
            accuracy = max(reached, self._level) - self._level - self._accuracy
            self._parts = [resolved(t.cluster, accuracy, -self._resolution) for t in tracks]
            report("bounding the residual")
            clusters = [cluster for parts in self._parts for cluster in parts.clusters]
            return Spectrum(isolation, self._domain.wide if self._domain else None, size, clusters)

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        assert self._separation
        track, parts = next(
            pair
            for pair in zip(self._separation.tracks, self._parts)
            if any(part is cluster for part in pair[1].clusters)
        )
        scale_ = self._measure(function[:, None]) - log2(cluster.centre)
        goal = self._level + (scale_ if math.isfinite(scale_) else 0)
        whole = newton.solve(self._apply, track, cluster.centre, function, self._measure, goal)
        self._solutions.append(parts.solution_for(cluster, whole))
        return self._solutions[-1]

    def stationary(self, needs: Needs) -> StationaryData | None:
        if self._separation or self._matrix_size is not None or self._tuning != Tuning():
            return None
        failure = None
        try:
            self._domain = self._domain or self._find_domain(needs)
            if self._domain.ring.inner < _WEAK_CONTRACTION * self._domain.ring.outer:
                return None
        except NotProved as error:
            failure = error
        dynamics = self._dynamics
        if (
            isinstance(dynamics, IntervalDynamics)
            and is_markov(dynamics)
            and not bad_fixed_point(dynamics, needs.operator)
        ):
            with suppress(NotProved):
                data, self.bits = find_stationary(dynamics, needs.others[0], self._accuracy)
                return data
        if failure:
            raise failure
        return None

    def pressure(self) -> PressureData:
        assert isinstance(self._dynamics, IntervalDynamics)
        self._exponents = self._exponents or ExponentSearch(
            self._dynamics, self._accuracy, self._tuning
        )
        data, self.bits = self._exponents.data(self._accuracy + 8)
        return data

    def open_sets(self) -> Sequence[Interval]:
        assert isinstance(self._dynamics, IntervalDynamics) and self._exponents
        return open_set_candidates(self._exponents.nominal, self._dynamics.interval)

    def record(self, proved: Proved, open_set: Interval | None) -> records.Record:
        if isinstance(proved, Spectrum):
            return {"bits": self.bits} | records.write_spectrum(proved, self._solutions)
        if isinstance(proved, StationaryData):
            return {"bits": self.bits} | records.write_stationary(proved)
        return {"bits": self.bits} | records.write_pressure(proved, open_set)
