"""Sums over very many real points, by products of polynomials (docs/proofs.md, 3).

In powers of y - centre, the sums for all degrees are one quotient of power series. That is faster
than a term for each point and degree, but loses more bits.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb_poly, arb, arb_poly, arb_series, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    all_real,
    each,
    flint_setting,
    largest,
    log2,
    powers,
    precision,
    resized,
    vector,
    widened,
)


def power_sums(points: Array, weights: Array, count: int) -> Array:
    """The sums of weights * points^j for j < count: the series of the sum of w/(1 - z t)."""
    parts = [(arb_poly([w]), arb_poly([1, -z])) for z, w in zip(points, weights)]
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2])
        joined = [
            ((a * d + b * c).truncate(count), (b * d).truncate(count)) for (a, b), (c, d) in pairs
        ]
        parts = joined + parts[2 * len(joined) :]
    with flint_setting("cap", count):
        top, bottom = (arb_series(part.coeffs(), prec=count) for part in parts[0])
        series = top / bottom
    return (
        resized(vector(series.coeffs()), count)
        if series.prec >= count
        else vector([arb.nan()] * count)
    )


def clustered_sums(points: Array, weights: Array, heights: Array) -> Array:
    """The same sums, for a series whose coefficients are about 2^heights.

    Where most points are near 0, their high powers are only bounded.
    """
    count, sizes = len(heights), np.array([abs(float(z)) for z in points])
    near = sizes <= np.quantile(sizes, 0.7)
    radius = largest(points[near])
    terms = heights + np.arange(count) * max(log2(radius), -1e6)
    needed = 1 + int(np.flatnonzero(terms > -ctx.prec).max(initial=0))
    if needed > 0.7 * count or near.all() or not near.any():
        return power_sums(points, weights, count)
    with precision(BOUND_BITS):
        first = sum(map(abs, weights[near]), arb(0)) * radius**needed
        bounds = powers(radius, count - needed) * first
    rest = vector(widened(arb(0), bound) for bound in bounds)
    sums = np.concatenate([power_sums(points[near], weights[near], needed), rest])
    return np.asarray(sums + power_sums(points[~near], weights[~near], count))


def power_rows(centre: arb, series: Array) -> Callable[[Array, Array], Array]:
    """The sums in powers of y - centre for rows of points, as the columns of `series` need them."""
    logs = np.clip(each(log2, series).astype(float), -1e9, 1e9)
    heights = (logs - logs[:8].max(axis=0)).max(axis=1)
    return lambda points, weights: np.vstack(
        [clustered_sums(z - centre, w, heights) for z, w in zip(points, weights)]
    )


class Shift:
    """Takes Chebyshev series of up to `size` terms to powers of y - centre."""

    def __init__(self, centre: arb, size: int) -> None:
        self._size = size
        # T_1, T_2, T_4, ...
        self._doublings = [arb_poly([centre, 1])]
        while 2 ** len(self._doublings) < size:
            self._doublings.append(self._doublings[-1] * self._doublings[-1] * 2 - 1)

    def _expanded(self, coefficients: Array, kind: Any) -> Any:
        if len(coefficients) == 1:
            return kind([coefficients[0]])
        level = (len(coefficients) - 1).bit_length() - 1
        low, high = coefficients[: 2**level].copy(), coefficients[2**level :].copy()
        # T_(a+b) = 2 T_a T_b - T_(a-b)
        low[: -len(high) : -1] -= high[1:]
        high[1:] *= 2
        return self._expanded(low, kind) + self._expanded(high, kind) * self._doublings[level]

    def __call__(self, coefficients: Array) -> Array:
        kind = arb_poly if all_real(coefficients) else acb_poly
        return resized(vector(self._expanded(coefficients, kind).coeffs()), self._size)
