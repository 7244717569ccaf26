"""The fixed point at which the circle is best opened."""

from fractions import Fraction

import numpy as np

from ...guesses.floats import FLOATS
from ...kernel.base.errors import NotProved
from ...kernel.formulas.evaluation import at
from ...kernel.formulas.expr import X
from ...kernel.formulas.functions import derivative
from ...kernel.operators.term import Operator
from ...kernel.systems.arcs import Arcs, lift_of
from ...kernel.systems.dynamics import DynamicalSystem


def opened(circle: DynamicalSystem, operator: Operator) -> Arcs:
    """Where the slope is greatest, since the eigenvalues that the ends add fall by that factor."""
    lift, degree = lift_of(operator)
    gap = lift.map - X
    grid = np.linspace(-0.01, 1.01, 4096) + 0j
    levels = np.floor(at(gap, grid, FLOATS).real)
    (crossings,) = np.nonzero(np.diff(levels))
    points, targets = grid[crossings], np.maximum(levels[crossings], levels[crossings + 1])
    for _ in range(6):
        points = points - (at(gap, points, FLOATS) - targets) / at(derivative(gap), points, FLOATS)
    if not len(points) or not np.isfinite(points).all():
        raise NotProved("no fixed point of the map was found")
    best = points[np.abs(at(lift.slope, points, FLOATS)).round(6).argmax()].real
    return Arcs(circle, Fraction(round(best * 10**14), 10**14))
