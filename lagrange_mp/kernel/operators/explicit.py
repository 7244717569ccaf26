"""A branch whose map is a formula (docs/proofs.md, 2.1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import arb

from ..base.balls import Array, rational
from ..discretisation.bases import CHEBYSHEV, Basis
from ..discretisation.domains import MOST_BOXES, DomainPair, ProvedRadii, Region, Supremum
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.cover import along, cover, ends
from ..formulas.evaluation import constant, evaluate
from ..formulas.expr import Expr, Interval
from ..formulas.functions import derivative
from .term import Term

if TYPE_CHECKING:
    from .real_branches import RealBranch


def weight_bound(
    term: Term, domain_pair: DomainPair, start: int | None = None, known: ProvedRadii | None = None
) -> arb:
    """Prove that the map contracts the domains, with `start` for each real u in [0, 1/start]."""
    exprs = [term.map, term.weight]
    region = Region(CHEBYSHEV, domain_pair.outer, exprs)
    weight, inner = Supremum(), rational(domain_pair.inner)

    def boundary(turns: Array, far: Array | None = None) -> list[bool]:
        extra = {} if far is None else {"u": far / start}
        images, weights = evaluate(exprs, {"x": region.points(1, turns)} | extra)
        return weight.admit(weights, turns, CHEBYSHEV.inside(images, inner))

    region.prove_holomorphic(start, known)
    cover(boundary, [8, 1] if start else [8], MOST_BOXES)
    return weight.bound


def image_bounds(map_: Expr, interval: Interval, start: int | None = None) -> list[arb]:
    found: list[arb] = []
    tolerance = constant(interval[1] - interval[0]) / 256

    def test(parts: Array, far: Array | None = None) -> list[bool]:
        extra = {} if far is None else {"u": far / start}

        def values(expr: Expr, shares: Array) -> Array:
            return evaluate([expr], {"x": along(*interval, shares)} | extra)[0]

        passed = []
        columns = [values(map_, shares) for shares in (parts, *ends(parts))]
        for slope, whole, *extremes in zip(values(derivative(map_), parts), *columns):
            # A monotone map is bounded by its values at the ends.
            bounds = extremes if abs(slope) > 0 else [whole]
            real = all(isinstance(ball, arb) and ball.is_finite() for ball in (whole, *bounds))
            passed.append(real and all(ball.rad() < tolerance for ball in bounds))
            found.extend(bounds if passed[-1] else ())
        return passed

    cover(test, [1, 1] if start else [1])
    return found


@dataclass(frozen=True)
class ExplicitBranch(Term):
    def stencil(self, nodes: Nodes) -> Stencil:
        return self._evaluated(nodes, nodes.points)

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        return weight_bound(self, domain_pair, known=known)

    def image(self, interval: Interval) -> list[arb]:
        return image_bounds(self.map, interval)

    def real_branches(self, far: int) -> list[RealBranch]:
        from .real_branches import direct_branch

        return [direct_branch(self.map, self.weight, self.label)]
