"""A simplified formula, with the side conditions under which the user's text is defined.

Rewriting keeps a formula's value wherever its text is defined, but may erase the rest. So every
operation is recorded before any rewriting, and is carried through every substitution. It is judged
only on the set where the formula is used: by `on`, or by `at_point`. docs/proofs.md, 1.2, has the
rule.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, arb

from ..base import limits
from ..base.balls import BOUND_BITS, Array, Ball, log2, precision, vector
from ..base.errors import InputError, NotProved, located, quoting
from ..base.outside import advice
from .cover import Uncovered, along, cover, singular_point
from .evaluation import at, constant, evaluate, principal
from .expr import HALF, ONE, ZERO, Expr, Interval, X, add, call, combined, fold, nodes, verbatim
from .functions import GUARD, cuts, undefined_where
from .rewriting import substitute
from .signs import analytic_on

_PRECISIONS = (BOUND_BITS, 32 * BOUND_BITS)
# Where a formula is looked at for a value other than 0: points that are special to none.
_POINTS = (0.7390851 + 0.1100010j, 0.0318309 - 0.0027182j)
SHARES = (0.381966, 0.915965)
_ZERO_WITH_ITS_ARGUMENT = ("sqrt", "abs", "conj", "asin", "atan", "asinh", "atanh")
_VARIABLES = ({"x"}, {"z"})


def _must_not_vanish(operation: Expr) -> tuple[Expr, ...]:
    """The operation is defined wherever its arguments are, and none of these is 0."""
    if operation.op == "call":
        return undefined_where(operation)
    base, exponent = operation.args
    with precision(BOUND_BITS):
        if exponent is ZERO or not exponent.symbols and constant(exponent).real > 0:
            return ()
    if base is not ZERO:
        return (base,)
    # Both are 0 if the exponent's real part is negative, and one is on the imaginary axis.
    return (exponent + (exponent**2) ** HALF, 1 + exponent * (exponent**-2) ** HALF)


def factors(expr: Expr) -> list[Expr]:
    """Simpler formulas, of which one is 0 wherever this one is."""
    if not expr.symbols:
        return [expr]
    if expr.op == "product":
        return [factor for arg in expr.args for factor in factors(arg)]
    if expr.value == "exp" or expr.op == "integer_power" and expr.value < 0:
        return []
    if expr.op in ("integer_power", "power") or expr.value in _ZERO_WITH_ITS_ARGUMENT:
        return factors(expr.args[0])
    return factors(expr.args[0] - 1) if expr.value == "log" else [expr]


def has_cuts(expr: Expr) -> bool:
    """Whether it has abs or a branch cut. If not, its zeros are countable unless it is 0."""
    return any(
        node.symbols & {"x", "z"} and (node.value == "abs" or cuts(node)) for node in nodes(expr)
    )


@lru_cache(maxsize=4096)
def _is_somewhere_nonzero(expr: Expr) -> bool:
    for bits in _PRECISIONS:
        with precision(bits):
            (values,) = evaluate([expr], dict.fromkeys("xz", vector(map(acb, _POINTS))))
            if any(value.is_finite() and abs(value) > 0 for value in values.flat):
                return True
    return False


@lru_cache(maxsize=4096)
def _is_bounded(expr: Expr) -> bool:
    for bits in _PRECISIONS:
        with precision(bits):
            size = log2(constant(expr))
        if abs(size) <= limits.CONSTANT_BITS or size == -float("inf"):
            return True
    return False


def _unsettled(conditions: Iterable[Expr]) -> list[Expr]:
    """The factors that are not yet proved to vanish at countably many points at most."""
    remaining = []
    for factor in dict.fromkeys(f for condition in conditions for f in factors(condition)):
        if factor.symbols and (factor.symbols not in _VARIABLES or has_cuts(factor)):
            remaining.append(factor)
        elif factor is ZERO or factor.op != "number" and not _is_somewhere_nonzero(factor):
            raise InputError(
                "it is undefined throughout, by a division by zero or a function at its singularity"
            )
    return remaining


def _is_rarely_zero(expr: Expr, start: Expr, end: Expr) -> bool:
    """Whether it is proved analytic on the interval, and not 0 on all of it."""
    values = at(expr, along(start, end, vector(map(arb, SHARES))))
    return any(abs(value) > 0 for value in values) and singular_point([expr], start, end) is None


def holds_on(test: Callable[[Ball], bool], expr: Expr, interval: Interval, start: int = 1) -> bool:
    """Whether all values are proved to pass, for x in the interval and u from 0 to 1/start."""

    def passed(across: Array, far: Array | None = None) -> Iterable[bool]:
        for place, x in enumerate(along(*interval, across)):
            value = principal(expr, {"x": x} if far is None else {"x": x, "u": far[place] / start})
            yield value.is_finite() and test(value)

    try:
        cover(passed, [1, 1] if "u" in expr.symbols else [1], budget=500, depth=24)
    except Uncovered:
        return False
    return True


def is_never_zero(expr: Expr, interval: Interval, start: int = 1) -> bool:
    return holds_on(lambda value: bool(abs(value) > 0), expr, interval, start)


def named(condition: Expr) -> str:
    """The condition, as a message names it."""
    return f"the side condition {advice().shown(condition)} != 0"


def guard(conditions: Iterable[Expr]) -> Expr:
    """Equals 0, but is analytic only where each condition is analytic and not 0."""
    return add(*(call(GUARD, condition) for condition in conditions))


def unproved_on(conditions: Iterable[Expr], interval: Interval | None) -> list[Expr]:
    """The conditions in x, free of abs, whose zeros on the interval are not proved countable."""
    remaining = _unsettled(conditions)
    return [each for each in remaining if not (interval and _is_rarely_zero(each, *interval))]


def _may_be_undefined(operation: Expr) -> bool:
    """False if it is a constant that is proved to exist. Refuses one that never has a value."""
    if not operation.symbols:
        value = combined(operation, list(operation.args))
        if value.op != "number" and not _is_bounded(value):
            limit = f"the size limit of {limits.CONSTANT_BITS:,} bits"
            reason = f"a constant is undefined, or past {limit}: {advice().shown(value)}"
            raise quoting(value, InputError(reason))
    elif operation.symbols in _VARIABLES:
        # With more symbols, an exponent that is filled in later may make a base of 0 harmless.
        _unsettled(_must_not_vanish(operation))
    return bool(operation.symbols)


@dataclass(frozen=True)
class Typed:
    """`rewritten` equals the text wherever all of the `pending` operations are defined.

    These are all its functions and powers of a variable, each after those in its arguments.
    """

    rewritten: Expr
    pending: tuple[Expr, ...] = ()
    # A factor whose vanishing throughout makes the product 0, even if the rest is undefined.
    scale: Expr = ONE

    @staticmethod
    def of(text: Expr) -> Typed:
        """Simplify a parsed formula, and record each operation that may be undefined."""
        operations = []

        def rule(node: Expr, args: list[Expr]) -> Expr:
            if node.op in ("call", "power"):
                operations.append(verbatim(node.op, node.value, *args))
            return combined(node, args)

        rewritten = fold(text, rule)
        return Typed(rewritten, tuple(filter(_may_be_undefined, dict.fromkeys(operations))))

    def at(self, values: Mapping[Expr, Expr]) -> Typed:
        """The formula with these values filled in. So k/sin(k) at k = 0 is an error, and not 0."""
        changed, pending = frozenset().union(*(old.symbols for old in values)), []
        for each in self.pending:
            if each.symbols.isdisjoint(changed):
                pending.append(each)
                continue
            each = verbatim(each.op, each.value, *(substitute(arg, values) for arg in each.args))
            pending += [each] * _may_be_undefined(each)
        scale = substitute(self.scale, values)
        rewritten = ZERO if scale is ZERO else substitute(self.rewritten, values)
        return Typed(rewritten, tuple(dict.fromkeys(pending)), scale)

    def at_point(self, point: Expr) -> Typed:
        """The value of a formula in x alone at a constant, or its limit if that is proved."""
        with suppress(InputError):
            return self.at({X: point})
        # On an interval of one point, a condition with a cut stays as a guard.
        with suppress(NotProved):
            near = self.on((point, point), guarded=True)
            if singular_point([near], point, point) is None:
                return Typed(substitute(near, {X: point}))
        raise NotProved(
            f"it has no value at the point x = {advice().shown(point)}, or none that is proved, "
            "and the singularity there does not cancel"
        )

    def beside_isolated_points(self) -> Typed:
        """Forget the operations in x alone that fail at countably many points of the plane."""
        kept = (p for p in self.pending if p.symbols != {"x"} or _unsettled(_must_not_vanish(p)))
        return Typed(self.rewritten, tuple(kept))

    def times(self, factor: Expr) -> Typed:
        """The product with a factor, which need not be defined if this formula is 0 throughout."""
        return Typed(self.rewritten * factor, self.pending, self.rewritten)

    @property
    def conditions(self) -> list[Expr]:
        """The text is defined wherever none of these is 0, but for countably many values of x.

        That is too little at a single point: fill in every value first, and then ask for these.
        """
        return _unsettled(c for operation in self.pending for c in _must_not_vanish(operation))

    def on(self, interval: Interval, guarded: bool = False) -> Expr:
        """The analytic formula that this one is on the interval, if it is analytic there.

        What the interval leaves unproved stays in it as a guard. If the interval may miss the
        limit set, ask for `guarded`: then the interval settles no condition.
        """
        conditions = []
        for condition in self.conditions:
            if guarded or not is_never_zero(condition, interval):
                with located(named(condition)):
                    conditions.append(analytic_on(condition, *interval))
        unproved = unproved_on(conditions, None if guarded else interval)
        value = analytic_on(self.rewritten, *interval)
        return value + guard(unproved) if unproved else value
