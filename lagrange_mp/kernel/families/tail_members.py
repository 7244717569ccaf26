"""Signs, analyticity and side conditions for all k >= start at once (docs/proofs.md, 1.4).

Each raises `Uncovered` where it fails, so that a later start can be tried.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

from flint import arb

from ..base.balls import Array, Ball
from ..base.errors import NotProved, located
from ..formulas import typed
from ..formulas.circle import reflected
from ..formulas.cover import Uncovered, cover
from ..formulas.evaluation import avoids_cut
from ..formulas.expr import Expr, K, add, combined, fold, nodes
from ..formulas.functions import cuts, divisors
from ..formulas.rewriting import rebuilt
from ..formulas.signs import require_real, strict_sign, without_abs
from . import asymptotics
from .members import IndexRange, Members


def _is_nonzero(ball: Ball) -> bool:
    return bool(abs(ball) > 0)


def _is_above_zero(ball: Ball) -> bool:
    return isinstance(ball, arb) and ball > 0


class UncoveredCondition(Uncovered):
    def __init__(self, failure: Uncovered, condition: Expr) -> None:
        self.point, self.condition = failure.point, condition


@dataclass(frozen=True)
class TailMembers(Members):
    """All x in the interval and all real k >= start, or u = 1/k from 0 to 1/start."""

    start: int
    _budget = 4000

    def _reciprocal(self, t: Array) -> dict[str, Array]:
        return {"u": t / self.start}

    def _ranges(self) -> list[IndexRange]:
        return [self._reciprocal]

    def _sign_on(self, expr: Expr, index: IndexRange) -> int:
        return self._regular_sign(asymptotics.leading_term(expr).regular, index)

    def _regular_sign(self, regular: Expr, index: IndexRange) -> int:
        """The sign, factor by factor, on which balls overestimate far less."""
        if regular.op == "product":
            return math.prod(self._regular_sign(factor, index) for factor in regular.args)
        if regular.op == "integer_power":
            return int(self._regular_sign(regular.args[0], index) ** regular.value)
        if "x" not in regular.symbols:
            return strict_sign(partial(self._values, regular, index, arb(0)))
        return super()._sign_on(regular, index)

    def without_abs(self, expr: Expr) -> Expr:
        """The formula with abs and conj replaced by the analytic formulas that they equal."""
        plain = fold(expr, self._without_conj)
        return without_abs(plain, self.modulus, self._square)

    def _without_conj(self, node: Expr, args: list[Expr]) -> Expr:
        if node.value == "conj" and args[0].symbols:
            return reflected(self._as_it_stands(self.without_abs(args[0])), on_line=True)
        return rebuilt(node, args)

    def _square(self, inner: Expr) -> Expr:
        """|inner|^2. A formula with real constants is real where it meets no branch cut."""
        require_real(inner)
        try:
            self.sign(inner)
        except (Uncovered, NotProved):
            self._as_it_stands(inner)
        return inner**2

    def in_reciprocal(self, map_: Expr) -> Expr:
        """The map in x and u, proved analytic up to and including u = 0."""
        self.require_analytic(regular := asymptotics.in_reciprocal(map_))
        return regular

    def _as_it_stands(self, map_: Expr) -> Expr:
        for node in nodes(map_):
            for divisor in divisors(node):
                self._require(asymptotics.regular_part(divisor), _is_nonzero)
            for argument in cuts(node):
                self._require(asymptotics.leading_term(argument).regular, avoids_cut)
        return map_

    @lru_cache(maxsize=256)  # noqa: B019
    def analytic_map(self, map_: Expr) -> Expr:
        """The map in x and k, in a form whose every part is analytic: it may be differentiated."""
        with suppress(Uncovered, NotProved):
            return self._as_it_stands(map_)
        return self._as_it_stands(asymptotics.cancelled(map_))

    def _require_somewhere_nonzero(self, regular: Expr) -> None:
        """Prove that there is one x at which it is not 0 for any k."""

        def passed(share: float, t: Array) -> Iterable[bool]:
            return map(_is_nonzero, self._values(regular, self._reciprocal, arb(share), t))

        for share in typed.SHARES:
            with suppress(Uncovered):
                return cover(partial(passed, share), [1], self._budget)
        raise Uncovered([typed.SHARES[0]])

    @lru_cache(maxsize=1024)  # noqa: B019
    def _is_real(self, expr: Expr) -> bool:
        if "k" not in expr.symbols:
            return typed.holds_on(lambda value: isinstance(value, arb), expr, self.interval)
        if expr.op in ("sum", "product"):
            return all(map(self._is_real, expr.args))
        return self._is_positive(expr)

    @lru_cache(maxsize=1024)  # noqa: B019
    def _is_positive(self, expr: Expr) -> bool:
        """Whether it is positive by its form, which need not be a power series in 1/k."""
        if "k" not in (least := expr - K + self.start).symbols:
            return typed.holds_on(_is_above_zero, least, self.interval)
        if "k" not in expr.symbols:
            return typed.holds_on(_is_above_zero, expr, self.interval)
        if expr.op in ("sum", "product"):
            # The parts without k count as one, since 1 + x is positive where x is not.
            fixed = [arg for arg in expr.args if "k" not in arg.symbols]
            parts = [arg for arg in expr.args if "k" in arg.symbols]
            return all(map(self._is_positive, parts + ([combined(expr, fixed)] if fixed else [])))
        inner, *exponent = expr.args
        if expr.op in ("integer_power", "power") or expr.value == "sqrt":
            return self._is_positive(inner) and all(map(self._is_real, exponent))
        if expr.value == "sin" and self._is_positive(inner):
            room = 3 - asymptotics.in_reciprocal(inner)
            return typed.holds_on(_is_above_zero, room, self.interval, self.start)
        if expr.value == "log":
            return self._is_positive(inner - 1)
        return expr.value in ("exp", "cosh") and self._is_real(inner)

    def _is_settled(self, condition: Expr, guarded: bool) -> bool:
        """Whether a side condition is proved by a sign alone, with no proof that it is analytic."""
        with suppress(NotProved):
            if not typed.has_cuts(condition):
                # One x at which it is not 0 will do, wherever the limit set lies.
                middle = add(*self.interval) / 2
                return TailMembers((middle, middle), self.start)._is_positive(condition)
            return not guarded and (
                self._is_positive(condition)
                or typed.is_never_zero(
                    asymptotics.regular_part(condition), self.interval, self.start
                )
            )
        return False

    def guard(self, conditions: Iterable[Expr], guarded: bool) -> Expr:
        """Prove that for each k the conditions vanish at countably many x at most.

        Returns the guard, in x and u, for what is left to prove near the limit set.
        """
        guards = []
        for condition in conditions:
            if not self._is_settled(condition, guarded):
                try:
                    with located(typed.named(condition)):
                        guards.append(self._analytic_guard(condition, guarded))
                except Uncovered as failure:
                    raise UncoveredCondition(failure, condition) from None
        return add(*guards)

    def _analytic_guard(self, condition: Expr, guarded: bool) -> Expr:
        factors = typed.factors(self.without_abs(condition))
        fixed = [factor for factor in factors if "k" not in factor.symbols]
        unproved = typed.unproved_on(fixed, None if guarded else self.interval)
        for regular in (asymptotics.regular_part(f) for f in factors if "k" in f.symbols):
            self._require_somewhere_nonzero(regular)
            if typed.has_cuts(regular):
                self.require_analytic(regular)
                unproved += [regular] * guarded
        return typed.guard(unproved)
