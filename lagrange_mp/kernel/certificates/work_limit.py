"""The hook by which a caller may refuse a certificate that asks for too much work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..base.balls import Array
    from ..contraction.atlas import Atlas
    from ..contraction.isolation import Split
    from ..contraction.pressure import PressureData
    from ..contraction.spectrum import Cluster
    from ..contraction.stationary import StationaryData
    from ..discretisation.domains import DomainPair
    from ..operators.term import Operator
    from ..positivity.perron import Grid
    from ..zeros.model import Sizes
    from ..zeros.tiles import Circle, TileDisc


class WorkLimit:
    """Is told of each step before it is done, and may raise. It returns nothing, so no proof rests
    on it. This one allows all. Of several `operators`, the first is the transfer operator."""

    def begin(self, document: dict[str, Any]) -> None: ...
    def operator(self, operator: Operator) -> None: ...
    def isolation(
        self, operators: Sequence[Operator], atlas: Atlas, pairs: Sequence[DomainPair], split: Split
    ) -> None: ...
    def spectrum(
        self,
        operators: Sequence[Operator],
        atlas: Atlas,
        clusters: Sequence[Cluster],
        solution_lengths: Sequence[int],
        nodes: int,
        bits: int,
        of_matrix: bool,
    ) -> None: ...
    def positive(
        self, operators: Sequence[Operator], grid: Grid, functions: Sequence[Array], bits: int
    ) -> None: ...
    def stationary(
        self, operators: Sequence[Operator], data: StationaryData, bits: int
    ) -> None: ...
    def pressure(self, data: PressureData, bits: int) -> None: ...
    def tile(self, disc: TileDisc, sizes: Sizes, circles: Sequence[Circle]) -> None: ...
