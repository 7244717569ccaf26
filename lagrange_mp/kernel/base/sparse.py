"""Square ball matrices, held as a list of the entries that may not be zero."""

from dataclasses import dataclass, replace

import numpy as np

from .balls import Array, zeros
from .float_balls import FloatBalls


@dataclass(frozen=True)
class Sparse:
    """Entry j stands in rows[j] and columns[j]. No place is named twice."""

    size: int
    rows: Array
    columns: Array
    entries: Array

    def leading(self, size: int) -> "Sparse":
        inside = (self.rows < size) & (self.columns < size)
        return Sparse(size, self.rows[inside], self.columns[inside], self.entries[inside])

    def scaled(self, weights: Array) -> "Sparse":
        """Conjugated by the diagonal matrix of the weights."""
        entries = self.entries * weights[self.rows] * (1 / weights)[self.columns]
        return replace(self, entries=entries)

    def spread(self, entries: Array) -> Array:
        """The dense matrix with these balls or floats in the places of the entries."""
        shape = self.size, self.size
        dense = zeros(*shape) if entries.dtype == object else np.zeros(shape, entries.dtype)
        dense[self.rows, self.columns] = entries
        return dense

    def dense(self) -> Array:
        return self.spread(self.entries)

    def floats(self) -> FloatBalls:
        return FloatBalls.from_arb(self.entries).rearranged(self.spread)
