"""Guesses at an interval that some branches map into itself."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..kernel.formulas.evaluation import approximate, at
from ..kernel.formulas.expr import Expr, Interval, number
from .floats import FLOATS


def wider_intervals(maps: Sequence[Expr], interval: Interval) -> Iterator[Interval]:
    own = low, high = tuple(approximate(end).real for end in interval)
    for _ in range(200):
        points = np.linspace(low, high, 33)
        images = np.concatenate([points, *(at(map_, points, FLOATS).real for map_ in maps)])
        if not np.abs(images).max() < 1e6 * max(map(abs, own)):
            return
        if (low, high) == (ends := (float(images.min()), float(images.max()))):
            break
        low, high = ends
    for share in (1e-9, 1e-3, 0.05):
        pad = share * (high - low)
        padded = number(Fraction(low - pad)), number(Fraction(high + pad))
        yield padded
        yield interval[0] if low == own[0] else padded[0], padded[1]
        yield padded[0], interval[1] if high == own[1] else padded[1]
