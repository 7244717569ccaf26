"""Bounds for the resolvent of a ball matrix, with no eigenvalue computed (docs/proofs.md, 4.1)."""

import numpy as np
from flint import acb, arb, arb_mat, ctx

from ..base.balls import (
    Array,
    Ball,
    Matrix,
    euclidean_norm,
    identity,
    inverse,
    largest,
    magnitude,
    power_of_two,
    to_matrix,
)
from ..base.float_balls import FloatBalls, point_norm, point_product, sum_above
from ..discretisation.parallel import threads

_MOST_DOUBLINGS, _MOST_DOUBLINGS_IN_FLOATS = 48, 20
# Up to this size the sharper bound costs nothing.
_SMALL = 32


def _adjoint(matrix: Matrix) -> Matrix:
    return (matrix if isinstance(matrix, arb_mat) else matrix.conjugate()).transpose()


def norm(matrix: Matrix | FloatBalls) -> arb:
    return matrix.norm() if isinstance(matrix, FloatBalls) else euclidean_norm(matrix.entries())


def _levelled(matrix: Matrix) -> Matrix:
    """An enclosure at one absolute precision, which FLINT multiplies several times faster."""
    size = matrix.nrows()
    if size < 32:
        return matrix
    top = power_of_two(largest(matrix[row, row // 2 * j] for row in range(size) for j in (0, 2)))
    offset = type(matrix)(
        size, size, [top if isinstance(matrix, arb_mat) else acb(top, top)] * size**2
    )
    return matrix + offset - offset


def power_series_bound(matrix: Matrix, factor: Matrix | None = None) -> arb:
    """Bounds the 2-norm of (I - wA)^-1 C over |w| <= 1, where C is `factor` or the identity.

    A finite result proves that the spectrum of A lies in the open unit disc.
    """
    powers, sizes = [_levelled(matrix)], [norm(matrix)]
    while not sizes[-1] < 0.5:
        if len(powers) > _MOST_DOUBLINGS or not sizes[-1] < arb(2) ** (4 * ctx.prec):
            return arb.pos_inf()
        with threads(matrix.nrows() ** 3):
            powers.append(_levelled(powers[-1] * powers[-1]))
        sizes.append(norm(powers[-1]))
    # The first 2^q terms of the series are the product of the I + (wA)^(2^j).
    head = arb(1) if factor is None else norm(factor)
    growth = arb(1)
    for size in sizes[:-1]:
        growth *= 1 + size
    head *= growth
    if not growth < (2**12 if matrix.nrows() > _SMALL else 2**4):
        start = to_matrix(identity(matrix.nrows())) if factor is None else factor
        gram = start * _adjoint(start)
        for power in powers[:-1]:
            with threads(matrix.nrows() ** 3):
                gram = _levelled(gram + _levelled(power * gram) * _adjoint(power))
        head = min(
            magnitude(head), magnitude(magnitude(gram.trace() * 2 ** len(powers[1:])).sqrt())
        )
    return magnitude(head / (1 - sizes[-1]))


def float_series_bound(matrix: FloatBalls) -> arb:
    """The same with no factor, by (4.1'), from powers that are rounded to hardware floats."""
    powers, errors = [matrix.mid], [point_norm(matrix.rad)]
    while not point_norm(powers[-1]) < 0.5:
        if len(powers) > _MOST_DOUBLINGS_IN_FLOATS:
            return arb.pos_inf()
        square, error = point_product(powers[-1], powers[-1])
        powers.append(square)
        errors.append(error)
    # Going back from the last power: `head` bounds S_j, and `gram` is above G_j.
    leftover = point_norm(powers.pop()) + errors.pop()
    head, gram, terms = arb(1), np.eye(matrix.shape[0]), 1
    while powers:
        power, length, terms = powers[-1], point_norm(powers.pop()), 2 * terms
        half, first = point_product(power, gram) if terms > 2 else (power, arb(0))
        image, second = point_product(half, power.conj().T)
        gram = sum_above(gram, image, first * length + second)
        head = min(magnitude(head * (1 + length)), magnitude((terms * point_norm(gram)).sqrt()))
        leftover += errors.pop() * head
    return magnitude(head / (1 - leftover)) if leftover < 1 else arb.pos_inf()


def bound_outside(block: Array, centre: Ball, radius: arb) -> arb:
    """Bounds the resolvent on |z - centre| >= radius; finite only if the spectrum is inside."""
    if not radius > 0:
        return arb.pos_inf()
    shifted = block - identity(len(block)) * centre
    if len(block) == 1:
        gap = radius - abs(shifted[0, 0])
        return magnitude(1 / gap) if gap > 0 else arb.pos_inf()
    return magnitude(power_series_bound(to_matrix(shifted / radius)) / radius)


def bound_inside(block: Array, radius: arb, factor: Matrix | None = None) -> arb:
    """Bounds (z - B)^-1 C on |z| <= radius; finite only if the spectrum of B is outside."""
    reciprocal = to_matrix(inverse(block))
    start = reciprocal if factor is None else reciprocal * factor
    return power_series_bound(reciprocal * radius, start)


def perturbed(resolvent: arb, change: arb) -> arb:
    """Neumann's bound after a change of that norm; finite only if no eigenvalue can cross."""
    share = resolvent * change
    return magnitude(resolvent / (1 - share)) if share < 1 else arb.pos_inf()
