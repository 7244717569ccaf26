"""Matrices of both signs, with shears, reflections and singular members, against simulation."""

import os

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.frontend.directions import shared_line
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.formulas.expr import ONE
from lagrange_mp.kernel.systems.closed_forms import exponent_formulas

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))
SHEARS = [[[1, 2], [0, 1]], [[1, 0], [-2, 1]]]


def simulated(matrices, steps=600):
    rng = np.random.default_rng(0)
    vectors, logs = rng.normal(size=(200, 2, 1)), []
    for choice in rng.integers(len(matrices), size=(steps, 200)):
        vectors = np.array(matrices, float)[choice] @ vectors
        sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
        vectors /= sizes
        logs.append(np.log(sizes).mean())
    return np.mean(logs[steps // 4 :])


def exponent(matrices, digits=8):
    return float(lm.lyapunov(lm.matrices(matrices), digits).value)


def test_shears_whose_cones_have_exact_edges(verified):
    value = verified(lm.lyapunov(lm.matrices(SHEARS), 18)).value
    assert float(value) == pytest.approx(0.5139947865211721480, abs=1e-15)


def test_many_shears():
    matrices = [*([[1, 2 + j], [0, 1]] for j in range(20, -1, -1)), SHEARS[1]]
    assert len(dynamics_of(lm.matrices(matrices)).components) == 2


def test_no_cone_holds_a_kernel():
    matrices = [[[5, -1], [3, 1]], [[0, 0], [3, 7]], [[7, -1], [2, 1]]]
    assert exponent(matrices, 12) == pytest.approx(1.37267720771, abs=1e-11)


def test_irrational_edges():
    r = "sqrt(2)"
    conjugates = [[[1, f"2*{r}"], [0, 1]], [[1, 0], [f"-{r}", 1]]]
    assert exponent(conjugates) == pytest.approx(0.51399478652, abs=1e-8)


@pytest.mark.parametrize("seed", range(60 if LONG else 4))
def test_the_exponent_is_the_same_in_a_random_basis(seed):
    """The matrices have no negative entry in the first basis, and may be shears or singular."""
    rng = np.random.default_rng(seed)
    options = [[[1, 2], [0, 1]], [[0, 1], [1, 0]], [[1, 2], [0, 0]], [[1, 0], [1, 1]]]
    plain = [rng.integers(1, 4, (2, 2)), np.array(options[seed % 4])]
    p, q = rng.choice([-3, -2, 2, 3], 2)
    basis, inverse = np.array([[1 + p * q, p], [q, 1]]), np.array([[1, -p], [-q, 1 + p * q]])
    changed = [(basis @ matrix @ inverse * rng.choice([-1, 1])).tolist() for matrix in plain]
    assert exponent(changed) == pytest.approx(simulated(plain), abs=0.01)
    assert exponent(changed) == pytest.approx(exponent([m.tolist() for m in plain]), abs=1e-7)


@pytest.mark.parametrize(
    "matrices, value",
    [
        ([[[2, -1], [0, 1]], [[0, 2], [-1, 3]]], "log(2)/2"),
        ([[[11, 15], [-6, -8]], [[16, 21], [-10, -13]]], "log(2)/2"),
        ([[[2, -1], [1, 0]], [[2, 0], [0, 2]]], "log(2)/2"),
        ([[[3, -2], [0, 1]], [[0, 2], [-1, 3]]], "log(3)/2"),
        ([[[1, 2], [0, 3]], [[3, -2], [1, 0]]], "log(3)/2"),
    ],
)
def test_a_shared_eigenvector_off_the_axes(matrices, value, verified):
    assert value in verified(lm.lyapunov(lm.matrices(matrices))).value


def test_a_line_that_is_nearly_shared_or_not_real_gives_no_formula():
    system = dynamics_of(lm.matrices([[[2, 1], [1, 2]], [[1, "1e-30"], ["2e-30", 1]]]))
    assert shared_line([matrix for matrix, _ in system.independent])
    assert not exponent_formulas(system)
    system.form.table["shared_line"] = {"matrix": 0, "vector": ["1", "i"]}
    system.independent = [((ONE, -ONE, ONE, ONE), ONE)]
    assert not exponent_formulas(system)


def test_a_guess_that_fails_is_followed_by_another(monkeypatch):
    wrong = {"scale": "1", "intervals": [["0", "1"]]}
    right = {"scale": "2", "intervals": [["-1", "0"], ["1/3", "1"]]}
    monkeypatch.setattr("lagrange_mp.frontend.cones.guessed_cones", lambda _: iter([wrong, right]))
    assert dynamics_of(lm.matrices(SHEARS)).form.table == {"cones": right}


@pytest.mark.parametrize(
    "matrices, cause",
    [
        ([[[1, 1], [0, 1]], [[2, 0], [-3, 2]]], "the product A1 A2 has complex eigenvalues"),
        ([[[1, -1], [0, 0]], [[1, 2], [1, 2]]], "the product A1 A2 seems to be 0"),
        ([[[9, 8], [-8, -7]], [[-3, -3], [-2, -2]], [[2, 1], [1, 1]]], "kernel of matrix 2"),
        ([[[1, 1], [0, 1]], [[1, -1], [0, 1]]], "share an eigenvector"),
        ([[[1, 3], [6, 5]], [[6, 1], [2, 7]], [[5, -1], [-1, 3]]], "under the key 'cones'"),
    ],
)
def test_why_there_are_no_cones(matrices, cause):
    with pytest.raises(lm.InputError, match=f"no union of cones.*{cause}"):
        lm.matrices(matrices)
