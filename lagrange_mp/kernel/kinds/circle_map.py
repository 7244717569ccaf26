"""The kind "circle-map": an analytic covering of the unit circle, by a formula in z or a lift."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from ..base import limits
from ..base.balls import Array, brief, precision, real_parts, vector
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.circle import (
    TURN,
    circle_point,
    keeps_circle,
    on_circle,
    period_shift,
    winding_number,
)
from ..formulas.cover import Uncovered
from ..formulas.evaluation import at, is_real
from ..formulas.expr import ONE, ZERO, Expr, X, call, multiply, nodes, number
from ..formulas.functions import derivative
from ..formulas.parser import parse_formula
from ..formulas.rewriting import substitute
from ..formulas.signs import monotone_direction, strict_sign
from ..formulas.typed import Typed
from ..operators.circle import CirclePreimages
from ..operators.lifts import ArgumentLift, Lift
from ..operators.term import WHOLE, Operator
from ..systems import fields
from ..systems.branches import DMAP, SLOPE
from ..systems.circle_formulas import Z, on_unit_circle, require_analytic_on_circle
from ..systems.components import Circle
from ..systems.dynamics import DynamicalSystem, GivenEnds, InvariantIntervals, Letters
from ..systems.fields import Names
from ..systems.form import Form
from ..systems.modulo import without_modulo
from ..systems.observables import Observable

_UNPROVED_CIRCLE = (
    "That the map keeps the circle exactly is not proved, though no point was found where it "
    "fails. The result is proved for the operator on the annulus, which is defined either way."
)


class CircleMap(DynamicalSystem):
    def __init__(
        self,
        term: CirclePreimages,
        circle: Circle,
        names: Names,
        notes: tuple[str, ...],
        slopes: Mapping[Expr, Expr],
    ) -> None:
        """`slopes` has what dmap and its modulus stand for."""
        self._slopes = slopes
        self._term, self.components, self.names, self.notes = term, {WHOLE: circle}, names, notes

    @cached_property
    def transfer(self) -> Operator:
        return Operator((self._term,))

    def with_growth_rates(self, letters: Letters | None = None) -> Operator:
        map_ = self._term.map
        slope = X * derivative(map_) / map_ * (1 if self._term.degree > 0 else -1)
        return self.transfer.after_multiplying({WHOLE: call("log", slope)})

    def geometric(self, exponent: Expr, letters: Letters | None = None) -> Operator:
        raise InputError('for a circle map, give the weight "abs(dmap)^(1-s)" instead of s')

    @property
    def maps(self) -> Operator:
        return self.transfer

    def observable(self, text: str) -> dict[str, Expr]:
        with located(f"the observable {text:.60}"):
            formula = parse_formula(text, {**self.names, "x": X, "z": Z, "dmap": DMAP})
            expr = on_unit_circle(formula.at(self._slopes))
            require_analytic_on_circle(expr)
        return {WHOLE: expr}

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        functions = (self.observable(factor.text)[WHOLE] for factor in factors)
        return self.transfer.after_multiplying({WHOLE: multiply(*functions)})

    def keeps_lebesgue(self) -> bool:
        return self._term.lift is not None and exact.is_zero(self._term.weight - 1)

    @property
    def keeps_components(self) -> bool:
        return True

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        """The inverse branches of the lift, on an interval that holds a period."""
        start, end = ends
        if start is None or end is None or not end - start > 1 + Fraction(1, 2**20):
            raise NotProved("the interval for a lift must be longer than a period")
        return InvariantIntervals(
            {WHOLE: (number(start), number(end))}, (False, False), periodic=True
        )


def _refuse_if_off_circle(map_: Expr) -> None:
    # Balls over a square of values hide that most of them take the map off the circle.
    if any(node.op == "offset" and not is_real(node) for node in nodes(map_)):
        raise InputError(
            "the map is not proved to keep the unit circle for complex values of the parameter"
        )
    for bits in (64, 8192):
        with precision(bits):
            points = on_circle(vector(arb(step) / 23 for step in range(23)))
            for point, value in zip(points, at(map_, points)):
                if abs(abs(value) - 1) > 0:
                    raise InputError(
                        f"the map does not keep the unit circle: at z = {brief(point)} the "
                        f"modulus of its value differs from 1 by {(abs(value) - 1).str(3, False)}"
                    )


def _degree(map_: Expr) -> int:
    slope = X * derivative(map_) / map_

    def values(turns: Array) -> Array:
        return real_parts(at(slope, on_circle(turns)))

    samples = values(vector(arb(step) / 64 for step in range(64)))
    if all(abs(value) > limits.CIRCLE_DEGREE for value in samples):
        raise InputError(f"the degree is past the limit of {limits.CIRCLE_DEGREE:,}")
    try:
        strict_sign(values)
        degree = winding_number(map_)
    except Uncovered as failure:
        raise NotProved(
            "the map is not expanding: its derivative vanishes near z = exp(2 pi i x) with "
            f"x = {brief(failure.point[0])}"
        ) from None
    if degree is None:
        raise NotProved("the degree of the map could not be determined")
    return degree


def _read_lift(given: Typed) -> tuple[Expr, int]:
    if not is_real(given.rewritten):
        raise InputError("the map does not keep the unit circle: a lift must be real")
    lift = given.on((ZERO, ONE))
    degree = period_shift(lift)
    if degree is None:
        raise InputError(
            "this is not the lift of an analytic circle map: T(x + 1) - T(x) is not proved to be "
            "a whole number. Write a multiple of x plus functions of sin(2*pi*x) and cos(2*pi*x), "
            'or use kind = "interval-map"'
        )
    monotone_direction(lift, ZERO, ONE)
    return lift, degree


def read(source: dict[str, Any], parameters: Names, form: Form) -> CircleMap:
    fields.table(source, ("kind", "map", "lift", "weight", "parameters"))
    by_lift = "lift" in source
    if by_lift == ("map" in source):
        raise InputError("give either the key 'map' or the key 'lift', and not both")
    key = "lift" if by_lift else "map"
    text = without_modulo(source[key], ONE, parameters, key)[0] if by_lift else source[key]
    given = fields.formula(text, {**parameters} | ({"x": X} if by_lift else {"z": Z}), key)
    names = {**parameters, "x": X, "z": Z, "dmap": DMAP}
    weight = fields.formula(source.get("weight", "1"), names, "weight")
    notes: tuple[str, ...] = ()
    with located(key):
        if by_lift:
            lift, degree = _read_lift(given)
            map_ = circle_point(substitute(lift, {X: TURN}))
            dmap = slope = derivative(lift)
            on_line: Lift | None = Lift(lift)
        else:
            map_ = on_unit_circle(given)
            if not keeps_circle(map_):
                _refuse_if_off_circle(map_)
                notes = (_UNPROVED_CIRCLE,)
            require_analytic_on_circle(map_)
            degree = _degree(map_)
            on_line = None if notes else ArgumentLift(map_, degree)
            dmap, slope = (
                substitute(part, {X: Z}) for part in (derivative(map_), X * derivative(map_) / map_)
            )
        if abs(degree) > limits.CIRCLE_DEGREE:
            raise InputError(f"the degree is past the limit of {limits.CIRCLE_DEGREE:,}")
        if abs(degree) < 2:
            raise NotProved(f"the map is not expanding: its degree is {degree}")
    with located("weight"):
        slopes = {SLOPE: slope if degree > 0 else -slope, DMAP: dmap}
        factor = on_unit_circle(weight.at(slopes))
        require_analytic_on_circle(factor)
    circle = Circle(("x", "z") if by_lift else ("z", "x"))
    return CircleMap(
        CirclePreimages(map_, factor, degree, on_line), circle, parameters, notes, slopes
    )
