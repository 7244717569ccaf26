import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.sweeps.grid import Grid


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0:1:4", ["0", "1/3", "2/3", "1"]),
        ("0.3:-0.1:3", ["3/10", "1/10", "-1/10"]),
        ("2:2:1", ["2"]),
        ("0.25, 2/6,1e-2, sqrt(2)", ["1/4", "1/3", "1/100", "sqrt(2)"]),
        ("0:pi:3", ["0", "(pi)*1/2", "pi"]),
        ("1e-5000", ["1e-5000"]),
        ([0.1, Fraction(1, 3), 2], ["1/10", "1/3", "2"]),
    ],
)
def test_values_are_exact(given, values):
    assert [point["c"] for point in Grid({"c": given})] == values


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"c": "0:1"}, "FIRST:LAST:COUNT"),
        ({"c": "0:1:0.1"}, "whole number"),
        ({"c": "0:1:0"}, "at least 1"),
        ({"c": "0:1:1"}, "both ends"),
        ({"c": "1:1:5"}, "both ends"),
        ({"c": "0:1:" + "9" * 5000}, "limit of 1,000,000"),
        ({"a": "0:1:1001", "b": "0:1:1000"}, "limit of 1,000,000"),
        ({"c": "0.5,1/2"}, "twice"),
        ({"c": "1,,2"}, "the sweep of c"),
        ({"c": "x"}, "the sweep of c"),
        ({"c": [float("nan")]}, "the sweep of c"),
        ({"c": []}, "at least 1"),
        ({"c": 3}, "a list"),
        (dict.fromkeys("abc", "1"), "one or two"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(lm.InputError, match=message):
        Grid(values)


def test_a_range_is_lazy_and_the_second_parameter_moves_fastest():
    tracemalloc.start()
    grid = Grid({"a": "1:500000:500000", "b": "1,2"})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000
    assert (grid[1], grid[-2]) == ({"a": "1", "b": "2"}, {"a": "500000", "b": "1"})


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_floats_are_the_numbers_that_they_are(kind):
    floats = np.concatenate([np.linspace(0, 1, 11), np.random.default_rng(0).normal(size=50)])
    for point, value in zip(Grid({"a": floats.astype(kind)}), floats.astype(kind).tolist()):
        is_short = value == float(f"{value:.12g}")
        assert Fraction(point["a"]) == Fraction(repr(value) if is_short else value)


def test_the_size_of_a_grid_is_checked_before_its_values():
    with pytest.raises(lm.InputError, match="limit of 1,000,000"):
        Grid({"a": ["1+"] * 1001, "b": range(1000)})
