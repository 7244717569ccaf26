"""Groups of close eigenvalues: found in the matrix, and told apart once digits allow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb
from numpy.random import default_rng

from ...guesses.bases import orthonormal
from ...kernel.base.balls import (
    Array,
    Ball,
    adjoint,
    all_real,
    euclidean_norm,
    identity,
    log2,
    midpoints,
    product,
    real_parts,
    resized,
    to_matrix,
)
from ...kernel.contraction.eigenspaces import Solution
from ...kernel.contraction.spectrum import Cluster
from ..numerics.dense import Dense, approximate_solve, from_floats

_CLOSE = 2.0**-9


def _mean(group: Sequence[acb]) -> acb:
    return (sum(group, acb(0)) / len(group)).mid()


def _spread(group: Sequence[acb]) -> float:
    return max(log2((value - _mean(group)).mid()) for value in group)


def grouped(values: Sequence[acb], closeness: float) -> list[list[acb]]:
    """Groups far apart for their own width; `closeness` is log2 of a relative distance."""
    groups: list[list[acb]] = []
    for value in values:
        group = [value]
        while True:
            centre, width = _mean(group), _spread(group)
            for other in groups:
                limit = max(log2(centre) + closeness, max(width, _spread(other)) + 2.5)
                if log2((centre - _mean(other)).mid()) <= limit:
                    groups = [kept for kept in groups if kept is not other]
                    group = other + group
                    break
            else:
                break
        groups.append(group)
    return groups


def _centre(group: Sequence[acb], real: bool, closeness: float) -> Ball:
    """Real, if the matrix is and the group is its own mirror image."""
    centre = _mean(group)
    mirrored = log2(centre.imag) <= max(log2(centre) + closeness - 2, _spread(group))
    return centre.real if real and mirrored else centre


def first_clusters(dense: Dense, values: Sequence[acb], count: int) -> list[Cluster]:
    """Rough invariant subspaces for the `count` leading values, by inverse iteration."""
    clusters, closeness = [], float(np.log2(_CLOSE))
    random = default_rng(0)
    for group in grouped(values[:count], closeness):
        centre, size = _centre(group, dense.real, closeness), len(group)
        distances = sorted(log2((value - centre).mid()) for value in values)
        gap = min([*distances[size : size + 1], log2(centre)])
        solve = dense.amplifier(centre, gap, size == 1)
        span = from_floats(random.standard_normal((dense.size, size)))
        for _ in range(14 if size > 1 else 4):
            span = orthonormal(solve(span))
        action = midpoints(product(adjoint(span), dense.times(span)))
        clusters.append(Cluster(midpoints(span / dense.weights[:, None]), action))
    return clusters


class Parts(NamedTuple):
    """Clusters whose functions, side by side, are those of their parent times `change`."""

    clusters: list[Cluster]
    change: Array

    def solution_for(self, cluster: Cluster, whole: Solution) -> Solution:
        """A solution for the parent, as one for this part."""
        multiples = approximate_solve(self.change, whole.multiples[:, None])
        function, own, first = whole.function, whole.multiples, 0
        for part in self.clusters:
            share = multiples[first : first + len(part.action)]
            first += len(part.action)
            if part is cluster:
                own = share[:, 0]
            else:
                shifted = identity(len(part.action)) * cluster.centre - part.action
                along = product(part.functions, approximate_solve(shifted, share))[:, 0]
                function = function + resized(along, len(function))
        return Solution(midpoints(function), own)


def _range(matrix: Array, rank: int) -> Array:
    """An orthonormal basis of the columns, largest first."""
    chosen = []
    for _ in range(rank):
        pivot = max(matrix.T, key=lambda column: log2(euclidean_norm(column)))
        chosen.append(unit := orthonormal(pivot[:, None]))
        matrix = midpoints(matrix - product(unit, product(adjoint(unit), matrix)))
    return np.hstack(chosen)


def resolved(cluster: Cluster, accuracy: float, resolution: float) -> Parts:
    """Split a cluster whose relative error is 2^accuracy, down to relative gaps of 2^resolution."""
    size = len(cluster.action)
    whole = Parts([cluster], identity(size))
    if size == 1:
        return whole
    shifted = midpoints(cluster.action - identity(size) * cluster.centre)
    offsets = acb_mat(to_matrix(shifted)).eig(algorithm="approx")
    # An error e moves the eigenvalues of a Jordan block by as much as e^(1/size).
    closeness = max(resolution, accuracy / size + 4)
    groups = grouped([(offset + cluster.centre).mid() for offset in offsets], closeness)
    if len(groups) == 1:
        return whole
    spans, parts = [], []
    for group in groups:
        projector = identity(size)
        for value in (value for other in groups if other is not group for value in other):
            projector = midpoints(product(projector, cluster.action - identity(size) * value))
        if isinstance(_centre(group, all_real(cluster.action), closeness), arb):
            projector = real_parts(projector)
        spans.append(span := _range(projector, len(group)))
        action = product(adjoint(span), product(cluster.action, span))
        parts.append(Cluster(midpoints(product(cluster.functions, span)), midpoints(action)))
    return Parts(parts, np.hstack(spans))
