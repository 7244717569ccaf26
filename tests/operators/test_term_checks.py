"""Each check of a term, on an input for which it is false."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from sharp_bounds import domain_pair, formula

import lagrange_mp as lm
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.domains import supremum
from lagrange_mp.kernel.discretisation.fourier import FOURIER
from lagrange_mp.kernel.discretisation.stencils import Nodes
from lagrange_mp.kernel.families import discs, tail
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.evaluation import BALLS
from lagrange_mp.kernel.formulas.expr import ONE, U, X, number
from lagrange_mp.kernel.operators import circle, explicit
from lagrange_mp.kernel.operators.circle import CirclePreimages
from lagrange_mp.kernel.operators.inverse import InverseBranch


@pytest.fixture(autouse=True)
def _give_up_soon(monkeypatch):
    monkeypatch.setattr(explicit, "MOST_BOXES", 500)
    monkeypatch.setattr(circle, "MOST_BOXES", 9000)


def nodes(basis):
    return Nodes(basis, basis.nodes(4)[:, None], BALLS, Fraction(4), 64)


def inverse(forward, value="x/8+5/2"):
    return InverseBranch(X / 10, ONE, formula(forward), (ONE, number(3)), 1, formula(value))


def test_a_pole_in_the_inner_half_of_an_annulus():
    with pytest.raises(Uncovered):
        supremum(formula("1/(x-2/3)"), FOURIER, Fraction(2))


def test_a_preimage_is_not_counted_twice(monkeypatch):
    def twice(map_, degree, targets):
        return np.sqrt(targets)[:, None].repeat(2, axis=1)

    monkeypatch.setattr("lagrange_mp.guesses.approximate_circle_preimages", twice)
    with pytest.raises(lm.NotProved, match="told apart"):
        CirclePreimages(X**2, ONE, 2).stencil(nodes(FOURIER)).rows(slice(None))


def test_a_guess_for_one_end_does_not_stand_for_the_image_of_both(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.polished", lambda _, centres, __: centres[:1])
    with pytest.raises(ValueError, match="reshape"):
        inverse("x").image((ONE, number(2)))


def test_preimages_far_from_the_circle():
    with pytest.raises(lm.NotProved, match="preimages"):
        CirclePreimages(2 * X**2, ONE, 2).stencil(nodes(FOURIER)).rows(slice(None))


@pytest.mark.parametrize(
    "power, weight, radii",
    [
        (3, "1", domain_pair(2, 3.5)),
        (2, "1/(x-3/2)", domain_pair(2, 3.5)),
        (2, "1", domain_pair(1.0000002, 1.0000003)),
        (2, "1", domain_pair(2, 5)),
    ],
    ids=["winding number", "pole", "thinner than the margin", "not expanded"],
)
def test_false_rings_of_a_circle_map(power, weight, radii):
    with pytest.raises((lm.NotProved, Uncovered)):
        CirclePreimages(X**power, formula(weight), 2).bound(FOURIER, radii)


def test_every_member_of_a_tail_must_contract():
    with pytest.raises(Uncovered):
        tail.Tail(8 * U, ONE, number(2), 0, 4).bound(CHEBYSHEV, domain_pair(2, 4))


def test_an_image_holds_a_maximum_between_the_ends():
    balls = explicit.image_bounds(formula("x-x^2/100-x^2"), (0 * ONE, ONE))
    assert max(ball.upper() for ball in balls) >= 1 / arb("4.04")


@pytest.mark.parametrize(
    "forward, points",
    [("x^3-3*x/2", [-3]), ("x^2", [-1, 2]), ("log(x-5)*(-1)", [1, 2])],
    ids=["another lap", "a fold", "a cut"],
)
def test_points_that_are_not_on_the_inverse_branch(forward, points):
    with pytest.raises(lm.NotProved, match="inverse branch"):
        inverse(forward)._require_univalent(vector(map(arb, points)))


def test_a_guess_on_the_wrong_branch(monkeypatch):
    monkeypatch.setattr(
        InverseBranch, "approximate_preimages", lambda self, values: -np.sqrt(values)
    )
    with pytest.raises(lm.NotProved, match="inverse branch"):
        inverse("x^2").stencil(nodes(CHEBYSHEV))
    with pytest.raises(lm.NotProved, match="inverse branch"):
        inverse("x^2").bound(CHEBYSHEV, domain_pair(2, 3))


@pytest.mark.parametrize("value", ["5/2+i*x/8", "5/2+1/(100*x)"])
def test_an_inverse_branch_needs_a_real_chart_with_no_pole(value):
    with pytest.raises((lm.NotProved, Uncovered)):
        inverse("x", value).bound(CHEBYSHEV, domain_pair(2, 3))


@pytest.mark.parametrize(
    "map_, weight", [(8 * U, ONE), (X / 2, 1 / (8 * U - 1))], ids=["image", "pole"]
)
def test_false_discs_of_a_tail(map_, weight):
    with pytest.raises(Uncovered):
        discs.prove_disc(tail.Tail(map_, weight, number(2), 0, 4), arb(0.25), arb(2))
