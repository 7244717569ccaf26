"""The normal form: all that untrusted code has found about a system, as one table of plain data.

Nothing is assumed of it. The code that takes an entry checks it against the user's text, so a wrong
one can cause a refusal but never a false result. docs/certificates.md describes the keys.
"""

import re
from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError, located
from ..formulas.expr import Expr
from . import fields

# No quantity depends on which of these is taken, so the samples of a derivative may have their own.
FREE_KEYS = ("cones", "wider_interval", "shared_line", "indicators")
KEYS = (
    *FREE_KEYS,
    "ping_pong",
    "automaton",
    "staying",
    "partition",
    "open_sets",
    "by_density",
    "samples",
)


class Form:
    """The frontend has a subclass, which finds each entry when it is first asked for."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        with located("form"):
            self.table = fields.table(table, KEYS)

    def entry(self, key: str, *subject: Any) -> Any:
        """The entry, or None. Only the frontend's subclass needs the `subject` that it is about."""
        return self.table.get(key)

    def required(self, key: str, *subject: Any) -> Any:
        if (entry := self.entry(key, *subject)) is None:
            raise InputError(f"form: the key '{key}' is missing")
        return entry

    def moved(self, shift: Expr) -> "Form":
        """The form of the system with this shift in a parameter."""
        own = (
            dict(self.table.get("samples", {})).get(str(shift.value), {})
            if shift.op == "number"
            else {}
        )
        return Form(self.table | fields.table(own, FREE_KEYS))


def state_name(name: str, prefix: str) -> str:
    """Check a state's name: it stands in statements, and must not pass for another component."""
    if not re.fullmatch(prefix + "[0-9]{1,6}", name):
        raise InputError(f"form: {name!r:.40} is no name of a state, such as {prefix}1")
    return name
