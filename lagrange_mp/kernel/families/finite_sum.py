"""A long finite family as one term, with Gauss's rule on panels of consecutive members
(docs/proofs.md, 11.7 and 11.8)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..base.balls import BOUND_BITS, Array, each, magnitude, precision, rational, vector
from ..base.errors import NotProved
from ..discretisation.bases import Basis
from ..discretisation.domains import DomainPair, ProvedRadii
from ..formulas.cover import Uncovered
from ..formulas.exact import with_x_once
from ..formulas.expr import Interval, K, U, number
from ..formulas.rewriting import substitute
from ..guesses import guess
from ..operators.explicit import image_bounds, weight_bound
from ..operators.real_branches import RealBranch, direct_branch
from ..operators.sums import Rule
from .discs import prove_disc
from .finite_members import across, spans
from .index_sum import IndexSum, joined

# The major semi-axis of the ellipse of radius 4, in half-lengths of the range.
DISC = arb(2.125)


def all_roots(exact: fmpq_poly, guesses: Array, bits: int) -> Array:
    """Enclose all roots within 2^-bits of the rising guesses. Each ball holds a change of sign."""
    polynomial = arb_poly(exact)
    ends = [(root + side * arb(2) ** -bits).mid() for root in guesses for side in (-1, 1)]
    brackets = list(zip(ends[::2], ends[1::2]))
    changes = all(polynomial(low) * polynomial(high) < 0 for low, high in brackets)
    if not (changes and all(a < b for a, b in pairwise(ends)) and len(brackets) == exact.degree()):
        raise NotProved("the nodes of a rule for a long family were not found")
    return vector(low.union(high) for low, high in brackets)


@lru_cache(maxsize=256)
def centred_rule(length: int, pairs: int) -> Rule:
    """Gauss's rule for `length` points with spacing 1 and centre 0. Its nodes are `pairs` of ±z.

    Its error is for |F| <= 1 on the disc of radius DISC (length - 1)/2.
    """
    previous, current, norm = fmpq_poly([1]), fmpq_poly([0, 1]), fmpq(length)
    steps = [fmpq(j * j * (length**2 - j * j), 4 * (4 * j * j - 1)) for j in range(1, 2 * pairs)]
    for step in steps:
        previous, current, norm = current, current.left_shift(1) - previous * step, norm * step
    even, bits = fmpq_poly(current.coeffs()[::2]), 16 * pairs + 128
    with precision(20 * pairs + 256):
        squares = all_roots(even, guess().squared_nodes(even, steps, bits), bits)
        nodes = each(arb.sqrt, squares)
        slopes = each(arb_poly(current.derivative()), nodes)
        weights = arb(norm) / (each(arb_poly(previous), nodes) * slopes)
        error = magnitude(arb(16) / 3 * length / 256**pairs)
        return Rule(vector([*nodes, *-nodes]), vector([*weights, *weights]), error)


@dataclass(frozen=True)
class FiniteSum(IndexSum):
    """The sum over k in `members` of weight(x, k) f(map(x, k))."""

    members: range
    variable = "k"

    def finite_rule(self, reach: Fraction, bits: int) -> Rule:
        rest, rules = self.members, []
        while rest:
            length, rule = _first_rule(self, rest, reach, 2 + bits // 8)
            rest = rest[length:]
            rules.append(rule)
        return joined(rules)

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        total = arb(0)
        for span in spans(self.members):
            part = replace(self, map=across(self.map, span), weight=across(self.weight, span))
            start = 1 if len(span) > 1 else None
            total += weight_bound(part, domain_pair, start, known) * len(span)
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
def _disc_weight(term: FiniteSum, panel: range, reach: Fraction) -> arb | None:
    """Bounds the weight, if the hypotheses of the rule are proved on this panel."""
    index = {K: (U * (len(panel) - 1) + panel[0] + panel[-1]) / 2}
    centred = replace(term, map=substitute(term.map, index), weight=substitute(term.weight, index))
    with suppress(Uncovered), precision(BOUND_BITS):
        return prove_disc(centred, DISC, rational(reach)).weight_bound
    return None


def _first_rule(term: FiniteSum, rest: range, reach: Fraction, pairs: int) -> tuple[int, Rule]:
    """A rule for the first few of these members, and how many it stands for."""
    for length in guess().panel_lengths(term.map, term.weight, rest, 3 * pairs, float(reach)):
        panel = rest[:length]
        if len(panel) > 2 * pairs and (size := _disc_weight(term, panel, reach)) is not None:
            nodes, weights, error = centred_rule(len(panel), pairs)
            return len(panel), Rule(nodes + arb(panel[0] + panel[-1]) / 2, weights, error * size)
    alone = rest[: max(pairs // 2, (rest.start - term.members.start) // 4)]
    return len(alone), Rule(vector(map(arb, alone)), vector([arb(1)] * len(alone)), arb(0))
