"""Each step and hypothesis of docs/proofs.md, 12.1 to 12.3, on the operators alone."""

import pytest
from sharp_bounds import formula

import lagrange_mp as lm
from lagrange_mp.frontend.indicators import states_for
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.formulas import exact
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, X, number
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.systems.indicators import split, with_states
from lagrange_mp.kernel.systems.observables import read_observable
from lagrange_mp.kernel.systems.predicates import Predicate

pytestmark = pytest.mark.bounds
HALVES = [("(x + k)/2", None, "k = 0..1")]
DIGITS = [("1/(x + k)", None, "k = 1..inf")]
REFUSED = lm.InputError, lm.NotProved


def system(branches, interval=(0, 1)):
    return dynamics_of(lm.branches(branches, interval))


def graph(*edges):
    tables = [dict(zip(("from", "to", "map"), edge)) for edge in edges]
    intervals = {"A": [0, 1], "B": [0, 1]}
    return dynamics_of(lm.System({"kind": "branches", "intervals": intervals, "branch": tables}))


def observed(dynamics, text):
    return dynamics.observed([read_observable(text, dynamics.names)])


def sided(dynamics, predicates, **effort):
    return with_states(dynamics, predicates, states_for(dynamics, predicates, **effort))


def cut(level, function="x"):
    return Predicate(formula(function), formula(level))


def test_answers_and_questions():
    unit = ZERO, ONE
    assert [cut(level).value(unit) for level in ("0", "1/2", "1")] == [True, None, False]
    assert cut("2/5", "1/(x + 2)").on(unit) == cut("-1/2", "-x")


def test_an_end_that_is_not_placed_leaves_the_question(monkeypatch):
    monkeypatch.setattr(exact, "sign", lambda expr: 1 if expr is ONE else None)
    assert cut("0", "1 - x").on((ONE, ZERO)) == cut("0", "1 - x")


def test_a_branch_passes_a_question_on():
    (branch,) = system(["x/2"]).branches
    assert branch.pullback(cut("3/4", "1 - x")) == cut("-1/2", "-x")


def test_a_family_answers_as_one_or_not_at_all():
    (family,) = system(DIGITS).branches
    assert [family.pullback(cut(level)) for level in ("0", "1/2", "1")] == [True, None, False]


def test_an_indicator_is_between_its_ends():
    g = read_observable("indicator(1, 2) + 4 indicator_1", {"indicator_1": number(2)})
    for answers, value in [((False, False), 8), ((True, False), 9), ((True, True), 8)]:
        own = g.where(dict(zip(g.predicates, answers)))
        assert own.formula({"indicator_1": number(2)}).rewritten is number(value)
    assert (
        "indicator_1" not in read_observable("indicator(1, 2)", {"indicator_1": ONE}).indicators[0]
    )


def test_beside_x_the_name_i_is_the_constant():
    assert [read_observable(text, {}).uses({"i"}) for text in ("i", "i x")] == [{"i"}, set()]


@pytest.mark.parametrize(
    "text, said",
    [("indicator(0, 1/2)(x)", "ambiguous"), (" + ".join(["indicator(0, 1)"] * 33), "limit")],
)
def test_indicators_that_are_not_read(text, said):
    with pytest.raises(lm.InputError, match=said):
        read_observable(text, {})


def test_the_states_of_an_indicator():
    g = read_observable("indicator(1/8, 1)", {})
    own = sided(system(HALVES), g.predicates)
    # Below 1/4, up to 1/2, and above. Only x/2 from the first is outside.
    assert len(own.components) == 3
    terms = own.observed([g]).terms
    assert len(terms) == 6
    (outside,) = (term for term in terms if term.weight is ZERO)
    assert outside.letter == 0 and outside.source == outside.target


def test_a_question_is_passed_to_the_source():
    edges = ("A", "B", "x/2"), ("B", "B", "(x + 1)/2"), ("B", "A", "x/3")
    with pytest.raises(lm.NotProved, match="cylinder"):
        # 1/4 in A comes from 3/4 in B, and that from 1/2, which ends an image.
        sided(graph(*edges), [cut("1/4")], depth=2)
    assert sided(graph(*edges), [cut("1/4")], depth=3).components


@pytest.mark.parametrize(
    "branches, level, keys, said",
    [
        (HALVES, "1/3", {}, "cylinder"),
        (HALVES, "1/4", {"depth": 1}, "cylinder"),
        (["x/2 + 3/4"], "1/2", {}, "keep an interval"),
        (DIGITS, "1/9", {"members": 4}, "too far out"),
    ],
)
def test_no_states(branches, level, keys, said):
    with pytest.raises(lm.NotProved, match=said):
        sided(system(branches), [cut(level)], **keys)


@pytest.mark.parametrize(
    "limit, said",
    [
        ("kernel.systems.indicators._MOST_STEPS", "past the limit"),
        ("frontend.indicators.MOST_STATES", "states"),
    ],
)
def test_limits_on_states(limit, said, monkeypatch):
    monkeypatch.setattr(f"lagrange_mp.{limit}", 2)
    with pytest.raises(lm.NotProved, match=said):
        sided(system(HALVES), [cut("1/16")])


def test_members_that_stand_alone_leave_the_family_and_keep_its_rule():
    tables = [{"map": "1/(x + k)", "index": "k = 1..inf"}]
    ruled = lm.System(
        {"kind": "branches", "interval": [0, 1], "branch": tables, "forbidden": [[1, 1]]}
    )
    before = dynamics_of(ruled)
    after = split(before, 1, 2)
    assert after.without_rule.branches[1].first == 4
    assert len(after.maps.terms) == len(before.maps.terms)


@pytest.mark.parametrize(
    "dynamics, keeps",
    [
        (lambda: system(HALVES), True),
        (lambda: system(DIGITS), True),
        (lambda: system(["x/2", "(x + 2)/3"]), False),
        (lambda: system(["x/2", "(x + 1)/2", "(x - 1/2)^2"]), False),
        (lambda: system([("x/2", "1/3"), ("(x + 1)/2", "2/3")]), False),
        (lambda: system([("1/(x + k)", "k/(x + k)^2/k^2", "k = 1..inf")]), False),
        (
            lambda: system(
                [("1/(x + k)", None, "k = 1..3"), ("1/(x + k)", "1/k/(x + k)^2", "k = 4..inf")]
            ),
            False,
        ),
        (
            lambda: system([("1/(x + k)", None, "k = 1..3"), ("1/(x/2 + k)", None, "k = 4..inf")]),
            False,
        ),
        (lambda: graph(("A", "A", "x/2"), ("B", "A", "(x + 1)/2"), ("A", "B", "x/2")), False),
        (lambda: dynamics_of(lm.circle_map("z^2")), True),
        (lambda: dynamics_of(lm.circle_map("z^2", weight="2")), False),
    ],
)
def test_what_keeps_the_integral(dynamics, keeps):
    assert dynamics().keeps_lebesgue() == keeps


def test_images_that_are_not_known_do_not_tile():
    assert not system(["x/2", "(x + 1)/2", "(x - 1/2)^2"])._is_tiled()


def test_a_circle_that_is_not_proved_kept_has_no_density(monkeypatch):
    monkeypatch.setattr("lagrange_mp.kernel.kinds.circle_map.keeps_circle", lambda map_: False)
    assert not dynamics_of(lm.circle_map("z^2")).keeps_lebesgue()


def test_a_density_of_directions_needs_the_plain_coordinate():
    dynamics = dynamics_of(lm.matrices([[[2, 1], [1, 1]]]))
    dynamics.scale, dynamics.notes = number(2), ("",)
    with pytest.raises(lm.NotProved, match="coordinate"):
        dynamics.keeps_lebesgue()


def test_an_observable_is_taken_at_the_image():
    terms = observed(system(HALVES), "x + 8k + dmap").terms
    assert [substitute(term.weight, {X: ONE}) for term in terms] == [ONE / 2, number(19) / 4]


def test_the_index_of_a_family_that_runs_down():
    (tail,) = observed(system([("1/(x - k)", "1/k^4", "k = -inf..-4")]), "k").terms
    assert tail.weight is -ONE


def test_dmap_of_a_forward_family_is_the_forward_slope():
    first, *_ = observed(dynamics_of(lm.interval_map("1/x")), "1/dmap").terms
    assert exact.is_zero(first.weight + 1 / (X + 1) ** 4)


def test_an_observable_keeps_the_chances_of_a_chain():
    chain = lm.matrices([[[2, 1], [1, 1]]] * 2, transitions=[["1/4", "3/4"], ["1/2", "1/2"]])
    assert sum(term.weight.value for term in observed(dynamics_of(chain), "1").terms) == 2


@pytest.mark.parametrize(
    "branches, text, said",
    [
        ([("x/2", "x - 1/2")], "1/(x - 1/4)", "not analytic"),
        ([("1/(x + k)", "(2/5 - 1/(x + k))/k^2", "k = 1..inf")], "1/(2/5 - x)", "not analytic"),
        ([("(x + 1)/k", "(2x - 1)/k^2", "k = 4..inf")], "1/(2k x - 3)", "not analytic in x"),
        (["x/3", ("(x + k)/4", None, "k = 2..3")], "k", "no index k"),
        (["x/2 + 3/4"], "dmap", "into itself"),
        (DIGITS, "(k - 5000)/(k - 5000)", "side condition"),
        ([("1/(x + k)", "(k - 5000)/(k - 5000)/k^2", "k = 1..inf")], "1", "side condition"),
    ],
)
def test_observables_that_are_refused(branches, text, said):
    with pytest.raises(REFUSED, match=said):
        observed(system(branches), text)
