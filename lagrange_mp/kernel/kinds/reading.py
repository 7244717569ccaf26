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
    if (kind := str(source.get("kind")).strip()) not in _KINDS:
        raise InputError(advice().unknown_kind(source, _KINDS))
    module = import_module(f".{kind.replace('-', '_')}", __package__)
    form = form if isinstance(form, Form) else Form(form)
    with precision(BOUND_BITS):
        dynamics: DynamicalSystem = module.read(source, parameters(source, shifts), form)
    dynamics.source, dynamics.form = source, form
    return dynamics
