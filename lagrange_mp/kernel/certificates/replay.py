"""Evidence from a stored record, which holds approximate data and no bound.

A record's `method` names a module of methods/, whose `Reader` answers what that method has data
for. Every object is proved again; nothing is searched for.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from importlib import import_module
from typing import Any, ClassVar, NoReturn, TypeVar

from ..base import limits
from ..base.errors import InputError
from ..claims.requests import Request
from ..formulas.expr import Interval, number
from ..operators.term import WHOLE, Operator
from ..systems.dynamics import DynamicalSystem
from .shapes import Table, malformed, require
from .work_limit import WorkLimit

T = TypeVar("T")
_FRACTION = re.compile(r"-?[0-9]{1,1000}(/[1-9][0-9]{0,1000})?")


def read_fraction(text: str) -> Fraction:
    if not _FRACTION.fullmatch(text):
        raise InputError(f"{text!r:.40} is not a fraction")
    return Fraction(text)


def read_bits(value: Any) -> int:
    return limits.whole_number("the precision in bits", value, limits.PRECISION_BITS, least=2)


def by_name(table: dict[str, T], names: Collection[str]) -> list[T]:
    """The entries in the order of the names."""
    if other := table.keys() ^ set(names):
        raise malformed(f"the data and the system differ in the name {min(other)!r:.40}")
    return [table[name] for name in names]


class Replay:
    """The `limit` is told of all that a quantity will do, before any of it is done."""

    # The record's keys besides `method` and `bits`.
    SHAPE: ClassVar[Table] = {}

    def __init__(
        self, dynamics: DynamicalSystem, record: Table, request: Request, limit: WorkLimit
    ) -> None:
        self.dynamics, self.record, self.request, self.limit = dynamics, record, request, limit
        self.bits = read_bits(record["bits"])
        self._solutions = iter(record.get("solutions", ()))

    @staticmethod
    def require_inner(record: Table, place: str) -> None:
        """Check the shape of the records that this one holds."""

    def inner(self, dynamics: DynamicalSystem, record: Table) -> "Replay":
        shared = {"open_set": self.record.get("open_set")}
        return replay(dynamics, record | shared, self.request, self.limit)

    def next_solution(self) -> Any:
        if (stored := next(self._solutions, None)) is None:
            raise InputError("a stored solution is missing")
        return stored

    def _no_data(self) -> NoReturn:
        raise malformed(f"the method '{self.record['method']}' does not apply to this request")

    def spectrum(self, operator: Operator, others: Sequence[Operator]) -> Any:
        self._no_data()

    def solve(self, cluster: Any, function: Any) -> Any:
        self._no_data()

    def pressure(self) -> Any:
        self._no_data()

    def of_parts(self, parts: Sequence[DynamicalSystem]) -> list["Replay"]:
        self._no_data()

    def positive(self, operator: Operator, others: Sequence[Operator]) -> Any:
        return None

    def stationary(self, operator: Operator, other: Operator) -> Any:
        return None

    def closed_form(self) -> bool:
        return False

    def open_sets(self) -> Iterable[Interval | None]:
        stored, own = self.record["open_set"], self.dynamics.without_rule.intervals.get(WHOLE)
        if own is None:
            return [None] * (stored == [None, None])
        if stored is None:
            return []
        start, end = (e if s is None else number(read_fraction(s)) for s, e in zip(stored, own))
        return [(start, end)]


def _reader(method: str) -> type[Replay]:
    reader: type[Replay] = import_module(f".methods.{method.replace('-', '_')}", __package__).Reader
    return reader


def require_record(
    record: Table, methods: Sequence[str], place: str, more: Table | None = None
) -> None:
    if record.get("method") not in methods:
        raise malformed(f"{place}.method must be one of: {', '.join(methods)}")
    reader = _reader(record["method"])
    require(record, {"method": str, "bits": int} | reader.SHAPE | (more or {}), place)
    reader.require_inner(record, place)


def replay(dynamics: DynamicalSystem, record: Table, request: Request, limit: WorkLimit) -> Replay:
    """The evidence in a record that has passed `require_record`."""
    return _reader(record["method"])(dynamics, record, request, limit)
