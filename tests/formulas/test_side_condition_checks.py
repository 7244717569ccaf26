"""Each rule that settles a side condition, on an input for which it must not."""

import pytest
from flint import acb, arb

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.families.asymptotics import cancelled
from lagrange_mp.kernel.families.tail_members import TailMembers
from lagrange_mp.kernel.formulas.cover import Uncovered, singular_point
from lagrange_mp.kernel.formulas.evaluation import is_entire, principal
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, U, X, call, number
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.formulas.typed import holds_on, is_never_zero
from lagrange_mp.kernel.systems.circle_formulas import Z, on_unit_circle

UNIT, LEFT = (ZERO, ONE), (number(-2), -ONE)
FAR = TailMembers(UNIT, 4)


def typed(text):
    return parse_formula(text, {"x": X, "z": Z, "k": K, "u": U})


def formula(text):
    return typed(text).rewritten


@pytest.mark.parametrize("text", ["x^0.3", "x^2.5", "x^(-0.3)", "x^(1/3+i)", "(1/x)^0.3"])
@pytest.mark.parametrize("point", [acb(1) / 64, acb(-1) / 4, acb(0, -1) / 4, acb(1) / 4])
def test_a_power_of_a_ball_round_zero(text, point):
    side = arb(0, 0.25)
    whole = principal(formula(text), {"x": acb(side, side)})
    assert not whole.is_finite() or acb(whole).overlaps(acb(principal(formula(text), {"x": point})))


def test_a_principal_value_is_real_only_if_all_values_are():
    assert isinstance(principal(formula("sqrt(x)"), {"x": arb(2, 1)}), arb)
    assert isinstance(principal(formula("sqrt(x)"), {"x": arb(2, 3)}), acb)


def test_nothing_holds_at_a_pole():
    assert not holds_on(lambda _: True, formula("1/(x-1/3)"), UNIT)


@pytest.mark.parametrize("text", ["x+1", "x+2", "x+4/3", "u", "u-1/4", "u-1/7"])
def test_a_zero_anywhere_in_the_region(text):
    assert not is_never_zero(formula(text), LEFT, 4)


def test_a_zero_outside_the_region():
    assert is_never_zero(formula("x*(u-1/3)"), LEFT, 4)


def test_a_condition_that_is_never_zero_on_an_interval_that_is_not_kept():
    given = typed("0/(sqrt(x^2)-x)")
    assert given.on(LEFT) is ZERO
    assert singular_point([given.on(LEFT, guarded=True)], *UNIT) is not None
    assert singular_point([given.on(UNIT)], *UNIT) is not None


@pytest.mark.parametrize("exponent", ["i*(x+1)", "-i*(x+1)", "-x-1"])
def test_zero_to_a_power_whose_real_part_is_not_positive(exponent):
    assert singular_point([typed(f"0*0^({exponent})").on(UNIT)], *UNIT) is not None


@pytest.mark.parametrize("divisor", ["sqrt((z+1/2)^2)+z+1/2", "sqrt((x-3/4)^2)+x-3/4"])
@pytest.mark.parametrize("turned", [False, True])
def test_a_condition_that_is_zero_on_an_arc(divisor, turned):
    divisor = divisor.replace("z", "(-i*z)").replace("x", "(3/2-x)") if turned else divisor
    with pytest.raises(lm.NotProved, match="side condition"):
        on_unit_circle(typed(f"1+0/({divisor})"))


@pytest.mark.parametrize("text", ["0^x", "sin(pi)^x", "2^x+0^x"])
def test_a_base_that_may_be_zero_is_not_entire(text):
    bases = [formula(part.removesuffix("^x")) for part in text.split("+")]
    assert not is_entire(*(base**X for base in bases))


@pytest.mark.parametrize("text", ["i", "sqrt(x-1/2)", "i*k", "i+k", "sqrt(5-k)", "1/(x-1/3)"])
def test_formulas_that_are_not_real(text):
    assert not FAR._is_real(formula(text))


@pytest.mark.parametrize(
    "text",
    [
        "k-4",
        "k-4+x",
        "k+i",
        "-k",
        "k*x",
        "k*(1+i)",
        "k^2-25",
        "k^2+sin(k)-k^3",
        "(k-5)^2",
        "sqrt(k-5)",
        "(k-5)^(1/3)",
        "k^i",
        "2^(i*k)",
        "sin(-1/k)",
        "sin(13/k)",
        "sin((1+12*x)/k)",
        "log(1/k)",
        "log(1/2+1/k)",
        "exp(i*k)",
        "cosh(i*k)",
        "cos(k)",
        "sinh(-k)",
    ],
)
def test_formulas_that_are_not_positive(text):
    assert not FAR._is_positive(formula(text))


@pytest.mark.parametrize("text", ["k-3+x", "sin(11/k)", "log(1+2^-k)", "cosh(k*(x-1/2))"])
def test_formulas_that_are_positive(text):
    assert FAR._is_positive(formula(text))


@pytest.mark.parametrize(
    "text, guarded",
    [
        ("k-5", False),
        ("k*x-5*x", False),
        ("k*sqrt((x-1/4)^2)+k*(x-1/4)", False),
        ("k+sqrt(x+1)-sqrt(x+1)*k/5-5", False),
        ("k+sqrt(x+1)", True),
        ("sqrt(x+1)-k", True),
        ("k^2-sqrt(k)*sqrt(x+1)", False),
    ],
)
def test_conditions_that_their_form_does_not_settle(text, guarded):
    assert not FAR._is_settled(formula(text), guarded)


def test_a_cut_needs_more_than_one_point():
    # Positive by its form at x = 1/2, and 0 for x < 1/4.
    ramp = "(sqrt((x-1/4)^2)+x-1/4)"
    with pytest.raises(Uncovered):
        FAR.guard([formula(f"{ramp}*k+{ramp}")], False)


@pytest.mark.parametrize(
    "map_, weight, reliance",
    [
        ("x/2", "1/k^2+0*(k-1)^x", (False, True)),
        ("x/2+0*(k-1)^x", "1/k^2", (False, True)),
        ("x^2/4", "1/k^2+0*(k-1)^dmap", (False, True)),
        ("x/2", "1/k^2+0*(k-1)^abs(x+1)", (True, True)),
        ("x/2", "1/k^2+0*(k-1)^k", (False, False)),
    ],
)
def test_a_base_that_one_member_makes_zero(map_, weight, reliance):
    (family,) = dynamics_of(lm.branches([(map_, weight, "k=1..inf")])).branches
    assert family.needs_invariance(family.weight) == reliance


@pytest.mark.parametrize(
    "text",
    ["x/sin(x)", "x*log(x)", "x*x^(-1/2)", "x*tan(x+pi/2)", "x*atanh(1+x)", "x/(k*sin(x)+x)"],
)
def test_no_substitution_makes_a_constant_without_a_value(text):
    with pytest.raises(lm.NotProved, match="no value"):
        substitute(formula(text), {X: ZERO})


@pytest.mark.parametrize("text", ["x/x", "0*log(x)", "1/(1/x)", "(1/x)^0", "k*(1/x-1/x)"])
def test_an_erased_operation_outlives_other_substitutions(text):
    with pytest.raises(lm.InputError):
        typed(text).at({K: ONE}).at({X: X**2}).at({X: ZERO})


@pytest.mark.parametrize("text, value", [("x^2/x", 0), ("1+0*log(x)", 1), ("0*sqrt(x)", 0)])
def test_a_value_or_a_limit_at_one_point(text, value):
    assert typed(text).at_point(ZERO).rewritten is number(value)


@pytest.mark.parametrize(
    "text", ["x/sin(x)", "x/sqrt(x)", "abs(x)/x", "0/(sqrt(x^2)-x)", "x*atan(1/x)", "sqrt(x)*x/x"]
)
def test_no_limit_at_one_point(text):
    with pytest.raises(lm.NotProved, match="no value at the point x = 0"):
        typed(text).at_point(ZERO)


def test_only_a_factor_that_is_zero_throughout_excuses_another():
    product = typed("k").times(call("log", X))
    assert product.at({K: ZERO, X: ZERO}).rewritten is ZERO
    with pytest.raises(lm.NotProved, match="no value"):
        product.at({K: ONE, X: ZERO})


def test_a_conjugate_is_continued_only_off_the_cuts():
    with pytest.raises(Uncovered):
        FAR.without_abs(formula("conj(sqrt(1/k - 2))"))


def test_an_odd_power_of_a_root_keeps_its_value():
    given, point = formula("k*sqrt(x)^3 + k^2*x + sqrt(x)"), {"x": arb(2), "k": arb(3)}
    assert principal(cancelled(given), point).overlaps(principal(given, point))
