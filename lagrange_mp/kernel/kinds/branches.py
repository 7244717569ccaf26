"""The kind "branches", whose maps and weights are formulas."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from ..base import limits
from ..base.errors import InputError, located
from ..formulas.expr import Expr, Interval, K, X, as_integer, nodes, number
from ..formulas.parser import parse
from ..formulas.typed import Typed
from ..formulas.typography import plain_name
from ..operators.term import WHOLE
from ..systems import fields
from ..systems.branch_systems import BranchSystem
from ..systems.branches import DMAP, SLOPE, LongFamily, SingleBranch, TypedBranch
from ..systems.dynamics import DynamicalSystem
from ..systems.fields import Names
from ..systems.form import Form
from ..systems.graphs import with_infinite_past
from ..systems.indices import member_label, read_index, require_few_members

# A branch's letter is a name, or the value of a constant.
Letter = str | Expr
# A shorter family is always taken member by member.
_LEAST_MEMBERS = 48


def _intervals(source: dict[str, Any], parameters: Names) -> dict[str, Interval]:
    if ("interval" in source) == ("intervals" in source):
        both = "interval" in source
        raise InputError(
            "give either 'interval' or [intervals], and not both"
            if both
            else "the key 'interval' is missing"
        )
    if "interval" in source:
        return {WHOLE: fields.interval(source["interval"], parameters, "interval")}
    with located("intervals"):
        given = source["intervals"]
        fields.table(given, given if isinstance(given, dict) else ())
        intervals = {
            fields.word(name, name): fields.interval(ends, parameters, name)
            for name, ends in given.items()
        }
        if not 0 < len(intervals) == len(given) <= limits.COMPONENTS or WHOLE in intervals:
            raise InputError(
                f"give from 1 to {limits.COMPONENTS:,} of them, with different names other than "
                f"'{WHOLE}'"
            )
    return intervals


def _interval_name(entry: dict[str, Any], key: str, intervals: Collection[str]) -> str:
    if WHOLE in intervals:
        if key in entry:
            raise InputError(f"'{key}' needs an [intervals] table in place of 'interval'")
        return WHOLE
    if key not in entry:
        raise InputError(f"the key '{key}' is missing: with [intervals], each branch needs it")
    if (name := fields.word(entry[key], key)) not in intervals:
        raise InputError(f"{key}: unknown interval '{name}'; they are {', '.join(intervals):.200}")
    return name


def _long_ranges(values: Sequence[Expr]) -> Iterator[tuple[int, tuple[int, int]]]:
    """For each long run of consecutive whole numbers: its place, and its first and last value."""
    shifts = [None if k is None else k - j for j, k in enumerate(map(as_integer, values))]
    for shift, group in groupby(range(len(values)), shifts.__getitem__):
        places = list(group)
        if shift is not None and len(places) >= _LEAST_MEMBERS:
            yield places[0], (places[0] + shift, places[-1] + shift)


def _branches(
    entry: Any,
    position: int,
    intervals: Mapping[str, Interval],
    parameters: Names,
    named: Collection[int],
) -> tuple[list[tuple[TypedBranch, Letter | None]], dict[int, LongFamily]]:
    """The branches of one table, each with its letter. Members up to the `named` stand alone.

    Also the long families among them, by the place of the first member.
    """
    entry = fields.table(entry, ("map", "weight", "index", "name", "from", "to"), required=["map"])
    index = read_index(entry["index"], parameters) if "index" in entry else None
    names = {**parameters, "x": X} | ({index.name: K} if index else {})
    map_ = fields.formula(entry["map"], names, "map")
    weight = Typed(SLOPE)
    if "weight" in entry:
        weight = fields.formula(entry["weight"], names | {"dmap": DMAP}, "weight")
    source, target = (_interval_name(entry, key, intervals) for key in ("from", "to"))
    label, interval = f"branch {position}", intervals[source]
    where: dict[str, Any] = {"source": source, "target": target}
    where["target_ends"] = None if source == target else intervals[target]
    if index is None:
        letter = _letter(entry["name"], {}) if "name" in entry else number(position)
        if letter in parameters:
            raise InputError(f"name: '{letter}' is also a parameter")
        return [(SingleBranch(label, interval, map_, weight, **where), letter)], {}
    if "name" in entry:
        raise InputError("a family takes no name: the letters of its branches are its index values")
    # Each ray as its direction and its first k, where the index is k times the direction.
    values, rays = list(index.values), []
    for sign, end in ((1, index.infinite_from), (-1, index.infinite_to)):
        if end is not None:
            first = max([sign * end, *(sign * letter + 1 for letter in named)])
            values += map(number, range(end, sign * first, sign))
            rays.append((sign, first))
    branches: list[tuple[TypedBranch, Letter | None]] = []
    for value in values:
        with located(member_label("index", index.name, value)):
            parts = map_.at({K: value}), weight.at({K: value})
        own = member_label(label, index.name, value)
        member = SingleBranch(own, interval, *parts, index=(index.name, value), **where)
        branches.append((member, value))
    long: dict[int, LongFamily] = {}
    for place, ends in _long_ranges(values):
        from ..families.finite import FiniteFamily

        where["index"] = index.name, K
        long[place] = FiniteFamily(label, interval, map_, weight, index.name, *ends, **where)
    for sign, first in rays:
        from ..families.infinite import InfiniteFamily

        used = [map_.rewritten, weight.rewritten, *map_.conditions, *weight.conditions]
        if any(node.value == "conj" and node.symbols for node in nodes(*used)):
            raise InputError("in a family that runs to inf, conj cannot take the index")
        where["index"] = index.name, K * sign
        parts = map_.at({K: K * sign}), weight.at({K: K * sign})
        branches.append((InfiniteFamily(label, interval, *parts, index.name, first, **where), None))
    return branches, long


def _letter(value: Any, parameters: Names) -> Letter:
    text = fields.text(value).strip()
    if text.isidentifier() and plain_name(text) not in parameters:
        return fields.word(text, "name")
    return parse(text, parameters)


def _words(source: dict[str, Any], parameters: Names) -> list[list[tuple[Letter, str]]]:
    """The forbidden words, each letter with its text."""
    given = source.get("forbidden", [])
    with located("forbidden"):
        if not (isinstance(given, list) and all(isinstance(w, list) and w for w in given)):
            raise InputError(
                "write a list of words, each a list of letters, as in [[1, 2], [2, 2]]"
            )
        if sum(map(len, given)) > limits.BRANCHES:
            raise InputError(f"the words are past the limit of {limits.BRANCHES:,} letters")
        return [[(_letter(text, parameters), text) for text in word] for word in given]


def read(source: dict[str, Any], parameters: Names, form: Form) -> DynamicalSystem:
    keys = ("kind", "interval", "intervals", "branch", "forbidden", "parameters")
    fields.table(source, keys, ["branch"])
    intervals, words = _intervals(source, parameters), _words(source, parameters)
    wholes = (as_integer(each) for word in words for each, _ in word if isinstance(each, Expr))
    named = {whole for whole in wholes if whole is not None}
    branches, places = list[TypedBranch](), dict[Letter | None, list[int]]()
    long_families = dict[int, LongFamily]()
    require_few_members(entries := fields.tables(source, "branch"), "branch", parameters, named)
    for position, entry in enumerate(entries, 1):
        with located(f"branch {position}"):
            own, long = _branches(entry, position, intervals, parameters, named)
            long_families |= {len(branches) + place: family for place, family in long.items()}
            for branch, letter in own:
                places.setdefault(letter, []).append(len(branches))
                branches.append(branch)
    system = BranchSystem(intervals, branches, parameters, form)
    if not with_infinite_past({(branch.source, branch.target) for branch in branches}):
        raise InputError("the subshift is empty: no branches lead from an interval back to it")
    if not words:
        system.long_families = long_families
        return system
    from ..systems.automata import without_words
    from ..systems.subshifts import Subshift

    def place(letter: Letter, text: str) -> int:
        if letter not in places:
            raise InputError(
                f"forbidden: unknown letter '{text:.40}'. A branch's letter is its index value, or "
                "its name, or else its place in the file"
            )
        first, *others = places[letter]
        if others:
            raise InputError(
                f"forbidden: the letter '{text:.40}' is ambiguous, as it is that of "
                f"{branches[first].label} and of {branches[others[0]].label}; give single branches "
                "a name, and families different index values"
            )
        return first

    spelled = [tuple(place(*letter) for letter in word) for word in words]
    return Subshift(system, without_words(spelled, len(branches), form))
