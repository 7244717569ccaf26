"""The check that a JSON value has the keys and types that a shape gives.

A shape is a type; None; a list of one shape (any number of entries) or of several (just these); a
table of shapes, in which a key that ends in ? may be absent; {str: shape}, for a table with any
names; or a tuple of alternatives that differ in their type.
"""

from typing import Any

from ..base.errors import InputError

Table = dict[str, Any]
PAIR = [str, str]


def malformed(problem: str) -> InputError:
    return InputError(f"the certificate is malformed: {problem}")


def _require_table(table: Table, shape: dict[Any, Any], place: str) -> None:
    if str in shape:
        for entry in table.values():
            require(entry, shape[str], place)
        return
    if extra := table.keys() - {key.rstrip("?") for key in shape}:
        raise malformed(f"the key {min(extra)!r:.40} does not apply in {place}")
    for key, inner in shape.items():
        if (name := key.rstrip("?")) == key or name in table:
            require(table.get(name, ...), inner, f"{place}.{name}")


def require(value: Any, shape: Any, place: str) -> None:
    options: Any = shape if isinstance(shape, tuple) else [shape]
    fitting = [o for o in options if type(value) in (o, type(o))]
    if not fitting:
        raise malformed(f"{place} is missing, or of the wrong type")
    (option,) = fitting
    if isinstance(option, dict):
        _require_table(value, option, place)
    elif isinstance(option, list):
        if 1 < len(option) != len(value):
            raise malformed(f"{place} must have {len(option)} entries")
        for position, entry in enumerate(value):
            require(entry, option[position % len(option)], place)
