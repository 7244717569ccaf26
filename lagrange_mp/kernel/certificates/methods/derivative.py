"""The records at a parameter's own value and at samples near it (docs/proofs.md, 13)."""

from collections.abc import Sequence
from fractions import Fraction

from ...base import limits
from ...operators.term import Operator
from ...systems.dynamics import DynamicalSystem
from ..replay import Replay, require_record
from ..shapes import Table
from .parts import OF_PART

_AT_CENTRE = ("contraction", "positivity", "closed-form")


class Reader(Replay):
    SHAPE = {"at_centre": dict, "width": int, "step": int, "samples": [dict]}

    @staticmethod
    def require_inner(record: Table, place: str) -> None:
        require_record(record["at_centre"], _AT_CENTRE, f"{place}.at_centre")
        for sample in record["samples"]:
            require_record(sample, (*OF_PART, "parts"), f"{place}.samples")

    def of_centre(self, system: DynamicalSystem, operators: Sequence[Operator]) -> Replay:
        return self.inner(system, self.record["at_centre"])

    def width(self) -> int:
        return limits.whole_number("width", self.record["width"], 60)

    def step(self, function: object, order: int, most: Fraction) -> Fraction:
        return Fraction(1, 2 ** limits.whole_number("step", self.record["step"], self.bits))

    def of_samples(self, systems: Sequence[DynamicalSystem]) -> list[Replay]:
        if len(systems) != len(self.record["samples"]):
            raise ValueError("the samples are not those of a derivative of this order")
        return list(map(self.inner, systems, self.record["samples"]))
