"""The search for eigenfunctions, and for solutions beside them, to all the digits asked for."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb

from ...guesses.tables import NO_DECAY, Decay
from ...kernel.base.balls import Array, euclidean_norm, log2, precision, rational, resized
from ...kernel.base.errors import NotProved, TooCoarse
from ...kernel.base.progress import report
from ...kernel.contraction.eigenspaces import Solution
from ...kernel.contraction.isolation import Isolation, descend, scale
from ...kernel.contraction.spectrum import Cluster, Spectrum, lower_norm_bound
from ...kernel.discretisation.domains import DomainPair
from ..domain.choice import ProvedDomains
from ..domain.plans import MOST_NESTED, is_worth_nesting
from ..isolation.circle_search import IsolatedClusters
from ..isolation.clusters import Parts, resolved
from ..needs import Needs
from ..numerics import newton
from ..numerics.convergence import Apply
from ..numerics.dense import Dense, rough_matrix
from ..numerics.sizing import fast_size, order_for, order_gaining, second_grid, working_bits
from ..tuning import Tuning

# Past these bits, for few clusters and for many, a second grid saves more steps than it costs.
_LONG_FOR_FEW, _LONG_FOR_MANY = 900, 550
_FEW_CLUSTERS = 8
# By more bits than these, a residual misses its goal for want of coefficients.
_SHORTFALL = 32


def _descended(
    isolation: Isolation, domain: ProvedDomains, needs: Needs, accuracy: int
) -> Isolation:
    """Go down to smaller domains for as long as that saves nodes."""
    strength = log2(domain.atlas.bound(isolation.operator, domain.domain_pair))
    toll = max(strength - log2(isolation.rest_radius), 1.0) * needs.magnifications
    bits = accuracy + needs.magnifications * max(log2(isolation.resolvent) + strength, 0)
    radius, pairs = isolation.radius, list[DomainPair]()
    best, length, proofs = order_for(bits, radius, domain.wide), 0, 0.0
    while len(pairs) < MOST_NESTED and (smaller := domain.smaller(radius)):
        pairs.append(smaller)
        radius = smaller.inner
        order = order_for(bits + toll * len(pairs), radius, domain.wide)
        # The boxes that prove an annulus are many more as it gets thin.
        proofs += domain.work.circle * 4 / math.log(radius)
        if is_worth_nesting(order + proofs, best):
            best, length = order + proofs, len(pairs)
    for smaller in pairs[:length]:
        try:
            isolation = descend(isolation, smaller)
        except NotProved:
            break
    return isolation


class EigenfunctionSearch:
    """Without a domain, the subject is the matrix. Later calls build on earlier ones."""

    def __init__(
        self,
        needs: Needs,
        found: IsolatedClusters,
        domain: ProvedDomains | None,
        tuning: Tuning,
        accuracy: int,
    ) -> None:
        if domain and domain.profile:
            found = found._replace(isolation=_descended(found.isolation, domain, needs, accuracy))
        self._needs, self._found, self._domain, self._tuning = needs, found, domain, tuning
        self._accuracy, self.bits = accuracy, 0
        # log2 of the residual that is aimed at.
        self._level = 0.0
        # About how many bits of the functions are right.
        self._known = newton.Corrector.gain
        self._apply: Apply = found.dense.apply
        # The nodes that the proof uses, and those of `_apply`.
        self._size = self._tabulated = 0
        # Whether fewer coefficients than nodes have turned out to be too few.
        self._in_full = False
        self._parts: list[Parts] = []
        self.solutions: list[Solution] = []

    def _measure(self, columns: Array) -> float:
        isolation = self._found.isolation
        radius, basis = rational(isolation.radius), isolation.atlas.basis
        return log2(euclidean_norm(basis.norm(column, radius) for column in columns.T))

    def _functions(self) -> Array:
        return np.hstack([track.cluster.functions for track in self._found.tracks])

    def _goal(self, isolation: Isolation, needs: Needs) -> float:
        """log2 of the residual that should give the accuracy aimed at."""
        least = lower_norm_bound(isolation.atlas.basis, isolation.radius, self._functions())
        stretch = max(log2(least), -isolation.split.block_bits)
        projection = log2(1 + isolation.resolvent * isolation.rest_radius)
        return (
            stretch
            + log2(isolation.rest_radius)
            - needs.magnifications * projection
            - self._accuracy
            - 4
        )

    def _nodes(self, needs: Needs, isolation: Isolation, goal: float) -> int:
        width = isolation.atlas.basis.width
        if self._domain is None or self._tuning.nodes:
            chosen = self._tuning.nodes if self._domain else None
            return width * math.ceil((chosen or isolation.split.size) / width)
        atlas, wide = self._domain.atlas, self._domain.wide
        strength = log2(atlas.bound(needs.operator, wide))
        others = [log2(atlas.bound(other, wide)) + strength for other in needs.others]
        bits = max([strength, *others]) + self._height(wide.inner) - goal + 6
        order = max(order_for(bits, isolation.radius, wide), self._found.dense.size / width)
        return fast_size(order, width)

    def _sharpen_inverses(self, needs: Needs, size: int) -> None:
        """Replace the small inverses by ones that gain more digits at each step."""
        isolation, dense, tracks, corner = self._found
        atlas, basis, few = isolation.atlas, isolation.atlas.basis, len(tracks) <= _FEW_CLUSTERS
        domain_pair, gain = isolation.domain_pair, newton.Corrector.gain
        iterates = domain_pair is not None and self.bits > (
            _LONG_FOR_FEW if few else _LONG_FOR_MANY
        )
        small = min(2 * min(size // 4, 80), basis.width * order_gaining(gain, domain_pair))
        if iterates:
            order, gain = second_grid(self.bits, basis.order(size), domain_pair)
            small = fast_size(order + len(tracks) / basis.width, basis.width, 60)
        elif small < 1.4 * dense.size or len(tracks) * small**3 > 2000 * size**2:
            return
        small = max(small + -small % basis.width, dense.size)
        reserve = basis.order(small) * math.log2(isolation.radius)
        with precision(gain + isolation.split.block_bits + int(reserve)):
            if iterates or small > corner.size:
                larger = rough_matrix(atlas, needs.operator, isolation.lowest, small)
            else:
                larger = Dense(corner.leading(small), scale(atlas, isolation.lowest, small))
            if iterates:
                for track in tracks:
                    track.resize(small)
                newton.refine(
                    larger.apply, tracks, self._measure, log2(isolation.rest_radius) - gain
                )
                self._known = gain
            # An inverse for each of many clusters would cost more than it saves.
            if few or not iterates:
                tracks[:] = [newton.Track.on(larger, track.cluster) for track in tracks]
            for track in tracks if iterates else ():
                centre = track.cluster.centre
                track.corrector = newton.TwoGrid(track.corrector, larger, centre, gain)
                # Later coefficients would be noise, which hides the rate of decay.
                track.resize(max(dense.size, basis.width * (basis.order(small) // 2)))

    def _length(self, needs: Needs, size: int) -> int:
        """How many coefficients to compute. The bounds often need more nodes than that."""
        if self._domain is None or self._tuning.nodes or self._in_full:
            return size
        functions, width = self._functions(), self._domain.atlas.basis.width
        # A residual is as large as the eigenvalue times the error of its function.
        known, wanted = (
            len(functions),
            max(log2(self._found.isolation.rest_radius), 0) - self._level,
        )

        def drop(start: int) -> float:
            rest = functions.copy()
            rest[:start] = arb(0)
            # Zeros may be only coefficients that were too small for the precision.
            return -level if (level := self._measure(rest)) > -math.inf else self._known

        # Two of each component: a function may be 0 on some, and even or odd on the others.
        if drop(max(known - max(2 * width, known // 32), 0)) > wanted:
            return known
        rate = max(drop(start) / start for start in (max(1, known // 2), max(1, 3 * known // 4)))
        length = max(1.1 * wanted / max(rate, 1e-9) + 8, 1.2 * known)
        # A shorter table cannot serve the proof, which then evaluates each function afresh.
        share, count, work = length / size, functions.shape[1], self._domain.work
        # Each component has tables of its own.
        branches = work.branches / work.components
        table = branches + 8 + 10 * count
        cheaper = share**2 * table + share * count * branches < 0.7 * table
        # Solutions need a table of the full size anyway.
        short = cheaper and share < (0.35 if needs.others else 0.75)
        return fast_size(length / width, width) if short else size

    def _height(self, radius: Fraction) -> float:
        basis = self._found.isolation.atlas.basis
        return max(log2(basis.norm(f, rational(radius))) for f in self._functions().T)

    def _decay(self, size: int) -> Decay:
        if self._domain is None:
            return NO_DECAY
        isolation, wide = self._found.isolation, self._domain.wide
        order, height = isolation.atlas.basis.order(size), self._height(wide.inner)
        # An eigenfunction is its own image, so it is bounded on the outer domain too.
        growth = log2(isolation.atlas.bound(isolation.operator, wide) / isolation.rest_radius)
        promises = (
            Decay(math.log2(radius), height + more, order * math.log2(isolation.radius))
            for radius, more in zip(wide, (0, growth))
        )
        return max(promises, key=lambda decay: decay.rate * order / 2 - decay.height)

    def _tabulate(self, size: int) -> None:
        report(f"tabulating the operator on {size} nodes at {self.bits} bits")
        collocation = self._found.isolation.atlas.collocation(self._needs.operator)
        collocation.prepare(size, self._decay(size), self._found.isolation.count)
        self._apply, self._tabulated = partial(collocation.apply, size=size), size

    def _refine(self, size: int) -> float:
        isolation, tracks = self._found.isolation, self._found.tracks
        self._tabulate(size)
        start = log2(isolation.rest_radius) - self._known
        saved = [track.cluster for track in tracks]
        for track in tracks:
            track.resize(size)
        reached = newton.refine(self._apply, tracks, self._measure, self._level, start)
        self._known = int(1 - min(self._level, self._level - log2(isolation.rest_radius)))
        if not reached < log2(isolation.rest_radius):
            for track, cluster in zip(tracks, saved):
                track.cluster = cluster
            raise TooCoarse("the approximate eigenfunctions did not converge")
        return reached

    def _proved(self, size: int, resolution: int) -> Spectrum:
        isolation, length = self._found.isolation, 0
        while (wanted := self._length(self._needs, size)) > length:
            length = wanted
            reached = self._refine(length)
        error = max(reached, self._level) - self._level - self._accuracy
        self._parts = [resolved(t.cluster, error, -resolution) for t in self._found.tracks]
        report("bounding the residual")
        clusters = [cluster for parts in self._parts for cluster in parts.clusters]
        return Spectrum(isolation, self._domain.wide if self._domain else None, size, clusters)

    def spectrum(self, accuracy: int, resolution: int) -> Spectrum:
        """In bits: the relative error wanted, and the least relative gap between eigenvalues."""
        first, needs = self.bits == 0, self._needs
        self._accuracy, self.solutions = accuracy, []
        isolation, dense, tracks, _ = self._found
        atlas = isolation.atlas
        with precision(2 * isolation.split.block_bits + self.bits):
            for track in tracks:
                track.rescale(arb(2) ** -round(self._measure(track.cluster.functions)))
            self._level = self._goal(isolation, needs)
            size = self._size = self._nodes(needs, isolation, self._level)
        bits = working_bits(
            log2(dense.unit) - self._level, atlas.basis.order(size), isolation.radius
        )
        self.bits = self._tuning.precision or bits
        if first and isolation.graded is atlas:
            self._sharpen_inverses(needs, self._length(needs, size))
        with precision(self.bits):
            # Coefficients may be 0 in a long run, as for a short period, and then go on.
            try:
                found = self._proved(size, resolution)
                if self._tabulated >= size or log2(found.residual) < self._level + _SHORTFALL:
                    return found
            except TooCoarse:
                if self._tabulated >= size:
                    raise
            self._in_full = True
            return self._proved(size, resolution)

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        track, parts = next(
            pair
            for pair in zip(self._found.tracks, self._parts)
            if any(part is cluster for part in pair[1].clusters)
        )
        scale_ = self._measure(function[:, None]) - log2(cluster.centre)
        goal = self._level + (scale_ if math.isfinite(scale_) else 0)
        if self._tabulated < self._size:
            self._tabulate(self._size)
        right = resized(function, self._tabulated)
        whole = newton.solve(self._apply, track, cluster.centre, right, self._measure, goal)
        self.solutions.append(parts.solution_for(cluster, whole))
        return self.solutions[-1]
