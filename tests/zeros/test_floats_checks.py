"""The models of tiles in hardware floats (docs/proofs.md, 14.7), against the same in Arb."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, acb_mat, arb

import lagrange_mp as lm
from lagrange_mp import guesses
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import each, precision, vector
from lagrange_mp.kernel.base.float_balls import FloatBalls
from lagrange_mp.kernel.contraction.atlas import plain_atlas
from lagrange_mp.kernel.parameters.moving import ComplexParameter, Point
from lagrange_mp.kernel.zeros.fixed_maps import has_fixed_maps, matrices_at
from lagrange_mp.kernel.zeros.stacks import combinations, determinant, row_norms

pytestmark = pytest.mark.bounds


def random_matrix(seed, *shape):
    random = np.random.default_rng(seed)
    return random.standard_normal(shape) + 1j * random.standard_normal(shape)


def in_arb(values):
    return each(acb, values.astype(object))


def holds(matrix):
    """Whether the determinant and the bound for the inverse are true, and the two themselves."""
    value, inverse = determinant(FloatBalls.exact(matrix))
    gap = np.eye(len(matrix)) - in_arb(matrix)
    with precision(300):
        true = acb_mat(gap.tolist()).det()
    least = np.linalg.norm(np.linalg.inv(gap.astype(complex)), 2) * (1 - 1e-9)
    return (not value.is_finite() or value.contains(true)) and inverse >= least, value, inverse


@pytest.mark.parametrize("size", [1, 2, 3, 4, 7, 20, 40])
def test_a_determinant_is_enclosed_tightly(size):
    for seed in range(4):
        true, value, inverse = holds(random_matrix(seed, size, size))
        assert true and value.rad() < 1e-7 * abs(value) and inverse < 1000


@pytest.mark.parametrize(
    "places, lower, upper",
    [
        # Each diagonal entry of the product is too small, or too large.
        (range(9), np.eye(9), 0.9 * np.eye(9)),
        (range(9), np.eye(9), 1.3 * np.eye(9)),
        ([0], [[1]], [[0.1]]),
        ([0], [[2]], [[0.5]]),
        ([0, 1], np.eye(2), [[1, 0.01], [0.01, 1]]),
        ([0, 1], [[1, 0], [1, 1]], [[2, -1], [-1, 1]] @ np.array([[1.0, 1], [0, 1]])),
        ([0, 1], [[1, 0], [1, 1]], [[1, 0], [-1, 1]]),
        ([0, 0], np.eye(2), np.eye(2)),
    ],
)
def test_poor_factors_give_no_false_determinant(monkeypatch, places, lower, upper):
    factors = tuple(map(np.array, (places, lower, upper)))
    monkeypatch.setattr(guesses, "inverse_factors", lambda matrix: factors)
    assert holds(np.zeros((len(places), len(places)), complex))[0]


def test_an_upper_factor_is_cut_to_a_triangle(monkeypatch):
    gap = np.array([[1, 0.5], [0.5, 1]])
    factors = np.arange(2), np.eye(2), np.linalg.inv(gap)
    monkeypatch.setattr(guesses, "inverse_factors", lambda matrix: factors)
    assert holds(np.eye(2) - gap + 0j)[0]


def test_a_singular_matrix_has_no_bound_for_its_inverse():
    value, inverse = determinant(FloatBalls.exact(np.eye(3, dtype=complex)))
    assert not inverse.is_finite() and not abs(value) > 0


def test_sums_and_norms_agree_with_arb():
    stack, factors = random_matrix(0, 3, 4, 5), in_arb(random_matrix(1, 2, 3))
    floats = FloatBalls.exact(stack)
    with precision(200):
        sums, norms = combinations(factors, in_arb(stack)), row_norms(in_arb(stack))
        assert all(map(acb.contains, combinations(factors, floats).to_arb().flat, sums.flat))
    assert all(b <= a < b * 1.001 for a, b in zip(row_norms(floats).flat, norms.flat))


def parameter_of(system):
    centre = Point(Fraction(1, 2), Fraction(3))
    return ComplexParameter(dynamics_of(system), "s", centre, Fraction(1, 8))


@pytest.mark.parametrize("order", [1, 2, 7])
@pytest.mark.parametrize(
    "system",
    [
        lambda: lm.schottky([3, 4, 5]),
        lambda: lm.branches(
            [("1/(x + 2)", "exp(s*x)"), ("x/3", "(x + 2)^-s"), ("x^2/4", "s"), ("x/5", "x")],
            parameters={"s": 1},
        ),
    ],
)
def test_the_matrices_hold_those_of_arb(system, order):
    system = lm.System(system().description, {"s": 1})
    parameter, atlas = parameter_of(system), plain_atlas(dynamics_of(system))
    size, steps = order * atlas.basis.width, vector([acb(0.0625), acb(-0.03125, 0.0625)])
    with precision(200):
        found = matrices_at(parameter, steps, atlas, size)
        for step, matrix in zip(steps, found.to_arb()):
            true = atlas.new_collocation(parameter.operator_at(Point.of(step).expr)).matrix(size)
            assert all(a.contains(acb(b)) for a, b in zip(matrix.flat, true.flat))
    assert arb(found.rad.max()) < 1e-12 * abs(found.mid).max()


@pytest.mark.parametrize(
    "system",
    [
        lambda: lm.branches([("s*x/16", "1")], parameters={"s": 1}),
        lambda: lm.branches([lm.Branch("x/4", "s/2^k", "k = 1..inf")], parameters={"s": 1}),
        lambda: lm.interval_map("2*x + x*(1-x)/2", weight="s", parameters={"s": 1}),
    ],
)
def test_only_explicit_maps_without_the_parameter_are_fixed(system):
    assert not has_fixed_maps(parameter_of(system()))
