"""Substitution into formulas, without erasing an undefined constant (docs/proofs.md, 1.2).

0 * c is rewritten as 0, and c/c as 1. So no constant c is made here unless it is proved to exist.
"""

from collections.abc import Mapping
from functools import lru_cache

from ..base.balls import BOUND_BITS, precision
from ..base.errors import NotProved, quoting
from ..base.outside import advice
from .evaluation import constant
from .expr import ZERO, Expr, combined, nodes
from .functions import undefined_where


@lru_cache(maxsize=4096)
def _exists(value: Expr) -> bool:
    for bits in (BOUND_BITS, 64 * BOUND_BITS):
        with precision(bits):
            if constant(value).is_finite():
                return True
    return False


def _can_be_undefined(node: Expr) -> bool:
    if node.op == "call":
        return bool(undefined_where(node))
    return node.op == "power" or node.op == "integer_power" and node.value < 0


def rebuilt(node: Expr, args: list[Expr]) -> Expr:
    """The node's operation on other arguments, simplified."""
    if tuple(args) == node.args:
        return node
    result = combined(node, args)
    if node.op not in ("sum", "product"):
        # A whole power of a product is taken factor by factor.
        for part in result.args if result.op == "product" else [result]:
            if not part.symbols and _can_be_undefined(part) and not _exists(part):
                whole, own = map(advice().shown, (node, part))
                reason = f"{whole} is not proved analytic: {own} may have no value"
                raise quoting(node, NotProved(reason))
    return result


def substitute(expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    # A node has the symbols and the offsets of its arguments.
    varying = all(old.symbols for old in replacements)
    moving = all(old.moves for old in replacements)
    results: dict[Expr, Expr] = {}
    for node in nodes(expr, skip=lambda n: varying and not n.symbols or moving and not n.moves):
        args = [results.get(arg, arg) for arg in node.args]
        results[node] = replacements.get(node) or rebuilt(node, args)
    return results.get(expr, expr)


def centred(expr: Expr) -> Expr:
    """The formula with every offset set to 0."""
    offsets = (node for node in nodes(expr) if node.op == "offset") if expr.moves else ()
    return substitute(expr, dict.fromkeys(offsets, ZERO))
