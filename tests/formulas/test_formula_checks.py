"""Each check on a formula, on an input for which it is false."""

from fractions import Fraction

import pytest
from flint import acb, arb
from sharp_bounds import formula

import lagrange_mp as lm
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.families import asymptotics
from lagrange_mp.kernel.formulas import circle, exact, signs
from lagrange_mp.kernel.formulas.cover import singular_point
from lagrange_mp.kernel.formulas.evaluation import BALLS, at, avoids_cut, is_entire, is_real
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, X, call, number, offset
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.formulas.typed import unproved_on

# Rewriting does not see that this is 0.
NOTHING = "((x+1)^2-x^2-2*x-1)"
ZERO_ON_THE_LEFT = "(sqrt(x^2)+x)"
LEFT, RIGHT = (number(-2), -ONE), (ONE, number(2))


def typed(text):
    return parse_formula(text, {"x": X, "k": K})


@pytest.mark.parametrize("text", ["log(N)", "1/N", "N^(-1/2)", "1/log(N+1)", "1/N^2", "log(0)"])
def test_an_erased_part_that_is_nowhere_defined(text):
    with pytest.raises(lm.InputError, match="undefined"):
        typed(f"x + 0*({text.replace('N', NOTHING)})")


def test_an_erased_part_that_one_index_leaves_undefined():
    with pytest.raises(lm.InputError, match="undefined"):
        typed("k/sin(k)").times(X).at({K: ZERO})


@pytest.mark.parametrize("text", [f"0/{ZERO_ON_THE_LEFT}", "0*0^x"])
def test_an_erased_part_that_is_undefined_on_the_interval(text):
    assert singular_point([typed(text).on(LEFT)], *LEFT) is not None


def test_an_interval_that_may_miss_the_limit_set_settles_nothing():
    given = typed(f"0/{ZERO_ON_THE_LEFT}")
    assert given.on(RIGHT) is ZERO
    assert singular_point([given.on(RIGHT, guarded=True)], *LEFT) is not None


def test_a_divisor_that_vanishes_between_the_samples():
    divisor = formula(ZERO_ON_THE_LEFT)
    assert unproved_on([divisor], (-ONE / 4, ONE)) == [divisor]


@pytest.mark.parametrize(
    "text",
    ["x-1/4", "x^6-x^5/5000", "(1-x)^6-(1-x)^5/5000", "(x+i)^2", "sqrt(x-2)^2", "(x-1/2)^3"],
)
def test_formulas_that_are_not_nonnegative(text):
    with pytest.raises(lm.NotProved):
        signs.sign_on(formula(text), ZERO, ONE)


@pytest.mark.parametrize("text", ["x+i", "log(x-2)", "(x-1/4)^2"])
def test_maps_that_are_not_real_and_monotone(text):
    with pytest.raises((lm.InputError, lm.NotProved)):
        signs.monotone_direction(formula(text), ZERO, ONE)


@pytest.mark.parametrize("pole", ["1/7", "6/7"])
def test_a_cover_misses_no_point_and_no_formula(pole):
    assert singular_point([X, formula(f"1/(x-{pole})")], ZERO, ONE) is not None


@pytest.mark.parametrize(
    "text, point",
    [
        *((f"{name}(x)", -2) for name in ("log", "sqrt", "asin", "acos", "acosh", "atanh")),
        *((f"{name}(x)", 2j) for name in ("atan", "asinh")),
        ("x^(1/3)", -2),
    ],
)
def test_no_value_on_a_cut(text, point):
    assert not at(formula(text), vector([acb(point)]))[0].is_finite()


def test_a_ball_meets_a_cut_with_any_of_its_points():
    assert not avoids_cut(arb(1, 2))


def test_an_undefined_value_is_never_lost():
    undefined = vector([arb.nan()])
    assert not BALLS.power(undefined, vector([arb(0)]))[0].is_finite()
    for name in ("sin", "atan", "tanh"):
        assert not BALLS.call(name, vector([arb(0, float("inf"))]))[0].is_finite()
    assert not at(call("guard", X), vector([arb(0, 1)]))[0].is_finite()


@pytest.mark.parametrize("expr", [call("turn", X), formula("x+i"), formula("(-2)^x")])
def test_formulas_that_are_not_real(expr):
    assert not is_real(expr)


@pytest.mark.parametrize("text", ["sqrt(x)", "1/x", "tan(x)", "tanh(x)"])
def test_formulas_that_are_not_entire(text):
    assert not is_entire(formula(text))


@pytest.mark.parametrize(
    "text", ["x^2", "exp(x)", "1+exp(x)", "x*(x+1)", "sin(exp(x))", "sin(pi*x)"]
)
def test_formulas_that_are_no_lift(text):
    assert circle.period_shift(formula(text)) is None


@pytest.mark.parametrize("text", ["exp(x)", "2*x"])
def test_maps_that_leave_the_circle(text):
    assert not circle.keeps_circle(formula(text))


def test_a_winding_number_misses_no_turn_within_an_arc():
    assert circle.winding_number(X**17) == 17


@pytest.mark.parametrize(
    "function, text",
    [
        (asymptotics.in_reciprocal, "k"),
        (asymptotics.regular_part, "k+sqrt(k)"),
        (asymptotics.expansion, "sqrt(k^i)"),
        (asymptotics.leading_term, "k^i"),
    ],
)
def test_formulas_without_the_expansion_asked_for(function, text):
    with pytest.raises(lm.NotProved, match="outside the class"):
        function(typed(text).rewritten)


def test_a_logarithm_is_not_merged_with_a_constant():
    assert {term.logs for term in asymptotics.expansion(call("log", K) + 1)} == {0, 1}


@pytest.mark.parametrize("text", ["exp(exp(-10000))-1", "x*(sqrt(2)^2-2)+1"])
def test_formulas_that_are_not_zero(text):
    assert not exact.is_zero(formula(text))


def test_a_complex_number_is_not_whole_and_has_no_order():
    assert exact.sign(formula("i")) is None
    assert exact.exact_integer(formula("1+i")) is None
    assert not exact.at_most(ZERO, formula("i"))


def test_only_a_moebius_map_is_rewritten_as_one():
    map_ = formula("(x^2+x)/(x+2)")
    assert exact.is_zero(exact.with_x_once(map_) - map_)


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize(
    "text, holds",
    [
        ("cosh(t/2)^2 - sinh(t/2)^2 - 1", True),
        ("exp(t)*exp(-t) - 1", True),
        ("cos(t)^2 + sin(t)^2 - 1", True),
        ("sinh(2*t) - 2*sinh(t)*cosh(t)", True),
        # Each of these is 0 at the centre only.
        ("exp(2*t - 2) - exp(t - 1)", False),
        ("sin(t - 1) - sinh(i*(t - 1))", False),
        ("cos(t - 1) - cosh(t - 1)", False),
        ("sqrt(exp(2*pi*i*t)) + exp(pi*i*t) + sin(t - 1)", False),
    ],
)
def test_an_identity_holds_for_every_value_of_an_offset(text, holds, real):
    moving = parse_formula(text, {"t": offset(Fraction(1, 2**60), real) + 1}).rewritten
    assert exact.is_zero(moving) is holds
