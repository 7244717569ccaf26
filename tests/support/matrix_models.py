"""Small matrices in the place of an operator, whose spectral data are known."""

from types import SimpleNamespace

import numpy as np
from flint import arb
from numpy.linalg import inv
from sharp_bounds import (
    exact,
    floats,
    interval_atlas,
    resolvent_norm,
)

from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.base.errors import TooCoarse
from lagrange_mp.kernel.base.sparse import Sparse
from lagrange_mp.kernel.contraction.atlas import Atlas
from lagrange_mp.kernel.contraction.eigenspaces import Solution
from lagrange_mp.kernel.contraction.isolation import Isolation, Split
from lagrange_mp.kernel.contraction.spectrum import Cluster, Spectrum


def listed(entries):
    return Sparse(len(entries), *np.indices(entries.shape).reshape(2, -1), entries.ravel())


class GivenMatrix(Atlas):
    """Any matrix in the place of the transfer operator's."""

    def __init__(self, matrix):
        plain, self.operator = interval_atlas("x/2")
        super().__init__(plain.dynamics, plain.charts, plain.reach)
        self.entries = exact(matrix)

    def collocation(self, operator):
        if operator != self.operator:
            return super().collocation(operator)
        return SimpleNamespace(
            matrix=lambda size: self.entries,
            sparse=lambda size, spare_bits: listed(self.entries),
            apply=lambda columns, size: balls.product(self.entries, balls.resized(columns, size)),
        )


class Model:
    """A matrix with its true resolvent bound, and data that are off by about `noise`.

    `shape` lists how many eigenvalues each cluster has. It also serves as `Evidence`.
    """

    bits = 128

    def __init__(self, seed, shape=(1,), noise=None):
        self.rng = rng = np.random.default_rng(seed)
        count, size = sum(shape), sum(shape) + 1
        self.noise = noise or 10 ** rng.uniform(-6, -3 if count > 1 else -2)
        leading = {(1,): [1], (2,): [1, 0.99], (1, 1): [1, rng.choice([0.99, -0.7])]}[shape]
        scale = 10.0 ** rng.choice([-3, 0, 3])
        self.values = scale * np.array([*leading, rng.choice([0, 0.001])])
        self.vectors = np.eye(size) + rng.normal(size=(size, size)) * rng.choice([0.01, 1])
        self.vectors[:count, count] *= rng.choice([1, 30])
        self.matrix = self.vectors * self.values @ inv(self.vectors)
        self.columns = self.vectors[:, :count] * 10.0 ** rng.choice([-3, 0, 3])
        self.columns += self.off(self.columns)
        action = np.diag(self.values[:count] + rng.choice([0, 1]) * self.off(self.values[:count]))
        self.blocks = np.split(np.arange(count), np.cumsum(shape)[:-1])
        self.clusters = [
            Cluster(exact(self.columns[:, block]), exact(action[np.ix_(block, block)]))
            for block in self.blocks
        ]
        self.atlas, rest_radius = GivenMatrix(self.matrix), scale * rng.choice([0.05, 0.5])
        split = Split(exact(self.columns), arb(rest_radius), size, 128, 128)
        bound = arb(1.001 * resolvent_norm(self.matrix, rest_radius, order=1))
        self.isolation = Isolation(self.atlas, self.atlas.operator, None, split, bound)

    def off(self, values):
        return self.noise * abs(values).max() * self.rng.normal(size=values.shape)

    def spectrum(self, *operators):
        return Spectrum(self.isolation, None, len(self.matrix), self.clusters)

    def projection(self, block):
        return self.vectors[:, block] @ inv(self.vectors)[block]

    def basis(self, block):
        return self.projection(block) @ self.columns[:, block]

    def coordinates(self, block):
        return np.linalg.pinv(self.basis(block)) @ self.projection(block)

    def normalising_points(self, found):
        return []

    def solve(self, cluster, function):
        """May have a large leftover, a large part along the eigenspace, both or neither."""
        size, columns = len(self.matrix), floats(cluster.functions).real
        system = np.hstack([float(cluster.centre) * np.eye(size) - self.matrix, columns])
        wanted = floats(balls.resized(function, size)).real
        along = self.rng.choice([0, 1000]) * abs(wanted).max() / abs(self.values[0])
        system = np.vstack([system, np.hstack([np.linalg.pinv(columns), 0 * columns.T @ columns])])
        answer = np.linalg.solve(system, [*wanted, *[along / abs(columns).max()] * len(columns.T)])
        answer[size:] *= self.rng.choice([1, 1.5])
        return Solution(exact(answer[:size]), exact(answer[size:]))


def proved_models(shape, build, count=40):
    found = []
    for seed in range(count):
        model = Model(seed, shape)
        try:
            found.append((model, build(model)))
        except TooCoarse:
            continue
    assert len(found) > count / 3
    return found


SHAPES = [(1,), (2,), (1, 1)]


def given_spectrum(matrix, rest_radius, *pairs):
    """From pairs of an approximate eigenvalue and eigenvector, with the true resolvent bound."""
    atlas, size = GivenMatrix(matrix), len(matrix)
    split = Split(exact(np.ones((size, len(pairs)))), arb(rest_radius), size, 128, 128)
    bound = arb(1.001 * resolvent_norm(np.array(matrix), rest_radius, order=1))
    clusters = [Cluster(exact(column)[:, None], exact([[value]])) for value, column in pairs]
    return Spectrum(Isolation(atlas, atlas.operator, None, split, bound), None, size, clusters)
