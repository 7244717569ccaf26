"""Finds the Markov partition of a map, from the orbits of its pieces' ends."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from ..kernel.base import limits
from ..kernel.base.balls import brief, fraction, precision
from ..kernel.base.errors import InputError
from ..kernel.formulas import exact
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.expr import ONE, ZERO, Expr, Interval, X, nodes, number
from ..kernel.formulas.rewriting import substitute
from ..kernel.systems.partitions import MonotonePiece, compared, interval_names

_MOST_POINTS = 200


class _Points:
    """Distinct points of the interval, less its last end, in increasing order."""

    def __init__(self, interval: Interval) -> None:
        self.start, self.length = interval[0], interval[1] - interval[0]
        self.found = [self.start]

    def reduced(self, value: Expr, wraps: bool) -> tuple[int, Expr]:
        """As so many lengths more than a point of the interval; or as the end that it passes."""
        share = (value - self.start) / self.length
        if not wraps and not compared(share, ONE) < 0 < compared(share, ZERO):
            return int(compared(share, ZERO) > 0), self.start
        if (level := exact.exact_integer(share)) is not None:
            return level, self.start
        with precision(8192):
            level = math.floor(fraction(constant(share).real.mid()))
        if not compared(share, number(level + 1)) < 0 < compared(share, number(level)):
            raise InputError("one of its points is not told apart from an end")
        return level, value - self.length * level

    def place(self, point: Expr) -> tuple[int, bool]:
        """How many are less than the point, and whether the next is the point."""
        place = bisect_left(self.found, 0, key=lambda other: compared(other, point))
        return place, place < len(self.found) and not compared(self.found[place], point)


def _holds(piece: MonotonePiece, point: Expr) -> bool:
    return compared(piece.on[0], point) < 0 < compared(piece.on[1], point)


def find(pieces: Sequence[MonotonePiece], interval: Interval) -> dict[str, Any]:
    points, rows = _Points(interval), []
    # A piece, a point of it, the end on whose orbit that lies, and which end the point is, if any.
    waiting = [
        (j, end, end, label)
        for j, piece in enumerate(pieces)
        for label, end in zip(("start", "end"), piece.on)
        if end is not piece.pole
    ]
    for j, point, origin, label in waiting:
        piece = pieces[j]
        try:
            level, image = points.reduced(substitute(piece.forward, {X: point}), piece.wraps)
            place, known = points.place(image)
            if not known:
                if len(points.found) == _MOST_POINTS or len(nodes(image)) > limits.FORMULA_NODES:
                    raise InputError(f"it does not close within {len(points.found)} points")
                points.found.insert(place, image)
                waiting += [
                    (k, image, origin, "") for k, p in enumerate(pieces) if _holds(p, image)
                ]
        except InputError as error:
            raise InputError(
                f"{piece.label}: the map is not full-branch, and no Markov partition is found: the "
                f"orbit of the end x = {brief(constant(origin))} is not proved finite, as {error}"
            ) from None
        rows.append((j, label, point, points.found[place], level))
    names = dict(zip(points.found, interval_names(len(points.found))))
    images = [[j, label or names[x], names[y], level] for j, label, x, y, level in rows]
    return {"intervals": len(names), "images": images}
