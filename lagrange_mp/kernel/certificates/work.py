"""What a replay will cost, estimated before it starts (docs/certificates.md, "Limits").

No proof relies on this. The unit is about a second, but depends on the file alone.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from ..base.balls import Array
from ..base.errors import InputError
from ..contraction.atlas import Atlas
from ..contraction.isolation import Split
from ..discretisation.domains import DomainPair
from ..operators.term import Operator
from ..positivity.perron import Grid
from ..zeros.model import Sizes

_FREE_SECONDS = 10
_SECONDS_PER_BYTE = 1e-3
# Each branch is worth a few domain pairs, however short its description.
_SECONDS_PER_BRANCH = 0.02
_SECONDS_PER_TILE = 20
# An isolating matrix is not stored, and may be large enough to gain these bits on its domain pair.
_ISOLATION_BITS = 48
# The most that the rules of a long finite family are trusted to save.
_RUN_SAVING = 8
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
        branches = sum(200 if term.cost.endless else term.cost.points for term in operator.terms)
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
        size, builds, bits, kept, samples, block_bits = sizes
        for _ in range(builds):
            self.matrix(operator, size, bits, reach)
        steps = builds**2 * kept**2 + samples * kept**2 * (builds + 3 * kept) + samples**2 * 100
        self._charge(steps * 2 * _product(block_bits), f"{samples} determinants of size {kept:,}")

    def domain_pairs(self, operators: Sequence[Operator], count: int) -> None:
        boxes = sum(
            cost.operations * (600 if cost.is_family else 60)
            for operator in operators
            for cost in (term.cost for term in operator.terms)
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
            cost = term.cost
            points = cost.points_for(sharper)
            if cost.is_run:
                # The file may be such that no panel is proved, and all are summed singly.
                points = max(points, cost.points // _RUN_SAVING)
                if 3 * (pairs := 2 + sharper / 8) < cost.points:
                    seconds += 20 * pairs**2 * _product(20 * pairs)
            if cost.endless:
                if atlas and (members := term.members_without_rule(atlas.reach, int(bits), count)):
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
        for cost in (term.cost for operator in operators for term in operator.terms):
            points = cost.points + (grid.far + bits // 12 if cost.endless else 0)
            points += int(bits * cost.per_bit)
            each = cost.operations * (_CALL + product) + len(functions) * length * product
            seconds += cells / parts * points * ((count + 30) * each + 200 * _CALL)
            seconds += (bits / 2) ** 2 * product if cost.endless else 0
            seconds += cost.halving * bits**2 * (_CALL + product)
        self._charge(seconds / 3, f"{cells:,} cells of {count:,} nodes at {bits:,} bits")

    def matrix(self, operator: Operator, size: int, bits: int, reach: Fraction) -> None:
        # A column is the image of one basis function, which costs as much as any polynomial.
        self.images(operator, size, size, 1, bits, float(reach))
        entry = 10 * _CALL + math.log2(2 * size) * _product(bits)
        self._charge(size**2 * entry, f"a matrix of size {size:,} at {bits:,} bits")

    def powers(self, rows: int, columns: int, bits: int) -> None:
        """The products that bound the resolvent of a matrix, or invert it."""
        seconds = rows * columns * (20 * _CALL + (8 + columns) * _product(bits))
        self._charge(seconds, f"a block of {rows:,} rows at {bits:,} bits")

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
