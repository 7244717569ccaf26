"""Input past a limit is refused before the slow step, which is made to fail here."""

import random

import numpy as np
import pytest

import lagrange_mp as lm

CANTOR = ["x/3", "(x + 2)/3"]


@pytest.fixture
def without(monkeypatch):
    def forbid(name):
        monkeypatch.setattr(name, lambda *_, **__: pytest.fail(f"{name} was reached"))

    return forbid


@pytest.mark.parametrize("word", [[1] * 2000, random.Random(0).choices([1, 2], k=3000)], ids=len)
def test_a_long_forbidden_word(word):
    with pytest.raises(lm.InputError, match="limit of 1,000"):
        lm.branches(CANTOR, forbidden=[word])


@pytest.mark.parametrize("seed", range(3))
def test_families_are_counted_together(without, seed):
    without("lagrange_mp.kernel.kinds.branches._branches")
    without("lagrange_mp.kernel.kinds.interval_map._pieces")
    first = random.Random(seed).randrange(2, 9999)
    tables = [{"map": "x", "index": f"k = 1..{count}"} for count in (first, 10_001 - first)]
    ray = [tables[0], {"map": "x", "index": "k = -inf..-1"}]
    for keys in [
        {"kind": "branches", "branch": tables},
        {"kind": "interval-map", "piece": tables},
        {"kind": "branches", "branch": ray, "forbidden": [[first - 10_000]]},
    ]:
        with pytest.raises(lm.InputError, match="limit of 10,000 branches"):
            lm.System({"interval": [0, 1]} | keys)


def test_too_many_markov_matrices(without, system_file):
    matrices, transitions = [[[2, 1], [1, 1]]] * 1001, np.eye(1001, dtype=int)
    with pytest.raises(lm.InputError, match="limit of 1,000"):
        lm.matrices(matrices, transitions=[[1]])
    without("lagrange_mp.inputs.system.as_text")
    without("tomllib.loads")
    for given in (transitions, transitions.tolist()):
        with pytest.raises(lm.InputError, match="1,000 matrices"):
            lm.matrices(matrices, transitions=given)
    with pytest.raises(lm.InputError, match="1,000 matrices"):
        lm.load(system_file(f"{matrices = }\ntransitions = {transitions.tolist()}"))


def test_too_many_points(without):
    system = lm.branches(CANTOR)
    without("lagrange_mp.inputs.points.point_text")
    with pytest.raises(lm.InputError, match="limit of 10,000"):
        lm.eigenfunction(system, at=np.linspace(0, 1, 10_001))


@pytest.mark.parametrize("name", ["e2", "gauss", "three-funnels", "lanford"])
def test_a_huge_box(without, name):
    without("lagrange_mp.search.zeros.searcher.search_tile")
    height = random.Random(name).randrange(10**5, 10**6)
    with pytest.raises(lm.NotProved, match="limit of 10,000 tiles"):
        lm.zeros(lm.load(name), box=(0, 1, 0, height))


def test_a_long_box_that_fits_is_let_through(without):
    without("lagrange_mp.search.zeros.searcher.search_tile")
    with pytest.raises(pytest.fail.Exception, match="search_tile was reached"):
        lm.zeros(lm.schottky([12, 12, 12]), box=(0.05, 0.12, 0.2, 500))
