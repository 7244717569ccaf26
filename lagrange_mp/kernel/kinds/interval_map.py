"""The kind "interval-map": a forward map, proved to be Markov and divided into its laps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..base import limits
from ..base.balls import brief
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import ONE, Expr, Interval, K, X, number
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from ..operators.term import WHOLE
from ..systems import fields
from ..systems.branches import DMAP, SLOPE, SingleBranch, TypedBranch
from ..systems.fields import Names
from ..systems.form import Form
from ..systems.graphs import with_infinite_past
from ..systems.indices import index_name, member_label, read_index, require_few_members
from ..systems.laps import ForwardMap, Lap
from ..systems.modulo import without_modulo
from ..systems.open_set import require_open_set
from ..systems.partitions import MarkovPiece, markov_partition
from ..systems.pieces import Piece, gaps, keeps_all, monotone, staying
from ..systems.tilings import fills

if TYPE_CHECKING:
    from ..families.infinite import InfiniteFamily

_LOST = "Points {} are lost, and the result is about those that stay for ever."
_WRAPPED = (
    "Values outside the interval are taken modulo its length. If those points are to be lost, "
    "shorten the pieces."
)
Intervals = Mapping[str, Interval]


def _weighted(branch: TypedBranch, weight: Typed) -> TypedBranch:
    with located(f"{branch.label}: weight"):
        return replace(branch, weight=branch.at_image(weight).times(SLOPE))


def _between(intervals: Intervals, source: str, target: str) -> dict[str, Any]:
    target_ends = None if source == target else intervals[target]
    return {
        "interval": intervals[source],
        "source": source,
        "target": target,
        "target_ends": target_ends,
    }


def _laps(
    piece: Piece, part: MarkovPiece, intervals: Intervals, length: Expr
) -> Iterator[TypedBranch]:
    """The inverse branches of part of a piece. In its index, k counts the lengths taken off."""
    names, forward = list(intervals), part.piece.forward
    target, direction = names[part.target], part.piece.direction

    def index(level: Expr) -> tuple[str, Expr] | None:
        return piece.indexed and (piece.indexed[0], substitute(piece.indexed[1], {K: level}))

    where: dict[str, Any]
    for level, source in (divmod(place, len(names)) for place in part.covered):
        where = _between(intervals, names[source], target) | {"index": index(number(level))}
        yield Lap(
            piece.label,
            map=Typed(forward - length * level),
            weight=Typed(SLOPE),
            piece=part.on,
            direction=direction,
            **where,
        )
    for source, name in enumerate(names if (sign := part.unbounded) else ()):
        from ..families.infinite import InfiniteFamily
        from ..families.moebius_pieces import inverse

        least = -((source - part.covered.start) // len(names))
        where = _between(intervals, name, target) | {
            "index": index(K * sign),
            "given_forward": True,
        }
        map_, first = inverse(piece.map, length * K * sign), least if sign > 0 else 1 - least
        if not -limits.BRANCHES <= first <= limits.INDEX:
            raise InputError(
                f"{piece.label}: its values next to the pole begin too far from the interval: "
                "add or subtract a whole number of the interval's lengths"
            )
        yield InfiniteFamily(
            piece.label, map=map_, weight=Typed(SLOPE), name="k", first=first, **where
        )


def _weight(table: Mapping[str, Any], names: Names) -> Typed:
    if "weight" not in table:
        return Typed(ONE)
    return fields.formula(table["weight"], {**names, "x": X, "dmap": DMAP}, "weight")


def _pieces(
    entry: dict[str, Any], label: str, interval: Interval, parameters: Names, counted: bool
) -> Iterator[Piece | tuple[InfiniteFamily, Typed]]:
    """A family comes with its weight. If `counted`, k counts the lengths that are taken off."""
    text = entry["map"]

    def piece(label: str, index: tuple[str, Expr] | None) -> Piece:
        names = {**parameters} | dict([index] if index else [])
        known = names if "index" in entry else parameters
        on = fields.interval(entry["on"], known, "on")
        map_ = fields.formula(text, {**known, "x": X}, "map")
        return Piece(label, on, map_, _weight(entry, names), index)

    if "index" not in entry:
        yield piece(label, ("k", K) if counted else None)
        return
    index = read_index(entry["index"], parameters)
    for value in index.values:
        yield piece(member_label(label, index.name, value), (index.name, value))
    for sign, start in ((1, index.infinite_from), (-1, index.infinite_to)):
        if start is not None:
            from ..families.infinite import InfiniteFamily
            from ..families.moebius_pieces import full_inverse

            piece(label, (index.name, number(start)))
            names = {**parameters, index.name: K * sign}
            ends = [fields.formula(end, names, "on") for end in entry["on"]]
            map_ = full_inverse(
                fields.formula(text, names | {"x": X}, "map"), ends, interval, start * sign
            )
            own: dict[str, Any] = {"index": (index.name, K * sign), "given_forward": True}
            family = InfiniteFamily(
                label, interval, map_, Typed(SLOPE), index.name, start * sign, **own
            )
            yield family, _weight(entry, {**parameters, index.name: K})


def _is_filled(
    pieces: Sequence[Piece], families: Sequence[InfiniteFamily], interval: Interval
) -> bool:
    """Whether the pieces and families fill the interval. They are proved not to overlap."""
    share = (X - interval[0]) / (interval[1] - interval[0])
    onto = [
        SingleBranch(label, interval, Typed(start + (end - start) * share), Typed(ONE))
        for label, (start, end), *_ in pieces
    ]
    try:
        require_open_set([*onto, *families], {WHOLE: interval}, {WHOLE: interval})
    except NotProved as failure:
        raise InputError(f"piece: {failure}") from None
    return fills([*onto, *families], {WHOLE: interval})


def _placed(family: InfiniteFamily, intervals: Intervals) -> Iterator[InfiniteFamily]:
    """A copy of the family from each interval. The system proves that its images lie in one."""
    middle = (family.interval[0] + family.interval[1]) / 2
    image = substitute(family.member(family.first).analytic_map, {X: middle})
    target = next(name for name, (_, end) in intervals.items() if exact.at_most(image, end))
    return (replace(family, **_between(intervals, name, target)) for name in intervals)


def _system(
    pieces: Sequence[Piece],
    families: Sequence[tuple[InfiniteFamily, Typed]],
    interval: Interval,
    parameters: Names,
    form: Form,
) -> tuple[ForwardMap, bool]:
    """The system, and whether some value of the map lies outside the interval."""
    owners = {own: piece for piece in pieces for own in monotone(piece)}
    intervals, divided = markov_partition(list(owners), interval, form)
    if sum(part.covered.stop - part.covered.start for part in divided) > limits.BRANCHES:
        raise InputError(f"the map is past the limit of {limits.BRANCHES:,} branches")
    length = interval[1] - interval[0]
    branches = [
        _weighted(lap, owners[part.piece].weight)
        for part in divided
        for lap in _laps(owners[part.piece], part, intervals, length)
    ]
    branches += [_weighted(f, weight) for own, weight in families for f in _placed(own, intervals)]
    if not with_infinite_past({(branch.source, branch.target) for branch in branches}):
        raise InputError("every point leaves the pieces, but for some of their ends")
    system = ForwardMap(intervals, branches, parameters, form)
    outside = any(s.covered.start < 0 or s.covered.stop > len(intervals) for s in divided)
    return system, outside


def _by_formula(
    source: dict[str, Any], interval: Interval, parameters: Names, form: Form
) -> ForwardMap:
    key = "lift" if "lift" in source else "map"
    length = interval[1] - interval[0]
    text, wraps = without_modulo(source[key], length, parameters, key)
    wraps |= key == "lift"
    index = ("k", K) if wraps and "k" not in parameters else None
    map_ = fields.formula(text, {**parameters, "x": X}, key)
    weight = _weight(source, {**parameters} | dict([index] if index else []))
    whole = Piece(key, interval, map_, weight, index, wraps)
    system, _ = _system([whole] if wraps else staying(whole, form), [], interval, parameters, form)
    system.has_gaps = not (wraps or keeps_all(whole))
    if system.has_gaps:
        system.notes = (_LOST.format("that the map takes out of the interval"),)
    return system


def _entries(
    source: dict[str, Any], length: Expr, parameters: Names
) -> tuple[list[dict[str, Any]], bool]:
    """The [[piece]] tables with their weights and without "mod"; and whether k counts the lengths
    that a "mod" takes off."""
    shared = {"weight": source["weight"]} if "weight" in source else {}
    require_few_members(tables := fields.tables(source, "piece"), "piece", parameters)
    entries, reduced, taken = [], False, set(parameters)
    for position, entry in enumerate(tables, 1):
        with located(f"piece {position}"):
            entry = fields.table(entry, ("on", "map", "index", "weight"), required=["on", "map"])
            if shared and "weight" in entry:
                raise InputError(
                    "give a weight for the whole map, or one for each piece, and not both"
                )
            name = index_name(entry.get("index", ""))
            taken |= {name} if "index" in entry else set()
            text, wraps = without_modulo(entry["map"], length, parameters, "map", name)
        entries.append(entry | shared | {"map": text})
        reduced |= wraps
    return entries, reduced and "k" not in taken


def _by_pieces(
    source: dict[str, Any], interval: Interval, parameters: Names, form: Form
) -> ForwardMap:
    pieces: list[Piece] = []
    families: list[tuple[InfiniteFamily, Typed]] = []
    entries, counted = _entries(source, interval[1] - interval[0], parameters)
    for position, entry in enumerate(entries, 1):
        with located(label := f"piece {position}"):
            for found in _pieces(entry, label, interval, parameters, counted):
                if isinstance(found, Piece):
                    pieces.append(found)
                else:
                    families.append(found)
    left = gaps(pieces, interval)
    filled = _is_filled(pieces, [own for own, _ in families], interval) if families else not left
    system, outside = _system(pieces, families, interval, parameters, form)
    system.has_gaps = not filled
    if not filled:
        gap = ", ".join(brief(constant(end)) for end in left[0])
        system.notes += (
            _LOST.format("outside the pieces" + f", as near ({gap})," * (not families)),
        )
    if outside and not (filled and WHOLE in system.components):
        system.notes += (_WRAPPED,)
    return system


def read(source: dict[str, Any], parameters: Names, form: Form) -> ForwardMap:
    keys = ("kind", "interval", "lift", "map", "piece", "weight", "parameters")
    fields.table(source, keys, ["interval"])
    if len(source.keys() & {"lift", "map", "piece"}) != 1:
        raise InputError("give either the key 'lift', or 'map', or [[piece]] tables, and not both")
    interval = fields.interval(source["interval"], parameters, "interval")
    return (_by_pieces if "piece" in source else _by_formula)(source, interval, parameters, form)
