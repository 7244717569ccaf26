"""An observable as text, in the names of its system."""

from typing import Any

from ..kernel.base.errors import InputError, located
from ..kernel.formulas.parser import CONSTANTS
from ..kernel.systems.components import first_component
from ..kernel.systems.observables import index_aliases, longer_name
from .circle_functions import circle_text
from .system import System, dynamics_of, index_names, map_names
from .tracing import formula_text


def observable_text(system: System, formula: Any) -> str:
    dynamics = dynamics_of(system)
    if isinstance(formula, str):
        return formula
    with located("the observable"):
        if "z" in (variables := first_component(dynamics.components).variables):
            return circle_text(formula, variables[0] == "x", dynamics.names, map_names(system))
        indices = sorted({*index_names(system), *index_aliases(dynamics).values()})
        # As in a weight, k is never the point of an interval map.
        named = [*dynamics.names, "dmap", *["k"] * (system.kind == "interval-map" and not indices)]
        # In text, e and i beside x are the constants.
        spellings = {name: longer_name(name) for name in indices if name in CONSTANTS}
        if taken := {*spellings.values()} & {*named, *indices}:
            raise InputError(f"{min(taken)} is needed for the index, so it cannot be another name")
        named += spellings.values()
        return formula_text(formula, ["x"], named, indices=indices, spellings=spellings)
