"""Tables of L applied to the basis functions, from which L f follows by a product of matrices."""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np
from flint import acb, arb_mat, ctx

from ..base.balls import (
    Array,
    Matrix,
    all_real,
    largest,
    log2,
    precision,
    product,
    real_parts,
    resized,
    to_array,
    to_matrix,
    vector,
)
from ..guesses import guess
from .bases import Factorable
from .parallel import threads

_PART_ENTRIES = 150_000


class Table:
    """The images at the nodes of some functions, in which a polynomial of up to `length` terms
    has these `coordinates`. The rows come in chunks, and are never all held twice."""

    def __init__(
        self, chunks: Iterable[Array], coordinates: Callable[[Array], Array], length: int
    ) -> None:
        self._coordinates, self._length = coordinates, length
        self._parts, waiting = list[Matrix](), []
        for chunk in chunks:
            waiting.append(chunk.reshape(len(chunk), -1))
            if sum(rows.size for rows in waiting) > _PART_ENTRIES:
                self._parts.append(to_matrix(np.concatenate(waiting)))
                waiting.clear()
        self._parts += [to_matrix(np.concatenate(waiting))] if waiting else []

    def values(self, columns: Array) -> Array:
        padded = resized(columns, self._length)
        columns = np.column_stack([self._coordinates(column).ravel() for column in padded.T])
        return np.concatenate([linear_image(part, columns) for part in self._parts])


class Factored:
    """The sums of weights * f(points) along each row, with no table. Each f costs a product for
    each point and term, in one product of matrices."""

    def __init__(self, basis: Factorable, points: Array, weights: Array) -> None:
        self._basis, self._points, self._weights = basis, points, weights
        self._bits, self._length = ctx.prec, 0

    def _factorise(self, length: int) -> None:
        with precision(self._bits):
            giants, babies = self._basis.factors(self._points, self._weights, length, {})
        self._length, self._babies = length, to_matrix(babies.reshape(-1, babies.shape[-1]))
        self._giants = list(map(to_matrix, giants.reshape(len(giants), 1, -1)))
        sample = giants[:: max(1, len(giants) - 1)].reshape(-1, giants.shape[-1])
        self._growth = np.array([log2(largest(part)) for part in sample.T])

    def _sums(self, column: Array) -> Array:
        folded = self._basis.fold(column).T
        sizes = self._growth + [log2(largest(part)) for part in folded.T]
        sizes = np.nan_to_num(sizes, nan=0, posinf=1e9, neginf=-1e9)
        inner = np.empty((self._babies.nrows(), len(sizes)), dtype=object)
        with threads(products := len(inner) * folded.size):
            for band, bits in guess().bands(sizes.max() - sizes - 32, products):
                with precision(bits):
                    inner[:, band] = product(self._babies, folded[:, band])
        pairs = zip(self._giants, inner.reshape(len(self._giants), -1, 1))
        return vector((giant * to_matrix(part))[0, 0] for giant, part in pairs)

    def values(self, columns: Array) -> Array:
        if len(columns) != self._length:
            self._factorise(len(columns))
        return np.column_stack([self._sums(column) for column in columns.T])


class Decay(Protocol):
    """A promise that coefficients fall like 2^(-rate * degree). It only steers the precision."""

    @property
    def rate(self) -> float: ...

    def spare_bits(self, degrees: Array) -> Array: ...


def _times(matrix: Matrix, columns: Array) -> Array:
    with threads(matrix.nrows() * columns.size):
        return to_array(matrix * to_matrix(columns))


def linear_image(matrix: Matrix, columns: Array) -> Array:
    """matrix * columns, where a real matrix keeps real columns real and costs half on the rest."""
    if not isinstance(matrix, arb_mat) or all_real(columns):
        return _times(matrix, columns)
    width = columns.shape[1]
    mixed = [j for j in range(width) if not all_real(columns[:, j])]
    imaginary = [vector(ball.imag for ball in columns[:, j]) for j in mixed]
    images = _times(matrix, np.column_stack([real_parts(columns), *imaginary]))
    for place, j in enumerate(mixed):
        images[:, j] = vector(map(acb, images[:, j], images[:, width + place]))
    return images[:, :width]
