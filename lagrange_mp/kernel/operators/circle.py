"""All preimages under a covering of the circle, as one term (docs/proofs.md, 2.3)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from flint import acb, arb

from ..base.balls import Array, each, magnitude, midpoints, rational, vector
from ..base.errors import NotProved
from ..discretisation.bases import Basis
from ..discretisation.charts import Chart
from ..discretisation.domains import MOST_BOXES, DomainPair, ProvedRadii, Region, supremum
from ..discretisation.fourier import FOURIER
from ..discretisation.preimages import enclose
from ..discretisation.stencils import Nodes, Stencil
from ..formulas import exact
from ..formulas.circle import TURN, circle_point, on_circle, reflected, winding_number
from ..formulas.cover import Uncovered, cover
from ..formulas.evaluation import at, evaluate, is_real
from ..formulas.expr import Expr, X, call
from ..formulas.functions import derivative
from ..formulas.rewriting import substitute
from ..guesses import guess
from .lifts import Lift
from .real_branches import RealBranch
from .real_maps import InverseMap
from .term import Term

# Preimages of points of the unit circle are proved to lie this near it.
_MARGIN = 2.0**-20
_THIN_PAIR = Fraction(3, 2)


def _disjoint(balls: Array) -> bool:
    """Whether the balls are disjoint, by a sweep along the real axis, as they may be many."""
    ordered = sorted(balls, key=lambda ball: ball.real.lower())
    for position, ball in enumerate(ordered):
        for other in ordered[position + 1 :]:
            if other.real.lower() > ball.real.upper():
                break
            if ball.overlaps(other):
                return False
    return True


@dataclass(frozen=True)
class CirclePreimages(Term):
    """sign(degree) times the sum of weight(p) f(p) / map'(p) over the preimages p."""

    degree: int
    # The map as one of the real line, if it is proved to keep the circle.
    lift: Lift | None = None

    def in_charts(self, source: Chart, target: Chart) -> Self:
        map_ = source.pushed(target.pulled(self.map))
        return replace(self, map=map_, weight=target.pulled(self.weight))

    def with_formulas(self, change: Callable[[Expr], Expr]) -> Self:
        return replace(
            super().with_formulas(change), lift=self.lift and self.lift.with_formulas(change)
        )

    def after_multiplying(self, function: Expr) -> Self:
        return replace(self, weight=self.weight * function)

    def _preimages(self, points: Array) -> Array:
        """For each point, |degree| disjoint balls, each with a preimage near the unit circle."""
        floats, values = each(complex, points).astype(complex), points.repeat(abs(self.degree))
        guesses = guess().approximate_circle_preimages(self.map, self.degree, floats)
        centres = guess().polished(self.map, vector(map(acb, guesses.ravel().tolist())), values)
        rows = enclose(self.map, centres, values).reshape(len(points), abs(self.degree))
        near = all(abs(abs(point) - 1) < _MARGIN for point in rows.flat)
        if not (near and all(map(_disjoint, rows))):
            raise NotProved("the preimages of a node could not be enclosed and told apart")
        return rows

    def stencil(self, nodes: Nodes) -> Stencil:
        weight = self.weight / derivative(self.map) * (1 if self.degree > 0 else -1)
        targets = nodes.balls()

        def rows(some: slice) -> tuple[Array, Array]:
            points = nodes.arithmetic.from_balls(self._preimages(targets[some]))
            return points, at(weight, points, nodes.arithmetic)

        return Stencil(rows, len(targets), abs(self.degree))

    def _share(self, radius: arb, limit: arb) -> arb:
        """Bounds the mean over |p| = radius of |p w(p)| / | |map(p)| - limit |, and proves that
        the circle's image lies on the far side of `limit` from the unit circle."""
        exprs = [self.weight, X * derivative(self.map) / self.map, self.map]
        side, shares = 1 if limit > 1 else -1, []

        def test(turns: Array) -> list[bool]:
            middles = at(self.map, on_circle(midpoints(turns), radius))
            arcs = evaluate(exprs, {"x": on_circle(turns, radius)})
            passed = []
            for turn, middle, weight, slope, image in zip(turns, middles, *arcs):
                # Along the circle, log|map| changes at the rate -Im(p map'/map).
                modulus = abs(middle) * (2 * arb.pi() * slope.imag * (turn - turn.mid())).exp()
                gap = side * (modulus - limit)
                sound = all(value.is_finite() for value in (weight, slope, image)) and gap > 0
                passed.append(bool(sound and (2 * gap.rad() < gap.mid() or len(turns) > 4000)))
                if passed[-1]:
                    shares.append(2 * turn.rad() * radius * magnitude(weight) / gap.lower())
            return passed

        cover(test, [64], MOST_BOXES)
        return sum(shares, arb(0))

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        inner, outer = map(rational, domain_pair)
        if not (domain_pair.inner > 1 + 2 * _MARGIN and outer > 1):
            raise NotProved("the annulus is too thin")
        Region(FOURIER, domain_pair.inner, [self.map, self.weight]).prove_holomorphic(known=known)
        sent_out = inner if self.degree > 0 else 1 / inner
        bound = self._share(sent_out, outer) + self._share(1 / sent_out, 1 / outer)
        if winding_number(self.map, sent_out) != self.degree:
            raise NotProved("the map has more preimages in the annulus than on the circle")
        if domain_pair.outer < _THIN_PAIR * domain_pair.inner:
            # There the contour passes close to the poles, and a sum over the preimages is sharper.
            with suppress(Uncovered):
                each_term = supremum(
                    self.weight / derivative(self.map), FOURIER, domain_pair.inner, known
                )
                return min(magnitude(bound), magnitude(abs(self.degree) * each_term))
        return bound

    def real_branches(self, far: int) -> list[RealBranch]:
        if self.lift is None:
            raise NotProved("the map is not proved to keep the circle")
        direction = 1 if self.degree > 0 else -1
        modulus = X * derivative(self.map) / self.map * direction
        slope = self.lift.slope * direction
        # A formula in the circle's `turn` has period 1, so any x with that point will do.
        on_line = {modulus: slope, TURN: X, X: circle_point(X)}
        weight = substitute(self.weight, on_line)
        factors = self.weight, self.weight / call("log", modulus)
        real = any(
            is_real(substitute(f, on_line)) or exact.is_zero(f - reflected(f)) for f in factors
        )
        # Any |degree| consecutive levels give each preimage once.
        first = guess().first_level(self.lift)
        return [
            RealBranch(
                InverseMap(self.lift, level, direction, None), weight / slope, real, self.label
            )
            for level in range(first, first + abs(self.degree))
        ]
