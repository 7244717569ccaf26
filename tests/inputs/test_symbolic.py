import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.tracing import formula_text
from lagrange_mp.kernel.formulas.evaluation import approximate
from lagrange_mp.kernel.formulas.parser import parse

sp = pytest.importorskip("sympy")
x, z, t, k, c, e, i = sp.symbols("x z t k c e i")
THIRDS = lm.branches(["x/3", "(x + 2)/3"])


def value_at(text, point):
    return approximate(parse(text, {"x": parse(point, {})}))


@pytest.mark.parametrize(
    "expr",
    [
        -(x**2) + 1 / (2 * x) - 3 / (x + 1) ** 2,
        (-x) ** sp.Rational(1, 3) * 2**-x,
        x ** (x**2) / sp.sqrt(x) / sp.pi,
        sp.E * sp.exp(-sp.I * x) + sp.GoldenRatio,
        sp.acot(x) + sp.asec(x + 2) + sp.acoth(x + 2) + sp.asech(x) + sp.csch(x) + sp.cot(x),
        1 / sp.log(x, 3, evaluate=False),
        sp.Abs(x - 1) * sp.Rational(-2, 3) + 0.1 + sp.Float("0.3", 40) * x,
        sp.Pow(sp.Rational(2, 3), -x) + sp.Mul(x, 1 / x, sp.Rational(1, 2), evaluate=False),
    ],
    ids=str,
)
def test_the_text_has_sympys_value(expr):
    expected = complex(expr.subs(x, sp.Rational(3, 7)).evalf(20))
    assert value_at(formula_text(expr, ["x"]), "3/7") == pytest.approx(expected, rel=1e-14)


def test_every_place_takes_sympy():
    rate, shift = sp.symbols("lambda x_1")
    family = lm.Branch(rate * t + shift * k, sp.Rational(1, 2), "k = 0..1")
    system = lm.branches([family], sp.Interval(0, 1), {rate: sp.Rational(1, 3), shift: 2 * rate})
    for observable in (x**2, t**2, sp.Lambda(c, c**2), sp.Poly(x**2), sp.Dummy() ** 2):
        assert sp.Rational(3, 8) in lm.integrate(system, observable, 10)
    assert sp.log(2) / sp.log(3) in lm.dimension(THIRDS, 10)
    assert sp.Rational(2, 9) in lm.leading_eigenvalue(THIRDS, sp.Integer(2), 10)
    density = lm.eigenfunction(lm.load("gauss"), digits=8, at=sp.sqrt(2) - 1)
    assert 1 / sp.sqrt(2) / sp.log(2) in density
    assert 1 / sp.sqrt(2) / sp.log(2) in density(sp.sqrt(2) - 1)
    assert not any(value in density for value in (sp.nan, sp.oo, -sp.oo, sp.zoo))
    pair = [sp.Matrix([[2, c], [1, 1]]), sp.ImmutableMatrix([[3, 1], [2, 1]])]
    matrices = lm.matrices(pair, sp.Matrix([c / 4, 0.75]), {"c": 1}).description
    assert matrices["matrices"][0] == [["2", "c"], ["1", "1"]]
    assert matrices["probabilities"] == ["1/4*c", "3/4"]
    assert lm.branches(x / 2).description["branch"] == [{"map": "1/2*x"}]


def test_the_circle_has_both_variables():
    for system in (lm.circle_map(z**2), lm.circle_map(lift=2 * t)):
        for observable in (sp.cos(2 * sp.pi * x) ** 2, (z + 1 / z) ** 2 / 4):
            assert "1/2" in lm.integrate(system, observable, 8)
    with pytest.raises(lm.InputError, match="ambiguous"):
        lm.integrate(lm.circle_map(z**2), sp.cos(2 * sp.pi * t))


def test_no_name_captures_another():
    by_i = lm.branches([lm.Branch(x / 2, sp.I + i, "i = 2")])
    by_e = lm.branches([lm.Branch(x / 2, sp.E + e + 1e-7, "e = 2")])
    assert "2 + i" in lm.eigenvalues(by_i, digits=10)
    assert "2.0000001 + e" in lm.eigenvalues(by_e, digits=10)
    assert formula_text(sp.Lambda((k, x), x / k), ["x", "k"]) == "x/k"
    assert formula_text(sp.Lambda((t, c), t / c), ["x", "k"]) == "x/k"


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: lm.branches([x / e]), "sympy.E"),
        (lambda: lm.branches([x / sp.Symbol("pi")]), "sympy.pi"),
        (lambda: lm.branches(["x/2"], (0, e)), "sympy.E"),
        (lambda: lm.branches([x / sp.Symbol("2")]), "symbol 2 has no meaning"),
        (lambda: lm.branches([x / 2 + sp.Dummy("x")]), "no meaning"),
        (lambda: lm.branches([c * t]), "symbol c has no meaning"),
        (lambda: lm.branches([(x / 2, c)]), "weight: the symbol c is neither"),
        (lambda: lm.branches([("x/2", c)]), "weight: the symbol c is neither"),
        (lambda: lm.branches([x / 2, c]), "map: the symbol c is neither"),
        (lambda: lm.branches([sp.Lambda(t, t / 2 + x)]), "symbol x is ambiguous"),
        (lambda: lm.branches([sp.Function("sin")(x)]), "sin is not understood"),
        (lambda: lm.branches([sp.floor(x)]), "floor is not understood"),
        (lambda: lm.branches([sp.Mod(x, 1) / 2]), "Mod is not understood"),
        (lambda: lm.branches([x * (1 / 3)]), "not a short decimal"),
        (lambda: lm.branches([x / sp.pi.evalf(5)]), "not a short decimal"),
        (lambda: lm.branches([x / sp.pi.evalf(50)]), "not a short decimal"),
        (lambda: lm.branches(["x/2"], (0, sp.oo)), "not a finite number"),
        (lambda: lm.branches([lambda y: y * c]), "cannot be mixed"),
        (lambda: lm.branches([lambda y: sp.sin(y)]), "or a SymPy expression"),
        (lambda: lm.integrate(THIRDS, sp.log(k)), "symbol k has no meaning"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()


def test_constants_in_a_python_function():
    text = formula_text(lambda x: sp.sqrt(2) * x + sp.Rational(1, 3) - x / sp.pi, ["x"])
    assert value_at(text, "2") == pytest.approx(8**0.5 + Fraction(1, 3) - 2 / np.pi)


def test_a_final_modulus():
    for lift in (sp.Mod(x**2, 1), sp.frac(x**2), lambda x: x**2 % 1, lambda x: np.mod(x**2, 1)):
        assert formula_text(lift, ["x"]) == "(x^2) mod 1"
    for lift in (lambda x: x % 1 + 1, lambda x: np.sin(x % 1), lambda x: x % 2 % 1):
        with pytest.raises(lm.InputError, match="last step"):
            formula_text(lift, ["x"])


def test_sympy_is_not_imported():
    script = "import sys, lagrange_mp as lm; lm.branches([lambda x: x/2]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "lagrange_mp.inputs.symbolic" in modules and "sympy" not in modules
