"""A request: which quantity of a system is wanted, and to how many digits."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from ..base import limits
from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.expr import Interval
from ..formulas.parser import parse


def read_foci(texts: Sequence[str] | None) -> Interval | None:
    if texts is None:
        return None
    with located("foci"), precision(BOUND_BITS):
        first, second = (parse(text, {}) for text in texts)
    if not exact.seen_nonzero(second - first):
        raise InputError("the two foci must be distinct")
    return first, second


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
    # For correlations: the observable at the later time, and the last lag.
    later: str | None = None
    lags: int = 0
    # The parameter and the order of a derivative.
    derivative: str | None = None
    order: int = 0
    # For zeros: the parameter, and a box or a guess.
    parameter: str | None = None
    box: Sequence[str] = ()
    near: str | None = None

    def __post_init__(self) -> None:
        limits.whole_number("digits", self.digits, limits.DIGITS)
        name = "count" if self.quantity == "eigenvalues" else "index"
        limits.whole_number(name, self.count, limits.COUNT)
        limits.whole_number("the number of points", len(self.points), limits.POINTS, least=0)
        limits.whole_number("lags", self.lags, limits.LAGS, least=0)
        if self.derivative is None and self.order:
            raise InputError("an order needs the parameter of a derivative")
        if self.derivative is not None:
            limits.whole_number("the order of the derivative", self.order, limits.ORDER)
        if self.foci is not None and self.size is None:
            raise InputError("foci do not apply to a request without a size")
        read_foci(self.foci)
        if self.size is not None:
            limits.whole_number("size", self.size, limits.MATRIX_SIZE)
            if self.count > self.size:
                raise InputError(f"a matrix of size {self.size} has no eigenvalue {self.count}")

    def to_json(self) -> dict[str, Any]:
        items = asdict(self).items()
        return {key: list(v) if isinstance(v, tuple) else v for key, v in items if v}

    @property
    def subject(self) -> str:
        """What a statement is about."""
        weights = f" with weights |derivative|^s, s = {self.exponent}" if self.exponent else ""
        if self.size is None:
            return f"the operator{weights}"
        foci = f" on the foci {' and '.join(self.foci)}" if self.foci else ""
        return f"the {self.size}×{self.size} collocation matrix{foci}{weights} (not the operator)"
