"""The normal form: all that untrusted code has found about a system, as one table of plain data.

Nothing is assumed of it. The code that takes an entry checks it against the user's text, so a wrong
one can cause a refusal but never a false result. docs/certificates.md describes the keys.
"""

from collections.abc import Mapping
from typing import Any

from ..base.errors import located
from ..formulas.expr import Expr
from . import fields

KEYS = ("cones", "ping_pong")


class Form:
    """The frontend has a subclass, which finds each entry when it is first asked for."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        with located("form"):
            self.table = fields.table(table, KEYS)

    def entry(self, key: str, *subject: Any) -> Any:
        """None if there is none. A table has no use for the `subject` that the entry is about."""
        return self.table.get(key)

    def moved(self, parameter: str, shift: Expr) -> "Form":
        """For the system with a shift in a parameter. One table serves for all."""
        return self
