"""From a circle that holds some zeros to approximate zeros and functions with all the digits.

With k zeros, k columns H(t) solve (1 - L) H + B T = 0 for a fixed B. The determinant of the k × k
matrix T(t) has the same zeros, and Newton's method runs on its Taylor polynomial of degree k.
"""

import math
from collections.abc import Iterator

import numpy as np
from flint import acb, acb_mat, arb
from numpy.random import default_rng

from ...kernel.base.balls import (
    Array,
    Ball,
    adjoint,
    euclidean_norm,
    identity,
    log2,
    midpoints,
    power_of_two,
    precision,
    product,
    rational,
    resized,
    vector,
)
from ...kernel.base.errors import TooCoarse
from ...kernel.base.progress import report
from ...kernel.contraction.spectrum import Cluster
from ...kernel.operators.term import Operator
from ...kernel.parameters.moving import Point
from ...kernel.zeros.model import Sizes, inner_scale, interpolant, unit_powers
from ...kernel.zeros.tiles import ApproximateZero, Circle, TileDisc
from ..numerics.dense import Dense, approximate_solve, from_floats, scaled
from ..numerics.newton import Corrector, Track, solve
from ..numerics.sizing import fast_size, order_for, working_bits
from .counting import roots_of


def _orthogonal(columns: Array) -> tuple[Array, Array]:
    """Gram and Schmidt's columns, longest first, and the combinations that give them."""
    rows, count = columns.shape
    both = np.vstack([columns, identity(count)])
    for j in range(count):
        longest = max(range(j, count), key=lambda k: log2(euclidean_norm(both[:rows, k])))
        both[:, [j, longest]] = both[:, [longest, j]]
        dots = midpoints(product(adjoint(both[:rows, j : j + 1]), both[:rows, j:])[0])
        if not dots[0].is_zero():
            both[:, j + 1 :] = midpoints(both[:, j + 1 :] - both[:, j : j + 1] * dots[1:] / dots[0])
    return both[:rows], both[rows:]


def _orthonormal(columns: Array) -> Array:
    columns = _orthogonal(columns)[0]
    return midpoints(columns / vector(power_of_two(euclidean_norm(c)) for c in columns.T))


def _linked(points: Array, distance: float) -> Iterator[Array]:
    """The clusters in which neighbours are within 2^distance."""
    waiting = list(points)
    while waiting:
        cluster = [waiting.pop()]
        for point in cluster:
            near = [j for j, other in enumerate(waiting) if log2(other - point) < distance]
            cluster += [waiting.pop(j) for j in reversed(near)]
        yield vector(cluster)


class Refinement:
    """`resolvent` is the proved bound on the circle, and `count` the number of zeros in it."""

    def __init__(
        self, disc: TileDisc, sizes: Sizes, circle: Circle, count: int, resolvent: arb
    ) -> None:
        self._disc, self._circle, self._count = disc, circle, count
        atlas, operator = disc.atlas, self._operator(circle.centre)
        # The bits that the proof loses from a residual to the radius.
        self.loss = max(log2(resolvent * circle.radius * 8 * len(atlas.charts)), 0)
        self._toll = (
            max(log2(atlas.bound(disc.parameter.operator_within(disc.radius), disc.domain_pair)), 0)
            + 8
        )
        self._guard = 4 - log2(circle.radius * 8)
        # Columns beyond the kernel need not decay, and cutting them would change their scale.
        self._least_size = sizes.size if count > 1 else 0
        self._depth_rate, self._shape = 1.0, (0, 0)
        with precision(sizes.bits + 32):
            matrix = atlas.new_collocation(operator).matrix(sizes.size)
            weights = inner_scale(atlas, disc.domain_pair, sizes.size)[:, None]
            gap = midpoints(identity(sizes.size) - scaled(matrix, weights[:, 0]))
            start = from_floats(default_rng(0).standard_normal((sizes.size, count)))
            # The shift keeps an exact zero from making the matrix singular.
            gap = gap + identity(sizes.size) * arb(2) ** -sizes.bits
            right, left = (
                midpoints(_orthonormal(approximate_solve(side, start)) / weights)
                for side in (gap, adjoint(gap))
            )
            unit = arb(2) ** -int(self._measure(right))
            self._functions, left = right * unit, left * unit
            normal = self._functions * weights**2
            gram = product(adjoint(self._functions), normal)
            self._normal = midpoints(product(normal, approximate_solve(gram, identity(count))))
            corrector = Corrector(Dense(matrix, weights[:, 0]), arb(1), left, self._functions)
            self._track = Track(Cluster(left, identity(count)), corrector)
        self._clusters = [(circle.centre, count, 0.0)]

    def _operator(self, point: Ball) -> Operator:
        return self._disc.parameter.operator_at(Point.of(point).expr * self._disc.radius)

    def _measure(self, columns: Array) -> float:
        basis, radius = self._disc.atlas.basis, rational(self._disc.lowest)
        return max(log2(basis.norm(column, radius)) for column in columns.T)

    def _solved(self, point: Ball, bits: float) -> Array:
        """T to this accuracy. H is kept."""
        disc, basis = self._disc, self._disc.atlas.basis
        size = fast_size(order_for(bits + self._toll, disc.lowest, disc.wide), basis.width)
        size = max(size, self._least_size)
        working = working_bits(bits + self._toll, basis.order(size), disc.lowest)
        self._shape = max(self._shape[0], size), max(self._shape[1], working)
        report(f"refining a zero on {size} nodes")
        with precision(working):
            collocation = disc.atlas.new_collocation(self._operator(point))
            collocation.prepare(size, columns=self._count)
            functions = resized(self._functions, size)
            found = [
                solve(
                    lambda columns: collocation.apply(columns, size),
                    self._track,
                    arb(1),
                    right,
                    self._measure,
                    -bits,
                )
                for right in (collocation.apply(functions, size) - functions).T
            ]
            functions = functions + np.column_stack([each.function for each in found])
            # The corrector keeps the scale of H only as well as it solves.
            scale = product(adjoint(resized(self._normal, size)), functions)
            scale = approximate_solve(scale, identity(self._count))
            self._functions = midpoints(product(functions, scale))
            return product(np.column_stack([each.multiples for each in found]), scale)

    def _reduced(self, point: Ball, count: int, distance: float, bits: float) -> Array:
        """T at 2^-distance from `count` zeros, to these bits of its least singular value."""
        most = count * distance + self.loss
        depth = min(self._depth_rate * distance + 8, most)
        while True:
            matrix = self._solved(point, depth + bits)
            least = -log2(euclidean_norm(_orthogonal(matrix)[0][:, -1]))
            if least < depth + 4 or depth >= most:
                self._depth_rate = max(min(least, most) / distance, 1)
                return matrix
            depth = min(max(least, depth + distance / 2) + 8, most)

    def _step(self, centre: Ball, count: int, known: float) -> list[tuple[Ball, int, float]]:
        """The `count` zeros that are within about 2^-known, as clusters with more bits known."""
        # An error e parts a multiple zero by e^(1/count), so early steps take more care.
        early = count > 1 and known < self._guard + 4 * count + 4
        samples, radius = self._count + 1 + 2 * count * early, arb(2) ** -int(known)
        bits = max(known, 8 * count)
        points = midpoints(centre + unit_powers(samples, np.arange(samples)) * radius)
        values = [acb_mat(self._reduced(t, count, known, bits).tolist()).det() for t in points]
        coefficients = np.asarray(interpolant(midpoints(vector(values))))
        if not all(c.is_finite() for c in coefficients):
            raise TooCoarse("Newton's method for a zero does not converge")
        steps = vector(sorted(roots_of(coefficients), key=log2)[:count]) * radius
        if len(steps) < count:
            raise TooCoarse("Newton's method for a zero does not converge")
        mean = sum(steps) / count
        spread, moved = max(map(log2, steps - mean)), max(log2(mean), -known)
        parts = [steps]
        if spread > moved - 2:
            parts = list(_linked(steps, spread - math.log2(2 * count)))
        gained = -2 * max(spread, moved) - self._guard
        return [((centre + sum(part) / len(part)).mid(), len(part), gained) for part in parts]

    def _group(self, centre: Ball, count: int, known: float) -> list[ApproximateZero]:
        points = centre + unit_powers(count, np.arange(count)) * arb(2) ** -int(known)
        estimates = []
        for point in midpoints(points) if count > 1 else [centre]:
            matrix = (
                self._reduced(point, count, known, 8) if count > 1 else self._solved(point, known)
            )
            estimates.append(
                ApproximateZero(point, midpoints(product(self._functions, _orthogonal(matrix)[1])))
            )
        return estimates

    def circle(self, start: float, bits: float) -> Circle:
        """With zeros to within 2^-bits in t, from a centre that is known to `start` bits."""
        goal = bits + self._count * self.loss
        waiting = [(centre, count, max(own, start)) for centre, count, own in self._clusters]
        self._clusters = []
        with precision(int((self._count + 1) * goal) + 128):
            for _ in range(40 * self._count):
                if not waiting:
                    break
                centre, count, known = cluster = waiting.pop()
                if not abs(centre - self._circle.centre) < self._circle.radius:
                    break
                if known >= goal:
                    self._clusters.append(cluster)
                    continue
                # No more accuracy than the remaining steps need.
                needed = goal
                while needed > known and needed > self._guard + 8 + 4 * count:
                    needed = (needed + self._guard) / 2 + 3
                waiting += self._step(centre, count, min(math.floor(needed), known))
            if sum(count for _, count, _ in self._clusters) != self._count:
                raise TooCoarse("Newton's method for a zero does not converge")
            groups = [self._group(acb(centre), count, goal) for centre, count, _ in self._clusters]
        nodes, working = self._shape
        return self._circle._replace(groups=groups, nodes=nodes, bits=max(working, int(goal) + 64))
