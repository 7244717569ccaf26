"""A mean is refused where the measure that it is taken against is not proved to exist."""

import pytest
from sharp_bounds import domain_pair, exact, interval_atlas

import lagrange_mp as lm
from lagrange_mp.kernel.claims.equilibrium import Equilibrium
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.contraction.eigenspaces import Solution
from lagrange_mp.kernel.contraction.stationary import StationaryData, stationary_mean
from tests.support.searchers import searcher_for


def test_a_stationary_mean_needs_probabilities():
    atlas, operator = interval_atlas(("x/4", "2"))
    solution = Solution(function=exact([0] * 8), multiples=exact([2]))
    with pytest.raises(lm.NotProved, match="probabilities"):
        stationary_mean(atlas.dynamics, operator, StationaryData(solution, domain_pair(2, 4), 8))


def test_an_equilibrium_needs_one_leading_eigenvalue():
    atlas, operator = interval_atlas(("x/4", "1"))
    searcher = searcher_for(atlas.dynamics, Request("eigenvalues", 5, count=2))
    searcher.aim(40, 20)
    two = searcher.spectrum(operator, ())
    with pytest.raises(lm.NotProved, match="simple and dominant"):
        Equilibrium(two, searcher)
