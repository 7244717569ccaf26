"""Continuous functions that are a polynomial on each piece of a mesh (docs/proofs.md, 9.1)."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpz_poly

from ..base.balls import (
    Array,
    Ball,
    Matrix,
    all_real,
    each,
    largest,
    magnitude,
    product,
    rational,
    real_parts,
    resized,
    to_polynomial,
    vector,
    widened,
    zeros,
)
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.tables import linear_image
from ..formulas.evaluation import constant
from ..formulas.expr import number
from ..operators.real_branches import identity
from ..systems.dynamics import InvariantIntervals


class Bounds(NamedTuple):
    """On each piece or cell: bounds for a function's modulus, and for that of its derivative."""

    size: Array
    slope: Array

    def plus(self, other: Bounds) -> Bounds:
        return Bounds(self.size + other.size, self.slope + other.slope)

    def times(self, factor: Ball) -> Bounds:
        return Bounds(self.size * magnitude(factor), self.slope * magnitude(factor))


def series_bounds(coefficients: Array, halves: Array) -> tuple[Bounds, Array]:
    """Bounds for the Chebyshev sum in each column; and for a real sum, a lower bound."""
    degrees = vector(map(arb, range(len(coefficients))))
    factors = np.vstack([degrees * 0 + 1, degrees * degrees])
    moduli = each(magnitude, coefficients)
    size, slope = product(factors, moduli)
    return Bounds(size, slope / halves), real_parts(coefficients[0]) + moduli[0] - size


@lru_cache(maxsize=8)
def _powers_of_chebyshev(count: int) -> Matrix:
    rows = [fmpz_poly.chebyshev_t(k).coeffs() + [0] * (count - 1 - k) for k in range(count)]
    return arb_mat(rows).transpose()


def in_powers(coefficients: Array) -> list[Any]:
    """The Chebyshev sum in each column, as a polynomial of FLINT's."""
    columns = linear_image(_powers_of_chebyshev(len(coefficients)), coefficients).T
    return list(map(to_polynomial, columns))


class Pieces:
    """Intervals between increasing `ends`, numbered on from one component to the next."""

    def __init__(self, ends: Mapping[str, Array]) -> None:
        self.ends = ends
        self.owners = np.array([name for name, own in ends.items() for _ in own[1:]])
        starts = accumulate((len(own) - 1 for own in ends.values()), initial=0)
        self.ranges = {name: range(*pair) for name, pair in zip(ends, pairwise(starts))}
        self.lows = np.concatenate([own[:-1] for own in ends.values()])
        self.highs = np.concatenate([own[1:] for own in ends.values()])
        self.centres, self.halves = (self.highs + self.lows) / 2, (self.highs - self.lows) / 2
        # The pieces that meet the next one at a break.
        self.joined = np.flatnonzero(self.owners[1:] == self.owners[:-1])

    def __len__(self) -> int:
        return len(self.halves)


class Mesh(Pieces):
    def __init__(
        self, invariant: InvariantIntervals, breaks: Mapping[str, Sequence[Fraction]]
    ) -> None:
        self.invariant = invariant
        self.breaks = {name: tuple(breaks.get(name, ())) for name in invariant.ends}
        points = {n: [a, *map(number, self.breaks[n]), b] for n, (a, b) in invariant.ends.items()}
        self.intervals = [pair for own in points.values() for pair in pairwise(own)]
        super().__init__({name: vector(map(constant, own)) for name, own in points.items()})
        if not (all(half > 0 for half in self.halves) and breaks.keys() <= points.keys()):
            raise NotProved("the breaks do not increase within the intervals")
        self.extent = largest([*self.lows, *self.highs])
        self.identity = identity(invariant.ends)

    def piece_near(self, name: str, point: arb) -> int:
        """A piece that is likely to hold the point. The caller checks it."""
        own = self.ranges[name]
        return own[bisect_left(own[1:], True, key=lambda j: self.lows[j] > point.mid())]

    def pieces_meeting(self, name: str, low: arb, high: arb) -> list[int]:
        """All pieces that may meet [low, high]."""
        return [j for j in self.ranges[name] if not (self.lows[j] > high or self.highs[j] < low)]

    def unit(self) -> Piecewise:
        return self.function(zeros(1, len(self)) + 1)

    def function(self, coefficients: Array) -> Piecewise:
        """The function with a column of coefficients for each piece, plus a linear term on each
        that makes it continuous."""
        if coefficients.shape[1] != len(self):
            raise NotProved("a function does not have one polynomial for each piece")
        joined = resized(coefficients, max(2, len(coefficients))).copy()
        even, odd = joined[::2].sum(axis=0), joined[1::2].sum(axis=0)
        joined[:2, self.joined] += ((even - odd)[self.joined + 1] - (even + odd)[self.joined]) / 2
        return Piecewise(self, joined, Bounds(zeros(len(self)), zeros(len(self))))


@dataclass(frozen=True)
class Piecewise:
    """A Lipschitz function within `error` of a continuous one with enclosed coefficients."""

    mesh: Mesh
    coefficients: Array
    error: Bounds

    @cached_property
    def polynomials(self) -> list[Any]:
        return in_powers(self.coefficients)

    @cached_property
    def _series(self) -> tuple[Bounds, Array]:
        return series_bounds(self.coefficients, self.mesh.halves)

    @property
    def bounds(self) -> Bounds:
        return self._series[0].plus(self.error)

    def positive_floors(self) -> Array | None:
        """For a function that is proved real and positive, a lower bound on each piece."""
        floors = self._series[1] - self.error.size
        proved = all_real(self.coefficients) and all(floor > 0 for floor in floors)
        return each(arb.lower, floors) if proved else None

    def plus(self, other: Piecewise) -> Piecewise:
        length = max(len(self.coefficients), len(other.coefficients))
        both = resized(self.coefficients, length) + resized(other.coefficients, length)
        return Piecewise(self.mesh, both, self.error.plus(other.error))

    def times(self, factor: Ball) -> Piecewise:
        """The factor's radius goes into the error, where no derivative magnifies it."""
        error = self.error.times(factor).plus(self._series[0].times(factor - factor.mid()))
        return Piecewise(self.mesh, self.coefficients * factor.mid(), error)

    def within(self, error: Bounds) -> Piecewise:
        return replace(self, error=self.error.plus(error))

    def heights(self, radius: Fraction) -> Array:
        """Bounds each polynomial on its piece's ellipse of that radius."""
        return vector(CHEBYSHEV.norm(column, rational(radius)) for column in self.coefficients.T)

    def mismatch(self, distance: arb) -> Bounds:
        """For each piece: how far its polynomial is from its neighbours', this near its ends."""
        halves, near = self.mesh.halves, arb(0, distance)
        found = Bounds(zeros(len(halves)), zeros(len(halves)))
        for j in self.mesh.joined:
            left, right = self.polynomials[j : j + 2]
            before, after = 1 + near / halves[j], near / halves[j + 1] - 1
            found.size[j : j + 2] += magnitude(left(before) - right(after))
            slopes = (
                left.derivative()(before) / halves[j],
                right.derivative()(after) / halves[j + 1],
            )
            found.slope[j : j + 2] += magnitude(slopes[0] - slopes[1])
        return found

    def value(self, name: str, point: arb) -> Ball:
        """Its value at a point of that component."""
        mesh = self.mesh
        values = [
            widened(
                self.polynomials[j]((point - mesh.centres[j]) / mesh.halves[j]), self.error.size[j]
            )
            for j in mesh.pieces_meeting(name, point, point)
        ]
        return reduce(lambda first, second: first.union(second), values)

    def integral(self, name: str, start: arb, end: arb) -> Ball:
        """Its integral between two points of that component."""
        mesh, total = self.mesh, arb(0)
        for j in mesh.pieces_meeting(name, start, end):
            low, high = start.max(mesh.lows[j]), end.min(mesh.highs[j])
            high, primitive = high.max(low), self.polynomials[j].integral()
            values = [primitive((x - mesh.centres[j]) / mesh.halves[j]) for x in (low, high)]
            part = (values[1] - values[0]) * mesh.halves[j]
            total += widened(part, self.error.size[j] * (high - low))
        return total
