"""From a guess to a small rectangle round a zero of the matrix's determinant."""

import math

import numpy as np
from flint import acb

from ...kernel.base.balls import BOUND_BITS, log2, power_of_two, precision
from ...kernel.base.errors import InputError, NotProved
from ...kernel.base.progress import report
from ...kernel.parameters.moving import Point
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle
from ..tuning import Tuning
from .counting import matrix_bits, one_minus, size_for
from .discs import domain_at, operator_at, short

_FIRST_STEP, _LONGEST_STEP, _HALF_SIDE = 1 / 64, 1 / 4, 2.0**-12
_MOST_STEPS, _REMEMBERED = 30, 5


def _point(value: complex) -> Point:
    return Point(short(value.real, 2.0**-50), short(value.imag, 2.0**-50))


def square(centre: complex, half: float) -> Rectangle:
    """Off centre, so that no edge is likely to meet a zero."""
    sides = (centre.real - half, centre.real + half, centre.imag - half, centre.imag + half)
    return Rectangle(*(short(side + half / math.pi**3, half / 2**20) for side in sides))


def located_zero(
    dynamics: DynamicalSystem, name: str, guess: complex, tuning: Tuning
) -> Rectangle | None:
    """By the nearest root of the polynomial through the last few values."""
    points = [guess + _FIRST_STEP * turn for turn in (0.9 + 0.4j, -0.2 - 1j, 0.01j)]
    with precision(BOUND_BITS):
        domain = domain_at(dynamics, name, _point(points[0]), 40, tuning)
        atlas, domain_pair = domain.atlas, domain.domain_pair
        strength = atlas.bound(operator_at(dynamics, name, _point(points[0])), domain_pair)
        size = size_for(atlas, domain_pair, strength, 20)
    values: list[acb] = []
    for _ in range(_MOST_STEPS):
        report(f"looking for a zero near {points[-1]:.6g}")
        with precision(matrix_bits(domain_pair, atlas.basis.order(size), strength, 64)):
            try:
                for point in points[len(values) :]:
                    operator = operator_at(dynamics, name, _point(point))
                    values.append(one_minus(atlas, domain_pair, operator, size).det().mid())
            except (NotProved, InputError):
                return None
        if not log2(values[-1]) < math.inf:
            return None
        last, steps = points[-1], np.array(points[-_REMEMBERED:]) - points[-1]
        unit, length = power_of_two(max(values[-_REMEMBERED:], key=log2)), abs(steps).max()
        sizes = [complex(value / unit) for value in values[-_REMEMBERED:]]
        roots = np.roots(np.linalg.lstsq(np.vander(steps / length), sizes, rcond=None)[0]) * length
        if not len(roots):
            return None
        step = complex(roots[abs(roots).argmin()])
        if abs(step) < _HALF_SIDE / 8 and len(points) > 3:
            return square(last + step, _HALF_SIDE)
        points.append(last + (step * min(1, _LONGEST_STEP / abs(step)) if step else _HALF_SIDE))
    return None
