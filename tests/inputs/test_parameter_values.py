"""As a parameter's value, a float is a short decimal or else the binary number that it is."""

import random
from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm

TABLES = {"kind": "branches", "interval": [0, 1], "branch": [{"map": "x/2", "weight": "t"}]}
SYSTEM = lm.System(TABLES | {"parameters": {"t": 1}})
WAYS = [
    lambda t: SYSTEM.with_parameters(t=t),
    lambda t: lm.System(SYSTEM.description, {"t": t}),
    lambda t: lm.System(TABLES | {"parameters": {"t": t}}),
    lambda t: lm.branches([("x/2", lambda x, t: t)], parameters={"t": t}),
    lambda t: lm.circle_map("z^2", weight=lambda z, t: t, parameters={"t": t}),
]


@pytest.mark.parametrize("make", WAYS)
def test_a_long_float_is_exact(make):
    chance = random.Random(1)
    for kind in (float, np.float64, np.float32, np.array, lambda t: np.array([t])):
        given = kind(chance.uniform(-1, 1) * 10.0 ** chance.randint(-30, 30))
        exact = Fraction(np.asarray(given).item())
        assert Fraction(make(given).description["parameters"]["t"]) == exact
    assert make(np.float64(0.1)).description["parameters"] == {"t": "0.1"}
    for bad in (np.nan, np.inf, np.array([0.5, 0.25]), [0.5], True):
        with pytest.raises(lm.InputError, match="t: "):
            make(bad)


def test_the_result_is_that_of_the_float(verified):
    result = verified(lm.eigenvalues(SYSTEM.with_parameters(t=1 / 3 + 0.1j), digits=25))
    assert f"{Fraction(1 / 3)} + i/10" in result and "1/3 + i/10" not in result
    result = lm.leading_eigenvalue(SYSTEM, np.float64(1 / 3), 25)
    assert f"2^(-{Fraction(1 / 3)})" in result and "2^(-1/3)" not in result
    cantor = lm.branches(["x/3", "(x + 2)/3"])
    assert "log(2)/log(3)" in lm.zeros(cantor, near=2 / 3, digits=5).value
