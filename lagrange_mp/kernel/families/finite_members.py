"""Signs, analyticity and side conditions for a range of k at once (docs/proofs.md, 11.6)."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

from ..base.balls import Array
from ..base.errors import NotProved
from ..formulas import typed
from ..formulas.cover import Uncovered
from ..formulas.expr import Expr, K, U, fold, multiply, nodes
from ..formulas.rewriting import rebuilt, substitute
from ..formulas.signs import has_abs, without_abs
from .members import IndexRange, Members


def spans(members: range) -> list[range]:
    """A division into parts that double in length away from both ends."""
    steps = [2**power - 1 for power in range(len(members).bit_length() - 1)]
    breaks = sorted({*steps, *(len(members) - step for step in steps), 0, len(members)})
    return [members[start:stop] for start, stop in zip(breaks, breaks[1:])]


def across(expr: Expr, span: range) -> Expr:
    """The formula in u, where k runs over the span as u runs from 0 to 1."""
    return substitute(expr, {K: U * (len(span) - 1) + span.start})


@dataclass(frozen=True)
class FiniteMembers(Members):
    """All x in the interval, and all real k between the ends of each span of `indices`."""

    indices: range
    _budget = 2000

    def _ranges(self) -> list[IndexRange]:
        def index(span: range, t: Array) -> dict[str, Array]:
            return {"k": t * (len(span) - 1) + span.start}

        return [partial(index, span) for span in spans(self.indices)]

    @lru_cache(maxsize=256)  # noqa: B019
    def _is_never_zero(self, condition: Expr) -> bool:
        parts = (across(condition, span) for span in spans(self.indices))
        return all(typed.is_never_zero(part, self.interval) for part in parts)

    def _by_factors(self, node: Expr, args: list[Expr]) -> Expr:
        """(f^n g)^c as f^(nc) g^c for positive f and g, whose balls keep clear of the cut."""
        node = rebuilt(node, args)
        if node.op != "power" or not node.args[0].symbols:
            return node
        (base, exponent), powers = node.args, []
        with suppress(Uncovered, NotProved):
            if self.sign(base) == 1:
                for part in base.args if base.op == "product" else [base]:
                    f, n = (part.args[0], part.value) if part.op == "integer_power" else (part, 1)
                    powers.append(self.modulus(f) ** (exponent * n))
                return multiply(*powers)
        return node

    def analytic(self, formula: typed.Typed, guarded: bool) -> Expr:
        """The analytic formula that it equals, with no side condition left for a guard."""
        used = nodes(formula.rewritten, *formula.conditions)
        if any(node.value == "conj" and node.symbols for node in used):
            raise Uncovered([0])
        for condition in formula.conditions:
            unsettled = guarded and typed.has_cuts(condition)
            if unsettled or not self._is_never_zero(condition):
                raise Uncovered([0])
        value = without_abs(formula.rewritten, self.modulus)
        # This rests on signs, which hold on the limit set wherever those for abs do.
        value = fold(value, self._by_factors) if has_abs(formula.rewritten) else value
        self.require_analytic(value)
        return value
