"""The record of piecewise polynomials on a real mesh (docs/proofs.md, 9)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base import limits
from ...base.balls import Array, Ball, resized, vector
from ...base.notation import read_number
from ...operators.term import Operator
from ...positivity.cells import CellImage, Cells, Layout
from ...positivity.mixing import MixingData
from ...positivity.perron import Grid, PositiveData
from ..domains import read_pair
from ..replay import Replay, by_name, read_fraction
from ..shapes import PAIR, Table, malformed

# For each component, a list for each of its pieces.
_PIECEWISE = {str: [[str]]}


class Reader(Replay):
    SHAPE = {
        "ends": [(None, str), (None, str)],
        "breaks": {str: [str]},
        "divisions": _PIECEWISE,
        "nodes": int,
        "radii": PAIR,
        "tail_start": int,
        "value": str,
        "function": _PIECEWISE,
        "witness": (None, {"function": _PIECEWISE, "approach": [int], "word": [int], "lazy": bool}),
        "solutions": [{"function": _PIECEWISE, "multiple": str}],
    }

    def _by_piece(self, table: Table) -> list[Any]:
        names = self.dynamics.components
        lists, breaks = by_name(table, names), by_name(self.record["breaks"], names)
        if [len(own) for own in lists] != [len(own) + 1 for own in breaks]:
            raise malformed("the data are not those of the pieces between the breaks")
        return [entry for own in lists for entry in own]

    def _function(self, table: Table) -> Array:
        """A column for each piece, padded: a stored polynomial ends with its last non-zero term."""
        columns = self._by_piece(table)
        length = limits.whole_number("a degree", max(map(len, columns)), limits.PIECE_NODES)
        limits.whole_number("the number of pieces", len(columns), limits.PIECES)
        return np.column_stack([resized(vector(map(read_number, c)), length) for c in columns])

    def _grid(self) -> Grid:
        stored = self.record
        start, end = (None if text is None else read_fraction(text) for text in stored["ends"])
        breaks = {name: list(map(read_fraction, own)) for name, own in stored["breaks"].items()}
        texts = self._by_piece(stored["divisions"])
        limits.whole_number("the number of divisions", sum(map(len, texts)), limits.CELLS, least=0)
        divisions = [[read_number(text).real for text in own] for own in texts]
        nodes = limits.whole_number("nodes", stored["nodes"], limits.PIECE_NODES)
        far = limits.whole_number("tail_start", stored["tail_start"], limits.FAR_MEMBERS, least=0)
        return Grid((start, end), breaks, Layout(divisions, nodes, read_pair(stored["radii"])), far)

    def positive(self, operator: Operator, others: Sequence[Operator]) -> PositiveData:
        stored = self.record
        if stored.get("normalised_at"):
            raise malformed("a proof by positivity normalises by the integral")
        function, grid, witness = self._function(stored["function"]), self._grid(), None
        if (own := stored["witness"]) is not None:
            witness = MixingData(**own | {"function": self._function(own["function"])})
        solutions = [self._function(each["function"]) for each in stored["solutions"]]
        functions = [function, *solutions, *(witness or ())[:1]]
        self.limit.positive([operator, *others], grid, functions, self.bits)
        remaining = iter(solutions)

        def solve(cells: Cells, image: CellImage) -> tuple[Array, Ball]:
            multiple = read_number(self.next_solution()["multiple"])
            return next(remaining), multiple

        return PositiveData(grid, read_number(stored["value"]).real, function, witness, solve)
