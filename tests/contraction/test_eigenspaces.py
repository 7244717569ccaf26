"""Eigenfunctions, section 6, against true values."""

from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, arb
from matrix_models import SHAPES, Model, given_spectrum, proved_models
from numpy.linalg import inv, norm
from sharp_bounds import (
    ROUNDING,
    assert_equal,
    assert_sharp,
    exact,
    floats,
)

from lagrange_mp.kernel.base.balls import Disc
from lagrange_mp.kernel.claims.equilibrium import Equilibrium
from lagrange_mp.kernel.contraction.eigenspaces import Eigenspace, Solution
from lagrange_mp.kernel.contraction.spaces import polynomial
from lagrange_mp.kernel.contraction.spectrum import Cluster

pytestmark = pytest.mark.bounds


def near(ball, value):
    return acb(ball).overlaps(acb(value) + acb(arb(0, ROUNDING), arb(0, ROUNDING)) * abs(value))


def first_eigenspace(model):
    return Eigenspace(model.spectrum(), 0, model.solve)


@pytest.mark.parametrize("shape", SHAPES)
def test_eigenspaces_from_poor_data(shape):
    for model, space in proved_models(shape, first_eigenspace):
        block = model.blocks[0]
        basis, coordinates = model.basis(block), model.coordinates(block)
        for function, column in zip(space.basis, basis.T):
            assert function.error >= norm(column - floats(function.coefficients), 1)
        assert space.functional_norm >= norm(coordinates, axis=0).max()
        assert all(map(near, space.action.flat, (coordinates @ model.matrix @ basis).flat))
        for _ in range(3):
            function = model.rng.normal(size=len(model.matrix))
            values = space.functional(polynomial(exact(function)))
            assert all(map(near, values, coordinates @ function))


def test_eigenspaces_poisson_equation_from_poor_data():
    for model, space in proved_models((1,), first_eigenspace):
        gaps = model.values[0] - model.values[1:]
        reduced = model.vectors[:, 1:] / gaps @ inv(model.vectors)[1:]
        for _ in range(3):
            function = model.rng.normal(size=2)
            found = space.poisson(polynomial(exact(function)))
            misfit = found.coefficients - exact(reduced @ function)
            assert found.error >= sum(map(arb.abs_lower, map(abs, misfit)))


def test_eigenspaces_functional_of_nearly_parallel_eigenvectors():
    # The projection for both has norm 1, and the left eigenvector of the first is (1, 200, 0).
    matrix = [[1, 100, 0], [0, 0.5, 0], [0, 0, 0]]
    spectrum = given_spectrum(matrix, 0.001, (1, [1, 0, 0]), (0.5, [1, -0.005, 0]))
    assert_sharp(Eigenspace(spectrum, 0, None).functional_norm, 200, 20)


def test_eigenspaces_poisson_equation_with_no_attempt_at_a_solution():
    # The true solution for (0, 1) is (-100, 1).
    spectrum = given_spectrum([[1, 100], [0, 0]], 0.01, (1, [1, 0]))
    space = Eigenspace(spectrum, 0, lambda *_: Solution(exact([0, 0]), exact([0])))
    assert_sharp(space.poisson(polynomial(exact([0, 1]))).error, 101, 1.1)


def test_eigenspaces_formula():
    # (6.1) multiplies the error e, which is itself several times the true one.
    model = Model(1, (1, 1), noise=1e-5)
    space = first_eigenspace(model)
    spectrum, (own, other) = space.spectrum, space.spectrum.discs
    apart = abs(own.centre - other.centre)
    radius = (apart - other.radius + own.radius) / 2
    bound = max(1 / radius, 1 / (apart - radius))
    change = radius * bound**2 * spectrum.error / (1 - bound * spectrum.error)
    length = norm(abs(model.columns).sum(axis=0)) + spectrum.function_error
    assert_equal(space.distance, spectrum.function_error + length * change)
    lower_norm = norm(model.columns[:, 0]) / 2 - space.distance
    projection = spectrum.projection * length * (1 + change) / spectrum.lower_norm
    assert_equal(space.functional_norm, projection / lower_norm)


@pytest.mark.parametrize("position", [0, 1])
def test_eigenspaces_tilt_takes_the_resolvent_of_each_block(position):
    # A perturbation turns the eigenvector e_0 by about 10^4 times its size, through the block.
    # The two projections sum to I, so they move equally far.
    blocks = [np.array([[2.0]]), np.array([[1, 1e4], [0, 1]])]
    space, error = object.__new__(Eigenspace), 1e-12
    clusters = [Cluster(None, exact(block)) for block in blocks]
    discs = [Disc(cluster.centre, arb(0.01), len(cluster.action)) for cluster in clusters]
    space.spectrum = SimpleNamespace(clusters=clusters, cluster_discs=discs, error=arb(error))
    space.cluster, space.disc = clusters[position], discs[position]
    assert space._projection_change(position) >= norm(inv(2 * np.eye(2) - blocks[1]) @ [0, error])


def test_eigenspaces_poisson_formula():
    # The slack in the bound of the leftover hides the two terms that are added to it.
    model = Model(1, noise=1e-3)
    space, found = first_eigenspace(model), model.isolation
    solution = Solution(exact([3, -2]) / model.values[0], exact([5 / abs(model.columns).max()]))
    space._solver = lambda *_: solution
    function, own = polynomial(exact([1, 2])), polynomial(solution.function)
    leftover = space._split(function)[1] + space.disc.radius * 5 / model.values[0]
    leftover += solution.multiples[0] * space.distance
    reduced = (
        found.rest_radius
        * found.resolvent
        / (space.disc.centre - space.disc.radius - found.rest_radius)
    )
    along = abs(space.functional(own)[0]).upper() * space.distance
    assert_equal(space.poisson(function).error, reduced * leftover + along)


def test_averages_take_the_eigenvalue_with_its_error():
    def build(model):
        return Equilibrium(model.spectrum(), model)

    for model, state in proved_models((1,), build, count=10):
        assert near(state.eigenvalue, model.values[0])
