"""Branches as the user wrote them, and the terms that they give under a choice of weight.

A weight is a formula in x, k and dmap, and may hold `abs`. The terms hold analytic formulas.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from flint import arb

from .. import limits
from ..balls import Array, Ball, brief
from ..errors import NotProved, located
from ..formulas import asymptotics, exact
from ..formulas.asymptotics import K
from ..formulas.cover import Uncovered, along, cover, finite, singular_point
from ..formulas.definedness import substitute_defined
from ..formulas.evaluation import constant, evaluate, is_real
from ..formulas.expr import ZERO, Expr, X, call, number, substitute, symbol
from ..formulas.functions import derivative
from ..formulas.signs import (
    analytic_on,
    has_abs,
    require_real,
    sign_on,
    strict_sign,
    strict_sign_on,
    without_abs,
)
from .operators import ExplicitBranch, InverseBranch, Tail, Term

DMAP = symbol("dmap")
SLOPE = call("abs", DMAP)
EXPANSION_RATE = -call("log", SLOPE)
Interval = tuple[Expr, Expr]


@dataclass(frozen=True)
class SingleRule:
    label: str
    interval: Interval
    map: Expr
    weight: Expr
    # The Lyapunov exponent is the mean of this.
    growth: Expr = EXPANSION_RATE

    @cached_property
    def analytic_map(self) -> Expr:
        with located(f"{self.label}: map"):
            return exact.with_x_once(analytic_on(self.map, *self.interval))

    def terms(self, weight: Expr) -> list[Term]:
        slope = {DMAP: derivative(self.analytic_map)}
        with located(f"{self.label}: weight"):
            # The growth rate of a constant branch is undefined, but a zero weight may excuse it.
            fill = substitute_defined if weight is self.weight else substitute
            weight = analytic_on(fill(weight, slope), *self.interval)
        return [ExplicitBranch(self.analytic_map, weight, self.label)]

    def keeps_interval(self) -> bool:
        start, end = self.interval
        try:
            map_ = self.analytic_map
            if not is_real(map_) or singular_point([map_], start, end) is not None:
                return False
            try:
                strict_sign_on(derivative(map_), start, end)
            except Uncovered:
                return all(
                    m is ZERO or sign_on(m, start, end) == 1 for m in (map_ - start, end - map_)
                )
            images = [substitute(map_, {X: point}) for point in self.interval]
            return all({exact.sign(y - start), exact.sign(end - y)} <= {0, 1} for y in images)
        except NotProved:
            return False


@dataclass(frozen=True)
class InverseRule:
    """One lap of a forward map. `forward` takes it onto the interval."""

    label: str
    forward: Expr
    piece: Interval
    direction: int
    weight: Expr = SLOPE
    growth: Expr = EXPANSION_RATE

    def terms(self, weight: Expr) -> list[Term]:
        weight = substitute(weight, {SLOPE: self.direction / derivative(self.forward)})
        return [InverseBranch(self.forward, weight, self.piece, self.direction, self.label)]


@dataclass(frozen=True)
class EndlessRule:
    """The branches k = first, first + 1, ..."""

    label: str
    interval: Interval
    map: Expr
    weight: Expr
    name: str
    first: int
    growth: Expr = EXPANSION_RATE

    def member(self, k: int) -> SingleRule:
        label = f"{self.label} ({self.name} = {k})"
        with located(label):
            map_, weight = (
                substitute_defined(part, {K: number(k)}) for part in (self.map, self.weight)
            )
        return SingleRule(label, self.interval, map_, weight)

    def some_members(self) -> list[SingleRule]:
        return [self.member(self.first + step) for step in (0, 1, 2, 3, 10, 10**12)]

    def far_values(self, expr: Expr, start: int) -> Callable[[Array, Array], Array]:
        """A formula in x and u = 1/k, with the unit square for the interval and k >= start."""
        return lambda t, v: evaluate([expr], {"x": along(*self.interval, t), "u": v / start})[0]

    def far_sign(self, expr: Expr, start: int) -> int:
        """The sign on the interval for all real k >= start; `Uncovered` if none is proved."""
        require_real(expr)
        regular = asymptotics.leading_term(expr).regular
        return strict_sign(self.far_values(regular, start), dimensions=2)

    def far_analytic(self, expr: Expr, start: int) -> Expr:
        return without_abs(expr, lambda inner: inner * self.far_sign(inner, start))

    def starts(self) -> list[int]:
        """Where the tail may begin, earliest first."""
        starts = sorted({max(self.first, start) for start in (4, 32, 256, 2048)})
        return [start for start in starts if start - self.first <= limits.BRANCHES + 4]

    def keeps_interval(self) -> bool:
        for start in self.starts():
            try:
                map_ = self.far_analytic(self.map, start)
                margins = (map_ - self.interval[0], self.interval[1] - map_)
                if all(self.far_sign(margin, start) == 1 for margin in margins):
                    return all(self.member(k).keeps_interval() for k in range(self.first, start))
            except (Uncovered, NotProved):
                continue
        return False

    def _tails(self, weight: Expr, start: int) -> list[Tail]:
        map_ = self.far_analytic(self.map, start)
        weight = self.far_analytic(substitute(weight, {DMAP: derivative(map_)}), start)
        regular_map = asymptotics.in_reciprocal(map_)
        tails = []
        label = f"{self.label} ({self.name} >= {start})"
        for term in asymptotics.expansion(weight):
            if term.regular is ZERO:
                continue
            real_part = (term.exponent + call("conj", term.exponent)) / 2
            if not constant(term.exponent).real < -1 and exact.sign(real_part + 1) != -1:
                raise NotProved(
                    "the sum of the weights diverges, or is not proved to converge absolutely: "
                    f"they behave like {self.name}^({brief(constant(term.exponent))}), and the "
                    "exponent's real part must be less than -1"
                )
            tails.append(Tail(regular_map, term.regular, -term.exponent, term.logs, start, label))
        for expr in (regular_map, *(tail.weight for tail in tails)):
            values = self.far_values(expr, start)
            cover(lambda t, v, values=values: finite(values(t, v)), [1, 1], budget=4000)
        return tails or [Tail(regular_map, ZERO, number(2), 0, start, label)]

    def terms(self, weight: Expr) -> list[Term]:
        place: Ball = arb(0)
        for start in self.starts():
            try:
                with located(self.label):
                    tails = self._tails(weight, start)
            except Uncovered as failure:
                place = along(*self.interval, failure.point[0])
                continue
            head = [
                term
                for k in range(self.first, start)
                for term in self.member(k).terms(substitute(weight, {K: number(k)}))
            ]
            return [*head, *tails]
        raise NotProved(
            f"{self.label}: the family is outside the class whose tail can be enclosed: near "
            f"x = {brief(place)}, its map or weight is not analytic in x and 1/{self.name} for "
            f"{self.name} >= {self.starts()[-1]}. If it is from some later N on, write the index "
            f'as "{self.name} = {self.first}..N-1, N..inf"'
        )


Rule = SingleRule | InverseRule | EndlessRule


def depends_on_signs(rule: Rule, weight: Expr) -> bool:
    """Whether the terms take the sign, on the rule's interval, of a formula in x."""
    if isinstance(rule, InverseRule):
        return False
    return has_abs(rule.map) or has_abs(substitute(weight, {DMAP: derivative(rule.map)}))
