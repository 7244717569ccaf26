"""The collocation operator P L of a system, with a block for each pair of components."""

from collections.abc import Mapping
from weakref import WeakValueDictionary

import numpy as np
from flint import ctx

from ..base.balls import Array, resized, zeros
from ..base.sparse import Sparse
from .bases import DirectSum
from .blocks import Block
from .tables import Decay


class Collocation:
    """P L on coefficients that are interleaved as in `DirectSum`.

    The block (i, j) has the terms that give values on component i from a function on j.
    """

    def __init__(self, basis: DirectSum, blocks: Mapping[tuple[int, int], Block]) -> None:
        self._basis, self._blocks = basis, blocks
        self._matrices = WeakValueDictionary[tuple[int, int, int], Sparse]()

    def _own_size(self, component: int, size: int) -> int:
        return self._basis.orders(size)[component] * self._basis.bases[component].width

    def sparse(self, size: int, spare_bits: int = 0) -> Sparse:
        """The matrix of P L. It is read-only, and is not built again while a caller holds it."""
        key = size, spare_bits, ctx.prec
        if (matrix := self._matrices.get(key)) is None:
            parts = [(np.arange(0), np.arange(0), zeros(0))]
            for pair, block in self._blocks.items():
                places = (self._basis.places(component, size) for component in pair)
                rows, columns = np.meshgrid(*places, indexing="ij")
                height, length = (self._own_size(component, size) for component in pair)
                entries = block.matrix(height, spare_bits, length)
                parts.append((rows.ravel(), columns.ravel(), entries.ravel()))
            matrix = self._matrices[key] = Sparse(size, *map(np.concatenate, zip(*parts)))
            matrix.entries.setflags(write=False)
        return matrix

    def matrix(self, size: int, spare_bits: int = 0) -> Array:
        return self.sparse(size, spare_bits).dense()

    def prepare(self, size: int, decay: Decay | None = None, columns: int = 1) -> None:
        """Make many calls of `apply` at this size and precision cheap, if memory allows."""
        for (source, _), block in self._blocks.items():
            block.prepare(self._own_size(source, size), decay, columns)

    def apply(self, columns: Array, size: int) -> Array:
        """The coefficients of P L f, on `size` nodes, for the polynomial f in each column."""
        columns = resized(columns, max(len(columns), self._basis.width))
        rows: dict[int, list[tuple[Block, Array]]] = {}
        for (source, target), block in self._blocks.items():
            own = columns[self._basis.places(target, len(columns))]
            rows.setdefault(source, []).append((block, own))
        images = zeros(size, columns.shape[1])
        for source, ((first, own), *rest) in rows.items():
            nodes = self._own_size(source, size)
            others = (block.values(part, nodes) for block, part in rest)
            images[self._basis.places(source, size)] = first.apply(own, nodes, *others)
        return images
