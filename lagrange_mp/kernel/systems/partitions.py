"""The Markov partition of a map, from the orbits of its pieces' ends (docs/proofs.md, 10.2)."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from ..base import limits
from ..base.balls import brief, fraction, precision
from ..base.errors import InputError
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import ONE, ZERO, Expr, Interval, X, nodes, number
from ..formulas.rewriting import substitute

_MOST_POINTS = 200


class MonotonePiece(NamedTuple):
    """A map that is proved analytic on the piece, with a derivative of the sign `direction`."""

    label: str
    on: Interval
    forward: Expr
    direction: int
    # Whether values outside the interval are reduced into it, and not lost.
    wraps: bool = True
    # An end that is left out, as the map tends to infinity there.
    pole: Expr | None = None


class MarkovPiece(NamedTuple):
    """Part of a piece, within interval number `target` of the partition. Counted from the first
    interval, and on past the last, its image is the intervals in `covered`. Next to a pole it is
    all from the start of that on if `unbounded` is 1, and all before if it is -1."""

    piece: MonotonePiece
    on: Interval
    target: int
    covered: range
    unbounded: int = 0


def _compared(first: Expr, second: Expr) -> int:
    if (sign := exact.sign(first - second)) is None:
        raise InputError("two of its points are neither proved equal nor told apart")
    return sign


class _Points:
    """Distinct points of the interval, less its last end, in increasing order."""

    def __init__(self, interval: Interval) -> None:
        self.start, self.length = interval[0], interval[1] - interval[0]
        self.found = [self.start]

    def reduced(self, value: Expr, wraps: bool) -> tuple[int, Expr]:
        """As so many lengths more than a point of the interval; or as the end that it passes."""
        share = (value - self.start) / self.length
        if not wraps and not _compared(share, ONE) < 0 < _compared(share, ZERO):
            return int(_compared(share, ZERO) > 0), self.start
        if (level := exact.exact_integer(share)) is not None:
            return level, self.start
        with precision(8192):
            level = math.floor(fraction(constant(share).real.mid()))
        if not _compared(share, number(level + 1)) < 0 < _compared(share, number(level)):
            raise InputError("one of its points is not told apart from an end")
        return level, value - self.length * level

    def place(self, point: Expr) -> tuple[int, bool]:
        """How many are less than the point, and whether the next is the point."""
        place = bisect_left(self.found, 0, key=lambda other: _compared(other, point))
        return place, place < len(self.found) and not _compared(self.found[place], point)


def _holds(piece: MonotonePiece, point: Expr) -> bool:
    return _compared(piece.on[0], point) < 0 < _compared(piece.on[1], point)


def markov_partition(
    pieces: Sequence[MonotonePiece], interval: Interval
) -> tuple[list[Interval], list[MarkovPiece]]:
    points = _Points(interval)
    # For each piece: its ends and the points inside it, each with the level and point of its image.
    marks: dict[MonotonePiece, list[tuple[Expr, int, Expr]]] = {piece: [] for piece in pieces}
    waiting = [(piece, end, end) for piece in pieces for end in piece.on if end is not piece.pole]
    for piece, point, origin in waiting:
        try:
            level, image = points.reduced(substitute(piece.forward, {X: point}), piece.wraps)
            place, known = points.place(image)
            if not known:
                if len(points.found) == _MOST_POINTS or len(nodes(image)) > limits.FORMULA_NODES:
                    raise InputError(f"it does not close within {len(points.found)} points")
                points.found.insert(place, image)
                waiting += [(each, image, origin) for each in pieces if _holds(each, image)]
        except InputError as error:
            raise InputError(
                f"{piece.label}: the map is not full-branch, and no Markov partition is found: the "
                f"orbit of the end x = {brief(constant(origin))} is not proved finite, as {error}"
            ) from None
        marks[piece].append((point, level, points.found[place]))
    numbers = {point: place for place, point in enumerate(points.found)}
    stretches = []
    for piece, own in marks.items():
        order = cmp_to_key(_compared)
        own.sort(key=lambda mark: order(mark[0]))
        ends = [(point, level * len(numbers) + numbers[image]) for point, level, image in own]
        spans = [(a, b, range(*sorted((low, high))), 0) for (a, low), (b, high) in pairwise(ends)]
        if piece.pole is piece.on[0]:
            spans.append((piece.pole, ends[0][0], range(ends[0][1], ends[0][1]), -piece.direction))
        if piece.pole is piece.on[1]:
            spans.append(
                (ends[-1][0], piece.pole, range(ends[-1][1], ends[-1][1]), piece.direction)
            )
        for start, end, covered, unbounded in spans:
            place, is_break = points.place(start)
            stretches.append(
                MarkovPiece(piece, (start, end), place - (not is_break), covered, unbounded)
            )
    return list(pairwise([*points.found, interval[1]])), stretches
