"""Some terms followed by interpolation: their matrix M = AB, and their action on polynomials."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    all_real,
    largest,
    log2,
    powers,
    precision,
    product,
    rational,
    to_matrix,
    vector,
    widened,
)
from ..formulas.evaluation import BALLS
from .bases import Basis
from .parallel import threads
from .power_sums import Shift, power_rows
from .stencils import Nodes, Stencil, Summand, joined
from .tables import NO_DECAY, Decay, Factored, Table, bands

_CHUNK_ENTRIES = 100_000
_FAST_TRANSFORM_SIZE = 180
# The least cost of an entry, and of the whole table, in short multiplications.
_WORTH_SHARING = (250, 1e7)
_TABLE_BYTES = 5e9
_MANY_BRANCHES, _MANY_VALUES = 20, 150
_LARGE_TABLE = 256


def _trial_rows(stencil: Stencil, length: int) -> tuple[Array, Array, Shift] | None:
    """The points and weights of a few nodes, if they are real, and powers that suit them."""
    points, weights = stencil.rows(slice(0, stencil.size, max(1, (stencil.size - 1) // 2)))
    if not (all_real(points) and all_real(weights)):
        return None
    centre = arb(round(64 * np.median(list(map(float, points.flat)))) / 64)
    return points, weights, Shift(centre, length)


class Block:
    """P L from the functions of one component to those of one. Every result is an enclosure."""

    def __init__(self, terms: Sequence[Summand], basis: Basis, reach: Fraction) -> None:
        self._terms, self.basis, self._reach = terms, basis, reach
        with precision(BOUND_BITS):
            self.reach = rational(reach)
        # Each with the bits that it serves.
        self._last: tuple[Stencil, int] | None = None
        self._stored: tuple[Stencil, int, Table | Factored] | None = None

    def _stencil(self, size: int, tail_bits: int, columns: int) -> Stencil:
        column = self.basis.nodes(size)[:, None]
        nodes = Nodes(self.basis, column, BALLS, self._reach, tail_bits, columns)
        return joined([term.stencil(nodes) for term in self._terms])

    def _kept_stencil(self, size: int, bits: int, columns: int) -> Stencil:
        if self._last is None or self._last[0].size != size or self._last[1] < bits:
            self._last = self._stencil(size, bits, columns), bits
        return self._last[0]

    def _by_nodes(
        self,
        stencil: Stencil,
        length: int,
        task: Callable[[Array, Array], Array],
        terms: int,
    ) -> Iterator[Array]:
        """`task` evaluates `length` basis functions, and sums `terms` of them at each node."""
        size, branches = stencil.size, stencil.branches
        step = max(1, _CHUNK_ENTRIES // (branches * 2 * self.basis.stride(length)))
        # Sharing pays when a row costs far more to compute than to send.
        cost = branches * self.basis.width**2 * (1 + (ctx.prec / 600) ** 1.6)
        share = (
            cost * terms > _WORTH_SHARING[0]
            and cost * size * max(length, terms) > _WORTH_SHARING[1]
        )
        return stencil.mapped(task, min(step, -(-size // 8)) if share else step, share)

    def _products(self, stencil: Stencil, decay: Decay = NO_DECAY) -> Iterator[Array]:
        """At each node, the images of giant * baby."""
        size = stencil.size
        groups = bands(decay.spare_bits(self.basis.giant_degrees(size)), stencil.branches * size)
        needed = {int(row): bits for band, bits in groups for row in band}

        def rows(points: Array, weights: Array) -> Array:
            giants, babies = self.basis.factors(points, weights, size, needed)
            sums = np.empty((len(giants), giants.shape[-1], babies.shape[-1]), dtype=object)
            with threads(20 * stencil.branches * size // len(groups)):
                for node, (giant, baby) in enumerate(zip(giants, babies)):
                    factor = to_matrix(baby)
                    for band, bits in groups:
                        with precision(bits):
                            sums[node, band] = product(giant[:, band].T, factor)
            return sums

        return self._by_nodes(stencil, size, rows, terms=1)

    def matrix(self, size: int, spare_bits: int = 0) -> Array:
        """Algorithm 1 of Bandtlow and Slipantschuk, as M = AB. Tails may lose the spare bits."""
        tail_bits = ctx.prec + int(size * log2(self.reach)) - spare_bits
        with precision(ctx.prec + self.basis.guard_bits(size)):
            stencil = self._stencil(size, tail_bits, 0)
            parts = self._products(stencil)
            rows = np.concatenate([self.basis.unfold(part, size) for part in parts])
            if not stencil.slack.is_zero():
                zero = arb(0) if stencil.real_error else acb(0)
                errors = self.basis.powers(self.reach, size) * stencil.slack
                rows = rows + vector(widened(zero, e) for e in errors)
            if size > _FAST_TRANSFORM_SIZE / self.basis.width:
                return self.basis.transform(rows)
            return product(self.basis.analysis(size), rows)

    def _power_table(self, stencil: Stencil, decay: Decay, bits: int) -> Table | None:
        """A table of powers, if on a few nodes it keeps `bits` of a series with that decay."""
        size = stencil.size
        if not (found := _trial_rows(stencil, size)):
            return None
        points, weights, shift = found
        model = shift(powers(arb(2.0**-decay.rate) * (-1 if shift.centre < 0 else 1), size))[
            :, None
        ]
        rows = power_rows(shift.centre, model)
        trial = product(rows(points, weights), model)
        mass = largest(weights.flat) * stencil.branches
        if not largest(value.rad() for value in trial.flat) < mass * arb(2) ** (8 - bits):
            return None
        return Table(self._by_nodes(stencil, size, rows, 1), shift, size)

    def _power_values(self, stencil: Stencil, columns: Array, bits: int) -> Array | None:
        """The same without storing a table, if on a few nodes that keeps `bits` of each value."""
        length, count = columns.shape
        many = stencil.branches * (count + 1) > _MANY_VALUES and length > 2 * count
        if not (many and (found := _trial_rows(stencil, length))):
            return None
        points, weights, shift = found
        series = np.column_stack([shift(column) for column in columns.T])
        rows = power_rows(shift.centre, series)

        def values(points: Array, weights: Array) -> Array:
            return product(rows(points, weights), series)

        for trial in values(points, weights).T:
            if not largest(v - v.mid() for v in trial) < largest(trial) * arb(2) ** -(bits + 8):
                return None
        return np.concatenate(list(self._by_nodes(stencil, length, values, length)))

    def _table(self, stencil: Stencil, decay: Decay, columns: int, bits: int) -> Table | Factored:
        size, branches = stencil.size, stencil.branches
        many = decay.rate and branches > _MANY_BRANCHES * (4 + columns)
        if many and (table := self._power_table(stencil, decay, bits)):
            return table
        if size > _LARGE_TABLE and 3 * columns * (branches - 1) < branches + 4:
            return Factored(self.basis, *stencil.rows(slice(size)))
        return Table(self._products(stencil, decay), self.basis.fold, size)

    def prepare(self, size: int, decay: Decay = NO_DECAY, columns: int = 1) -> None:
        """Make many calls of `apply` at this size and precision cheap, if memory allows."""
        bits, self._stored = ctx.prec, None
        with precision(bits + self.basis.guard_bits(size)):
            stencil = self._kept_stencil(size, bits, columns)
            if size * size * (ctx.prec / 8 + 80) * self.basis.width <= _TABLE_BYTES:
                self._stored = stencil, bits, self._table(stencil, decay, columns, bits)

    def _direct_values(self, stencil: Stencil, columns: Array) -> Array:
        def values(points: Array, weights: Array) -> Array:
            return Factored(self.basis, points, weights).values(columns)

        return np.concatenate(list(self._by_nodes(stencil, len(columns), values, columns.size)))

    def apply(self, columns: Array, size: int) -> Array:
        """The coefficients of P L f, on `size` nodes, for the polynomial f in each column."""
        stored, bits = self._stored, ctx.prec
        with precision(bits + self.basis.guard_bits(size)):
            if stored and stored[0].size == size >= len(columns) and stored[1] >= bits:
                stencil, values = stored[0], stored[2].values(columns)
            else:
                stencil = self._kept_stencil(size, bits, columns.shape[1])
                found = self._power_values(stencil, columns, bits)
                values = self._direct_values(stencil, columns) if found is None else found
            values = sum((rest(columns) for rest in stencil.rests), values)
            if not stencil.slack.is_zero():
                for j, column in enumerate(columns.T):
                    error = stencil.slack * self.basis.norm(column, self.reach)
                    values[:, j] = vector(widened(value, error) for value in values[:, j])
            return self.basis.transform(values)
