"""Gauss's rule for a sum over consecutive whole numbers (docs/proofs.md, 11.8)."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly

from ..base.balls import Array, each, magnitude, precision, vector
from ..base.errors import NotProved
from ..operators.sums import Rule

# The major semi-axis of the ellipse of radius 4, in half-lengths of the range.
DISC = arb(2.125)


def all_roots(exact: fmpq_poly, guesses: list[float], bits: int) -> Array:
    """To about 2^-bits, from a guess for each in rising order. Each ball holds a change of sign."""
    polynomial, slope, ends = arb_poly(exact), arb_poly(exact.derivative()), []
    for root in map(arb, guesses):
        for _ in range((bits // 16).bit_length()):
            root = (root - polynomial(root) / slope(root)).mid()
        ends += [(root + side * arb(2) ** -bits).mid() for side in (-1, 1)]
    brackets = list(zip(ends[::2], ends[1::2]))
    changes = all(polynomial(low) * polynomial(high) < 0 for low, high in brackets)
    if not (changes and all(a < b for a, b in pairwise(ends)) and len(brackets) == exact.degree()):
        raise NotProved("the nodes of a rule for a long family were not found")
    return vector(low.union(high) for low, high in brackets)


@lru_cache(maxsize=256)
def centred_rule(length: int, pairs: int) -> Rule:
    """For `length` points with spacing 1 and centre 0, by fewer nodes, in `pairs` of ±z.

    Its error is for |F| <= 1 on the disc of radius DISC (length - 1)/2.
    """
    previous, current, norm = fmpq_poly([1]), fmpq_poly([0, 1]), fmpq(length)
    steps = [fmpq(j * j * (length**2 - j * j), 4 * (4 * j * j - 1)) for j in range(1, 2 * pairs)]
    for step in steps:
        previous, current, norm = current, current.left_shift(1) - previous * step, norm * step
    guesses = np.linalg.eigvalsh(np.diag(np.sqrt(list(map(float, steps))), -1))[pairs:] ** 2
    with precision(20 * pairs + 256):
        squares = all_roots(fmpq_poly(current.coeffs()[::2]), guesses.tolist(), 16 * pairs + 128)
        nodes = each(arb.sqrt, squares)
        slopes = each(arb_poly(current.derivative()), nodes)
        weights = arb(norm) / (each(arb_poly(previous), nodes) * slopes)
        error = magnitude(arb(16) / 3 * length / 256**pairs)
        return Rule(vector([*nodes, *-nodes]), vector([*weights, *weights]), error)
