"""Each check on forward maps, matrices and points, on an input for which it is false."""

import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.formulas.cover import cover
from lagrange_mp.kernel.formulas.expr import ONE, ZERO
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.systems.circle_formulas import Z, on_unit_circle
from lagrange_mp.kernel.systems.components import Circle, Segment

REFUSALS = (lm.InputError, lm.NotProved)


@pytest.fixture(autouse=True)
def _give_up_soon(monkeypatch):
    monkeypatch.setattr(
        "lagrange_mp.kernel.systems.circle_formulas.cover",
        lambda test, splits, budget: cover(test, splits, 500),
    )


@pytest.mark.parametrize(
    "component, text",
    [
        (Segment((ZERO, ONE)), "-1"),
        (Segment((ZERO, ONE)), "2"),
        (Circle(("x", "z")), "i"),
        (Circle(("z", "x")), "2"),
    ],
)
def test_a_point_off_its_component(component, text):
    with pytest.raises(lm.InputError, match="the point"):
        component.point(text, {})


@pytest.mark.parametrize("text", ["abs(exp(i*sqrt(z+1/z-3)))", "1+0/(sqrt(z^2)+z)"])
def test_a_cut_on_the_circle_that_cancels(text):
    with pytest.raises(lm.NotProved, match="not analytic"):
        on_unit_circle(parse_formula(text, {"z": Z}))


@pytest.mark.parametrize("text", ["x", "1/(z-1)"])
def test_an_observable_that_is_not_analytic_on_the_circle(text):
    with pytest.raises(lm.NotProved, match="not analytic"):
        dynamics_of(lm.circle_map("z^2")).observable(text)


@pytest.mark.parametrize(
    "keys",
    [
        {"map": "z^2*exp(2*(z-1/z))"},
        {"lift": "2*x+sin(2*pi*x)"},
        {"map": "2*z^2"},
        {"map": "z"},
        {"map": "z^2", "weight": "1/(z-1)"},
    ],
    ids=str,
)
def test_false_circle_maps(keys):
    with pytest.raises(REFUSALS):
        lm.circle_map(**keys)


def test_a_circle_that_is_not_proved_kept_is_noted():
    (note,) = dynamics_of(lm.circle_map("z^2*(1+exp(-10000))")).notes
    assert "not proved" in note


@pytest.mark.parametrize(
    "keys",
    [
        {"lift": "2*x+sin(2*pi*x)"},
        {"lift": "9*x/4"},
        {"pieces": [((0, "2/3"), "3*x"), (("1/3", 1), "3*x-2")]},
    ],
    ids=["fold", "not full", "overlap"],
)
def test_false_interval_maps(keys):
    with pytest.raises(REFUSALS):
        lm.interval_map(**keys)


def test_laps_keep_no_smaller_interval():
    with pytest.raises(lm.NotProved, match="smaller interval"):
        dynamics_of(lm.interval_map("2*x")).require_open_set((ZERO, ONE / 2))


@pytest.mark.parametrize(
    "matrix, probabilities, message",
    [
        ([[2, -1], [1, 1]], None, "no union of cones"),
        ([[2, 1], [1, 1]], [2, -1], "negative"),
        ([[2, 1], [1, 1]], [1, 1], "sum to"),
        ([[2, 0], [1, 0]], None, "a column is zero"),
    ],
)
def test_false_random_products(matrix, probabilities, message):
    with pytest.raises(lm.InputError, match=message):
        lm.matrices([matrix, matrix], probabilities)
