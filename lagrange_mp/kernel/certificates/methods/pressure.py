"""The record of the zero of the pressure, on complex domains (docs/proofs.md, 8)."""

from ...base import limits
from ...base.balls import fraction
from ...base.errors import InputError
from ...base.notation import read_number
from ...contraction.pressure import PressureData
from ..domains import DOMAIN, FUNCTION, read_atlas, read_functions, read_pair
from ..replay import Replay
from ..shapes import PAIR


class Reader(Replay):
    SHAPE = {"domain": DOMAIN | {"small_pair": PAIR}, "exponent": str, "function": FUNCTION}

    def pressure(self) -> PressureData:
        domain = self.record["domain"]
        pair, small, wide = (read_pair(domain[key]) for key in ("pair", "small_pair", "wide_pair"))
        point = read_number(self.record["exponent"]).real
        if abs(point.man_exp()[1]) > limits.SCALE_BITS:
            raise InputError(f"the exponent is past the limit of 2^±{limits.SCALE_BITS:,}")
        atlas = read_atlas(self.dynamics, self.record)
        function = read_functions(atlas, [self.record["function"]])[:, 0]
        data = PressureData(atlas, pair, small, wide, fraction(point), function)
        self.limit.pressure(data, self.bits)
        return data
