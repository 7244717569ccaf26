"""The bound S of a domain pair, section 2, against true values."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from sharp_bounds import (
    CIRCLE,
    assert_sharp,
    domain_pair,
    formula,
    interval_atlas,
)

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.contraction.atlas import Atlas
from lagrange_mp.kernel.discretisation import domains as regions
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.expr import X, number
from lagrange_mp.kernel.operators.circle import CirclePreimages
from lagrange_mp.kernel.operators.multiplication import multiplier
from lagrange_mp.kernel.operators.term import WHOLE, Operator

pytestmark = pytest.mark.bounds


def circle_operator(map_, weight, degree):
    return Operator((CirclePreimages(map_, weight, degree),))


def circle_bound(operator, radii):
    atlas = Atlas(dynamics_of(lm.circle_map("z^2")), [Chart(None)], Fraction(4))
    return atlas.bound(operator, radii)


@pytest.mark.parametrize(
    ("branches", "truth"),
    [
        ([("x/4", "exp(2*x)"), ("-x/4", "3*exp(2*x)")], 4 * math.exp(2 * 17 / 8)),
        # Largest on the lower half, which a real formula could skip.
        ([("x/4", "exp(2*i*x)")], math.exp(2 * 15 / 8)),
        ([("x/(4*k)", "(3 + x)/k^1.01", "k = 1..inf")], 41 / 8 * float(arb("1.01").zeta())),
    ],
)
def test_rings_bound_of_branches_is_the_image_of_one(branches, truth):
    atlas, operator = interval_atlas(*branches)
    assert_sharp(atlas.bound(operator, domain_pair(2, 4)), truth, 3)


def test_rings_bound_of_inverse_branches():
    dynamics = dynamics_of(lm.interval_map("3*x", interval=(0, 1)))
    atlas = Atlas(dynamics, [Chart(dynamics.interval)], Fraction(4))
    assert_sharp(atlas.bound(dynamics.geometric(number(-2)), domain_pair(3, 4)), 27, 1.001)
    with pytest.raises(lm.NotProved):
        atlas.bound(dynamics.transfer, domain_pair(2.2, 4))


@pytest.mark.parametrize(
    "branch", [("x/2", "1"), ("x/4", "1/(x - 3/2)")], ids=["image too large", "pole inside"]
)
def test_rings_that_are_false_are_refused(branch):
    atlas, operator = interval_atlas(branch)
    # The image of the outer ellipse under x/2 reaches 15i/16, and the inner one 0.9.
    with pytest.raises(lm.NotProved):
        atlas.bound(operator, domain_pair(2.25, 4))


@pytest.mark.parametrize("text", ["x^5", "x^-5"])
def test_rings_bound_of_a_multiplier_takes_both_circles(text):
    assert_sharp(circle_bound(multiplier({WHOLE: formula(text)}, ""), domain_pair(1.5, 2)), 32, 6)


@pytest.mark.parametrize("weight", ["1000*x^7", "1000*x^-5"])
def test_rings_bound_of_a_circle_map_takes_both_circles(weight):
    # L takes 1 to 1000 y^3 or 1000 y^-3.
    bound = circle_bound(circle_operator(X * X, formula(weight), 2), domain_pair(2, 3.5))
    assert_sharp(bound, 1000 * 3.5**3, 30)


@pytest.mark.parametrize("degree", [8, -8])
def test_rings_bound_of_a_circle_map_on_a_thin_ring(degree):
    # L takes 1/y to a function of modulus 1000/|y|.
    operator = circle_operator(X**degree, formula("1000"), degree)
    assert_sharp(circle_bound(operator, domain_pair(1.001, 1.005)), 1000, 4)


# On |p| = 2 the modulus of the map is least, 3.31612, far from the midpoint of any first arc.
@pytest.mark.parametrize("outer", [3, 3.316])
def test_rings_circle_formula(outer):
    # The contour integral is bounded by moduli, which loses more than any one factor gains.
    def mean(radius, limit):
        p = radius * CIRCLE
        return np.mean(abs(p * 5 * p) / abs(abs(p * p * np.exp((p - 1 / p) / 8)) - limit))

    operator = circle_operator(formula("x^2*exp((x - 1/x)/8)"), formula("5*x"), 2)
    truth = mean(2, outer) + mean(1 / 2, 1 / outer)
    assert_sharp(circle_bound(operator, domain_pair(2, outer)), truth, 2)


def test_holomorphy_passes_to_smaller_domains_only():
    # The pole lies between the ellipses of radii 3 and 4.
    exprs, known = [formula("1/(x - 19/10)")], {}
    for radius in (3, 2):
        regions.Region(CHEBYSHEV, Fraction(radius), exprs).prove_holomorphic(known=known)
    for _ in range(2):
        with pytest.raises(Uncovered):
            regions.Region(CHEBYSHEV, Fraction(4), exprs).prove_holomorphic(known=known)
