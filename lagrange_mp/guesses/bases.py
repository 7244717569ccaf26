"""Well-conditioned bases, approximately."""

from ..kernel.base.balls import Array, adjoint, midpoints, product


def orthonormal(columns: Array) -> Array:
    """By Gram and Schmidt, twice over."""
    result = midpoints(columns)
    for j in range(result.shape[1]):
        column = result[:, j : j + 1]
        for _ in range(2 if j else 0):
            done = result[:, :j]
            column = midpoints(column - product(done, product(adjoint(done), column)))
        length = product(adjoint(column), column)[0, 0].real.mid().sqrt()
        result[:, j : j + 1] = midpoints(column / length)
    return result
