"""Choices for the tail of an infinite family."""

import math
from functools import lru_cache

import numpy as np
from flint import arb

from ..kernel.base.balls import Array, precision, vector
from ..kernel.base.errors import NotProved
from ..kernel.families.factors import MOST_MEMBERS, Factors
from ..kernel.families.quadrature import gauss_rule
from ..kernel.families.tail import Tail
from ..kernel.operators.sums import TailSum


@lru_cache(maxsize=64)
def _cached_rule(factors: Factors, start: int, fading: float, bits: int) -> tuple[Array, Array]:
    later = max(5 * start, bits // 56, int(fading * (bits + 20)))
    with precision(bits):
        end = factors.cutoff(start, bits) if factors.is_geometric else math.inf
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
    return _cached_rule(tail.factors, tail.start, tail.fading_members, bits)
