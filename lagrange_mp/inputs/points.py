"""Sampling points and the values of parameters. Here alone, any float is taken."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from ..kernel.base import limits
from ..kernel.base.balls import Array
from ..kernel.base.errors import InputError
from .spelling import is_short
from .symbolic import as_list
from .tracing import formula_text

# How far rounding may take a float from the circle, or from an end relative to its size.
ROUNDING = 2.0**-50


def as_array(points: Any) -> Array:
    """Of objects, with no axes for a single point."""
    points = as_list(points, vector=True) if not isinstance(points, np.ndarray) else points
    if isinstance(points, Iterable) and not isinstance(points, str | np.ndarray):
        points = list(points)
    try:
        return np.array(points, dtype=object)
    except ValueError:
        raise InputError("the rows of points differ in length") from None


def decimal_of(value: float) -> Decimal:
    """A short decimal is that decimal, and any other float is the binary number that it is."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    return Decimal(repr(float(value))) if is_short(value) else Decimal(value)


def is_rounded_turn(point: Any) -> bool:
    """Whether it is a complex float that is on the unit circle but for rounding."""
    return isinstance(point, complex) and abs(abs(point) - 1) <= ROUNDING


def point_text(point: Any, in_z: bool = False) -> str:
    """With `in_z`, a complex float next to the unit circle is the point in its direction."""
    if isinstance(point, np.generic):
        point = point.item()
    if not isinstance(point, float | complex):
        return str(formula_text(point))
    real, imaginary = map(decimal_of, (point.real, point.imag))
    if is_short(point.real) and is_short(point.imag):
        return formula_text(point)
    text = f"{real:f} + ({imaginary:f})*i" if imaginary else f"{real:f}"
    return f"({text})/abs({text})" if in_z and is_rounded_turn(point) else text


def parameter_text(value: Any) -> str:
    """A solver's iterate may be any float, or an array that holds one."""
    return point_text(value.item() if isinstance(value, np.ndarray) and value.size == 1 else value)


def point_texts(points: Any, in_z: bool) -> tuple[str, ...]:
    given = as_array(points)
    limits.whole_number("the number of points", given.size, limits.POINTS, least=0)
    return tuple(point_text(point, in_z) for point in given.flat)
