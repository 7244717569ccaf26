"""Formulas on circles: periodicity, complex conjugation and winding numbers."""

from typing import NamedTuple

from flint import acb, arb

from ..base.balls import Array, each
from . import exact
from .cover import cover, ends
from .evaluation import at
from .expr import IMAGINARY, ONE, PI, ZERO, Expr, X, add, call, fold, multiply
from .rewriting import rebuilt

# The user's x, at the point X of the circle.
TURN = call("turn", X)


class _Step(NamedTuple):
    """f(x + 1) = factor * f(x) + shift."""

    factor: Expr
    shift: Expr


_PERIODIC = _Step(ONE, ZERO)
# A shift by this constant changes the function by the sign given.
_HALF_PERIODS = {
    "sin": (PI, -1),
    "cos": (PI, -1),
    "tan": (PI, 1),
    "sinh": (PI * IMAGINARY, -1),
    "cosh": (PI * IMAGINARY, -1),
    "tanh": (PI * IMAGINARY, 1),
}


def _is_one(expr: Expr) -> bool:
    return exact.is_zero(expr - 1)


def _step(node: Expr, found: list[_Step | None]) -> _Step | None:
    if not node.symbols:
        return _PERIODIC
    steps = [step for step in found if step is not None]
    if len(steps) < len(found):
        return None
    if node.op == "symbol":
        return _Step(ONE, ONE)
    if all(_is_one(step.factor) and exact.is_zero(step.shift) for step in steps):
        return _PERIODIC
    first = steps[0]
    if node.op == "sum" and all(exact.is_zero(step.factor - first.factor) for step in steps):
        return _Step(first.factor, add(*(step.shift for step in steps)))
    if node.op in ("product", "integer_power") and all(exact.is_zero(s.shift) for s in steps):
        return _Step(rebuilt(node, [step.factor for step in steps]), ZERO)
    varying = [step for step, arg in zip(steps, node.args) if arg.symbols]
    if node.op == "product" and len(varying) == 1:
        scale = multiply(*(arg for arg in node.args if not arg.symbols))
        return _Step(varying[0].factor, varying[0].shift * scale)
    if node.op == "call" and _is_one(first.factor):
        if node.value == "exp":
            return _Step(call("exp", first.shift), ZERO)
        if node.value in _HALF_PERIODS:
            period, sign = _HALF_PERIODS[node.value]
            count = exact.exact_integer(first.shift / period)
            return None if count is None else _Step(ONE * sign ** (count % 2), ZERO)
    return None


def period_shift(expr: Expr) -> int | None:
    """The integer d for which f(x + 1) = f(x) + d is proved, if there is one."""
    step = fold(expr, _step)
    return exact.exact_integer(step.shift) if step and _is_one(step.factor) else None


def reflected(expr: Expr, on_line: bool = False) -> Expr:
    """The formula that equals conj(f(z)) on the unit circle, or for real values of its variables,
    wherever f is holomorphic."""

    def rule(node: Expr, args: list[Expr]) -> Expr:
        if not node.symbols:
            return _conjugate(node)
        if node.op == "symbol":
            return node if on_line else 1 / X
        if node.op == "power" and not node.args[0].symbols:
            return call("exp", args[1] * _conjugate(call("log", node.args[0])))
        if node.value == "turn":
            return -rebuilt(node, args)
        if node.value == "exp" and exact.is_zero(args[0] + node.args[0]):
            return 1 / node
        return rebuilt(node, args)

    return fold(expr, rule)


def _conjugate(expr: Expr) -> Expr:
    """Pushed through arithmetic, so that the same constants appear on both sides."""

    def rule(node: Expr, args: list[Expr]) -> Expr:
        if node.op in ("call", "power"):
            real = exact.sign(node) is not None
            return node if real else node.args[0] if node.value == "conj" else call("conj", node)
        if node.op == "offset":
            return call("conj", node)
        return -node if node is IMAGINARY else rebuilt(node, args)

    return fold(expr, rule)


def keeps_circle(expr: Expr) -> bool:
    """Whether |f(z)| = 1 on the unit circle is proved."""
    both = expr * reflected(expr)
    if exact.is_zero(both - 1):
        return True
    exponents, others = [], []
    for factor in both.args if both.op == "product" else [both]:
        base, count = (
            (factor.args[0], factor.value) if factor.op == "integer_power" else (factor, 1)
        )
        if base.value == "exp" and base.symbols:
            exponents.append(base.args[0] * count)
        else:
            others.append(factor)
    return exact.is_zero(add(*exponents)) and exact.is_zero(multiply(*others) - 1)


def on_circle(turns: Array, radius: arb | int = 1) -> Array:
    return each(lambda turn: acb(2 * turn).exp_pi_i() * radius, turns)


def winding_number(expr: Expr, radius: arb | int = 1) -> int | None:
    """How often f(z) goes round 0 on |z| = radius. Raises `Uncovered` if f may vanish there."""
    angles: list[arb] = []

    def test(arcs: Array) -> list[bool]:
        passed = [bool(abs(value) > 0) for value in at(expr, on_circle(arcs, radius))]
        first, last = (at(expr, on_circle(end, radius)) for end in ends(arcs[passed]))
        # A box without 0 lies in a half-plane, so the argument turns by less than pi on its arc.
        angles.extend(acb(ratio).arg() for ratio in last / first)
        return passed

    cover(test, [16], budget=200_000)
    count = (sum(angles, arb(0)) / (2 * arb.pi())).unique_fmpz()
    return None if count is None else int(count)


def circle_point(turns: Expr) -> Expr:
    return call("exp", 2 * PI * IMAGINARY * turns)
