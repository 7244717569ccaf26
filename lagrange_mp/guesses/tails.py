"""Choices for the tail of an infinite family: which rule, and from which member on."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np
from flint import acb, arb

from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, Array, log2, precision, vector, widened
from ..kernel.base.errors import NotProved
from ..kernel.discretisation.bases import CHEBYSHEV
from ..kernel.discretisation.domains import Region
from ..kernel.families.factors import MOST_MEMBERS, Factors
from ..kernel.families.quadrature import gauss_rule
from ..kernel.families.tail import Tail
from ..kernel.formulas.cover import finite
from ..kernel.formulas.evaluation import approximate, constant, evaluate
from ..kernel.formulas.expr import Expr, U, call, number
from ..kernel.formulas.functions import flat_parts
from ..kernel.operators.sums import TailSum
from ..kernel.operators.term import Term


def flat_members(tail: Tail) -> float:
    """For each bit, how many members it takes until the flat parts are negligible."""
    scales = (part.args[0] / U for part in flat_parts(tail.map, tail.weight))
    return math.log(2) * max((approximate(scale).real for scale in scales), default=0)


def first_member(tail: Term) -> tuple[Expr, Array]:
    """Its weight, with its factor but for the logarithms, and its value of u."""
    assert isinstance(tail, Tail)
    exponent = tail.rate * tail.start - tail.decay * call("log", number(tail.start))
    return tail.weight * call("exp", exponent), vector([1 / arb(tail.start)])


def cutoff(factors: Factors, start: int, bits: int) -> int:
    """Where geometric factors have only 2^-bits of their mass left."""
    with precision(BOUND_BITS):
        goal, end = log2(factors.mass(start)) - bits, start + 1
        fall = max(-float(constant(factors.rate).real) / math.log(2), 1e-9)
        while math.isfinite(goal) and end - start <= MOST_MEMBERS:
            if (excess := log2(factors.mass(end)) - goal) <= 0:
                return end
            end += 1 + int(min(excess / fall, end))
    raise NotProved("the weights fall so slowly that the tail needs too many terms")


def truncation(tail: Tail, bits: int) -> int | None:
    """The first member to leave out, unless Gauss's rule is cheaper."""
    if not tail.factors.is_geometric:
        return None
    end = cutoff(tail.factors, tail.start, bits)
    return end if end <= tail.start + 24 + bits / 12 + flat_members(tail) * (bits + 64) else None


def gauss_starts(tail: Tail, radius: float, bits: int) -> list[int]:
    """Members from which to try Gauss's rule, for a disc in u of this radius."""
    # Gauss's own nodes would settle on the first terms, so summing those exactly costs nothing.
    start = max(tail.start, int(6 / radius) + 1, bits // 56, int(abs(approximate(tail.decay).imag)))
    start = max(start, int(flat_members(tail) * (bits + 64)))
    return [k for k in (start << j for j in range(4)) if k - tail.start <= 2 * limits.BRANCHES]


def continuation_starts(region: Region, inner: arb, least: int) -> Iterator[int]:
    """Members from which a continued sum may be expanded in u, by a look at a few points."""
    points = region.points(1, vector(arb(j) / 16 for j in range(17)))

    def contracts(end: int) -> bool:
        disc = vector([widened(acb(0), arb(3) / end)])
        images, weights = evaluate(region.exprs, {"x": points, "u": disc})
        return all(CHEBYSHEV.inside(images, inner)) and all(finite(weights))

    return islice(filter(contracts, (least << power for power in range(40))), 3)


@lru_cache(maxsize=64)
def _cached_rule(factors: Factors, start: int, flat: float, bits: int) -> tuple[Array, Array]:
    later = max(5 * start, bits // 56, int(flat * (bits + 20)))
    with precision(bits):
        end = cutoff(factors, start, bits) if factors.is_geometric else math.inf
        head = range(start, int(end) if end < later + bits // 12 else later)
        if len(head) > MOST_MEMBERS:
            raise NotProved("a tail needs too many terms to be enclosed")
        parts = [(vector(1 / arb(k) for k in head), factors.values(head))]
        if head.stop < end:
            parts.append(gauss_rule(factors, later, arb(6) / later, bits)[:2])
        nodes, weights = map(np.concatenate, zip(*parts))
        return nodes, weights


def approximate_rule(tail: TailSum, bits: int) -> tuple[Array, Array]:
    """Values of u and factors, for functions of u that are tame up to about 1/start."""
    assert isinstance(tail, Tail)
    return _cached_rule(tail.factors, tail.start, flat_members(tail), bits)
