"""Tails of translates, 11.9, against Hurwitz's zeta function and against Gauss's rule."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, fmpz_poly
from sharp_bounds import assert_equal

import lagrange_mp as lm
from lagrange_mp.guesses.translates import Translation
from lagrange_mp.guesses.work import Budget
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import precision, vector
from lagrange_mp.kernel.base.errors import NotProved
from lagrange_mp.kernel.contraction.atlas import Atlas
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.blocks import Block
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.discretisation.interpolation_bounds import interpolation_error
from lagrange_mp.kernel.discretisation.stencils import Nodes
from lagrange_mp.kernel.families import tail, translates
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.evaluation import BALLS
from lagrange_mp.kernel.formulas.expr import IMAGINARY, ONE, ZERO, U, X, call, number

pytestmark = pytest.mark.bounds

HALF, TWO, REACH = Fraction(1, 2), number(2), Fraction(3)
# The sum over k of 1000 (k + x/2)^-2 f(1/(k + x/2)), for x in [-1, 1].
MAP, WEIGHT = U / (1 + X * U / 2), 1000 / (1 + X * U / 2) ** 2
TAIL = tail.Tail(MAP, WEIGHT, TWO, 0, 4)
SHIFT = Translation(X / 2, Fraction(0), TWO, Fraction(9, 16))


def nodes(bits, size=5):
    return Nodes(CHEBYSHEV, CHEBYSHEV.nodes(size)[:, None], BALLS, REACH, bits, 1)


def far_members():
    return translates.Translates(TAIL, TAIL.factors, 5, SHIFT, REACH)


def chebyshev(degree):
    return vector(arb(int(j == degree)) for j in range(degree + 1))[:, None]


def true_sums(degree, start):
    powers = list(enumerate(fmpz_poly.chebyshev_t(degree).coeffs()))
    return [
        1000 * sum(c * arb(2 + m).zeta(start + y / 2) for m, c in powers)
        for y in CHEBYSHEV.nodes(5)
    ]


@pytest.mark.parametrize("degree", [0, 1, 2, 7, 30])
def test_sums_against_hurwitz(degree):
    far = far_members()
    with precision(300):
        found = far.at(nodes(250))(chebyshev(degree))[:, 0]
        for value, truth in zip(found, true_sums(degree, far.start), strict=True):
            assert isinstance(value, arb) and value.overlaps(truth)
            assert value.rad() < 3**degree * arb(2) ** -230


@pytest.mark.parametrize("lengths", [(2, 60), (3, 60), (40, 1), (40, 3), (0, -1)])
def test_crude_sums_still_hold_the_truth(lengths, monkeypatch):
    far = far_members()
    monkeypatch.setattr("lagrange_mp.guesses.series_lengths", lambda *_: lengths)
    values, truths = far.at(nodes(100))(chebyshev(9))[:, 0], true_sums(9, far.start)
    assert all(map(arb.contains, values, truths)) and abs(values[0].mid() - truths[0]) > 1e-3


def test_error_formula():
    reach, spread, radii = Fraction(3, 2), 9 / 16, 2.0**-20
    far = translates.Translates(TAIL, TAIL.factors, 5, SHIFT, reach)
    start, disc = far.start, translates.find_disc(translates.ExplicitBranch(U, 1000 * ONE), reach)
    half = 0.5 / (start - spread)
    major = float(disc.radius) / half - 1
    radius = float(disc.radius) - 2 * half
    circle = start - 1 / radius

    def mass(shift):
        return arb(2).zeta(start) / (1 - shift / start) ** 2

    ellipse = arb(major + math.sqrt(major**2 - 1))
    misfit = 1000 * 7 * interpolation_error(arb(1), ellipse, 6) + 6 * radii
    rest = (1 + 2 * radius) * mass(circle) * (spread / circle) ** 6 / (1 - spread / circle)
    error = far._error(arb(7), vector([arb(1, radii)] * 6), vector([arb(1), arb(-2)]), 6)
    assert_equal(error, misfit * mass(spread) + rest)


@pytest.mark.parametrize(
    ("first", "power"), [(4, 2), (30, 2 + 60 * IMAGINARY), (1000, 2 + 100 * IMAGINARY), (10**6, 6)]
)
def test_late_starts_and_large_powers_lose_no_bits(first, power):
    power = power * ONE
    term = tail.Tail(MAP, (1 + X * U / 2) ** -power, power, 0, first)
    with precision(440):
        (rest,) = term.stencil(nodes(400)).rests
        values = rest(vector(arb(4.0**-j) for j in range(60))[:, None])
    assert all(abs(v - v.mid()) < term.mass() * arb(2) ** -390 for v in values.flat)


FALSE = {
    "map": (MAP + X * U**3, WEIGHT, {}),
    "weight": (MAP, WEIGHT * (1 + X * U**2), {}),
    "power": (MAP, WEIGHT, {"power": number(3)}),
    "varying power": (MAP, 1 + X, {"power": -2 / ((1 + X) * U)}),
    "shift in u": (ZERO, ONE, {"shift": X * U, "power": ZERO}),
    "origin": (MAP, WEIGHT, {"origin": HALF}),
    "origin outside": (
        MAP,
        WEIGHT,
        {"origin": Fraction(2), "shift": X / 2 - 1, "spread": Fraction(2)},
    ),
    "spread": (MAP, WEIGHT, {"spread": Fraction(7, 16)}),
    "start": (ZERO, ONE, {"power": ZERO, "spread": Fraction(6)}),
    "complex shift": (ZERO, ONE, {"shift": IMAGINARY * X / 2, "power": ZERO}),
    # Every member from 8 on is regular, but the way from one to the origin need not be.
    "pole on the way": (U / (1 + (X / 2 - Fraction(13, 2)) * U), WEIGHT, {}),
    "flat part": (MAP + call("guard", 1 + call("flat", U)), WEIGHT, {}),
}


def test_a_true_translation():
    translates.prove_translation(TAIL, SHIFT, 8)
    assert far_members().start >= 5


@pytest.mark.parametrize("name", FALSE)
def test_false_translations(name):
    map_, weight, changes = FALSE[name]
    with pytest.raises((NotProved, Uncovered)):
        translates.prove_translation(
            tail.Tail(map_, weight, TWO, 0, 4), SHIFT._replace(**changes), 8
        )


def test_a_false_guess_is_not_used(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.translation", lambda *_: SHIFT._replace(power=ONE))
    assert translates.translates.__wrapped__(TAIL, TAIL.factors, 5, X, REACH) is None


def test_a_matrix_keeps_the_whole_tail_whatever_is_guessed_to_pay(monkeypatch):
    block = Block([TAIL], CHEBYSHEV, REACH)
    expected = block.matrix(4)
    monkeypatch.setattr("lagrange_mp.guesses.longest_head", lambda *_: 1000)
    assert all(map(arb.overlaps, block.matrix(4).flat, expected.flat))


def test_a_continued_sum_keeps_its_rule():
    with precision(330):
        assert TAIL.stencil(nodes(300)).rests
        assert not tail.Tail(MAP, WEIGHT, number(HALF), 0, 4).stencil(nodes(300)).rests


FAMILIES = [
    ("1/(x+k)", "abs(dmap)^(7/8)", True),
    ("1/(x+k)", "abs(dmap)^(1+3*i)", True),
    ("1/(x+k)", "log(k)/(k*(x+k)^(3/2))", True),
    ("1 - 1/(x+k)", "abs(dmap)", True),
    ("1/(x+sqrt(2)*k)", "abs(dmap)", True),
    ("1/(2*k+1-x)", "exp(1/(2*k+1-x))*abs(dmap)", True),
    ("sin(1/(x+k))", "abs(dmap)", True),
    ("1/(x+k)", "abs(dmap)*(1+x)", False),
    ("1/(x+k)", "1/k^2", False),
    ("1/(x+k^2)", "abs(dmap)", False),
    ("(x+k)/(k*(k+1))", "dmap", False),
]


@pytest.mark.parametrize(("map_", "weight", "used"), FAMILIES)
def test_images_agree_with_those_by_a_rule(map_, weight, used, monkeypatch):
    dynamics = dynamics_of(lm.branches([lm.Branch(map_, weight, index="k = 1..inf")]))
    atlas = Atlas(dynamics, [Chart((ZERO, ONE), number(Fraction(-1, 8)))], REACH)
    calls, at = [], translates.Translates.at
    monkeypatch.setattr(translates.Translates, "at", lambda *args: calls.append(1) or at(*args))
    real = vector(arb((-0.25) ** j) for j in range(12))
    columns = np.column_stack([real, real[::-1] * acb(1, 2)])
    with precision(400):
        found = atlas.new_collocation(dynamics.transfer).apply(columns, 4)
        assert bool(calls) == used
        monkeypatch.setattr("lagrange_mp.guesses.longest_head", lambda *_: 0)
        ruled = atlas.new_collocation(dynamics.transfer).apply(columns, 4)
        for value, other in zip(found.flat, ruled.flat):
            assert type(value) is type(other) and value.overlaps(other)
            assert abs(value - value.mid()) < arb(2) ** -360


@pytest.mark.parametrize(("weight", "cheap"), [("abs(dmap)", True), ("abs(dmap)*(1+x)", False)])
def test_verify_charges_proved_translates_less_than_a_rule(weight, cheap):
    dynamics = dynamics_of(lm.branches([lm.Branch("1/(x+k)", weight, index="k = 1..inf")]))

    def charge(atlas):
        budget = Budget(math.inf, 0)
        budget.images(dynamics.transfer, 2000, 2000, 2, 6800, atlas=atlas)
        return budget.spent

    assert (charge(Atlas(dynamics, [Chart((ZERO, ONE))], REACH)) < charge(None) / 8) == cheap
