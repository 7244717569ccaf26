"""A system's tables as text. The names that each formula may use are decided here alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, located
from ..kernel.formulas.parser import CONSTANTS, names_in
from ..kernel.formulas.typography import plain_name
from ..kernel.systems import fields
from ..kernel.systems.indices import index_name
from .circle_functions import circle_text, point_names
from .points import parameter_text
from .symbolic import (
    SymbolicText,
    as_lambda,
    as_list,
    ends_of,
    is_symbolic,
    name_of,
    require_one_point,
)
from .tracing import formula_text

Table = dict[str, Any]
_DEEPEST = 5
_OF_ROWS = ("matrices", "transitions", "forbidden")


def _constants(value: Any, key: str = "", depth: int = 0) -> Any:
    """A copy in which every number is a string."""
    if depth > _DEEPEST:
        raise InputError(f"{key}: the lists or tables are nested too deeply")
    if isinstance(value, Mapping):
        return {str(k): _constants(item, str(k), depth + 1) for k, item in value.items()}
    value = as_list(ends_of(value), vector=key not in _OF_ROWS)
    if isinstance(value, list | tuple):
        return [_constants(item, key, depth + 1) for item in value]
    with located(key):
        return str(formula_text(value))


def parameter_texts(given: Mapping[Any, Any]) -> Table:
    texts = {}
    for key, value in given.items():
        if is_symbolic(key) and not name_of(key):
            raise InputError(f"{key!s:.40} cannot be the name of a parameter: use a plain Symbol")
        if (name := str(key)) in texts:
            raise InputError(f"the parameter {name:.40} is given twice")
        if isinstance(value, Mapping | list | tuple):
            texts[name] = _constants(value, name, 2)
        else:
            with located(name):
                texts[name] = parameter_text(value)
    return texts


def _write(table: Table, key: str, *names: Any, **more: Any) -> None:
    """Puts in the text of a formula. A list in its place is left for the reader to refuse."""
    if key in table and not isinstance(value := table[key], Mapping | list | tuple):
        with located(key):
            table[key] = formula_text(as_list(value, vector=True), *names, **more)


def _entries(source: Table, key: str) -> Iterator[tuple[str, Table]]:
    """Copies of the tables under a key, which take their place."""
    if isinstance(source.get(key), list | tuple):
        source[key] = [dict(each) if isinstance(each, Mapping) else each for each in source[key]]
        for position, entry in enumerate(source[key], 1):
            if isinstance(entry, dict):
                yield f"{key} {position}", entry


def _is_function(value: Any) -> bool:
    return as_lambda(value) is not None if is_symbolic(value) else callable(value)


def _own_index(table: Table) -> list[str]:
    return [index_name(table["index"])] if "index" in table else []


def _write_branch(table: Table, parameters: Sequence[str], turns: Sequence[str] = ()) -> None:
    """Or a piece. If that has no index, its weight has `turns`."""
    index = _own_index(table)
    # The maps of a family depend on the index; its weights need not.
    _write(table, "map", ["x", *index], parameters, 1 + len(index), index, lift="on" in table)
    _write(table, "weight", ["x", *index], [*parameters, "dmap"], 1, index or turns)
    if index and isinstance(ends := as_list(ends_of(table.get("on")), vector=True), list | tuple):
        # An end has no variable for which an unknown symbol could stand.
        with located("on"):
            table["on"] = [
                formula_text(end, index if _is_function(end) else (), [*index, *parameters], 0)
                for end in ends
            ]


def _write_interval_map(source: Table, parameters: Sequence[str]) -> None:
    # The number of lengths that are taken off. Where none are, the reader refuses the name.
    turns = [] if "k" in map(plain_name, parameters) else ["k"]
    pieces = list(_entries(source, "piece"))
    for label, piece in pieces:
        with located(label):
            _write_branch(piece, parameters, turns)
    for key in ("lift", "map"):
        _write(source, key, ["x"], parameters, lift=True)
    indices = [name for _, piece in pieces for name in _own_index(piece) or turns]
    variables, named = ["x", *turns * ("lift" in source)], [*parameters, "dmap"]
    _write(source, "weight", variables, named, 1, list(dict.fromkeys(indices or turns)))
    for name in CONSTANTS.keys() & indices if isinstance(source.get("weight"), str) else ():
        if name in names_in(source["weight"]) and indices.count(name) < len(pieces):
            raise InputError(
                f"weight: {name} is ambiguous, as it is the index of some pieces and a constant in "
                "the others: give each piece its own weight"
            )


def circle_map_names(description: Mapping[str, Any]) -> set[str]:
    """What the function or expression of a circle map calls its variable, if x or z."""
    if str(description.get("kind")).strip() != "circle-map":
        return set()
    return point_names(description.get("lift", description.get("map")))


def _write_circle_map(source: Table, parameters: Sequence[str]) -> None:
    own, by_lift = circle_map_names(source), "lift" in source
    _write(source, "map", ["z"], parameters)
    _write(source, "lift", ["x"], parameters, lift=True)
    if callable(weight := source.get("weight")) or is_symbolic(weight):
        with precision(BOUND_BITS):
            names = fields.parameters(source)
        with located("weight"):
            source["weight"] = circle_text(weight, by_lift, names, own)


def _symbolic_texts(value: Any, key: str = "") -> Iterator[tuple[str, SymbolicText]]:
    if isinstance(value, SymbolicText):
        yield key, value
    elif isinstance(value, Mapping):
        yield from (pair for own, item in value.items() for pair in _symbolic_texts(item, own))
    elif isinstance(value, list):
        yield from (pair for item in value for pair in _symbolic_texts(item, key))


def as_text(description: Mapping[str, Any]) -> Table:
    """A copy in which every number, function and SymPy expression is a string."""
    source, parameters = dict(description), []
    if isinstance(source.get("parameters"), Mapping):
        source["parameters"] = parameter_texts(source["parameters"])
        parameters = list(source["parameters"])
    kind = str(source.get("kind")).strip()
    if kind == "interval-map":
        _write_interval_map(source, parameters)
    elif kind == "circle-map":
        _write_circle_map(source, parameters)
    for label, branch in _entries(source, "branch"):
        with located(label):
            _write_branch(branch, parameters)
    texts: Table = _constants(source)
    require_one_point(list(_symbolic_texts(source)))
    return texts
