"""The search for a small matrix and a circle that isolate the leading eigenvalues."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...guesses.bases import orthonormal
from ...guesses.terms import filled_share
from ...kernel.base import limits
from ...kernel.base.balls import (
    Array,
    brief,
    each,
    euclidean_norm,
    largest,
    log2,
    precision,
    real_parts,
)
from ...kernel.base.errors import NotProved
from ...kernel.base.float_balls import OutOfRange
from ...kernel.base.progress import report
from ...kernel.base.sparse import Sparse
from ...kernel.contraction.atlas import Atlas
from ...kernel.contraction.isolation import (
    Isolation,
    NotIsolated,
    Split,
    factor_norms,
    isolate,
    isolating_matrix,
    scale,
    truncation_factor,
)
from ...kernel.contraction.spectrum import Cluster
from ...kernel.discretisation.domains import DomainPair
from ..domain.choice import NoDomain
from ..needs import Needs
from ..numerics.dense import LARGE, Dense, scaled_floats, to_floats
from ..numerics.large import estimated_resolvent
from ..numerics.newton import Track, refine
from ..numerics.sizing import fast_size
from .clusters import first_clusters

_CLEAR_GAP = 0.04
_CORNER = 200
_MOST_ADDED = 24
# Past these, a block costs more than the steps of Newton's method that it saves.
_DEAR_ROWS = 2_000
# Outside the block that is examined, an entry costs little but its transform.
_ENTRY_PRODUCTS = 25
# The most entries of the matrix, and the most rows of a block that is examined in Arb.
_ENTRIES, _ROWS_IN_ARB = 2_000**2, 1_600
# And the most that are worth a try in Arb when floats show no gap.
_ROWS_AFTER_MISSES = 500
# Floats serve from this size on, for a circle that is at most these bits below the entries.
_LEAST_FOR_FLOATS, _DEEPEST_IN_FLOATS = 24, 20


class _PastLimit(Exception):
    """The matrix for this domain pair would be past the limit."""


class _Missed(Exception):
    """An eigenvalue outside the circle seems to have been missed, which no precision mends."""


class IsolatedClusters(NamedTuple):
    isolation: Isolation
    dense: Dense
    tracks: list[Track]
    # The start of the isolating matrix, of which `dense` may be only a part.
    corner: Sparse


def _agreeing(values: Sequence[acb], others: Sequence[acb], most: int, tolerance: float) -> int:
    """How many of the leading values have a partner of their own among the others."""
    free = list(others[: most + 12])
    for position, value in enumerate(values[:most]):
        distances = [log2((value - other).mid()) for other in free]
        if not distances or not min(distances) < log2(value) + math.log2(tolerance):
            return position
        del free[int(np.argmin(distances))]
    return min(most, len(values))


def _rest_radius(values: Sequence[acb], count: int, dominant: bool) -> tuple[int, float]:
    """How many eigenvalues to take, and log2 of a radius in the gap after them."""
    sizes = [*map(log2, values), -math.inf]
    choices = range(count, min(count if dominant else count + 24, len(values)) + 1)
    gaps = [min(sizes[k - 1] - sizes[k], 4.0) if sizes[k - 1] > -math.inf else 0.0 for k in choices]
    enough = min(_CLEAR_GAP, 0.5 * max(gaps))
    count, gap = next(pair for pair in zip(choices, gaps) if pair[1] >= enough)
    return count, sizes[count - 1] - gap / 2


def _spanning(clusters: Sequence[Cluster], real: bool) -> Array:
    """Functions with the same span. Real ones make the proof for a real matrix cheaper."""
    functions = np.hstack([cluster.functions for cluster in clusters])
    if not real:
        return functions
    parts = [c.functions for c in clusters if isinstance(c.centre, arb)]
    for upper in (c.functions for c in clusters if c.centre.imag.mid() > 0):
        parts += [real_parts(upper), each(lambda ball: ball.imag, upper)]
    is_paired = sum(part.shape[1] for part in parts) == functions.shape[1]
    return np.hstack(parts) if is_paired else functions


def _straddling(first: Array, second: Array, values: Array, size: int) -> Array:
    """For each k, the sum of the values with first < k <= second."""
    starts, ends = (
        np.bincount(own + 1, values * (first < second), size + 1) for own in (first, second)
    )
    return np.cumsum(starts - ends)


@dataclass(frozen=True)
class _Survey:
    """The leading eigenvalues of a matrix; `rest_radius` is a log2, after the first `count`."""

    values: list[acb]
    count: int
    rest_radius: float


class _CircleSearch:
    """With no domains, the subject is the matrix of the one `size`, and only precision can rise."""

    def __init__(
        self,
        atlas: Atlas,
        needs: Needs,
        domain_pair: DomainPair | None,
        size: int,
        bits: int | None,
    ) -> None:
        self.atlas, self.needs, self.domain_pair, self.fixed_bits = atlas, needs, domain_pair, bits
        self.count, self.size, self.extra_bits = min(needs.count, size or needs.count), size, 0
        self.width, self.tracks = atlas.basis.width, list[Track]()
        self.tries_floats = bits is None
        # Cylinders are the last resort, and their blocks are small, so they may have more entries.
        self.filled = filled_share(atlas.dynamics.lifted(needs.operator)) / (1 + bool(atlas.grades))
        # In bits for each basis function: the truncation's decay, and the scaling's growth.
        self.rate, self.growth = math.inf, 0.0
        if domain_pair:
            parts = atlas.basis.components
            inner, own = (
                domain_pair.inner,
                list(zip(atlas.basis.shares, atlas.outer_radii(domain_pair))),
            )
            self.rate = min(share * math.log2(outer / inner) for share, outer in own) / self.width
            self.growth = max(share * math.log2(inner * outer) for share, outer in own) / (
                2 * self.width
            )
            least = 3 * self.width if atlas.grades else 4 * parts
            self.size = self._fast(max(self.count + 6, min(16 / self.rate, 40), least))

    def _require_within(self, size: float, limit: float) -> None:
        if self.domain_pair and size > limit:
            ratio = float(self.domain_pair.inner / self.domain_pair.outer)
            raise _PastLimit(
                f"with the contraction ratio r/R = {ratio:.6g}, isolating the eigenvalues needs a "
                f"matrix past the size limit of {int(limit):,}"
                + ("; the system contracts too weakly" if ratio > 0.95 else "; try a smaller count")
            )

    def _fast(self, size: float, products: float = 0) -> int:
        limit = min(
            math.sqrt(_ENTRIES / self.filled),
            limits.ISOLATING_SIZE,
        )
        self._require_within(size, limit)
        order = math.ceil(size / self.width)
        fast = fast_size(order, self.width, products) if size > 100 else order * self.width
        return min(fast, limits.ISOLATING_SIZE // self.width * self.width)

    def _build(self, size: int, bits: float) -> tuple[Sparse, int]:
        report(f"building a matrix of size {size}")
        whole = self.fixed_bits or min(int(bits + size * self.growth), limits.PRECISION_BITS)
        with precision(whole):
            return isolating_matrix(self.atlas, self.needs.operator, self.domain_pair, size), whole

    def _dense(self, matrix: Sparse) -> Dense:
        return Dense(matrix, scale(self.atlas, self.domain_pair, matrix.size))

    def _eigenvalues(self, dense: Dense) -> list[acb]:
        values, wanted = dense.float_eigenvalues(self.count), self.count
        most = max(min(self.width, 4) * (3 * wanted + 60), 130)
        if self.domain_pair and self.size > most:
            return values
        steady = _agreeing(values, dense.float_eigenvalues(wanted, 1e-15), wanted, 1e-5)
        return values if steady == wanted else dense.precise_eigenvalues()

    def _with_added(self, values: Sequence[acb]) -> int:
        """The count, with the eigenvalues so far that only the division of the system has."""
        system, least = self.atlas.dynamics, log2(values[min(self.count, len(values)) - 1]) - 0.01
        added = system.added_eigenvalues(system.lifted(self.needs.operator))
        larger = sum(log2(value) > least for value in itertools.islice(added, _MOST_ADDED))
        return self.needs.count + larger if larger else self.count

    def _out_of_patience(self, rounds: int, matrix: Sparse) -> bool:
        """Whether the truncation is so small that an unsettled eigenvalue must be spurious."""
        if not self.domain_pair:
            return rounds >= 3
        strength = self.atlas.bound(self.needs.operator, self.domain_pair)
        seen = [entry for entry in matrix.entries[matrix.columns < 4] if abs(entry) > 0]
        seen = seen or [strength]
        surplus = min(max(log2(strength) - log2(largest(seen)), 0), 60)
        return self.size >= max(
            2.5 * self.count + 30, min((30 + 2 * surplus) / self.rate, 400 + 8 * self.width)
        )

    def _survey(self) -> tuple[_Survey, Sparse, int]:
        """Grow the matrix until its leading eigenvalues settle."""
        previous: list[acb] = []
        for rounds in itertools.count():
            depth = 80 + 48 * 2 ** min(rounds, 6)
            if self.domain_pair:
                depth = 80 + min(24 * rounds**2, 4096)
            depth += 2 * self.extra_bits
            matrix, bits = self._build(self.size, depth)
            with precision(bits):
                dense = self._dense(matrix)
            with precision(self.fixed_bits or depth):
                values = self._eigenvalues(dense)
                while (count := self._with_added(values)) > self.count:
                    self.count = count
                    values = self._eigenvalues(dense)
                stable, previous = _agreeing(values, previous, self.count, 0.03), values
            if stable < self.count and self._out_of_patience(rounds, matrix):
                if not stable:
                    raise NotProved(
                        "no non-zero eigenvalue was found: the weights may vanish or cancel on "
                        "the limit set"
                        + (", or the precision may be too low" if self.fixed_bits else "")
                    )
                self.count = stable
            if stable >= self.count:
                break
            if self.domain_pair:
                self.size = self._fast(1.4 * self.size)
        count, rest_radius = _rest_radius(values, self.count, self.needs.dominant)
        if self.needs.dominant and not log2(values[0]) - rest_radius > 1e-7:
            raise NotProved(
                "the leading eigenvalue is not proved simple and dominant: "
                f"{brief(values[0])} and {brief(values[1])} seem to have the same modulus"
            )
        self.depth = max(0.0, log2(dense.unit) - rest_radius)
        return _Survey(values, count, rest_radius), matrix, bits

    def _kept(self, matrix: Sparse, resolvent: float, rest_radius: float, is_first: bool) -> int:
        """The least leading block whose resolvent the rest of the matrix hardly changes."""
        with precision(53):
            weights = scale(self.atlas, self.domain_pair, matrix.size)
            unit = arb(2) ** -int((resolvent - rest_radius) / 2)
            squares = np.abs(scaled_floats(matrix, weights, unit)).clip(0, 1e100) ** 2
        shells = np.bincount(np.maximum(matrix.rows, matrix.columns), squares, matrix.size)
        kept = int((np.cumsum(shells[::-1])[::-1] > 2.0**-4).sum())
        if kept > _DEAR_ROWS and is_first:
            # (4.3') needs only the product of the blocks beside and below to be small.
            beside, below = (
                _straddling(first, second, squares, matrix.size)
                for first, second in ((matrix.rows, matrix.columns), (matrix.columns, matrix.rows))
            )
            kept = min(kept, 1 + int(np.flatnonzero(beside * below > 2.0**-6).max(initial=0)))
        return min(matrix.size, max(self.size, self.width * math.ceil(kept / self.width)))

    def _excess(self, size: int, resolvent: float, rest_radius: float) -> float:
        """log2 of the factor by which the truncation is too large for (4.4), with a matrix of
        this size and that log2 of its resolvent."""
        if not (pair := self.domain_pair):
            return -math.inf
        with precision(64):
            strength = self.atlas.bound(self.needs.operator, pair)
            factors = factor_norms(self.atlas, pair, scale(self.atlas, pair, size), strength)
            error = truncation_factor(self.atlas, pair, size)
            return log2((1 + factors * arb(2) ** resolvent) * strength * error) - rest_radius

    def _in_floats(self, kept: int) -> bool:
        return self.tries_floats and kept >= _LEAST_FOR_FLOATS and self.depth < _DEEPEST_IN_FLOATS

    def _attempt(
        self, survey: _Survey, matrix: Sparse, bits: int, kept: int, is_first: bool
    ) -> IsolatedClusters:
        report(f"isolating {survey.count} eigenvalues with a matrix of size {matrix.size}")
        in_floats = self._in_floats(kept)
        self._require_within(kept, limits.ISOLATING_ROWS if in_floats else _ROWS_IN_ARB)
        block_bits = self.fixed_bits or int(64 + 3 * self.depth + self.extra_bits)
        with precision(self.fixed_bits or block_bits + 32):
            dense = self._dense(matrix.leading(kept))
            if not self.tracks:
                clusters = first_clusters(dense, survey.values, survey.count)
                self.tracks = [Track.on(dense, cluster) for cluster in clusters]
            elif kept > 1.3 * len(self.tracks[0].cluster.functions):
                self.tracks = [Track.on(dense, track.cluster) for track in self.tracks]
            tracks, weights = self.tracks, dense.weights[:, None]
            for track in tracks:
                track.resize(kept)

            def measure(residual: Array) -> float:
                return log2(euclidean_norm((residual * weights).flat))

            accuracy = 48 if in_floats else 0.75 * block_bits
            refine(dense.apply, tracks, measure, log2(dense.unit) - accuracy)
            span = orthonormal(_spanning([t.cluster for t in tracks], dense.real) * weights)
            radius = arb(
                (int(2 ** (20 + survey.rest_radius % 1)), math.floor(survey.rest_radius) - 20)
            )
            if in_floats and kept > LARGE:
                own = estimated_resolvent(dense.floats, to_floats(span), float(radius / dense.unit))
                if not math.isfinite(own):
                    raise _Missed
                # The first matrix is seldom large enough, and its proof would only tell us so.
                guess = arb(own) / dense.unit
                if is_first and self._excess(matrix.size, log2(guess), survey.rest_radius) > 0:
                    raise NotIsolated(guess)
        split = Split(span, radius, matrix.size, bits, block_bits, in_floats)
        isolation = isolate(self.atlas, self.needs.operator, self.domain_pair, split)
        return IsolatedClusters(isolation, dense, tracks, matrix.leading(min(_CORNER, matrix.size)))

    def run(self) -> IsolatedClusters:
        survey, matrix, bits = self._survey()
        kept, failures, misses = self.size, 0, 0
        while failures < 7:
            try:
                return self._attempt(survey, matrix, bits, kept, not failures)
            except NotIsolated as failure:
                resolvent = log2(failure.block_resolvent)
            except OutOfRange:
                resolvent = math.inf
            except _Missed:
                if (misses := misses + 1) > 2 or not self.domain_pair:
                    self.tries_floats = False
                    if kept > _ROWS_AFTER_MISSES and self.domain_pair:
                        break
                else:
                    self.size, self.tracks = self._fast(1.2 * max(self.size, kept)), []
                    survey, matrix, bits = self._survey()
                    kept = self.size
                continue
            if not math.isfinite(resolvent) and self._in_floats(kept) and kept <= _ROWS_IN_ARB:
                self.tries_floats = False
                continue
            failures += 1
            if math.isfinite(resolvent):
                excess = self._excess(matrix.size, resolvent, survey.rest_radius)
                size = matrix.size + (excess + 2) / self.rate
                if size > matrix.size:
                    matrix, bits = self._build(
                        self._fast(size, _ENTRY_PRODUCTS), 64 + 3 * self.depth + self.extra_bits
                    )
                kept = self._kept(matrix, resolvent, survey.rest_radius, failures == 1)
                continue
            if kept > _ROWS_IN_ARB:
                break
            # Rounding, or eigenvalues that were not yet where the survey saw them.
            self.extra_bits, self.tracks = 2 * self.extra_bits + 64, []
            if self.domain_pair and self.extra_bits > 192:
                self.size = self._fast(1.2 * max(self.size, kept))
                survey, *_ = self._survey()
                kept = self.size
            matrix, bits = self._build(
                max(matrix.size, kept), 64 + 3 * self.depth + self.extra_bits
            )
        raise NotProved(
            "the leading eigenvalues could not be isolated from the rest"
            + ("; try a higher precision" if self.fixed_bits else "; try a smaller count")
        )


def find_isolation(
    atlas: Atlas,
    needs: Needs,
    domain_pair: DomainPair | None,
    size: int = 0,
    bits: int | None = None,
) -> IsolatedClusters | NoDomain:
    """May isolate fewer eigenvalues than were asked for, if no more seem to exist."""
    try:
        return _CircleSearch(atlas, needs, domain_pair, size, bits).run()
    except _PastLimit as failure:
        return NoDomain(str(failure))
