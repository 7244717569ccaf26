"""How paper_tables compares, writes and fails, and the other findings of docs/paper.md."""

import json
import runpy
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpz_poly

import lagrange_mp as lm
from paper_tables import blaschke_spectrum, contraction_ratios, figure_1, formats
from paper_tables.__main__ import main
from paper_tables.comparison import Difference, Row, Table
from paper_tables.published import VALUES, Published, published


def printed(text, **fields):
    return Published(("group", "name"), "A & B", text, **fields)


def disc(centre, radius="1e-12", im="0"):
    return lm.Enclosure(centre, im, radius)


@pytest.mark.parametrize(
    ("computed", "value", "agreeing", "verdict"),
    [
        (disc("0.123456"), printed("0.1234"), 4, "agrees"),
        (disc("0.123456"), printed("0.1235"), 4, "agrees"),
        (disc("0.123456"), printed("0.1236"), 3, "DISAGREES"),
        (disc("0.99999999"), printed("1.0000"), 4, "agrees"),
        (disc("-0.1234"), printed("0.1234"), 0, "DISAGREES"),
        (disc("0.1234", "0.001"), printed("0.1234"), 3, "DISAGREES"),
        (disc("0.1234", im="0.01"), printed("0.1234"), 1, "DISAGREES"),
        (disc("0.1239"), printed("0.1234", error="1e-3"), 3, "agrees"),
        (disc("0.1249"), printed("0.1234", error="1e-3"), 2, "DISAGREES"),
        (disc("0.29"), printed("0.1", upper="0.3"), 1, "agrees"),
        (disc("0.31"), printed("0.1", upper="0.3"), 0, "DISAGREES"),
        (disc("3.1416", "1e-4"), printed("pi", exact=True), None, "agrees"),
        (disc("3.1418", "1e-4"), printed("pi", exact=True), None, "DISAGREES"),
        ("0.2247", printed("0.225"), 3, "agrees"),
        (disc("1"), None, None, "not printed"),
    ],
)
def test_values_are_compared_as_intervals(computed, value, agreeing, verdict):
    row = Row("x", computed, value)
    assert (row.agreeing, row.verdict) == (agreeing, verdict)


@pytest.mark.parametrize(("black", "verdict"), [(1, "DISAGREES"), (2, "agrees"), (3, "DISAGREES")])
def test_black_digits_must_be_exactly_those_of_the_limit(black, verdict):
    row = Row("x", disc("-0.1234"), printed("-0.1234", black=black), limit=disc("-0.1299"))
    assert (row.right, row.verdict) == (2, verdict)


def test_a_wide_limit_proves_few_digits():
    assert Row("x", "0.1234", printed("0.1234"), limit=disc("0.1234", "0.001")).right == 2


@pytest.mark.parametrize(
    ("computed", "verdict"),
    [("0.1284", "explained"), ("0.1934", "DISAGREES"), ("0.1234", "DISAGREES")],
)
def test_an_explanation_covers_only_the_disagreement_it_describes(computed, verdict):
    row = Row("x", disc(computed), printed("0.1234"), difference=Difference("Why", 2))
    assert row.verdict == verdict


def test_the_data_file_is_read_with_its_marks():
    first = published("correlations")["2"]
    assert (first.black, first.decimals, first.tolerance) == (1, 58, Fraction(1, 10**58))


def test_formats_mark_grey_digits_and_escape_their_syntax():
    row = Row("|λ_2|", disc("0.1234"), printed("0.1234", black=2), limit=disc("0.1299"))
    tables = [Table("Title", [row, Row("sample", "0.5")])]
    assert "printed  0.12[34]" in formats.text(tables[0])
    assert "sample: 0.5 (no proof)" in formats.text(tables[0])
    line = r"| \|λ\_2\| | `0.1234 ± 1e-12`<br>`0.12[34]` | 4 of 4 | 2 | 2 | agrees |"
    assert line in formats.markdown(tables).splitlines()
    latex = formats.latex(tables)
    assert r"0.12\textcolor{gray}{34}" in latex and r"A \& B" in latex and latex.isascii()
    assert r"$|$$\lambda$\textsubscript{2}$|$ & " in latex
    proved, sampled = json.loads(formats.as_json(tables))[0]["rows"]
    assert (proved["computed"]["rad"], sampled["computed"]["rad"]) == ("1e-12", None)


def test_the_command_prints_and_writes_every_format(tmp_path, capsys):
    files = {"markdown": "t.md", "latex": "t.tex", "json": "t.json", "figure": "f.png"}
    options = [f"--{option}={tmp_path / name}" for option, name in files.items()]
    assert main(["correlations", *options]) == 0
    digits = published("correlations")["42"].text
    assert digits in capsys.readouterr().out
    for name in "t.md", "t.tex", "t.json":
        assert digits in (tmp_path / name).read_text("utf-8").replace(r"\allowbreak ", "")
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_last_digit_fails_the_command_and_the_script(monkeypatch, capsys):
    key = "correlations", "12"
    text = VALUES[key].text
    wrong = text[:-1] + str((int(text[-1]) + 5) % 10)
    monkeypatch.setitem(VALUES, key, replace(VALUES[key], text=wrong))
    assert main(["correlations"]) == 1
    assert "n = 12" in capsys.readouterr().err
    monkeypatch.delitem(sys.modules, "paper_tables.correlations")
    with pytest.raises(SystemExit, match="^1$"):
        runpy.run_module("paper_tables.correlations", run_name="__main__")


@pytest.mark.parametrize(
    "arguments", [["nonesuch"], ["--json", "missing/t.json"], ["--latex", "."], ["--figure", "f.x"]]
)
def test_bad_arguments_are_refused_before_any_work(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="^2$"):
        main(arguments)
    assert not capsys.readouterr().out


def test_figure_1_lies_below_the_bound_and_falls_faster():
    ratio, _ = contraction_ratios.optimum("bahsoun-bose")
    steps = figure_1.differences()
    assert all(0 < step < figure_1.SCALE * ratio**n for n, step in steps.items())
    assert 0.02 < float(steps[42] / steps[3]) ** (1 / 39) < 0.03
    assert len(figure_1.table().rows) == 40


@pytest.mark.parametrize("name", contraction_ratios.IMAGES)
def test_a_ring_next_to_the_sampled_optimum_is_proved_and_a_better_one_is_not(name):
    ratio, outer = contraction_ratios.optimum(name)
    domain_pair = contraction_ratios.proved_pair(name, outer)
    assert ratio < domain_pair.ratio < ratio + 5e-4
    tuning = lm.Tuning(foci=(0, 1), radii=(domain_pair.r * Fraction(99, 100), domain_pair.R))
    with pytest.raises(lm.NotProved):
        lm.eigenvalues(lm.load(name), digits=5, tuning=tuning)


def test_the_third_examples_ratio_is_flat_up_to_the_printed_radius():
    name = "jurga-morris-perturbed"
    radius = float(published("radius")[name].text)
    excess = contraction_ratios.inner_radius(name, radius) / radius
    assert 0 < excess - contraction_ratios.optimum(name)[0] < 1e-6


def test_the_blaschke_spectrum_is_the_powers_of_the_multiplier():
    with ctx.workprec(300):
        powers = [blaschke_spectrum.multiplier() ** j for j in (1, 2, 3)]
        expected = [acb(2), *powers, *(power.conjugate() for power in powers)]
    spectrum = blaschke_spectrum.spectrum()
    assert len(spectrum) == 7 and all(value in spectrum for value in expected)


def test_the_blaschke_matrix_has_a_spurious_sixth_eigenvalue():
    discs = lm.eigenvalues(lm.load("blaschke"), count=8, digits=10, size=46)
    with ctx.workprec(100):
        modulus = abs(complex(blaschke_spectrum.multiplier()))
    moduli = [abs(complex(value)) for value in discs]
    assert moduli.pop(5) == pytest.approx(0.278, abs=5e-4)
    assert moduli == pytest.approx([2, *(modulus**j for j in (1, 1, 2, 2, 3, 3))])


def test_m0_of_1_is_constant_but_not_1_in_the_second_example():
    # For (a, b; b, a), the map is ((a - b) x + b)/(a + b), and w is a + b.
    m0 = lm.branches([("(2*x + 1)/4", "log(4)/2"), ("(3*x + 2)/7", "log(7)/2")])
    matrix, exponent = lm.collocation_matrix(m0, 4), lm.lyapunov(lm.load("jurga-morris-2"))
    assert matrix[0, 0].overlaps(exponent.to_arb()) and matrix[0, 0] > 1
    assert all(matrix[k, 0].contains(0) for k in (1, 2, 3))


def test_the_lagrange_polynomials_need_the_derivative_at_the_node():
    chebyshev, x = fmpz_poly.chebyshev_t(5), arb(1) / 5
    slope, nodes = chebyshev.derivative(), [(arb(2 * k + 1) / 10).cos_pi() for k in range(5)]
    terms = [(node**2 * chebyshev(x) / (x - node), node) for node in nodes]
    assert sum(term / slope(node) for term, node in terms).overlaps(x**2)
    assert not sum(term / slope(x) for term, _ in terms).overlaps(x**2)
