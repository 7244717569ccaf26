"""From the tables of a system file, with every number as a string, to its `DynamicalSystem`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError
from ..base.outside import advice
from ..systems.dynamics import DynamicalSystem
from ..systems.fields import Names, parameters
from ..systems.form import Form

# Each is a module of this folder, with a function read(source, parameters, form).
_KINDS = ("branches", "interval-map", "circle-map", "matrices", "schottky")


def read_system(
    source: dict[str, Any], form: Form | Mapping[str, Any], shifts: Names | None = None
) -> DynamicalSystem:
    kinds = ", ".join(_KINDS)
    if "kind" not in source:
        near = [key for key in source if advice().suggestion(key, ["kind"])]
        hint = f" (is '{near[0]:.40}' meant to be 'kind'?)" if near else ""
        raise InputError(f"the key 'kind' is missing{hint}; the kinds are {kinds}")
    kind = str(source["kind"]).strip()
    if kind not in _KINDS:
        hint = advice().suggestion(kind, _KINDS)
        raise InputError(f"kind: unknown kind '{kind:.40}'{hint}; the kinds are {kinds}")
    module = import_module(f".{kind.replace('-', '_')}", __package__)
    form = form if isinstance(form, Form) else Form(form)
    with precision(BOUND_BITS):
        dynamics: DynamicalSystem = module.read(source, parameters(source, shifts), form)
    dynamics.source, dynamics.form = source, form
    return dynamics
