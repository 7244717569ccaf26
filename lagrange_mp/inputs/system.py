"""The public `System`: a description in plain data, checked when it is made."""

import copy
from collections.abc import Collection, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..frontend.forms import read
from ..frontend.refusals import suggestion
from ..kernel.base import limits
from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas.parser import names_in, parse
from ..kernel.formulas.typography import plain_name
from ..kernel.systems.components import first_component
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.indices import index_name
from .advice import advised, exponent_advice
from .tables import as_text, circle_map_names, parameter_texts


def _mentions(value: Any, name: str) -> bool:
    if isinstance(value, dict):
        labels = ("kind", "name", "from", "to", "forbidden")
        return any(_mentions(item, name) for key, item in value.items() if key not in labels)
    if isinstance(value, list):
        return any(_mentions(item, name) for item in value)
    with suppress(InputError):
        return name in names_in(value)
    return False


def uses_parameter(system: "System", name: str) -> bool:
    """A Schottky group has s in its weights, which are not written."""
    return (system.kind, name) == ("schottky", "s") or _mentions(system._source, name)


def _weigh_by_slopes(source: dict[str, Any]) -> bool:
    """Give each inverse branch the weight |derivative|^s, unless there are weights already or a
    formula has an s of its own."""
    if str(source.get("kind")).strip() == "schottky":
        return not _mentions(source, "s")
    tables = source.get("branch", source.get("piece", []))
    if (
        "weight" in source
        or _mentions(source, "s")
        or not (
            isinstance(tables, list)
            and all(isinstance(t, dict) and "weight" not in t for t in tables)
        )
    ):
        return False
    if str(source.get("kind")).strip() in ("interval-map", "circle-map"):
        source["weight"] = "abs(dmap)^(1 - s)"
        return True
    for branch in tables:
        branch["weight"] = "abs(dmap)^s"
    return bool(tables)


def _with_parameters(source: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    known = source.setdefault("parameters", {})
    if not isinstance(known, dict):
        return source
    spellings = {plain_name(name): name for name in known}
    if len({plain_name(str(name)) for name in overrides}) < len(overrides):
        raise InputError("a parameter is set twice, under names that differ only in typography")
    for typed, value in parameter_texts(overrides).items():
        name = spellings.get(plain_name(typed), plain_name(typed))
        if name not in known and not (name == "s" and _weigh_by_slopes(source)):
            raise InputError(
                f"there is no parameter '{name:.40}' to set{suggestion(name, known)}; the "
                f"[parameters] table has: {', '.join(known) or 'nothing'}"
                + (exponent_advice(source) if name == "s" else "")
            )
        known[name] = value
    return source


def _entries(value: Any, depth: int = 3) -> int:
    """Roughly, and much sooner than they are written as text."""
    if isinstance(value, np.ndarray):
        return value.size
    if not isinstance(value, list | tuple):
        return 1
    nested = depth and value and isinstance(value[0], list | tuple | np.ndarray)
    return sum(_entries(item, depth - 1) for item in value) if nested else len(value)


def described(
    description: Mapping[str, Any], parameters: Mapping[str, Any] | None
) -> dict[str, Any]:
    """The tables as text, with these parameters. No formula is read yet."""
    if not isinstance(description, Mapping):
        raise InputError("a system is described by a table of keys and values")
    limits.require_few_entries(sum(map(_entries, description.values())))
    source = as_text(description)
    return _with_parameters(source, parameters) if parameters else source


class System:
    """A dynamical system, made by `load` or a constructor, or from the tables of a system file."""

    # What the Python function of a circle map calls its argument.
    _map_names: Collection[str] = ()
    # The form that a certificate gave it.
    _known: Mapping[str, Any] = {}

    def __init__(
        self, description: Mapping[str, Any], parameters: Mapping[str, Any] | None = None
    ) -> None:
        self._source = described(description, parameters)
        self._map_names = circle_map_names(description)
        try:
            self._dynamics = read(self._source)
        except (InputError, NotProved) as error:
            error.args = (advised(str(error), self._source),)
            raise

    @cached_property
    def _dynamics(self) -> DynamicalSystem:
        return read(self._source, self._known)

    @property
    def kind(self) -> str:
        return str(self._source["kind"]).strip()

    @property
    def description(self) -> dict[str, Any]:
        """The tables of the system file, with every number as a string."""
        return copy.deepcopy(self._source)

    def with_parameters(self, /, **parameters: Any) -> "System":
        return with_map_names(System(self._source, parameters), self._map_names)

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._source,), {"_map_names": self._map_names}

    def __repr__(self) -> str:
        return f"System({self._source!r})"


def system_read_as(source: dict[str, Any], dynamics: DynamicalSystem) -> System:
    """With the same form. It is read again only if it is used, to serve for other requests too."""
    system = System.__new__(System)
    system._source, system._known = source, dynamics.form.table
    return system


def with_map_names(system: System, names: Collection[str]) -> System:
    system._map_names = names
    return system


def map_names(system: System) -> Collection[str]:
    return system._map_names


def dynamics_of(system: System) -> DynamicalSystem:
    if not isinstance(system, System):
        raise InputError(f"expected a System, such as load(NAME) returns, not {system!r:.60}")
    return system._dynamics


def with_implicit(system: System, parameter: str) -> System:
    """Every system has the parameter s, the exponent of its weights, unless it defines its own."""
    implicit = parameter == "s" and parameter not in dynamics_of(system).names
    return system.with_parameters(s=1) if implicit else system


def index_names(system: System) -> list[str]:
    tables = system._source.get("branch") or system._source.get("piece") or []
    return [index_name(table["index"]) for table in tables if "index" in table]


def grid(system: System, parts: int) -> list[str]:
    """Equally spaced points of the system's intervals or circle, as a user would write them."""
    dynamics, shares = dynamics_of(system), [Fraction(j, parts) for j in range(parts + 1)]
    if not dynamics.intervals:
        return [first_component(dynamics.components).grid_point(share)[1] for share in shares[:-1]]
    if "interval" in system._source:
        texts = [system._source["interval"]]
    else:
        texts = list(system._source.get("intervals", {}).values())
        texts = texts or [[str(end.value) for end in ends] for ends in dynamics.intervals.values()]
    points = []
    for first, last in texts:
        start, end = (parse(text, dynamics.names) for text in (first, last))
        for share in shares:
            point = start + (end - start) * share
            mixed = f"({first})*{1 - share} + ({last})*{share}"
            points.append(str(point.value) if point.op == "number" else mixed)
    return list(dict.fromkeys(points))
