"""Functions on a mesh to all the digits, by corrections from one sparse factorisation."""

import math
from collections.abc import Callable

import numpy as np
from flint import arb

from ...kernel.base import limits
from ...kernel.base.balls import (
    Array,
    Ball,
    each,
    largest,
    log2,
    midpoints,
    power_of_two,
    resized,
    zeros,
)
from ...kernel.base.errors import NotProved, TooCoarse
from ...kernel.base.progress import report
from ...kernel.operators.term import Operator
from ...kernel.positivity.mesh import Mesh, in_powers
from ..numerics.dense import from_floats, to_floats
from .nodal import BallNodal, FloatNodal
from .sketch import SKETCH_NODES, Sketch

# In bits for each degree: a little less than the sketch asks of its coefficients.
_BITS_PER_DEGREE = 2.25
_MOST_ENTRIES = 4e7
# The most that one correction is trusted to gain.
_CORRECTED_BITS = 46


class Remesh(TooCoarse):
    """These `pieces` must be split; `excess` has the bits that each lacks. The precision was
    enough."""

    def __init__(self, pieces: Array, excess: Array) -> None:
        super().__init__("the mesh does not resolve the functions to these digits")
        self.pieces, self.excess = pieces, excess


def degree_for(bits: float) -> int:
    return max(SKETCH_NODES, math.ceil(bits / _BITS_PER_DEGREE) + 4)


def _logs(values: Array) -> Array:
    return each(lambda value: log2(value.mid()), values).astype(float)


def _up_to_last(marks: Array) -> Array:
    """In each column, the rows as far as the last that is marked."""
    return np.logical_or.accumulate(marks[::-1], axis=0)[::-1]


class MeshSolver:
    """`function` and `value` are those of the sketch, with a relative residual of 2^-bits."""

    def __init__(
        self,
        sketch: Sketch,
        mesh: Mesh,
        far: int,
        bits: int,
        weights: Callable[[arb], Operator] | None,
    ) -> None:
        """`weights` gives the operator for an exponent, if that is the unknown."""
        count = degree_for(bits)
        if len(mesh) * count**2 > _MOST_ENTRIES / 4 or count > limits.PIECE_NODES * 0.8:
            raise NotProved(
                f"{len(mesh)} pieces of degree {count} are past the limit on memory; ask for "
                "fewer digits"
            )
        report(f"solving on {len(mesh)} pieces of degree {count}")
        self.nodal, self.far = BallNodal(mesh, count), far
        # Without a metric the weights are probabilities, and the proof takes exactly 1.
        start = np.ones((1, len(mesh)))
        if sketch.metric is not None:
            start = FloatNodal(mesh, SKETCH_NODES).adopted(sketch.nodal, sketch.function)
            start /= start[0, 0]
        self._scales = np.abs(start).sum(axis=0)
        self.function, self.value = resized(from_floats(start), count), arb(sketch.value)
        self.branches = sketch.operator.real_branches(far)
        self._eigenvalue = arb(sketch.eigenvalue)

        polynomials = in_powers(self.function)
        border = self.nodal.image(self.nodal.identity, polynomials)
        if weights:
            nudge = arb(2) ** -60
            there = self.nodal.image(weights(self.value + nudge).real_branches(far), polynomials)
            border = (self.nodal.image(self.branches, polynomials) - there) / nudge
        matrix = self.nodal.shifted(sketch.eigenvalue, self.branches)
        self._solve = self.nodal.inverse(matrix, to_floats(border))

        def residual(function: Array, change: Ball) -> Array:
            self.value = (sketch.value + change).mid()
            if weights:
                self.branches = weights(self.value).real_branches(far)
            else:
                self._eigenvalue = self.value
            return -self._shifted(function)

        self.function, _ = self._iterated(residual, self.function, 0.0, bits)

    def _shifted(self, function: Array) -> Array:
        """(eigenvalue - L) of it, at the nodes."""
        polynomials = in_powers(function)
        own = self.nodal.image(self.nodal.identity, polynomials) * self._eigenvalue
        return np.asarray(own - self.nodal.image(self.branches, polynomials))

    def _iterated(
        self, residual: Callable[[Array, Ball], Array], function: Array, height: float, bits: int
    ) -> tuple[Array, Ball]:
        """`height` is log2 of the size of the unknown, against the eigenfunction's."""
        multiple, best, unit = arb(0), math.inf, log2(self._eigenvalue)
        for _ in range(bits // 8 + 8):
            values = residual(function, multiple)
            size = power_of_two(largest(values.flat))
            scaled = to_floats(values / size)
            worst = np.abs(scaled / self._scales[:, None]).max()
            level = math.log2(worst) + log2(size) - unit - height if worst else -math.inf
            if level < -bits or not level < best - 2:
                break
            change, more = self._solve(scaled)
            # Noise in the last coefficients would make every evaluation one of full degree.
            floor = worst * 2.0 ** (max(-_CORRECTED_BITS, -bits - 8 - level) - unit)
            change *= _up_to_last(np.abs(change) > floor * self._scales)
            best, function = level, midpoints(function + from_floats(change) * size)
            multiple = (multiple + from_floats(np.array([more]))[0] * size).mid()
        if not level < -bits + 24:
            raise NotProved(
                "the corrections from floating point do not converge: the leading eigenvalue may "
                "not be simple and dominant, or the measure not unique"
            )
        return self._trimmed(function, height - bits), multiple

    def _trimmed(self, function: Array, level: float) -> Array:
        """Without the last coefficients, once they are seen not to matter."""
        excess = _logs(function) - (np.log2(self._scales) + level)
        tails = excess[-4:].max(axis=0)
        if tails.max() > 2:
            # A poor piece gives those that map into it a flat floor of noise.
            falling = excess[-16:-12].max(axis=0) > tails + 9
            raise Remesh((tails > 0) & (falling | (tails > tails.max() - 1.5)), tails)
        needed = _up_to_last(excess > -3)
        needed[0] = True
        return np.where(needed, function, zeros(1))[: needed.sum(axis=0).max()]

    def solution(self, values: Array, bits: int) -> tuple[Array, Ball]:
        """u and a such that (eigenvalue - L) u + a h has these values at the nodes."""
        own = self.nodal.image(self.nodal.identity, in_powers(self.function))
        height = log2(largest((values / own).flat) / self._eigenvalue)
        if height == -math.inf:
            return zeros(1, len(values)), arb(0)
        if not math.isfinite(height):
            raise NotProved("a weight or the observable is not finite on the interval")

        def residual(function: Array, multiple: Ball) -> Array:
            return np.asarray(values - own * multiple - self._shifted(function))

        return self._iterated(residual, zeros(self.nodal.count, len(values)), height, bits)

    def image(self, operator: Operator) -> Array:
        """Of the eigenfunction, at the nodes."""
        return self.nodal.image(operator.real_branches(self.far), in_powers(self.function))
