"""Each check behind the zero of the pressure, on an input for which it is false."""

import math
from fractions import Fraction
from types import SimpleNamespace

import pytest
from sharp_bounds import domain_pair, exact, formula, interval_atlas

import lagrange_mp as lm
from lagrange_mp.kernel.contraction import pressure
from lagrange_mp.kernel.contraction.atlas import plain_atlas
from lagrange_mp.kernel.formulas.expr import ONE, X
from lagrange_mp.kernel.operators.explicit import ExplicitBranch
from lagrange_mp.kernel.operators.term import Operator
from lagrange_mp.kernel.systems.components import Segment


def test_a_function_that_is_not_positive():
    with pytest.raises(lm.NotProved, match="positive"):
        pressure.positive_minimum(Fraction(2), exact([1, 2]))


@pytest.mark.parametrize("map_, message", [("x/4+i/4", "real"), ("1/2+0*x", "constant")])
def test_branches_that_are_not_real_and_conformal(map_, message):
    with pytest.raises(lm.NotProved, match=message):
        pressure.conformal_operator(interval_atlas((map_, "1"))[0].dynamics)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"ring": domain_pair(2, 40)}, "contracting"),
        ({"small": domain_pair(2, 40)}, "contracting"),
        ({"small": domain_pair(66, 80)}, "not inside"),
        ({"foci": (-ONE, formula("1+i/1000"))}, "real chart"),
    ],
)
def test_false_domains(changes, message, monkeypatch):
    monkeypatch.setattr("lagrange_mp.kernel.operators.explicit.MOST_BOXES", 2000)
    dynamics = interval_atlas("4*x/5 + 1/100", "4*x/5 - 1/100")[0].dynamics
    given = {"ring": domain_pair(33, 40), "small": domain_pair(33, 40), "foci": None} | changes
    atlas, function = plain_atlas(dynamics, given["foci"]), exact([1] + [0] * 11)
    domain_pairs = given["ring"], given["small"], domain_pair(330, 400)
    with pytest.raises(lm.NotProved, match=message):
        pressure.pressure_zero(pressure.PressureData(atlas, *domain_pairs, Fraction(3), function))


def test_the_residual_is_measured_against_the_lowest_component():
    # The function is nearly 0 on A, which has the larger dimension. The exponent 1 is exact for B.
    slopes = {"A": ONE * 11 / 20, "B": ONE / 2}

    def geometric(exponent):
        return Operator(
            tuple(
                ExplicitBranch(slope * X + shift, slope**exponent, source=name, target=name)
                for name, slope in slopes.items()
                for shift in (-ONE / 4, ONE / 4)
            )
        )

    components = dict.fromkeys(slopes, Segment((-ONE, ONE)))
    atlas = plain_atlas(
        SimpleNamespace(
            hulls=lambda _: {},
            components=components,
            intervals={},
            geometric=geometric,
            lifted=lambda each: each,
        )
    )
    domain_pairs, function = (
        (domain_pair(33, 40), domain_pair(33, 40), domain_pair(330, 400)),
        exact([1e-3, 1] + [0] * 22),
    )
    zero = pressure.pressure_zero(
        pressure.PressureData(atlas, *domain_pairs, Fraction(1), function)
    )
    assert zero.contains(math.log(2) / math.log(20 / 11)) and zero.rad() < 2
