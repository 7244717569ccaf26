"""What a derivative's statement and its certificate must prove."""

import json
from functools import cache

import pytest

import lagrange_mp as lm
from lagrange_mp.guesses.work import EstimatedWork
from lagrange_mp.kernel.base.errors import TooCoarse
from lagrange_mp.kernel.certificates.verification import replayed
from lagrange_mp.kernel.claims import derivatives
from lagrange_mp.kernel.formulas.expr import ZERO
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.parameters.perturbation import PerturbationBound

AFFINE = lm.branches([("a*x", "a"), ("1 - x/3", "1/2")], parameters={"a": "1/4"})
result_of = cache(lambda ask: ask(AFFINE, digits=3, derivative="a"))


@pytest.fixture
def document(tmp_path):
    def of(ask):
        lm.save_certificate(result_of(ask), tmp_path / "proof.json")
        return json.loads((tmp_path / "proof.json").read_text(encoding="utf-8"))

    return of


@pytest.mark.parametrize(
    "table, key, value, said",
    [
        ("data", "step", 59, "too long"),
        ("data", "step", 10_000, "step"),
        ("data", "width", 61, "width"),
        ("request", "order", 2, "samples"),
        ("request", "order", 9, "order"),
        ("request", "count", 9, "eigenvalue"),
    ],
)
def test_edited_data(document, table, key, value, said):
    own = document(lm.eigenvalues)
    own[table][key] = value
    with pytest.raises((lm.NotProved, lm.InputError, ValueError), match=said):
        replayed(own, EstimatedWork())


@pytest.mark.parametrize("ask", [lm.eigenvalues, lm.lyapunov])
def test_the_errors_of_the_samples_are_kept(document, monkeypatch, ask):
    own, radii = document(ask), []

    def difference(values, *_):
        radii.extend(value.real.rad() for value in values)
        return values[0]

    monkeypatch.setattr(derivatives, "derivative_from", difference)
    if ask is lm.eigenvalues:
        # These are the eigenfunctions of another value of the parameter.
        own["data"]["samples"].reverse()
    replayed(own, EstimatedWork())
    assert min(radii) > (2.0**-100 if ask is lm.eigenvalues else 0)


def test_a_dimension_moves_the_exponent_and_checks_its_samples(document, monkeypatch):
    own, operators, perturbation = document(lm.dimension), [], derivatives._Derivative.perturbation

    def noted(derivative, given, moved):
        operators.append(given[0].with_formulas(lambda f: substitute(f, {moved: ZERO})))
        operators.append(given[0])
        return perturbation(derivative, given, moved)

    def refuse(*_):
        raise TooCoarse("the samples were checked")

    monkeypatch.setattr(derivatives._Derivative, "perturbation", noted)
    monkeypatch.setattr(PerturbationBound, "pressure_zero", refuse)
    with pytest.raises(TooCoarse, match="were checked"):
        replayed(own, EstimatedWork())
    assert operators[0] != operators[1]


def test_the_open_set_condition_holds_as_the_parameter_moves():
    halves = lm.branches(["a*x", "1 - a*x"], parameters={"a": "1/2"})
    with pytest.raises(lm.NotProved, match="as a moves.*open set"):
        lm.dimension(halves, 3, derivative="a")


def test_an_indicator_that_moves():
    """At 1/2 itself, it is that of a cylinder."""
    halves = lm.branches(["x/2", "(x + 1)/2"], parameters={"b": "1/2"})
    with pytest.raises(lm.NotProved, match="as b moves.*cylinder"):
        lm.integrate(halves, "indicator(0, b)", 3, derivative="b")
    laps = lm.branches(["b*x", "b + (1 - b)*x"], parameters={"b": "1/3"})
    assert 1 in lm.integrate(laps, "indicator(0, b)", 3, derivative="b")


def test_a_tie_is_stated():
    signs = lm.branches([("x/2", "-1/2 + t"), ("1 - x/2", "3/2")], parameters={"t": 0})
    assert "may tie" in lm.eigenvalues(signs, 1, 3, derivative="t").statement


def test_a_continued_sum_is_stated(verified):
    zeta = lm.branches([lm.Branch("x/2", "k^-s", "k = 1..inf")], parameters={"s": "-1/2"})
    found = verified(lm.eigenvalues(zeta, 1, 6, derivative="s"))
    assert float(found) == pytest.approx(-0.3608543396) and "continuation" in found.statement
