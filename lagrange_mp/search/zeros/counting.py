"""The search for a tile's model, its polynomial, and circles round that one's roots."""

import math
from bisect import bisect_left
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, ctx

from ...kernel.base import limits
from ...kernel.base.balls import (
    BOUND_BITS,
    Array,
    euclidean_norm,
    identity,
    log2,
    midpoints,
    precision,
    rational,
    vector,
)
from ...kernel.base.errors import NotProved, TooCoarse
from ...kernel.base.float_balls import FloatBalls, OutOfRange
from ...kernel.contraction.atlas import Atlas
from ...kernel.contraction.isolation import factor_norms
from ...kernel.contraction.resolvents import norm
from ...kernel.discretisation.domains import DomainPair
from ...kernel.discretisation.interpolation_bounds import interpolation_error
from ...kernel.operators.term import Operator
from ...kernel.zeros.fixed_maps import has_fixed_maps
from ...kernel.zeros.model import (
    Block,
    Matrices,
    Model,
    Polynomial,
    Sizes,
    inner_scale,
    interpolant,
    root_of_unity,
)
from ...kernel.zeros.tiles import Circle, TileDisc, circle_resolvents, depths
from ..numerics.dense import scaled
from .discs import TooWide

# By how many bits the errors stay below the determinant's typical size, at first.
_MARGIN = 12
# By how many bits the determinant may vary round a disc.
_RANGE = 70
# The same in hardware floats; and below which a smaller disc would not help them.
_FLOAT_RANGE, _LEAST_RANGE = 19, 3
# By how many bits the adjugate may exceed the determinant on a circle, in hardware floats.
_FLOAT_BITS = 33
_TOO_LARGE = (
    "the determinant needs matrices past the size limit: the contraction is too weak, or the "
    "weights vary too much"
)


class Counted(NamedTuple):
    model: Model
    sizes: Sizes
    polynomial: Polynomial
    circles: list[Circle]
    # For each circle, the bits to which its centre is known; None if it misses the rectangle.
    known: list[float | None]
    resolvents: list[arb]
    # By about what factor the disc could be larger.
    room: float


def size_for(atlas: Atlas, domain_pair: DomainPair, strength: arb, bits: float) -> int:
    """At which the truncation is 2^-bits of what a matrix's resolvent of norm 1 allows."""
    width, (inner, outer) = atlas.basis.width, map(rational, domain_pair)
    factors = log2(
        1 + factor_norms(atlas, domain_pair, inner_scale(atlas, domain_pair, 40 * width), strength)
    )
    for order in range(2, limits.COARSE_SIZE // width + 1):
        if log2(strength * interpolation_error(inner, outer, order)) + factors + bits < 0:
            return order * width
    raise NotProved(_TOO_LARGE)


def matrix_bits(domain_pair: DomainPair, order: int, strength: arb, bits: float) -> int:
    """The scaling magnifies rounding errors in the last rows."""
    return int(bits + max(log2(strength), 0) + order * math.log2(domain_pair.inner)) + 32


def one_minus(atlas: Atlas, domain_pair: DomainPair, operator: Operator, size: int) -> acb_mat:
    matrix = scaled(
        atlas.new_collocation(operator).matrix(size), inner_scale(atlas, domain_pair, size)
    )
    return acb_mat(midpoints(identity(size) - matrix).tolist())


def _vanishes() -> NotProved:
    return NotProved(
        "the determinant seems to be 0 throughout: 1 seems to be an eigenvalue for every value of "
        "the parameter"
    )


class _Probe(NamedTuple):
    """From a few points, in bits: the least determinant, its range, and the largest adjugate."""

    least: float
    spread: float
    adjugate: float

    @property
    def level(self) -> float:
        """What the determinant should pass on the circles. Where it hardly varies, there is likely
        no zero."""
        return self.least - min(2 + 4 * self.spread, _MARGIN)


def _matrices(disc: TileDisc, size: int, builds: int, floats: bool) -> Matrices:
    return Matrices(disc.parameter, disc.radius, disc.atlas, disc.domain_pair, size, builds, floats)


def _float_probe(disc: TileDisc, strength: arb) -> _Probe | None:
    size = size_for(disc.atlas, disc.domain_pair, strength, 4)
    with precision(matrix_bits(disc.domain_pair, disc.atlas.basis.order(size), strength, 32)):
        try:
            values = _matrices(disc, size, 4, True).values
        except OutOfRange:
            return None
    assert isinstance(values, FloatBalls)
    singular = np.log2(np.linalg.svd(np.eye(size) - values.mid, compute_uv=False) + 2.0**-99)
    if (singular[:, 0] - singular[:, -1]).max() > 44:
        return None
    sizes = singular.sum(axis=1)
    # One point may be next to a zero.
    least = max(sizes.min(), np.sort(sizes)[1] - 4)
    return _Probe(least, sizes.max() - least, (sizes - singular[:, -1]).max() + 3)


def _probe(disc: TileDisc, strength: arb) -> _Probe:
    atlas, domain_pair = disc.atlas, disc.domain_pair
    size = size_for(atlas, domain_pair, strength, 8)
    values, adjugates = [], []
    with precision(matrix_bits(domain_pair, atlas.basis.order(size), strength, 64)):
        for turns in (1, 5, 8):
            operator = disc.parameter.operator_at(root_of_unity(turns, 11) * disc.radius)
            matrix = one_minus(atlas, domain_pair, operator, size)
            unit = acb_mat(identity(size).tolist())
            # A larger inverse is that of a singular matrix, after rounding.
            if log2(norm(inverse := matrix.solve(unit, nonstop=True))) < 88 + 2 * log2(
                strength + 1
            ):
                values.append(log2(matrix.det().mid()))
                adjugates.append(values[-1] + log2(norm(inverse)))
    if not values:
        raise _vanishes()
    return _Probe(min(values), max(values) - min(values), max(adjugates) + 3)


def _model(
    disc: TileDisc, strength: arb, level: float, adjugate: float, floats: bool
) -> tuple[Model, Sizes]:
    """One that is good where the determinant is at least 2^level."""
    atlas, domain_pair, bits = disc.atlas, disc.domain_pair, adjugate - level + 4
    size = size_for(atlas, domain_pair, strength, bits)
    crude = factor_norms(
        atlas,
        domain_pair,
        inner_scale(atlas, domain_pair, size),
        atlas.bound(disc.parameter.operator, domain_pair),
    )
    ratio = disc.parameter.half_side / disc.radius
    builds = max(2, math.ceil((bits + 3 + max(log2(crude), -bits)) / math.log2(ratio)))
    if builds > limits.SAMPLES or builds * size**2 > limits.TILE_ENTRIES:
        if 6 * size**2 > limits.TILE_ENTRIES or ratio > 100:
            raise NotProved(_TOO_LARGE)
        raise TooWide(0.3, _TOO_LARGE)
    working = matrix_bits(domain_pair, atlas.basis.order(size), strength, bits + 16)
    if floats:
        # Neighbours then share their tables.
        working = 32 * math.ceil(max(working + 32 - bits, working) / 32)
    with precision(working):
        matrices = _matrices(disc, size, builds, floats)
    rest = np.cumsum(matrices.rows[::-1] ** 2)[::-1]
    kept = next((j for j in range(1, size) if log2(rest[j]) < -2 * bits), size)
    block_bits = int(bits + max(log2(rest[0]) / 2, 0)) + 40 + kept // 2
    block_bits = BOUND_BITS if floats else block_bits
    with precision(block_bits):
        block = Block(matrices, kept)
        counts = range(1, limits.SAMPLES + 1)
        samples = 1 + bisect_left(counts, True, key=lambda n: log2(block.tail(n)) < level - 4)
        if samples > limits.SAMPLES:
            raise TooWide(0.5, "the determinant grows too fast")
        sizes = Sizes(size, builds, working, kept, samples, block_bits, floats)
        return Model(block, samples), sizes


def roots_of(coefficients: Array) -> Array:
    """Of the polynomial with the midpoints of these, from the constant term up."""
    exact = acb_poly(list(midpoints(coefficients)))
    try:
        found = exact.roots(tol=arb(2) ** -(ctx.prec // 2), maxprec=8 * ctx.prec)
    except ValueError:
        # Roots that coincide exactly cannot be isolated.
        nudge = euclidean_norm(coefficients) * arb(2) ** (8 - ctx.prec)
        found = (exact + (nudge * acb(0.6, 0.7)).mid()).roots(maxprec=16 * ctx.prec)
    roots, slope = midpoints(vector(found)), exact.derivative()
    for _ in range(2):
        steps = (exact(root) / slope(root) for root in roots)
        roots = midpoints(roots - vector(step if step.is_finite() else 0 for step in steps))
    return roots


def _float_roots(coefficients: Array) -> Array:
    """In a variable in which the first and the last coefficient are about equal."""
    degree, top = len(coefficients) - 1, max(coefficients, key=log2)
    scale = 2 ** ((log2(top) - log2(coefficients[-1].mid())) / degree)
    scaled = (coefficients / abs(top)).astype(complex) * scale ** np.arange(degree + 1)
    return vector(map(acb, np.roots(scaled[::-1]) * scale))


def _polynomial(model: Model, level: float, floats: bool) -> Polynomial:
    coefficients = np.asarray(interpolant(midpoints(model.values)))
    # Below that, they are rounding errors.
    level = max(level, max(log2(c.mid()) for c in coefficients) - 34) if floats else level
    degree = max((j for j, c in enumerate(coefficients) if log2(c.mid()) > level - 12), default=0)
    solve = _float_roots if floats else roots_of
    roots = solve(coefficients[: degree + 1]) if degree else vector([])
    return Polynomial(coefficients[degree].mid(), roots)


def _circles(
    disc: TileDisc, polynomial: Polynomial, level: float
) -> tuple[list[Circle], list[float | None]]:
    """Round clusters of roots, on which the polynomial should be well above 2^level."""
    roots, circles, known = polynomial.roots, [], list[float | None]()
    waiting = set(range(len(roots)))
    while waiting:
        first = roots[min(waiting)]
        order = sorted(range(len(roots)), key=lambda j: log2(roots[j] - first))
        for count in range(1, len(roots) + 1):
            centre = (roots[order[:count]].sum() / count).mid()
            inner, outer = (
                [log2(roots[j] - centre) for j in part] for part in (order[:count], order[count:])
            )
            doubt = max(*inner, (level - log2(polynomial.factor) - sum(outer)) / count)
            radius = min(outer, default=max(doubt + 5, 1)) - 3
            outside = -min(float(depth) for depth in depths(disc.sides, centre))
            if misses := outside > 0 and doubt + 2 < math.log2(outside) - 1:
                radius = min(radius, math.log2(outside) - 1)
            else:
                radius = min(radius, math.log2(max(1 - abs(complex(centre)), 1e-9)) - 1)
            # Newton's method tells a multiple zero from several only if the cluster is tight.
            tight = radius - 4
            clear = doubt + 0.5 < radius if misses else doubt + 2 < radius and max(inner) < tight
            if clear and waiting >= set(order[:count]):
                break
        else:
            raise TooCoarse("the zeros are not told apart")
        circles.append(Circle(centre, arb((int(256 * 2 ** (radius % 1)), math.floor(radius) - 8))))
        known.append(None if misses else -max(*inner, min(doubt, tight - 3)))
        waiting -= set(order[:count])
    return circles, known


def _telling_level(disc: TileDisc, polynomial: Polynomial, level: float) -> float:
    """At which the roots would be told apart. They are far better than their proved bounds."""
    for step in range(4, 28, 3):
        with suppress(TooCoarse):
            _circles(disc, polynomial, level - step)
            break
    return level - step - 4


def _count(disc: TileDisc, strength: arb, probe: _Probe, floats: bool) -> Counted | None:
    level, adjugate = probe.level, probe.adjugate
    for attempt in range(4):
        if floats and adjugate - level > _FLOAT_BITS + 4 * attempt:
            if attempt:
                return None
            level = adjugate - _FLOAT_BITS
        model, sizes = _model(disc, strength, level, adjugate, floats)
        if floats and not model.adjugate.is_finite():
            return None
        if attempt and not floats and max(log2(value.mid()) for value in model.values) < level:
            raise _vanishes()
        with precision(sizes.block_bits):
            polynomial = _polynomial(model, level, floats)
            distance = model.distance(polynomial)
            levels = (level + step for step in range(-4, 200))
            least = next((x for x in levels if model.resolvent(arb(2) ** x).is_finite()), math.inf)
            try:
                circles, known = _circles(disc, polynomial, max(least, log2(distance)) + 1.5)
                resolvents = circle_resolvents(disc, model, polynomial, circles)
            except TooCoarse:
                if floats and log2(distance) > level + 2:
                    return None
                level = _telling_level(disc, polynomial, level)
                adjugate = min(log2(model.adjugate), adjugate + 100)
                continue
        room = ((_FLOAT_RANGE if floats else _RANGE) / max(probe.spread, 1)) ** 0.5
        return Counted(model, sizes, polynomial, circles, known, resolvents, room)
    return None


def counted(disc: TileDisc) -> Counted:
    """In hardware floats if they suffice, or would for a smaller tile that is worth having."""
    strength = disc.atlas.bound(disc.parameter.operator_within(disc.radius), disc.domain_pair)
    rough = _float_probe(disc, strength)
    probe = rough or _probe(disc, strength)
    # Otherwise most of the time goes to building the matrices, which a large tile does less often.
    divide = (
        has_fixed_maps(disc.parameter) or size_for(disc.atlas, disc.domain_pair, strength, 8) > 80
    )
    most = _FLOAT_RANGE if divide else _RANGE
    if probe.spread > 1.3 * most:
        raise TooWide((most / probe.spread) ** 0.7, "the determinant varies too fast")
    if rough and probe.spread <= 1.3 * _FLOAT_RANGE:
        with suppress(OutOfRange):
            if found := _count(disc, strength, probe, True):
                return found
    wide = divide and probe.spread > _LEAST_RANGE
    if not wide and (found := _count(disc, strength, probe, False)):
        return found
    raise TooWide(0.5, "the zeros are not told apart")
