"""The bound on a domain pair for a tail that is continued analytically (docs/proofs.md, 11.5)."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from flint import acb, arb

from ..base.balls import Array, magnitude, rational, vector, widened
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.domains import MOST_BOXES, DomainPair, Region, Supremum
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import constant, evaluate
from ..operators.explicit import weight_bound
from ..operators.term import Term
from .factors import Factors
from .zeta_bounds import continued_mass, head_mass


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


def _likely_ends(region: Region, inner: arb, least: int) -> Iterator[int]:
    """Where the sum may be divided, by a look at a few points."""
    points = region.points(1, vector(arb(j) / 16 for j in range(17)))
    for end in (least * 2**power for power in range(40)):
        images, weights = _values(region, points, arb(3) / end)
        if all(CHEBYSHEV.inside(images, inner)) and all(finite(weights)):
            yield end


def continued_bound(term: Term, factors: Factors, start: int, domain_pair: DomainPair) -> arb:
    region, inner = (
        Region(CHEBYSHEV, domain_pair.outer, [term.map, term.weight]),
        rational(domain_pair.inner),
    )
    least = max(start, 8, int(float(magnitude(constant(factors.decay)))))
    if not continued_mass(factors, least).is_finite():
        raise NotProved(f"{term.label}: the analytic continuation of its sum may have a pole here")
    head = weight_bound(term, domain_pair, start)
    for end in islice(_likely_ends(region, inner, least), 3):
        with suppress(Uncovered):
            rest = _disc_bound(region, inner, arb(2) / end) * continued_mass(factors, end)
            return head * head_mass(factors, start, end) + rest
    raise Uncovered([0])
