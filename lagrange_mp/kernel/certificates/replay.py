"""A proof's replay from its approximate data, which hold no bound."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from ..base import limits
from ..base.balls import Array, Ball, fraction, precision, resized, vector
from ..base.errors import InputError
from ..base.notation import read_number
from ..contraction.atlas import plain_atlas
from ..contraction.eigenspaces import Solution
from ..contraction.isolation import Split, descend, isolate
from ..contraction.pressure import PressureData
from ..contraction.spectrum import Cluster, Spectrum
from ..contraction.stationary import StationaryData
from ..discretisation.domains import DomainPair
from ..formulas.expr import Interval, number
from ..operators.real_branches import WHOLE
from ..operators.term import Operator
from ..parameters.perturbation import Holomorphic
from ..positivity.cells import CellImage, Cells, Layout
from ..positivity.mixing import Witness
from ..positivity.perron import Grid, PositiveData
from ..systems.dynamics import DynamicalSystem
from ..systems.subshifts import Cylinders
from ..zeros.tiles import Tile
from .records import (
    Record,
    read_atlas,
    read_bits,
    read_columns,
    read_fraction,
    read_pair,
    read_pairs,
)
from .tiles import replayed_tile
from .work_limit import WorkLimit

_USUAL_WIDTH = 50


def _read_solution(stored: Record) -> Solution:
    return Solution(*(read_columns([stored[key]])[:, 0] for key in Solution._fields))


def _read_cluster(stored: Record) -> Cluster:
    functions, action = read_columns(stored["functions"]), read_columns(stored["action"])
    if action.shape != (functions.shape[1],) * 2:
        raise ValueError("the matrix of a cluster does not fit its functions")
    return Cluster(functions, action)


def _read_pieces(columns: list[list[str]]) -> Array:
    """Each polynomial ends with its last coefficient that is not 0."""
    length = limits.whole_number("a degree", max(map(len, columns)), limits.PIECE_NODES)
    limits.whole_number("the number of pieces", len(columns), limits.PIECES)
    return np.column_stack([resized(vector(map(read_number, c)), length) for c in columns])


def _read_grid(stored: Record) -> Grid:
    start, end = (None if text is None else read_fraction(text) for text in stored["ends"])
    breaks = {name: list(map(read_fraction, own)) for name, own in stored["breaks"].items()}
    divisions = [[read_number(text).real for text in own] for own in stored["cuts"]]
    limits.whole_number("the number of breaks", sum(map(len, breaks.values())), limits.PIECES, 0)
    limits.whole_number("the number of cuts", sum(map(len, divisions)), limits.CELLS, least=0)
    nodes = limits.whole_number("nodes", stored["nodes"], limits.PIECE_NODES)
    layout = Layout(divisions, nodes, read_pair(stored["radii"]))
    far = limits.whole_number("far", stored["far"], limits.FAR_MEMBERS, least=0)
    return Grid((start, end), breaks, layout, far)


class Replay:
    """Evidence that comes from a record. Every object is proved again; nothing is searched for.

    The limit is told of all that a quantity will do, before any of it is done.
    """

    def __init__(
        self,
        dynamics: DynamicalSystem,
        record: Record,
        size: int | None,
        foci: Interval | None,
        limit: WorkLimit,
    ) -> None:
        self._dynamics, self._record, self._size, self._foci = dynamics, record, size, foci
        self._solutions, self._limit = iter(record.get("solutions", ())), limit
        self.bits = read_bits(record["bits"])

    def spectrum(self, operator: Operator, others: Sequence[Operator]) -> Spectrum:
        stored = self._record["isolation"]
        coarse = limits.whole_number("the isolation's size", stored["size"], limits.COARSE_SIZE)
        span, rest_radius = read_columns(stored["span"], coarse), read_number(stored["cut"]).real
        split = Split(
            span, rest_radius, coarse, read_bits(stored["bits"]), read_bits(stored["block_bits"])
        )
        clusters = list(map(_read_cluster, self._record["clusters"]))
        if sum(len(cluster.action) for cluster in clusters) != span.shape[1]:
            raise ValueError("there are not as many stored functions as eigenvalues")
        size = limits.whole_number("nodes", self._record["nodes"], limits.NODES)
        pairs: list[DomainPair] = []
        self._limit.operator(operator)
        if self._size is not None:
            if self._size != coarse or self._size != size:
                raise InputError("the stored data are for a matrix of another size")
            atlas = plain_atlas(self._dynamics, self._foci)
        else:
            domain = self._record["domain"]
            dynamics = self._dynamics
            if (length := self._record.get("word_length")) is not None:
                dynamics = Cylinders(dynamics, limits.whole_number("word_length", length, 6))
                others = list(map(dynamics.lifted, others))
                operator = dynamics.lifted(operator)
                self._limit.operator(operator)
            atlas = read_atlas(dynamics, domain)
            pairs = read_pairs(domain)
        lengths = [len(solution["function"]) for solution in self._record["solutions"]]
        self._limit.isolation([operator, *others], atlas, pairs, split)
        self._limit.spectrum(
            [operator, *others], atlas, clusters, lengths, size, self.bits, not pairs
        )
        domain_pair, wide = pairs[:2] or (None, None)
        isolation = isolate(atlas, operator, domain_pair, split)
        for smaller in pairs[2:]:
            isolation = descend(isolation, smaller)
        with precision(self.bits):
            return Spectrum(isolation, wide, size, clusters)

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        stored = next(self._solutions, None)
        if stored is None:
            raise InputError("a stored solution is missing")
        return _read_solution(stored)

    def positive(self, operator: Operator, others: Sequence[Operator]) -> PositiveData | None:
        if "pieces" not in self._record:
            return None
        stored = self._record["pieces"]
        grid = _read_grid(stored)
        function, witness = _read_pieces(stored["function"]), None
        if (own := stored["witness"]) is not None:
            witness = Witness(**own | {"function": _read_pieces(own["function"])})
        solutions = [
            (_read_pieces(each["function"]), read_number(each["multiple"]))
            for each in stored["solutions"]
        ]
        functions = [function, *(each for each, _ in solutions), *(witness or ())[:1]]
        self._limit.positive([operator, *others], grid, functions, self.bits)
        remaining = iter(solutions)

        def solve(cells: Cells, image: CellImage) -> tuple[Array, Ball]:
            if (solution := next(remaining, None)) is None:
                raise InputError("a stored solution is missing")
            return solution

        return PositiveData(grid, read_number(stored["value"]).real, function, witness, solve)

    def stationary(self, operator: Operator, other: Operator) -> StationaryData | None:
        stored = self._record.get("stationary")
        if stored is None:
            return None
        nodes = limits.whole_number("nodes", self._record["nodes"], limits.NODES)
        data = StationaryData(_read_solution(stored["solution"]), read_pair(stored["wide"]), nodes)
        self._limit.stationary([operator, other], data, self.bits)
        return data

    def pressure(self) -> PressureData:
        domain = self._record["domain"]
        domain_pair, floor, wide = (read_pair(domain[key]) for key in ("ring", "floor", "wide"))
        point = read_number(self._record["exponent"]).real
        if abs(point.man_exp()[1]) > limits.SCALE_BITS:
            raise InputError(f"the exponent is past the limit of 2^±{limits.SCALE_BITS:,}")
        function = read_columns([self._record["function"]])[:, 0]
        atlas = read_atlas(self._dynamics, domain)
        data = PressureData(atlas, domain_pair, floor, wide, fraction(point), function)
        self._limit.pressure(data, self.bits)
        return data

    def tiles(self, parameter: str) -> list[Tile]:
        stored = self._record["tiles"]
        limits.whole_number("the number of tiles", len(stored), limits.TILES)
        return [replayed_tile(self._dynamics, parameter, own, self._limit) for own in stored]

    def closed_form(self) -> bool:
        return "closed_form" in self._record

    def of_parts(self, parts: Sequence[DynamicalSystem]) -> list["Replay"]:
        if len(parts) != len(self._record.get("parts", ())):
            raise ValueError("the data are not those of the graph's irreducible parts")
        return list(map(self._of, parts, self._record["parts"]))

    def _of(self, dynamics: DynamicalSystem, record: Record) -> "Replay":
        shared = {key: self._record[key] for key in ("digits", "open_set") if key in self._record}
        return Replay(dynamics, record | shared, None, None, self._limit)

    def of_centre(self, dynamics: DynamicalSystem, operators: Sequence[Operator]) -> "Replay":
        return self._of(dynamics, self._record["rough"])

    def width(self) -> int:
        return limits.whole_number("width", self._record.get("width", _USUAL_WIDTH), 60)

    def step(self, function: Holomorphic, order: int, most: Fraction) -> Fraction:
        return Fraction(1, 2 ** limits.whole_number("step", self._record["step"], self.bits))

    def of_samples(self, systems: Sequence[DynamicalSystem]) -> list["Replay"]:
        if len(systems) != len(self._record["samples"]):
            raise ValueError("the samples are not those of a derivative of this order")
        return list(map(self._of, systems, self._record["samples"]))

    def open_sets(self) -> Iterable[Interval | None]:
        stored, own = self._record["open_set"], self._dynamics.without_rule.intervals.get(WHOLE)
        if own is None:
            return [None] * (stored == [None, None])
        if not stored:
            return []
        start, end = (e if s is None else number(read_fraction(s)) for s, e in zip(stored, own))
        return [(start, end)]
