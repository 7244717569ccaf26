"""Möbius charts, and operators written in a chart's coordinate."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..formulas.exact import with_x_once
from ..formulas.expr import ONE, ZERO, Expr, X, call, substitute
from ..formulas.functions import derivative
from ..systems.operators import (
    CircleOperator,
    IntervalOperator,
    InverseBranch,
    Multiplier,
    Operator,
    Term,
)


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

    foci: tuple[Expr, Expr] | None
    bend: Expr = ZERO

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

    def _into(self, expr: Expr) -> Expr:
        return substitute(self.backward, {X: expr})

    def _term(self, term: Term) -> Term:
        if isinstance(term, InverseBranch):
            return replace(term, target=self.forward, map=self.backward)
        map_ = self._into(self.pulled(term.map))
        map_ = map_ if self.bend is ZERO else with_x_once(map_)
        return replace(term, map=map_, weight=self.pulled(term.weight))

    def conjugated(self, operator: Operator) -> Operator:
        if isinstance(operator, Multiplier):
            return Multiplier(self.pulled(operator.function) * operator.in_chart, operator.label)
        if isinstance(operator, CircleOperator):
            map_ = self._into(self.pulled(operator.map))
            return CircleOperator(map_, self.pulled(operator.weight), operator.degree)
        return IntervalOperator(tuple(map(self._term, operator.terms)))
