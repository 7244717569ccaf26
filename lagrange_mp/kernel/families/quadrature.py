"""Finite rules for the sum over k >= start of some factors times F(1/k), with a proved error.

The nodes and weights are those of Gauss, found approximately. The error bound takes them as they
come: it compares the rule with the true sum on each power of u.
"""

from flint import acb, arb

from ..base.balls import Array, each, log2, magnitude, precision
from ..guesses import guess
from ..operators.sums import Rule
from .factors import Factors


def rule_error(
    nodes: Array, weights: Array, moments: Array, mass: arb, start: int, disc: arb
) -> arb:
    """The rule's error for F holomorphic with |F| <= 1 on the closed disc, by Cauchy's estimate on
    each Taylor term.

    Later moments are at most `mass` start^-m.
    """
    ratios = [abs(node) / disc for node in nodes]
    first = 1 / (start * disc)
    if not all(ratio < 1 for ratio in (first, *ratios)):
        return arb.pos_inf()
    error, terms = arb(0), weights
    for power, moment in enumerate(moments):
        error += abs(moment - terms.sum()) / disc**power
        terms = terms * nodes
    count = len(moments)
    for size, ratio in zip((mass, *weights), (first, *ratios), strict=True):
        error += abs(size) * magnitude(ratio) ** count / (1 - ratio)
    return magnitude(error)


def gauss_rule(factors: Factors, start: int, disc: arb, bits: int) -> Rule:
    """A rule that aims at a relative error of 2^-bits."""
    count = 6 + factors.divergent_moments + int(bits / log2(start * disc))
    with precision(bits + 96 + 2 * count):
        moments = factors.moments(start, count, disc, bits + 64)
        # The moments of a continued sum are those of no positive measure, so nodes may be complex.
        moments = each(acb, moments) if factors.divergent_moments else moments
        nodes, weights = guess().approximate_gauss(moments, disc, bits)
        mass = factors.envelope(start)
        return Rule(nodes, weights, rule_error(nodes, weights, moments, mass, start, disc))
