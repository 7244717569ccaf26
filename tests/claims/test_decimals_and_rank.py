"""Decimals and rank, 5.3, against true values."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import acb, arb

import lagrange_mp as lm
from lagrange_mp.api.enclosures import Enclosure
from lagrange_mp.kernel.base.balls import Disc
from lagrange_mp.kernel.claims import eigenvalues

pytestmark = pytest.mark.bounds


@pytest.mark.parametrize("digits", [1, 30])
@pytest.mark.parametrize("errors", [(0, 0, 0), (1e-6, 0, 0), (0, 1e-6, 0), (0, 0, 1e-6)])
def test_enclosures_hold_the_ball_that_they_write(errors, digits):
    radius, across, up = errors
    for step in range(1, 20):
        centre = acb(arb(step).sqrt().mid(), arb(step + 1).log().mid())
        written = Enclosure.around(centre + acb(arb(0, across), arb(0, up)), arb(radius), digits)
        for sign in (1, -1):
            assert written.holds(centre + sign * acb(across, up), arb(radius))


def listing(rest_radius, *discs):
    discs = [Disc(arb(centre), arb(radius), 1) for centre, radius in discs]
    return SimpleNamespace(discs=discs, rest_radius=arb(rest_radius))


def test_ranking_rest_covers_the_circle_and_the_other_discs():
    assert Fraction(eigenvalues.rank(listing(0.5, (9, 0)), 1, 5).rest) >= 0.5
    assert Fraction(eigenvalues.rank(listing(0.5, (9, 0), (1, 2**-10)), 1, 5).rest) >= 1 + 2**-10


@pytest.mark.parametrize(
    ("other", "radius", "rest"),
    [((5, 0), "2", "0.5"), ((5, 1.5), "0.6", "0.5"), ((-9, 0), "1", "2.5")],
    ids=["written radius", "other radius", "modulus"],
)
def test_ranking_refuses_a_written_disc_that_says_too_much(other, radius, rest):
    with pytest.raises(lm.NotProved):
        eigenvalues.check_listing(
            listing(0.5, (3, 0), other), [0, 1], [Enclosure("3", "0", radius)], rest
        )
