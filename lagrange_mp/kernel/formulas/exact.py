"""Exact identities, which no ball can prove: that two branches touch, or a map keeps the circle.

Constants are compared by Calcium, FLINT's exact complex numbers. Formulas are first reduced to a
quotient of polynomials in their non-rational parts.
"""

import math
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

from flint import arb, fmpq, fmpq_mpoly_ctx, fmpz
from flint.types._gr import gr_complex_ca_ctx

from ..base.balls import BOUND_BITS, precision
from .evaluation import constant
from .expr import IMAGINARY, ONE, ZERO, Expr, X, add, call, fold, multiply, nodes, number
from .rewriting import rebuilt

# Beyond these sizes an identity is left unproved rather than risk a long wait.
_MOST_TERMS = 5000
_MOST_CHARACTERS = 20_000
_HIGHEST_POWER = 32
_SEPARATING_BITS = (BOUND_BITS, 1024, 8192)
_CALCIUM_FORMS = {
    "sinh": "((exp({0})-exp(-{0}))/2)",
    "cosh": "((exp({0})+exp(-{0}))/2)",
    "tanh": "(1-2/(exp(2*{0})+1))",
    # Calcium's own atan takes the other side of the upper cut.
    "atan": "(i*(log(1-i*{0})-log(1+i*{0}))/2)",
    "asinh": "log({0}+sqrt(1+{0}^2))",
    "acosh": "log({0}+sqrt({0}-1)*sqrt({0}+1))",
    "atanh": "((log(1+{0})-log(1-{0}))/2)",
}


class _TooLarge(Exception):
    pass


def _calcium_text(node: Expr, args: list[str]) -> str:
    if sum(map(len, args)) > _MOST_CHARACTERS:
        raise _TooLarge
    match node.op:
        case "number":
            return f"({fmpz(node.value.numerator)}/{fmpz(node.value.denominator)})"
        case "pi" | "i":
            return node.op
        case "sum" | "product":
            return "(" + ("+" if node.op == "sum" else "*").join(args) + ")"
        case "integer_power":
            return f"({args[0]}^({node.value}))"
        case "power":
            return f"({args[0]}^{args[1]})"
    return _CALCIUM_FORMS.get(node.value, node.value + "({0})").format(args[0])


def seen_nonzero(expr: Expr) -> bool:
    """Whether balls prove that a constant is not zero."""
    for bits in _SEPARATING_BITS:
        with precision(bits):
            if abs(constant(expr)) > 0:
                return True
    return False


def whole_factor(expr: Expr) -> int:
    """The numerator of a product's coefficient if it is small, so that e^(3t) = (e^t)^3; else 1."""
    first = expr.args[0] if expr.op == "product" else ONE
    whole: int = first.value.numerator if first.op == "number" else 1
    return whole if abs(whole) <= _HIGHEST_POWER else 1


def _in_exponentials(node: Expr, args: list[Expr]) -> Expr:
    """Calcium knows no offset, so cosh(t)^2 - sinh(t)^2 must cancel as a quotient in exp(t)."""
    node = rebuilt(node, args)
    if not (node.moves and node.value in ("exp", "cosh", "sinh", "cos", "sin")):
        return node
    unit, (inner,) = IMAGINARY if node.value in ("cos", "sin") else ONE, node.args
    terms = (term * unit for term in (inner.args if inner.op == "sum" else [inner]))
    up = multiply(*(call("exp", t / whole_factor(t)) ** whole_factor(t) for t in terms))
    if node.value == "exp":
        return up
    return (up + 1 / up) / 2 if node.value in ("cosh", "cos") else (up - 1 / up) / (2 * unit)


def _constant_is_zero(expr: Expr) -> bool:
    if expr.op == "number":
        return expr is ZERO
    if seen_nonzero(expr):
        return False
    if expr.moves:
        return _is_identically_zero(expr) or _is_identically_zero(fold(expr, _in_exponentials))
    try:
        context: Any = gr_complex_ca_ctx.new()
        return context(fold(expr, _calcium_text)).is_zero() is True
    except (ValueError, _TooLarge):
        return False


def _quotient(expr: Expr) -> tuple[Any, Any, list[Expr]]:
    """Coprime numerator and denominator, in generators that are the non-rational parts."""
    rational_ops = ("number", "sum", "product", "integer_power")
    atoms = [node for node in nodes(expr) if node.op not in rational_ops]
    ring = fmpq_mpoly_ctx.get(("t", max(1, len(atoms))))
    generators = dict(zip(atoms, ring.gens()))
    one = ring.constant(1)

    def times(left: Any, right: Any) -> Any:
        if len(left) * len(right) > 100 * _MOST_TERMS:
            raise _TooLarge
        return left * right

    def rule(node: Expr, args: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        if node in generators:
            return generators[node], one
        if node.op == "number":
            return ring.constant(fmpq(node.value.numerator, node.value.denominator)), one
        top, bottom = args[0]
        if node.op == "integer_power":
            count = abs(node.value)
            if top.is_zero() and node.value < 0:
                raise _TooLarge
            if math.comb(count + max(len(top), len(bottom)) - 1, count) > 100 * _MOST_TERMS:
                raise _TooLarge
            return (top**count, bottom**count) if node.value > 0 else (bottom**count, top**count)
        for next_top, next_bottom in args[1:]:
            if node.op == "sum":
                top = times(top, next_bottom) + times(next_top, bottom)
            else:
                top = times(top, next_top)
            bottom = times(bottom, next_bottom)
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    top, bottom = fold(expr, rule)
    if len(top) + len(bottom) > _MOST_TERMS:
        raise _TooLarge
    return top, bottom, atoms


def _terms(polynomial: Any, atoms: list[Expr], offsets: bool = False) -> list[tuple[Expr, Expr]]:
    """Each term as its constant factor and the rest, to which `offsets` may belong."""
    terms = []
    for exponents, coefficient in polynomial.terms():
        powers = [atom ** int(exponent) for atom, exponent in zip(atoms, exponents) if exponent]
        scale = number(Fraction(int(coefficient.p), int(coefficient.q)))
        varying = [part for part in powers if part.symbols or offsets and part.moves]
        fixed = multiply(scale, *(part for part in powers if part not in varying))
        terms.append((fixed, multiply(*varying)))
    return terms


def is_zero(expr: Expr) -> bool:
    """True only if the formula is proved to vanish wherever it is defined."""
    return _is_identically_zero(expr) if expr.symbols else _constant_is_zero(expr)


def _is_identically_zero(expr: Expr) -> bool:
    try:
        top, _, atoms = _quotient(expr)
    except _TooLarge:
        return False
    coefficients: dict[Expr, list[Expr]] = {}
    for fixed, rest in _terms(top, atoms, offsets=True):
        coefficients.setdefault(rest, []).append(fixed)
    return all(_constant_is_zero(add(*parts)) for parts in coefficients.values())


def factored(expr: Expr) -> Expr:
    """The same function over one denominator, in factors, so that no leading terms cancel."""
    try:
        top, bottom, atoms = _quotient(expr)
    except _TooLarge:
        return expr
    if top.is_zero():
        return ZERO
    if max(top.total_degree(), bottom.total_degree()) > 60:
        return expr

    def as_product(polynomial: Any) -> Expr:
        content, factors = polynomial.factor()
        parts = [
            add(*(fixed * rest for fixed, rest in _terms(factor, atoms))) ** int(exponent)
            for factor, exponent in factors
        ]
        return multiply(number(Fraction(int(content.p), int(content.q))), *parts)

    return as_product(top) / as_product(bottom)


def linear_fraction(expr: Expr) -> list[Expr] | None:
    """a, b, c and d, free of x, if the formula is (a x + b)/(c x + d) wherever it is defined."""
    try:
        top, bottom, atoms = _quotient(expr)
    except _TooLarge:
        return None
    coefficients = []
    for polynomial in (top, bottom):
        if len(polynomial) > 16:
            return None
        terms = [fixed * rest for fixed, rest in _terms(polynomial, atoms)]
        linear = [term / X for term in terms if "x" in term.symbols]
        if any("x" in term.symbols for term in linear):
            return None
        coefficients += [add(*linear), add(*(term for term in terms if "x" not in term.symbols))]
    return coefficients


def with_x_once(expr: Expr) -> Expr:
    """A Möbius map as a + b/(c x + d), on which balls do not overestimate; else unchanged."""
    if expr.symbols != {"x"} or not any(n.op == "integer_power" and n.symbols for n in nodes(expr)):
        return expr
    if (coefficients := linear_fraction(expr)) is None:
        return expr
    a, b, c, d = coefficients
    with precision(BOUND_BITS):
        # With a far pole the two terms would cancel.
        if not abs(constant(c)) * 10**5 > abs(constant(d)):
            return expr
    return a / c + (b - a * d / c) / (c * X + d)


def sign(expr: Expr) -> int | None:
    """The proved sign, -1, 0 or 1, of a real constant; None if there is no proof."""
    if expr.op == "number":
        return int(expr.value > 0) - int(expr.value < 0)
    for bits in _SEPARATING_BITS:
        with precision(bits):
            value = constant(expr)
            if isinstance(value, arb) and (value > 0 or value < 0):
                return 1 if value > 0 else -1
    return 0 if _constant_is_zero(expr) else None


def exact_integer(expr: Expr) -> int | None:
    """The whole number that a constant is proved to equal, if any."""
    with precision(1024):
        nearest = constant(expr).real.unique_fmpz()
    return int(nearest) if nearest is not None and is_zero(expr - int(nearest)) else None


@cmp_to_key
def likely_order(left: Expr, right: Expr) -> int:
    """A sort key for real constants. An undecided pair ties, so the order is not a proof."""
    return sign(left - right) or 0


def at_most(left: Expr, right: Expr) -> bool:
    """Whether this is proved, of two real constants."""
    return sign(right - left) in (0, 1)
