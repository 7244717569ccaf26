"""The choice of the conditions that fix a basis of an eigenspace, alike at any accuracy."""

from collections.abc import Sequence
from fractions import Fraction

from ...guesses.bases import orthonormal
from ...kernel.base.balls import Array, adjoint, euclidean_norm, largest, log2, midpoints, product
from ...kernel.claims.normalisation import GridPoint, Normalised


def _determining_rows(values: Array) -> list[int]:
    """For each column, the first row that is nearly as independent of those before as any."""
    remaining, chosen = orthonormal(values), []
    for _ in range(values.shape[1]):
        lengths = [log2(euclidean_norm(row)) for row in remaining]
        chosen.append(next(j for j, length in enumerate(lengths) if length >= max(lengths) - 6.3))
        unit = orthonormal(adjoint(remaining[chosen[-1]][None, :]))
        remaining = midpoints(remaining - product(product(remaining, unit), adjoint(unit)))
    return chosen


def _grid(found: Normalised, parts: int) -> list[GridPoint]:
    shares = (Fraction(j, parts) for j in range(parts + 1))
    ordered = sorted(shares, key=lambda share: (share.denominator, share))
    return [(name, share) for share in ordered for name in found.dynamics.components]


def normalising_points(found: Normalised) -> Sequence[GridPoint]:
    """None for a leading eigenfunction whose integral is not small. Else the first points of a
    fixed list that determine the functions well."""
    size, place = len(found.eigenspace.basis), found.request.count
    if size == place == 1:
        integral, length = found.integral
        if abs(integral) > largest(found.values(_grid(found, 16)).flat) * length * 1e-6:
            return []
    points = _grid(found, 4 * 2 ** (size + place).bit_length())
    return [points[row] for row in _determining_rows(found.values(points))]
