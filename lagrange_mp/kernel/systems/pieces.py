"""The pieces of a forward map: their monotone parts, and their gaps (docs/proofs.md, 10.2)."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ..base import limits
from ..base.balls import brief
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.evaluation import constant, is_real
from ..formulas.expr import ZERO, Expr, Interval, X, nodes
from ..formulas.rewriting import substitute
from ..formulas.signs import has_abs, monotone_direction
from ..formulas.typed import Typed, holds_on
from . import fields
from .form import Form
from .partitions import MonotonePiece


class Piece(NamedTuple):
    label: str
    on: Interval
    map: Typed
    # In x, dmap and k.
    weight: Typed
    indexed: tuple[str, Expr] | None = None
    wraps: bool = True


def _beside_pole(piece: Piece) -> list[MonotonePiece]:
    """The parts on either side of the pole, for a Möbius map whose pole is on the piece."""
    plain = is_real(piece.map.rewritten) and not has_abs(piece.map.rewritten)
    coefficients = plain and not piece.map.conditions and exact.linear_fraction(piece.map.rewritten)
    if not (coefficients and piece.wraps and exact.sign(coefficients[2])):
        return []
    a, b, c, d = coefficients
    (start, end), pole, direction = piece.on, -d / c, exact.sign(a * d - b * c)
    if not (direction and exact.at_most(start, pole) and exact.at_most(pole, end)):
        return []
    sides = [on for on in ((start, pole), (pole, end)) if exact.sign(on[1] - on[0])]
    return [
        MonotonePiece(piece.label, on, piece.map.rewritten, direction, True, pole) for on in sides
    ]


def _kink(piece: Piece) -> Expr | None:
    """A point inside it where a linear formula in abs(...) is 0."""
    for node in nodes(piece.map.rewritten):
        if node.value == "abs" and node.symbols and is_real(node.args[0]):
            a, b, *_ = exact.linear_fraction(node.args[0]) or (ZERO, ZERO)
            if exact.sign(a) and [exact.sign(end + b / a) for end in piece.on] == [-1, 1]:
                return -b / a
    return None


def monotone(piece: Piece) -> list[MonotonePiece]:
    if (kink := _kink(piece)) is not None:
        sides = (piece.on[0], kink), (kink, piece.on[1])
        return [own for on in sides for own in monotone(piece._replace(on=on))]
    with located(piece.label):
        if found := _beside_pole(piece):
            return found
        forward = piece.map.on(piece.on)
        try:
            direction = monotone_direction(forward, *piece.on)
        except NotProved as failure:
            advice = ". If that point is lost at a later step, give a shorter interval"
            raise NotProved(f"{failure}{advice * (not piece.wraps)}") from None
    return [MonotonePiece(piece.label, piece.on, forward, direction, piece.wraps)]


def gaps(pieces: Sequence[Piece], interval: Interval) -> list[Interval]:
    """The gaps between the pieces, which are proved to lie in the interval and not to overlap."""
    ordered = sorted(pieces, key=lambda piece: exact.likely_order(piece.on[0]))
    ends = [end for piece in ordered for end in piece.on]
    found = []
    for end, start in list(pairwise([interval[0], *ends, interval[1]]))[::2]:
        if (sign := exact.sign(start - end)) not in (0, 1):
            raise InputError(
                "piece: the pieces must lie in the interval and not overlap, but there is an "
                f"overlap between {brief(constant(start))} and {brief(constant(end))}"
            )
        found += [(end, start)] * sign
    return found


def staying(whole: Piece, form: Form) -> list[Piece]:
    """The form's pieces, outside which the map is proved to leave the interval."""
    start, end = whole.on
    low, high = map(constant, whole.on)
    given = form.required("staying", whole.map.rewritten, whole.on)
    limits.whole_number("form: the number of staying pieces", len(given), limits.BRANCHES, 0)
    pieces = [
        whole._replace(on=(start + (end - start) * first, start + (end - start) * last))
        for first, last in (fields.interval(shares, {}, "form: staying") for shares in given)
    ]
    left = gaps(pieces, whole.on)
    # An end that two share may stay for ever, and its orbit would then divide the interval.
    if any(exact.sign(b.on[0] - a.on[1]) != 1 for a, b in pairwise(pieces)):
        raise InputError("form: the staying pieces must increase, and must not touch")
    for gap in left:
        if Typed(ZERO, whole.map.pending).on(gap) is not ZERO:
            raise NotProved(f"map: it is not proved to be defined near {brief(constant(gap[0]))}")
        if not holds_on(lambda y: bool(y.real < low or y.real > high), whole.map.rewritten, gap):
            raise NotProved(
                f"map: it is not proved to take all of [{brief(constant(gap[0]))}, "
                f"{brief(constant(gap[1]))}] out of the interval: give its [[piece]] tables"
            )
    return pieces


def keeps_all(whole: Piece) -> bool:
    """Whether the map is proved to take no point out of the interval."""
    start, end = whole.on
    with suppress(NotProved, InputError):
        values = (substitute(own.forward, {X: x}) for own in monotone(whole) for x in own.on)
        return all(exact.at_most(start, y) and exact.at_most(y, end) for y in values)
    return False
