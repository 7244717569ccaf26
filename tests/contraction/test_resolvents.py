"""Resolvents of matrices, (4.1) and (4.2), against true values."""

import numpy as np
import pytest
from flint import arb
from sharp_bounds import (
    assert_equal,
    assert_sharp,
    exact,
    resolvent_norm,
)

from lagrange_mp.kernel.base.balls import to_matrix
from lagrange_mp.kernel.base.float_balls import FloatBalls
from lagrange_mp.kernel.contraction import resolvents

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize("a", [0.49, 0.9, 0.99, 1 - 2**-20])
def test_resolvents_of_a_number(a):
    bound = resolvents.power_series_bound(to_matrix(exact([[a]])), to_matrix(exact([[1000]])))
    assert_sharp(bound, 1000 / (1 - a), 1.1)


@pytest.mark.parametrize("coupling", [1, 1e6])
def test_resolvents_of_a_jordan_block(coupling):
    block = np.array([[1, coupling], [0, 1]]) / 64
    outside = resolvents.bound_outside(exact(block), arb(1) / 64, arb(1) / 256)
    assert_sharp(outside, resolvent_norm(block - np.eye(2) / 64, 1 / 256), 2)
    inside = resolvents.bound_inside(exact(block), arb(1) / 128)
    assert_sharp(inside, resolvent_norm(block, 1 / 128), 8)


def test_resolvents_are_infinite_if_an_eigenvalue_is_on_the_wrong_side():
    assert_sharp(resolvents.bound_outside(exact([[3]]), arb(1), arb(2.5)), 2, 1.001)
    assert not resolvents.bound_outside(exact([[3]]), arb(1), arb(2)).is_finite()
    assert not resolvents.bound_inside(exact([[3, 0], [0, 1]]), arb(1.01)).is_finite()


def test_resolvents_after_a_perturbation():
    # The eigenvalue at distance 1/4 comes 3/16 nearer.
    assert_sharp(resolvents.perturbed(arb(4), arb(3) / 16), 16, 1.001)
    assert not resolvents.perturbed(arb(4), arb(1) / 4).is_finite()


@pytest.mark.parametrize("a", [0.49, 0.9, 0.99j, -1 + 2**-12])
@pytest.mark.parametrize("share", [0, 0.01])
def test_the_resolvent_of_a_ball_in_floats(a, share):
    radius = share * (1 - abs(a))
    bound = resolvents.float_series_bound(FloatBalls(np.array([[a]]), np.array([[radius]])))
    assert_sharp(bound, 1 / (1 - abs(a) - radius), 1.1)


@pytest.mark.parametrize(("a", "radius"), [(1, 0), (0.9, 0.1), (0.9, 3), (0, 1), (0.3, 5)])
def test_a_ball_in_floats_that_reaches_the_circle(a, radius):
    balls = FloatBalls(np.array([[a]], float), np.array([[radius]], float))
    assert not resolvents.float_series_bound(balls).is_finite()


@pytest.mark.parametrize("seed", range(20))
def test_resolvents_in_floats_of_matrices_far_from_normal(seed):
    random = np.random.default_rng(seed)
    real, imaginary = random.normal(size=(2, 4, 4))
    matrix = np.triu(real + 1j * imaginary if seed % 2 else real, 1) * 3
    matrix += np.diag(random.uniform(-0.95, 0.95, 4))
    turn = np.linalg.qr(real + 1j * imaginary.T if seed % 2 else imaginary)[0]
    matrix = turn @ matrix @ turn.conj().T
    bound = resolvents.float_series_bound(FloatBalls.exact(matrix))
    assert_sharp(bound, resolvent_norm(matrix, 1), 60)


def test_rounding_errors_of_powers_formula(monkeypatch):
    """True rounding errors are too small to show, so each product is said to err by e."""
    a, e = 0.8, 0.01
    monkeypatch.setattr(resolvents, "point_product", lambda x, y: (x @ y, arb(e)))
    # The powers are a, a^2 and a^4.
    assert_equal(
        resolvents.float_series_bound(FloatBalls.exact([[a]])),
        (1 + a) * (1 + a**2) / (1 - a**4 - e - e * (1 + a**2)),
    )
    slacks = []
    monkeypatch.setattr(resolvents, "sum_above", lambda x, y, error: slacks.append(error) or x + y)
    resolvents.float_series_bound(FloatBalls.exact([[a]]))
    assert_equal(slacks[0], e)
    assert_equal(slacks[1], e * a + e)
