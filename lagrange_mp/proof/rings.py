"""The basic hypothesis: an operator maps bounded functions on the inner domain to bounded
functions on the outer one (docs/proofs.md, section 2)."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..balls import (
    BOUND_BITS,
    Array,
    each,
    largest,
    magnitude,
    midpoints,
    precision,
    rational,
    vector,
)
from ..discretisation import preimages
from ..discretisation.bases import CHEBYSHEV, FOURIER, Basis
from ..discretisation.quadrature import power_sum
from ..errors import NotProved
from ..formulas.circle import on_circle, winding_number
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import at, constant, evaluate, is_entire, is_real
from ..formulas.expr import Expr, X
from ..formulas.functions import derivative
from ..systems.operators import (
    CircleOperator,
    ExplicitBranch,
    InverseBranch,
    Multiplier,
    Operator,
    Tail,
)

_BUDGET = 150_000
_THIN_RING = Fraction(3, 2)


class Ring(NamedTuple):
    """The radii r and R of two nested ellipses or annuli."""

    inner: Fraction
    outer: Fraction


class _Region:
    """A closed domain, parametrised by the unit square. Real formulas need its upper half only."""

    def __init__(self, basis: Basis, radius: Fraction, exprs: Sequence[Expr]) -> None:
        self.basis, self.exprs = basis, exprs
        self.depth = rational(radius).log()
        self.sweep = arb.pi() * (1 if all(map(is_real, exprs)) else 2)
        self.columns = 2 ** min(7, max(2, round(math.log2(2 / float(self.depth)))))

    def points(self, levels: Array | int, turns: Array) -> Array:
        depths = np.broadcast_to(np.asarray(levels * self.depth), turns.shape)
        return each(self.basis.point, vector(map(acb, depths, turns * self.sweep)))

    def prove_holomorphic(self, start: int | None = None) -> None:
        """With `start`, for every real u in [0, 1/start] too."""

        def test(levels: Array, turns: Array, far: Array | None = None) -> list[bool]:
            levels = 2 * levels - 1 if self.basis is FOURIER else levels
            extra = {} if far is None else {"u": far / start}
            return finite(*evaluate(self.exprs, {"x": self.points(levels, turns)} | extra))

        if not is_entire(*self.exprs):
            cover(test, [1, self.columns] + ([1] if start else []), _BUDGET // 3)


class _Supremum:
    """An upper bound over the boxes of a cover, which asks for smaller boxes while it is crude."""

    def __init__(self) -> None:
        self.bound = self._typical = arb(0)

    def admit(self, values: Array, boxes: Array, passed: Sequence[bool]) -> list[bool]:
        sizes = list(map(magnitude, values))
        known = [value.mid() for value in values if value.is_finite()]
        self._typical = largest([self._typical, *known])
        crude = arb.pos_inf() if len(boxes) > 200 else 3 * self._typical
        admitted = [
            bool(ok and size.is_finite() and size <= crude) for ok, size in zip(passed, sizes)
        ]
        self.bound = max([self.bound, *(size for ok, size in zip(admitted, sizes) if ok)])
        return admitted


def _explicit(term: ExplicitBranch | Tail, ring: Ring) -> arb:
    exprs = [term.map, term.weight]
    start = term.start if isinstance(term, Tail) else None
    region, weight, inner = _Region(CHEBYSHEV, ring.outer, exprs), _Supremum(), rational(ring.inner)

    def boundary(turns: Array, far: Array | None = None) -> list[bool]:
        extra = {} if far is None else {"u": far / start}
        images, weights = evaluate(exprs, {"x": region.points(1, turns)} | extra)
        return weight.admit(weights, turns, CHEBYSHEV.inside(images, inner))

    region.prove_holomorphic(start)
    cover(boundary, [8, 1] if start else [8], _BUDGET)
    if isinstance(term, Tail):
        mass: arb = power_sum(constant(term.decay).real, term.logs, term.start)
        return weight.bound * mass
    return weight.bound


def _inverse(branch: InverseBranch, ring: Ring) -> arb:
    if not is_real(branch.target):
        raise NotProved("the foci for a forward interval map must be real")
    exprs = [branch.map, branch.weight]
    region = _Region(CHEBYSHEV, ring.outer, [branch.target, branch.forward, *exprs])
    weight, inner, found = _Supremum(), rational(ring.inner), list[acb]()

    def boundary(turns: Array) -> list[bool]:
        targets = at(branch.target, region.points(1, turns))
        guesses = preimages.approximate_inverse(branch, each(complex, targets).astype(complex))
        roots = preimages.enclose(branch.forward, vector(map(acb, guesses.tolist())), targets)
        images, weights = evaluate(exprs, {"x": roots})
        inside = [a and b for a, b in zip(CHEBYSHEV.inside(images, inner), finite(roots))]
        passed = weight.admit(weights, turns, inside)
        found.extend(roots[passed])
        return passed

    _Region(CHEBYSHEV, ring.outer, [branch.target]).prove_holomorphic()
    cover(boundary, [64], _BUDGET // 5)
    preimages.require_univalent(branch, vector(found), *exprs)
    return weight.bound


def _multiplier(operator: Multiplier, basis: Basis, ring: Ring) -> arb:
    region, size = _Region(basis, ring.outer, [operator.function]), _Supremum()
    region.prove_holomorphic()
    for side in (1, -1) if basis is FOURIER else (1,):

        def boundary(turns: Array, side: int = side) -> list[bool]:
            values = at(operator.function, region.points(side, turns))
            return size.admit(values, turns, [True] * len(turns))

        cover(boundary, [16], _BUDGET)
    return size.bound


def _circle_share(operator: CircleOperator, radius: arb, limit: arb) -> arb:
    """Bounds the mean over |p| = radius of |p w(p)| / | |map(p)| - limit |, and proves that the
    circle's image lies on the far side of `limit` from the unit circle."""
    exprs = [operator.weight, X * derivative(operator.map) / operator.map, operator.map]
    side, shares = 1 if limit > 1 else -1, []

    def test(turns: Array) -> list[bool]:
        middles = at(operator.map, on_circle(midpoints(turns), radius))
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

    cover(test, [64], _BUDGET)
    return sum(shares, arb(0))


def _circle(operator: CircleOperator, ring: Ring) -> arb:
    if not ring.inner > 1 + 2 * preimages.CIRCLE_MARGIN:
        raise NotProved("the annulus is too thin")
    _Region(FOURIER, ring.inner, [operator.map, operator.weight]).prove_holomorphic()
    inner, outer = rational(ring.inner), rational(ring.outer)
    if not outer > 1:
        raise NotProved("the annulus is too thin")
    sent_out = inner if operator.degree > 0 else 1 / inner
    bound = _circle_share(operator, sent_out, outer) + _circle_share(
        operator, 1 / sent_out, 1 / outer
    )
    if winding_number(operator.map, sent_out) != operator.degree:
        raise NotProved("the map has more preimages in the annulus than on the circle")
    if ring.outer < _THIN_RING * ring.inner:
        # There the contour passes close to the poles, and a sum over the preimages is sharper.
        term = Multiplier(operator.weight / derivative(operator.map), "")
        with suppress(Uncovered):
            each_term = _multiplier(term, FOURIER, Ring(ring.inner, ring.inner))
            return min(magnitude(bound), magnitude(abs(operator.degree) * each_term))
    return bound


def operator_bound(operator: Operator, basis: Basis, ring: Ring) -> arb:
    """Prove the hypothesis for an operator in a chart's coordinate, and bound its norm S.

    A multiplier's bound holds on the outer domain, and so on each smaller one.
    """
    if not (ring.inner > 1 and ring.outer > 1):
        raise NotProved("the radii of a domain must exceed 1")
    label = "the map"
    try:
        with precision(BOUND_BITS):
            if isinstance(operator, Multiplier):
                label = operator.label
                return magnitude(_multiplier(operator, basis, ring))
            if isinstance(operator, CircleOperator):
                return magnitude(_circle(operator, ring))
            total = arb(0)
            for term in operator.terms:
                label = term.label
                if isinstance(term, InverseBranch):
                    total += _inverse(term, ring)
                else:
                    total += _explicit(term, ring)
            return magnitude(total)
    except Uncovered:
        raise NotProved(
            f"{label} is not proved holomorphic, bounded and contracting between the "
            f"{basis.shape} of radii {float(ring.inner):.6g} and {float(ring.outer):.6g}"
        ) from None
