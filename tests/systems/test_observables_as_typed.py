"""One map or observable, typed in another way, has the same results."""

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of

HALVES = (0, "1/2"), ("1/2", 1)


@pytest.mark.parametrize(
    "formula, value",
    [
        ("x^2 indicator(0,1/2)", "1/24"),
        ("x²indicator(0,1/2) indicator(1/4,1)", "7/192"),
        ("e^x indicator(0, 1/2)", "sqrt(e) - 1"),
    ],
)
def test_an_indicator_after_a_power_is_a_factor(formula, value):
    assert value in lm.integrate(lm.interval_map("2x"), formula, 10).value


@pytest.mark.parametrize(
    "formula, message",
    [("x/2 indicator(0,1/2)", "ambiguous"), ("sin indicator(0,1/2)^2", "round brackets")],
)
def test_an_indicator_is_as_ambiguous_as_a_function(formula, message):
    with pytest.raises(lm.InputError, match=message) as failure:
        lm.integrate(lm.interval_map("2x"), formula)
    assert "indicator_" not in str(failure.value)


def test_the_tent_as_one_formula_has_a_density(verified):
    tent = lm.interval_map(map="1 - abs(2x - 1)")
    assert "1/5" in verified(lm.integrate(tent, "indicator(0.1, 0.3)", 10)).value


def test_the_tent_as_one_formula_keeps_to_cylinders_where_they_serve():
    result = lm.integrate(lm.interval_map(map="1 - abs(2x - 1)"), "x*indicator(0, 1/8)", 6)
    assert "1/128" in result.value and "cylinder" in result.statement


@pytest.mark.parametrize("seed", range(2))
def test_random_skew_tents(seed):
    top, low, high = np.random.default_rng(seed).integers((30, 1, 51), (70, 50, 99))
    p = f"({top}/100)"
    skew = f"({p} + (1 - 2*{p})*x - abs(x - {p}))/(2*{p}*(1 - {p}))"
    mean = lm.integrate(lm.interval_map(map=skew), f"x indicator({low}/99, {high}/99)", 10)
    assert f"({high}^2 - {low}^2)/(2*99^2)" in mean.value


@pytest.mark.parametrize("map_", ["(1 + 1e-40)*(1 - abs(2x-1))", "1 - (1 + 1e-40)*(1 - abs(2x-1))"])
def test_a_map_that_loses_a_sliver_has_no_density(map_):
    assert not dynamics_of(lm.interval_map(map=map_)).keeps_lebesgue()


@pytest.mark.parametrize(
    "pieces, mean, variance",
    [
        ([((0, 1), "2x mod 1")], "1/2", "1/4"),
        ([((0, 1), "-3x mod 1")], "-2", "2/3"),
        (list(zip(HALVES, ["2x", "4x mod 1"])), "5/4", "27/16"),
    ],
)
def test_k_counts_the_lengths_that_a_piece_s_mod_takes_off(pieces, mean, variance):
    system = lm.interval_map(pieces=pieces)
    assert mean in lm.integrate(system, "k", 10).value
    assert variance in lm.variance(system, "k", 10).value


def test_k_in_the_weight_of_a_piece():
    assert "3/2" in lm.eigenvalues(lm.interval_map(pieces=[((0, 1), "2x mod 1", "k + 1")])).value


def test_k_has_one_meaning():
    indexed = (("k/4", "(k+1)/4"), "4x - k", None, "k = 0..1")
    with pytest.raises(lm.InputError, match="piece 2 has no index k"):
        lm.integrate(lm.interval_map(pieces=[indexed, (HALVES[1], "2x mod 1")]), "k")
    with pytest.raises(lm.InputError, match="unknown name 'k'"):
        lm.interval_map(pieces=[((0, 1), "2x + k mod 1")])
    named = lm.interval_map(pieces=[((0, 1), "2x mod 1")], parameters={"k": 5})
    assert 5 in lm.integrate(named, "k", 10).value
