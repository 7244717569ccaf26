"""Norms of balls, against true values."""

import pytest
from flint import acb, arb
from sharp_bounds import (
    assert_sharp,
)

from lagrange_mp.kernel.base import balls

pytestmark = pytest.mark.bounds


def test_balls_bounds_cover_the_whole_ball():
    wide = arb(1, 0.5)
    assert_sharp(balls.magnitude(wide), 1.5, 1.001)
    assert_sharp(balls.euclidean_norm([wide, acb(0, wide)]), 1.5 * 2**0.5, 1.001)
    assert balls.widened(arb(1), arb(2)).contains(3)
    assert balls.widened(acb(1), arb(2)).contains(acb(1, 2))
