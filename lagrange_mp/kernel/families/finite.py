"""A long finite family of branches, with its hypotheses proved at once (docs/proofs.md, 11.6)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb

from ..base.balls import vector
from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.evaluation import evaluate
from ..formulas.expr import ZERO, Expr, Interval, K, X, number
from ..formulas.functions import derivative
from ..formulas.rewriting import substitute
from ..formulas.signs import require_real
from ..formulas.typed import Typed
from ..guesses import guess
from ..operators.term import Term
from ..systems.branches import DMAP, Image, TypedBranch
from ..systems.predicates import Predicate
from .family import Family
from .finite_members import FiniteMembers
from .finite_sum import FiniteSum


def _is_never_negative(expr: Expr, members: range) -> bool:
    """Whether a formula in k, which is defined at these members, is proved >= 0 at each."""
    return exact.is_zero(expr) or all(
        (isinstance(value, arb) and value > 0)
        or exact.at_most(ZERO, substitute(expr, {K: number(k)}))
        for k, value in zip(members, evaluate([expr], {"k": vector(map(arb, members))})[0])
    )


@dataclass(frozen=True)
class FiniteFamily(Family):
    """The branches k = first, ..., last. Where this refuses, its members may still pass alone."""

    last: int

    @property
    def members(self) -> range:
        return range(self.first, self.last + 1)

    def _analytic(self, formula: Typed) -> Expr:
        try:
            return FiniteMembers(self.interval, self.members).analytic(formula, self.guarded)
        except Uncovered:
            raise NotProved(f"{self.label} is not proved analytic in x and {self.name}") from None

    @cached_property
    def analytic_map(self) -> Expr:
        return self._analytic(self.map)

    @cached_property
    def _slope(self) -> Expr:
        """The derivative in x, factored, since the terms of a sum may nearly cancel for large k."""
        slope = derivative(self.analytic_map)
        return exact.factored(slope) if slope.op == "sum" else slope

    def terms(self, weight: Typed) -> list[Term]:
        label = f"{self.label} ({self.name} = {self.first}..{self.last})"
        factor = self._analytic(weight.at({DMAP: self._slope}))
        return [FiniteSum(self.analytic_map, factor, self.members, label=label)]

    def require_analytic(self, weight: Typed) -> None:
        self.terms(weight)

    def _ends(self, interval: Interval) -> Interval:
        """The lower and the upper end of each image of part of its interval."""
        ends = [substitute(self.analytic_map, {X: end}) for end in interval]
        require_real(self.analytic_map)
        low, high = ends[:: FiniteMembers(interval, self.members).sign(self._slope)]
        return low, high

    def keeps_interval(self) -> bool:
        start, end = self.target_ends or self.interval
        with suppress(Uncovered, NotProved):
            low, high = self._ends(self.interval)
            return all(_is_never_negative(m, self.members) for m in (low - start, end - high))
        return all(self.member(k).keeps_interval() for k in self.members)

    def images(self, interval: Interval, attempt: int) -> list[Image]:
        low, high = self._ends(interval)
        for step, (first, last) in ((1, (self.first, self.last)), (-1, (self.last, self.first))):
            gap = substitute(low, {K: K + step}) - high
            if _is_never_negative(gap, range(first, last, step)):
                ends = substitute(low, {K: number(first)}), substitute(high, {K: number(last)})
                return [Image(self.label, *ends, solid=exact.is_zero(gap))]
        raise NotProved(f"the images of {self.label} are not proved to follow one another")

    def pullback(self, predicate: Predicate) -> Predicate | bool:
        if (answer := super().pullback(predicate)) is None:
            raise NotProved(f"the images of {self.label} lie on both sides of an indicator's end")
        return answer

    def divided(self) -> list[TypedBranch]:
        summed = guess().summed_members(self)
        if not (summed and self.first <= summed[0] <= summed[-1] <= self.last):
            return []
        inner = replace(self, first=summed[0], last=summed[-1])
        return [inner, *(self.member(k) for k in self.members if k not in inner.members)]
