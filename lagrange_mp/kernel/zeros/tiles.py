"""Tiles: rectangles with every zero of det(1 - L_s) enclosed (docs/proofs.md, 14.3 and 14.4)."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, Protocol, runtime_checkable

from flint import acb, arb

from ..base.balls import (
    Array,
    Ball,
    adjoint,
    fraction,
    largest,
    magnitude,
    precision,
    product,
    rational,
    to_matrix,
    vector,
)
from ..base.errors import NotProved, TooCoarse
from ..contraction.atlas import Atlas
from ..contraction.spaces import HardySpace, polynomial
from ..discretisation.domains import DomainPair
from ..parameters.moving import ComplexParameter, Point
from .model import Model, Polynomial


class Rectangle(NamedTuple):
    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction


def hull(rectangles: Sequence[Rectangle]) -> Rectangle:
    return Rectangle(*(end(sides) for end, sides in zip((min, max) * 2, zip(*rectangles))))


def overlap(rectangles: Sequence[Rectangle]) -> bool:
    """Whether two of them, none empty, have an inner point in common."""
    crossing: list[Rectangle] = []
    for own in sorted(rectangles, key=lambda r: r.bottom):
        crossing = [other for other in crossing if other.top > own.bottom]
        if any(other.left < own.right and own.left < other.right for other in crossing):
            return True
        crossing.append(own)
    return False


def depths(sides: Sequence[arb], point: Ball) -> list[arb]:
    """How far a point lies on the inner side of the left, right, bottom and top edges."""
    left, right, bottom, top = sides
    return [point.real - left, right - point.real, point.imag - bottom, top - point.imag]


def is_inside(sides: Sequence[arb], centre: Ball, radius: arb) -> bool | None:
    """Whether a closed disc lies in the open rectangle, or outside the closed one; else None."""
    own = depths(sides, centre)
    if all(depth > radius for depth in own):
        return True
    return False if any(depth < -radius for depth in own) else None


class ApproximateZero(NamedTuple):
    """A value of t near a zero, and columns of coefficients that 1 - L nearly annuls there."""

    point: Ball
    functions: Array


class Circle(NamedTuple):
    """A circle in the plane of t, round some roots of the polynomial. If it meets the rectangle, it
    has an estimate for each, in a group for each zero."""

    centre: Ball
    radius: arb
    groups: Sequence[Sequence[ApproximateZero]] = ()
    nodes: int = 0
    bits: int = 0


class Zero(NamedTuple):
    """`multiplicity` zeros lie within `radius` of the centre, and no other within `clearance`."""

    centre: Point
    radius: Fraction
    multiplicity: int
    clearance: Fraction


class Tile(NamedTuple):
    """Proved: these are all the zeros in the closed rectangle, and each lies in the open one."""

    rectangle: Rectangle
    zeros: Sequence[Zero]
    # Whether the operator is the analytic continuation of a sum.
    continued: bool


@runtime_checkable
class TileEvidence(Protocol):
    def tiles(self, parameter: str) -> Sequence[Tile]: ...

    def gaps(self) -> Sequence[Rectangle]:
        """The parts of the box that have no tile."""


class TileDisc(NamedTuple):
    """The disc s = centre + radius t that holds a rectangle, and the domains for its operators."""

    rectangle: Rectangle
    parameter: ComplexParameter
    radius: Fraction
    atlas: Atlas
    domain_pair: DomainPair
    nested: Sequence[DomainPair]
    wide: DomainPair

    @property
    def sides(self) -> list[arb]:
        """The rectangle's sides, in t."""
        origin = [part for part in self.parameter.centre for _ in range(2)]
        return [rational((side - own) / self.radius) for side, own in zip(self.rectangle, origin)]

    @property
    def lowest(self) -> Fraction:
        return (self.domain_pair, *self.nested)[-1].inner

    def descended(self, resolvent: arb) -> arb:
        """A bound for the resolvent on the smallest domain, from one on the first."""
        operator = self.parameter.operator_within(self.radius)
        for above, smaller in zip((self.domain_pair, *self.nested), self.nested):
            if not smaller.inner < above.inner <= smaller.outer:
                raise NotProved("a smaller domain is not mapped into the one before it")
            resolvent = 1 + resolvent * self.atlas.bound(operator, smaller)
        return resolvent


def root_counts(approximation: Polynomial, circles: Sequence[Circle]) -> list[int]:
    """Prove that the circles lie outside each other, and that each root is inside one."""
    for first, second in combinations(circles, 2):
        if not abs(first.centre - second.centre) > first.radius + second.radius:
            raise NotProved("two circles of a tile are not apart")
    roots = approximation.roots
    counts = [sum(bool(abs(root - c.centre) < c.radius) for root in roots) for c in circles]
    if sum(counts) != len(roots) or not all(counts):
        raise NotProved("a root of a tile's polynomial has no circle, or a circle has no root")
    return counts


def monic_bound(disc: TileDisc, circle: Circle, estimate: ApproximateZero, resolvent: arb) -> arb:
    """Bounds the product of the distances from the estimate's point to the zeros in the circle."""
    if not abs(estimate.point - circle.centre) < circle.radius:
        raise TooCoarse("an approximate zero is outside its circle")
    space = HardySpace(disc.atlas, disc.lowest, disc.wide, circle.nodes)
    operator = disc.parameter.operator_at(Point.of(estimate.point).expr * disc.radius)
    bound = (2 * circle.radius) ** sum(map(len, circle.groups))
    for image, column in zip(space.images(operator, estimate.functions), estimate.functions.T):
        residual = space.norm(image.minus(polynomial(column)))
        bound *= 2 * arb(space.basis.components).sqrt() * resolvent * residual
    weights = space.basis.powers(rational(space.radius), len(estimate.functions))
    weighted = estimate.functions * weights[:, None]
    volume = to_matrix(product(adjoint(weighted), weighted)).det().abs_lower().sqrt()
    return magnitude(bound / volume)


def enclosed(disc: TileDisc, circle: Circle, resolvent: arb) -> list[Zero]:
    """The zeros of a circle that lie in the rectangle, by Weierstrass's discs."""
    if not circle.groups:
        return []
    with precision(circle.bits):
        return _enclosed(disc, circle, disc.descended(resolvent))


def _enclosed(disc: TileDisc, circle: Circle, resolvent: arb) -> list[Zero]:
    estimates = [estimate for group in circle.groups for estimate in group]
    centres, radii = [], []
    for group in circle.groups:
        centre = (vector(estimate.point for estimate in group).sum() / len(group)).mid()
        distances = []
        for estimate in group:
            apart = (estimate.point - other.point for other in estimates if other is not estimate)
            separation = abs(math.prod(apart, start=acb(1)))
            step = monic_bound(disc, circle, estimate, resolvent) / separation
            distances.append(abs(estimate.point - centre) + len(estimates) * step)
        centres.append(centre)
        radii.append(largest(distances))
    zeros = []
    for j, (centre, radius, group) in enumerate(zip(centres, radii, circle.groups)):
        room = [abs(centre - centres[k]) - radii[k] for k in range(len(radii)) if k != j]
        room.append(circle.radius - abs(centre - circle.centre))
        inside = is_inside(disc.sides, centre, radius)
        if inside is None or not all(gap > radius for gap in room):
            raise TooCoarse("a zero is not told apart from the others, or from its tile's edge")
        if inside:
            place = (a + disc.radius * b for a, b in zip(disc.parameter.centre, Point.of(centre)))
            own, clear = (disc.radius * fraction(r) for r in (radius, min(g.lower() for g in room)))
            zeros.append(Zero(Point(*place), own, len(group), clear))
    return zeros


def circle_resolvents(
    disc: TileDisc, model: Model, approximation: Polynomial, circles: Sequence[Circle]
) -> list[arb]:
    """Prove that all zeros in the unit disc lie in the circles. For each circle, a bound of the
    inverse of 1 - L_s on its part in that disc."""
    distance = model.distance(approximation)
    levels = [approximation.least(circle.centre, circle.radius) for circle in circles]
    bounds = [model.resolvent(level - distance) for level in levels or [abs(approximation.factor)]]
    if not all(bound.is_finite() for bound in bounds):
        raise TooCoarse("the determinant is not proved near enough to a tile's polynomial")
    return bounds


def proved_tile(
    disc: TileDisc,
    approximation: Polynomial,
    circles: Sequence[Circle],
    zeros: Sequence[Sequence[Zero]],
) -> Tile:
    """The tile, from circles that have passed `circle_resolvents` and what each has `enclosed`."""
    left, right, bottom, top = sides = disc.sides
    if not all(abs(acb(x, y)) < 1 for x in (left, right) for y in (bottom, top)):
        raise NotProved("a tile's disc does not hold its rectangle")
    for circle, count in zip(circles, root_counts(approximation, circles)):
        if not circle.groups and is_inside(sides, circle.centre, circle.radius) is False:
            continue
        if not abs(circle.centre) + circle.radius < 1:
            raise NotProved("a circle that meets its tile leaves the tile's disc")
        if sum(map(len, circle.groups)) != count:
            raise NotProved("a zero of a tile is left out, or is counted too often")
    return Tile(
        disc.rectangle,
        [zero for own in zeros for zero in own],
        disc.parameter.operator_within(disc.radius).is_continued,
    )
