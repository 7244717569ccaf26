"""Bounds for the continuation of a sum whose factors are powers of k (docs/proofs.md, 11.5).

They hold for all values of a wide ball, on which FLINT's own zeta function is not finite.
"""

import math

from flint import acb, arb

from ..base.balls import magnitude
from ..formulas.evaluation import constant
from .factors import Factors


def hurwitz_bound(exponent: acb, logs: int, start: int) -> arb:
    """Of that derivative of zeta(exponent, start), by Euler and Maclaurin, and by Cauchy."""
    distance, base = (exponent - 1).abs_lower(), arb(start)
    if not distance > 0:
        return arb.pos_inf()
    room = (distance / 2).min(1 / base.log()).lower() if logs else arb(0)
    least, size = exponent.real.lower() - room, magnitude(exponent) + room
    total, order = 1 / (distance - room) + 1 / (2 * base), 0
    while order == 0 or not least + order > 2:
        order += 2
        total += 4 * size.rising(order - 1) / (2 * arb.pi() * base) ** order
    total += 4 * size.rising(order) / (2 * arb.pi() * base) ** order / (least + order - 1)
    return magnitude(total * base ** (1 - least) * math.factorial(logs) / room**logs)


def head_mass(factors: Factors, start: int, end: int) -> arb:
    """Bounds the sum of the factors' moduli for start <= k < end."""
    exponent, total = -constant(factors.decay).real.lower(), arb(0)
    while start < end:
        last = min(start + start // 4, end - 1)
        largest = (arb(start) ** exponent).max(arb(last) ** exponent)
        total += (last + 1 - start) * largest * arb(last).log() ** factors.logs
        start = last + 1
    return magnitude(total)


def continued_mass(factors: Factors, start: int) -> arb:
    """Bounds the continued sum from `start` on of the factors times F(1/k), where F is holomorphic
    and |F| <= 1 for |u| <= 2/start."""
    decay, count, scale = acb(constant(factors.decay)), factors.divergent_moments, arb(start) / 2
    first = (hurwitz_bound(decay + m, factors.logs, start) * scale**m for m in range(count))
    return magnitude(sum(first, 2 * factors.envelope(start) / 2**count))
