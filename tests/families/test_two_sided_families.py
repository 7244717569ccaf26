"""Indices that run to -inf."""

import pytest
from family_models import system, value

import lagrange_mp as lm
from lagrange_mp.kernel.formulas.expr import K, as_integer
from lagrange_mp.kernel.systems.indices import read_index

HALF = ("-1/2", "1/2")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n = -inf..-1, 1..inf", ([], 1, -1)),
        ("n = -inf..inf", ([], 0, -1)),
        ("n = -∞..0", ([], None, 0)),
        ("n = 5..inf, 2, -inf..-3, -1..0", ([2, -1, 0], 5, -3)),
    ],
)
def test_reading(text, expected):
    index = read_index(text, {})
    assert ([*map(as_integer, index.values)], index.infinite_from, index.infinite_to) == expected


@pytest.mark.parametrize(
    "text",
    ["-inf..0, 0..inf", "-inf..inf, 3", "-inf..0, -7", "1..inf, 5..inf", "-inf..0, -inf..-9"]
    + ["1..inf, sqrt(4)", "-inf..0, 0..2"],
)
def test_no_value_counts_twice(text):
    with pytest.raises(lm.InputError, match="twice"):
        read_index(f"n = {text}", {})


@pytest.mark.parametrize("text", ["inf..1", "1..-inf", "-inf..-inf", "inf..inf", "-inf..20000"])
def test_ranges_that_are_refused(text):
    with pytest.raises(lm.InputError, match="upwards|limit"):
        read_index(f"n = {text}", {})


def test_the_users_values_are_shown():
    (family,) = system(("1/(x-n)", None, "n = -inf..-1")).branches
    assert family.index == ("n", -K) and as_integer(family.member(3).index[1]) == -3
    labels = [term.label for term in family.terms(family.weight)]
    assert labels[0] == "branch 1 (n = -1)" and labels[-1] == "branch 1 (n <= -4)"


def test_a_sum_over_all_whole_numbers(verified):
    both = lm.branches([("x/2", "1/(n-1/3)^2", "n = -inf..inf")])
    assert value(verified(lm.eigenvalues(both, digits=15))) == pytest.approx(13.159472534785811)


def test_forbidden_letters_on_both_sides():
    def eigenvalue(index, forbidden=None):
        given = lm.branches([("1/(x+n)", None, index)], HALF, forbidden=forbidden)
        return value(lm.eigenvalues(given, digits=12))

    without = eigenvalue("n = -inf..-6, -4..-3, 3, 5..inf")
    assert eigenvalue("n = -inf..-3, 3..inf", [[-5], [4]]) == pytest.approx(without, rel=1e-11)


@pytest.mark.parametrize("map_", ["1/(2*k-x)", "1/(2*k+x)"])
def test_even_continued_fractions_are_refused_for_their_neutral_orbit(map_):
    even = lm.branches([(map_, None, "k = -inf..-1, 1..inf")], (-1, 1))
    with pytest.raises(lm.NotProved, match="neutral fixed point") as refusal:
        lm.dimension(even, 10)
    assert "mesh" not in str(refusal.value)
