"""A statement and its notes claim only what was proved."""

from pathlib import Path
from random import Random

import pytest

import lagrange_mp as lm

EARLIER = Path(__file__).parents[1] / "certificates" / "version-2"
MIXED = """
kind = "branches"
intervals = {A = [0, 1], B = [0, 1]}
branch = [
    {from = "A", to = "A", map = "x/(1+x)", weight = 1},
    {from = "A", to = "A", map = "1-x/5", weight = 1},
    {from = "B", to = "B", map = "x/2", weight = 10},
    {from = "B", to = "B", map = "(x+1)/2", weight = -9},
]
"""


def test_parts_in_two_spaces_give_no_dominant_eigenvalue_of_the_whole(system_file, verified):
    statement = verified(lm.integrate(lm.load(system_file(MIXED)), "x", 8)).statement
    assert statement.startswith("Proved by positivity for one part of the operator")
    assert "for (B) is one of holomorphic functions. No dominance is claimed" in statement


def test_a_map_that_may_leave_the_circle_as_it_moves(verified):
    system = lm.circle_map("z^2*(1+t^200)", parameters={"t": 0})
    assert lm.lyapunov(system, 5).notes == ()
    (note,) = verified(lm.lyapunov(system, 5, derivative="t")).notes
    assert note.startswith("For values of t near its own: That the map keeps the circle")


def test_a_map_that_keeps_the_circle_as_it_moves():
    system = lm.circle_map("z*(z - a)/(1 - conj(a)*z)", parameters={"a": "1/5"})
    assert lm.lyapunov(system, 5, derivative="a").notes == ()


@pytest.mark.parametrize("seed", range(4))
def test_a_matrix_names_the_states_that_indicators_add(seed, verified):
    rng = Random(seed)
    depth, nodes = rng.randint(2, 4), rng.randint(2, 4)
    formula = f"x^3*indicator(1/{2**depth}, 1/2)"
    result = lm.integrate(lm.interval_map("2x"), formula, 5, size=depth * nodes)
    assert f"of {depth} intervals or states, with {nodes} nodes each" in verified(result).statement


@pytest.mark.parametrize("quantity", [lm.lyapunov, lambda s, **own: lm.variance(s, "x", **own)])
def test_a_mean_of_a_matrix_is_not_called_that_of_the_system(quantity):
    statement = quantity(lm.load("lanford"), digits=5, size=6).statement
    assert statement.endswith("no error is proved for the operator.")


@pytest.mark.parametrize(
    "name, ignored", [("minkowski", True), ("cipriano-jurga", True), ("e2", False)]
)
def test_a_dimension_says_that_it_ignores_weights(name, ignored, verified):
    notes = verified(lm.dimension(lm.load(name), 5)).notes
    assert any("weights are ignored" in note for note in notes) == ignored


@pytest.mark.parametrize(
    "map_, lost", [("1 - abs(2x-1)", False), ("2x", True), ("3/2 - abs(3x-3/2)", True)]
)
def test_points_are_called_lost_only_if_some_are(map_, lost):
    notes = lm.eigenvalues(lm.interval_map(map=map_), digits=5).notes
    assert any("are lost" in note for note in notes) == lost


def test_an_earlier_note_on_lost_points_is_dropped():
    assert lm.verify(EARLIER / "nothing-lost.json").notes == ()


@pytest.mark.parametrize(
    "name, words",
    [
        ("parts-in-two-spaces", "No dominance is claimed"),
        ("moved-off-the-circle", "For values of t near its own"),
        ("matrix-of-states", "3 intervals or states, with 2 nodes each"),
        ("dimension-with-weights", "weights are ignored"),
    ],
)
def test_an_earlier_certificate_is_given_in_the_present_words(name, words):
    printed = str(lm.verify(path := EARLIER / f"{name}.json"))
    assert words not in path.read_text() and words in printed and "earlier release's" in printed
