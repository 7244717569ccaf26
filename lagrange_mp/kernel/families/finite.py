"""A long finite family of branches, with its hypotheses proved at once (docs/proofs.md, 11.6)."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import arb

from ..base.balls import Array, vector
from ..base.errors import InputError, NotProved
from ..formulas import exact, typed
from ..formulas.cover import Uncovered, along, cover, finite
from ..formulas.evaluation import evaluate, is_real
from ..formulas.expr import ZERO, Expr, Interval, K, X, fold, multiply, nodes, number
from ..formulas.functions import derivative
from ..formulas.rewriting import rebuilt, substitute
from ..formulas.signs import has_abs, require_real, strict_sign, without_abs
from ..formulas.typed import Typed
from ..operators.term import Term
from ..systems.branches import DMAP, Image, TypedBranch
from ..systems.cuts import Cut
from .finite_quadrature import spans
from .finite_sum import Run, across
from .infinite import Indexed

# So many members at each end may be unlike the rest.
_MARGIN = 8


def _values(expr: Expr, interval: Interval, span: range, share: Array, far: Array) -> Array:
    variables = {"x": along(*interval, share), "k": far * (len(span) - 1) + span.start}
    return evaluate([expr], variables)[0]


@lru_cache(maxsize=256)
def _require_analytic(expr: Expr, interval: Interval, members: range) -> None:
    for span in spans(members):
        cover(lambda *box: finite(_values(expr, interval, span, *box)), [1, 1], budget=2000)  # noqa: B023


@lru_cache(maxsize=256)
def _sign(expr: Expr, interval: Interval, members: range) -> int:
    """One that all members have on all of the interval."""
    require_real(expr)
    first, *others = {
        strict_sign(lambda *box: _values(expr, interval, span, *box), 2)  # noqa: B023
        for span in spans(members)
    }
    if others:
        raise Uncovered([0])
    return first


@lru_cache(maxsize=256)
def _is_never_zero(condition: Expr, interval: Interval, members: range) -> bool:
    return all(typed.is_never_zero(across(condition, span), interval) for span in spans(members))


def _is_never_negative(expr: Expr, members: range) -> bool:
    """Of a formula in k that is defined at these."""
    return exact.is_zero(expr) or all(
        (isinstance(value, arb) and value > 0)
        or exact.at_most(ZERO, substitute(expr, {K: number(k)}))
        for k, value in zip(members, evaluate([expr], {"k": vector(map(arb, members))})[0])
    )


@dataclass(frozen=True)
class FiniteFamily(Indexed):
    """The branches k = first, ..., last. Where this refuses, its members may still pass alone."""

    last: int

    @property
    def members(self) -> range:
        return range(self.first, self.last + 1)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except Uncovered:
            raise NotProved(f"{self.label} is not proved analytic in x and {self.name}") from None

    def _by_factors(self, node: Expr, args: list[Expr]) -> Expr:
        """(f^n g)^c as f^(nc) g^c for positive f and g, whose balls keep clear of the cut."""
        node = rebuilt(node, args)
        if node.op != "power" or not node.args[0].symbols:
            return node
        (base, exponent), powers = node.args, []
        with suppress(Uncovered, NotProved):
            if _sign(base, self.interval, self.members) == 1:
                for part in base.args if base.op == "product" else [base]:
                    f, n = (part.args[0], part.value) if part.op == "integer_power" else (part, 1)
                    powers.append((f * _sign(f, self.interval, self.members)) ** (exponent * n))
                return multiply(*powers)
        return node

    def _analytic(self, formula: Typed) -> Expr:
        with self._refusing():
            used = nodes(formula.rewritten, *formula.conditions)
            if any(node.value == "conj" and node.symbols for node in used):
                raise Uncovered([0])
            for condition in formula.conditions:
                unsettled = self.guarded and typed.has_cuts(condition)
                if unsettled or not _is_never_zero(condition, self.interval, self.members):
                    raise Uncovered([0])
            value = without_abs(
                formula.rewritten, lambda inner: inner * _sign(inner, self.interval, self.members)
            )
            # This rests on signs, which hold on the limit set wherever those for abs do.
            value = fold(value, self._by_factors) if has_abs(formula.rewritten) else value
            _require_analytic(value, self.interval, self.members)
        return value

    @cached_property
    def analytic_map(self) -> Expr:
        return self._analytic(self.map)

    @cached_property
    def _slope(self) -> Expr:
        """In factors, since the terms of a sum may nearly cancel for large k."""
        slope = derivative(self.analytic_map)
        return exact.factored(slope) if slope.op == "sum" else slope

    def terms(self, weight: Typed) -> list[Term]:
        label = f"{self.label} ({self.name} = {self.first}..{self.last})"
        factor = self._analytic(weight.at({DMAP: self._slope}))
        return [Run(self.analytic_map, factor, self.members, label=label)]

    def require_analytic(self, weight: Typed) -> None:
        self.terms(weight)

    def some_maps(self) -> list[Expr]:
        return [self.member(span[0]).analytic_map for span in spans(self.members)]

    def _ends(self, interval: Interval) -> Interval:
        """The lower and the upper end of each image of part of its interval."""
        ends = [substitute(self.analytic_map, {X: end}) for end in interval]
        require_real(self.analytic_map)
        low, high = ends[:: _sign(self._slope, interval, self.members)]
        return low, high

    def keeps_interval(self) -> bool:
        start, end = self.goal or self.interval
        with suppress(Uncovered, NotProved):
            low, high = self._ends(self.interval)
            return all(_is_never_negative(m, self.members) for m in (low - start, end - high))
        return all(self.member(k).keeps_interval() for k in self.members)

    def images(self, interval: Interval, attempt: int) -> list[Image]:
        low, high = self._ends(interval)
        for way, (first, last) in ((1, (self.first, self.last)), (-1, (self.last, self.first))):
            gap = substitute(low, {K: K + way}) - high
            if _is_never_negative(gap, range(first, last, way)):
                ends = substitute(low, {K: number(first)}), substitute(high, {K: number(last)})
                return [Image(self.label, *ends, solid=exact.is_zero(gap))]
        raise NotProved(f"the images of {self.label} are not proved to follow one another")

    def side(self, cut: Cut) -> Cut | bool:
        if (answer := super().side(cut)) is None:
            raise NotProved(f"the images of {self.label} lie on both sides of an indicator's end")
        return answer

    def _is_fit(self) -> bool:
        with suppress(NotProved, InputError):
            (whole,), (own,) = (
                self.terms(self.weight),
                self.member(self.first).terms(self.weight.at({K: number(self.first)})),
            )
            # (-1)^k is real at whole k only.
            pairs = (whole.map, own.map), (whole.weight, own.weight)
            return all(is_real(formula) or not is_real(member) for formula, member in pairs)
        return False

    def divided(self) -> list[TypedBranch]:
        """The same members, with all but a few in one run; or none, if no run is proved."""
        for margin in (0, _MARGIN):
            inner = replace(self, first=self.first + margin, last=self.last - margin)
            if inner._is_fit():
                return [inner, *(self.member(k) for k in self.members if k not in inner.members)]
        return []
