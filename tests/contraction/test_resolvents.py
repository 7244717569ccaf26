"""Resolvents of matrices, (4.1) and (4.2), against true values."""

import numpy as np
import pytest
from flint import arb
from sharp_bounds import (
    assert_sharp,
    exact,
    resolvent_norm,
)

from lagrange_mp.kernel.base.balls import to_matrix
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
