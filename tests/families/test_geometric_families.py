"""Families whose weights or maps fall geometrically."""

import math
from fractions import Fraction

import numpy as np
import pytest
from family_models import leading, summed, system, value
from flint import acb, arb
from sharp_bounds import formula

import lagrange_mp as lm
from lagrange_mp.frontend.refusals import shown
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.families import asymptotics, discs, tail
from lagrange_mp.kernel.families.exponentials import as_exponential
from lagrange_mp.kernel.families.factors import Factors
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.evaluation import BALLS, constant, evaluate, principal
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, U, X, call, number
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.operators.real_branches import direct_branch
from lagrange_mp.kernel.operators.sums import Rule

pytestmark = pytest.mark.bounds


def family(map_, weight=None, index="k = 1..inf"):
    return lm.branches([(map_, weight, index)])


def in_k(text):
    return parse_formula(text, {"x": X, "k": K}).rewritten


@pytest.mark.parametrize(
    "text",
    ["1/(x+2^k)", "log((x+k)/3^k)", "(2^k+k^3)^(1/3)", "(-1/2)^(k+x)", "exp((i-1)*k)", "tanh(k/3)"]
    + ["sin(k^2*0.9^k)", "1/(6^k-2^(k+1)*3^(k-2))", "1/k^2+1/(2^k+1)", "pi^(1-2k)*cosh(k+x)"]
    + ["2^(1/k)", "1/(1+2^-k/k^3)", "sinh(2-k)/4^(k/3)"]
    + ["tanh(1/k)*2^(k+1)/2^k/2", "cosh(3^-k)+1+(4^k-2^(2k))*x-2^k/2^(k-1)/2"],
)
def test_an_expansion_is_an_identity(text):
    for k in (arb(5), arb(12.5)):
        point = {"x": arb(0.3), "k": k, "u": 1 / k}
        total = sum(
            principal(regular, point) * (constant(c) * k).exp() * k ** constant(p) * k.log() ** q
            for p, q, regular, c in asymptotics.expansion(in_k(text))
        )
        assert abs(total / principal(in_k(text), point) - 1) < 1e-25


@pytest.mark.parametrize(
    "text",
    ["2^k", "(-1)^k", "(-1/2)^k", "x^k", "2^(-k*x)", "0^k", "2^-k*log(k)", "2^-k*sqrt(k)"]
    + ["1/(1+(i/2)^k)", "sqrt((-1)^k)", "2^(-k^2)", "1/(1+2^-k*log(k))"],
)
def test_maps_outside_the_class(text):
    with pytest.raises(lm.NotProved, match="outside the class"):
        asymptotics.in_reciprocal(in_k(text))


@pytest.mark.parametrize("text", ["sqrt((-2)^k)", "log(i^k)", "abs((-1/2)^k)"])
def test_no_alternating_factor_passes_a_cut(text):
    with pytest.raises(lm.NotProved):
        asymptotics.expansion(in_k(text))
    with pytest.raises(lm.NotProved):
        asymptotics.leading_term(in_k("(-2)^k"))


def test_flat_is_enclosed_on_the_real_line_and_not_round_zero():
    wide, peak, near = BALLS.call(
        "flat", vector([arb(0, 0.5), arb(1, 0.5), acb(0.1, 0.1) + arb(0, 0.2)])
    )
    assert wide.contains(0) and wide.contains(2 * arb(-2).exp()) and wide < 0.28
    assert peak.contains(arb(-1).exp()) and not near.is_finite()
    with pytest.raises(lm.InputError):
        in_k("flat(x)")


@pytest.mark.parametrize(
    ("decay", "logs", "rate"),
    [("0", 0, "-1/2"), ("-3", 0, "-1/2+i"), ("0", 3, "-1"), ("2", 1, "-1/9")],
)
def test_the_mass_and_moments_of_geometric_factors(decay, logs, rate):
    factors = Factors(formula(decay), logs, formula(rate))
    terms = factors.values(range(4, 900))
    assert sum(map(abs, terms)) < factors.mass(4) * (1 + 1e-12) < 6 * sum(map(abs, terms))
    for power, moment in enumerate(factors.moments(4, 3, arb(1), 8)):
        assert moment.contains(sum(term / k**power for k, term in enumerate(terms, 4)))


def test_a_guessed_cutoff_costs_only_accuracy(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.cutoff", lambda *_: 2)
    (moment,) = Factors(ZERO, 0, -call("log", number(2))).moments(4, 1, arb(1), 8)
    assert moment.contains(arb(1) / 8)


@pytest.mark.parametrize("guesses", [{"truncation": 3}, {"truncation": None, "gauss_starts": [9]}])
def test_a_guessed_rule_does_not_start_before_the_tail(guesses, monkeypatch):
    for name, answer in guesses.items():
        monkeypatch.setattr(f"lagrange_mp.guesses.{name}", lambda *_, answer=answer: answer)
    with pytest.raises(lm.NotProved, match="before the tail"):
        tail.Tail(U, ONE, ZERO, 0, 10, -ONE).finite_rule(Fraction(2), 10)


def test_a_guessed_disc_has_a_positive_radius(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.disc_radii", lambda *_: [-0.5])
    assert discs.find_disc.__wrapped__(tail.Tail(U, ONE, ZERO, 0, 4, -ONE), Fraction(2)).radius > 0


def test_no_mass_without_convergence():
    for factors in (Factors(ZERO, 0, ONE), Factors(ONE / 2, 0)):
        assert not factors.mass(4).is_finite()


def test_the_members_left_out_are_bounded_and_lie_in_the_ellipse():
    halving = -call("log", number(2))
    rule = tail.truncated_rule(tail.Tail(U, number(3), ZERO, 0, 4, halving), Fraction(2), 10)
    assert len(rule.nodes) == 6 and 3 / 2**9 <= rule.error.upper() < 3.01 / 2**9
    with pytest.raises(lm.NotProved, match="converge"):
        tail.truncated_rule(tail.Tail(2 - 9 * U, ONE, ZERO, 0, 4, halving), Fraction(2), 10)


def test_flat_parts_are_charged_to_a_rule_that_cannot_see_them(monkeypatch):
    flat = call("flat", U)
    term = tail.Tail(U, 1 + flat * 2**40, number(2), 0, 40)
    bound = discs.prove_disc(term, arb(0.5), arb(2)).weight_bound
    members = vector(1 / arb(k) for k in range(40, 200))
    added = (evaluate([flat], {"u": members})[0] * members**2).sum() * 2**40
    empty = Rule(vector([]), vector([]), arb(0))
    assert bound >= 2 and added < bound * tail._flat_error(term, empty, 40) < 1e3 * added
    assert not tail._flat_error(term, empty, 10).is_finite()
    heavy = Rule(members[:1], vector([arb(9)]), arb(0))
    assert tail._flat_error(term, heavy, 99) > 9 * 2**40 * 40 * arb(-40).exp()
    monkeypatch.setattr(tail, "_flat_error", lambda *_: arb(2.0**-20))
    assert tail.tail_rule(term, discs.TailDisc(arb(0.5), arb(1)), 30).error >= 2.0**-20
    with pytest.raises(Uncovered):
        discs.prove_disc(tail.Tail(flat * 2**42, ONE, number(2), 0, 40), arb(0.5), arb(2))


def test_an_oscillating_tail_is_not_real():
    term = tail.Tail(U, ONE, ZERO, 0, 4, formula("i-1"))
    assert not direct_branch(term.map, term.weight, "", term).real


CASES = {
    "digits": ("1/(x+2^k)", None, lambda x, k: 1 / (x + 2**k), lambda x, k: (x + 2**k) ** -2),
    "thirds": (
        "(x+k)/3^k",
        "(1+x)*k/2^k",
        lambda x, k: (x + k) / 3**k,
        lambda x, k: (1 + x) * k / 2**k,
    ),
    "slow": (
        "1/(x+k)",
        "0.1*0.9^(k-1)*exp(x/k)",
        lambda x, k: 1 / (x + k),
        lambda x, k: 0.1 * 0.9 ** (k - 1) * np.exp(x / k),
    ),
    "both": (
        "1/(x+k+1)",
        "1/(2^k+1+x)+k^-7",
        lambda x, k: 1 / (x + k + 1),
        lambda x, k: 1 / (2**k + 1 + x) + k**-7,
    ),
}


@pytest.mark.parametrize("route", ["contraction", "positivity"])
@pytest.mark.parametrize("case", CASES)
def test_against_plain_summation(by_route, case, route):
    map_, weight, *model = CASES[case]
    result = by_route(route, lm.eigenvalues, family(map_, weight), digits=12)
    assert value(result) == pytest.approx(leading(summed(*model, range(1, 400))), rel=1e-11)


@pytest.mark.parametrize("route", ["contraction", "positivity"])
def test_closed_forms(by_route, verified, route):
    thirds = family("(x+k)/3^k")
    dimension = verified(by_route(route, lm.dimension, thirds, 12))
    assert value(dimension) == pytest.approx(math.log(2, 3), abs=1e-12)
    exponent = verified(by_route(route, lm.lyapunov, family("(x+1)/2^k"), 12))
    assert value(exponent) == pytest.approx(math.log(4), abs=1e-12)


def test_the_dimension_of_minkowskis_measure(verified):
    exponent = verified(lm.lyapunov(lm.load("minkowski"), 18))
    assert 0.874716305108207 < math.log(4) / value(exponent).real < 0.874716305108213


def test_an_alternating_weight_and_both_sides():
    assert "-1/3" in lm.eigenvalues(family("x/2", "(-1/2)^k"), digits=12)
    assert "3" in lm.eigenvalues(family("x/2", "2^-abs(k)", "k = -inf..inf"), digits=12)


def test_images_that_touch_and_images_that_overlap():
    for map_, solid in (("(x+1)/2^k", True), ("1-(2-x)*2^-k", True), ("(x+1)/exp(k)", False)):
        (branch,) = system((map_, None, "k = 1..inf")).branches
        assert branch.images((ZERO, ONE), 0)[-1].solid == solid
    with pytest.raises(lm.NotProved, match="overlap"):
        system(("(x+1)/1.99^k", None, "k = 5..inf")).require_open_set(None)


@pytest.mark.parametrize("weight", ["2^k", "1.0001^k/k^9", "i^k", "2^k/2^(k-1)"])
def test_weights_that_do_not_fall(weight):
    with pytest.raises(lm.NotProved, match="diverges"):
        lm.eigenvalues(family("x/2", weight))


def test_a_hyperbolic_function_that_is_left_by_a_cancellation():
    true = sum(2.0**-k / (1 + math.tanh(1 / k)) for k in range(1, 60))
    result = lm.eigenvalues(family("x/2", "2^-k/(1+tanh(1/k)*2^(k+1)/2^k/2)"), digits=12)
    assert value(result) == pytest.approx(true, rel=1e-11)


@pytest.mark.parametrize("weight", ["log(1+2^-k)", "log(1+1/(k*(k+2)))", "k^-0.5-(k+1)^-0.5"])
def test_weights_whose_leading_terms_cancel_are_not_said_to_diverge(weight):
    with pytest.raises(lm.NotProved, match="leading terms cancel"):
        lm.eigenvalues(family("x/2", weight))


def test_a_flat_part_is_shown_as_a_formula_in_the_index():
    part = 1 + asymptotics.in_reciprocal(in_k("k^2/2^k"))
    point = {"k": arb(5)}
    assert principal(in_k(shown(call("flat", 3 * U))), point).overlaps(5 * (-arb(5) / 3).exp() / 3)
    assert "flat" not in shown(part)


def test_an_alternating_map_is_told_to_be_two_families():
    with pytest.raises(lm.NotProved, match="as two"):
        lm.dimension(family("(x+2)*(-1/3)^k"))


def test_a_power_of_zero_is_no_exponential():
    assert as_exponential(in_k("2^k")) and not as_exponential(in_k("0^k"))
