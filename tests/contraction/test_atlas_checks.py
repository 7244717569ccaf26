"""Each check of an atlas, on an input for which it is false."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from sharp_bounds import domain_pair, formula, interval_atlas

import lagrange_mp as lm
from lagrange_mp.kernel.contraction.atlas import Atlas, plain_atlas
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.formulas.expr import ONE, X, number
from lagrange_mp.kernel.operators.explicit import ExplicitBranch
from lagrange_mp.kernel.operators.multiplication import multiplier
from lagrange_mp.kernel.operators.term import WHOLE, Operator
from lagrange_mp.kernel.systems.components import Segment

UNIT = -ONE, ONE


@pytest.mark.parametrize(
    "chart, reach",
    [(Chart(None), 4), (Chart((ONE, ONE)), 4), (Chart(UNIT, number(2)), 4), (Chart(UNIT), 1)],
    ids=["kind", "equal foci", "bend", "reach"],
)
def test_a_chart_must_fit(chart, reach):
    with pytest.raises(lm.NotProved, match="degenerate"):
        Atlas(interval_atlas("x/4")[0].dynamics, [chart], Fraction(reach))


def test_a_radius_below_one_is_no_domain():
    with pytest.raises(lm.NotProved, match="exceed 1"):
        interval_atlas("x/4")[0].bound(multiplier({WHOLE: X}, ""), domain_pair(0.5, 4))


def test_a_ring_must_contract():
    atlas, operator = interval_atlas("x")
    with pytest.raises(lm.NotProved, match="not contracted"):
        atlas.contracting_bound(operator, domain_pair(8, 2))


@pytest.mark.parametrize(
    "chart, message",
    [
        (Chart((-ONE / 10, ONE / 10)), "hold the system's interval"),
        (Chart(UNIT, formula("1/2")), "chart's pole"),
    ],
)
def test_the_domain_holds_the_interval_and_no_pole(chart, message):
    dynamics = interval_atlas("x/100")[0].dynamics
    with pytest.raises(lm.NotProved, match=message):
        Atlas(dynamics, [chart], Fraction(4)).contracting_bound(
            dynamics.transfer, domain_pair(4, 5)
        )


@pytest.mark.parametrize("heavy, light", ["AB", "BA"])
def test_the_bound_is_the_largest_sum_over_a_source(heavy, light):
    components = dict.fromkeys("AB", Segment(UNIT))
    atlas = plain_atlas(SimpleNamespace(components=components, lifted=lambda each: each))
    edges = [(heavy, heavy, 3), (heavy, light, 4), (light, heavy, 1)]
    terms = (ExplicitBranch(X / 4, number(w), source=a, target=b) for a, b, w in edges)
    assert 7 <= atlas.bound(Operator(tuple(terms)), domain_pair(2, 4)) < 7.001
