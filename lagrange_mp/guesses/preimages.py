"""Approximate preimages under a forward map."""

import math

import numpy as np
from flint import ctx

from ..kernel.base.balls import Array, midpoints, precision
from ..kernel.formulas.evaluation import at, evaluate
from ..kernel.formulas.expr import Expr, Interval
from ..kernel.formulas.functions import derivative
from .floats import FLOATS, approximate_segment


@np.errstate(all="ignore")
def _newton(forward: Expr, points: Array, targets: Array, steps: int) -> Array:
    exprs = [forward, derivative(forward)]
    for _ in range(steps):
        value, slope = evaluate(exprs, {"x": points}, FLOATS)
        points = points - (value - targets) / slope
    return points


@np.errstate(all="ignore")
def approximate_inverse(forward: Expr, piece: Interval, direction: int, targets: Array) -> Array:
    """An inverse branch in floating point, followed from the real piece; NaN where it is lost."""
    grid = approximate_segment(piece, 257).real[::direction]
    levels = at(forward, grid, FLOATS).real
    anchors = np.clip(targets.real, levels[0], levels[-1])
    points = np.interp(anchors, levels, grid).astype(complex)
    for share, steps in ((0.2, 1), (0.45, 1), (0.75, 1), (1.0, 5)):
        points = _newton(forward, points, anchors + share * (targets - anchors), steps)
    misfit = np.abs(at(forward, points, FLOATS) - targets)
    return np.where(misfit <= 1e-7 * (levels[-1] - levels[0] + np.abs(targets)), points, np.nan)


def approximate_circle_preimages(map_: Expr, degree: int, targets: Array) -> Array:
    """For each point of the unit circle, a row with all of them."""
    count, direction, targets = abs(degree), np.sign(degree), targets[:, None]
    angles = np.linspace(0, 2 * np.pi, 4096 + 256 * count)
    lift = direction * np.unwrap(np.angle(at(map_, np.exp(1j * angles), FLOATS)))
    levels = (direction * np.angle(targets) - lift[0]) % (2 * np.pi) + 2 * np.pi * np.arange(count)
    return _newton(map_, np.exp(1j * np.interp(levels + lift[0], lift, angles)), targets, 4)


def polished(forward: Expr, points: Array, targets: Array) -> Array:
    """From floating point to well over half of the precision, by Newton's method on exact points.
    Krawczyk's test makes the last step."""
    exprs, goal = [forward, derivative(forward)], ctx.prec // 2 + 32
    for level in range(math.ceil(math.log2(goal / 32)) - 1, -1, -1):
        with precision((goal >> level) + 32):
            value, slope = evaluate(exprs, {"x": points})
            points = midpoints(points - (value - targets) / slope)
    return points
