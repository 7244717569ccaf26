"""Finds the normal form of a system, which the kernel then checks. Nothing here is trusted.

Each key of the form has a module of its name in this folder, whose `find` is given what the kernel
has read so far. So a system is read once, and only the finders that it needs are loaded.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..kernel.base.errors import located
from ..kernel.claims.requests import Request
from ..kernel.kinds.reading import read_system
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.form import Form


class LazyForm(Form):
    """Finds each entry when the kernel first asks for it."""

    def entry(self, key: str, *subject: Any) -> Any:
        if key not in self.table:
            self.table[key] = import_module(f".{key}", __package__).find(*subject)
        return self.table[key]


def read(source: dict[str, Any], known: Mapping[str, Any] | None = None) -> DynamicalSystem:
    """The system, ready for any request. The `known` entries of its form are not found again."""
    return read_system(source, LazyForm(dict(known or {})))


def form_of(dynamics: DynamicalSystem, request: Request | None = None) -> dict[str, Any]:
    """All that the kernel may ask for in a proof of the request, for a system from `read`."""
    return {key: entry for key, entry in dynamics.form.table.items() if entry is not None}


def find_form(source: dict[str, Any], request: Request | None = None) -> dict[str, Any]:
    """The form for a system's tables. Certificates of versions 1 and 2 hold none and rest on this
    one, so its components must keep their names and their order."""
    with located("system"):
        dynamics = read(source)
    return form_of(dynamics, request)
