"""Each check on branches and families, on an input for which it is false."""

import pytest
from sharp_bounds import formula

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.families.tail_members import TailMembers
from lagrange_mp.kernel.formulas.cover import Uncovered, singular_point
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K, X, number
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.kinds.reading import read_system
from lagrange_mp.kernel.systems.probabilities import has_probabilities

FAR = TailMembers((ZERO, ONE), 4)
UNDEFINED_IN_THE_MIDDLE = "x/2 + 0/(sqrt((x^2-1/4)^2)+x^2-1/4)"


def system(*branches, interval=(0, 1)):
    return dynamics_of(lm.branches(branches, interval))


def branch(*parts, interval=(0, 1)):
    return system(parts, interval=interval).branches[0]


def in_k(text):
    return parse_formula(text, {"x": X, "k": K}).rewritten


@pytest.mark.parametrize(
    "parts",
    [
        ("x/2-1/4",),
        ("x/2+3/4",),
        ("5*x*(1-x)",),
        ("1-5*x*(1-x)",),
        ("x/2+2-1/k", "1/k^2", "k=4..inf"),
        ("x/4+1/4+1/k", "1/k^2", "k=1..inf"),
    ],
    ids=str,
)
def test_branches_that_leave_the_interval(parts):
    assert not branch(*parts).keeps_interval()


def test_a_branch_that_is_undefined_between_its_ends():
    undefined = branch(UNDEFINED_IN_THE_MIDDLE, interval=(-1, 1))
    assert not undefined.keeps_interval()
    with pytest.raises(Uncovered):
        undefined.images(undefined.interval, 0)


@pytest.mark.parametrize(
    "parts, expected",
    [
        (("abs(x)/2", "1"), (True, True)),
        (("x/2", "abs(x)"), (True, False)),
        (("x/2", "1/(1+sqrt(x+1))"), (False, True)),
    ],
)
def test_what_rests_on_the_interval(parts, expected):
    own = branch(*parts)
    assert own.needs_invariance(own.weight) == expected


@pytest.mark.parametrize(
    "parts",
    [("x/2+0/(k-10)", "1/k^2"), ("x/2", "1/k^2+0/(k-10)"), ("x/2", "sqrt(k-10)/k^3")],
    ids=str,
)
def test_a_tail_has_no_undefined_member(parts):
    family = branch(*parts, "k=4..inf")
    with pytest.raises(Uncovered):
        family._tails(family.weight, 4)


def test_a_divergent_family():
    family = branch("x/2", "1/k", "k=4..inf")
    with pytest.raises(lm.NotProved, match="diverges"):
        family.terms(family.weight)


@pytest.mark.parametrize(
    "check, text",
    [
        (FAR.in_reciprocal, "1/(k-10)"),
        (FAR.analytic_map, "1/(k-10)"),
        (FAR.analytic_map, "sqrt(k-10)"),
    ],
)
def test_a_map_that_is_singular_at_a_far_index(check, text):
    with pytest.raises(Uncovered):
        check(in_k(text))


def test_a_divisor_of_a_tail_that_vanishes_on_a_stretch():
    with pytest.raises(Uncovered):
        FAR.guard([in_k("sqrt((x-1/k)^2)+x-1/k")], False)


@pytest.mark.parametrize("text", ["1+sqrt(x+1)", "1+sqrt(x+1+1/k)"])
def test_a_tail_keeps_its_guards_if_the_interval_may_miss_the_limit_set(text):
    assert FAR.guard([in_k(text)], False) is ZERO
    assert FAR.guard([in_k(text)], True) is not ZERO


@pytest.mark.parametrize("guess", [(1, 3), (-1, 1)], ids=["not wider", "not kept"])
def test_a_guess_at_a_wider_interval_is_checked(guess):
    form = {"wider_interval": list(map(str, guess))}
    assert read_system(system("x/2+1").source, form)._wider_interval is None


@pytest.mark.parametrize("map_", ["x/2-1", "x/2-1+i"])
def test_a_sign_on_the_interval_is_not_that_on_the_limit_set(map_):
    with pytest.raises(lm.NotProved, match="leave the interval|into itself"):
        _ = system((map_, "abs(x+1)")).transfer
    with pytest.raises(lm.NotProved, match="leave the interval|into itself"):
        system((map_, "1")).observable("abs(x+1)")


def test_a_divisor_is_guarded_if_no_interval_is_kept():
    (term,) = system(("x/2-1+i", "1+0/(sqrt((x+1)^2)+x+1)")).transfer.terms
    assert singular_point([term.weight], number(-3), number(-2)) is not None


def test_an_observable_with_a_pole():
    with pytest.raises(lm.NotProved, match="not analytic"):
        system("x/2").observable("1/(x-1/3)")


@pytest.mark.parametrize(
    "branches",
    [
        [("x/2+1/4", "1/k^2", "k=4..inf")],
        [("x/2+1", "1")],
        [("x/2", "1/2")],
        [("x/2", "2"), ("x/3", "-1")],
    ],
    ids=["a tail", "leaves", "sum", "sign"],
)
def test_weights_that_are_not_probabilities(branches):
    assert not has_probabilities(system(*branches))


@pytest.mark.parametrize(
    "branches, ends",
    [
        (["x/2-1/4"], ("0", "1")),
        (["x/2+3/4"], ("0", "1")),
        (["x/2", "x/2+1/4"], ("0", "1")),
        (["x/2"], ("0", "0")),
        (["x/2"], ("0", "2")),
        (["(x-1/4)^2"], ("0", "1")),
        ([("x/4+1/k", "1/k^2", "k=4..inf")], ("0", "1")),
    ],
    ids=str,
)
def test_false_open_sets(branches, ends):
    with pytest.raises(lm.NotProved):
        system(*branches).require_open_set(tuple(map(formula, ends)))
