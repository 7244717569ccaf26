"""Möbius charts, which take the coordinate of a basis to the user's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import ctx

from ..base.balls import Array, precision, vector
from ..formulas.evaluation import at, constant
from ..formulas.expr import ONE, ZERO, Expr, Interval, X, call
from ..formulas.functions import derivative
from ..formulas.rewriting import substitute
from .bases import CHEBYSHEV, Basis


def _bent(point: Expr, top: Expr, bottom: Expr) -> Expr:
    """(point + top)/(1 + bottom*point), with `point` once so that balls stay narrow."""
    if bottom is ZERO:
        return point + top
    return 1 / bottom + (top - 1 / bottom) / (1 + bottom * point)


@dataclass(frozen=True)
class Chart:
    """A Möbius map from the basis's coordinate y to the user's x.

    With `foci` it takes -1 and 1 to them, through (y + bend)/(1 + bend*y). Without, it is the
    automorphism (y + bend)/(1 + conj(bend)*y) of the unit disc.
    """

    foci: Interval | None
    bend: Expr = ZERO

    @property
    def basis(self) -> Basis:
        if self.foci is not None:
            return CHEBYSHEV
        from .fourier import FOURIER

        return FOURIER

    def is_regular(self) -> bool:
        distinct = self.foci is None or abs(constant(self.foci[1] - self.foci[0])) > 0
        return bool(distinct and abs(constant(self.bend)) < 1)

    @cached_property
    def _parts(self) -> tuple[Expr, Expr, Expr]:
        if self.foci is None:
            return ZERO, ONE, call("conj", self.bend)
        first, second = self.foci
        return (first + second) / 2, (second - first) / 2, self.bend

    @cached_property
    def forward(self) -> Expr:
        centre, half, bottom = self._parts
        return centre + half * _bent(X, self.bend, bottom)

    @cached_property
    def backward(self) -> Expr:
        centre, half, bottom = self._parts
        return _bent((X - centre) / half, -self.bend, -bottom)

    @cached_property
    def density(self) -> Expr:
        """A user's function f stands in the chart as density(y) * f(forward(y))."""
        return derivative(self.forward) / self.forward if self.foci is None else ONE

    def pulled(self, expr: Expr) -> Expr:
        return substitute(expr, {X: self.forward})

    def pushed(self, expr: Expr) -> Expr:
        """A formula whose values are points, with those in the chart's coordinate."""
        return substitute(self.backward, {X: expr})

    def values(self, coefficients: Array, points: Sequence[Expr]) -> tuple[Array, Array]:
        """A polynomial of the chart as a function of the user's points, and 1/density there."""
        with precision(ctx.prec + self.basis.guard_bits(len(coefficients))):
            charted = at(self.backward, vector(map(constant, points)))
            factors = 1 / at(self.density, charted)
            return self.basis.values(coefficients, charted) * factors, factors
