"""The record of a stationary mean from one polynomial (docs/proofs.md, 9.3)."""

from ...base import limits
from ...contraction.atlas import plain_atlas
from ...contraction.stationary import StationaryData
from ...operators.term import Operator
from ..domains import read_pair
from ..replay import Replay
from ..shapes import PAIR
from .contraction import SOLUTION, read_solution


class Reader(Replay):
    SHAPE = {"nodes": int, "wide_pair": PAIR, "solution": SOLUTION}

    def stationary(self, operator: Operator, other: Operator) -> StationaryData:
        nodes = limits.whole_number("nodes", self.record["nodes"], limits.NODES)
        solution = read_solution(plain_atlas(self.dynamics), self.record["solution"])
        data = StationaryData(solution, read_pair(self.record["wide_pair"]), nodes)
        self.limit.stationary([operator, other], data, self.bits)
        return data
