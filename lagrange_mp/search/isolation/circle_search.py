"""The search for a small matrix and a circle that isolate the leading eigenvalues."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...guesses.bases import orthonormal
from ...kernel.base import limits
from ...kernel.base.balls import Array, brief, euclidean_norm, largest, log2, precision
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.atlas import Atlas
from ...kernel.contraction.isolation import (
    Isolation,
    NotIsolated,
    Split,
    isolate,
    isolating_matrix,
    scale,
)
from ...kernel.discretisation.domains import DomainPair
from ..domain.choice import NoDomain
from ..needs import Needs
from ..numerics.dense import Dense, to_floats
from ..numerics.newton import Track, refine
from ..numerics.sizing import fast_size
from .clusters import first_clusters

_CLEAR_GAP = 0.04
_CORNER = 200
# Outside the block that is examined, an entry costs little but its transform.
_ENTRY_PRODUCTS = 25


class _PastLimit(Exception):
    """The matrix for this domain pair would be past the limit."""


class IsolatedClusters(NamedTuple):
    isolation: Isolation
    dense: Dense
    tracks: list[Track]
    # The start of the isolating matrix, of which `dense` may be only a part.
    corner: Array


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
        # In bits for each basis function: the truncation's decay, and the scaling's growth.
        self.rate, self.growth = math.inf, 0.0
        if domain_pair:
            parts = atlas.basis.components
            self.rate = math.log2(domain_pair.outer / domain_pair.inner) / self.width
            self.growth = math.log2(domain_pair.inner * domain_pair.outer) / (2 * self.width)
            self.size = self._fast(max(self.count + 6, min(16 / self.rate, 40), 4 * parts))

    def _fast(self, size: float, products: float = 0) -> int:
        if self.domain_pair and size > limits.COARSE_SIZE:
            ratio = float(self.domain_pair.inner / self.domain_pair.outer)
            raise _PastLimit(
                f"with the contraction ratio r/R = {ratio:.6g}, isolating the eigenvalues needs a "
                f"matrix past the size limit of {limits.COARSE_SIZE:,}"
                + ("; the system contracts too weakly" if ratio > 0.95 else "; try a smaller count")
            )
        order = math.ceil(size / self.width)
        return fast_size(order, self.width, products) if size > 100 else order * self.width

    def _build(self, size: int, bits: float) -> tuple[Array, int]:
        report(f"building a matrix of size {size}")
        whole = self.fixed_bits or min(int(bits + size * self.growth), limits.PRECISION_BITS)
        with precision(whole):
            return isolating_matrix(self.atlas, self.needs.operator, self.domain_pair, size), whole

    def _dense(self, matrix: Array) -> Dense:
        return Dense(matrix, scale(self.atlas, self.domain_pair, len(matrix)))

    def _eigenvalues(self, dense: Dense) -> list[acb]:
        values, wanted = dense.float_eigenvalues(), self.count
        if _agreeing(values, dense.float_eigenvalues(1e-15), wanted, 1e-5) == wanted:
            return values
        affordable = self.size <= max(self.width * (3 * wanted + 60), 130) or not self.domain_pair
        return dense.precise_eigenvalues() if affordable else values

    def _out_of_patience(self, rounds: int, matrix: Array) -> bool:
        """Whether the truncation is so small that an unsettled eigenvalue must be spurious."""
        if not self.domain_pair:
            return rounds >= 3
        strength = self.atlas.bound(self.needs.operator, self.domain_pair)
        seen = [entry for entry in matrix[:, :4].flat if abs(entry) > 0] or [strength]
        surplus = min(max(log2(strength) - log2(largest(seen)), 0), 60)
        return self.size >= max(
            2.5 * self.count + 30, min((30 + 2 * surplus) / self.rate, 400 + 8 * self.width)
        )

    def _survey(self) -> tuple[_Survey, Array, int]:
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

    def _kept(self, matrix: Array, resolvent: float, rest_radius: float) -> int:
        """The least leading block whose resolvent the rest of the matrix hardly changes."""
        with precision(53):
            weights = scale(self.atlas, self.domain_pair, len(matrix))
            unit = arb(2) ** int((resolvent - rest_radius) / 2)
            entries = matrix * (weights * unit)[:, None] * (1 / weights)
            squares = np.abs(to_floats(entries)).clip(0, 1e100) ** 2
        shells = np.tril(squares).sum(axis=1) + np.triu(squares, 1).sum(axis=0)
        kept = int((np.cumsum(shells[::-1])[::-1] > 2.0**-4).sum())
        return min(len(matrix), max(self.size, self.width * math.ceil(kept / self.width)))

    def _attempt(self, survey: _Survey, matrix: Array, bits: int, kept: int) -> IsolatedClusters:
        report(f"isolating {survey.count} eigenvalues with a matrix of size {len(matrix)}")
        block_bits = self.fixed_bits or int(64 + 3 * self.depth + self.extra_bits)
        with precision(self.fixed_bits or block_bits + 32):
            dense = self._dense(matrix[:kept, :kept])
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

            refine(dense.apply, tracks, measure, log2(dense.unit) - 0.75 * block_bits)
            span = orthonormal(np.hstack([track.cluster.functions for track in tracks]) * weights)
            radius = arb(
                (int(2 ** (20 + survey.rest_radius % 1)), math.floor(survey.rest_radius) - 20)
            )
        split = Split(span, radius, len(matrix), bits, block_bits)
        isolation = isolate(self.atlas, self.needs.operator, self.domain_pair, split)
        return IsolatedClusters(isolation, dense, tracks, matrix[:_CORNER, :_CORNER].copy())

    def run(self) -> IsolatedClusters:
        survey, matrix, bits = self._survey()
        kept = self.size
        for _ in range(7):
            try:
                return self._attempt(survey, matrix, bits, kept)
            except NotIsolated as failure:
                resolvent, excess = log2(failure.block_resolvent), log2(failure.excess)
            if math.isfinite(resolvent):
                size = len(matrix) + (excess + 2) / self.rate
                if size > len(matrix):
                    matrix, bits = self._build(
                        self._fast(size, _ENTRY_PRODUCTS), 64 + 3 * self.depth + self.extra_bits
                    )
                kept = self._kept(matrix, resolvent, survey.rest_radius)
                continue
            # Rounding, or eigenvalues that were not yet where the survey saw them.
            self.extra_bits, self.tracks = 2 * self.extra_bits + 64, []
            if self.domain_pair and self.extra_bits > 192:
                self.size = self._fast(1.2 * max(self.size, kept))
                survey, *_ = self._survey()
                kept = self.size
            matrix, bits = self._build(
                max(len(matrix), kept), 64 + 3 * self.depth + self.extra_bits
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
