"""A step function in whose metric every branch contracts. The proof checks it."""

from collections.abc import Sequence

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.guesses import Stretching

_SWEEPS = 120


def contracting_metric(count: int, maps: Sequence[Stretching]) -> Array:
    """A value of at least 1 for each cell."""
    slopes = [np.array(list(map(float, each.slopes))) for each in maps]
    for rate in (1 - 2.0**-power for power in (1, 2, 4, 6, 8, 11, 14, 20)):
        metric = np.ones(count + 1)
        for _ in range(_SWEEPS):
            earlier = metric.copy()
            for (rows, _, first, last), own in zip(maps, slopes):
                met = np.maximum.reduceat(metric, np.column_stack([first, last]).ravel())[::2]
                metric[rows] = np.maximum(metric[rows], own * met / rate)
            if (metric == earlier).all():
                return metric[:count]
            if not metric.max() < 1e12:
                break
    return np.ones(count)
