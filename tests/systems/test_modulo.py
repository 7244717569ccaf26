"""A final mod means what a mathematician or a programmer expects, or is refused."""

import random
from fractions import Fraction

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.formulas.parser import parse
from lagrange_mp.kernel.systems.modulo import without_modulo


def split(text, length="1", **parameters):
    names = {name: parse(value, {}) for name, value in parameters.items()}
    formula, wrapped = without_modulo(text, parse(length, names), names, "map")
    return formula.strip(), wrapped


@pytest.mark.parametrize(
    "ending, length",
    [
        *((ending, "1") for ending in (" mod 1", "%1", " mod1", " mod(1)", " (mod 1)", " % 1.0")),
        *((f" mod {m}", "2*pi") for m in ("2*pi", "2 * pi", "2π", "pi*2", "(pi + pi)", "2L")),
        *((f" mod {m}", m) for m in ("1/2", "2pi/3", "pi/2", "1/L", "sqrt(2)/2", "2^-1", "L**2")),
        (" % 2pi", "2*pi"),
        (" mod L-e", "pi-e"),
        (" % (2/2)", "1"),
        (" (mod 2 - 1)", "1"),
    ],
)
def test_what_is_read(ending, length):
    assert split("3x" + ending, length, L="pi") == ("3x", True)
    assert split("3x + 1" + ending, length, L="pi") == ("3x + 1", True)


@pytest.mark.parametrize(
    "text, length",
    [
        *((f"6*x {sign} {m}", "1") for sign in ("%", "mod") for m in ("2 / 2", "2 - 1", "2*0.5")),
        *((f"6x mod {m}", "1") for m in ("(2)/2", "2*(1/2)", "pi/pi", "2pi/(2pi)", "0.5/0.5")),
        ("2*x % 2*pi", "2*pi"),
        ("2x % 1/2", "1/2"),
        ("2x mod 1*pi", "pi"),
        ("12x mod 2/4", "1/2"),
    ],
)
def test_an_operation_on_the_remainder_is_no_modulus(text, length):
    with pytest.raises(lm.InputError, match="ambiguous"):
        split(text, length)


@pytest.mark.parametrize(
    "make",
    [
        lambda f: lm.interval_map(f),
        lambda f: lm.interval_map(map=f),
        lambda f: lm.interval_map(pieces=[((0, 1), f)]),
        lambda f: lm.circle_map(lift=f),
    ],
)
def test_every_key(make):
    for good in ("(3x mod 1)", "3*x % 1", lambda x: f"{3 * x % 1}"):
        assert "log(3)" in lm.lyapunov(make(good), 3)
    for bad in (
        *("6*x % 2 / 2", "2x mod 2", "2x mod 1 mod 1", "2 (3x mod 1)", "(3x mod 1)/2", "(mod 1)"),
        *("2x mod", "2x (mod 1", "2x) mod (1", "2x mod 1/0", "x (mod 1) + x", "2x (mod (1)"),
        lambda x: f"{6 * x % 2}/2",
        lambda x: f"2*{3 * x % 1}",
    ):
        with pytest.raises(lm.InputError):
            make(bad)


def test_a_percent_sign_after_a_sum():
    for formula in ("1/4 + 2*x", "-2*x", "x*2^-1", "x*-2", "(1/4 + 2*x)"):
        assert split(formula + " % 1") == (formula, True)


def test_names_that_begin_with_mod():
    assert split("3x mod1", mod1="2") == ("3x mod1", False)
    assert split("mod x % 1", mod="2") == ("mod x", True)
    for lift in (lambda x, c: 3 * x % c, lambda x, c: f"{3 * x % c}"):
        assert "log(3)" in lm.lyapunov(lm.interval_map(lift, parameters={"mod": 2, "c": 1}), 3)
    system = lm.interval_map(pieces=[((0, 1), "2x mod (1)", None, "mod = 3")])
    assert "log(6)" in lm.lyapunov(system, 3)


def test_what_is_accepted_has_pythons_value_on_the_circle():
    chance, accepted, point = random.Random(22), 0, Fraction(37, 101)

    def arithmetic(first, count):
        rest = (f" {chance.choice('+-*/')} {chance.randint(1, 3)}" for _ in range(count))
        return first + "".join(rest)

    def value(text):
        exact = " ".join(f"F({word})" if word.isdigit() else word for word in text.split())
        return eval(exact, {"F": Fraction, "x": point})

    for _ in range(400):
        modulus = arithmetic(str(chance.randint(1, 3)), chance.randint(0, 2))
        text = f"{arithmetic('7 * x', chance.randint(0, 2))} % {modulus}"
        try:
            formula, _ = split(text, modulus)
        except lm.InputError:
            continue
        accepted += 1
        assert (value(formula) - value(text)) % value(modulus) == 0, text
    assert accepted > 50
