"""What a replay will cost, estimated before it starts (docs/certificates.md, "Limits").

The unit is about a second, but depends on the file alone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..kernel.base.balls import log2
from ..kernel.base.errors import InputError
from ..kernel.certificates.format import canonical
from ..kernel.certificates.work_limit import WorkLimit
from ..kernel.claims.decimals import decimal_parts
from ..kernel.formulas.expr import number
from .terms import cost_of, filled_share, model

if TYPE_CHECKING:
    from ..kernel.base.balls import Array
    from ..kernel.contraction.atlas import Atlas
    from ..kernel.contraction.isolation import Split
    from ..kernel.contraction.pressure import PressureData
    from ..kernel.contraction.spectrum import Cluster
    from ..kernel.contraction.stationary import StationaryData
    from ..kernel.discretisation.domains import DomainPair
    from ..kernel.operators.term import Operator
    from ..kernel.positivity.perron import Grid
    from ..kernel.zeros.model import Sizes
    from ..kernel.zeros.tiles import Circle, TileDisc

_FREE_SECONDS = 10
_SECONDS_PER_BYTE = 1e-3
# Each branch is worth a few domain pairs, however short its description.
_SECONDS_PER_BRANCH = 0.02
_SECONDS_PER_TILE = 20
# An isolating matrix is not stored, and may be large enough to gain these bits on its domain pair.
_ISOLATION_BITS = 48
# The most that the rules of a long finite family are trusted to save.
_PANEL_SAVING = 8
# One operation on one ball, from Python.
_CALL = 1e-6


def _isolating_size(domain_pair: DomainPair, width: int) -> float:
    if not 1 < domain_pair.inner < domain_pair.outer:
        return 0
    return width * _ISOLATION_BITS / math.log2(domain_pair.outer / domain_pair.inner)


def allowance(data_bytes: int, digits_shown: int) -> float:
    return _FREE_SECONDS + _SECONDS_PER_BYTE * data_bytes + (digits_shown / 1000) ** 2


def _product(bits: float) -> float:
    return 1e-7 + 6e-7 * math.pow(bits / 2000, 1.45)


class Budget:
    """Each method charges for one kind of step, and refuses once the seconds are spent."""

    def __init__(self, seconds: float, points: int) -> None:
        self.allowed, self.spent, self._points = seconds, 0.0, points

    def _charge(self, seconds: float, what: str) -> None:
        self.spent += seconds
        if self.spent > self.allowed:
            raise InputError(
                f"with {what}, the work is past the limit for a certificate with so little data; "
                "if you trust the file, --any-cost (in Python, any_cost=True) lifts this limit"
            )

    def allow_branches(self, operator: Operator) -> None:
        branches = sum(
            200 if cost_of(term).is_infinite else cost_of(term).points for term in operator.terms
        )
        self.allowed += _SECONDS_PER_BRANCH * branches

    def allow_matrix(self, split: Split, domain_pair: DomainPair | None, width: int) -> None:
        """One that the request is about and whose rows are stored, or one that the domains need."""
        if domain_pair is None:
            self.allowed += (len(split.span) / 70) ** 2
        else:
            self.allowed += (min(split.size, _isolating_size(domain_pair, width)) / 140) ** 2

    def allow_tile(self, circles: int, size: int, domain_pair: DomainPair, width: int) -> None:
        """Its matrices are not stored, and each circle stands for a sample of them."""
        self.allowed += _SECONDS_PER_TILE + circles
        self.allowed += min(size, _isolating_size(domain_pair, width), 200) ** 2 / 200

    def tile(self, operator: Operator, sizes: Sizes, reach: Fraction) -> None:
        size, builds, bits, kept, samples, block_bits, floats = sizes
        for _ in range(builds):
            self.matrix(operator, size, bits, reach)
        steps = builds**2 * kept**2 + samples * kept**2 * (builds + 3 * kept)
        steps = steps // (30 if floats else 1) + samples**2 * 100
        self._charge(steps * 2 * _product(block_bits), f"{samples} determinants of size {kept:,}")

    def domain_pairs(self, operators: Sequence[Operator], count: int) -> None:
        boxes = sum(
            cost_of(term).operations * (600 if term.is_family else 60)
            for operator in operators
            for term in operator.terms
        )
        self._charge(count * boxes * 2 * _CALL, f"{count} domains")

    def images(
        self,
        operator: Operator,
        size: int,
        length: int,
        count: int,
        bits: float,
        reach: float = 1,
        atlas: Atlas | None = None,
    ) -> None:
        """Of `count` polynomials of one `length` on `size` nodes. Tails are sharper by `reach`.

        With the `atlas`, a tail that is proved to need no rule is charged as such.
        """
        parts = len({term.source for term in operator.terms})
        product = _product(bits + 3.5 * math.sqrt(size))
        sharper = bits + length / parts * math.log2(reach)
        seconds = count * size * (10 * _CALL + math.log2(size) * product)
        for term in atlas.in_charts(operator) if atlas else operator.terms:
            cost = cost_of(term)
            points = cost.points_for(sharper)
            if cost.is_finite_sum:
                # The file may be such that no panel is proved, and all are summed singly.
                points = max(points, cost.points // _PANEL_SAVING)
                if 3 * (pairs := 2 + sharper / 8) < cost.points:
                    seconds += 20 * pairs**2 * _product(20 * pairs)
            if cost.is_infinite:
                if atlas and (
                    members := model(term).members_without_rule(atlas.reach, int(bits), count)
                ):
                    points += members + int(parts * (bits / size + bits / length))
                else:
                    points += int(sharper / 12 + sharper * cost.per_bit)
                # At many bits, zeta values at complex points cost the most.
                seconds += (sharper / 2) ** 2 * _product(sharper) * min(1 + sharper / 400, 8)
                seconds += cost.halving * sharper**2 / 2 * (_CALL + _product(sharper))
            each = (cost.operations + 4 * math.sqrt(length / parts)) * (_CALL + 2 * product)
            seconds += points * size / parts * (each + count * length / parts * product / 2)
        self._charge(seconds, f"{size:,} nodes at {bits:,} bits")

    def cells(
        self, operators: Sequence[Operator], grid: Grid, functions: Sequence[Array], bits: int
    ) -> None:
        """The route by positivity, for functions with a column for each piece."""
        pieces = len(grid.layout.divisions)
        cells = pieces + sum(map(len, grid.layout.divisions))
        parts = len({term.source for term in operators[0].terms})
        count, product = grid.layout.nodes, _product(bits)
        length = max(map(len, functions))
        seconds = len(functions) * (cells * count**2 + pieces * length**2) * product
        for cost in (cost_of(term) for operator in operators for term in operator.terms):
            points = cost.points + (grid.far + bits // 12 if cost.is_infinite else 0)
            points += int(bits * cost.per_bit)
            each = cost.operations * (_CALL + product) + len(functions) * length * product
            seconds += cells / parts * points * ((count + 30) * each + 200 * _CALL)
            seconds += (bits / 2) ** 2 * product if cost.is_infinite else 0
            seconds += cost.halving * bits**2 * (_CALL + product)
        self._charge(seconds / 3, f"{cells:,} cells of {count:,} nodes at {bits:,} bits")

    def matrix(self, operator: Operator, size: int, bits: int, reach: Fraction) -> None:
        # A column is the image of one basis function, which costs as much as any polynomial.
        self.images(operator, size, size, 1, bits, float(reach))
        entry = 10 * _CALL + math.log2(2 * size) * _product(bits)
        entries = size**2 * filled_share(operator)
        self._charge(entries * entry, f"a matrix of size {size:,} at {bits:,} bits")

    def powers(self, rows: int, columns: int, bits: int) -> None:
        """The products that bound the resolvent of a matrix, or invert it."""
        seconds = rows * columns * (20 * _CALL + (8 + columns) * _product(bits))
        self._charge(seconds, f"a block of {rows:,} rows at {bits:,} bits")

    def float_powers(self, rows: int) -> None:
        self._charge(rows**2 * (_CALL + 2e-9 * rows), f"a block of {rows:,} rows in floats")

    def minimum(self, length: int) -> None:
        """Of a polynomial with that many terms that matter."""
        self._charge(500 * length**2 * _product(4 * length) / 10, f"{length:,} large coefficients")

    def values(self, terms: int, bits: int) -> None:
        """At each point of the request, which may itself be a formula."""
        seconds = self._points * (terms + 100) * _product(bits)
        self._charge(seconds, f"{self._points:,} points at {bits:,} bits")

    def decimal(self, digits: int) -> None:
        # Python reduces fractions in quadratic time.
        self._charge((digits / 50_000) ** 2, f"numbers of {digits:,} places")


class EstimatedWork(WorkLimit):
    """Refuses a certificate whose work is out of proportion to its data."""

    def begin(self, document: dict[str, Any]) -> None:
        request, record, results = document["request"], document["data"], document["results"]
        self._digits, self._lags = record["digits"], request.get("lags", 0)
        shown = max((len(entry["re"]) for entry in results), default=0)
        # The lags have no data but their results.
        stored = len(canonical(record)) + bool(self._lags) * len(canonical(results))
        seconds = allowance(stored, min(shown, self._digits))
        self.budget = Budget(seconds, len(request.get("points", ())))
        for entry in results:
            # Each disc is written to these digits, and a short text may stand for a long number.
            places = (abs(decimal_parts(entry[key])[1]) for key in ("re", "im", "rad"))
            self.budget.decimal(max(self._digits, *places))

    def operator(self, operator: Operator) -> None:
        self.budget.allow_branches(operator)

    def isolation(
        self, operators: Sequence[Operator], atlas: Atlas, pairs: Sequence[DomainPair], split: Split
    ) -> None:
        budget, kept = self.budget, len(split.span)
        if pairs:
            budget.domain_pairs(operators[:1], len(pairs) + atlas.steps)
            budget.domain_pairs(operators[1:], 2)
        budget.allow_matrix(split, pairs[0] if pairs else None, atlas.basis.width)
        budget.matrix(operators[0], split.size, max(split.bits, split.block_bits), atlas.reach)
        if split.in_floats:
            budget.float_powers(kept)
            budget.powers(kept, split.span.shape[1], split.block_bits)
        else:
            budget.powers(kept, kept, split.block_bits)

    def spectrum(
        self,
        operators: Sequence[Operator],
        atlas: Atlas,
        clusters: Sequence[Cluster],
        solution_lengths: Sequence[int],
        nodes: int,
        bits: int,
        of_matrix: bool,
    ) -> None:
        budget, count = self.budget, sum(len(cluster.action) for cluster in clusters)
        length = max(len(cluster.functions) for cluster in clusters)
        budget.powers(max(length, count), count, bits)
        budget.images(operators[0], nodes, length, count, bits, atlas=atlas)
        budget.values(length * count, bits)
        for _ in range(count):
            budget.decimal(self._digits)
        if solution_lengths:
            length = max(nodes, length, *solution_lengths)
            budget.images(operators[0], nodes, length, len(solution_lengths), bits)
        for operator in operators[1:]:
            budget.images(operator, nodes, length, 1, bits)
        for operator in (operators[0], *operators[2:3]) if self._lags else ():
            budget.images(operator, nodes, nodes, self._lags, bits)
        if of_matrix and operators[1:]:
            for operator in operators:
                budget.matrix(operator, nodes, bits, atlas.reach)

    def positive(
        self, operators: Sequence[Operator], grid: Grid, functions: Sequence[Array], bits: int
    ) -> None:
        images = [*functions, *[functions[0]] * self._lags]
        self.budget.allow_branches(operators[0])
        self.budget.cells(operators, grid, images, bits)
        self.budget.values(functions[0].size, bits)

    def stationary(self, operators: Sequence[Operator], data: StationaryData, bits: int) -> None:
        solution, _, nodes = data
        self.budget.allow_branches(operators[0])
        self.budget.domain_pairs(operators, 1)
        for operator in operators:
            self.budget.images(operator, nodes, len(solution.function), 1, bits)

    def pressure(self, data: PressureData, bits: int) -> None:
        operator, size = data.atlas.dynamics.geometric(number(data.exponent)), len(data.function)
        self.budget.allow_branches(operator)
        self.budget.domain_pairs([operator], 3 + data.atlas.steps)
        self.budget.images(operator, size, size, 1, bits, atlas=data.atlas)
        growth = math.log2(max(float(data.small.inner), 1))
        heights = [log2(term) + j * growth for j, term in enumerate(data.function)]
        # The terms that `positive_minimum` keeps.
        self.budget.minimum(max(j for j, h in enumerate(heights) if h >= heights[0] - 48))

    def tile(self, disc: TileDisc, sizes: Sizes, circles: Sequence[Circle]) -> None:
        budget = self.budget
        atlas = disc.atlas
        operator = atlas.dynamics.lifted(disc.parameter.operator)
        estimates = [
            (circle, estimate)
            for circle in circles
            for group in circle.groups
            for estimate in group
        ]
        budget.allow_branches(operator)
        budget.allow_tile(len(circles), sizes.size, disc.domain_pair, atlas.basis.width)
        budget.domain_pairs([operator], 2 + len(disc.nested) + atlas.steps + len(estimates))
        budget.tile(operator, sizes, atlas.reach)
        for circle, estimate in estimates:
            length, count = estimate.functions.shape
            budget.images(operator, circle.nodes, length, count, circle.bits)
            budget.powers(max(length, count), count, circle.bits)
