"""A question about a system, in plain data, and the shape of its answer."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from flint import arb

from .. import limits
from ..errors import InputError
from ..proof.evidence import Proved
from ..proof.spectrum import Disc
from ..search.tuning import read_foci
from ..systems.rules import Interval
from .results import Result


@dataclass(frozen=True)
class Request:
    quantity: str
    digits: int
    # How many eigenvalues, or which one.
    count: int = 1
    size: int | None = None
    foci: Sequence[str] | None = None
    formula: str | None = None
    points: Sequence[str] = ()
    exponent: str | None = None

    def __post_init__(self) -> None:
        limits.whole_number("digits", self.digits, limits.DIGITS)
        name = "count" if self.quantity == "eigenvalues" else "index"
        limits.whole_number(name, self.count, limits.COUNT)
        limits.whole_number("the number of points", len(self.points), limits.POINTS, least=0)
        read_foci(self.foci)
        if self.size is not None:
            limits.whole_number("size", self.size, limits.MATRIX_SIZE)
            if self.count > self.size:
                raise InputError(f"a matrix of size {self.size} has no eigenvalue {self.count}")

    def to_json(self) -> dict[str, Any]:
        items = asdict(self).items()
        return {key: list(v) if isinstance(v, tuple) else v for key, v in items if v}


@dataclass
class Finding:
    """Proved discs before they are rounded, with the objects that proved them."""

    proved: Proved
    discs: list[Disc]
    labels: list[str]
    statement: str
    quantity: str
    rest: str | None = None
    open_set: Interval | None = None
    # Of an eigenfunction.
    eigenvalue: Disc | None = None
    uniform_error: arb = field(default_factory=arb)
    # Why this is less than was asked for, if it is.
    shortcoming: str | None = None
    # How many more bits something other than the discs needs.
    missing_bits: float = 0.0
    # Turns the plain result into a richer one.
    enrich: Callable[[Result], Result] = field(default=lambda result: result)
