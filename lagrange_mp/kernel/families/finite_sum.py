"""A long finite family as one term (docs/proofs.md, 11.7 and 11.8)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb

from ..base.balls import BOUND_BITS, precision, rational, vector
from ..discretisation.bases import Basis
from ..discretisation.domains import DomainPair
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.cover import Uncovered
from ..formulas.evaluation import is_real
from ..formulas.exact import with_x_once
from ..formulas.expr import Interval, K, U, number
from ..formulas.rewriting import substitute
from ..guesses import guess
from ..operators.explicit import image_bounds, weight_bound
from ..operators.real_branches import RealBranch, direct_branch
from ..operators.sums import Rule
from ..operators.term import Term
from .discs import prove_disc
from .finite_members import across, spans
from .finite_quadrature import DISC, centred_rule


@dataclass(frozen=True)
class Run(Term):
    """The sum over k in `members` of weight(x, k) f(map(x, k))."""

    members: range
    is_family = True

    def stencil(self, nodes: Nodes) -> Stencil:
        *balls, error = run_rule(self, nodes.reach, nodes.tail_bits)
        indices, factors = map(nodes.arithmetic.from_balls, balls)
        stencil = self._evaluated(nodes, nodes.points, Rule(indices, factors, error), "k")
        return stencil._replace(slack=error, real_error=is_real(self.map) and is_real(self.weight))

    def bound(self, basis: Basis, domain_pair: DomainPair) -> arb:
        total = arb(0)
        for span in spans(self.members):
            part = replace(self, map=across(self.map, span), weight=across(self.weight, span))
            total += weight_bound(part, domain_pair, 1 if len(span) > 1 else None) * len(span)
        return total

    def image(self, interval: Interval) -> list[arb]:
        maps = (across(self.map, span) for span in spans(self.members))
        return [ball for map_ in maps for ball in image_bounds(map_, interval, 1)]

    def real_branches(self, far: int) -> list[RealBranch]:
        return [
            direct_branch(
                with_x_once(substitute(self.map, k)), substitute(self.weight, k), self.label
            )
            for k in ({K: number(k)} for k in self.members)
        ]


@lru_cache(maxsize=256)
def _disc_weight(run: Run, panel: range, reach: Fraction) -> arb | None:
    """Bounds the weight, if the hypotheses of the rule are proved on this panel."""
    index = {K: (U * (len(panel) - 1) + panel[0] + panel[-1]) / 2}
    centred = replace(run, map=substitute(run.map, index), weight=substitute(run.weight, index))
    with suppress(Uncovered), precision(BOUND_BITS):
        return prove_disc(centred, DISC, rational(reach)).weight_bound
    return None


def _first_rule(run: Run, rest: range, reach: Fraction, pairs: int) -> tuple[int, Rule]:
    """For how many of these members it stands, and the rule."""
    for length in guess().panel_lengths(run.map, run.weight, rest, 3 * pairs, float(reach))[:6:3]:
        panel = rest[:length]
        if len(panel) > 2 * pairs and (size := _disc_weight(run, panel, reach)) is not None:
            nodes, weights, error = centred_rule(len(panel), pairs)
            return len(panel), Rule(nodes + arb(panel[0] + panel[-1]) / 2, weights, error * size)
    alone = rest[: max(pairs // 2, (rest.start - run.members.start) // 4)]
    return len(alone), Rule(vector(map(arb, alone)), vector([arb(1)] * len(alone)), arb(0))


def run_rule(run: Run, reach: Fraction, bits: int) -> Rule:
    """Values of k and factors for the weight. The error is for |f| <= 1 on that ellipse."""
    rest, rules = run.members, []
    while rest:
        length, rule = _first_rule(run, rest, reach, 2 + bits // 8)
        rest = rest[length:]
        rules.append(rule)
    nodes, weights, errors = zip(*rules)
    return Rule(np.concatenate(nodes), np.concatenate(weights), sum(errors, arb(0)))
