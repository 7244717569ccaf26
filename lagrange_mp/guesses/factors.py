"""Triangular factors of a matrix, for the enclosure of its determinant."""

import numpy as np
from scipy.linalg import lapack

from ..kernel.base.balls import Array


def inverse_factors(matrix: Array) -> tuple[Array, Array, Array]:
    """Where elimination puts each row, and the inverses of the lower and the upper factor."""
    both, swaps, _ = lapack.zgetrf(matrix)
    order = list(range(len(matrix)))
    for row, other in enumerate(swaps.tolist()):
        order[row], order[other] = order[other], order[row]
    lower, upper = lapack.ztrtri(both, lower=1, unitdiag=1)[0], lapack.ztrtri(both)[0]
    return np.argsort(order), lower, upper
