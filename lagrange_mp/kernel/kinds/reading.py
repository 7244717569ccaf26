"""From the tables of a system file, with every number as a string, to its `Dynamics`."""

from collections.abc import Callable
from typing import Any

from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError
from ..formulas.expr import Expr
from ..formulas.parser import suggestion
from ..systems.dynamics import Dynamics
from ..systems.fields import Names, parameters
from .branches import read_branches
from .circle_map import read_circle_map
from .interval_map import read_interval_map
from .matrices import read_matrices
from .schottky import read_schottky

_READERS: dict[str, Callable[[dict[str, Any], Names], Dynamics]] = {
    "branches": read_branches,
    "interval-map": read_interval_map,
    "circle-map": read_circle_map,
    "matrices": read_matrices,
    "schottky": read_schottky,
}


def read_system(source: dict[str, Any], shifts: Names | None = None) -> Dynamics:
    kinds = ", ".join(_READERS)
    if "kind" not in source:
        near = [key for key in source if suggestion(key, ["kind"])]
        hint = f" (is '{near[0]:.40}' meant to be 'kind'?)" if near else ""
        raise InputError(f"the key 'kind' is missing{hint}; the kinds are {kinds}")
    kind = str(source["kind"]).strip()
    if kind not in _READERS:
        hint = suggestion(kind, _READERS)
        raise InputError(f"kind: unknown kind '{kind:.40}'{hint}; the kinds are {kinds}")
    with precision(BOUND_BITS):
        dynamics = _READERS[kind](source, parameters(source, shifts))
    dynamics.source = source
    return dynamics


def parameter(dynamics: Dynamics, name: str) -> Expr:
    if name not in dynamics.names:
        raise InputError(
            f"there is no parameter '{name:.40}'{suggestion(name, dynamics.names)}; the "
            f"[parameters] table has: {', '.join(dynamics.names) or 'nothing'}"
        )
    return dynamics.names[name]


def shifted(dynamics: Dynamics, name: str, shift: Expr) -> Dynamics:
    """The system with a constant added to a parameter. With an `offset`, every hypothesis of the
    reading is proved for all its values."""
    parameter(dynamics, name)
    return read_system({**dynamics.source, **dynamics.found}, {name: shift})
