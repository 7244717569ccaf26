"""What every quantity needs from a system: its operators, observables and points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..balls import brief
from ..errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.circle import on_circle, period_shift, reflected
from ..formulas.cover import Uncovered, cover, finite, singular_point
from ..formulas.evaluation import FLOATS, approximate, at, is_real
from ..formulas.expr import IMAGINARY, ONE, PI, ZERO, Expr, X, call, number, substitute, symbol
from ..formulas.functions import derivative
from ..formulas.parser import parse
from ..formulas.signs import analytic_on, has_abs, without_abs
from .fields import Names
from .operators import CircleOperator, IntervalOperator
from .rules import SLOPE, Interval, InverseRule, Rule, SingleRule, depends_on_signs

Z = symbol("z")
TURN = call("turn", X)
GROWTH_RATE = "log|derivative|"
_WIDER = "the branches leave the interval, and on a wider one that they keep"


def circle_point(turns: Expr) -> Expr:
    return call("exp", 2 * PI * IMAGINARY * turns)


@dataclass(frozen=True)
class IntervalDynamics:
    interval: Interval
    rules: tuple[Rule, ...]
    names: Names
    notes: tuple[str, ...] = ()

    def _rules_on(self, interval: Interval) -> list[Rule]:
        return [
            r if isinstance(r, InverseRule) else replace(r, interval=interval) for r in self.rules
        ]

    def _widenings(self) -> Iterator[Interval]:
        """The interval, and then guesses at a wider one that the branches keep."""
        yield self.interval
        members = [
            member.analytic_map
            for rule in self.rules
            if not isinstance(rule, InverseRule)
            for member in ([rule] if isinstance(rule, SingleRule) else rule.some_members())
        ]
        own = low, high = tuple(approximate(end).real for end in self.interval)
        for _ in range(200):
            points = np.linspace(low, high, 33)
            images = np.concatenate([points, *(at(m, points, FLOATS).real for m in members)])
            if not np.abs(images).max() < 1e6 * max(map(abs, own)):
                return
            if (low, high) == (ends := (float(images.min()), float(images.max()))):
                break
            low, high = ends
        for share in (1e-9, 1e-3, 0.05):
            pad = share * (high - low)
            padded = number(Fraction(low - pad)), number(Fraction(high + pad))
            yield padded
            yield self.interval[0] if low == own[0] else padded[0], padded[1]
            yield padded[0], self.interval[1] if high == own[1] else padded[1]

    @cached_property
    def keeps_interval(self) -> bool:
        return all(isinstance(rule, InverseRule) or rule.keeps_interval() for rule in self.rules)

    @cached_property
    def _kept_interval(self) -> Interval:
        """The interval, or a wider one, that the branches map into itself.

        It holds the limit set, so signs proved on it make `abs` the true modulus there.
        """
        culprits = []
        for wider in self._widenings():
            explicit = (rule for rule in self._rules_on(wider) if not isinstance(rule, InverseRule))
            culprits.append(next((rule for rule in explicit if not rule.keeps_interval()), None))
            if culprits[-1] is None:
                return wider
        raise NotProved(
            f"{culprits[0] and culprits[0].label} is not proved to map the interval into itself, "
            "so abs(...), as in the default weight abs(dmap), may not keep its sign on the limit "
            "set: give an interval that the branches keep and contract"
        )

    def _operator(self, weight_of: Callable[[Rule], Expr]) -> IntervalOperator:
        weights = list(map(weight_of, self.rules))
        terms = [term for rule, w in zip(self.rules, weights) for term in rule.terms(w)]
        if any(map(depends_on_signs, self.rules, weights)) and self._kept_interval != self.interval:
            with located(_WIDER):
                rules = self._rules_on(self._kept_interval)
                terms = [term for rule, w in zip(rules, weights) for term in rule.terms(w)]
        return IntervalOperator(tuple(terms))

    @cached_property
    def transfer(self) -> IntervalOperator:
        return self._operator(lambda rule: rule.weight)

    @cached_property
    def lyapunov(self) -> IntervalOperator:
        """The transfer operator with each weight multiplied by its branch's growth rate."""
        with located(GROWTH_RATE):
            return self._operator(lambda rule: rule.weight * rule.growth)

    def geometric(self, exponent: Expr) -> IntervalOperator:
        """The transfer operator with weights |derivative|^exponent."""
        return self._operator(lambda rule: SLOPE**exponent)

    def observable(self, text: str) -> Expr:
        with located(f"the observable {text:.200}"):
            given = parse(text, {**self.names, "x": X})
            expr = analytic_on(given, *self.interval)
            if (point := singular_point([expr], *self.interval)) is not None:
                raise NotProved(f"not analytic on the interval, near x = {brief(point)}")
            if has_abs(given) and self._kept_interval != self.interval:
                with located(_WIDER):
                    return analytic_on(given, *self._kept_interval)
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
