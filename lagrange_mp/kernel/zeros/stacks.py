"""Stacks of ball matrices, in Arb or in hardware floats (docs/proofs.md, 14.3 and 14.7)."""

from typing import TypeAlias

import numpy as np
from flint import acb, acb_mat, arb

from ..base.balls import Array, Ball, each, euclidean_norm, identity, product, vector, widened
from ..base.float_balls import FloatBalls
from ..contraction.resolvents import norm, perturbed
from ..guesses import guess

Stack: TypeAlias = Array | FloatBalls


def combinations(factors: Array, stack: Stack) -> Stack:
    """For each row of factors, the sum of their products with the entries of the first axis."""
    flat, shape = (stack.shape[0], -1), (len(factors), *stack.shape[1:])
    if isinstance(stack, FloatBalls):
        sums = FloatBalls.from_arb(factors) @ stack.rearranged(lambda own: own.reshape(flat))
        return sums.rearranged(lambda own: own.reshape(shape))
    # Rounded first, as short numbers multiply faster.
    return product(factors, each(lambda ball: +ball, stack).reshape(flat)).reshape(shape)


def row_norms(stack: Stack) -> Array:
    """Bounds the Euclidean norm of each row of each matrix."""
    if isinstance(stack, FloatBalls):
        return each(arb, stack.norms(-1).astype(object))
    return np.array([list(map(euclidean_norm, matrix)) for matrix in stack])


def determinant(matrix: Stack) -> tuple[Ball, arb]:
    """For I minus the matrix: its determinant, and a bound for the norm of its inverse."""
    size = matrix.shape[0]
    if not isinstance(matrix, FloatBalls):
        unit = acb_mat(identity(size).tolist())
        gap = unit - acb_mat(matrix.tolist())
        return gap.det(), norm(gap.solve(unit, nonstop=True))
    one = FloatBalls.exact(np.eye(size))
    places, lower, upper = guess().inverse_factors(one.mid - matrix.mid)
    order = np.argsort(places)
    sign = (-1) ** int(np.triu(order[:, None] > order).sum() % 2)
    below = np.tri(size, k=-1, dtype=bool)
    y, x = map(FloatBalls.exact, (np.where(below, lower, one.mid), np.where(below, 0, upper)))
    defect = (y @ (one - matrix)[order] @ x - one).norm()
    near_one = widened(acb(1), (defect * arb(size).sqrt()).expm1())
    inverse = (x @ y).norm() + x.norm() * y.norm() * defect * perturbed(arb(1), defect)
    return sign * near_one / np.prod(vector(map(acb, x.mid.diagonal()))), inverse
