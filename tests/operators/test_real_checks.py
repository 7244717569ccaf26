"""Each bound and check on real branches, their maps and lifts (docs/proofs.md, 9)."""

from dataclasses import replace

import numpy as np
import pytest
from flint import acb, arb
from sharp_bounds import CIRCLE, assert_sharp, exact
from small_meshes import INTERVAL, branch, in_x_and_u

import lagrange_mp as lm
from lagrange_mp.kernel.families.tail import Tail
from lagrange_mp.kernel.formulas.evaluation import at
from lagrange_mp.kernel.formulas.expr import ONE, X
from lagrange_mp.kernel.operators.lifts import ArgumentLift, Lift, _nearest
from lagrange_mp.kernel.operators.real_maps import DirectMap, InverseMap
from lagrange_mp.kernel.operators.term import WHOLE

pytestmark = pytest.mark.bounds
LINE = {WHOLE: INTERVAL}
FAR = Tail(X, ONE, 2 * ONE, 0, 4)


class CutLift(Lift):
    """With a cut that its slope does not have."""

    formula = in_x_and_u("log(x)")


def direct(text, start=None):
    return DirectMap(in_x_and_u(text), start)


def inverse(text, piece=(-4, 4), direction=1, level=0):
    ends = piece and tuple(ONE * end for end in piece)
    return InverseMap(Lift(in_x_and_u(text)), level, direction, ends)


def disc(map_, centre, radius):
    return map_.discs(exact([centre]), exact([radius]))


def guess(monkeypatch, value):
    for name, convert in (("approximate_parameters", np.asarray), ("polished_parameters", exact)):
        monkeypatch.setattr(
            f"lagrange_mp.guesses.{name}",
            lambda _, points, convert=convert: convert(np.full(points.shape, float(value))),
        )


@pytest.mark.parametrize(
    "own",
    [
        branch("x/2", "-1"),
        branch("x/2", "-x^2"),
        branch("x/2", "x + 1/2"),
        branch("x/2", "1 + i"),
        branch("x/2", "1 - 5u", FAR),
        branch("x/2", 1, Tail(X, ONE, in_x_and_u("2 + i"), 0, 4)),
        replace(branch("x", "2 - x"), map=inverse("x - 2", (1, 3))),
        replace(branch("x", "3/4 - x"), map=inverse("2x", None)),
    ],
    ids=["constant", "square", "zero", "complex", "far", "decay", "piece", "period"],
)
def test_a_weight_that_is_not_positive(own):
    with pytest.raises(lm.NotProved, match="not proved positive"):
        own.require_positive(LINE)


@pytest.mark.parametrize("weight", ["0", "x^2"])
def test_a_weight_that_is_not_strictly_positive(weight):
    branch("x/2", weight).require_positive(LINE)
    with pytest.raises(lm.NotProved, match="not proved positive"):
        branch("x/2", weight).require_positive(LINE, strictly=True)


def test_a_map_that_is_not_real():
    with pytest.raises(lm.NotProved, match="not real"):
        branch("x/2 + i")


@pytest.mark.parametrize(
    "map_, point, slope",
    [
        (direct("-2x"), 0, 2),
        (direct("-exp(x)"), 1, np.e),
        (direct("x^2"), -1, 2),
        (direct("8*u*exp(x)", 4), 1, 2 * np.e),
        (direct("8*u*exp(-x)", 4), -1, 2 * np.e),
        (inverse("-x/2", direction=-1), 0, 2),
    ],
)
def test_the_steeper_weight(map_, point, slope):
    weight = replace(branch("x", 3), map=map_).times_slope(LINE).weight
    assert_sharp(at(weight, exact([point]))[0], 3 * slope, 1.1)


def test_the_boxes_cover_half_of_the_disc():
    (boxes,) = disc(direct("x"), 1, 2).variables["x"]
    points = 1 + np.outer([0.5, 1, 1.999], CIRCLE[:512:8]).ravel()
    assert all(any(box.contains(acb(point)) for box in boxes) for point in points)


def test_the_spread_of_a_direct_map():
    assert_sharp(disc(direct("3x"), 0, 2).spreads[0], 6, 1.001)
    assert_sharp(disc(direct("exp(x)"), 0, 1).slopes[0], np.e, 1.5)


def test_a_far_map_speaks_for_every_member():
    (centre,) = disc(branch("u", 1, FAR).map, 0, 1).centres
    assert centre.contains(0) and centre.contains(0.25)


def test_a_cut_that_the_derivative_does_not_have():
    assert not disc(direct("log(x)"), -3, 1).spreads[0].is_finite()


def test_a_map_that_turns_between_the_ends():
    map_ = direct("x^2")
    ((first, second),) = map_.spans(exact([[-2, 2]]), disc(map_, 0, 4)).ends
    assert first.union(second).contains(0)


def test_an_inverse_from_a_poor_guess(monkeypatch):
    guess(monkeypatch, 1)
    map_ = inverse("x/2", level=1)
    discs = disc(map_, 0, 0.25)
    # The preimage of the disc is that of radius 1/2 about 2.
    assert_sharp(discs.spreads[0], 1.5, 1.001)
    assert map_.parameters(exact([[0]]), discs)[0, 0].contains(2)


def test_a_guess_outside_the_disc(monkeypatch):
    map_ = inverse("x^2", (0, 4))
    discs = disc(map_, 1, 0.125)
    guess(monkeypatch, -1)
    assert not map_.parameters(exact([[1]]), discs)[0, 0].is_finite()


def test_the_slope_of_an_inverse():
    assert_sharp(disc(inverse("exp(x)"), 1, 0.125).slopes[0], 1 / 0.875, 1.2)


@pytest.mark.parametrize(
    "map_, anchor, centre, radius",
    [
        (inverse("x^2", (0, 4)), 1, 1, 1.5),
        (inverse("exp(x)"), 0, 1, 0.4),
        (inverse("x^3 - 3x", (2, 4)), -2, -2, 0.125),
        (inverse("x^3 - 3x", (-4, -2)), 2, 2, 0.125),
        (inverse("100x + log(x^2 + 1)"), 0, 0, 200),
        (InverseMap(CutLift(X), 0, 1, None), 0, 0, 1),
        (inverse("x", direction=-1), 0, 0, 1),
    ],
    ids=[
        "critical point",
        "no room",
        "left of the piece",
        "right of it",
        "pole",
        "cut",
        "direction",
    ],
)
def test_an_inverse_that_is_not_proved(map_, anchor, centre, radius, monkeypatch):
    guess(monkeypatch, anchor)
    assert not disc(map_, centre, radius).spreads[0].is_finite()


def test_the_lift_of_a_circle_map_counts_its_turns():
    lift, points = ArgumentLift(in_x_and_u("x^5 * exp((x - 1/x)/2)"), 5), np.arange(-20, 30) / 16
    values = [float(value) for value in lift.values(exact(points))]
    assert values == pytest.approx(5 * points + np.sin(2 * np.pi * points) / (2 * np.pi))


def test_a_lift_far_from_its_anchors(monkeypatch):
    lift = ArgumentLift(X**2, 2)
    assert lift.values(exact([0]))[0].contains(0)
    # The argument alone cannot tell 0 from 1/2, where the lift is 1.
    monkeypatch.setattr(ArgumentLift, "_turns", lambda _, points: exact([0]))
    assert not lift.values(np.array([arb(0, 0.5)]))[0].is_finite()


@pytest.mark.parametrize("turns, anchor", [(arb(0), arb(0, 1)), (arb.nan(), arb(0))])
def test_a_whole_number_of_turns_that_is_not_determined(turns, anchor):
    assert not _nearest(turns, anchor).is_finite()
