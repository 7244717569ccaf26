"""Why no domain was found. These floating-point findings only word a refusal."""

import numpy as np

from ..balls import Array, brief
from ..formulas.evaluation import FLOATS, approximate, at
from ..formulas.expr import Expr, X
from ..formulas.functions import derivative
from ..systems.dynamics import CircleDynamics, Dynamics
from ..systems.operators import CircleOperator, InverseBranch, Operator, Tail

_NEUTRAL = 1e-5


def _fixed_points(map_: Expr, grid: Array) -> tuple[Array, Array]:
    """Fixed points near the grid, with the moduli of their multipliers."""
    gap, points = map_ - X, grid.astype(complex)
    with np.errstate(all="ignore"):
        for _ in range(60):
            step = at(gap, points, FLOATS) / at(derivative(gap), points, FLOATS)
            points = np.where(np.isfinite(step), points - step, points)
        points = points[np.abs(at(gap, points, FLOATS)) < 1e-12 * np.abs(grid).max()]
        return points, np.abs(at(derivative(map_), points, FLOATS))


def _describe(multiplier: float) -> str:
    if abs(multiplier - 1) < _NEUTRAL:
        return "a neutral"
    return "an attracting" if multiplier < 1 else "a repelling"


def _circle(operator: CircleOperator) -> str:
    grid = np.exp(2j * np.pi * np.arange(1024) / 1024)
    for point, multiplier in zip(*_fixed_points(operator.map, grid)):
        if abs(abs(point) - 1) < 1e-4 and multiplier < 1 + _NEUTRAL:
            return (
                f"the map is not expanding: it has {_describe(multiplier)}, so non-repelling, "
                f"fixed point near z = {brief(np.round(point, 5))}, with |derivative| "
                f"{multiplier:.5g}"
            )
    slopes = np.abs(at(derivative(operator.map), grid, FLOATS))
    return (
        "no annulus was found that the map expands enough; its least |derivative| on the circle "
        f"is about {slopes.min():.6g}, near z = {brief(np.round(grid[slopes.argmin()], 5))}"
    )


def why_no_domain(dynamics: Dynamics, operator: Operator) -> str:
    if isinstance(dynamics, CircleDynamics):
        return _circle(dynamics.transfer)
    start, end = (approximate(point).real for point in dynamics.interval)
    steepest = (0.0, "", start)
    for term in getattr(operator, "terms", ())[:200]:
        if isinstance(term, Tail):
            continue
        inverse = isinstance(term, InverseBranch)
        map_ = term.forward if inverse else term.map
        low, high = (approximate(point).real for point in term.piece) if inverse else (start, end)
        grid, margin = np.linspace(low, high, 257), 1e-4 * (high - low)
        for point, multiplier in zip(*_fixed_points(map_, grid)):
            inside = abs(point - np.clip(point.real, low, high)) < margin
            if inside and (multiplier < 1 + _NEUTRAL if inverse else multiplier > 1 - _NEUTRAL):
                place = brief(np.round(point / (10 * margin), 2) * 10 * margin)
                fault = "is not expanding" if inverse else "does not contract"
                kind = _describe(multiplier) + (", so non-repelling," if inverse else "")
                return (
                    f"{term.label} {fault}: it has {kind} fixed point near x = {place}, with "
                    f"|derivative| {multiplier:.5g}"
                )
        with np.errstate(all="ignore"):
            slopes = np.abs(at(derivative(map_), grid, FLOATS)) ** (-1.0 if inverse else 1.0)
        slopes = np.nan_to_num(slopes)
        steepest = max(steepest, (float(slopes.max()), term.label, float(grid[slopes.argmax()])))
    return (
        "no ellipse was found on which the branches are holomorphic and contract enough; the "
        f"weakest contraction is that of {steepest[1]}, about {steepest[0]:.6g} near "
        f"x = {steepest[2]:.6g}. An interval closer to the limit set, another coordinate, or the "
        "second iterate of the system may help"
    )
