"""One block of P L, for interpolation P: its matrix M = AB, and its action on polynomials."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    log2,
    precision,
    product,
    rational,
    to_matrix,
    vector,
    widened,
)
from ..formulas.evaluation import BALLS
from ..guesses import guess
from .bases import Basis
from .parallel import threads
from .stencils import Nodes, Stencil, Summand, joined
from .tables import Decay, Factored, Table

_FAST_TRANSFORM_SIZE = 180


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
        self, stencil: Stencil, length: int, task: Callable[[Array, Array], Array], terms: int
    ) -> Iterator[Array]:
        """`task` evaluates `length` basis functions, and sums `terms` of them at each node."""
        return stencil.mapped(task, *guess().chunks(self.basis, stencil, length, terms))

    def _products(self, stencil: Stencil, size: int, decay: Decay | None = None) -> Iterator[Array]:
        """At each node, the images of giant * baby for the first `size` basis functions."""
        degrees = self.basis.giant_degrees(size)
        groups = guess().bands(
            decay.spare_bits(degrees) if decay else 0 * degrees, stencil.branches * size
        )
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

    def matrix(self, size: int, spare_bits: int = 0, length: int = 0) -> Array:
        """Algorithm 1 of Bandtlow and Slipantschuk, as M = AB, on `size` nodes for `length` basis
        functions, by default as many. Tails may lose the spare bits."""
        length = length or size
        tail_bits = ctx.prec + int(length * log2(self.reach)) - spare_bits
        with precision(ctx.prec + self.basis.guard_bits(max(size, length))):
            stencil = self._stencil(size, tail_bits, 0)
            parts = self._products(stencil, length)
            rows = np.concatenate([self.basis.unfold(part, length) for part in parts])
            if not stencil.slack.is_zero():
                zero = arb(0) if stencil.real_error else acb(0)
                errors = self.basis.powers(self.reach, length) * stencil.slack
                rows = rows + vector(widened(zero, e) for e in errors)
            if size > _FAST_TRANSFORM_SIZE / self.basis.width:
                return self.basis.transform(rows)
            return product(self.basis.analysis(size), rows)

    def _power_table(self, stencil: Stencil, decay: Decay, bits: int) -> Table | None:
        """A table of powers, if it seems to keep `bits` of a series with that decay."""
        if not (found := guess().power_model(stencil, decay.rate, bits)):
            return None
        from .power_sums import Shift, power_rows

        (centre, model), size = found, stencil.size
        rows = self._by_nodes(stencil, size, power_rows(centre, model), 1)
        return Table(rows, Shift(centre, size), size)

    def _power_values(self, stencil: Stencil, columns: Array, bits: int) -> Array | None:
        """The same without storing a table, if on a few nodes that keeps `bits` of each value."""
        if not (found := guess().power_trial(stencil, *columns.shape)):
            return None
        from .power_sums import Shift, power_rows

        (centre, *sample), length = found, len(columns)
        series = np.column_stack(list(map(Shift(centre, length), columns.T)))
        rows = power_rows(centre, series)

        def values(points: Array, weights: Array) -> Array:
            return product(rows(points, weights), series)

        if not guess().keeps_bits(values(*sample), bits):
            return None
        return np.concatenate(list(self._by_nodes(stencil, length, values, length)))

    def _table(
        self, stencil: Stencil, decay: Decay | None, columns: int, bits: int
    ) -> Table | Factored | None:
        kinds = guess().table_kinds(self.basis, stencil, decay, columns)
        if decay and "powers" in kinds and (table := self._power_table(stencil, decay, bits)):
            return table
        if "factors" in kinds:
            return Factored(self.basis, *stencil.rows(slice(stencil.size)))
        if "products" in kinds:
            return Table(
                self._products(stencil, stencil.size, decay), self.basis.fold, stencil.size
            )
        return None

    def prepare(self, size: int, decay: Decay | None = None, columns: int = 1) -> None:
        """Make many calls of `apply` at this size and precision cheap, if memory allows."""
        bits, self._stored = ctx.prec, None
        with precision(bits + self.basis.guard_bits(size)):
            stencil = self._kept_stencil(size, bits, columns)
            if table := self._table(stencil, decay, columns, bits):
                self._stored = stencil, bits, table

    def _direct_values(self, stencil: Stencil, columns: Array) -> Array:
        def values(points: Array, weights: Array) -> Array:
            return Factored(self.basis, points, weights).values(columns)

        return np.concatenate(list(self._by_nodes(stencil, len(columns), values, columns.size)))

    def apply(self, columns: Array, size: int, *others: Array) -> Array:
        """The coefficients of P L f, on `size` nodes, for the polynomial f in each column. `others`
        are the values there of further terms."""
        values = self.values(columns, size)
        with precision(ctx.prec + self.basis.guard_bits(size)):
            return self.basis.transform(sum(others, values))

    def values(self, columns: Array, size: int) -> Array:
        """Of L f at the nodes."""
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
            return values
