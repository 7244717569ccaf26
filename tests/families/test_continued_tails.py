"""Tails that are continued analytically."""

import itertools
from fractions import Fraction

import pytest
from family_models import value
from flint import acb, arb
from sharp_bounds import formula

import lagrange_mp as lm
from lagrange_mp.guesses.terms import model
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import precision
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.domains import DomainPair, Region
from lagrange_mp.kernel.discretisation.stencils import Nodes
from lagrange_mp.kernel.families import continued
from lagrange_mp.kernel.families.continued import continued_mass, head_mass, hurwitz_bound
from lagrange_mp.kernel.families.factors import Factors, power_sum
from lagrange_mp.kernel.families.quadrature import gauss_rule
from lagrange_mp.kernel.families.tail import Tail
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.evaluation import BALLS, constant
from lagrange_mp.kernel.formulas.expr import ONE, U, X, offset
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.parameters.moving import MovingParameter

pytestmark = pytest.mark.bounds
DOMAIN_PAIR = DomainPair(Fraction(2), Fraction(3))


def gauss(s):
    return lm.load("gauss", {"s": s})


@pytest.mark.parametrize("logs", [0, 1, 2])
@pytest.mark.parametrize("centre", [acb(-3.5), acb(0.5, 19), acb(-2, 40), acb(-9, 0), acb(2, 3)])
def test_the_bound_for_hurwitzs_function_on_a_wide_ball(centre, logs):
    for start in (2, 40):
        bound = hurwitz_bound(centre + acb(arb(0, 1), arb(0, 1)), logs, start)
        corners = (centre + acb(*corner) for corner in itertools.product((-1, 0, 1), repeat=2))
        most = max(abs(power_sum(point, logs, start)).upper() for point in corners)
        assert most < bound and (start == 2 or bound < 12 * most)
    assert not hurwitz_bound(acb(arb(1.5, 1)), logs, 10).is_finite()


def test_the_bernoulli_terms_count_where_the_sum_oscillates():
    exponent = acb(-60, 5000)
    with precision(1000):
        assert abs(exponent.zeta(1000)) < hurwitz_bound(exponent, 0, 1000)


def test_the_moments_that_converge_count_too():
    total = sum(abs(acb(1 + m, 9).zeta(2000)) * 1000**m for m in range(10))
    assert total < continued_mass(Factors(formula("1+9i"), 0), 2000)


@pytest.mark.parametrize("decay", ["1/2", "-5/2", "1+9i", "-0.99"])
def test_the_masses_of_a_continued_sum(decay):
    factors, exponent = Factors(formula(decay), 1), acb(constant(formula(decay)))
    total = sum(abs(power_sum(exponent + m, 1, 20)) * 10**m for m in range(40))
    assert total < continued_mass(factors, 20) < 12 * total
    head = sum(map(abs, factors.values(range(4, 300))))
    assert head < head_mass(factors, 4, 300) < 2 * head


@pytest.mark.parametrize(("decay", "bits"), [("-2.6", 400), ("1+19i", 100), ("-7.5", 4)])
def test_a_rule_for_a_continued_sum(decay, bits):
    factors = Factors(formula(decay), 0)
    nodes, weights, error = gauss_rule(factors, 60, arb(0.1), bits)
    assert error < factors.envelope(60) * arb(2) ** (16 - bits)
    # k^-decay/(2 - 10/k), term by term.
    true = sum(acb(constant(formula(decay)) + m).zeta(60) * 5**m / 2 for m in range(50))
    assert not abs((weights / (2 - 10 * nodes)).sum() - true) > error + 1e-20


def test_complex_nodes_make_a_complex_error():
    nodes = Nodes(CHEBYSHEV, CHEBYSHEV.nodes(2)[:, None], BALLS, Fraction(2), 20)
    assert not Tail(U, ONE, formula("-3/2"), 0, 4).stencil(nodes).real_error


def test_the_ring_bound_has_the_head_the_pole_and_the_disc():
    # On f = 1 the first is zeta(decay, 4), and the second has a pole at decay = 0.
    for decay, weight, true in (("0.999", ONE, 990), ("0.001", 1 + 50 * U, 49_000)):
        assert (
            true < Tail(U, weight, formula(decay), 0, 4).bound(CHEBYSHEV, DOMAIN_PAIR) < 20 * true
        )
    assert Tail(U, U**40 * 2**40, formula("1/2+40i"), 0, 2).bound(CHEBYSHEV, DOMAIN_PAIR) > 0.7
    for exprs in ([1 - 9 * U, ONE], [U, 1 / (X - 5 * U)]):
        with pytest.raises(Uncovered):
            continued._disc_bound(Region(CHEBYSHEV, DOMAIN_PAIR.outer, exprs), arb(2), arb(1) / 16)


def test_a_guessed_expansion_does_not_start_before_the_tail(monkeypatch):
    def bound(start):
        monkeypatch.setattr("lagrange_mp.guesses.continuation_starts", lambda *_: [start])
        return Tail(U, ONE, formula("-3/2"), 0, 100).bound(CHEBYSHEV, DOMAIN_PAIR)

    assert bound(10) == bound(100)


def test_a_continued_sum_is_not_truncated(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.truncation", lambda *_: 10)
    assert not Tail(U, ONE, formula("1/2"), 0, 4).finite_rule(Fraction(2), 10).error.is_finite()


def test_the_ring_bound_for_a_whole_square_of_exponents():
    unknown = offset(Fraction(3, 2), real=False)
    moved = MovingParameter(dynamics_of(gauss("1/2+9i")), "s").system_at(unknown)
    term = moved.continuation.transfer.terms[-1]
    domain_pair = DomainPair(Fraction(2), Fraction(5, 2))
    corner = term.with_formulas(lambda part: substitute(part, {unknown: formula("-3/2+3i/2")}))
    assert (
        term.bound(CHEBYSHEV, domain_pair)
        < 1e3 * corner.bound(CHEBYSHEV, domain_pair)
        < arb(10) ** 12
    )
    assert constant(*model(corner).poles()).contains(acb(-3, 21))
    with pytest.raises(lm.NotProved, match="pole"):
        MovingParameter(dynamics_of(gauss(1)), "s").system_at(unknown).continuation.transfer.terms[
            -1
        ].bound(CHEBYSHEV, domain_pair)


@pytest.mark.parametrize(
    ("s", "expected"), [("1/4+7.0673625708673468952i", 1), ("1/2+9.5336952613535575543i", -1)]
)
def test_a_zero_of_riemanns_and_a_maass_form(s, expected):
    result = lm.eigenvalues(gauss(s), digits=12)
    assert value(result) == pytest.approx(expected, abs=1e-12)
    assert "analytic continuation" in result.statement


def test_real_exponents_rules_and_eigenfunctions(verified):
    def constants(**more):
        return lm.branches([("x/2", "k^-s", "k = 1..inf")], parameters={"s": "-1/2"}, **more)

    zeta = float(arb(-0.5).zeta())
    assert value(verified(lm.eigenvalues(constants(), digits=12))) == pytest.approx(zeta, rel=1e-11)
    assert value(lm.eigenvalues(constants(forbidden=[[1]]), digits=8)) == pytest.approx(zeta - 1)
    assert "continuation" in lm.eigenfunctional(constants(), "x", digits=8).statement
    assert "continuation" not in lm.eigenvalues(gauss(1), digits=8).statement


@pytest.mark.parametrize("s", ["1/2", "0", "-3/2"])
def test_a_pole_is_named(s):
    with pytest.raises(lm.NotProved, match="diverges.* pole"):
        lm.eigenvalues(gauss(s))


def test_nothing_else_is_continued():
    system = gauss("0.3")
    (*_, term) = dynamics_of(system).continuation.transfer.terms
    requests = [
        lambda: term.real_branches(8),
        lambda: lm.integrate(system, "x"),
        lambda: lm.lyapunov(system),
        lambda: lm.eigenvalues(lm.branches([("x/2", "1/sqrt(k)", "k = 1..inf")])),
    ]
    for request in requests:
        with pytest.raises(lm.NotProved, match="diverges"):
            request()
    with pytest.raises(lm.NotProved, match="less than -1"):
        lm.eigenvalues(lm.branches([("x/2^k", "k^-s", "k = 1..inf")], (0, 1), {"s": "1/2"}))


def test_a_sum_that_converges_unseen_is_not_said_to_diverge():
    system = lm.branches([("x/2", "k^-s - (k+1)^-s", "k = 1..inf")], parameters={"s": "1/2"})
    result = lm.eigenvalues(system, digits=8)
    assert "1" in result and "not proved to converge" in result.statement


def test_a_row_of_a_sweep_says_that_it_is_continued():
    system = lm.branches([("x/2", "k^-s", "k = 1..inf")], parameters={"s": "2"})
    continued_row, plain = lm.sweep(
        lm.eigenvalues, system, {"s": ["1/2", "2"]}, workers=1, digits=5
    )
    assert "continuation" in str(continued_row) and "continuation" not in str(plain)
