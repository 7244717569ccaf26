"""Exponentials b^(a k + r) of the index, for constants a and b (docs/proofs.md, 11.1)."""

from typing import NamedTuple

from flint import fmpz

from ..formulas import exact
from ..formulas.expr import ONE, ZERO, E, Expr, K, add, call, fold, multiply, number, power
from ..formulas.rewriting import rebuilt

_LARGEST_FACTORED = 10**18


class Exponential(NamedTuple):
    """base^(slope k + rest), where the base is not 0 and the rest has no k."""

    base: Expr
    slope: Expr
    rest: Expr

    @property
    def factor(self) -> Expr:
        return ONE if self.rest is ZERO else power(self.base, self.rest)

    @property
    def rate(self) -> Expr:
        return self.slope * (ONE if self.base is E else call("log", self.base))


def _linear(expr: Expr) -> tuple[Expr, Expr] | None:
    """The constant a, and r without k, if the formula has the form a k + r."""
    if "k" not in expr.symbols:
        return ZERO, expr
    if expr is K:
        return ONE, ZERO
    if expr.op == "sum":
        parts = [part for part in map(_linear, expr.args) if part]
        if len(parts) == len(expr.args):
            return add(*(a for a, _ in parts)), add(*(r for _, r in parts))
    if expr.op == "product":
        varying, *others = (arg for arg in expr.args if arg.symbols)
        if not others and (part := _linear(varying)):
            return part[0] * (expr / varying), part[1] * (expr / varying)
    return None


def as_exponential(node: Expr) -> Exponential | None:
    if "k" not in node.symbols or not (node.op == "power" or node.value == "exp"):
        return None
    base, exponent = node.args if node.op == "power" else (E, *node.args)
    if base.symbols or not (parts := _linear(exponent)) or not exact.seen_nonzero(base):
        return None
    return Exponential(base, *parts)


def _primes(base: Expr) -> list[tuple[Expr, int]]:
    """The prime factors of a positive fraction, with exponents. Any other base stays whole."""
    sides = base.value.as_integer_ratio() if base.op == "number" else ()
    if not sides or not all(0 < side < _LARGEST_FACTORED for side in sides):
        return [(base, 1)]
    return [
        (number(int(prime)), sign * int(count))
        for side, sign in zip(sides, (1, -1))
        for prime, count in fmpz(side).factor()
    ]


def _whole_power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent, with a whole factor of the exponent outside."""
    whole = exact.whole_factor(exponent)
    return power(base, exponent / whole) ** whole


def _in_common_parts(node: Expr, args: list[Expr]) -> Expr:
    node = rebuilt(node, args)
    is_hyperbolic = node.value in ("sinh", "cosh", "tanh") and "k" in node.symbols
    # A cancellation may have left a node of another kind, whose arguments are not `args`.
    if is_hyperbolic and _linear(inner := node.args[0]):
        up, down = (normalised(call("exp", inner * sign)) for sign in (1, -1))
        forms = {"sinh": (up - down) / 2, "cosh": (up + down) / 2}
        return forms.get(node.value) or 1 - 2 / (up**2 + 1)
    if not (found := as_exponential(node)):
        return node
    parts = (_whole_power(p, found.slope * count * K) for p, count in _primes(found.base))
    return multiply(found.factor, *parts)


def normalised(expr: Expr) -> Expr:
    """The same function, in which 2^(k+1), 4^k and 2^-k are all written with 2^k."""
    return fold(expr, _in_common_parts)
