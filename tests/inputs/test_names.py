"""What an argument, a symbol or a constant means is not decided again from its text."""

from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.tracing import formula_text

sp = pytest.importorskip("sympy")
x, t, k, c = sp.symbols("x t k c")


def thirds(index, **parameters):
    return lm.branches([(f"(x + {index})/3", "1/3", f"{index} = 0..2")], parameters=parameters)


def pieces(index, values="0..2"):
    return [((f"{index}/3", f"({index} + 1)/3"), f"3x - {index}", None, f"{index} = {values}")]


def eigenvalue(system):
    return lm.eigenvalues(system, digits=8)


@pytest.mark.parametrize("weight", [lambda k: k + 1, lambda x, n: n + 1, k + 1])
@pytest.mark.parametrize("keys", [{"map": lambda x: 3 * x % 1}, {"pieces": pieces("k")}])
def test_the_index_in_the_weight_of_an_interval_map(keys, weight):
    assert 2 in eigenvalue(lm.interval_map(**keys, weight=weight))


@pytest.mark.parametrize("index, weight, value", [("i", 1j, "i"), ("e", sp.E, "e")])
def test_the_index_of_a_piece_captures_no_constant(index, weight, value):
    system = lm.interval_map(pieces=pieces(index), weight=weight)
    assert value in eigenvalue(system)
    assert lm.System(system.description | {"weight": weight}).description == system.description
    mixed = [*pieces(index, "0..1"), (("2/3", 1), "3x")]
    assert value in eigenvalue(lm.interval_map(pieces=mixed, weight=weight))
    for ambiguous in (index, sp.Symbol(index), (lambda i: i) if index == "i" else lambda e: e):
        with pytest.raises(lm.InputError, match="index of some pieces"):
            lm.interval_map(pieces=mixed, weight=ambiguous)


@pytest.mark.parametrize(
    "index, formula, value",
    [
        ("i", lambda x, i: i * x, "13/18"),
        ("i", lambda i, y: 1j * i * y, "13i/18"),
        ("i", sp.Symbol("i") * x, "13/18"),
        ("i", "index_i x", "13/18"),
        ("i", "i x", "i/2"),
        ("e", lambda x, n: lm.e * n * x, "13*e/18"),
        ("e", lambda x, e: np.sum([3e-9 * x, e]), "1 + 1.5e-9"),
        ("e", lambda e: e * lm.indicator(0, "2/3"), "1/3"),
        ("k", lambda k: k**2, "5/3"),
    ],
)
def test_the_index_in_an_observable(index, formula, value):
    assert value in lm.integrate(thirds(index), formula, 12)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: lm.eigenfunctional(thirds("i"), lambda x, i: i * x), "point alone"),
        (lambda: lm.integrate(thirds("k"), lambda n: n), "n is ambiguous"),
        (lambda: lm.integrate(thirds("k"), lambda x, a: a * x), "too many arguments"),
        (lambda: lm.integrate(thirds("i", index_i=2), lambda i: i), "index_i is needed"),
        (lambda: lm.integrate(lm.interval_map(map="6x(1-x)"), lambda k: k), "k is ambiguous"),
        (lambda: lm.interval_map(map="6x(1-x)", weight=lambda k: k), "unknown name 'k'"),
        (lambda: lm.branches([("x/2", lambda k: k, "n = 1, 2")]), "k is ambiguous"),
        (lambda: lm.interval_map(pieces=[((c, 1), "2x", None, "k = 0")]), "unknown name 'c'"),
        (lambda: lm.branches(["x/2"], parameters={c: 1, "c": 2}), "twice"),
        (lambda: lm.branches(["x/2"], parameters={sp.Dummy("c"): 1}), "plain Symbol"),
        (lambda: lm.branches(["x/2"], parameters={sp.E: 1}), "plain Symbol"),
        (
            lambda: lm.integrate(
                lm.circle_map(lift="2x"), lambda z, dmap: dmap * lm.cos(2 * lm.pi * z)
            ),
            "z is ambiguous",
        ),
    ],
)
def test_refusals(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()


def test_the_implicit_parameter_of_a_derivative_is_not_the_point():
    cantor = lm.branches(["x/3", "(x + 2)/3"])
    for formula in ("s^2", sp.Symbol("s") ** 2, lambda x, s: s**2):
        assert 2 in lm.integrate(cantor, formula, 5, derivative="s")
    with pytest.raises(lm.InputError, match="s is ambiguous"):
        lm.integrate(cantor, lambda s: s**2, derivative="s")


def test_a_parameter_keeps_the_longer_name_of_an_index():
    assert 1 in lm.integrate(thirds("i", index_i=2), "index_i x", 8)


def test_the_index_in_the_ends_of_a_piece_is_not_its_variable():
    for on in ((k / 3, (k + 1) / 3), sp.Interval(k / 3, (k + 1) / 3)):
        assert 1 in eigenvalue(lm.interval_map(pieces=[(on, 3 * t - k, None, "k = 0..2")]))


def test_a_power_of_a_fraction_is_exact():
    for base in (Fraction(1, 3), Fraction(10**20 + 1, 10**21)):
        assert formula_text(lambda x, b=base: b**x, ["x"]) == f"({base})^x"


def test_no_name_captures_the_exponent_of_a_float():
    assert "6e-7" in eigenvalue(lm.branches([("x/2", 3e-7, "e = 1, 2")], parameters={"E": 2}))


def test_a_factor_that_sympy_takes_out_of_a_remainder():
    system = lm.interval_map(sp.Mod(3 * c * x / 2, c), interval=(0, c), parameters={c: 2})
    assert "log(3)" in lm.lyapunov(system, 8)
    assert "log(3)" in lm.lyapunov(lm.interval_map(sp.Mod(6 * x, 2, evaluate=False) / 2), 8)
    with pytest.raises(lm.InputError, match="length of the interval"):
        lm.interval_map(sp.Mod(3 * x, 1) / 2)


@pytest.mark.parametrize(
    "weight",
    [
        lambda k: k / k,
        lambda k: 1 + 0 * (1 / k),
        lambda k: 1 + sp.S.Zero * (1 / k),
        lambda k: 1 + Fraction(0) / k,
        lambda k: (1 / k) ** 0,
        lambda k: Fraction(1) ** (1 / k),
        lambda k: np.dot([0, 1], [1 / k, 1]),
        lambda k: np.polyval([0, 1], 1 / k),
        sp.Mul(k, 1 / k, evaluate=False),
        sp.Pow(1 / k, 0, evaluate=False),
        sp.UnevaluatedExpr(k) / k,
    ],
)
def test_nothing_is_cancelled(weight):
    with pytest.raises(lm.InputError, match="k = 0.*(undefined|division by zero)"):
        lm.branches([("x/2", weight, "k = 0..1")])
