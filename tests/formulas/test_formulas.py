import cmath
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

import lagrange_mp as lm
from lagrange_mp.inputs.tracing import formula_text
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.formulas import exact
from lagrange_mp.kernel.formulas.circle import keeps_circle, period_shift, winding_number
from lagrange_mp.kernel.formulas.evaluation import at
from lagrange_mp.kernel.formulas.expr import X
from lagrange_mp.kernel.formulas.functions import derivative
from lagrange_mp.kernel.formulas.parser import CALLABLE, parse_formula


def read(text):
    return parse_formula(text, {"x": X}).rewritten


@pytest.mark.parametrize(
    "typed, clean",
    [
        ("2x", "2*x"),
        ("2 pi x", "2*pi*x"),
        ("sin(2πx)", "sin(2*pi*x)"),
        ("1 − x", "1-x"),
        ("ln(x)", "log(x)"),
        ("x²", "x^2"),
        ("3×x÷4", "3*x/4"),
        ("x(1-x)", "x*(1-x)"),
        ("-x^2", "-(x^2)"),
        ("2**-x", "2^(-x)"),
        ("2^3^2", "512"),
        ("3.1", "31/10"),
        ("2e3", "2000"),
        ("arctan(x)", "atan(x)"),
        ("e^x", "exp(x)"),
        ("1/2*x", "x/2"),
    ],
)
def test_ways_of_typing(typed, clean):
    assert read(typed) is read(clean)


@pytest.mark.parametrize(
    "text, message",
    [
        ("1/2x", "ambiguous"),
        ("1/2(x+1)", "ambiguous"),
        ("e^2x", "ambiguous"),
        ("2½", "ambiguous"),
        ("0,5*x", "decimal comma"),
        ("1 000", "operator is missing"),
        ("sinn(x)", "did you mean 'sin'"),
        ("sin x", "brackets"),
        ("(x", "not closed"),
        ("", "ends too early"),
        ("1/0", "division by zero"),
        ("log(0)", "undefined"),
        ("conj(x)", "constants only"),
        ("__import__('os')", "unknown name"),
        ("9^9^9^9^9", "limit"),
        ("exp(exp(exp(exp(9))))", "limit"),
        ("1e999999999", "limit"),
        ("x^(10^9)", "limit"),
        ("(" * 50_000 + "x", "limit"),
        ("2^" * 5_000 + "x", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refused_formulas(text, message):
    with pytest.raises(lm.InputError, match=message):
        read(text)


TOKENS = [*"x+-*/^()., 0129ei", "pi", "**", "1e9", "²", "π", "−", *(f"{f}(" for f in CALLABLE)]


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(TOKENS), max_size=14).map("".join)))
def test_the_parser_accepts_or_refuses_anything_cleanly(text):
    try:
        expr = read(text)
    except lm.InputError as error:
        assert str(error)
    else:
        assert expr is read(f"({text})")


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "2", "3", "7"]),
    lambda parts: st.one_of(
        st.tuples(parts, st.sampled_from("+-*/"), parts).map("".join),
        parts.map("({})".format),
        parts.map("-{}".format),
        parts.map("({})**2".format),
    ),
    max_leaves=10,
)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(ARITHMETIC)
def test_arithmetic_has_pythons_precedence(text):
    point = Fraction(1009, 997)
    names = {"x": point, "a": Fraction(2), "b": Fraction(3), "c": Fraction(7)}
    source = text.replace("**2", "**s").translate(str.maketrans("237", "abc"))
    try:
        expected = eval(source, names | {"s": 2})
    except ZeroDivisionError:
        return
    assert read(text.replace("x", f"({point})")).value == expected


@pytest.mark.parametrize("name", sorted(set(CALLABLE) - {"abs", "conj"}))
def test_derivatives_match_difference_quotients(name):
    expr = read(f"{name}(x)")
    with ctx.workprec(300):
        point, step = acb(0.3, 0.7), arb(2) ** -80
        above, below = at(expr, vector([point + step, point - step]))
        assert abs(at(derivative(expr), vector([point]))[0] - (above - below) / (2 * step)) < 1e-40


@pytest.mark.parametrize(
    "text, place",
    [
        ("log(x)", -1),
        ("sqrt(x)", 0),
        ("x^(1/3)", -2),
        ("asin(x)", 2),
        ("acos(x)", -2),
        ("atanh(x)", 3),
        ("atan(x)", 2j),
        ("asinh(x)", -2j),
        ("acosh(x)", 0.5),
        ("tan(x)", math.pi / 2),
        ("sin(1/x)", 0),
        ("exp(-1/x^2)", 0),
    ],
)
def test_a_ball_on_a_cut_or_pole_has_no_finite_value(text, place):
    spread = arb(0, 1e-6)
    assert not at(read(text), vector([acb(place) + acb(spread, spread)]))[0].is_finite()


def test_exact_identities():
    assert exact.is_zero(read("sin(2*pi)+sqrt(3+2*sqrt(2))-1-sqrt(2)"))
    assert exact.is_zero(read("(x+sqrt(2))*(x-sqrt(2))-x^2+2"))
    assert not exact.is_zero(read("sqrt(2)^2-2+1e-5000"))
    # Calcium and Arb take different sides of this cut.
    assert not exact.is_zero(read("sqrt(2)^2-2+1e-3000*(atan(2*i)+pi/2-i*log(3)/2)"))


def test_periodicity_is_proved_not_sampled():
    assert period_shift(read("3*x+sin(pi*x)^2+log(2+cos(2*pi*x+1))")) == 3
    assert period_shift(read("2*x+sin(pi*x)")) is None
    assert period_shift(read("2*x+1e-90*x^2")) is None


def test_keeping_the_circle():
    assert keeps_circle(read("exp(i)*x*(x-exp(i*pi/3)/3)/(1-conj(exp(i*pi/3)/3)*x)"))
    assert keeps_circle(read("x^2*exp(x/9)*exp(-1/(9*x))"))
    assert not keeps_circle(read("x^2*exp(x/9)"))
    assert winding_number(read("x^3*(x-0.9)/(x-2)")) == 4


def test_traced_functions_are_the_same_formulas():
    def traced(function):
        return read(formula_text(function, ["x"]))

    assert traced(lambda x: 1 - (x - 2) ** -2 / (3 * x)) is read("1-(x-2)^(-2)/(3*x)")
    assert traced(lambda x: lm.sin(lm.pi * x / 4) + np.exp(-x)) is read("sin(pi*x/4)+exp(-x)")
    assert traced(lambda x: np.float64(0.1) * x + Fraction(1, 3) + 2j) is read("x/10+1/3+2*i")
    assert traced(lambda x, k=3: (-2) ** k * abs(x) * Decimal("1.5")) is read("-12*abs(x)")


@pytest.mark.parametrize(
    "function, message",
    [
        (lambda x: x * (1 / 3), "not a short decimal"),
        (lambda x: x * math.pi, "lagrange_mp.pi"),
        (lambda x: math.sin(x), "cannot use math"),
        (lambda x: cmath.exp(x), "cannot use math"),
        (lambda x: x if x < 0.5 else 1 - x, "cannot compare"),
        (lambda x: 1 if x == 0 else x, "cannot compare"),
        (lambda x: x // 1, "could not be traced"),
        (lambda x, y: x, "too many arguments"),
    ],
)
def test_functions_that_cannot_be_traced(function, message):
    with pytest.raises(lm.InputError, match=message):
        lm.branches([function])


def test_traced_families_weights_and_parameters():
    branch = lm.Branch(lambda x, n: 1 / (x + n), lambda x, dmap, s: abs(dmap) ** s, "n = 1, 2")
    traced = lm.eigenvalues(lm.branches([branch], parameters={"s": 0.5}))
    assert traced.value == lm.eigenvalues(lm.load("e2", {"s": "1/2"})).value
