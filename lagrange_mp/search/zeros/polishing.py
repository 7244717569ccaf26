"""A zero to a moderate number of digits, by Newton's method with a Jacobian in hardware floats.

With F(t) = 1 - L_s, k columns H and a k × k matrix X solve F(t) H + F'(t) H X = 0, and t moves by
the mean of the eigenvalues of X. This converges if F has a kernel of dimension k at a zero of
order k, as at a simple zero and at one that a symmetry repeats. `Refinement` takes the others.
"""

import math

import numpy as np
from flint import acb, arb
from numpy.random import default_rng

from ...kernel.base.balls import (
    Array,
    each,
    log2,
    midpoints,
    precision,
    resized,
)
from ...kernel.base.errors import TooCoarse
from ...kernel.parameters.moving import Point
from ...kernel.zeros.model import inner_scale, unit_powers
from ...kernel.zeros.tiles import ApproximateZero, Circle, TileDisc
from ..numerics.sizing import fast_size, order_for, working_bits

# Each step gains a fixed number of bits, so past these `Refinement` is faster.
_MOST_BITS = 360
_LEAST_GAIN = 8


class _Jacobian:
    """At a value of t, for the polynomial matrix with these coefficients, near these columns."""

    def __init__(self, coefficients: Array, point: complex, columns: Array) -> None:
        degrees = np.arange(len(coefficients))
        powers, (size, count) = point**degrees, columns.shape
        self.gap = np.eye(size) - np.tensordot(powers, coefficients, 1)
        slope = -np.tensordot(degrees[1:] * powers[:-1], coefficients[1:], 1) @ columns
        corner = np.zeros((count, count))
        self._matrix = np.block([[self.gap, slope], [columns.conj().T, corner]])

    def step(self, residual: Array) -> tuple[Array, complex, float]:
        """The changes of H and of t, and the size of the whole step in bits."""
        size, count = residual.shape
        try:
            both = np.linalg.solve(self._matrix, np.pad(-residual, ((0, count), (0, 0))))
        except np.linalg.LinAlgError:
            both = np.array([math.nan])
        if not np.isfinite(both).all():
            raise TooCoarse("Newton's method for a zero does not converge")
        return both[:size], both[size:].trace() / count, math.log2(abs(both).max() + 2.0**-999)


def _in_floats(values: Array, point: complex, count: int) -> tuple[complex, Array, _Jacobian]:
    coefficients, size = np.fft.fft(values, axis=0) / len(values), values.shape[1]
    columns = default_rng(0).standard_normal((size, count))
    # The shift keeps an exact zero from making the matrix singular.
    gap = _Jacobian(coefficients, point, columns).gap + 2.0**-40 * np.eye(size)
    for side in (gap.conj().T, gap):
        columns = np.linalg.qr(np.linalg.solve(side, columns))[0]
    for _ in range(6):
        jacobian = _Jacobian(coefficients, point, columns)
        change, shift, length = jacobian.step(jacobian.gap @ columns)
        point, columns = point + shift, columns + change
        if length < -36 or abs(point) > 1:
            break
    if length > -24:
        raise TooCoarse("the zeros of a circle do not coincide")
    return point, columns, jacobian


def polished(
    disc: TileDisc,
    values: Array,
    circle: Circle,
    count: int,
    resolvent: arb,
    bits: float,
    centre_bits: float,
) -> Circle:
    """The circle with estimates that prove its `count` zeros to within 2^-bits in t. `values` are
    the scaled matrices at roots of unity, and `resolvent` is the proved bound on the circle."""
    atlas, size = disc.atlas, values.shape[1]
    loss = max(log2(resolvent * circle.radius * 8 * len(atlas.charts)), 0)
    if (goal := max(bits + count * loss, centre_bits)) > _MOST_BITS:
        raise TooCoarse("too many digits for a Jacobian in floats")
    strength = atlas.bound(disc.parameter.operator_within(disc.radius), disc.domain_pair)
    depth = goal + max(log2(strength), 0) + 8
    nodes = max(fast_size(order_for(depth, disc.lowest, disc.wide), atlas.basis.width), size)
    working = working_bits(depth, atlas.basis.order(nodes), disc.lowest)
    start, columns, jacobian = _in_floats(values, complex(circle.centre), count)
    with precision(working):
        weights = inner_scale(atlas, disc.domain_pair, size)[:, None]
        point, known = acb(start), 0.0
        functions = resized(midpoints(each(acb, columns.astype(object)) / weights), nodes)
        while True:
            operator = disc.parameter.operator_at(Point.of(point).expr * disc.radius)
            images = midpoints(atlas.new_collocation(operator).apply(functions, nodes))
            residual = (functions - images)[:size] * weights
            change, shift, length = jacobian.step(residual.astype(complex))
            head = functions[:size] + each(acb, change.astype(object)) / weights
            point, functions = (point + shift).mid(), np.vstack([midpoints(head), images[size:]])
            if (gain := -length - known) < _LEAST_GAIN and -length < goal:
                raise TooCoarse("Newton's method for a zero does not converge")
            known = -length
            if known + min(gain - 8, 40) >= goal or known >= goal:
                break
        offsets = unit_powers(count, np.arange(count)) * arb(2) ** -int(goal) * (count > 1)
        group = [ApproximateZero(own, functions) for own in midpoints(point + offsets)]
    return circle._replace(groups=[group], nodes=nodes, bits=working)
