"""Isolation, (4.3) to (4.5), against true values."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from matrix_models import GivenMatrix, listed
from numpy.linalg import norm
from sharp_bounds import (
    assert_equal,
    assert_sharp,
    domain_pair,
    exact,
    floats,
    interval_atlas,
    resolvent_norm,
)

import lagrange_mp as lm
from lagrange_mp.kernel.contraction import isolation
from lagrange_mp.kernel.contraction.isolation import Split
from lagrange_mp.kernel.discretisation import interpolation_bounds as bounds

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize(
    ("matrix", "length"),
    [
        ([[1.01, 0], [0, 0]], 1000),
        ([[9, 0], [0, 0.99]], 1),
        ([[2, 100], [0, 0.9]], 1000),
        ([[2, 10], [0.008, -0.9]], 1),
        ([[2, 10], [-0.008, 0.9]], 1),
    ],
    ids=["leading", "remainder", "coupling", "harmless defect", "defect"],
)
@pytest.mark.parametrize("in_floats", [False, True])
def test_isolation_resolvent_of_a_matrix(matrix, length, in_floats):
    matrix, span = np.array(matrix) / 64, exact([[length], [0]])
    bound = isolation.matrix_resolvent(listed(exact(matrix)), span, arb(1) / 64, in_floats)
    assert float(bound) >= resolvent_norm(matrix, 1 / 64)
    assert matrix[1, 0] or float(bound) < 3 * resolvent_norm(matrix, 1 / 64)


def isolated_matrix(matrix, span, rest_radius):
    atlas = GivenMatrix(matrix)
    split = Split(exact(span), arb(rest_radius), len(matrix), 128, 128)
    return isolation.isolate(atlas, atlas.operator, None, split)


@pytest.mark.parametrize(
    "matrix", [[[3, 0], [0, 100]], [[3, 100], [0.1, 0]], [[3, 0.1], [-100, 0]]]
)
def test_isolation_counts_the_entries_outside_the_block(matrix):
    with pytest.raises(lm.NotProved):
        isolated_matrix(np.array(matrix), [[1]], 1)


@pytest.mark.parametrize(
    ("beside", "below", "corner"),
    [(100, 0, 0), (0, 100, 0), (0, 0, 0.99), (30, 0, 0.9), (30, -0.03, 0), (0.03, -30, 0)],
)
def test_the_border_of_a_block(beside, below, corner):
    matrix = np.array([[2, beside], [below, corner]])
    bound = isolation.bordered(arb(1), arb(1), *exact(np.abs([beside, below, corner])))
    assert_sharp(bound, resolvent_norm(matrix, 1), 1.2)


def test_border_formula():
    bound = isolation.bordered(*exact([8, 2, 0.5, 0.25, 0.125]))
    assert_equal(bound, 8 + (1 + 4) * (1 + 2) / (2 - 0.125 - 1))


def test_isolation_of_a_matrix_is_in_the_sum_norm():
    # The resolvent takes the first basis vector to one with all entries about equal.
    matrix = np.zeros((25, 25))
    matrix[:, 0] = 1 + 2**-10
    found = isolated_matrix(matrix, np.ones((25, 1)), 1)
    assert_sharp(found.resolvent, resolvent_norm(matrix, 1, order=1), 4)


def test_isolation_padding_formula(monkeypatch):
    # The bound for the block is never below 1/cut, as its remainder N has a kernel.
    monkeypatch.setattr(isolation, "matrix_resolvent", lambda *_: arb(0))
    assert_equal(isolated_matrix(np.diag([3.0, 0]), [[1]], 0.5).resolvent, 2 * 2**0.5)


@pytest.mark.parametrize("weight", [1, 10**12])
def test_isolation_refuses_a_matrix_that_misses_an_eigenvalue(weight):
    # The eigenvalues are weight/2^k, of which the matrix of size 1 has the first alone.
    atlas, operator = interval_atlas(("x/2", weight))
    with pytest.raises(lm.NotProved):
        split = Split(exact([[1]]), arb(0.4 * weight), 1, 128, 128)
        isolation.isolate(atlas, operator, domain_pair(21, 40), split)


@pytest.mark.parametrize("weight", [Fraction(1, 2**20), 2**20])
def test_isolation_resolvent_next_to_an_eigenvalue(weight):
    # Constants have the eigenvalue `weight`, on every domain.
    atlas, operator = interval_atlas(("x/8", weight))
    split = Split(exact(np.eye(8)[:, :1]), arb(0.99 * weight), 8, 128, 128)
    found = isolation.isolate(atlas, operator, domain_pair(6, 40), split)
    assert_sharp(found.resolvent, 100 / weight, 5)
    assert_sharp(isolation.descend(found, domain_pair(2, 6)).resolvent, 100 / weight, 5)


def test_isolation_of_an_operator_formula():
    # (4.4) passes through two changes of norm, which lose more than its smaller terms add.
    atlas, operator = interval_atlas(("x/8", "5"))
    size, rest_radius, r, big = 4, 2.5, 6, 40
    split = Split(exact([[1], [0], [0]]), arb(rest_radius), size, 128, 128)
    found = isolation.isolate(atlas, operator, domain_pair(r, big), split)
    degrees = np.arange(size)
    weights = (r * big) ** (degrees / 2)
    matrix = floats(atlas.collocation(operator).matrix(size)).real * weights[:, None] / weights
    block = listed(exact(matrix[:3, :3]))
    of_block = float(isolation.matrix_resolvent(block, split.span, split.rest_radius, False))
    of_matrix = of_block / (1 - of_block * norm(matrix[:, 3]))
    rows = [float(bounds.coefficient_bound(arb(big), size, j)) for j in range(size)]
    start = (1 + norm(r**degrees / weights) * 5 * norm(rows * weights) * of_matrix) / rest_radius
    truncation = 5 * float(bounds.interpolation_error(arb(r), arb(big), size))
    assert_equal(found.resolvent, start / (1 - start * truncation))

    lower = isolation.descend(found, domain_pair(2, 6))
    assert_equal(lower.resolvent, (1 + 5 * found.resolvent) / rest_radius)
    with pytest.raises(lm.NotProved):
        isolation.descend(found, domain_pair(2, 5))
