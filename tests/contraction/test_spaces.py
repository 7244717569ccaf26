"""Images, (3.4), against true values."""

from fractions import Fraction

import pytest
from flint import arb
from numpy.polynomial import chebyshev
from sharp_bounds import (
    assert_sharp,
    domain_pair,
    ellipse,
    exact,
    floats,
    formula,
    interval_atlas,
)

import lagrange_mp as lm
from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.contraction.spaces import Function, HardySpace, MatrixSpace, polynomial
from lagrange_mp.kernel.operators.multiplication import multiplier
from lagrange_mp.kernel.operators.term import WHOLE

pytestmark = pytest.mark.bounds


def distance(function, truth, radius):
    points = ellipse(radius)
    return abs(chebyshev.chebval(points, floats(function.coefficients)) - truth(points)).max()


def test_spaces_errors_add_and_scale():
    space = HardySpace(interval_atlas("x/2")[0], Fraction(2), domain_pair(3, 4), 4)
    first, second = Function(exact([1]), arb(2)), Function(exact([-4]), arb(8))
    assert_sharp(space.norm(first.minus(second).times(arb(-3))), 45, 1.001)


@pytest.mark.parametrize("local", [False, True])
@pytest.mark.parametrize("error", [0, 1e-30])
def test_spaces_truncation(local, error):
    # The image is a polynomial of the first degree that the nodes miss.
    atlas, operator = interval_atlas(("x/2", "1000*x"))
    operator, slope = (multiplier({WHOLE: formula("1000*x")}, ""), 1) if local else (operator, 0.5)
    space, series = HardySpace(atlas, Fraction(2), domain_pair(21, 40), 6), [0] * 5 + [1000]
    image = space.apply(operator, Function(exact(series), arb(error)))
    truth = distance(image, lambda y: 1000 * y * chebyshev.chebval(slope * y, series), 2)
    assert_sharp(image.error, truth, 6)


@pytest.mark.parametrize("local", [False, True])
def test_spaces_carry_the_error_of_the_argument(local):
    atlas, operator = interval_atlas(("x/2", "1000"))
    operator = multiplier({WHOLE: formula("1000")}, "") if local else operator
    space = HardySpace(atlas, Fraction(2), domain_pair(21, 40), 6)
    assert_sharp(space.apply(operator, Function(exact([0]), arb(3))).error, 3000, 1.001)


def test_spaces_carry_no_error_through_a_larger_domain():
    # The branch keeps the wide domain pair, but takes the space's own ellipse out of itself.
    atlas, operator = interval_atlas(("x/2 + 2", "1"))
    space = HardySpace(atlas, Fraction(2), domain_pair(30, 40), 6)
    with pytest.raises(lm.NotProved):
        space.apply(operator, Function(exact([0]), arb(3)))


def test_spaces_of_matrices():
    atlas, operator = interval_atlas(("x/2", "1000*(2 + x)"))
    space = MatrixSpace(atlas, 3)
    assert_sharp(space.apply(operator, Function(exact([0]), arb(1))).error, 3000, 1.2)
    assert not space.apply(operator, polynomial(exact([0, 0, 0, 1]))).error.is_finite()


def test_spaces_apply_keeps_the_radii_of_coefficients():
    atlas, operator = interval_atlas(("x/2", "1"))
    space = HardySpace(atlas, Fraction(2), domain_pair(3, 4), 40)
    image = space.apply(operator, polynomial(balls.vector([arb(0, 1)])))
    assert_sharp(space.norm(image), 1, 1.001)
