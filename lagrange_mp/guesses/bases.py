"""Well-conditioned bases and points, approximately."""

from ..kernel.base.balls import Array, adjoint, euclidean_norm, log2, midpoints, product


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


def determining_rows(values: Array) -> list[int]:
    """For each column, the first row that is nearly as independent of those before as any."""
    remaining, chosen = orthonormal(values), []
    for _ in range(values.shape[1]):
        lengths = [log2(euclidean_norm(row)) for row in remaining]
        chosen.append(next(j for j, length in enumerate(lengths) if length >= max(lengths) - 6.3))
        unit = orthonormal(adjoint(remaining[chosen[-1]][None, :]))
        remaining = midpoints(remaining - product(product(remaining, unit), adjoint(unit)))
    return chosen
