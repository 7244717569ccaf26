"""The search's linear algebra on large sparse matrices, and isolation in hardware floats."""

import json

import numpy as np
import pytest
from scipy import sparse

import lagrange_mp as lm
from lagrange_mp.kernel.base.float_balls import OutOfRange
from lagrange_mp.kernel.contraction import resolvents
from lagrange_mp.search.isolation import circle_search
from lagrange_mp.search.numerics import dense, large


def doubled(size=150):
    """Two copies of one matrix, so that each eigenvalue is double."""
    half = sparse.random(size, size, 0.03, random_state=0) / 8
    half = half + sparse.diags([[3.0, -2.0] + [0.0] * (size - 2)], [0])
    return sparse.block_diag([half, half], format="csr"), np.linalg.eigvals(half.toarray())


def test_leading_eigenvalues_come_with_their_multiplicities():
    matrix, values = doubled()
    expected = np.repeat(sorted(values, key=abs)[:-3:-1], 2)
    assert np.allclose(large.leading_eigenvalues(matrix, 4)[:4], expected, rtol=1e-9)


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("shift", [1.5, 1 + 1j])
def test_a_bordered_solve(is_sparse, shift):
    matrix, random = doubled()[0], np.random.default_rng(0)
    columns, rows = random.normal(size=(300, 2)), random.normal(size=(2, 300))
    right = random.normal(size=(300, 1)) * (1 + 2j)
    solve, _ = large.bordered_solver(
        matrix if is_sparse else matrix.toarray(), shift, columns, rows
    )
    u, a = np.split(solve(right), [300])
    assert np.allclose(shift * u - matrix @ u + columns @ a, right) and np.allclose(rows @ u, 0)


def graph():
    """No 1111 or 2122, which takes several components."""
    return lm.branches(["1/(x+2)", "1/(x+3)"], forbidden=[[1, 1, 1, 1], [2, 1, 2, 2]])


def stored_isolation(result, tmp_path):
    lm.save_certificate(result, path := tmp_path / "proof.json")
    assert list(lm.verify(path)) == list(result)
    return json.loads(path.read_text())["data"]["isolation"]


def test_floats_sparse_iterations_and_arb_agree(tmp_path, monkeypatch):
    plain = lm.eigenvalues(graph(), 3, 20)
    assert stored_isolation(plain, tmp_path)["in_floats"]
    with monkeypatch.context() as patch:
        for module in (dense, circle_search):
            patch.setattr(module, "LARGE", 10)
        patch.setattr(large, "_SPARSE_FILL", 1)
        iterated = lm.eigenvalues(graph(), 3, 20)

    def overflow(_):
        raise OutOfRange

    monkeypatch.setattr(resolvents, "float_series_bound", overflow)
    in_arb = lm.eigenvalues(graph(), 3, 20)
    assert "in_floats" not in stored_isolation(in_arb, tmp_path)
    for results in zip(plain, iterated, in_arb, strict=True):
        assert len({(value.re[:18], value.im[:18]) for value in results}) == 1


@pytest.mark.parametrize("misses", [1, 3])
def test_a_gap_that_floats_do_not_show_is_sought_again(misses, monkeypatch, tmp_path):
    answers = iter([np.inf] * misses)
    monkeypatch.setattr(circle_search, "LARGE", 10)
    monkeypatch.setattr(circle_search, "estimated_resolvent", lambda *_: next(answers, 1.0))
    stored = stored_isolation(lm.eigenvalues(graph(), 2, 10), tmp_path)
    assert ("in_floats" in stored) == (misses == 1)


@pytest.mark.parametrize("weight", ["10^200", "10^-200"])
def test_weights_past_the_range_of_floats(weight):
    system = lm.branches([lm.Branch(f"0.9*x + {k}/10", weight) for k in (0, 1)])
    values = lm.eigenvalues(system, 3, 10)
    exponent = int(weight[3:])
    assert float(values[2].re) == pytest.approx(2 * 0.81 * 10.0**exponent, rel=1e-9)
