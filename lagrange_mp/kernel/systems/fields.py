"""The keys and values of a system's description, each checked with a message that names it."""

import graphlib
import re
from collections.abc import Collection, Mapping
from typing import Any

from ..base import limits
from ..base.errors import InputError, located
from ..base.outside import advice
from ..formulas import exact
from ..formulas.evaluation import is_real
from ..formulas.expr import Expr, Interval
from ..formulas.parser import CALLABLE, CONSTANTS, names_in, parse, parse_formula
from ..formulas.typed import Typed
from ..formulas.typography import plain_name

Names = Mapping[str, Expr]
_RESERVED = {"x", "z", "dmap", "inf", *CONSTANTS, *CALLABLE}


def table(value: Any, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        keys = f", with the keys {', '.join(allowed)}" if allowed else ""
        raise InputError(f"expected a table of keys and values{keys}")
    for key in value:
        if key not in allowed:
            raise InputError(advice().unknown_key(key, allowed))
    for key in required:
        if key not in value:
            raise InputError(f"the key '{key}' is missing")
    return value


def listed(value: Any, length: int | None = None) -> list[Any]:
    if isinstance(value, str):
        raise InputError(
            f"expected a list, in square brackets and not in quotes, not {value!r:.40}"
        )
    if not isinstance(value, list) or not value:
        raise InputError("expected a list that is not empty")
    if length is not None and len(value) != length:
        raise InputError(advice().wrong_length(value, length))
    if len(value) > limits.BRANCHES:
        raise InputError(f"the list is past the limit of {limits.BRANCHES:,} entries")
    return value


def tables(source: Mapping[str, Any], key: str) -> list[Any]:
    with located(key):
        if isinstance(source[key], dict):
            raise InputError(f"write [[{key}]], with double brackets, above each {key}")
        return listed(source[key])


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected a number or a formula, not {value!r:.40}")
    return value


def formula(value: Any, names: Names, key: str) -> Typed:
    with located(key):
        return parse_formula(text(value), names)


def constant(value: Any, names: Names, key: str) -> Expr:
    with located(key):
        return parse(text(value), names)


def real_number(value: Any, names: Names, key: str) -> Expr:
    expr = constant(value, names, key)
    if not is_real(expr):
        raise InputError(f"{key}: {value:.40} is not a real number")
    return expr


def interval(value: Any, names: Names, key: str) -> Interval:
    with located(key):
        ends = listed(value, 2)
    start, end = (real_number(entry, names, key) for entry in ends)
    if exact.sign(end - start) != 1:
        raise InputError(f"{key}: the first end must be less than the second")
    return start, end


def parameters(source: Mapping[str, Any], shifts: Names | None = None) -> dict[str, Expr]:
    """The [parameters] table, with `shifts` added. A parameter may use others, in any order."""
    given = source.get("parameters", {})
    with located("parameters"):
        table(given, given if isinstance(given, dict) else ())
        uses: dict[str, tuple[str, Collection[str]]] = {}
        for name, value in given.items():
            plain = plain_name(name)
            if not plain.isidentifier() or plain in _RESERVED:
                raise InputError(f"'{name:.40}' cannot be the name of a parameter")
            with located(name):
                used = names_in(text(value)[: limits.FORMULA_LENGTH])
            if plain in uses:
                raise InputError(
                    f"'{uses[plain][0]:.40}' and '{name:.40}' differ only in their typography"
                )
            uses[plain] = (name, used)
        graph = {name: [u for u in used if u in uses] for name, (_, used) in uses.items()}
        values: dict[str, Expr] = {}
        try:
            for name in graphlib.TopologicalSorter(graph).static_order():
                values[name] = constant(given[uses[name][0]], values, name)
                values[name] += (shifts or {}).get(name, 0)
        except graphlib.CycleError as cycle:
            raise InputError(f"the definition is circular: {' -> '.join(cycle.args[1])}") from None
    return values


def word(value: Any, key: str) -> str:
    """The name of an interval or a branch. It stands in statements, so it is one plain word."""
    with located(key):
        if not re.fullmatch(r"\w{1,40}", name := plain_name(text(value).strip())):
            raise InputError(f"{value!r:.40} is no name: use letters, digits and underscores")
    return name
