"""Finds the normal form of a system, which the kernel then checks. Nothing here is trusted.

Each key of the form has a module of its name in this folder, whose `find` is given what the kernel
has read so far. So a system is read once, and only the finders that it needs are loaded.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from types import MappingProxyType
from typing import Any

from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.claims.requests import Request
from ..kernel.formulas.expr import Expr, number
from ..kernel.kinds.reading import read_system
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.form import FREE_KEYS, Form

Table = Mapping[str, Any]
_EMPTY: Table = MappingProxyType({})
# These are found while a system is read. The others depend on what is then asked of it.
_OF_READING = ("cones", "ping_pong", "automaton", "staying", "partition")


class LazyForm(Form):
    """Finds each entry when the kernel asks for it, and keeps those of the reading."""

    def entry(self, key: str, *subject: Any) -> Any:
        if key in self.table:
            return self.table[key]
        found = import_module(f".{key}", __package__).find(*subject)
        if key in _OF_READING:
            self.table[key] = found
        return found

    def moved(self, shift: Expr) -> Form:
        return LazyForm(dict(self.table))


def read(source: dict[str, Any], known: Table = _EMPTY) -> DynamicalSystem:
    """The system, ready for any request. It keeps the components of a `known` form."""
    kept = {key: entry for key, entry in known.items() if key in _OF_READING}
    return read_system(source, LazyForm(kept))


def _entries(system: DynamicalSystem, request: Request | None) -> dict[str, Any]:
    """For one value of the parameters, or an offset. An entry is None if none was found."""
    form, table = system.form, dict(system.form.table)
    if not system.keeps_components:
        table["wider_interval"] = form.entry("wider_interval", system.without_rule)
    if request and request.quantity == "lyapunov" and system.independent:
        table["shared_line"] = form.entry("shared_line", [each for each, _ in system.independent])
    if request and request.quantity == "dimension" and system.without_rule is not system:
        try:
            system.require_open_set(None)
        except (NotProved, InputError):
            table["open_sets"] = form.entry("open_sets", system)
    if request and request.formula is not None:
        from ..kernel.claims.observables import is_by_density, needed_predicates

        if is_by_density(request, system):
            table["by_density"] = True
        elif predicates := needed_predicates(request, system):
            table["indicators"] = form.entry("indicators", request, system, predicates)
    return table


def _for_derivative(system: DynamicalSystem, request: Request, data: Table) -> dict[str, Any]:
    from ..kernel.claims.derivatives import near_its_value
    from ..kernel.parameters.perturbation import central_steps

    name, table = request.derivative or "", _entries(system, None)
    # If the system does not bear the offset, the kernel says so in its turn.
    with suppress(InputError, NotProved):
        parameter = near_its_value(system, name)
        table |= _entries(parameter.system_at(parameter.offset), request)
        free = [key for key in FREE_KEYS if key in table and key not in system.form.table]
        halvings = limits.whole_number("step", data.get("step"), limits.PRECISION_BITS)
        for shift in central_steps(Fraction(1, 2**halvings), request.order) if free else ():
            found = _entries(parameter.system_at(number(shift)), request)
            if own := {
                key: found[key] for key in free if key in found and found[key] != table[key]
            }:
                table.setdefault("samples", {})[str(shift)] = own
    return table


def form_of(
    system: DynamicalSystem, request: Request | None = None, data: Table = _EMPTY
) -> dict[str, Any]:
    """All that the kernel may ask for in a proof of the request, for a system from `read`.

    Of the proof's `data`, only `finite_sums` and the `step` of a derivative matter. Certificates of
    versions 1 and 2 hold no form and rest on this one, so what is found for them must not change.
    """
    with precision(BOUND_BITS):
        if request and request.derivative is not None:
            table = _for_derivative(system, request, data)
        else:
            table = _entries(
                system.with_finite_sums if data.get("finite_sums") else system, request
            )
    return {key: entry for key, entry in table.items() if entry is not None}
