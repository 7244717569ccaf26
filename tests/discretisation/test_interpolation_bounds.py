"""Norms of polynomials, and (3.2) and (3.3), against true values."""

import numpy as np
import pytest
from flint import acb, arb
from numpy.polynomial import chebyshev
from sharp_bounds import (
    CIRCLE,
    assert_equal,
    assert_sharp,
    disc_automorphism,
    ellipse,
)

from lagrange_mp.api.matrices import interpolation_norm
from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.discretisation import interpolation_bounds as bounds
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.fourier import FOURIER

pytestmark = pytest.mark.bounds


def test_bases_norm_is_attained_by_positive_coefficients():
    series = balls.vector([arb(0), arb(0), arb(1, 0.5)])
    assert_sharp(FOURIER.norm(series, arb(3)), 1.5 * 3, 1.001)
    assert_sharp(CHEBYSHEV.norm(series, arb(3)), 1.5 * (9 + 1 / 9) / 2, 2)


def test_bases_inside_takes_the_whole_ball():
    # The semi-axes are 1.25 and 0.75.
    points = [acb(1.24), acb(0, 0.74), acb(arb(1.2, 0.06)), acb(0, arb(0.7, 0.06)), acb(1, 0.5)]
    assert CHEBYSHEV.inside(balls.vector(points), arb(2)) == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("inner", "outer", "a", "slack"), [(1, 30, 0, 1.1), (2, 30, 0, 1.2), (2.7, 3, 0.6, 8)]
)
def test_bounds_interpolation_error(inner, outer, a, slack):
    order = 6

    def function(w):
        # Of modulus 1 on the outer ellipse, with all that it can have in degrees from `order` on.
        return (w / outer) ** (order - 1) * disc_automorphism(w / outer, a)

    def symmetric(w):
        return function(w) + function(1 / w)

    fit = chebyshev.chebinterpolate(lambda y: symmetric(np.exp(1j * np.arccos(y))).real, order - 1)
    error = abs(symmetric(inner * CIRCLE) - chebyshev.chebval(ellipse(inner), fit)).max()
    truth = error / abs(symmetric(outer * CIRCLE)).max()
    assert_sharp(bounds.interpolation_error(arb(inner), arb(outer), order), truth, slack)


@pytest.mark.parametrize(("outer", "order", "a", "slack"), [(5, 4, 0, 1.1), (1.2, 24, 0.7, 1.7)])
def test_bounds_coefficient(outer, order, a, slack):
    degree = order - 1

    def function(w):
        # The term of degree order + 1 is aliased to order - 1, with its sign changed.
        return (w / outer) ** degree * (disc_automorphism(-((w / outer) ** 2), a) if a else 1)

    def symmetric(w):
        return function(w) + function(1 / w)

    fit = chebyshev.chebinterpolate(lambda y: symmetric(np.exp(1j * np.arccos(y))).real, degree)
    truth = abs(fit[degree]) / abs(symmetric(outer * CIRCLE)).max()
    assert_sharp(bounds.coefficient_bound(arb(outer), order, degree), truth, slack)


def test_bounds_formula():
    # The geometric sums differ from 1 only for R^n near 1, where the other factors are far too big.
    r, big, n = 1.125, 1.25, 3
    c = (big - 1 / big) / (big + 1 / big - r - 1 / r) / (big**n - big**-n)
    assert_equal(bounds.interpolation_error(arb(r), arb(big), n), c * (r**n + r**-n))
    both = r**n + r**-n + big**n + big**-n
    assert_equal(interpolation_norm(arb(r), arb(big), n), c * both)
    aliases = sum(big ** -abs(2 + 2 * n * k) for k in range(-99, 100))
    assert_equal(bounds.coefficient_bound(arb(big), n, 2), 2 * aliases)


@pytest.mark.parametrize("basis", [CHEBYSHEV, FOURIER])
def test_the_fast_transform_keeps_each_column_real_and_sharp(basis):
    column = balls.vector(arb(j + 2).sqrt() for j in range(12))
    scales = [1, 3, arb(10) ** 60, 2, acb(1, 2), 5, 0]
    values = np.column_stack([np.roll(column, j) * scale for j, scale in enumerate(scales)])
    found = basis.transform(values)
    for own, plain, scale in zip(found.T, balls.product(basis.analysis(12), values).T, scales):
        assert all(acb(a).overlaps(acb(b)) for a, b in zip(own, plain))
        assert all(abs(a - a.mid()) <= abs(scale) * 2.0**-110 for a in own)
        assert balls.all_real(own) == (basis is CHEBYSHEV and not isinstance(scale, acb))
