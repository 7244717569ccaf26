"""How many eigenvalues lie outside a circle, and the resolvent on it (docs/proofs.md, 4)."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import matmul, mul

from flint import arb

from ..base.balls import (
    BOUND_BITS,
    Array,
    Ball,
    Matrix,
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
    zeros,
)
from ..base.errors import NotProved
from ..base.float_balls import FloatBalls
from ..base.sparse import Sparse
from ..discretisation.domains import DomainPair
from ..discretisation.interpolation_bounds import coefficient_bound, interpolation_error
from ..operators.term import Operator
from . import resolvents
from .atlas import Atlas


@dataclass(frozen=True)
class Split:
    """Approximate data for the scaled matrix of this `size`, built with these `bits`.

    The columns of `span` nearly span the invariant subspace of its leading block for the
    eigenvalues outside the circle of `rest_radius`. That block is examined with `block_bits`,
    or `in_floats`.
    """

    span: Array
    rest_radius: arb
    size: int
    bits: int
    block_bits: int
    in_floats: bool = False


@dataclass(frozen=True)
class Isolation:
    """Exactly `count` eigenvalues lie outside the circle |z| = rest_radius, and none on it. There
    the resolvent is at most `resolvent`, on functions bounded on the domain of this `radius`.

    Without a `domain_pair` the subject is the collocation matrix, and the radius is 1.
    """

    # That of the matrix.
    graded: Atlas
    operator: Operator
    domain_pair: DomainPair | None
    split: Split
    resolvent: arb
    nested: tuple[DomainPair, ...] = ()

    @property
    def atlas(self) -> Atlas:
        return self.graded.even

    @property
    def count(self) -> int:
        return int(self.split.span.shape[1])

    @property
    def rest_radius(self) -> arb:
        return self.split.rest_radius

    @property
    def lowest(self) -> DomainPair | None:
        return self.nested[-1] if self.nested else self.domain_pair

    @property
    def radius(self) -> Fraction:
        return self.lowest.inner if self.lowest else Fraction(1)


class NotIsolated(NotProved):
    """A failed isolation, with the bound that was reached as a guide to a better attempt."""

    def __init__(self, block_resolvent: arb) -> None:
        super().__init__("the leading eigenvalues are not proved isolated from the rest")
        self.block_resolvent = block_resolvent


def scale(atlas: Atlas, domain_pair: DomainPair | None, size: int) -> Array:
    """Exact weights near sqrt(rR)^degree, under which the matrix decays along rows and columns."""
    inner, weights = domain_pair.inner if domain_pair else Fraction(1), zeros(size)
    for place, outer in enumerate(atlas.outer_radii(domain_pair or DomainPair(inner, inner))):
        with precision(53):
            radius = rational(inner * outer).sqrt().mid()
        places = atlas.basis.places(place, size)
        weights[places] = atlas.basis.bases[place].powers(radius, len(places))
    weights[:] = [weight.mid() for weight in weights]
    return weights


def isolating_matrix(
    atlas: Atlas, operator: Operator, domain_pair: DomainPair | None, size: int
) -> Sparse:
    """Scaling shrinks the late columns, on which tails are the least exact."""
    growth = (
        math.log2(min(domain_pair.inner * domain_pair.outer, atlas.reach**2)) / 2
        if domain_pair
        else 0
    )
    spare = int(min(atlas.basis.orders(size)) * growth) - 32
    return atlas.collocation(operator).sparse(size, spare_bits=max(spare, 0))


def _in_arb(matrix: Matrix | FloatBalls) -> Matrix:
    return to_matrix(matrix.to_arb()) if isinstance(matrix, FloatBalls) else matrix


def matrix_resolvent(matrix: Sparse, span: Array, rest_radius: arb, in_floats: bool) -> arb:
    """Bounds the 2-norm of the resolvent on |z| = rest_radius. A finite result proves that as
    many eigenvalues lie outside the circle as `span` has columns."""
    left = product(inverse(product(adjoint(span), span)), adjoint(span))
    shrink: Ball = 1 / rest_radius
    if in_floats:
        m, times, series_bound = matrix.floats(), matmul, resolvents.float_series_bound
        x, y, shrink = map(FloatBalls.from_arb, (span, left, shrink))
    else:
        m, times, series_bound = to_matrix(matrix.dense()), mul, resolvents.power_series_bound
        x, y = to_matrix(span), to_matrix(left)
    rows = times(y, m)
    leading = times(rows, x)
    defect = times(times(m, x) - times(x, leading), y)
    inner = magnitude(series_bound((m - times(x, rows) - defect) * shrink) / rest_radius)
    block, length = to_array(_in_arb(leading)), resolvents.norm(x)
    direct = length * resolvents.bound_inside(block, rest_radius, to_matrix(left))
    beside = _in_arb(rows - times(leading, y))
    coupling = length * resolvents.bound_inside(block, rest_radius, beside)
    return resolvents.perturbed(direct + (1 + coupling) * inner, resolvents.norm(defect))


def bordered(resolvent: arb, rest_radius: arb, beside: arb, below: arb, corner: arb) -> arb:
    """Bounds the resolvent of a matrix on the circle, from a bound of at least 1/rest_radius for
    its first block and the norms of the others. It is finite only if they add no eigenvalue
    outside."""
    complement = resolvents.perturbed(1 / rest_radius, corner + below * resolvent * beside)
    by_schur = resolvent + (1 + resolvent * beside) * complement * (1 + below * resolvent)
    by_neumann = resolvents.perturbed(resolvent, euclidean_norm([beside, below, corner]))
    return min(magnitude(by_schur), by_neumann)


def factor_norms(atlas: Atlas, domain_pair: DomainPair, weights: Array, op_norm: arb) -> arb:
    """Bounds |U| |V|, where P L = UV and VU is the scaled matrix."""
    basis, size = atlas.basis, len(weights)
    ratios = basis.powers(rational(domain_pair.inner), size) / weights
    synthesis = largest(
        euclidean_norm(ratios[basis.places(c, size)]) for c in range(basis.components)
    )
    outers, orders = list(map(rational, atlas.outer_radii(domain_pair))), basis.orders(size)
    places = zip(basis.owners(size), basis.degrees(size))
    rows = [coefficient_bound(outers[c], orders[c], degree) for c, degree in places]
    return synthesis * op_norm * euclidean_norm(weights * rows)


def truncation_factor(atlas: Atlas, domain_pair: DomainPair, size: int) -> arb:
    """Bounds the norm of I - P, from the outer domains to the inner ones."""
    own = zip(map(rational, atlas.outer_radii(domain_pair)), atlas.basis.orders(size))
    return largest(interpolation_error(rational(domain_pair.inner), *each) for each in own)


def isolate(
    atlas: Atlas, operator: Operator, domain_pair: DomainPair | None, split: Split
) -> Isolation:
    size, kept, rest_radius = split.size, len(split.span), split.rest_radius
    if not (rest_radius > 0 and rest_radius.is_exact()) or size % atlas.basis.width or kept > size:
        raise NotProved("the circle or the size for the isolation is not valid")
    with precision(split.bits):
        op_norm = atlas.contracting_bound(operator, domain_pair) if domain_pair else arb(0)
        matrix = isolating_matrix(atlas, operator, domain_pair, size)
    with precision(split.block_bits):
        weights = scale(atlas, domain_pair, size)
        matrix = matrix.scaled(weights)
        block = matrix_resolvent(matrix.leading(kept), split.span, rest_radius, split.in_floats)
        block = largest([block, 1 / rest_radius])
    with precision(BOUND_BITS):
        low, right = matrix.rows >= kept, matrix.columns >= kept
        outside = (matrix.entries[part] for part in (~low & right, low & ~right, low & right))
        finite = bordered(block, rest_radius, *map(euclidean_norm, outside))
        if domain_pair is None:
            # From the 2-norm to the sum of the moduli of the coefficients.
            resolvent = magnitude(finite * arb(size).sqrt())
        else:
            factors = factor_norms(atlas, domain_pair, weights, op_norm)
            truncation = op_norm * truncation_factor(atlas, domain_pair, size)
            resolvent = resolvents.perturbed((1 + factors * finite) / rest_radius, truncation)
    if not resolvent.is_finite():
        raise NotIsolated(block)
    return Isolation(atlas, operator, domain_pair, split, resolvent)


def descend(isolation: Isolation, smaller: DomainPair) -> Isolation:
    """The same statement on the smaller domain `smaller.inner`, where residuals are smaller."""
    if not smaller.inner < isolation.radius <= smaller.outer:
        raise NotProved("a smaller domain is not mapped into the one before it")
    op_norm = isolation.atlas.bound(isolation.operator, smaller)
    resolvent = magnitude((1 + isolation.resolvent * op_norm) / isolation.rest_radius)
    return replace(isolation, resolvent=resolvent, nested=(*isolation.nested, smaller))
