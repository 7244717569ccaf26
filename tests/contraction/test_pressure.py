"""Dimension, 8.1, against true values."""

import math
from fractions import Fraction

import pytest
from flint import arb
from sharp_bounds import (
    assert_equal,
    assert_sharp,
    domain_pair,
    exact,
    interval_atlas,
)

from lagrange_mp.kernel.contraction import pressure

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize("slope", [0.75, 2**-60])
def test_pressure_minimum_is_over_the_real_points_of_the_ellipse(slope):
    truth = 1 - arb(slope) * 1.25
    assert truth * 0.9 < pressure.positive_minimum(Fraction(2), exact([1, slope])) <= truth


def pressure_ball(exponent, height):
    """For two branches of slope 4/5, on a domain pair that they nearly fill."""
    atlas, _ = interval_atlas("4*x/5 + 1/100", "4*x/5 - 1/100")
    domain_pairs = domain_pair(33, 40), domain_pair(33, 40), domain_pair(330, 400)
    function = exact([height] + [0] * 11)
    return pressure.pressure_zero(pressure.PressureData(atlas, *domain_pairs, exponent, function))


@pytest.mark.parametrize("height", [1e-3, 1e3])
@pytest.mark.parametrize("exponent", ["3.1", "3.11", "2.5", "4"])
def test_pressure_zero_from_a_poor_exponent(exponent, height):
    truth = math.log(2) / math.log(5 / 4)
    zero = pressure_ball(Fraction(exponent), height)
    assert_sharp(zero.rad(), abs(float(exponent) - truth), 3.2)


def test_pressure_formula():
    # For affine branches (8.1) is half the true rate, which hides the difference from a line.
    inner, outer = 33 + 1 / 33, 40 + 1 / 40
    rate = math.log(1 + (outer - inner) / (2 * inner))
    assert_equal(pressure.least_expansion(domain_pair(33, 40)), rate)
    assert_equal(pressure_ball(Fraction(4), 1).rad(), -math.log(2 * 0.8**4) / rate)
