"""The precision that each step of an iteration needs, and when to stop."""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, ctx

from ...kernel.base.balls import Array, largest, log2, midpoints, precision, vector
from ...kernel.base.progress import report

Apply = Callable[[Array], Array]
PATIENCE = 30
_MOST_STEPS = 2000
_LEAST_BITS = 128
# Past this share of the full precision, one full image and then those of the changes cost less.
_TURNING_POINT = 0.7


class Convergence:
    """Watches log2 of a residual fall to `goal`, and says what precision the next step needs.

    It is expected to begin near `start`, and to fall by `gain` at a step.
    """

    def __init__(self, goal: float, start: float, gain: float) -> None:
        self.goal, self.level, self.best = goal, math.inf, math.inf
        self._full, self._gains, self._idle, self._steps = ctx.prec, [gain], 0, 0
        self.bits, self.was_full = self._bits_for(start + gain), True

    def _bits_for(self, level: float) -> int:
        spare = level - self.goal - 2 * max(self._gains) - 64
        if self._idle or not max(_LEAST_BITS, (1 - _TURNING_POINT) * self._full) < spare < math.inf:
            return self._full
        return max(self._full - int(spare), _LEAST_BITS)

    def done(self, level: float) -> bool:
        """`level` is the residual at the precision `bits`."""
        self.was_full, previous, self.level = self.bits == self._full, self.level, level
        self._idle = 0 if level < self.best - 1 else self._idle + 1
        self.best, self._steps = min(self.best, level), self._steps + 1
        if self.was_full and level <= self.goal or level == math.inf or level > self.best + 4000:
            return True
        if math.isfinite(previous - level):
            self._gains.append(previous - level)
        self.bits = self._bits_for(level)
        if self._full > 1000 and math.isfinite(level):
            report(f"refining: {max(0, int((level - self.goal) * 0.30103))} digits to go")
        near = level < self.goal + 40
        return self._idle > (3 if near else PATIENCE) or self._steps > _MOST_STEPS

    @property
    def is_last(self) -> bool:
        """Whether this step will reach the goal so surely that checking it would be a waste."""
        steady = min(self._gains[-2:]) if len(self._gains) > 2 else 0
        return self.was_full and self.level - 0.75 * steady + 4 < self.goal


def _heights(columns: Array) -> Array:
    return np.clip([log2(largest(column)) for column in columns.T], -1e9, 1e9)


def _noise(images: Array) -> Array:
    """log2 of the rounding error of each column, which the transform spreads over all of it."""
    return _heights(images[:2] - midpoints(images[:2]))


class Images:
    """Of functions that converge. At an unchanged precision, only their small change is mapped."""

    def __init__(self, apply: Apply) -> None:
        self._apply, self._bits, self._margin = apply, 0, 16.0
        self._functions = self._images = self._allowed = vector([])

    def _of_change(self, change: Array) -> Array | None:
        """With fewer bits. Rough changes lose more of them than smooth functions do."""
        smallness = (_heights(self._functions[:16]) - _heights(change)).min()
        while (bits := int(max(ctx.prec - smallness + self._margin, _LEAST_BITS))) < ctx.prec - 48:
            with precision(bits):
                images = self._apply(change)
            if (excess := (_noise(images) - self._allowed).max()) <= 0:
                return images
            self._margin = min(bits + excess + 32, ctx.prec) - ctx.prec + smallness
        return None

    def __call__(self, functions: Array) -> Array:
        floors, more = _heights(functions[:16]) - ctx.prec, None
        if self._bits == ctx.prec and functions.shape == self._functions.shape:
            more = self._of_change(midpoints(functions - self._functions))
        if more is None:
            images = self._apply(functions)
            self._allowed = np.maximum(_noise(images) + 2, floors - 8)
            # Noise in the last coefficients is costly to carry, and a table of powers magnifies it.
            for image, floor in zip(images.T, floors):
                small = arb((1, int(floor) + 32))
                image[:] = [arb(0) if b.contains(0) and abs(b.mid()) < small else b for b in image]
        else:
            images = self._images + more
        self._functions, self._images, self._bits = functions, midpoints(images), ctx.prec
        return self._images

    def keep(self, columns: Array) -> None:
        self._functions, self._images = self._functions[:, columns], self._images[:, columns]
        self._allowed = self._allowed[columns]
