"""mpmath's interval arithmetic, as a second opinion on the ball matrices."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
from flint import arb
from mpmath.ctx_iv import MPIntervalContext

from ..balls import Array, Ball, each, fraction
from ..errors import NotProved
from .evaluation import integer_power
from .expr import Expr, fold


class Intervals:
    """A private context, so that mpmath's global precision plays no part."""

    def __init__(self, bits: int) -> None:
        iv = self.context = MPIntervalContext()
        iv.prec = bits
        exp, log, root, i = iv.exp, self._log, self._sqrt, iv.mpc(0, 1)
        self._functions: dict[str, Callable[[Any], Any]] = {
            "exp": exp,
            "log": log,
            "sqrt": root,
            "sin": iv.sin,
            "cos": iv.cos,
            "tan": lambda z: iv.sin(z) / iv.cos(z),
            "sinh": lambda z: (exp(z) - exp(-z)) / 2,
            "cosh": lambda z: (exp(z) + exp(-z)) / 2,
            "tanh": lambda z: 1 - 2 / (exp(2 * z) + 1),
            "asin": lambda z: -i * log(i * z + root(1 - z * z)),
            "acos": lambda z: iv.pi / 2 + i * log(i * z + root(1 - z * z)),
            "atan": lambda z: i * (log(1 - i * z) - log(1 + i * z)) / 2,
            "asinh": lambda z: log(z + root(1 + z * z)),
            "acosh": lambda z: log(z + root(z - 1) * root(z + 1)),
            "atanh": lambda z: (log(1 + z) - log(1 - z)) / 2,
            "turn": self._turn,
            "abs": abs,
            "conj": lambda z: iv.mpc(z.real, -z.imag),
        }

    def _log(self, z: Any) -> Any:
        iv = self.context
        if z.imag == 0 and z.real.b < 0:
            return iv.mpc(iv.log(-z.real), iv.pi)
        self._require_off_cut(z)
        return iv.log(z.real if z.imag == 0 else z)

    def _sqrt(self, z: Any) -> Any:
        return z if z == 0 else self.context.exp(self._log(z) / 2)

    def _turn(self, z: Any) -> Any:
        flipped = z.real.mid < 0
        angle = self._log(-z if flipped else z) / self.context.mpc(0, 2 * self.context.pi)
        return angle + 0.5 if flipped else angle

    def _require_off_cut(self, z: Any) -> None:
        if not (z.real.a > 0 or z.imag.a > 0 or z.imag.b < 0):
            raise NotProved("an interval meets a branch cut: a formula is not analytic at a node")

    def _rational(self, value: Fraction) -> Any:
        return self.context.mpf(value.numerator) / self.context.mpf(value.denominator)

    def _power(self, base: Any, exponent: Any) -> Any:
        return self.context.exp(exponent * self._log(base))

    def constant(self, expr: Expr) -> Any:
        def rule(node: Expr, args: list[Any]) -> Any:
            match node.op:
                case "number":
                    return self._rational(node.value)
                case "pi":
                    return +self.context.pi
                case "i":
                    return self.context.mpc(0, 1)
                case "sum" | "product":
                    return reduce(add if node.op == "sum" else mul, args)
                case "integer_power":
                    return integer_power(args[0], node.value)
                case "power":
                    return self._power(*args)
            return self._functions[node.value](args[0])

        return fold(expr, rule)

    def call(self, name: str, values: Array) -> Array:
        return each(self._functions[name], values)

    def power(self, bases: Array, exponents: Array) -> Array:
        return np.asarray(np.frompyfunc(self._power, 2, 1)(bases, exponents))

    def off_cut(self, values: Array, tests: Array) -> Array:
        each(self._require_off_cut, tests)
        return values

    def cos_pi(self, turn: Fraction) -> Any:
        return self.context.cos(self.context.pi * self._rational(turn))

    def _from_ball(self, ball: Ball) -> Any:
        if not isinstance(ball, arb):
            return self.context.mpc(self._from_ball(ball.real), self._from_ball(ball.imag))
        centre, radius = (self._rational(fraction(part)) for part in (ball.mid(), ball.rad()))
        return centre + radius * self.context.mpf([-1, 1])

    def from_balls(self, values: Array) -> Array:
        return each(self._from_ball, values)

    def product(self, left: Array, right: Array) -> Array:
        return np.asarray(left @ right)
