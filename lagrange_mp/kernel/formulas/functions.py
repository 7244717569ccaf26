"""The elementary functions: where each is holomorphic, and its derivative."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from .expr import IMAGINARY, ONE, PI, ZERO, Expr, X, add, call, fold, multiply, nodes


class Function(NamedTuple):
    derivative: Callable[[Expr], Expr]
    # The function is holomorphic, poles apart, wherever all of these avoid (-inf, 0].
    cuts: Callable[[Expr], tuple[Expr, ...]] = lambda z: ()
    # It is undefined exactly where one of these is 0.
    singular: Callable[[Expr], tuple[Expr, ...]] = lambda z: ()


def _root(z: Expr) -> Expr:
    return call("sqrt", z)


GUARD, FLAT = "guard", "flat"
FUNCTIONS = {
    "exp": Function(lambda z: call("exp", z)),
    "log": Function(lambda z: 1 / z, lambda z: (z,), lambda z: (z,)),
    "sqrt": Function(lambda z: 1 / (2 * _root(z)), lambda z: (z,)),
    "sin": Function(lambda z: call("cos", z)),
    "cos": Function(lambda z: -call("sin", z)),
    "tan": Function(lambda z: 1 + call("tan", z) ** 2, singular=lambda z: (call("cos", z),)),
    "sinh": Function(lambda z: call("cosh", z)),
    "cosh": Function(lambda z: call("sinh", z)),
    "tanh": Function(lambda z: 1 - call("tanh", z) ** 2, singular=lambda z: (call("cosh", z),)),
    "asin": Function(lambda z: 1 / _root(1 - z**2), lambda z: (1 - z, 1 + z)),
    "acos": Function(lambda z: -1 / _root(1 - z**2), lambda z: (1 - z, 1 + z)),
    "atan": Function(
        lambda z: 1 / (1 + z**2),
        lambda z: (1 - IMAGINARY * z, 1 + IMAGINARY * z),
        lambda z: (1 + z**2,),
    ),
    "asinh": Function(
        lambda z: 1 / _root(1 + z**2), lambda z: (1 - IMAGINARY * z, 1 + IMAGINARY * z)
    ),
    "acosh": Function(lambda z: 1 / (_root(z - 1) * _root(z + 1)), lambda z: (z - 1,)),
    "atanh": Function(lambda z: 1 / (1 - z**2), lambda z: (1 - z, 1 + z), lambda z: (1 - z, 1 + z)),
    # Any branch of log(z)/(2 pi i). It only ever stands inside a formula of period 1.
    "turn": Function(lambda z: 1 / (2 * PI * IMAGINARY * z), singular=lambda z: (z,)),
    # 0/z, which no rewriting erases. It keeps a side condition in a formula.
    GUARD: Function(lambda z: ZERO, singular=lambda z: (z,)),
    # exp(-1/z)/z, and 0 for real z <= 0. It is smooth but not analytic at 0, so z never holds x.
    FLAT: Function(lambda z: call(FLAT, z) * (1 - z) / z**2),
}


def cuts(node: Expr) -> tuple[Expr, ...]:
    """What must avoid (-inf, 0] for this node to be holomorphic in its arguments."""
    if not node.args or not node.args[0].symbols:
        return ()
    if node.op == "call":
        return FUNCTIONS[node.value].cuts(node.args[0])
    return node.args[:1] if node.op == "power" else ()


def undefined_where(node: Expr) -> tuple[Expr, ...]:
    """A function is undefined exactly where one of these is 0."""
    return FUNCTIONS[node.value].singular(node.args[0]) if node.value in FUNCTIONS else ()


def divisors(node: Expr) -> tuple[Expr, ...]:
    """What must not vanish for this node to be free of poles."""
    if not node.symbols:
        return ()
    if node.op == "integer_power" and node.value < 0:
        return node.args
    return undefined_where(node) if node.op == "call" and not cuts(node) else ()


@lru_cache(maxsize=1024)
def derivative(expr: Expr, variable: Expr = X) -> Expr:
    def rule(node: Expr, inner: list[Expr]) -> Expr:
        if variable.value not in node.symbols:
            return ZERO
        args = node.args
        match node.op:
            case "symbol":
                return ONE
            case "sum":
                return add(*inner)
            case "product":
                return add(*(multiply(d, *args[:j], *args[j + 1 :]) for j, d in enumerate(inner)))
            case "integer_power":
                exponent: int = node.value
                return args[0] ** (exponent - 1) * inner[0] * exponent
            case "power" if args[0] is ZERO:
                return ZERO
            case "power":
                return node * (inner[1] * call("log", args[0]) + args[1] * inner[0] / args[0])
        return FUNCTIONS[node.value].derivative(args[0]) * inner[0]

    return fold(expr, rule)


def flat_parts(*exprs: Expr) -> list[Expr]:
    return [node for node in nodes(*exprs) if node.op == "call" and node.value == FLAT]


def logarithmic_derivative(expr: Expr) -> Expr:
    """f'/f, as a sum over the factors: balls overestimate that far less than the quotient."""
    if expr.op == "product":
        return add(*map(logarithmic_derivative, expr.args))
    if expr.op == "integer_power":
        count: int = expr.value
        return logarithmic_derivative(expr.args[0]) * count
    return derivative(expr) / expr
