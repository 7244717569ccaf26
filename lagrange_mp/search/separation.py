"""The search for a small matrix and a circle that isolate the leading eigenvalues."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from .. import limits
from ..balls import Array, brief, euclidean_norm, log2, precision
from ..errors import NotProved
from ..progress import report
from ..proof.evidence import Needs
from ..proof.isolation import Isolation, NotIsolated, Split, isolate, scale
from ..proof.rings import Ring
from ..proof.setting import Setting
from .clusters import first_clusters
from .dense import Dense, orthonormal
from .diagnosis import why_no_domain
from .newton import Track, refine

_CLEAR_GAP = 0.04


class Separation(NamedTuple):
    isolation: Isolation
    dense: Dense
    tracks: list[Track]


def _agreeing(values: Sequence[acb], others: Sequence[acb], most: int, tolerance: float) -> int:
    """How many of the leading values have a partner of their own among the others."""
    free = list(others[: most + 12])
    for position, value in enumerate(values[:most]):
        distances = [log2((value - other).mid()) for other in free]
        if not distances or not min(distances) < log2(value) + math.log2(tolerance):
            return position
        del free[int(np.argmin(distances))]
    return min(most, len(values))


def _cut(values: Sequence[acb], count: int, dominant: bool) -> tuple[int, float]:
    """How many eigenvalues to take, and log2 of a radius in the gap after them."""
    sizes = [*map(log2, values), -math.inf]
    choices = range(count, min(count if dominant else count + 24, len(values)) + 1)
    gaps = [min(sizes[k - 1] - sizes[k], 4.0) if sizes[k - 1] > -math.inf else 0.0 for k in choices]
    enough = min(_CLEAR_GAP, 0.5 * max(gaps))
    count, gap = next(pair for pair in zip(choices, gaps) if pair[1] >= enough)
    return count, sizes[count - 1] - gap / 2


class _Separator:
    """With no ring, the subject is the matrix of the one `size`, and only precision can rise."""

    def __init__(
        self, setting: Setting, needs: Needs, ring: Ring | None, size: int, bits: int | None
    ) -> None:
        self.setting, self.needs, self.ring, self.fixed_bits = setting, needs, ring, bits
        self.count, self.size, self.extra_bits = min(needs.count, size or needs.count), size, 0
        self.width = setting.basis.width
        if ring:
            self.rate = math.log2(ring.outer / ring.inner) / self.width
            strength = log2(setting.contracting_bound(needs.operator, ring))
            constant = math.log2(2 / (1 - ring.inner / ring.outer))
            self.scale = strength
            self.overhead = 2 * (strength + constant) + 4
            self.size = self._even(max(self.count + 6, min(self._needed(strength - 3), 40)))

    def _even(self, size: float) -> int:
        return self.width * math.ceil(min(size, 1e9) / self.width)

    def _needed(self, cut: float) -> float:
        return (self.overhead - 2 * cut) / self.rate if self.ring else 0

    def _bits(self) -> int:
        spread = 0.0
        if self.ring:
            spread = self.rate + math.log2(self.ring.inner * self.ring.outer) / (2 * self.width)
        return self.fixed_bits or 80 + self.extra_bits + int(self.size * spread)

    def _eigenvalues(self, dense: Dense, known: list[acb]) -> list[acb]:
        values, wanted = dense.float_eigenvalues(), self.count
        if _agreeing(values, dense.float_eigenvalues(1e-15), wanted, 1e-5) == wanted:
            return values
        if known:
            return known
        affordable = self.size <= self.width * (2.5 * wanted + 60) or not self.ring
        return dense.precise_eigenvalues() if affordable else values

    def _attempt(
        self, matrix: Array, dense: Dense, values: list[acb], cut: float, count: int
    ) -> Separation:
        report(f"isolating {count} eigenvalues with a matrix of size {self.size}")
        tracks = [Track.on(dense, cluster) for cluster in first_clusters(dense, values, count)]
        weights, bits = dense.weights[:, None], self._bits()

        def measure(residual: Array) -> float:
            return log2(euclidean_norm((residual * weights).flat))

        depth = 40 + self.extra_bits / 2 + 2 * (log2(dense.unit) - cut)
        refine(dense.apply, tracks, measure, log2(dense.unit) - min(depth, bits - 20))
        span = orthonormal(np.hstack([track.cluster.functions for track in tracks]) * weights)
        radius = arb(2.0 ** (cut % 1)) * arb(2) ** math.floor(cut)
        split = Split(span, radius, bits)
        isolation = isolate(self.setting, self.needs.operator, self.ring, split, matrix)
        return Separation(isolation, dense, tracks)

    def _out_of_patience(self, rounds: int) -> bool:
        if not self.ring:
            return rounds >= 3
        return self.size >= max(2.5 * self.count + 30, min(40 / self.rate, 400))

    def _settle_for(self, stable: int) -> None:
        if not stable:
            raise NotProved(
                "no non-zero eigenvalue was found: the weights may vanish or cancel on the limit set"
            )
        self.count = stable

    def run(self) -> Separation:
        previous: list[acb] = []
        known: list[acb] = []
        failures = 0
        for rounds in range(60):
            report(f"locating eigenvalues with a matrix of size {self.size}")
            with precision(self._bits()):
                matrix = self.setting.collocation(self.needs.operator).matrix(self.size)
                dense = Dense(matrix, scale(self.setting, self.ring, self.size))
                values = self._eigenvalues(dense, known)
                stable, previous = _agreeing(values, previous, self.count, 0.02), values
                if stable < self.count and self._out_of_patience(rounds):
                    self._settle_for(stable)
                count, cut = _cut(values, self.count, self.needs.dominant)
                settled, needed = stable >= self.count, self._needed(cut)
                if settled and self.needs.dominant and not log2(values[0]) - cut > 1e-7:
                    raise NotProved(
                        "the leading eigenvalue is not proved simple and dominant: "
                        f"{brief(values[0])} and {brief(values[1])} seem to have the same modulus"
                    )
                if math.isfinite(cut) and (needed <= self.size or settled and not known):
                    try:
                        return self._attempt(matrix, dense, values, cut, count)
                    except NotIsolated as failure:
                        if failure.excess.is_finite():
                            needed = self.size + (log2(failure.excess) + 3) / self.rate
                            self.overhead = needed * self.rate + 2 * cut
                            known = values if settled else []
                        else:
                            failures += settled
                            self.extra_bits = min(2 * self.extra_bits + 64, 4096)
                            needed, known = max(needed, 1.2 * self.size), []
                            settled = False
            if failures > 4:
                break
            self._grow(needed, settled)
        raise NotProved(
            "the leading eigenvalues could not be isolated from the rest"
            + ("; try a higher precision" if self.fixed_bits else "; try a smaller count")
        )

    def _grow(self, needed: float, settled: bool) -> None:
        if not settled:
            self.extra_bits = min(
                self.extra_bits + (32 if self.ring else 96 + self.extra_bits), 4096
            )
        if not self.ring:
            return
        size = self._even(max(self.size + 2, needed if settled else min(needed, 1.5 * self.size)))
        if size > limits.COARSE_SIZE:
            ratio = float(self.ring.inner / self.ring.outer)
            raise NotProved(
                f"with the contraction ratio r/R = {ratio:.6g}, isolating {self.count} "
                f"eigenvalues needs a matrix larger than the limit of {limits.COARSE_SIZE}"
                + (
                    f": {why_no_domain(self.setting.dynamics, self.needs.operator)}"
                    if ratio > 0.9
                    else "; try a smaller count"
                )
            )
        self.size = size


def separate(
    setting: Setting, needs: Needs, ring: Ring | None, size: int = 0, bits: int | None = None
) -> Separation:
    """May isolate fewer eigenvalues than were asked for, if no more seem to exist."""
    return _Separator(setting, needs, ring, size, bits).run()
