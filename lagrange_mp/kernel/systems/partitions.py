"""The check that some intervals are a Markov partition of a map (docs/proofs.md, 10.2)."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise
from operator import index
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import InputError
from ..formulas import exact
from ..formulas.expr import Expr, Interval, X, nodes
from ..formulas.rewriting import substitute
from ..operators.term import WHOLE
from . import fields
from .form import Form

_NOT_MARKOV = "it is not proved to take the ends of the Markov partition to such ends"
_ENDS = ("start", "end")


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


def compared(first: Expr, second: Expr) -> int:
    if (sign := exact.sign(first - second)) is None:
        raise InputError("two of its points are neither proved equal nor told apart")
    return sign


def interval_names(count: int) -> list[str]:
    """The names of a partition's intervals, from left to right."""
    return [f"I{place}" for place in range(1, count + 1)] if count > 1 else [WHOLE]


def _images(
    pieces: Sequence[MonotonePiece], interval: Interval, names: Sequence[str], rows: Sequence[Any]
) -> tuple[list[Expr], dict[tuple[int, str], int]]:
    """The start of each interval; and the image of each point under each piece, as the number of
    the interval that it starts. Numbers go on past the last interval, and before the first.

    A row says that T(point) = the start of an interval + `level` lengths. The first row with that
    interval defines its start, and each is proved. So a start moves with the parameters.
    """
    starts, images, length = {names[0]: interval[0]}, {}, interval[1] - interval[0]
    for place, point, name, level in rows:
        piece = pieces[place := limits.whole_number("form: a piece", place, len(pieces) - 1, 0)]
        x = piece.on[_ENDS.index(point)] if point in _ENDS else starts[point]
        value = substitute(piece.forward, {X: x}) - length * index(level)
        if name not in starts and len(nodes(value)) > limits.FORMULA_NODES:
            raise InputError(f"form: the start of {name:.40} is past the limit of a formula's size")
        excess = value - starts.setdefault(name, value)
        images[place, point] = image = level * len(names) + names.index(name)
        # A value that is lost counts as the end that it passes.
        is_lost = not piece.wraps and (image, exact.sign(excess)) in ((0, -1), (len(names), 1))
        within = piece.wraps or 0 <= image <= len(names)
        if not (is_lost or within and exact.is_zero(excess)):
            raise InputError(f"{piece.label}: {_NOT_MARKOV}")
    return [starts[name] for name in names], images


def markov_partition(
    pieces: Sequence[MonotonePiece], interval: Interval, form: Form
) -> tuple[dict[str, Interval], list[MarkovPiece]]:
    """The form's intervals, and the pieces divided by them. Proves that each piece, which must lie
    in the interval, takes its own ends and the partition's points inside it to such points; and
    that all lie on the orbits of the pieces' ends. A further periodic point would add
    eigenvalues."""
    keys = ("intervals", "images")
    given = fields.table(form.required("partition", pieces, interval), keys, keys)
    count = limits.whole_number("form: intervals", given["intervals"], limits.COMPONENTS)
    limits.whole_number(
        "form: the number of images", len(given["images"]), 2 * len(pieces) + count, 0
    )
    starts, images = _images(pieces, interval, names := interval_names(count), given["images"])
    intervals = dict(zip(names, pairwise([*starts, interval[1]])))
    if any(compared(start, end) >= 0 for start, end in intervals.values()):
        raise InputError("form: the intervals of the partition must increase")
    order, divided, unused = cmp_to_key(compared), [], set(images)
    for place, piece in enumerate(pieces):
        first = bisect_right(starts, order(piece.on[0]), key=order)
        last = bisect_left(starts, order(piece.on[1]), key=order)
        points = [
            ("start", piece.on[0]),
            *zip(names[first:last], starts[first:last]),
            ("end", piece.on[1]),
        ]
        known = {name for name, x in points if x is not piece.pole}
        if not all((place, name) in images for name in known):
            raise InputError(f"{piece.label}: {_NOT_MARKOV}")
        unused -= {(place, name) for name in known}
        own = []
        for target, ((left, a), (right, b)) in enumerate(pairwise(points), first - 1):
            ends = [images[place, name] for name in (left, right) if name in known]
            unbounded = piece.direction * ((b is piece.pole) - (a is piece.pole))
            own.append(MarkovPiece(piece, (a, b), target, range(min(ends), max(ends)), unbounded))
        # The order of the letters: from left to right, but the part at a pole is last.
        divided += sorted(own, key=lambda part: abs(part.unbounded))
    if unused:
        raise InputError("form: the point of an image must lie in its piece")
    return intervals, divided
