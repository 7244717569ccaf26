"""Even powers of abs need no sign, and a power of 0 has a derivative."""

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.families.tail_members import TailMembers
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.expr import IMAGINARY, ONE, ZERO, K, X, call

HALVES = lm.branches(["(x - 1)/2", "(x + 1)/2"], (-1, 1))
DOUBLING = lm.circle_map("z^2")


@pytest.mark.parametrize(
    "system, formula, mean",
    [
        (HALVES, "abs(x)^2", "1/3"),
        (HALVES, "abs(x)^4 + abs(x - 2)", "11/5"),
        (HALVES, "1/(1 + abs(x)*abs(x))", "pi/4"),
        (HALVES, "abs(x - 2)^-2", "1/3"),
        (HALVES, "abs(x - 1/3)^2", "4/9"),
        (DOUBLING, "abs(z - 1)^2", "2"),
        (DOUBLING, "abs(z - i)^4", "6"),
        (DOUBLING, "abs(sin(2 pi x))^2", "1/2"),
    ],
)
def test_means(system, formula, mean):
    assert mean in lm.integrate(system, formula, 10)


@pytest.mark.parametrize(
    "system, formula",
    [
        (HALVES, "abs(x - 1/3)^3"),
        (HALVES, "abs(x)^-2"),
        (HALVES, "abs(x + i)^2"),
        (HALVES, "abs(sqrt(x))^2 - sqrt(x)^2"),
        (DOUBLING, "abs(z - 1)^3"),
        (DOUBLING, "abs(log(z))^2 + log(z)*log(1/z)"),
    ],
)
def test_what_is_not_analytic(system, formula):
    with pytest.raises(lm.NotProved, match="analytic"):
        lm.integrate(system, formula, 5)


def test_a_member_whose_base_is_zero():
    family = lm.branches([("(k^x + 1)/8", "1/3", "k = 0..2")], ("1/8", 1))
    listed = lm.branches([(map_, "1/3") for map_ in ("1/8", "1/4", "(2^x + 1)/8")], ("1/8", 1))
    assert lm.integrate(listed, "x", 20).value in lm.integrate(family, "x", 10)
    for_slopes = (
        lm.branches(b, ("1/8", 1)) for b in ([("(k^x + 1)/8", None, "k = 0..2")], ["(2^x + 1)/8"])
    )
    family_value, own_value = (lm.eigenvalues(each, 1, d) for each, d in zip(for_slopes, (8, 16)))
    assert own_value in family_value
    with pytest.raises((lm.InputError, lm.NotProved)):
        lm.eigenvalues(lm.branches([("(k^x - 3)/8", "1/3", "k = 0..2")], (-1, "-1/8")))


def test_abs_is_resolved_before_a_divisor_is_judged():
    assert "1/4" in lm.eigenvalues(lm.branches([("x/2 - 1", "1/(abs(x) - x)")], (-2, -1)), 1, 8)


def test_in_an_infinite_family():
    def leading(weight, digits):
        return lm.eigenvalues(lm.branches([("1/(x+k)", weight, "k = 1..inf")]), 1, digits)

    assert leading("(x-1/2)^2/2^k", 16).value in leading("abs(x-1/2)^2/2^k", 8)


@pytest.mark.parametrize("inner", [X + IMAGINARY * K, call("sqrt", X - 1 / K)])
def test_a_family_squares_only_what_is_real(inner):
    with pytest.raises((lm.NotProved, Uncovered)):
        TailMembers((ZERO, ONE), 4).without_abs(call("abs", inner) ** 2)
