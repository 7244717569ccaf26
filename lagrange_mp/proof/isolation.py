"""How many eigenvalues lie outside a circle, and the resolvent on it (docs/proofs.md, 4)."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import arb

from ..base.balls import (
    BOUND_BITS,
    Array,
    adjoint,
    euclidean_norm,
    inverse,
    largest,
    magnitude,
    precision,
    product,
    rational,
    to_array,
    to_matrix,
)
from ..base.errors import NotProved
from ..discretisation.bounds import coefficient_bound, interpolation_error
from ..discretisation.regions import Ring
from ..terms.term import Operator
from . import resolvents
from .atlas import Atlas


@dataclass(frozen=True)
class Split:
    """Approximate data for the scaled matrix of this `size`, built with these `bits`.

    The columns of `span` nearly span the invariant subspace of its leading block for the
    eigenvalues outside the circle of radius `cut`. That block is examined with `block_bits`.
    """

    span: Array
    cut: arb
    size: int
    bits: int
    block_bits: int


@dataclass(frozen=True)
class Isolation:
    """Exactly `count` eigenvalues lie outside the circle |z| = cut, and none on it. There the
    resolvent is at most `resolvent`, on functions bounded on the domain of this `radius`.

    Without a `ring` the subject is the collocation matrix, and the radius is 1.
    """

    atlas: Atlas
    operator: Operator
    ring: Ring | None
    split: Split
    resolvent: arb
    ladder: tuple[Ring, ...] = ()

    @property
    def count(self) -> int:
        return int(self.split.span.shape[1])

    @property
    def cut(self) -> arb:
        return self.split.cut

    @property
    def lowest(self) -> Ring | None:
        return self.ladder[-1] if self.ladder else self.ring

    @property
    def radius(self) -> Fraction:
        return self.lowest.inner if self.lowest else Fraction(1)


class NotIsolated(NotProved):
    """With the bounds that were reached, as a guide to a better attempt."""

    def __init__(self, block_resolvent: arb, excess: arb) -> None:
        super().__init__("the leading eigenvalues are not proved isolated from the rest")
        self.block_resolvent = block_resolvent
        # The factor by which the truncation was too large, had the block been the whole matrix.
        self.excess = excess


def scale(atlas: Atlas, ring: Ring | None, size: int) -> Array:
    """Exact weights near sqrt(rR)^degree, under which the matrix decays along rows and columns."""
    with precision(53):
        radius = rational(ring.inner * ring.outer).sqrt().mid() if ring else arb(1)
    weights = atlas.basis.powers(radius, size).copy()
    weights[:] = [weight.mid() for weight in weights]
    return weights


def scaled(matrix: Array, weights: Array) -> Array:
    return np.asarray(matrix * weights[:, None] * (1 / weights))


def isolating_matrix(atlas: Atlas, operator: Operator, ring: Ring | None, size: int) -> Array:
    """Scaling shrinks the late columns, on which tails are the least exact."""
    growth = math.log2(min(ring.inner * ring.outer, atlas.reach**2)) / 2 if ring else 0
    spare = int(atlas.basis.order(size) * growth) - 32
    return atlas.collocation(operator).matrix(size, spare_bits=max(spare, 0))


def matrix_resolvent(matrix: Array, span: Array, cut: arb) -> arb:
    """Bounds the 2-norm of the resolvent on |z| = cut. A finite result proves that as many
    eigenvalues lie outside the circle as `span` has columns."""
    left = product(inverse(product(adjoint(span), span)), adjoint(span))
    m, x, y = to_matrix(matrix), to_matrix(span), to_matrix(left)
    rows = y * m
    leading = rows * x
    defect = (m * x - x * leading) * y
    remainder = m - x * rows - defect
    inner = magnitude(resolvents.power_series_bound(remainder * (1 / cut)) / cut)
    block, length = to_array(leading), resolvents.norm(x)
    direct = length * resolvents.bound_inside(block, cut, y)
    coupling = length * resolvents.bound_inside(block, cut, rows - leading * y)
    return resolvents.perturbed(direct + (1 + coupling) * inner, resolvents.norm(defect))


def bordered(resolvent: arb, cut: arb, beside: arb, below: arb, corner: arb) -> arb:
    """Bounds the resolvent of a matrix on the circle, from a bound of at least 1/cut for its first
    block and the norms of the other three. It is finite only if they add no eigenvalue outside."""
    complement = resolvents.perturbed(1 / cut, corner + below * resolvent * beside)
    by_schur = resolvent + (1 + resolvent * beside) * complement * (1 + below * resolvent)
    by_neumann = resolvents.perturbed(resolvent, euclidean_norm([beside, below, corner]))
    return min(magnitude(by_schur), by_neumann)


def factor_norms(atlas: Atlas, ring: Ring, weights: Array, strength: arb) -> arb:
    """Bounds |U| |V|, where P L = UV and VU is the scaled matrix."""
    basis, size = atlas.basis, len(weights)
    outer, order = rational(ring.outer), basis.order(size)
    synthesis = euclidean_norm(basis.powers(rational(ring.inner), size) / weights)
    rows = [coefficient_bound(outer, order, degree) for degree in basis.degrees(size)]
    return synthesis * strength * euclidean_norm(weights * rows)


def isolate(
    atlas: Atlas,
    operator: Operator,
    ring: Ring | None,
    split: Split,
    matrix: Array | None = None,
) -> Isolation:
    """`matrix` saves building the collocation matrix again."""
    size, kept, cut = split.size, len(split.span), split.cut
    if not (cut > 0 and cut.is_exact()) or size % atlas.basis.width or kept > size:
        raise NotProved("the circle or the size for the isolation is not valid")
    with precision(split.bits):
        strength = atlas.contracting_bound(operator, ring) if ring else arb(0)
        if matrix is None:
            matrix = isolating_matrix(atlas, operator, ring, size)
    with precision(split.block_bits):
        weights = scale(atlas, ring, size)
        matrix = scaled(matrix, weights)
        block = largest([matrix_resolvent(matrix[:kept, :kept], split.span, cut), 1 / cut])
    with precision(BOUND_BITS):
        outside = matrix[:kept, kept:], matrix[kept:, :kept], matrix[kept:, kept:]
        finite = bordered(block, cut, *(euclidean_norm(part.flat) for part in outside))
        if ring is None:
            # From the 2-norm to the sum of the moduli of the coefficients.
            resolvent, excess = magnitude(finite * arb(size).sqrt()), arb(0)
        else:
            factors = factor_norms(atlas, ring, weights, strength)
            inner, outer = map(rational, ring)
            truncation = strength * interpolation_error(inner, outer, atlas.basis.order(size))
            resolvent = resolvents.perturbed((1 + factors * finite) / cut, truncation)
            excess = magnitude((1 + factors * block) / cut * truncation)
    if not resolvent.is_finite():
        raise NotIsolated(block, excess)
    return Isolation(atlas, operator, ring, split, resolvent)


def descend(isolation: Isolation, rung: Ring) -> Isolation:
    """The same statement on the smaller domain `rung.inner`, where residuals are smaller."""
    if not rung.inner < isolation.radius <= rung.outer:
        raise NotProved("a smaller domain is not mapped into the one before it")
    strength = isolation.atlas.bound(isolation.operator, rung)
    resolvent = magnitude((1 + isolation.resolvent * strength) / isolation.cut)
    return replace(isolation, resolvent=resolvent, ladder=(*isolation.ladder, rung))
