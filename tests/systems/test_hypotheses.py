"""What a proof assumes of a formula is proved of the text as typed, whatever rewriting erases."""

from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from flint import acb, arb, ctx

import lagrange_mp as lm
from lagrange_mp import Branch
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.contraction.spectrum import lower_norm_bound
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.formulas.cover import singular_point
from lagrange_mp.kernel.formulas.evaluation import is_entire, principal
from lagrange_mp.kernel.formulas.expr import ONE, X
from lagrange_mp.kernel.formulas.parser import parse_formula

REFUSALS = (lm.InputError, lm.NotProved)
UNDEFINED = "undefined|division by zero"


def leading(*branches, interval=(0, 1)):
    return lm.eigenvalues(lm.branches(branches, interval), digits=10).value


@pytest.mark.parametrize(
    "weight",
    [
        "k/sin(k)",
        "log(k)-log(2k)",
        "k/(x sin(k))",
        "k/(exp(k) x-x)",
        "k csc(k)",
        "k/k^2",
        "k log(exp(k) x-x)",
        "k (exp(k) x-x)^(-1/2)",
        "k (exp(k) x-x)^(x-2)",
        "k tan(pi/2 + sin(k) x)",
        "k atanh(exp(k x))",
        "k atan(i cos(k x))",
        "k/(abs(x+k+1)-x-1)",
        "(1/(sin(x+k)^2+cos(x)^2-1))^0",
    ],
)
@pytest.mark.parametrize("index", ["k = 0..2", None])
def test_zero_times_an_undefined_value_is_not_zero(weight, index):
    branch = Branch("1/(x+k+2)", f"(1+{weight})/(k+1)^2", index)
    if index is None:
        branch = Branch("x/2", "1+" + weight.replace("k", "(0)"))
    with pytest.raises(lm.InputError, match=UNDEFINED):
        leading(branch)


@pytest.mark.parametrize("pole", [0, 3, 10, 100, 2000])
@pytest.mark.parametrize(
    "weight",
    [
        "(k^2-N*k)/(k-N)",
        "k^2/(k-N) - N*k/(k-N)",
        "k + 0*log((k-N)*(x+1))",
        "k + 0/(k*x-N*x)",
        "k + 0*((k-N)/(k+1))^(-1/3)",
        "k + 0*atanh(N/k)",
    ],
)
def test_every_member_of_an_infinite_family_is_defined(weight, pole):
    text = f"({weight.replace('N', str(pole))})/(k+1)^3"
    with pytest.raises(
        lm.InputError, match=rf"k = {pole if 'atanh' not in weight else 0}\).*(undef|zero)"
    ):
        leading(Branch("x/2", text, "k = 0..inf"))


def test_a_member_past_every_start_is_not_passed_over():
    with pytest.raises(lm.NotProved, match="not defined and analytic"):
        leading(Branch("x/2", "(k-10^6)/(k-10^6)/k^2", "k = 1..inf"))
    with pytest.raises(lm.NotProved, match="not defined and analytic"):
        leading(Branch("x/2 + 0/(k-10^6)", "1/k^2", "k = 1..inf"))


def test_a_pole_between_two_members_does_no_harm():
    assert "pi^2/6" in leading(Branch("x/2", "(k-10.5)/(k-10.5)/k^2", "k = 1..inf"))


def test_a_weight_that_a_constant_branch_leaves_undefined():
    with pytest.raises(lm.InputError, match="undefined"):
        leading(("1/2", "1+dmap/sin(dmap)"))


# 0 for x > -2, and not 0 to the left of that.
ZERO_ON_THE_RIGHT = "(sqrt((x+2)^2)-x-2)"


@pytest.mark.parametrize(
    "make",
    [
        lambda erased: lm.eigenvalues(lm.branches([("x/2", f"1+{erased}")])),
        lambda erased: lm.eigenvalues(lm.branches([(f"x/2+{erased}", 1)])),
        lambda erased: lm.eigenvalues(lm.branches([("(x+i)/2", f"1+{erased}")])),
        lambda erased: lm.eigenvalues(lm.branches([("x/2", f"1/k^2+{erased}", "k=1..inf")])),
        lambda erased: lm.eigenvalues(lm.interval_map(f"2*x+{erased}")),
        lambda erased: lm.eigenvalues(lm.circle_map(lift=f"2*x+{erased}")),
        lambda erased: lm.eigenvalues(lm.circle_map("z^2", weight=f"1+{erased}")),
        lambda erased: lm.integrate(lm.interval_map("2*x"), f"x+{erased}"),
        lambda erased: lm.integrate(lm.circle_map("z^2"), f"1+{erased}"),
        lambda erased: lm.dimension(lm.branches([f"x/3+{erased}", "(x+2)/3"])),
        # Defined on the interval, but not at the fixed point 1.
        lambda erased: lm.eigenvalues(lm.branches([("(x+1)/2", f"1+{erased}")], (-4, -3))),
        lambda erased: lm.integrate(lm.branches([("(x+1)/2", 1)], (-4, -3)), f"x+{erased}"),
        lambda erased: lm.eigenvalues(lm.branches([("(x+1+i)/2", f"1+{erased}")], (-4, -3))),
        lambda erased: lm.eigenvalues(
            lm.branches([("(x+1+i)/2", f"1/k^2+{erased}", "k=1..inf")], (-4, -3))
        ),
    ],
)
def test_a_formula_that_is_undefined_on_a_stretch(make):
    with pytest.raises(REFUSALS):
        make(f"0/{ZERO_ON_THE_RIGHT}")


@pytest.mark.parametrize("interval", [(0, 1), (-4, -3)])
def test_a_far_member_that_is_undefined_on_a_stretch(interval):
    erased = "0/(sqrt((x+2+1/k)^2)-x-2-1/k)"
    with pytest.raises(REFUSALS):
        leading(("(x+1+i)/2", f"1/k^2+{erased}", "k=4..inf"), interval=interval)


def test_the_circle_has_one_point_for_x_and_z():
    with pytest.raises(lm.InputError, match=UNDEFINED):
        lm.circle_map("z^2", weight="1+0/(z-exp(2*pi*i*x))")


@pytest.mark.parametrize(
    "inner", ["exp(i*sqrt(z+1/z-3))", "(sqrt(z+1/z-3)+3*i)/(sqrt(z+1/z-3)-3*i)"]
)
def test_abs_on_the_circle_does_not_cancel_a_cut(inner):
    # Neither has modulus 1, but each cancels against its reflection.
    with pytest.raises(lm.NotProved, match="not analytic on the circle"):
        lm.integrate(lm.circle_map("z^2"), f"abs({inner})")


@pytest.mark.parametrize(
    "weight, value",
    [
        ("x/x", 1),
        ("(x-1/2)^2/(x-1/2)", "-1/2"),
        ("1+0*log(x)", 1),
        ("1+0*sqrt(x-5)", 1),
        ("1+0*abs(x-1/2)", 1),
        ("1+0/(1+sqrt(x+0.01))", 1),
        ("1+0*0^(x+1)", 1),
        ("abs(x)/x", 1),
    ],
)
def test_isolated_points_that_cancel_mean_the_limit(weight, value):
    assert value in leading(("x/2", weight))


def test_a_divisor_is_judged_where_it_is_used():
    assert "1/4" in leading(("x/2-1", "1/(abs(x)-x)"), interval=(-2, -1))
    assert 1 in leading(("x/2-2", f"1+0/{ZERO_ON_THE_RIGHT}"), interval=(-5, -3))
    assert "1/(2+sqrt(3+i))" in leading(("(x+i)/2", "1/(2+sqrt(x+3))"))
    assert "pi^2/6/(2+sqrt(3+i))" in leading(("(x+i)/2", "1/(2+sqrt(x+3))/k^2", "k=1..inf"))


def test_zero_to_a_power_needs_a_positive_exponent():
    with pytest.raises(REFUSALS):
        leading(("x/2", "1+0*0^(x-2)"))


@pytest.mark.parametrize(
    "map_",
    [
        "1/(x+k) + atan(4/(k-4.5))/100 + 1/(1000k)",
        "1/(x+k) + atan(4/(k-40.5))/10^9 + 1/(10^8*k)",
    ],
)
def test_the_open_set_condition_sees_a_jump_in_the_index(map_):
    # The derivative in k is analytic across the jump, and has one sign.
    dynamics = dynamics_of(lm.branches([Branch(map_, index="k = 2..inf")]))
    with pytest.raises(lm.NotProved, match="apart"), ctx.workprec(128):
        dynamics.require_open_set(dynamics.interval)


def test_a_constant_branch_in_disguise():
    with pytest.raises(REFUSALS):
        lm.dimension(lm.branches(["x/3", "(x+2)/3", "1/2+(sqrt(2)^2-2)*x"]))


@pytest.mark.parametrize(
    "name, message",
    [
        ("false-open-set", "quantity|open set"),
        ("narrow-interval", "into itself"),
        ("pole-on-limit-set", "chart's pole"),
    ],
)
def test_certificates_that_lack_a_hypothesis(name, message):
    with pytest.raises(lm.NotProved, match=message):
        lm.verify(Path(__file__).parents[1] / "forged" / f"{name}.json")


def test_the_least_stretch_at_a_low_precision():
    column = vector([*[arb(0)] * 400, arb(1)])[:, None]
    with ctx.workprec(8):
        bound = lower_norm_bound(CHEBYSHEV, Fraction(101, 100), column)
    assert bound <= (1.01**400 + 1.01**-400) / 2


@pytest.mark.parametrize(
    "erased",
    [
        "0/(1+sqrt(x))",
        "0/(1+x^1.5)",
        "0/(1+x^0.3)",
        "0*atan(sqrt(x))",
        "0/(1+abs(x-1/2))",
    ],
)
def test_a_side_condition_that_is_never_zero_need_not_be_analytic(erased):
    assert 1 in leading(("x/2", f"1+{erased}"))
    assert "pi^2/6" in leading(("x/2", f"1/k^2+{erased}", "k=1..inf"))
    assert "log(2)" in lm.lyapunov(lm.interval_map(f"2x+x*(1-x)*{erased}"), digits=5)


def test_a_side_condition_with_a_cut_across_the_circle():
    assert 1 in lm.integrate(lm.circle_map("z^2"), "1+0/(2+sqrt(z))", 5)
    lm.circle_map("z^2", weight="1+a/(2+sqrt(z))", parameters={"a": 0})
    with pytest.raises(lm.NotProved, match=r"side condition .*sqrt\(z\^2\)"):
        lm.circle_map("z^2", weight="1+0/(z+sqrt(z^2))")


@pytest.mark.parametrize(
    "erased",
    [
        "0/(2^k+1)",
        "0/(x+2^-k)",
        "0/(k^2+sqrt(k))",
        "0/(k^2+log(k))",
        "0*tanh(k)",
        "0/sin(1/k)/k^4",
        "0/(k+sqrt(x))",
        "0/(2^k+1+abs(x-1/2))",
    ],
)
def test_a_side_condition_of_a_tail_need_not_be_a_power_series(erased):
    assert "pi^2/6" in leading(("x/2", f"1/k^2+{erased}", "k=1..inf"))


@pytest.mark.parametrize(
    "divisor",
    [
        "k-5001",
        "2^k-2^5001",
        "1+(-1)^k",
        "1+2^(i*pi*k/log(2))",
        "1+exp(i*pi*k)",
        "cosh(i*pi*k/2)",
        "sin(pi*k)",
        "sin(5001*pi/k)",
        "1+log(5001/e/k)",
        "1+log(k/5001/e)",
        "abs(x-5001/k)+x-5001/k",
    ],
)
def test_a_far_member_at_which_a_side_condition_fails(divisor):
    with pytest.raises(lm.NotProved, match="side condition"):
        leading(("x/2", f"1/k^2+0/({divisor})", "k=4000..inf"))


def test_a_side_condition_that_is_zero_on_half_of_the_interval():
    with pytest.raises(lm.NotProved, match="side condition .*abs"):
        leading(("x/2", "1+0/(abs(x-1/2)+x-1/2)"))


@pytest.mark.parametrize("exponent", ["i*k", "-i*k", "i*(x+1)", "-i*(x+1)", "i*k*(x+1)", "-k"])
def test_zero_to_an_imaginary_power(exponent):
    with pytest.raises(REFUSALS):
        leading(("x/2", f"1/k^2+0*0^({exponent})", "k=4..inf"))


def test_zero_to_a_power_with_a_positive_real_part():
    assert "pi^2/6" in leading(("x/2", "1/k^2+0*0^((1+i)*k)", "k=1..inf"))


@pytest.mark.parametrize(
    "map_, weight",
    [
        ("(x+1)/2", "1/k^2+0*(k-1)^(-x)"),
        ("(x+1)/2+0*((k-1)*x)^(-x)", "1/k^2"),
        ("(x+1)/2", "1/k^2+0*(k-1)^(abs(x)-x)"),
    ],
)
def test_a_member_that_makes_a_base_zero_is_judged_on_the_limit_set(map_, weight):
    # At k = 1 each exponent is positive on the interval, but not near the fixed point 1.
    dynamics = dynamics_of(lm.branches([(map_, weight, "k=1..inf")], (-4, -3)))
    with suppress(lm.NotProved):
        first = dynamics.transfer.terms[0]
        assert singular_point([first.map, first.weight], ONE, ONE) is not None


def test_a_member_that_makes_a_base_zero_where_the_exponent_is_positive():
    assert "pi^2/6" in leading(("x/2", "1/k^2+0*(k-1)^(x+2)", "k=1..inf"))


@pytest.mark.parametrize("base, entire", [("0", False), ("sin(pi)", False), ("-2", True)])
def test_a_power_of_zero_is_not_entire(base, entire):
    assert is_entire(parse_formula(base, {}).rewritten ** X) == entire


@pytest.mark.parametrize(
    "text",
    ["x^0.3", "x^2.5", "sqrt(x)", "abs(x)", "log(x-1)", "(x-1)^(1/3+i)", "acosh(x-2)", "acosh(x)"]
    + ["asin(x+2)", "acos(x-2)", "atanh(x+2)", "atan(x+2i)", "asinh(x-2i)"],
)
def test_principal_values_on_both_sides_of_a_cut(text):
    expr = parse_formula(text, {"x": X}).rewritten
    side = arb(0, 0.125)
    whole = principal(expr, {"x": acb(side, side)})
    for point in (acb(a, b) / 9 for a in (-1, 0, 1) for b in (-1, 0, 1)):
        assert not whole.is_finite() or acb(whole).contains(acb(principal(expr, {"x": point})))
