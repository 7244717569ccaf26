"""Refusal of undefined parts while a formula is built, before a zero factor can erase them."""

from collections.abc import Mapping
from functools import lru_cache

from flint import acb

from .. import limits
from ..balls import BOUND_BITS, log2, precision, vector
from ..errors import InputError
from .evaluation import constant, evaluate
from .expr import Expr, fold, rebuilt

_PRECISIONS = (BOUND_BITS, 32 * BOUND_BITS)


def _is_bounded(expr: Expr, bits: int) -> bool:
    with precision(bits):
        size = log2(constant(expr))
    return abs(size) <= limits.CONSTANT_BITS or size == -float("inf")


def _seems_zero(expr: Expr, bits: int) -> bool:
    """At one point that is special to no formula."""

    def analytic(node: Expr, args: list[Expr]) -> Expr:
        return args[0] if node.value in ("abs", "conj") else rebuilt(node, args)

    plain = fold(expr, analytic)
    point = {
        name: vector([acb(0.7390851 + 0.3183099 * j, 0.1100010)])
        for j, name in enumerate(sorted(expr.symbols))
    }
    with precision(bits):
        (value,) = evaluate([plain], point)[0]
    return bool(value.is_finite() and value.contains(0))


@lru_cache(maxsize=4096)
def _require_defined(node: Expr) -> None:
    if not node.symbols and not any(_is_bounded(node, bits) for bits in _PRECISIONS):
        raise InputError(
            f"a constant is undefined, or past the size limit of {limits.CONSTANT_BITS:,} bits"
        )
    divides = node.symbols and node.op == "integer_power" and node.value < 0
    if divides and all(_seems_zero(node.args[0], bits) for bits in _PRECISIONS):
        raise InputError("division by zero")


def defined(expr: Expr) -> Expr:
    """The result of one power, quotient or function of defined formulas, if it is defined too."""
    for factor in expr.args if expr.op == "product" else (expr,):
        if factor.op in ("call", "power", "integer_power"):
            _require_defined(factor)
    return expr


def substitute_defined(expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    """Like `substitute`, but k/sin(k) at k = 0 is an error and not 0."""

    def rule(node: Expr, args: list[Expr]) -> Expr:
        if tuple(args) == node.args:
            return replacements.get(node, node)
        return defined(rebuilt(node, args))

    return fold(expr, rule)
