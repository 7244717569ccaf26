"""Proofs that a real formula keeps one sign, which turn `abs` into an analytic formula."""

import math
from collections.abc import Callable

from flint import arb

from ..base.balls import Array, brief, vector
from ..base.errors import InputError, NotProved
from . import exact
from .cover import Uncovered, along, cover, singular_point
from .evaluation import at, is_real
from .expr import Expr, X, call, fold, nodes
from .functions import derivative
from .rewriting import rebuilt, substitute

_SQUARE = "squared modulus"


def strict_sign(values: Callable[..., Array], dimensions: int = 1) -> int:
    """The sign of a function that is real and never zero on the unit cube; else `Uncovered`."""
    # A finite ball shows the function continuous, so without a zero it has the sign of one value.
    cover(
        lambda *box: (isinstance(value, arb) and abs(value) > 0 for value in values(*box)),
        [1] * dimensions,
    )
    (middle,) = values(*[vector([arb(0.5)])] * dimensions)
    if not (middle > 0 or middle < 0):
        raise Uncovered([0.5] * dimensions)
    return 1 if middle > 0 else -1


def strict_sign_on(expr: Expr, start: Expr, end: Expr) -> int:
    return strict_sign(lambda t: at(expr, along(start, end, t)))


def _sign_beside_zero(expr: Expr, zero: Expr, other: Expr, direction: int) -> int | None:
    """The sign from an exact zero at one end up to `other`, by the first derivative not zero."""
    for order in range(5):
        if not exact.is_zero(substitute(expr, {X: zero})):
            return int(strict_sign_on(expr, zero, other) * direction**order)
        expr = derivative(expr)
    return None


def _sign_with_zero_ends(expr: Expr, start: Expr, end: Expr) -> int | None:
    for margin in (16, 1024):
        step = (end - start) / margin
        try:
            inside = strict_sign_on(expr, start + step, end - step)
            left = _sign_beside_zero(expr, start, start + step, 1)
            right = _sign_beside_zero(expr, end, end - step, -1)
        except (Uncovered, ValueError):
            continue
        if left == inside == right:
            return inside
    return None


def require_real(expr: Expr) -> None:
    if not is_real(expr):
        raise NotProved(
            "abs is analytic only for a real formula, and this one is complex (a complex map needs "
            "a weight of its own, as the default is abs(dmap))"
        )


def sign_on(expr: Expr, start: Expr, end: Expr) -> int:
    """A sign s with s * expr >= 0 on the interval."""
    require_real(expr)
    try:
        return strict_sign_on(expr, start, end)
    except Uncovered as failure:
        place = brief(along(start, end, failure.point[0]))
    # Real constants make a real value only where the formula is analytic.
    if singular_point([expr], start, end) is None:
        if expr.op == "integer_power":
            return 1 if expr.value % 2 == 0 else sign_on(expr.args[0], start, end)
        if expr.op == "product":
            return math.prod(sign_on(factor, start, end) for factor in expr.args)
        if sign := _sign_with_zero_ends(expr, start, end):
            return sign
    raise NotProved(
        f"not analytic near x = {place}: what stands in abs(...) is singular or changes sign "
        "there, which makes a pole or a kink"
    )


def without_abs(
    expr: Expr, modulus: Callable[[Expr], Expr], square: Callable[[Expr], Expr] | None = None
) -> Expr:
    """Replace each abs(f), innermost first, by the analytic formula `modulus(f)`.

    In an even power, replace its square by `square(f)`, if that is given.
    """

    def is_abs(node: Expr) -> bool:
        return node.op == "call" and node.value == "abs" and bool(node.symbols)

    def marked(node: Expr, args: list[Expr]) -> Expr:
        if node.op == "integer_power" and node.value % 2 == 0 and is_abs(args[0]):
            return call(_SQUARE, args[0].args[0]) ** int(node.value // 2)
        return rebuilt(node, args)

    def rule(node: Expr, args: list[Expr]) -> Expr:
        if square and node.value == _SQUARE:
            return square(args[0]) if args[0].symbols else call("abs", args[0]) ** 2
        return modulus(args[0]) if is_abs(node) and args[0].symbols else rebuilt(node, args)

    return fold(fold(expr, marked) if square else expr, rule)


def has_abs(*exprs: Expr) -> bool:
    return any(
        node.op == "call" and node.value == "abs" and "x" in node.symbols for node in nodes(*exprs)
    )


def analytic_on(expr: Expr, start: Expr, end: Expr) -> Expr:
    """The formula with each abs replaced by its continuation from the interval."""

    def square(inner: Expr) -> Expr:
        require_real(inner)
        if (point := singular_point([inner], start, end)) is not None:
            raise NotProved(
                f"not analytic near x = {brief(point)}: what stands in abs(...) is singular there"
            )
        return inner**2

    return without_abs(expr, lambda inner: inner * sign_on(inner, start, end), square)


def monotone_direction(forward: Expr, start: Expr, end: Expr) -> int:
    """The sign of the derivative, once the map is proved real, analytic and monotone."""
    if not is_real(forward):
        raise InputError("the map must be real")
    if (point := singular_point([forward], start, end)) is not None:
        raise NotProved(f"the map is not analytic near x = {brief(point)}")
    try:
        return strict_sign_on(derivative(forward), start, end)
    except Uncovered as failure:
        raise NotProved(
            "the map is not expanding: its derivative vanishes near "
            f"x = {brief(along(start, end, failure.point[0]))}"
        ) from None
