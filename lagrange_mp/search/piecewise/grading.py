"""Meshes that shrink geometrically towards an end from which a branch repels.

There the solution of Poisson's equation is like a power of the distance, and no more smooth.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...kernel.base.balls import Array, fraction, precision
from ...kernel.base.errors import NotProved
from ...kernel.formulas.evaluation import approximate, constant
from ...kernel.positivity.branch_bounds import Branches
from ...kernel.systems.dynamics import InvariantIntervals
from .lines import images_of, most_pieces

# Keeps the end outside each piece's ellipse, and is special to no system.
_RATIO = Fraction(15, 32)
_FIRST_PIECES, _PROBE_PIECES = 16, 12


def singular_ends(branches: Branches, ends: Array) -> list[int]:
    """If some branch expands from an end to an end: those, 0 or -1, that are taken to an end."""
    step = 2.0**-30 * (ends[-1] - ends[0])
    points = np.array([ends[0], ends[-1], ends[0] + step, ends[-1] - step])
    images = np.array([images_of(b.map, points) for b in branches if not b.tail])
    slopes = np.abs(images[:, 2:] - images[:, :2]) / step
    to_end = (np.abs(images[:, :2, None] - points[:2]).min(axis=2) < step / 2**16) & (slopes > 0)
    return [side for side in (0, -1) if to_end[:, side].any() and (slopes[to_end] > 1.001).any()]


class Grading:
    """`sides` are the graded ends of the interval, of which every component is a copy."""

    def __init__(self, invariant: InvariantIntervals, sides: list[int]) -> None:
        (self._ends,) = set(invariant.ends.values())
        self._most = most_pieces(len(invariant.ends)) // len(invariant.ends)
        self._length = Fraction(approximate(self._ends[1] - self._ends[0]).real)
        self._counts = dict.fromkeys(sides, _FIRST_PIECES)
        self._earlier: dict[int, tuple[int, float]] = {}

    def _breaks(self, side: int, counts: range) -> Iterator[Fraction]:
        with precision(2 * self._most + 200):
            end = fraction(constant(self._ends[side]).mid())
        for count in counts:
            width = self._length * _RATIO ** (count + 1)
            unit = Fraction(2) ** (math.floor(math.log2(width)) - 8)
            yield round((end - width if side else end + width) / unit) * unit

    def first_breaks(self) -> list[Fraction]:
        """At a plain end too, since a piece is dearer to split once the other end is deep."""
        counts = {0: _PROBE_PIECES, -1: _PROBE_PIECES} | self._counts
        return sorted(x for side in counts for x in self._breaks(side, range(counts[side])))

    def more_breaks(self, excess: Array, bits: int) -> list[Fraction]:
        """From how many of the bits each piece lacks. An end spoils the rest, so it comes first."""
        found: list[Fraction] = []
        for side in (side for side in self._counts if excess[side] > max(0, excess.max() - 30)):
            count, more = self._counts[side], _PROBE_PIECES
            reached = bits - excess[side]
            if side in self._earlier:
                before, then = self._earlier[side]
                gain = max((reached - then) / (count - before), 1e-3)
                more = math.ceil(1.06 * (excess[side] + 3) / gain)
                # The first pieces may be too wide to show the rate.
                if count < 2 * _FIRST_PIECES and more > 8 * count:
                    more = count
            if len(excess) + len(found) + more > self._most:
                place = approximate(self._ends[side]).real
                raise NotProved(
                    f"branches repel from the end x = {place:.6g} so often that {self._most} "
                    "pieces do not give these digits"
                )
            if count < 3 * _FIRST_PIECES:
                self._earlier[side] = count, reached
            self._counts[side] = count + more
            found.extend(self._breaks(side, range(count, count + more)))
        return found
