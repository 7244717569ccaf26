"""Immutable expression graphs over exact numbers.

Equal expressions are one object. Every function means its principal branch, and the constructors
rewrite only by identities that hold wherever both sides are defined. They may erase a singularity,
so what a user types goes through `typed.Typed`, and values are put in by `rewriting.substitute`.
"""

from __future__ import annotations

import weakref
import zlib
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from ..base import limits
from ..base.errors import InputError

T = TypeVar("T")


class Expr:
    """One node. `op` is number, symbol, offset, pi, i, sum, product, integer_power, power or
    call."""

    __slots__ = ("op", "value", "args", "key", "symbols", "moves", "__weakref__")
    op: str
    value: Any
    args: tuple[Expr, ...]
    key: int
    symbols: frozenset[str]
    # Whether it depends on an `offset`.
    moves: bool

    def __reduce__(self) -> tuple[Any, ...]:
        return _node, (self.op, self.value, self.args)

    def __add__(self, other: Operand) -> Expr:
        return add(self, _operand(other))

    def __sub__(self, other: Operand) -> Expr:
        return self + -_operand(other)

    def __rsub__(self, other: Operand) -> Expr:
        return -self + other

    def __mul__(self, other: Operand) -> Expr:
        return multiply(self, _operand(other))

    def __truediv__(self, other: Operand) -> Expr:
        return self * _operand(other) ** -1

    def __rtruediv__(self, other: Operand) -> Expr:
        return self**-1 * other

    def __pow__(self, other: Operand) -> Expr:
        return power(self, _operand(other))

    def __neg__(self) -> Expr:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__


Operand = Expr | Fraction | int
Interval = tuple[Expr, Expr]
_interned: weakref.WeakValueDictionary[Any, Expr] = weakref.WeakValueDictionary()


def _node(op: str, value: Any = None, args: tuple[Expr, ...] = ()) -> Expr:
    node = _interned.get((op, value, args))
    if node is None:
        node = _interned[op, value, args] = Expr()
        node.op, node.value, node.args = op, value, args
        # The key orders sums and products alike in every process, unlike a string's hash.
        label = zlib.crc32(value.encode()) if isinstance(value, str) else value or 0
        node.key = hash((zlib.crc32(op.encode()), label, *(arg.key for arg in args)))
        own = [value] if op == "symbol" else []
        node.symbols = frozenset(own).union(*(arg.symbols for arg in args))
        node.moves = op == "offset" or any(arg.moves for arg in args)
    return node


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _refuse_size() -> InputError:
    return InputError(f"a constant is past the size limit of {limits.CONSTANT_BITS:,} bits")


def _within_limit(value: Fraction) -> Fraction:
    if _bits(value) > limits.CONSTANT_BITS:
        raise _refuse_size()
    return value


@lru_cache(maxsize=256)
def _whole(value: int) -> Expr:
    return _node("number", _within_limit(Fraction(value)))


def number(value: Fraction | int) -> Expr:
    value = value if isinstance(value, Fraction | int) else Fraction(value)
    if value.denominator == 1:
        return _whole(value.numerator)
    return _node("number", _within_limit(Fraction(value)))


def symbol(name: str) -> Expr:
    return _node("symbol", name)


def offset(radius: Fraction, real: bool, which: int = 0) -> Expr:
    """An unknown constant whose parts are at most `radius`. What is proved of a formula in it holds
    for each of its values."""
    return _node("offset", (radius, real, which))


def _operand(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else number(value)


ZERO, ONE, HALF = number(0), number(1), number(Fraction(1, 2))
PI, IMAGINARY = _node("pi"), _node("i")
# The point; the index of a family; and its reciprocal.
X, K, U = symbol("x"), symbol("k"), symbol("u")


def as_integer(expr: Expr) -> int | None:
    return int(expr.value) if expr.op == "number" and expr.value.denominator == 1 else None


def _join(op: str, coefficient: Fraction, neutral: int, parts: Iterable[Expr]) -> Expr:
    args = sorted(parts, key=lambda part: part.key)
    if coefficient != neutral or not args:
        args.insert(0, number(coefficient))
    return args[0] if len(args) == 1 else _node(op, None, tuple(args))


def _flatten(op: str, exprs: Iterable[Expr]) -> Iterable[Expr]:
    return (part for expr in exprs for part in (expr.args if expr.op == op else (expr,)))


def add(*terms: Expr) -> Expr:
    constant = Fraction(0)
    coefficients: dict[Expr, Fraction] = {}
    for term in _flatten("sum", terms):
        if term.op == "number":
            constant = _within_limit(constant + term.value)
            continue
        coefficient = Fraction(1)
        if term.op == "product" and term.args[0].op == "number":
            coefficient, term = term.args[0].value, _join("product", coefficient, 1, term.args[1:])
        coefficients[term] = coefficients.get(term, 0) + coefficient
    parts = (_join("product", c, 1, _flatten("product", [t])) for t, c in coefficients.items() if c)
    return _join("sum", constant, 0, parts)


def multiply(*factors: Expr) -> Expr:
    coefficient = Fraction(1)
    exponents: dict[Expr, int] = {}
    for factor in _flatten("product", factors):
        if factor.op == "number":
            coefficient = _within_limit(coefficient * factor.value)
        elif factor.op == "integer_power":
            exponents[factor.args[0]] = exponents.get(factor.args[0], 0) + factor.value
        else:
            exponents[factor] = exponents.get(factor, 0) + 1
    if coefficient == 0:
        return ZERO
    if IMAGINARY in exponents:
        coefficient *= -1 if exponents[IMAGINARY] % 4 >= 2 else 1
        exponents[IMAGINARY] %= 2
    parts = [_raised(base, exponent) for base, exponent in exponents.items() if exponent]
    if coefficient != 1 and len(parts) == 1 and parts[0].op == "sum":
        return add(*(multiply(number(coefficient), term) for term in parts[0].args))
    return _join("product", coefficient, 1, parts)


def _raised(base: Expr, exponent: int) -> Expr:
    return base if exponent == 1 else _node("integer_power", exponent, (base,))


def power(base: Expr, exponent: Expr) -> Expr:
    if base is ONE:
        return ONE
    if base is E:
        return call("exp", exponent)
    whole = as_integer(exponent)
    if whole is None:
        return call("sqrt", base) if exponent is HALF else _node("power", None, (base, exponent))
    if base.op == "number":
        if base is ZERO and whole < 0:
            raise InputError("division by zero")
        if (_bits(base.value) - 1) * abs(whole) > limits.CONSTANT_BITS:
            raise _refuse_size()
        return number(base.value**whole)
    if base.op == "product":
        return multiply(*(power(factor, exponent) for factor in base.args))
    if base.op == "integer_power":
        base, whole = base.args[0], whole * base.value
    if abs(whole) > limits.EXPONENT:
        raise InputError(f"an exponent is past the limit of {limits.EXPONENT:,}")
    return multiply(_raised(base, whole))


def call(name: str, argument: Expr) -> Expr:
    if name == "abs" and argument.op == "number":
        return number(abs(argument.value))
    if name == "conj" and argument.op == "number":
        return argument
    # Exact identities take an offset for a free variable, and must see it on both sides.
    if name == "conj" and argument.op == "offset" and argument.value[1]:
        return argument
    if name == "conj" and argument.moves and argument.op in ("sum", "product", "integer_power"):
        return combined(argument, [call("conj", part) for part in argument.args])
    return _node("call", name, (argument,))


E = call("exp", ONE)


def nodes(*roots: Expr, skip: Callable[[Expr], bool] | None = None) -> list[Expr]:
    """Every node once, each after its arguments; but none to `skip`, nor its arguments."""
    ordered: dict[Expr, None] = {}
    stack = [(root, False) for root in roots]
    while stack:
        node, ready = stack.pop()
        if ready:
            ordered[node] = None
        elif node not in ordered and not (skip and skip(node)):
            stack.append((node, True))
            stack.extend((arg, False) for arg in node.args)
    return list(ordered)


def fold(expr: Expr, rule: Callable[[Expr, list[T]], T]) -> T:
    """Apply `rule` from the leaves up, to each node and the results for its arguments."""
    results: dict[Expr, T] = {}
    for node in nodes(expr):
        results[node] = rule(node, [results[arg] for arg in node.args])
    return results[expr]


def verbatim(op: str, value: Any, *args: Expr) -> Expr:
    """A node for one operation, with no simplification."""
    return _node(op, value, args)


def combined(node: Expr, args: list[Expr]) -> Expr:
    """The node's operation on these arguments, simplified."""
    match node.op:
        case "sum":
            return add(*args)
        case "product":
            return multiply(*args)
        case "integer_power":
            return power(args[0], number(node.value))
        case "power":
            return power(*args)
        case "call":
            return call(node.value, args[0])
    return node
