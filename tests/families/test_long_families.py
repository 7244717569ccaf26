"""Long finite families as finite sums, against the same families member by member."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq_poly

import lagrange_mp as lm
from lagrange_mp.guesses.panels import polished_roots
from lagrange_mp.guesses.work import Budget
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.errors import InputError, NotProved
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV
from lagrange_mp.kernel.discretisation.domains import DomainPair
from lagrange_mp.kernel.discretisation.stencils import Nodes
from lagrange_mp.kernel.families.finite_members import spans
from lagrange_mp.kernel.families.finite_sum import DISC, FiniteSum, all_roots, centred_rule
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.evaluation import BALLS, constant, evaluate
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, X, number
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.operators.term import Operator
from lagrange_mp.kernel.systems.branch_systems import BranchSystem
from lagrange_mp.search.attempts import Attempt, Choice, Plan
from lagrange_mp.search.needs import Needs

UNIT = ZERO, ONE


def family(map_, index="k = 1..60", weight=None, others=(), interval=(0, 1)):
    own = {"weight": weight} if weight else {}
    return lm.branches([lm.Branch(map_, index=index, **own), *others], interval=interval)


def whole(*args, **options):
    (found,) = dynamics_of(family(*args, **options)).long_families.values()
    return found


def summed(system):
    terms = dynamics_of(system).with_finite_sums.transfer.terms
    return [term.members for term in terms if isinstance(term, FiniteSum)]


@pytest.mark.parametrize("count", [1, 2, 3, 48, 63, 64, 1000])
def test_spans_hold_each_member_once(count):
    members = range(-7, count - 7)
    assert [k for span in spans(members) for k in span] == list(members)


@pytest.mark.parametrize(("length", "pairs"), [(5, 2), (30, 3), (1001, 4)])
def test_the_rule_is_exact_below_twice_its_size_and_its_error_holds_beyond(length, pairs):
    with ctx.workprec(300):
        nodes, weights, error = centred_rule(length, pairs)
        half = arb(length - 1) / 2

        def defect(function):
            true = sum(function(k / half - 1) for k in range(length))
            return abs(true - sum(w * function(z / half) for z, w in zip(nodes, weights)))

        for degree in range(4 * pairs):
            assert defect(lambda t, degree=degree: t.chebyshev_t(degree)) < 1e-40
        # The first polynomial that is missed, scaled to 1 on the disc.
        top = abs(acb(DISC).chebyshev_t(4 * pairs))
        assert error / 100 < defect(lambda t: t.chebyshev_t(4 * pairs)) / top < error


def _sum_and_rule(term, bits):
    """For f = 1, at y = -1."""
    with ctx.workprec(400):
        nodes, weights, error = term.finite_rule(Fraction(4), bits)
        weight = substitute(term.weight, {X: -ONE})
        true = sum(constant(substitute(weight, {K: number(k)})) for k in term.members)
        values = evaluate([weight], {"k": nodes})[0]
        return len(nodes), abs(true - (values * weights).sum()), error


def test_the_error_of_a_finite_sum_holds_and_scales_with_its_weight():
    count, defect, error = _sum_and_rule(
        FiniteSum(1 / (X + K + 2), 10**30 / (X + K + 2), range(500)), 8
    )
    assert count < 100
    assert 0 < defect < error < 10**28


@pytest.mark.parametrize(
    "term",
    [
        FiniteSum(X / 2, 1 / (K - Fraction(101, 2)), range(100)),
        FiniteSum((X + K - 50) / 51, K, range(100)),
    ],
    ids=["a pole of the weight", "a map that leaves the ellipse"],
)
def test_a_guessed_panel_is_proved(term, monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.panel_lengths", lambda *_: [100])
    nodes, *_ = term.finite_rule(Fraction(2), 8)
    assert nodes[0] == 0


@pytest.mark.parametrize("length", [3, 1000])
def test_a_guessed_length_is_not_trusted(length, monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.panel_lengths", lambda *_: [length])
    _, defect, _ = _sum_and_rule(FiniteSum(X / 2, K**2, range(100)), 8)
    assert defect < 1e-20


def test_the_values_at_the_nodes_carry_the_error():

    nodes = Nodes(CHEBYSHEV, CHEBYSHEV.nodes(2)[:, None], BALLS, Fraction(4), 8)
    real, complex_ = (
        FiniteSum(X / 2, factor / K, range(100, 200)).stencil(nodes)
        for factor in (ONE, (-ONE) ** (ONE / 2))
    )
    assert real.slack > 0
    assert real.real_error
    assert not complex_.real_error


def test_the_bound_on_a_ring_counts_and_checks_every_member():
    domain_pair = DomainPair(Fraction(2), Fraction(3))
    assert 5050 <= FiniteSum(X / 4, K, range(1, 101)).bound(CHEBYSHEV, domain_pair) < 15000
    # Only the members near 40 leave the inner ellipse.
    with pytest.raises(Uncovered):
        FiniteSum(X / 4 + 4 / (4 + (K - 40) ** 2), ONE, range(1, 101)).bound(CHEBYSHEV, domain_pair)


@pytest.mark.parametrize(
    ("map_", "weight", "index", "expected"),
    [
        ("1/(x+k)", None, "k = 1..60", [range(1, 61)]),
        ("(x+k)/(x+k+1)", None, "k = 1..900", [range(1, 901)]),
        ("1/(x+k)", None, "k = 1, 3..60, 70..200, 300..inf", [range(3, 61), range(70, 201)]),
        ("1/(x-k)+1", None, "k = -70..-2", [range(-70, -1)]),
        ("1/(x+k)", None, "k = 1..20", []),
        ("1/(x+k)", "(x+k-1)/(x+k-1)", "k = 1..70", [range(9, 63)]),
        ("1/(x+k)", "(x+k-30)/(x+k-30)", "k = 1..60", []),
        ("1/(x+k)", "abs(k-15.5)", "k = 1..62", []),
        ("1/(x+k)", "(-1)^k", "k = 1..60", []),
        ("1/(x+k)", "x^k", "k = 1..60", []),
        ("1/(x+k)", "conj(i*k)", "k = 1..60", []),
    ],
)
def test_which_families_become_finite_sums(map_, weight, index, expected):
    assert summed(family(map_, index, weight)) == expected


@pytest.mark.parametrize("members", [range(61), range(1, 62), range(50, 9, -1), range(0)])
def test_guessed_members_belong_to_the_family(members, monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.summed_members", lambda _: members)
    assert whole("1/(x+k)").divided() == []


def test_a_finite_sum_has_no_guard():

    own = whole("1/(x+k)", weight="(1+sqrt(x+k))/(1+sqrt(x+k))")
    assert own.terms(own.weight)
    with pytest.raises(NotProved):
        replace(own, guarded=True).terms(own.weight)


def test_a_power_is_split_only_by_signs_that_hold_on_the_limit_set():
    own = whole("1/(x+k)", weight="((x+k)^2)^(1/3)")
    assert own.terms(own.weight)[0].weight is own.weight.rewritten
    own = whole("1/(x+k)", weight="abs(x+k)*(-(x+k)^3)^(1/3)")
    with pytest.raises(NotProved):
        own.terms(own.weight)


@pytest.mark.parametrize(
    ("map_", "keeps"),
    [
        ("(x+k-1)/60", True),
        ("x/(k+1)", True),
        ("(x+k-1)/59.9", False),
        ("(x+k-1.1)/60", False),
        ("(k-x)/59.9", False),
    ],
)
def test_whether_a_finite_sum_keeps_its_interval(map_, keeps):
    assert whole(map_).keeps_interval() == keeps


def test_the_images_of_a_finite_sum():
    (image,) = whole("1/(x+k)").images(UNIT, 0)
    assert (image.start, image.end, image.solid) == (1 / number(61), ONE, True)
    (image,) = whole("(x+2k)/200").images(UNIT, 0)
    assert (image.start, image.end, image.solid) == (1 / number(100), number(121) / 200, False)
    for overlapping in ("(1.01x+k)/100", "(x+k)/100+x/(90000+(k-60)^2)", "x/99+(k-30.5)^2/999"):
        with pytest.raises(NotProved):
            whole(overlapping).images(UNIT, 0)


def test_images_may_lie_in_the_gaps_of_a_finite_sum_but_not_on_it():
    def dynamics(other):
        return dynamics_of(family("(x+2k)/200", others=[other])).with_finite_sums

    dynamics("(x+11)/200").require_open_set(UNIT)
    with pytest.raises(NotProved, match="overlap"):
        dynamics("(x+11.5)/200").require_open_set(UNIT)


def _verified(result, tmp_path):
    path = tmp_path / "proof.json"
    lm.save_certificate(result, path)
    lm.verify(path)
    return "finite_sums" in json.loads(path.read_text())["data"]


def test_a_dimension_with_a_formula(tmp_path):
    result = lm.dimension(family("(x+2k)/700", "k = 0..299"), 15)
    assert "log(300)/log(700)" in result
    assert result.quantity == "dimension"
    assert _verified(result, tmp_path)


def test_eigenvalues_with_a_formula():
    weight = "(x+1)/((x+k)*(x+k+1))"
    parts = [lm.Branch("1/(x+k)", weight=weight, index="k = 401..inf")]
    result = lm.eigenvalues(family("1/(x+k)", "k = 1..400", weight, parts), 2, 20)
    assert 1 in result[0]
    assert str(result[1].re).startswith("-0.30366300289873265859")


def test_members_alone_give_the_same_and_their_certificates_verify(tmp_path, monkeypatch):
    together = lm.lyapunov(family("1/(x+k)", "k = 1..48"), 10)
    assert _verified(together, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(BranchSystem, "with_finite_sums", property(lambda self: self))
        alone = lm.lyapunov(family("1/(x+k)", "k = 1..48"), 10)
    assert not _verified(alone, tmp_path)
    assert abs(Fraction(alone.value.re) - Fraction(together.value.re)) < 1e-10


def test_members_alone_are_the_fallback():
    result = lm.integrate(family("(x+k)/50", "k = 0..49"), "indicator(0, 1/5)", digits=5)
    assert "1/5" in result


def test_an_observable_may_conjugate_the_index():
    result = lm.integrate(family("(x+k)/50", "k = 0..49"), "conj(i*k)", digits=5)
    assert "-49i/2" in result


def test_guessed_roots_are_proved():
    polynomial = fmpq_poly([6, -5, 1])
    with ctx.workprec(200):
        first, second = all_roots(
            polynomial, polished_roots(polynomial, [2.0001, 2.9999], 100), 100
        )
        assert first.contains(2)
        assert second.contains(3)
        for guesses in ([2.0, 2.0], [2.0], [2.0, 1e6]):
            with pytest.raises(NotProved):
                all_roots(polynomial, polished_roots(polynomial, guesses, 100), 100)


def test_the_route_by_positivity_is_left_to_the_members():
    dynamics = dynamics_of(family("1/(x+k)")).with_finite_sums
    needs, plan = Needs(dynamics.transfer), Plan(Request("eigenvalues", 10), lm.Tuning())
    choice = Choice(plan, dynamics)
    assert choice.attempt_for(needs, 40).route == "contraction"
    assert not choice.move_on("it failed")
    plan.attempts = [Attempt("positivity", lambda _: True)]
    with pytest.raises(NotProved, match="members"):
        Choice(plan, dynamics).attempt_for(needs, 40)


@pytest.mark.parametrize(("size", "bits"), [(1000, 64), (1, 20_000)], ids=["points", "nodes"])
def test_a_certificate_pays_for_a_finite_sum_without_panels_and_for_its_rule(size, bits):
    operator = Operator((FiniteSum(1 / (X + K), K, range(1, 10_001)),))
    with pytest.raises(InputError, match="past the limit"):
        Budget(100, 0).images(operator, size, size, 1, bits)
