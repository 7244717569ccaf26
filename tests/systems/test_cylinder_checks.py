"""The hypotheses on cylinders, arcs, patches and grades."""

from fractions import Fraction
from itertools import islice

import pytest
from flint import arb

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import precision, rational
from lagrange_mp.kernel.contraction.atlas import Atlas, Grade
from lagrange_mp.kernel.contraction.isolation import factor_norms, scale, truncation_factor
from lagrange_mp.kernel.contraction.patches import Patch, division, on_patch, patches_of
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.discretisation.domains import DomainPair
from lagrange_mp.kernel.discretisation.interpolation_bounds import interpolation_error
from lagrange_mp.kernel.formulas.circle import circle_point
from lagrange_mp.kernel.formulas.evaluation import constant
from lagrange_mp.kernel.formulas.expr import number, offset
from lagrange_mp.kernel.parameters.moving import MovingParameter
from lagrange_mp.kernel.systems.arcs import Arcs
from lagrange_mp.kernel.systems.cylinders import Cylinders, of_length
from lagrange_mp.kernel.systems.places import Place

HALVES = lm.branches(["x/2", "(x+1)/2"])
TREE = [["w1.1"], ["w1.2"], ["w2"]]
RULE = {
    "kind": "branches",
    "intervals": {"A": [0, 1], "B": [2, 3]},
    "branch": [
        {"from": "A", "to": "A", "map": "x/(2+x)"},
        {"from": "A", "to": "B", "map": "2 + x/2", "weight": "1/3"},
        {"from": "B", "to": "A", "map": "2/x", "weight": "i/x"},
    ],
}


def circle(lift, weight="1"):
    return lm.System({"kind": "circle-map", "lift": lift, "weight": weight})


def atlas_of(system, groups, foci):
    charts = [Chart(tuple(number(Fraction(end)) for end in ends)) for ends in foci]
    return Atlas(Cylinders(dynamics_of(system), groups), charts, Fraction(4))


@pytest.mark.parametrize(
    "groups, reason",
    [
        ([["w1.1"], ["w2"]], "leaves of a tree"),
        ([["w1.2"], ["w2"]], "leaves of a tree"),
        ([["w1"], ["w1.1"], ["w2"]], "leaves of a tree"),
        ([["w1"], ["w2", "w1"]], "leaves of a tree"),
        ([["w1.1"], ["w1.2.1"], ["w1.2.2"], ["w2"]], "into several"),
        ([["w1.1"], ["w1.2", "w2"]], "into several"),
    ],
)
def test_words_that_are_no_markov_partition(groups, reason):
    with pytest.raises(lm.NotProved, match=reason):
        Cylinders(dynamics_of(HALVES), groups)


def test_a_group_is_of_one_interval():
    with pytest.raises(lm.NotProved, match="part of one interval"):
        Cylinders(dynamics_of(lm.System(RULE)), [["A:w", "B:w"]])
    with pytest.raises(lm.NotProved, match="part of one interval"):
        Cylinders(dynamics_of(circle("2x")), [["w"]])


def test_an_ellipse_must_hold_all_its_cylinders():
    pair, thirds = (
        DomainPair(Fraction(2), Fraction(3)),
        lm.branches([f"(x+{k})/3" for k in range(3)]),
    )
    transfer, groups = dynamics_of(thirds).transfer, [["w1", "w2"], ["w3"]]
    atlas_of(thirds, groups, [(0, "2/3"), ("2/3", 1)]).require_defining(transfer, pair)
    for first in ((0, "1/3"), ("1/3", "2/3")):
        with pytest.raises(lm.NotProved, match="hold the system's interval"):
            atlas_of(thirds, groups, [first, ("2/3", 1)]).require_defining(transfer, pair)


def test_a_grade_is_proved_and_counted():
    atlas = atlas_of(HALVES, [["w1"], ["w2"]], [(0, "1/2"), ("1/2", 1)])
    pair, transfer = DomainPair(Fraction(6), Fraction(7)), dynamics_of(HALVES).transfer
    assert atlas.bound(transfer, pair) < 2
    with pytest.raises(lm.NotProved):
        atlas.graded([Grade(1, Fraction(20)), Grade(1, Fraction(7))]).bound(transfer, pair)
    with pytest.raises(lm.NotProved, match="share"):
        atlas.graded([Grade(0, Fraction(7)), Grade(1, Fraction(7))])
    for grades in ([(3, 7), (1, 9)], [(1, 7), (3, 9)]):
        graded = atlas.graded([Grade(share, Fraction(outer)) for share, outer in grades])
        least = max(interpolation_error(arb(6), arb(R), 4 * n).lower() for n, R in grades)
        assert least <= truncation_factor(graded, pair, 16) < 1.01 * least
        weights = scale(graded, pair, 16)
        rows = sum(4 * (6 / R) ** j for n, R in grades for j in range(4 * n))
        columns = max(sum((6 / R) ** j for j in range(4 * n)) for n, R in grades)
        assert 1 <= factor_norms(graded, pair, weights, arb(1)) / (rows * columns) ** 0.5 < 1.01


def test_patches_must_cover_and_hold():
    atlas = atlas_of(HALVES, TREE, [("1/2", 1), (0, "1/4"), ("1/4", "1/3")])
    patches = list(patches_of(atlas, Fraction(2)))
    with pytest.raises(lm.NotProved, match="cover"):
        list(division(atlas, patches))
    with pytest.raises(lm.NotProved, match="lie in one"):
        on_patch(patches, Place("whole", number(Fraction(2, 5))))
    parts = list(division(atlas, list(patches_of(atlas, Fraction(4)))))
    assert sum(high.value - low.value for _, (low, high) in parts) == 1
    bent = Atlas(atlas.dynamics, [Chart(c.foci, number(Fraction(1, 9))) for c in atlas.charts], 4)
    with pytest.raises(lm.NotProved, match="no bend"):
        list(patches_of(bent, Fraction(2)))
    leaving = atlas_of(lm.branches(["x/2 - 1", "x/2"]), [["w"]], [(0, 1)])
    with pytest.raises(lm.NotProved, match="keep the interval"):
        list(patches_of(leaving, Fraction(2)))


@pytest.mark.parametrize("x", ["0", "1/4", "1/2", "3/4", "-1/4"])
def test_a_point_of_the_circle_stays_on_its_patch_at_every_precision(x):
    x = Fraction(x)
    patch = Patch("arc:w", "whole", x - Fraction(1, 9), x + Fraction(1, 9), True)
    with precision(64):
        _, point = on_patch([patch], Place("whole", circle_point(number(x))))
    for bits in range(53, 120):
        with precision(bits):
            assert constant(point).real.overlaps(rational(x))


def test_arcs_are_of_one_map_at_a_fixed_point():
    system = lm.System({"kind": "circle-map", "lift": "2x + a", "parameters": {"a": "1/4"}})
    own = dynamics_of(system)
    with pytest.raises(lm.NotProved, match="fixed point"):
        Arcs(own, Fraction(7, 10))
    arcs = Arcs(own, Fraction(3, 4))
    with pytest.raises(lm.NotProved, match="another map"):
        arcs.lifted(dynamics_of(circle("3x")).transfer)
    with pytest.raises(lm.NotProved, match="with a lift"):
        Arcs(dynamics_of(lm.circle_map("z^2")), Fraction(0))
    weighted = {"kind": "circle-map", "lift": "2x + 1/4", "weight": "a", "parameters": {"a": 1}}
    moving = MovingParameter(dynamics_of(lm.System(weighted)), "a", number(1))
    with pytest.raises(lm.NotProved, match="fixed parameters"):
        arcs.lifted(moving.system_at(offset(Fraction(1, 100), True)).transfer)
    slow = Arcs(dynamics_of(circle("2x - sin(2 pi x)/5")), Fraction(0))
    with pytest.raises(lm.NotProved, match="expand"):
        next(slow.added_eigenvalues(slow.transfer))


def test_the_ends_add_the_eigenvalues_of_bernoulli_polynomials():
    for degree in (2, -3):
        arcs = Arcs(dynamics_of(circle(f"{degree}x")), Fraction(0))
        with precision(80):
            hulls = of_length(arcs, 1).hulls(arcs.transfer).values()
            assert all(-0.01 < end.value < 1.01 for ends in hulls for end in ends)
            for power, value in enumerate(islice(arcs.added_eigenvalues(arcs.transfer), 3), 1):
                assert value.overlaps(rational(Fraction(1, degree**power)))


def test_cylinders_lose_no_term():
    three = dynamics_of(lm.branches(["x/2", "(x+1)/2", "x/3"]))
    with pytest.raises(lm.NotProved, match="leave out a branch"):
        Cylinders(dynamics_of(HALVES), TREE).lifted(three.transfer)
