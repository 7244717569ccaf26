"""A formula in x and k, written as a sum of e^(ck) k^p log(k)^q f(x, u) with u = 1/k.

The rewriting is an identity for real k > 0, wherever the formula is defined. Each f may hold
exponentially small parts, as `flat`. That it is analytic in x, u and those is proved later, by
evaluating it on balls (docs/proofs.md, 1.4 and 11.1).
"""

from typing import NamedTuple

from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.evaluation import is_real
from ..formulas.expr import ONE, ZERO, Expr, K, U, as_integer, call, fold, power
from ..formulas.functions import FLAT, flat_parts
from ..formulas.rewriting import rebuilt, substitute
from .exponentials import as_exponential, normalised

_MOST_TERMS = 64


class Summand(NamedTuple):
    exponent: Expr
    logs: int
    regular: Expr
    rate: Expr = ZERO


def _outside(reason: str) -> NotProved:
    return NotProved(
        f"the family is outside the class whose tail can be enclosed: {reason}. The map must be "
        "analytic in 1/k and in terms like 2^-k, and the weight such a function times a power of k "
        "or of a constant"
    )


def _collected(terms: list[Summand]) -> list[Summand]:
    """Merge the terms whose exponents differ by whole numbers."""
    merged: list[Summand] = []
    for term in terms:
        for position, other in enumerate(merged):
            gap = as_integer(other.exponent - term.exponent)
            if (
                gap is not None
                and other.logs == term.logs
                and exact.is_zero(other.rate - term.rate)
            ):
                high, low = (other, term) if gap >= 0 else (term, other)
                regular = high.regular + low.regular * U ** abs(gap)
                merged[position] = high._replace(regular=regular)
                break
        else:
            merged.append(term)
    if len(merged) > _MOST_TERMS:
        raise _outside("it has too many different powers of k")
    return merged


def _times(left: list[Summand], right: list[Summand]) -> list[Summand]:
    return _collected(
        [
            Summand(
                a.exponent + b.exponent, a.logs + b.logs, a.regular * b.regular, a.rate + b.rate
            )
            for a in left
            for b in right
        ]
    )


def _has_positive_scale(term: Summand) -> bool:
    return is_real(term.exponent) and is_real(term.rate)


def _as_flat(term: Summand) -> Expr:
    """A term whose rate is negative, as a formula in x and u."""
    exponent = exact.exact_integer(term.exponent)
    if exponent is None or term.logs:
        raise _outside("a logarithm or root of k stands in a part that falls geometrically")
    # k e^(-k/c) is c flat(c u).
    count = max(exponent, 1)
    scale = -count / term.rate
    return term.regular * (scale * call(FLAT, scale * U)) ** count * U ** (count - exponent)


def _single(terms: list[Summand]) -> Summand:
    """Terms of a lower rate become part of the leading one."""
    top = terms[0]
    for term in terms[1:]:
        top = term if exact.sign(term.rate - top.rate) == 1 else top
    regular = top.regular
    others = list(terms)
    others.remove(top)
    if top.logs or any(exact.sign(term.rate - top.rate) != -1 for term in others):
        raise _outside("it is not a power series in 1/k times one power of k")
    for exponent, logs, part, rate in others:
        regular += _as_flat(Summand(exponent - top.exponent, logs, part, rate - top.rate))
    return top._replace(regular=regular)


def _bounded(terms: list[Summand], role: str) -> Expr:
    term = _single(terms)
    if (growth := exact.sign(term.rate)) == -1:
        return _as_flat(term)
    exponent = exact.exact_integer(term.exponent)
    if growth != 0 or exponent is None or exponent > 0:
        raise _outside(f"{role} is not analytic in 1/k at k = infinity")
    return term.regular * U**-exponent


def _expand(node: Expr, args: list[list[Summand]]) -> list[Summand]:
    if "k" not in node.symbols:
        return [Summand(ZERO, 0, node)]
    if node is K:
        return [Summand(ONE, 0, ONE)]
    if found := as_exponential(node):
        return [Summand(ZERO, 0, found.factor, found.rate)]
    if node.op == "sum":
        return _collected([term for terms in args for term in terms])
    if node.op == "product" or node.op == "integer_power" and node.value > 0:
        factors = args if node.op == "product" else args * node.value
        result = factors[0]
        for factor in factors[1:]:
            result = _times(result, factor)
        return result
    if node.op == "integer_power":
        base = _single(args[0])
        return [
            Summand(base.exponent * node.value, 0, base.regular**node.value, base.rate * node.value)
        ]
    if node.op == "power" or node.value in ("sqrt", "log"):
        base = _single(args[0])
        # Only what is positive passes through a principal branch.
        if not _has_positive_scale(base):
            raise _outside("a complex power stands inside a root, power or logarithm")
        if node.value == "log":
            growth = [] if base.exponent is ZERO else [Summand(ZERO, 1, base.exponent)]
            growth += [] if base.rate is ZERO else [Summand(ONE, 0, base.rate)]
            return _collected([*growth, Summand(ZERO, 0, call("log", base.regular))])
        exponent = node.args[1] if node.op == "power" else ONE / 2
        if not exponent.symbols:
            regular = power(base.regular, exponent)
            return [Summand(base.exponent * exponent, 0, regular, base.rate * exponent)]
    inner = [_bounded(terms, "an exponent or the argument of a function") for terms in args]
    return [Summand(ZERO, 0, rebuilt(node, inner))]


def _without_squared_roots(node: Expr, args: list[Expr]) -> Expr:
    if node.op == "integer_power" and node.value > 1 and args[0].value == "sqrt":
        return args[0].args[0] ** int(node.value // 2) * args[0] ** int(node.value % 2)
    return rebuilt(node, args)


def _without_cancellation(node: Expr, args: list[Expr]) -> Expr:
    node = rebuilt(node, args)
    if not (node.op == "sum" and sum("k" in arg.symbols for arg in node.args) > 1):
        return node
    # Factoring takes sqrt(f) for a variable of its own, whose square need not be f.
    plain = fold(found := exact.factored(node), _without_squared_roots)
    return found if plain is found else exact.factored(plain)


def cancelled(expr: Expr) -> Expr:
    """The formula with its sums factored, so that their leading terms do not cancel."""
    return fold(normalised(expr), _without_cancellation)


def expansion(expr: Expr) -> list[Summand]:
    terms = fold(cancelled(expr), _expand)
    return [term._replace(rate=ZERO) if exact.is_zero(term.rate) else term for term in terms]


def vanishes(expr: Expr) -> bool:
    """True only if the formula is proved to be 0 wherever it is defined."""
    return exact.is_zero(normalised(expr))


def regular_part(expr: Expr) -> Expr:
    """The function of 1/k, where the formula is e^(ck) k^p times that."""
    return _single(expansion(expr)).regular


def leading_term(expr: Expr) -> Summand:
    """The expansion, where it is e^(ck) k^p times a function of 1/k, with c and p real."""
    term = _single(expansion(expr))
    if not _has_positive_scale(term):
        raise _outside("a complex or alternating power has no sign")
    return term


def in_reciprocal(expr: Expr) -> Expr:
    """A formula that has a limit as k grows, as a formula in x and u."""
    return _bounded(expansion(expr), "the map")


def at_infinity(regular: Expr) -> Expr:
    """The value at u = 0 of a formula in x and u that is proved finite there."""
    return substitute(regular, dict.fromkeys([U, *flat_parts(regular)], ZERO))
