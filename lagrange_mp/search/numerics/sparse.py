"""Sparse linear systems in floating point."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...kernel.base.balls import Array
from ...kernel.base.errors import NotProved

# With more groups than this, the factors of a tangled graph's matrix fill in.
_FEW_GROUPS = 24
_ITERATIONS = 100


def _factorised(matrix: Any, **options: Any) -> Callable[[Array], Array]:
    from scipy.sparse.linalg import splu

    try:
        if np.isfinite(matrix.data).all():
            solve: Callable[[Array], Array] = splu(matrix.tocsc(), **options).solve
            return solve
    except RuntimeError:
        pass
    raise NotProved("the equation for the leading eigenfunction is singular")


def sparse_inverse(matrix: Any, groups: Array, options: dict[str, Any]) -> Callable[[Array], Array]:
    """`groups` numbers the diagonal block of each unknown. The `options` are SuperLU's."""
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, gmres

    if groups.max() < _FEW_GROUPS:
        return _factorised(matrix, **options)
    entries, matrix = matrix.tocoo(), matrix.tocsr()
    own = groups[entries.row] == groups[entries.col]
    blocks = sparse.coo_matrix((entries.data[own], (entries.row[own], entries.col[own])))
    rough, exact = _factorised(blocks), cache(lambda: _factorised(matrix, **options))
    moduli = abs(matrix)
    operator = LinearOperator(matrix.shape, lambda x: matrix @ rough(x), dtype=float)

    def solve(values: Array) -> Array:
        if not exact.cache_info().currsize:
            found = rough(gmres(operator, values, rtol=1e-14, restart=_ITERATIONS, maxiter=1)[0])
            # The matrix may be nearly singular, so the test is of the backward error.
            if np.abs(matrix @ found - values).max() <= 1e-13 * (moduli @ np.abs(found)).max():
                return found
        # A graph that mixes slowly is a thin one, and its factors stay sparse.
        return exact()(values)

    return solve
