"""Approximate preimages under a forward map of the real line."""

import math
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from ..kernel.base.balls import Array, each, fraction, midpoints, precision, real_parts
from ..kernel.formulas.evaluation import approximate, at
from ..kernel.formulas.exact import linear_fraction
from ..kernel.formulas.expr import Expr, number
from ..kernel.formulas.rewriting import centred
from ..kernel.operators.lifts import ArgumentLift, Lift
from ..kernel.operators.real_maps import InverseMap, RealMap
from .floats import FLOATS


def _approximate_lift(lift: Lift, points: Array) -> Array:
    if not isinstance(lift, ArgumentLift):
        return at(lift.map, points, FLOATS).real
    if lift.map.moves:
        return _approximate_lift(lift.centre, points)
    anchors, count = np.array(list(map(float, lift.anchors))), len(lift.anchors)
    laps, places = np.divmod(np.rint(np.nan_to_num(points) * count).astype(int), count)
    turns = np.angle(at(lift.formula, points, FLOATS)) / (2 * np.pi)
    return np.asarray(turns + np.rint(anchors[places] + laps * lift.degree - turns))


def lap_ends(forward: Expr, value: Expr, root: arb, way: int) -> list[Expr]:
    """Candidates for the x near `root` with forward(x) = value; the last lies a little beyond it,
    in the direction `way`."""
    middle = fraction(root.mid())
    ends = [number(middle.limit_denominator(10**9))]
    if coefficients := linear_fraction(forward):
        a, b, c, d = coefficients
        ends.append((d * value - b) / (a - c * value))
    return [*ends, number(middle + Fraction(way, 2**40))]


def first_level(lift: Lift) -> int:
    """The whole number nearest to T(0). Stored words number a circle map's branches from it, so a
    tie must always be broken in this way."""
    return int(round(_approximate_lift(lift.with_formulas(centred), np.zeros(1))[0]))


@np.errstate(all="ignore")
def approximate_parameters(map_: RealMap, points: Array) -> Array:
    """In floating point: the points themselves or, for an inverse branch, their images."""
    if not isinstance(map_, InverseMap):
        return points
    lift, targets = map_.lift, points + map_.level
    start, end = (approximate(end).real for end in map_.piece) if map_.piece else (-4.0, 4.0)
    grid = np.linspace(start, end, 4097)
    levels = _approximate_lift(lift, grid)
    way = 1 if levels[0] < levels[-1] else -1
    points = np.interp(targets, levels[::way], grid[::way])
    for _ in range(4):
        step = (_approximate_lift(lift, points) - targets) / at(lift.slope, points, FLOATS).real
        points = points - np.clip(step, grid[0] - grid[1], grid[1] - grid[0])
    return np.asarray(points)


def polished_parameters(map_: RealMap, points: Array) -> Array:
    """The same for balls, to the full precision, in as few Newton steps as will do."""
    if not isinstance(map_, InverseMap):
        return points
    lift, targets, full = map_.lift, points + map_.level, ctx.prec
    guesses = approximate_parameters(map_, each(float, points).astype(float))
    points = each(arb, guesses.astype(object))
    for level in range(math.ceil(math.log2(max(full, 64) / 44)) - 1, -1, -1):
        with precision(min(full, (full >> level) + 32)):
            misfits = lift.values(points) - targets
        with precision((full >> level + 1) + 32):
            steps = misfits / real_parts(at(lift.slope, points))
        points = midpoints(points - steps)
    return points
