"""An operator between several components, through the same search and the same proofs."""

from fractions import Fraction

import pytest
from flint import arb, ctx

from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.contraction.atlas import plain_atlas
from lagrange_mp.kernel.contraction.pressure import pressure_zero
from lagrange_mp.kernel.contraction.spectrum import lower_norm_bound
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV, DirectSum
from lagrange_mp.kernel.discretisation.domains import DomainPair
from lagrange_mp.kernel.discretisation.fourier import FOURIER
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, X, number
from lagrange_mp.kernel.operators.explicit import ExplicitBranch
from lagrange_mp.kernel.operators.term import Operator
from lagrange_mp.kernel.systems.branch_systems import BranchSystem
from lagrange_mp.kernel.systems.components import Segment
from tests.support.searchers import searcher_for

pytestmark = pytest.mark.bounds


class GoldenMean(BranchSystem):
    """Branches of slope 1/3 on A = [0, 1] and B = [2, 3], in which B never follows B."""

    def __init__(self):
        self.components = {"A": Segment((ZERO, ONE)), "B": Segment((number(2), number(3)))}

    def geometric(self, exponent):
        edges = [("A", "A", X / 3), ("A", "B", X / 3 + 2), ("B", "A", X / 3)]
        weight = number(3) ** -exponent
        return Operator(
            tuple(ExplicitBranch(map_, weight, source=a, target=b) for a, b, map_ in edges)
        )


def searcher():
    found = searcher_for(GoldenMean(), Request("eigenvalues", 5, count=4))
    found.aim(80, 60)
    return found


def test_the_spectrum_of_a_graph():
    spectrum = searcher().spectrum(GoldenMean().geometric(ZERO), ())
    golden = (1 + arb(5).sqrt()) / 2
    values = [golden, -1 / golden, golden / 3, -1 / golden / 3]
    assert len(spectrum.discs) == 4
    for disc, value in zip(spectrum.discs, values):
        assert abs(disc.centre - value) < disc.radius < 1e-20


def test_the_zero_of_the_pressure_of_a_graph():
    found = searcher()
    data = found.pressure()
    with ctx.workprec(found.bits):
        zero = pressure_zero(data)
    with ctx.workprec(400):
        assert zero.contains(((1 + arb(5).sqrt()) / 2).log() / arb(3).log()) and zero.rad() < 1e-20


def test_the_bound_is_that_of_the_component_with_the_most_weight():
    bound = plain_atlas(GoldenMean()).bound(
        GoldenMean().geometric(ZERO), DomainPair(30, Fraction(40))
    )
    assert 2 <= bound < 2.001


def test_the_least_stretch_is_in_the_largest_norm_of_the_components():
    ones = vector([arb(1)] * 9)[:, None]
    assert 0.49 < lower_norm_bound(DirectSum([CHEBYSHEV] * 9), Fraction(2), ones) <= 1


def test_bases_of_different_widths_are_interleaved_by_degree():
    both = DirectSum([CHEBYSHEV, FOURIER])
    assert both.degrees(6) == [0, 0, 1, 1, 1, 2]
    assert both.places(1, 6).tolist() == [1, 2, 4, 5]
    assert both.unit().tolist() == [1, 1, 0]
