"""The number of zeros in a box, in plain floats and with no proof, by the argument principle."""

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

import lagrange_mp as lm
from lagrange_mp.guesses.floats import FLOATS
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.formulas.evaluation import approximate, evaluate
from lagrange_mp.kernel.formulas.functions import derivative

_NODES, _LONGEST_STEP = 24, 0.05


def _determinant(system: lm.System) -> Callable[[complex], tuple[complex, complex]]:
    """The phase of det(1 - L_s) and its logarithmic derivative, for a Schottky surface."""
    dynamics, nodes = dynamics_of(system), chebpts1(_NODES)
    ends = {
        name: [approximate(end).real for end in own] for name, own in dynamics.intervals.items()
    }
    places = {name: slice(j * _NODES, (j + 1) * _NODES) for j, name in enumerate(ends)}
    analysis, size = np.linalg.inv(chebvander(nodes, _NODES - 1)), len(ends) * _NODES
    values, logarithms = np.zeros((size, size)), np.zeros((size, size))
    for term in dynamics.transfer.terms:
        (a, b), (c, d) = ends[term.source], ends[term.target]
        x = {"x": (a + b + (b - a) * nodes) / 2}
        images, slopes = (v.real for v in evaluate([term.map, derivative(term.map)], x, FLOATS))
        block = places[term.source], places[term.target]
        values[block] = chebvander((2 * images - c - d) / (d - c), _NODES - 1) @ analysis
        logarithms[block] = np.log(slopes)[:, None]

    def at(s: complex) -> tuple[complex, complex]:
        matrix = values * np.exp(s * logarithms[:, ::_NODES]).repeat(_NODES, axis=1)
        gap = np.eye(size) - matrix
        return np.linalg.slogdet(gap)[0], -np.linalg.solve(gap, matrix * logarithms).trace()

    return at


def count(system: lm.System, box: Sequence[float]) -> int:
    left, right, bottom, top = box
    corners = [complex(right, bottom), complex(right, top), complex(left, top)]
    at, point, turning = _determinant(system), complex(left, bottom), 0.0
    phase, rate = at(point)
    for corner in [*corners, point]:
        while distance := abs(corner - point):
            step = min(_LONGEST_STEP, 0.5 / abs(rate))
            point = corner if distance <= step else point + (corner - point) * step / distance
            before, (phase, rate) = phase, at(point)
            turning += cmath.phase(phase / before)
    return round(turning / (2 * math.pi))
