"""Derivatives of an eigenvalue that is very near to another."""

import numpy as np
import pytest

import lagrange_mp as lm


def pair(gap):
    """The two leading eigenvalues are the weights."""
    first = lm.Branch("x/2", f"1 + ({gap}) + t", source="A", target="A")
    second = lm.Branch("x/3", "1 + 3t", source="B", target="B")
    return lm.branches([first, second], parameters={"t": 0}, intervals={"A": (0, 1), "B": (0, 1)})


def test_a_gap_below_the_rough_resolution(verified):
    result = verified(lm.eigenvalues(pair("1e-12"), derivative="t"))
    assert 1 in result.value and "at place 1" in result.statement


@pytest.mark.parametrize("seed", [0, 3])
def test_random_gaps_on_either_side(seed):
    rng = np.random.default_rng(seed)
    sign, count = [-1, 1][seed % 2], 1 + seed // 2
    gap = f"{sign * rng.integers(1, 10)}e-{rng.integers(12, 30)}"
    expected = [1, 3][::sign][count - 1]
    assert expected in lm.eigenvalues(pair(gap), count, derivative="t").value


def test_a_gap_below_the_digits_needs_more_of_them():
    with pytest.raises(lm.NotProved, match="not proved simple.*ask for more digits"):
        lm.eigenvalues(pair("1e-20"), digits=10, derivative="t")


def test_few_digits_are_raised_for_a_moderate_gap():
    assert 1 in lm.eigenvalues(pair("1e-12"), digits=5, derivative="t").value


@pytest.mark.parametrize("place, slope", [(1, 2), (2, 3)])
def test_close_moduli_of_eigenvalues_that_are_far_apart(place, slope):
    weights = {"A": "-1 - 1e-12 + 2t", "B": "1 + 3t"}
    branches = [lm.Branch("x/9", weight, source=n, target=n) for n, weight in weights.items()]
    system = lm.branches(branches, parameters={"t": 0}, intervals=dict.fromkeys(weights, (0, 1)))
    result = lm.eigenvalues(system, place, 14, derivative="t")
    assert slope in result.value and f"at place {place} by" in result.statement
