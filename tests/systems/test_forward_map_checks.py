"""Each step and hypothesis for forward maps (docs/proofs.md, 10.2), on the branches alone."""

import numpy as np
import pytest
from sharp_bounds import exact as balls
from sharp_bounds import floats, formula

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.families.infinite import InfiniteFamily
from lagrange_mp.kernel.families.moebius_pieces import inverse
from lagrange_mp.kernel.formulas import exact
from lagrange_mp.kernel.formulas.evaluation import at, constant
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, X, number
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.formulas.typed import Typed
from lagrange_mp.kernel.systems.observables import read_observable
from lagrange_mp.kernel.systems.predicates import Predicate

pytestmark = pytest.mark.bounds
REFUSED = lm.InputError, lm.NotProved
ALL_DIGITS = (("1/(k + 1)", "1/k"), "1/x - k", None, "k = 1..inf")


def system(*arguments, **keys):
    return dynamics_of(lm.interval_map(*arguments, **keys))


def first_members(dynamics):
    """Of each family: its source, and the index and image of the source's middle."""
    for family in (each for each in dynamics.branches if isinstance(each, InfiniteFamily)):
        member = family.member(family.first)
        image = substitute(member.analytic_map, {X: sum(family.interval) / 2})
        yield family.source, int(member.index[1].value), float(constant(image))


@pytest.mark.parametrize(
    "lift, index, image",
    [("2/x", 2, 2 / 2.5), ("-2/x", -3, 2 / 2.5), ("2/(1 - x)", 2, 0.2), ("2/(x - 1)", -3, 0.2)],
)
def test_the_first_branch_beside_a_pole(lift, index, image):
    dynamics = system(lift)
    ((_, own, point),) = first_members(dynamics)
    assert (own, point) == (index, pytest.approx(image)) and dynamics.keeps_components


@pytest.mark.parametrize(
    "on, map_",
    [
        (("1 - 2^(1 - k)", "1 - 2^-k"), "2^k (1 - x) - 1"),
        (("1 - 1/k", "1 - 1/(k + 1)"), "k (k + 1) (x - 1) + k + 1"),
    ],
)
def test_pieces_may_gather_away_from_0(on, map_):
    assert system(pieces=[(on, map_, None, "k = 1..inf")]).keeps_components


def test_each_interval_has_its_own_first_branch():
    found = first_members(system("1/x", interval=("-1/2", "1/2")))
    assert sorted(each[:2] for each in found) == [("I1", -2), ("I1", 3), ("I2", -3), ("I2", 2)]


@pytest.mark.parametrize("lift, count", [("6/(x + 1)", 3), ("6/(2 - x)", 3)])
def test_a_pole_off_the_piece_adds_nothing(lift, count):
    assert len(system(lift).branches) == count


@pytest.mark.parametrize(
    "keys",
    [
        {"lift": "-2/x"},
        {"pieces": [(("2/(-k)", "2/(-k - 1)"), "-2/x - k", None, "k = -inf..-3")]},
    ],
)
def test_the_weight_of_a_family_has_its_index_and_the_forward_slope(keys):
    first, *_ = system(**keys, weight="k/dmap").transfer.terms
    assert exact.is_zero(first.weight + 12 / (X - 3) ** 4)


def test_the_weight_of_a_falling_lap():
    terms = system("-2x", weight="dmap + 8k").transfer.terms
    assert {term.weight for term in terms} == {number(-5), number(-9)}


def test_a_weight_is_proved_analytic_on_the_whole_lap():
    with pytest.raises(lm.NotProved, match="not analytic"):
        _ = system("2x", weight="1/(x - 1/4)").transfer


def test_an_observable_is_proved_analytic_apart_from_the_weight():
    with pytest.raises(lm.NotProved, match="not analytic"):
        system("2x", weight="x - 1/4").observed([read_observable("1/(x - 1/4)", {})])


def test_a_narrowed_piece_holds_its_lap():
    for lap in system("2x + x(1 - x)/2").branches:
        ends = np.array([float(constant(end)) for end in lap._narrowed.piece])
        assert ends[1] - ends[0] < 0.6
        low, high = (substitute(lap.map.rewritten, {X: end}) for end in lap._narrowed.piece)
        assert exact.at_most(low, ZERO) and exact.at_most(ONE, high)


@pytest.mark.parametrize("way", [1, -1])
def test_a_falling_lap_turns_a_question_round(way):
    (lap,) = (each for each in system("2 - 2x").branches if each.index[1] is ONE)
    assert lap.pullback(Predicate(X * way, formula("1/8") * way)) == Predicate(
        -X * way, formula("-3/4") * way
    )


@pytest.mark.parametrize(
    "keys, keeps",
    [
        ({"lift": "2x"}, True),
        ({"pieces": [ALL_DIGITS]}, True),
        ({"map": "6x(1 - x)"}, False),
        ({"pieces": [((0, "1/3"), "3x"), (("2/3", 1), "3x - 2")]}, False),
        ({"pieces": [(*ALL_DIGITS[:3], "k = 2..inf")]}, False),
    ],
)
def test_a_gap_loses_the_integral(keys, keeps):
    assert system(**keys).keeps_lebesgue() == keeps


def test_values_outside_the_interval_are_lost():
    assert len(system(map="6x(1 - x)").branches) == 2
    assert len(system(map="3x - 1").branches) == 1


@pytest.mark.parametrize("key", ["map", "lift"])
def test_a_kink_ends_a_piece(key):
    laps = system(**{key: "1 - abs(2x - 1)"}).branches
    values = [floats(at(lap.map.rewritten, balls([0.25])))[0] for lap in laps]
    assert values == [0.5, 1.5]


def test_a_narrow_return_is_not_missed():
    with pytest.raises(lm.NotProved, match="out of the interval"):
        system(map="3x - 2 exp(-10^10 (x - 0.70003)^2)")


def test_a_pole_that_is_lost_does_not_wrap(monkeypatch):
    monkeypatch.setattr("lagrange_mp.frontend.staying.staying_shares", lambda *_: [(0, 1)])
    with pytest.raises(lm.NotProved, match="not analytic"):
        system(map="1/x")


def test_a_constant_map_has_no_inverse():
    forward = Typed(parse_formula("(x + 5000)/(x + k)", {"x": X, "k": K}).rewritten)
    with pytest.raises(lm.InputError, match="division by zero"):
        inverse(forward, ZERO).at({K: number(5000)})


@pytest.mark.parametrize(
    "keys, said",
    [
        ({"lift": "2x mod 2"}, "length of the interval"),
        ({"lift": "1/x - 10^6"}, "too far"),
        ({"lift": "1/x + 0/(sqrt((x - 1/2)^2) - x + 1/2)"}, "analytic|side condition"),
        ({"pieces": [ALL_DIGITS, ((0, "1/2"), "2x")]}, "overlap"),
        ({"pieces": [(("1/(k + 1)", "1/(k + 1/2)"), *ALL_DIGITS[1:])]}, "exactly once"),
        ({"pieces": [(ALL_DIGITS[0], "1/x - k + 0/(k - 5000)", *ALL_DIGITS[2:])]}, "side cond"),
        ({"pieces": [(("1/(k + 1)", "1/k + 0/(k - 5000)"), *ALL_DIGITS[1:])]}, "side cond"),
        ({"map": "x^2 - 3", "interval": (-3, 3)}, "shorter interval"),
    ],
)
def test_refusals(keys, said):
    with pytest.raises(REFUSED, match=said):
        _ = system(**keys).transfer


def test_an_s_in_the_map_is_no_exponent_of_the_slopes():
    with pytest.raises(lm.InputError, match="no parameter 's'"):
        lm.System({"kind": "interval-map", "interval": [0, 1], "lift": "s*x"}, {"s": 3})
