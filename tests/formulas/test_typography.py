"""What is typed is read as meant, or refused."""

import sys
import unicodedata

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.formulas.expr import as_integer
from lagrange_mp.kernel.formulas.parser import parse
from lagrange_mp.kernel.formulas.typography import plain_text
from lagrange_mp.kernel.systems.indices import read_index

PRIMES = {"x": 3, "k": 5, "s": 7, "a1": 11, "e1": 13, "ak": 17, "μ": 19, "φ": 23, "α": 29, "é": 31}
NAMES = {name: parse(str(value), {}) for name, value in PRIMES.items()}


@pytest.mark.parametrize(
    "typed, clean",
    [
        ("(x+k)⁻²ˢ", "(x+k)^(-2*s)"),
        ("e²ˣ", "exp(2*x)"),
        ("2ˣ", "2^x"),
        ("xᵏ⁺¹k", "x^(k+1)*k"),
        ("2⁻⁽ᵏ⁺¹⁾", "1/64"),
        ("x¹ᐟ²", "x^(1/2)"),
        ("x¹\u200b²", "x^12"),
        ("xˆ2", "9"),
        ("a₁² + aₖ", "138"),
        ("2e₁", "26"),
        ("2ⅇ−3", "2*e-3"),
        ("（２ｘ＋１）／３", "7/3"),
        ("𝑥 + 𝟐𝜋 + 𝛼 + 𝜙", "x+2*pi+α+φ"),
        ("µ·ϕ\xa0+\u2009α", "μ*φ+α"),
        ("e\u0301", "31"),
        ("2·10³ + 2·3", "2006"),
        ("2e+1", "20"),
        ("x/(2.0e+1) + x*2e+01 + x*1e-1 + x*2e-3", "x/20+20*x+x/10+x/500"),
    ],
)
def test_read_as_meant(typed, clean):
    assert parse(typed, NAMES) is parse(clean, NAMES)


@pytest.mark.parametrize(
    "typed, message",
    [
        ("x/(2e+1)", r"write 2\*e\+1 or 2.0e\+1"),
        ("x/(2e−1)", "ambiguous"),
        ("x/(3e-2)", "ambiguous"),
        ("2₁", "does not follow a name"),
        ("x¹⁄₂", "does not follow a name"),
        ("(x)ₖ", "does not follow a name"),
        ("aₖ₊₁", "subscript plus"),
        ("pᵢ", "write p_i"),
        ("x²^3", "ambiguous"),
        ("x² ³", "ambiguous"),
        ("1②", "circled digit two"),
        ("2ⓧ", "circled"),
        ("30º", "ordinal"),
        ("2ⅹ", "roman numeral"),
        ("⒉5", "full stop"),
        ("2ᵅ", "modifier letter"),
        ("2ϖ", "unknown name"),
        ("0·5", "decimal point"),
        ("3·14159", "decimal point"),
        ("⅕", "quotient"),
    ],
)
def test_refused(typed, message):
    with pytest.raises(lm.InputError, match=message):
        parse(typed, NAMES)


def test_no_raised_or_enclosed_character_becomes_a_plain_one():
    for character in map(chr, range(128, sys.maxunicode + 1)):
        kind = unicodedata.decomposition(character).partition(" ")[0]
        if kind in ("<super>", "<sub>", "<circle>", "<square>"):
            try:
                plain = plain_text(f"2{character}")
            except lm.InputError:
                continue
            meant = unicodedata.normalize("NFKC", character).replace("−", "-")
            assert kind == "<super>" and plain == f"2^({meant})"


@pytest.mark.parametrize(
    "items",
    ["1–5", "1-5", "1 − 5", "1--5", "-2-2", "5-1", "1-s", "x-s", "0-s-1", "1-10^2", "9, 1—5"]
    + ["1–∞", "1-inf", "1..1,000"],
)
def test_a_dash_in_an_index_is_not_a_minus(items):
    with pytest.raises(lm.InputError, match="ambiguous"):
        read_index(f"n = {items}", NAMES)


@pytest.mark.parametrize(
    "items, values",
    [("–2…1", [-2, -1, 0, 1]), ("s-1, s-x, (1-5)", [6, 4, -4]), ("k..s−1", [5, 6])],
)
def test_differences_in_an_index(items, values):
    assert list(map(as_integer, read_index(f"n = {items}", NAMES).values)) == values


def test_a_dash_in_a_file(system_file):
    text = 'kind = "branches"\ninterval = [0, 1]\n[[branch]]\nmap = "x/9"\nindex = "k = 1–5"'
    with pytest.raises(lm.InputError, match=r"write 1\.\.5"):
        lm.load(system_file(text))


def test_a_parameter_does_not_pass_for_infinity():
    with pytest.raises(lm.InputError, match="ambiguous"):
        lm.branches([("1/(x+k)", None, "k = 2..INF")], parameters={"INF": 9})


@pytest.mark.parametrize("names", [["a₁", "a1"], ["µ", "μ"], ["aˢ"], ["a·b"], ["𝜋"], ["𝑥"], ["pᵢ"]])
def test_names_that_would_not_be_found_again(names):
    with pytest.raises(lm.InputError, match="parameters"):
        lm.branches(["x/2"], parameters=dict.fromkeys(names, 1))


def test_a_parameter_is_set_under_any_spelling_but_once(cli):
    system = lm.branches([("x/2", "μ*a₁")], parameters={"µ": 2, "a₁": 3})
    assert 35 in lm.eigenvalues(lm.System(system.description, {"μ": 5, "a1": 7}))
    for second in ("s=3", "𝑠=3"):
        assert cli("eig", "e2", "--set", "s=2", "--set", second).status == 2


@pytest.mark.parametrize(
    "typed",
    ["x^1⁄2", "x**−1⁄2", "x/1⁄2", "3⁄2²", "1e⁻³", "1e^-3", "x+1.0e^(3)", "2 ³√(8)", "2³√(8)"],
)
def test_fractions_powers_of_ten_and_roots_with_two_readings(typed):
    with pytest.raises(lm.InputError, match="ambiguous"):
        parse(typed, NAMES)


@pytest.mark.parametrize(
    "typed, clean",
    [
        ("x^(1⁄2) + 1⁄2 + x²⁄3", "sqrt(x)+7/2"),
        ("2e^-3 + 0.1e⁻³ + 1e^x", "2.1*exp(-3)+exp(x)"),
        ("x³√(2) + 10³√(2)", "1027*sqrt(2)"),
    ],
)
def test_their_neighbours_with_one_reading(typed, clean):
    assert parse(typed, NAMES) is parse(clean, NAMES)


@pytest.mark.parametrize("items", ["1..1,500", "1..3,500, 7", "1,500..inf", "1,500..1600"])
def test_a_comma_that_may_set_off_thousands(items):
    with pytest.raises(lm.InputError, match="ambiguous"):
        read_index(f"n = {items}", NAMES)


@pytest.mark.parametrize(
    "items, count",
    [("1..3, 500", 4), ("1..3,50", 4), ("100,200,300", 3), ("1..3,500..501", 5), ("1,500..501", 3)],
)
def test_a_comma_that_makes_a_list(items, count):
    assert len(read_index(f"n = {items}", NAMES).values) == count


def test_an_index_named_e_in_a_number():
    with pytest.raises(lm.InputError, match="ambiguous, as e is a name"):
        lm.branches([("x/2", "3e-2", "e = 1..2")])
    assert "0.08" in lm.eigenvalues(lm.branches([("x/2", "3E-2+1e-2", "e = 1..2")]), digits=5)
