"""Tails, (3.5), against true values."""

import math

import numpy as np
import pytest
from flint import acb, arb
from numpy.polynomial import chebyshev
from sharp_bounds import (
    assert_equal,
    assert_sharp,
    disc_automorphism,
    exact,
    formula,
    interval_atlas,
)

from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.families import quadrature, tail
from lagrange_mp.kernel.families.factors import Factors

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize(
    ("nodes", "weights", "count", "function", "slack"),
    [
        ([0], [0.1], 40, lambda t: t**0, 6),
        ([0], [math.pi**2 / 6 - 1], 40, lambda t: t, 7),
        ([0], [0], 0, lambda t: t**0, 10),
        ([0.5, 0], [1e4, -1e4], 1, lambda t: disc_automorphism(t, -0.6), 7),
    ],
    ids=["mass", "first moment", "rest of the sum", "rest of the rule"],
)
def test_quadrature_error_of_a_poor_rule(nodes, weights, count, function, slack):
    # Each function is at most 1 on the unit disc.
    radius, indices = 0.5625, np.arange(2.0, 1e5)
    moments = balls.vector(arb(2 + power).zeta(2) for power in range(count))
    error = quadrature.rule_error(
        exact(nodes), exact(weights), moments, arb(2).zeta(2), 2, arb(radius)
    )
    total = np.sum(function(1 / indices / radius) / indices**2)
    truth = abs(total - np.dot(weights, function(np.array(nodes) / radius)))
    assert_sharp(error, truth - 1e-4, slack)


def test_quadrature_error_grows_on_a_small_disc():
    # The rule has the right mass, and misses all of F(u) = 8u.
    moments = balls.vector(arb(2 + power).zeta(100) for power in range(20))
    error = quadrature.rule_error(exact([0]), moments[:1], moments, moments[0], 100, arb(1) / 8)
    assert_sharp(error, 8 * float(moments[1]), 1.1)


def test_a_guessed_rule_has_a_weight_for_each_node():
    moments = balls.vector([arb(2).zeta(10)])
    with pytest.raises(ValueError, match="zip"):
        quadrature.rule_error(exact([0, 0.1]), moments, moments, moments[0], 10, arb(1))


def test_quadrature_mass_of_an_oscillating_sum_formula():
    # The moments cancel, and the moduli of the terms do not; the rule's own rest hides the gap.
    rule = quadrature.gauss_rule(Factors(formula("2 + 30*i"), 0), 10, arb(0.2), 4)
    count = 6 + int(4 / balls.log2(10 * arb(0.2)))
    moments = balls.vector(acb(2 + power, 30).zeta(10) for power in range(count))
    expected = quadrature.rule_error(
        rule.nodes, rule.weights, moments, arb(2).zeta(10), 10, arb(0.2)
    )
    assert_equal(rule.error, expected)


@pytest.fixture
def crude_tail(monkeypatch):
    """L f = sum of 10^6 f(1/k)/k^2, by a rule that puts all of the tail at u = 0."""

    def rule(factors, start, disc, bits):
        moments = balls.vector(arb(2 + power).zeta(start) for power in range(40))
        nodes, weights = exact([0]), moments[:1]
        error = quadrature.rule_error(nodes, weights, moments, moments[0], start, disc)
        return quadrature.Rule(nodes, weights, error)

    real_rule = tail.tail_rule
    monkeypatch.setattr(tail, "gauss_rule", rule)
    monkeypatch.setattr(tail, "tail_rule", lambda term, disc, _: real_rule(term, disc, 0))
    atlas, operator = interval_atlas(("1/k + x/(10^40*k)", "10^6/k^2", "k = 2..inf"))
    return atlas.collocation(operator)


def tail_image(degree):
    powers = chebyshev.cheb2poly([0] * degree + [1])
    return 10**6 * sum(int(c) * arb(2 + power).zeta(2) for power, c in enumerate(powers))


@pytest.mark.parametrize("table", [False, True])
def test_collocation_of_a_tail_on_polynomials(crude_tail, table):
    if table:
        crude_tail.prepare(2)
    value = crude_tail.apply(exact([[0], [1000]]), 2)[0, 0]
    assert_sharp(value.rad(), float(abs(value.mid() - 1000 * tail_image(1))), 20)


def test_collocation_matrix_of_a_tail(crude_tail):
    for degree, value in enumerate(crude_tail.matrix(8)[0]):
        assert value.overlaps(tail_image(degree))
