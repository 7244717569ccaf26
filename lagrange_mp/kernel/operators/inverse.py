"""An inverse branch of a forward map of an interval (docs/proofs.md, 2.2)."""

from dataclasses import dataclass, replace
from typing import Self

from flint import acb, arb

from ..base.balls import BOUND_BITS, Array, all_real, each, precision, rational, vector
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV, Basis
from ..discretisation.charts import Chart
from ..discretisation.domains import MOST_BOXES, DomainPair, ProvedRadii, Region, Supremum
from ..discretisation.preimages import enclose
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import at, constant, evaluate, is_real
from ..formulas.expr import Expr, Interval, X
from ..formulas.functions import derivative
from ..guesses import guess
from .lifts import Lift
from .real_branches import RealBranch
from .real_maps import InverseMap
from .term import Term


class _Rectangle:
    """The least rectangle, symmetric about the real axis, that holds some finite balls."""

    def __init__(self, balls: Array) -> None:
        self.left = min(ball.real.lower() for ball in balls)
        self.right = max(ball.real.upper() for ball in balls)
        self.height = max(ball.imag.abs_upper() for ball in balls)

    def points(self, across: Array, up: Array | None = None) -> Array:
        """The unit square onto the rectangle."""
        real = across * (self.right - self.left) + self.left
        return real if up is None else vector(map(acb, real, (2 * up - 1) * self.height))


@dataclass(frozen=True)
class InverseBranch(Term):
    """The term weight(p) f(map(p)), where p solves forward(p) = value(x).

    On the real interval `piece`, the derivative of `forward` has the sign `direction`.
    """

    forward: Expr
    piece: Interval
    direction: int
    value: Expr = X

    def in_charts(self, source: Chart, target: Chart) -> Self:
        return replace(self, value=source.forward, map=target.backward)

    def approximate_preimages(self, values: Array) -> Array:
        return guess().approximate_inverse(self.forward, self.piece, self.direction, values)

    def _require_univalent(self, preimages: Array, *others: Expr) -> None:
        """Prove that these preimages belong to the branch, with `others` holomorphic round them."""
        box = _Rectangle(preimages)
        start, end = map(constant, self.piece)
        if not (box.left < end and box.right > start):
            box = _Rectangle(vector([*preimages, (start + end) / 2]))
        exprs = [derivative(self.forward) * self.direction, self.forward, *others]

        def test(*square: Array) -> list[bool]:
            return [
                bool(slope.real > 0) and all(value.is_finite() for value in values)
                for slope, *values in zip(*evaluate(exprs, {"x": box.points(*square)}))
            ]

        try:
            with precision(BOUND_BITS):
                cover(test, [2] if box.height.is_zero() else [2, 2], budget=40_000)
        except Uncovered:
            raise NotProved(
                f"{self.label}: the inverse branch is not proved holomorphic on the domain"
            ) from None

    def _preimages(self, values: Array) -> Array:
        guesses = self.approximate_preimages(each(complex, values).astype(complex))
        real = all_real(values)
        centres = vector(arb(z.real) if real else acb(z) for z in guesses.tolist())
        roots = enclose(self.forward, guess().polished(self.forward, centres, values), values)
        if not all(root.is_finite() for root in roots):
            raise NotProved(f"{self.label}: the preimage of a node could not be enclosed")
        self._require_univalent(roots)
        return roots

    def stencil(self, nodes: Nodes) -> Stencil:
        roots = self._preimages(at(self.value, nodes.balls()))
        return self._evaluated(nodes, nodes.arithmetic.from_balls(roots)[:, None])

    def image(self, interval: Interval) -> list[arb]:
        """The map is proved monotone between the preimages of the ends."""
        return list(self._preimages(vector(map(constant, interval))))

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        if not is_real(self.value):
            raise NotProved("the foci for a forward interval map must be real")
        exprs = [self.map, self.weight]
        region = Region(CHEBYSHEV, domain_pair.outer, [self.value, self.forward, *exprs])
        weight, inner, found = Supremum(), rational(domain_pair.inner), list[acb]()

        def boundary(turns: Array) -> list[bool]:
            values = at(self.value, region.points(1, turns))
            guesses = self.approximate_preimages(each(complex, values).astype(complex))
            roots = enclose(self.forward, vector(map(acb, guesses.tolist())), values)
            images, weights = evaluate(exprs, {"x": roots})
            inside = [a and b for a, b in zip(CHEBYSHEV.inside(images, inner), finite(roots))]
            passed = weight.admit(weights, turns, inside)
            found.extend(roots[passed])
            return passed

        Region(CHEBYSHEV, domain_pair.outer, [self.value]).prove_holomorphic(known=known)
        cover(boundary, [64], MOST_BOXES // 5)
        self._require_univalent(vector(found), *exprs)
        return weight.bound

    def real_branches(self, far: int) -> list[RealBranch]:
        map_ = InverseMap(Lift(self.forward), 0, self.direction, self.piece)
        return [RealBranch(map_, self.weight, is_real(self.weight), self.label)]

    @property
    def written_map(self) -> tuple[Expr, Interval | None]:
        return self.forward, self.piece
