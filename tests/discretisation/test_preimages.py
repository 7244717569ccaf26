"""Krawczyk's test, against true values."""

import pytest
from flint import acb, arb
from sharp_bounds import (
    exact,
)

from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.discretisation import preimages
from lagrange_mp.kernel.formulas.expr import X

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize("centre", [1.4, 1.5, 1.45 + 0.03j])
def test_preimages_from_a_poor_guess(centre):
    target = acb(arb(2, 2**-10), arb(0, 2**-10))
    (root,) = preimages.enclose(X * X, balls.vector([acb(centre)]), balls.vector([target]))
    assert root.rad() < 0.1
    assert all(root.contains(acb(2 + sign * 2**-10).sqrt()) for sign in (1, -1))


def test_preimages_that_do_not_exist_are_not_enclosed():
    (root,) = preimages.enclose(X * X, exact([1]), exact([-1]))
    assert not root.is_finite()
