"""The map Φ of a real branch, explicit or inverse, bounded on small discs (docs/proofs.md, 9.1).

Each map has a parameter at which weights are taken: the point x itself, or its image.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import Array, each, fraction, largest, magnitude, vector, widened
from ..base.errors import NotProved
from ..formulas.cover import along, finite
from ..formulas.evaluation import BALLS, Arithmetic, at, constant, evaluate
from ..formulas.expr import HALF, ONE, ZERO, Expr, Interval, call, number
from ..formulas.functions import derivative
from ..formulas.signs import sign_on
from ..guesses import guess

if TYPE_CHECKING:
    from .lifts import Lift

Variables = dict[str, Array]
# Rectangles that cover the upper half of the unit disc, as centres and half-sides.
_HALF_DISC = [(x / 4, 1 / 4, 1 / 4) for x in (-3, -1, 1, 3)]
_HALF_DISC += [(x * 0.578125, 3 / 4, 0.2890625) for x in (-1, 0, 1)]
# An inverse branch is looked for on a disc this much larger than its linear part needs.
_ROOM = 1.625


def _boxes(centres: Array, radii: Array) -> Array:
    unit = vector(acb(arb(x, half), arb(y, 1 / 4)) for x, y, half in _HALF_DISC)
    return np.asarray(centres[:, None] + radii[:, None] * unit)


def _hulls(first: Array, second: Array) -> Array:
    return vector(map(arb.union, first, second))


class Discs(NamedTuple):
    """Bounds for a map on each of some discs with real centres.

    `variables` cover the upper half of a disc of radius `room` about `anchors`, which holds the
    parameter. The map is holomorphic, with a derivative of modulus at most `slopes`, and its values
    are within `spreads` of `centres`. Where that is not proved, the spread is not finite.
    """

    variables: Variables
    anchors: Array
    room: Array
    centres: Array
    spreads: Array
    slopes: Array


class Spans(NamedTuple):
    """For each of some real intervals: a ball that holds the parameter, and two balls whose convex
    hull holds the image."""

    variables: Variables
    ends: Array


class RealMap(ABC):
    @property
    @abstractmethod
    def moves(self) -> bool:
        """Whether it depends on an offset."""

    @abstractmethod
    def with_formulas(self, change: Callable[[Expr], Expr]) -> RealMap:
        """The map with its formulas changed, for `discs`. It must still commute with conjugation,
        of x and the offsets together."""

    @abstractmethod
    def discs(self, centres: Array, radii: Array) -> Discs: ...

    @abstractmethod
    def parameters(self, points: Array, discs: Discs) -> Array:
        """The parameter at each point, for a row of real points in each disc."""

    @abstractmethod
    def images(self, variables: Variables, arithmetic: Arithmetic = BALLS) -> Array: ...

    @abstractmethod
    def spans(self, ends: Array, discs: Discs) -> Spans:
        """The image of a real interval in each disc, given as a row of its two ends."""

    @abstractmethod
    def slope_bound(self, interval: Interval) -> Expr:
        """A formula in the parameter that is at least the modulus of the derivative."""

    @abstractmethod
    def parameter_range(self, interval: Interval) -> Interval:
        """Holds the parameter of each point, up to a period of the weights."""


@dataclass(frozen=True)
class DirectMap(RealMap):
    """A real formula in x. With `start` it is in u too, and bounds hold for u in [0, 1/start]."""

    map: Expr
    start: int | None = None

    @property
    def moves(self) -> bool:
        return self.map.moves

    def with_formulas(self, change: Callable[[Expr], Expr]) -> RealMap:
        return replace(self, map=change(self.map))

    def variables(self, points: Array) -> Variables:
        far = {"u": vector([arb(0.5, 0.5) / self.start])} if self.start else {}
        return {"x": points} | far

    def discs(self, centres: Array, radii: Array) -> Discs:
        variables = self.variables(_boxes(centres, radii))
        # The map is evaluated too, since its derivative may be holomorphic where it is not.
        values, derivatives = evaluate([self.map, derivative(self.map)], variables)
        slopes = vector(map(largest, derivatives))
        spreads = slopes * radii + 0 * vector(map(largest, values))
        return Discs(
            variables, centres, radii, self.images(self.variables(centres)), spreads, slopes
        )

    def parameters(self, points: Array, discs: Discs) -> Array:
        return points

    def images(self, variables: Variables, arithmetic: Arithmetic = BALLS) -> Array:
        return evaluate([self.map], variables, arithmetic)[0]

    def spans(self, ends: Array, discs: Discs) -> Spans:
        variables = self.variables(_hulls(*ends.T))
        (slopes,) = evaluate([derivative(self.map)], variables)
        images = np.array(self.images(self.variables(ends)))
        for row, slope, (low, high) in zip(images, slopes, ends):
            if not abs(slope) > 0:
                # It may turn, but no point is further than half the length from an end.
                row[:] = [widened(end, magnitude(slope) * (high - low) / 2) for end in row]
        return Spans(variables, images)

    def slope_bound(self, interval: Interval) -> Expr:
        slope = derivative(self.map)
        if self.start:
            parts = along(*interval, vector(arb(2 * j + 1, 1) / 64 for j in range(32)))
            return number(fraction(largest(evaluate([slope], self.variables(parts))[0])))
        if not slope.symbols:
            return call("abs", slope)
        with suppress(NotProved):
            return slope * sign_on(slope, *interval)
        return (slope**2 + Fraction(1, 400)) ** HALF

    def parameter_range(self, interval: Interval) -> Interval:
        return interval


@dataclass(frozen=True)
class InverseMap(RealMap):
    """The p with T(p) = x + level. T' has the sign `direction` on `piece`, or without one, which
    is for the lift of a circle map, on the whole line."""

    lift: Lift
    level: int
    direction: int
    piece: Interval | None

    @property
    def moves(self) -> bool:
        return self.lift.map.moves

    def with_formulas(self, change: Callable[[Expr], Expr]) -> RealMap:
        return replace(self, lift=self.lift.with_formulas(change))

    def discs(self, centres: Array, radii: Array) -> Discs:
        guesses = guess().approximate_parameters(self, each(float, centres).astype(float))
        anchors = each(arb, guesses.astype(object)).reshape(centres.shape)
        reaches = radii + each(abs, self.lift.values(anchors) - self.level - centres)
        room = each(magnitude, _ROOM * reaches / at(self.lift.slope, anchors))
        variables = {"x": _boxes(anchors, room)}
        exprs = [self.lift.slope * self.direction, self.lift.formula]
        ends = self.piece and list(map(constant, self.piece))

        def slope(anchor: arb, reach: arb, radius: arb, rates: Array, values: Array) -> arb:
            if not all(finite(rates, values)) or ends and not ends[0] <= anchor <= ends[1]:
                return arb.pos_inf()
            least = min(rate.real.lower() for rate in rates)
            return magnitude(1 / least) if least * radius > reach else arb.pos_inf()

        slopes = vector(map(slope, anchors, reaches, room, *evaluate(exprs, variables)))
        return Discs(variables, anchors, room, anchors, slopes * reaches, slopes)

    def parameters(self, points: Array, discs: Discs) -> Array:
        guesses = guess().polished_parameters(self, points)
        errors = (self.lift.values(guesses) - self.level - points) * discs.slopes[:, None]
        inside = each(abs, guesses - discs.anchors[:, None]) < discs.room[:, None]
        return np.where(inside, guesses + errors * arb(0, 1), vector([arb.nan()]))

    def images(self, variables: Variables, arithmetic: Arithmetic = BALLS) -> Array:
        return variables["x"]

    def spans(self, ends: Array, discs: Discs) -> Spans:
        images = self.parameters(ends, discs)
        return Spans({"x": _hulls(*images.T)}, images)

    def slope_bound(self, interval: Interval) -> Expr:
        return self.direction / self.lift.slope

    def parameter_range(self, interval: Interval) -> Interval:
        return self.piece or (ZERO, ONE)
