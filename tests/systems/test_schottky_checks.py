from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.formulas.evaluation import approximate
from lagrange_mp.kernel.kinds.schottky import _from_funnels

PAIR = [[[3, 8], [1, 3]], [[3, "1/2"], [16, 3]]]
INTERVALS = [["2", "4"], ["-4", "-2"], ["1/8", "1/4"], ["-1/4", "-1/8"]]


def given(generators=PAIR, **ping_pong):
    table = {"intervals": INTERVALS} | ping_pong
    return lm.System({"kind": "schottky", "generators": generators, "ping_pong": table})


def near(result, value, error):
    return abs(Fraction(result.value.re) - Fraction(value)) < error


@pytest.mark.bounds
@pytest.mark.parametrize("lengths", [[1, 2, 3], [7, 4, 9, 5], [6] * 5])
def test_funnels_have_their_lengths(lengths):
    generators, _ = _from_funnels(list(map(str, lengths)), {})
    matrices = [np.reshape([approximate(entry).real for entry in g], (2, 2)) for g in generators]
    between = [a @ np.linalg.inv(b) for a, b in zip(matrices, matrices[1:])]
    traces = [-np.trace(m) for m in (-matrices[0], *between, -matrices[-1])]
    assert 2 * np.arccosh(np.array(traces) / 2) == pytest.approx(lengths)


def test_the_order_of_three_funnels_does_not_matter(verified):
    first, second = (lm.dimension(lm.schottky(own), 10) for own in ([5, 6, 7], [7, 5, 6]))
    assert near(verified(first), second.value.re, 1e-10)


def test_other_generators_of_the_group_give_its_dimension(verified):
    a, b = (np.array([list(map(Fraction, row)) for row in m]) for m in PAIR)
    other = verified(lm.dimension(lm.schottky(generators=[a.tolist(), (a @ a @ b).tolist()]), 8))
    assert near(other, lm.dimension(given(), 8).value.re, 1e-8)


def test_the_funnelled_torus_has_its_published_dimension():
    generators = [[["exp(5)", 0], [0, "exp(-5)"]], [["cosh(5)", "sinh(5)"], ["sinh(5)", "cosh(5)"]]]
    # From the tests of PyZeta.
    assert near(lm.dimension(lm.schottky(generators=generators), 6), "0.11525", 1e-3)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: lm.schottky(), "either 'funnels' or 'generators'"),
        (lambda: lm.schottky([3, 0, 3]), "must be positive"),
        (lambda: lm.schottky([3]), "from 2 to"),
        (lambda: lm.schottky([3, 4]), "must be equal"),
        (lambda: given([[[3, 8], [1, "3.001"]], PAIR[1]]), "determinant must be exactly 1"),
        (lambda: lm.schottky(generators=[[[1, 2], [0, 1]]]), "trace 2, so it is not hyperbolic"),
        (lambda: lm.schottky(generators=[[[2, 1], [1, 1]], [[2, -1], [-1, 1]]]), "not hyperbolic"),
        (lambda: lm.schottky(generators=[PAIR[0], PAIR[0]]), "not hyperbolic"),
        (lambda: given([PAIR[0]] * 2, intervals=INTERVALS[:2] * 2), "must be disjoint"),
        (lambda: given(intervals=[["2.9", "4"], *INTERVALS[1:]]), "inside its own"),
        (lambda: given(moves=[[1, 1, 1]]), "multiply a generator by another"),
        (lambda: given(moves=[[1, -1, 2]]), "multiply a generator by another"),
    ],
)
def test_what_is_no_schottky_group_is_refused(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()


def test_generators_may_move_with_a_length():
    stretch, cosh, sinh = [["exp(l/2)", 0], [0, "exp(-l/2)"]], "cosh(l/2)", "sinh(l/2)"
    tables = {"kind": "schottky", "generators": [stretch, [[cosh, sinh], [sinh, cosh]]]}

    def torus(length):
        return lm.System(tables | {"parameters": {"l": length}})

    low, high = (lm.dimension(torus(each), digits=10).value.re for each in ("9.999", "10.001"))
    slope = lm.dimension(torus(10), derivative="l", digits=6)
    assert near(slope, (Fraction(high) - Fraction(low)) * 500, 1e-7)
