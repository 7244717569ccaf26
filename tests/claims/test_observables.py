"""Observables of the branch and indicators, against classical constants and closed forms."""

import mpmath
import pytest

import lagrange_mp as lm

GAUSS = lm.load("gauss")
# x/3 with chance 1/4, and (x + 2)/3 with chance 3/4.
CANTOR = lm.branches([("(x + 2k)/3", "(1 + 2k)/4", "k = 0..1")])
SWAPPED_HALVES = [((0, "1/2"), "x + 1/2"), (("1/2", "3/4"), "2x - 1"), (("3/4", 1), "2x - 3/2")]


def test_khinchins_constant(verified):
    mean = verified(lm.integrate(GAUSS, "log(k)", 25))
    with mpmath.workdps(40):
        assert mpmath.log(mpmath.khinchin) in mean


def test_hensleys_constant(verified):
    """Lhote, 2004: twice the variance over the cube of the exponent."""
    variance = float(verified(lm.variance(GAUSS, "log(abs(dmap))", 16)))
    exponent = float(mpmath.pi**2 / (6 * mpmath.log(2)))
    assert 2 * variance / exponent**3 == pytest.approx(0.51606240889999180681, rel=1e-14)


@pytest.mark.parametrize(
    "system, formula, value",
    [
        (GAUSS, "log(x)", "-pi^2/(12 log(2))"),
        (GAUSS, "indicator(1/4, 1/3)", "log(16/15)/log(2)"),
        (GAUSS, "indicator(1/2, 2/3)", "log(10/9)/log(2)"),
        (
            GAUSS,
            "x*indicator(0.123, 1/sqrt(2))",
            "(1/sqrt(2) - 0.123 - log((1 + 1/sqrt(2))/1.123))/log(2)",
        ),
        (GAUSS, lambda x, k: k * lm.indicator("1/3", 1), "log(4/3*(9/8)^2)/log(2)"),
        (CANTOR, "k", "3/4"),
        (CANTOR, lambda dmap: dmap, "1/3"),
        (CANTOR, "indicator(2/9, 7/9)", "3/8"),
        (CANTOR, "indicator(0.4, 0.5)", "0"),
        (lm.interval_map("3x"), "dmap*k", "3"),
        (lm.interval_map("2x"), "abs(x - 1/2)", "1/4"),
        (lm.interval_map("2x"), "indicator(0.1, 1/pi)", "1/pi - 0.1"),
        (lm.circle_map("z^2"), "indicator(0.1, 0.35)", "1/4"),
        (lm.interval_map("2x/(1 - x) mod 1"), "x", "1/log(2) - 1"),
        (lm.interval_map(pieces=SWAPPED_HALVES), "indicator(0.1, 0.3)", "1/5"),
    ],
)
def test_means(system, formula, value, verified):
    assert value in verified(lm.integrate(system, formula, 12))


def test_the_variance_of_an_indicator_is_that_of_a_coin():
    assert "3/16" in lm.variance(CANTOR, "indicator(2/3, 1)", 12)


@pytest.mark.parametrize(
    "system, formula, said",
    [
        (CANTOR, "indicator(0, 1/4)", "cylinder"),
        (CANTOR, "indicator(1/2, 1/3)", "first end"),
        (CANTOR, "indicator(x, 1)", "two constants"),
        (CANTOR, "1/(x - 1/4)", "not analytic"),
        (CANTOR, "log(k)", "undefined"),
        (GAUSS, "k", "diverges"),
        (lm.branches(["x/3", ("(x + k)/4", None, "k = 2..3")]), "k", "no index k"),
    ],
)
def test_refusals(system, formula, said):
    with pytest.raises((lm.InputError, lm.NotProved), match=said):
        lm.integrate(system, formula, 8)


@pytest.mark.parametrize("route", ["contraction", "positivity"])
def test_correlations_of_the_doubling_map(route, by_route, verified):
    doubling = lm.interval_map("2x")
    found = verified(by_route(route, lm.correlation, doubling, "x^2", "x", 6, 12))
    assert all(f"1/(12*2^{n})" in found[n] for n in range(7))


def test_the_later_observable_is_the_second():
    """The first binary digit says nothing about the next point, but is part of the one before."""
    doubling = lm.interval_map("2x")
    assert 0 in lm.correlation(doubling, "k", "x", 1, 12)[1]
    assert "1/16" in lm.correlation(doubling, "x", "k", 1, 12)[1]


def test_correlations_add_up_to_the_variance():
    system = lm.branches([("1/(x + 3)", "(1 + x)/3"), ("1/(x + 5)", "1")])
    first, *later = map(float, lm.correlation(system, "x", "x", 25, 12))
    assert first + 2 * sum(later) == pytest.approx(float(lm.variance(system, "x", 14)), rel=1e-11)
