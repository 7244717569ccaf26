"""A record for each irreducible part of a graph (docs/proofs.md, 10.1)."""

from collections.abc import Sequence

from ...systems.dynamics import DynamicalSystem
from ..replay import Replay, by_name, require_record
from ..shapes import Table

OF_PART = ("contraction", "pressure", "positivity", "closed-form")


class Reader(Replay):
    SHAPE = {"parts": {str: dict}}

    @staticmethod
    def require_inner(record: Table, place: str) -> None:
        for part in record["parts"].values():
            require_record(part, OF_PART, f"{place}.parts")

    def of_parts(self, parts: Sequence[DynamicalSystem]) -> list[Replay]:
        records = by_name(self.record["parts"], [min(part.components) for part in parts])
        return list(map(self.inner, parts, records))
