"""The bound on a domain pair for a tail that is continued analytically (docs/proofs.md, 11.5)."""

import math
from contextlib import suppress

from flint import acb, arb

from ..base.balls import Array, magnitude, rational, vector, widened
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.domains import MOST_BOXES, DomainPair, ProvedRadii, Region, Supremum
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import constant, evaluate
from ..guesses import guess
from ..operators.explicit import weight_bound
from ..operators.term import Term
from .factors import Factors


def hurwitz_bound(exponent: acb, logs: int, start: int) -> arb:
    """Bounds derivative number `logs` of zeta(exponent, start), by Euler-Maclaurin and Cauchy.

    It holds for all values of a wide ball, on which FLINT's own zeta function is not finite.
    """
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


def _values(region: Region, points: Array, radius: arb) -> list[Array]:
    return evaluate(region.exprs, {"x": points, "u": vector([widened(acb(0), radius)])})


def _disc_bound(region: Region, inner: arb, radius: arb) -> arb:
    """Prove that the map contracts the domains for all complex |u| <= radius; bound the weight."""
    weight = Supremum()

    def interior(levels: Array, turns: Array) -> list[bool]:
        return finite(*_values(region, region.points(levels, turns), radius))

    def boundary(turns: Array) -> list[bool]:
        images, weights = _values(region, region.points(1, turns), radius)
        return weight.admit(weights, turns, CHEBYSHEV.inside(images, inner))

    cover(boundary, [8], MOST_BOXES // 10)
    cover(interior, [1, region.columns], MOST_BOXES // 10)
    return weight.bound


def continued_bound(
    term: Term, factors: Factors, start: int, domain_pair: DomainPair, known: ProvedRadii | None
) -> arb:
    """The norm of the continued tail on a domain pair, by (11.6)."""
    region = Region(CHEBYSHEV, domain_pair.outer, [term.map, term.weight])
    inner = rational(domain_pair.inner)
    least = max(start, 8, int(float(magnitude(constant(factors.decay)))))
    if not continued_mass(factors, least).is_finite():
        raise NotProved(f"{term.label}: the analytic continuation of its sum may have a pole here")
    head = weight_bound(term, domain_pair, start, known)
    for end in (max(end, start) for end in guess().continuation_starts(region, inner, least)):
        with suppress(Uncovered):
            rest = _disc_bound(region, inner, arb(2) / end) * continued_mass(factors, end)
            return head * head_mass(factors, start, end) + rest
    raise Uncovered([0])
