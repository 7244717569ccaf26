"""From an image on the cells back to a polynomial on each piece of the mesh, approximately."""

from bisect import bisect_left

import numpy as np

from ..kernel.base.balls import (
    Array,
    each,
    largest,
    magnitude,
    midpoints,
    rational,
    to_matrix,
    zeros,
)
from ..kernel.discretisation.bases import CHEBYSHEV
from ..kernel.discretisation.tables import linear_image
from ..kernel.positivity.cells import CellImage, Cells
from ..kernel.positivity.mesh import in_powers


def approximate_values(cells: Cells, image: CellImage, points: Array) -> Array:
    """At a row of points in each piece."""
    polynomials = in_powers(midpoints(cells.coefficients(image)))
    values = np.empty(points.shape, dtype=object)
    for (j, column), x in np.ndenumerate(points):
        own = np.flatnonzero(cells.pieces == j)
        cell = own[bisect_left(own[1:], True, key=lambda c, x=x: cells.ends[c, 0] > x.mid())]  # type: ignore[misc]
        values[j, column] = polynomials[cell]((x - cells.centres[cell]) / cells.halves[cell])
    return midpoints(values)


def approximate_pieces(cells: Cells, image: CellImage) -> Array:
    """The coefficients of a function on the mesh that is near it."""
    count, mesh = cells.layout.nodes, cells.mesh
    points = mesh.centres[:, None] + mesh.halves[:, None] * CHEBYSHEV.nodes(count)
    values = approximate_values(cells, image, points)
    found = midpoints(linear_image(to_matrix(CHEBYSHEV.analysis(count)), values.T))
    # Noise in the last coefficients would swamp the bounds on the ellipses.
    floor = largest(found.flat) * rational(cells.layout.radii[0]) ** -count
    return np.where(each(magnitude, found) > floor, found, zeros(1))
