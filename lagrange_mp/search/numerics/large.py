"""Large matrices in floating point, by iterations and factors that keep them sparse."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import default_rng

from ...kernel.base.balls import Array
from ...kernel.base.sparse import Sparse

# Sparse products and factors are faster up to this share of the entries.
_SPARSE_FILL = 0.1
_SPARE_VECTORS, _STEPS_A_ROUND, _MOST_ROUNDS = 32, 8, 40
_MOST_POWERS = 2**13


def operator_of(pattern: Sparse, entries: Array) -> Any:
    """An array with these floats in the places of the pattern: a sparse one if they are few."""
    if len(entries) > _SPARSE_FILL * pattern.size**2:
        return pattern.spread(entries)
    from scipy.sparse import csr_array

    return csr_array((entries, (pattern.rows, pattern.columns)), shape=(pattern.size,) * 2)


def leading_eigenvalues(matrix: Any, wanted: int) -> Array:
    """Those wanted, and rough values for some more. This is subspace iteration, which unlike
    Arnoldi's method sees how often a symmetry repeats an eigenvalue."""
    size = matrix.shape[0]
    image = default_rng(0).standard_normal((size, min(2 * wanted + _SPARE_VECTORS, size)))
    for _ in range(_MOST_ROUNDS):
        basis = np.linalg.qr(image)[0]
        image = matrix @ basis
        values, vectors = np.linalg.eig(basis.conj().T @ image)
        order = np.argsort(-np.abs(values))
        values, first = values[order], order[: wanted + 4]
        moduli = np.abs(values)
        misses = image @ vectors[:, first] - basis @ vectors[:, first] * values[: len(first)]
        # The next few values only place a circle, and may be those of a cloud of noise.
        allowed = np.where(np.arange(len(first)) < wanted, 1e-10, 1e-6) * moduli[wanted - 1]
        if (np.linalg.norm(misses, axis=0) <= allowed + 1e-14 * moduli[0]).all():
            break
        # Each step takes the smaller values further below the rounding errors of the largest.
        spread = math.log2(max(moduli[0], 1e-300) / max(moduli[len(first) - 1], 1e-300))
        for _ in range(min(_STEPS_A_ROUND, int(16 / max(spread, 1))) - 1):
            image = matrix @ (image / max(np.abs(image).max(), 1e-300))
    return np.asarray(values)


def bordered_solver(
    matrix: Any, shift: complex, columns: Array, rows: Array
) -> tuple[Callable[[Array], Array], float]:
    """Takes r to [u; a], where (shift - M) u + columns a = r and rows u = 0. It comes with about
    the largest entry of that inverse."""
    from scipy import linalg, sparse
    from scipy.sparse.linalg import splu

    size, width = columns.shape
    if isinstance(matrix, np.ndarray):
        block = np.block([[shift * np.eye(size) - matrix, columns], [rows, np.zeros((width,) * 2)]])
        with warnings.catch_warnings(action="ignore"):
            factors = linalg.lu_factor(block, check_finite=False)

        def plain(right: Array) -> Any:
            return linalg.lu_solve(factors, right, check_finite=False)
    else:
        shifted = shift * sparse.eye_array(size) - matrix
        block = sparse.bmat([[shifted, columns], [rows, None]]) if width else shifted
        try:
            plain = splu(block.tocsc(), diag_pivot_thresh=0.01).solve
        except RuntimeError as failure:
            raise np.linalg.LinAlgError from failure
    is_real = block.dtype == float

    def solve(right: Array) -> Array:
        right = np.vstack([right, np.zeros((width, right.shape[1]))])
        if is_real and np.iscomplexobj(right):
            return np.asarray(plain(right.real) + 1j * plain(right.imag))
        return np.asarray(plain(right))

    return solve, float(np.abs(solve(default_rng(0).standard_normal((size, 2)))).max())


def estimated_resolvent(matrix: Any, span: Array, radius: float) -> float:
    """Roughly the bound (4.3), for an orthonormal span. Norms are taken on random vectors."""
    left = span.conj().T
    rows = left @ matrix
    leading = rows @ span
    vectors = default_rng(0).standard_normal((len(span), 4)) / 2
    squares = [float(len(span))]
    while squares[-1] > 0.25 or len(squares) & (len(squares) - 1) != 0:
        if len(squares) > _MOST_POWERS or not squares[-1] < 1e40:
            return math.inf
        vectors = matrix @ (vectors - span @ (left @ vectors)) / radius
        vectors -= span @ (left @ vectors)
        squares.append(float(np.linalg.norm(vectors)) ** 2)
    inner = math.sqrt(len(squares) * sum(squares)) / radius
    # The circle comes nearest to an eigenvalue in its own direction.
    points = radius * np.exp(1j * np.angle(np.linalg.eigvals(leading)))
    inverses = [np.linalg.pinv(point * np.eye(len(leading)) - leading) for point in points]
    direct = max(np.linalg.norm(inverse) for inverse in inverses)
    coupling = max(np.linalg.norm(inverse @ (rows - leading @ left)) for inverse in inverses)
    length = math.sqrt(len(leading))
    return float(length * direct + (1 + 2 * length * coupling) * inner)
