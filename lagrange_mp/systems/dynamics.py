"""What every quantity needs from a system: its operators, observables and points."""

from dataclasses import dataclass
from functools import cached_property

from ..balls import brief
from ..errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.circle import on_circle, period_shift, reflected
from ..formulas.cover import Uncovered, cover, finite, singular_point
from ..formulas.evaluation import at, is_real
from ..formulas.expr import IMAGINARY, ONE, PI, ZERO, Expr, X, call, substitute, symbol
from ..formulas.functions import derivative
from ..formulas.parser import parse
from ..formulas.signs import analytic_on, without_abs
from .fields import Names
from .operators import CircleOperator, IntervalOperator
from .rules import SLOPE, Interval, Rule

Z = symbol("z")
TURN = call("turn", X)


def circle_point(turns: Expr) -> Expr:
    return call("exp", 2 * PI * IMAGINARY * turns)


@dataclass(frozen=True)
class IntervalDynamics:
    interval: Interval
    rules: tuple[Rule, ...]
    names: Names
    notes: tuple[str, ...] = ()

    @cached_property
    def transfer(self) -> IntervalOperator:
        return IntervalOperator(tuple(t for r in self.rules for t in r.terms(r.weight)))

    @cached_property
    def lyapunov(self) -> IntervalOperator:
        """The transfer operator with each weight multiplied by its branch's growth rate."""
        with located("log|derivative|"):
            terms = tuple(t for r in self.rules for t in r.terms(r.weight * r.growth))
        return IntervalOperator(terms)

    def geometric(self, exponent: Expr) -> IntervalOperator:
        """The transfer operator with weights |derivative|^exponent."""
        return IntervalOperator(tuple(t for r in self.rules for t in r.terms(SLOPE**exponent)))

    def observable(self, text: str) -> Expr:
        with located(f"the observable {text:.60}"):
            expr = analytic_on(parse(text, {**self.names, "x": X}), *self.interval)
            if (point := singular_point([expr], *self.interval)) is not None:
                raise NotProved(f"not analytic on the interval, near x = {brief(point)}")
        return expr

    def point(self, text: str) -> Expr:
        with located("the point"):
            point = parse(text, self.names)
        start, end = self.interval
        if not {exact.sign(point - start), exact.sign(end - point)} <= {0, 1}:
            raise InputError(f"the point {text:.60} is not in the system's interval")
        return point


def on_unit_circle(expr: Expr) -> Expr:
    """A formula in z, or of period 1 in x, as an analytic formula in the circle's variable."""
    if expr.symbols >= {"x", "z"}:
        expr = substitute(expr, {Z: circle_point(X)})
    if "x" not in expr.symbols:
        expr = substitute(expr, {Z: X})
        return without_abs(expr, lambda inner: call("sqrt", inner * reflected(inner)))
    expr = analytic_on(expr, ZERO, ONE)
    if period_shift(expr) != 0:
        raise NotProved("not analytic on the circle: it is not proved to have period 1 in x")
    return substitute(expr, {X: TURN})


def require_analytic_on_circle(expr: Expr) -> None:
    try:
        cover(lambda turns: finite(at(expr, on_circle(turns))), [8], budget=200_000)
    except Uncovered as failure:
        turn = failure.point[0]
        raise NotProved(
            f"not analytic on the circle, near z = exp(2 pi i x) with x = {brief(turn)}"
        ) from None


@dataclass(frozen=True)
class CircleDynamics:
    transfer: CircleOperator
    by_lift: bool
    names: Names
    notes: tuple[str, ...] = ()

    @cached_property
    def lyapunov(self) -> CircleOperator:
        operator = self.transfer
        slope = X * derivative(operator.map) / operator.map * (1 if operator.degree > 0 else -1)
        return CircleOperator(operator.map, operator.weight * call("log", slope), operator.degree)

    def observable(self, text: str) -> Expr:
        with located(f"the observable {text:.60}"):
            expr = on_unit_circle(parse(text, {**self.names, "x": X, "z": Z}))
            require_analytic_on_circle(expr)
        return expr

    def point(self, text: str) -> Expr:
        with located("the point"):
            point = parse(text, self.names)
        if self.by_lift and is_real(point):
            return circle_point(point)
        if not self.by_lift and exact.is_zero(point * reflected(point) - 1):
            return point
        raise InputError(
            f"the point {text:.60} must be a real x, as the map is given by its lift"
            if self.by_lift
            else f"the point {text:.60} must be a z of modulus 1, such as 1, i or exp(2*pi*i*0.3)"
        )


Dynamics = IntervalDynamics | CircleDynamics
