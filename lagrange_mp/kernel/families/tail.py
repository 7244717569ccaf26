"""The tail of an infinite family as one term (docs/proofs.md, 2.1, 3 and 11)."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from flint import arb, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    largest,
    log2,
    magnitude,
    precision,
    rational,
    vector,
)
from ..base.errors import NotProved
from ..base.progress import report
from ..discretisation.bases import CHEBYSHEV, Basis
from ..discretisation.charts import Chart
from ..discretisation.domains import DomainPair, ProvedRadii
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import evaluate, is_real
from ..formulas.expr import ONE, ZERO, Expr, Interval, U, X, call, number
from ..formulas.functions import flat_parts
from ..formulas.rewriting import substitute
from ..guesses import guess
from ..operators.explicit import image_bounds, weight_bound
from ..operators.real_branches import RealBranch, direct_branch
from ..operators.sums import Rule
from .continued import continued_bound
from .discs import FLAT_BOUND, TailDisc, find_disc
from .factors import Factors
from .index_sum import IndexSum, joined
from .quadrature import gauss_rule
from .translates import Translates, translates


@dataclass(frozen=True)
class Tail(IndexSum):
    """The sum over k >= start of e^(rate k) k^-decay log(k)^logs weight(x, u) f(map(x, u)).

    Here u = 1/k, and `start` is at least 2. A sum of powers that diverges stands for its analytic
    continuation in `decay`.
    """

    decay: Expr
    logs: int
    start: int
    rate: Expr = ZERO
    # The user's x. Only guesses read it.
    coordinate: Expr = X
    variable = "u"

    @property
    def factors(self) -> Factors:
        return Factors(self.decay, self.logs, self.rate)

    @property
    def has_real_factors(self) -> bool:
        return is_real(self.decay) and is_real(self.rate)

    @property
    def is_continued(self) -> bool:
        return self.factors.divergent_moments > 0

    def in_charts(self, source: Chart, target: Chart) -> Self:
        return replace(super().in_charts(source, target), coordinate=source.pulled(self.coordinate))

    def finite_rule(self, reach: Fraction, bits: int) -> Rule:
        if (end := guess().truncation(self, bits)) is not None:
            return truncated_rule(self, reach, end)
        return tail_rule(self, find_disc(self, reach), bits)

    def as_translates(self, reach: Fraction, bits: int, columns: int) -> Translates | None:
        """All but a few members, if they are translates and a rule would be slower. Never for a
        matrix, which takes only the points and weights of a stencil."""
        longest = guess().longest_head(bits, columns) if columns else 0
        if not longest or self.is_continued or self.factors.is_geometric:
            return None
        rest = translates(self, self.factors, self.start + 1, self.coordinate, reach)
        return rest if rest and rest.start - self.start < longest else None

    def stencil(self, nodes: Nodes) -> Stencil:
        if rest := self.as_translates(nodes.reach, nodes.tail_bits, nodes.columns):
            head = self._evaluated(nodes, nodes.points, _head(self, rest.start))
            return head._replace(rests=(rest.at(nodes),))
        return super().stencil(nodes)

    def mass(self) -> arb:
        return self.factors.mass(self.start)

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        if self.is_continued:
            return continued_bound(self, self.factors, self.start, domain_pair, known)
        return weight_bound(self, domain_pair, self.start, known) * self.mass()

    def rule(self, weight: Expr, interval: Interval, piece: Interval, reach: Fraction) -> Rule:
        charted = replace(self, weight=weight).in_charts(Chart(interval), Chart(piece))
        return charted.finite_rule(reach, ctx.prec)

    def real_branches(self, far: int) -> list[RealBranch]:
        if self.is_continued:
            raise NotProved(f"{self.label}: the sum of its weights diverges")
        rest, members = replace(self, start=max(far, self.start)), []
        for k in map(number, range(self.start, rest.start)):
            map_, weight = (substitute(part, {U: 1 / k}) for part in (self.map, self.weight))
            weight *= k**-self.decay * call("log", k) ** self.logs
            weight *= call("exp", self.rate * k) if self.factors.is_geometric else ONE
            members.append(direct_branch(map_, weight, self.label))
        return [*members, direct_branch(self.map, self.weight, self.label, rest)]

    def image(self, interval: Interval) -> list[arb]:
        return image_bounds(self.map, interval, self.start)


def _flat_error(tail: Tail, rule: Rule, start: int) -> arb:
    """Bounds, by Schwarz's lemma, what the flat parts add to the members from `start` on, and to
    the rule that stands for them."""
    if not (parts := flat_parts(tail.map, tail.weight)):
        return arb(0)
    points = np.append(rule.nodes, vector([arb(0.5, 0.5) / start]))
    share = largest(np.concatenate(evaluate(parts, {"u": points}))) / FLAT_BOUND
    mass = sum(map(abs, rule.weights), tail.factors.mass(start))
    return magnitude(2 * share * mass) if share < 1 else arb.pos_inf()


def _head(tail: Tail, end: int) -> Rule:
    """The members before `end`, one by one."""
    if end < tail.start:
        raise NotProved(f"{tail.label}: a rule starts before the tail")
    head = range(tail.start, end)
    return Rule(vector(1 / arb(k) for k in head), tail.factors.values(head), arb(0))


def truncated_rule(tail: Tail, reach: Fraction, end: int) -> Rule:
    """The members before `end`. The error is for |f| <= 1 on that ellipse."""
    bounds = []

    def left_out(t: Array, s: Array) -> list[bool]:
        images, weights = evaluate([tail.map, tail.weight], {"x": 2 * t - 1, "u": s / end})
        inside = CHEBYSHEV.inside(images, rational(reach))
        passed = [a and b for a, b in zip(inside, finite(weights))]
        bounds.append(largest(weights[passed]))
        return passed

    with precision(BOUND_BITS):
        try:
            cover(left_out, [2, 1], budget=4000)
        except Uncovered:
            raise NotProved(f"{tail.label}: the branches do not converge into the domain") from None
        error = tail.factors.mass(end) * largest(bounds)
    return _head(tail, end)._replace(error=error)


def tail_rule(tail: Tail, disc: TailDisc, bits: int) -> Rule:
    """Some members, then Gauss's rule. The error is for |f| <= 1 on the disc's ellipse."""
    report(f"{tail.label}: finding a rule for the tail")
    for start in guess().gauss_starts(tail, float(disc.radius), bits):
        rule = gauss_rule(tail.factors, start, disc.radius, bits)
        rule = rule._replace(error=rule.error + _flat_error(tail, rule, start))
        scale = tail.factors.envelope(start if tail.is_continued else tail.start)
        if log2(rule.error) < max(log2(scale), 0) - bits + 16:
            return joined([_head(tail, start), rule._replace(error=rule.error * disc.weight_bound)])
    raise NotProved(f"{tail.label}: the tail needs too many terms to be enclosed")
