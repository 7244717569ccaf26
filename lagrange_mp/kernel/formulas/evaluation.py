"""Evaluation of formulas on arrays, in balls or in another arithmetic.

In ball arithmetic a finite result proves that the formula is holomorphic on the input ball: a
ball that meets a pole or a branch cut gives NaN, and NaN is never lost.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any, Protocol

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import BOUND_BITS, Array, Ball, each, precision, rational, vector
from .expr import ZERO, Expr, nodes
from .functions import FLAT, GUARD, cuts, divisors

_MOST_KNOWN = 2000


class Arithmetic(Protocol):
    """What formulas need beyond the operators + - * /. Every proof is made in `BALLS`."""

    dtype: type

    def constant(self, expr: Expr) -> Any: ...

    def call(self, name: str, values: Array) -> Array: ...

    def power(self, bases: Array, exponents: Array) -> Array: ...

    def off_cut(self, values: Array, tests: Array) -> Array:
        """`values`, made invalid wherever `tests` may meet (-inf, 0]."""


class Enclosing(Arithmetic, Protocol):
    """An arithmetic whose every result contains the true value."""

    def from_balls(self, values: Array) -> Array: ...


def _power(base: Ball, exponent: Ball) -> Ball:
    if not (base.is_finite() and exponent.is_finite()):
        return arb.nan()
    if isinstance(base, arb) and isinstance(exponent, arb) and base > 0:
        return base**exponent
    return acb(base) ** acb(exponent)


def _turn(point: Ball) -> Ball:
    point = acb(point)
    flipped = point.real.mid() < 0
    logarithm = (-point if flipped else point).log(analytic=True)
    return logarithm / acb(0, 2 * arb.pi()) + (arb(0.5) if flipped else 0)


def _flat(ball: Ball) -> Ball:
    if not (ball.imag.is_zero() and ball.is_finite()):
        return (-1 / ball).exp() / ball if ball.real > 0 else arb.nan()
    # On the real line it rises up to 1, and then falls.
    points = [ball.real.lower(), ball.real.upper(), *[arb(1)] * ball.real.contains(1)]
    return reduce(arb.union, ((-1 / z).exp() / z if z > 0 else arb(0) for z in points))


def avoids_cut(ball: Ball) -> bool:
    return bool(ball.real > 0 or ball.imag > 0 or ball.imag < 0)


class Balls:
    """python-flint's balls, at its current precision."""

    dtype: type = object

    def constant(self, expr: Expr) -> Ball:
        return constant(expr)

    def call(self, name: str, values: Array) -> Array:
        if name == "turn":
            return each(_turn, values)
        if name == FLAT:
            return each(_flat, values)
        return each(lambda ball: getattr(ball, name)() if ball.is_finite() else arb.nan(), values)

    def power(self, bases: Array, exponents: Array) -> Array:
        return np.asarray(np.frompyfunc(_power, 2, 1)(bases, exponents))

    def off_cut(self, values: Array, tests: Array) -> Array:
        return np.where(each(avoids_cut, tests).astype(bool), values, vector([arb.nan()]))

    def from_balls(self, values: Array) -> Array:
        return values


BALLS = Balls()


def integer_power(base: Any, exponent: int) -> Any:
    """base^exponent, by squaring: python-flint's own power of a real ball round zero is NaN."""
    if exponent < 0:
        base, exponent = 1 / base, -exponent
    result = base
    for bit in bin(exponent)[3:]:
        result = result * result * base if bit == "1" else result * result
    return result


def _constant_node(node: Expr, args: list[Ball]) -> Ball:
    if not all(arg.is_finite() for arg in args):
        return arb.nan()
    match node.op:
        case "number":
            return rational(node.value)
        case "offset":
            spread = arb(0, rational(node.value[0]).upper())
            return spread if node.value[1] else acb(spread, spread)
        case "pi":
            return arb.pi()
        case "i":
            return acb(0, 1)
        case "sum" | "product":
            return reduce(add if node.op == "sum" else mul, args)
        case "integer_power":
            return integer_power(args[0], node.value)
        case "power":
            return _power(*args)
    if node.value == "abs":
        return abs(args[0])
    if node.value == "turn":
        return _turn(args[0])
    if node.value == FLAT:
        return _flat(args[0])
    if node.value == GUARD:
        return 0 * (1 / args[0])
    return getattr(acb(args[0]), "conjugate" if node.value == "conj" else node.value)()


@lru_cache(maxsize=4)
def _known_constants(bits: int) -> dict[Expr, Ball]:
    return {}


def constant(expr: Expr) -> Ball:
    """An enclosure, which is an `arb` if the value is seen to be real. Cuts are allowed."""
    if expr.op == "number":
        return rational(expr.value)
    if len(values := _known_constants(ctx.prec)) > _MOST_KNOWN:
        values.clear()
    for node in nodes(expr, skip=values.__contains__):
        value = _constant_node(node, [values[arg] for arg in node.args])
        values[node] = value.real if value.is_finite() and value.imag.is_zero() else value
    return values[expr]


def principal(expr: Expr, variables: Mapping[str, Ball]) -> Ball:
    """An enclosure of the values on balls. Cuts and abs are allowed: it proves nothing analytic."""
    values: dict[Expr, Ball] = {}
    for node in nodes(expr):
        args = [values[arg] for arg in node.args]
        value = variables[node.value] if node.op == "symbol" else _constant_node(node, args)
        if node.op == "power" and args[0].contains(0) and isinstance(args[1], arb) and args[1] > 0:
            # Arb goes through the logarithm here, but |f^c| = |f|^c.
            side = arb(0, 1) * abs(args[0]).upper() ** args[1]
            value = acb(side, side) if args[0].is_finite() and args[1].is_finite() else arb.nan()
        values[node] = value.real if value.is_finite() and value.imag.is_zero() else value
    return values[expr]


@lru_cache(maxsize=4096)
def approximate(expr: Expr) -> complex:
    """A constant in floating point, for steering and for messages."""
    with precision(2 * BOUND_BITS):
        return complex(constant(expr))


@lru_cache(maxsize=4096)
def _program(roots: tuple[Expr, ...]) -> list[tuple[Expr, tuple[Expr, ...]]]:
    """The nodes to evaluate, in order, each with its cut tests."""
    tested = {node: cuts(node) for node in nodes(*roots)}
    tests = [test for found in tested.values() for test in found]
    ordered = nodes(*roots, *tests)
    wanted = {*roots, *tests, *(arg for node in ordered if node.symbols for arg in node.args)}
    steps: dict[Expr, tuple[Expr, ...]] = {}
    for node in ordered:
        for step in (*nodes(*tested[node]), node) if tested.get(node) else (node,):
            if step in wanted:
                steps.setdefault(step, tested.get(step, ()))
    return list(steps.items())


def evaluate(
    exprs: Sequence[Expr], variables: Mapping[str, Array], arithmetic: Arithmetic = BALLS
) -> list[Array]:
    """The values of each formula, in the common shape of the variables."""
    values: dict[Expr, Array] = {}
    with np.errstate(all="ignore"):
        for node, tests in _program(tuple(exprs)):
            if not node.symbols:
                value: Array = np.empty(1, dtype=arithmetic.dtype)
                value[0] = arithmetic.constant(node)
            elif node.op == "symbol":
                value = np.asarray(variables[node.value], dtype=arithmetic.dtype)
            elif node.op in ("sum", "product"):
                value = reduce(add if node.op == "sum" else mul, map(values.__getitem__, node.args))
            elif node.op == "integer_power":
                value = integer_power(values[node.args[0]], node.value)
            elif node.op == "power":
                value = arithmetic.power(values[node.args[0]], values[node.args[1]])
            elif node.value == GUARD:
                value = 0 * (1 / values[node.args[0]])
            else:
                value = arithmetic.call(node.value, values[node.args[0]])
            for test in tests:
                value = arithmetic.off_cut(value, values[test])
            values[node] = value
    shape = np.broadcast(*variables.values(), 0).shape
    return [values[e] if values[e].shape == shape else np.full(shape, values[e]) for e in exprs]


def at(expr: Expr, points: Array, arithmetic: Arithmetic = BALLS) -> Array:
    """The values of a formula in x."""
    return evaluate([expr], {"x": points}, arithmetic)[0]


@lru_cache(maxsize=4096)
def is_real(expr: Expr) -> bool:
    """Whether all constants are real, so that f(conj z) = conj f(z) wherever f is holomorphic."""
    with precision(BOUND_BITS):
        if not expr.symbols:
            return isinstance(constant(expr), arb)
        for node in nodes(expr):
            if not node.symbols:
                continue
            leaves = [constant(arg) for arg in node.args if not arg.symbols]
            if node.value == "turn" or not all(isinstance(leaf, arb) for leaf in leaves):
                return False
            if node.op == "power" and node.args[0] is ZERO:
                continue
            if node.op == "power" and not node.args[0].symbols and not leaves[0] > 0:
                return False
    return True


@lru_cache(maxsize=1024)
def is_entire(*exprs: Expr) -> bool:
    # b^x has no cut, but is exp(x log b) only if b is not 0.
    bases = [node.args[0] for node in nodes(*exprs) if node.op == "power" and node.symbols]
    if not all(base.symbols or abs(constant(base)) > 0 for base in bases):
        return False
    return not any(cuts(node) or divisors(node) for node in nodes(*exprs))
