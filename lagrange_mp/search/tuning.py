"""Choices that the search normally makes, for a user who wants to make them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .. import limits
from ..balls import BOUND_BITS, precision
from ..errors import InputError, located
from ..formulas import exact
from ..formulas.expr import Expr
from ..formulas.parser import parse
from ..formulas.tracing import formula_text
from ..proof.rings import Ring


def pair_text(name: str, value: Any) -> list[str]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} must be a pair of numbers")
    with located(name):
        return [formula_text(part) for part in value]


def _pair(name: str, value: Any) -> tuple[Expr, Expr]:
    texts = pair_text(name, value)
    with located(name), precision(BOUND_BITS):
        return parse(texts[0], {}), parse(texts[1], {})


def read_foci(value: Any) -> tuple[Expr, Expr] | None:
    if value is None:
        return None
    first, second = _pair("foci", value)
    if not exact.seen_nonzero(second - first):
        raise InputError("the two foci must be distinct")
    return first, second


def read_radii(value: Any) -> Ring:
    inner, outer = (part.value if part.op == "number" else 0 for part in _pair("radii", value))
    if not 1 < inner < outer < 10**100:
        raise InputError("the radii must be rational numbers r and R with 1 < r < R")
    return Ring(Fraction(inner), Fraction(outer))


@dataclass(frozen=True)
class Tuning:
    """Whatever is given here stays fixed; if it is too poor, fewer digits or none are proved.

    `foci` of the ellipses (the chart is then affine), their `radii` (r, R), the number of `nodes`
    for the final residual, and the working `precision` in bits.
    """

    foci: tuple[Any, Any] | None = None
    radii: tuple[Any, Any] | None = None
    nodes: int | None = None
    precision: int | None = None

    def __post_init__(self) -> None:
        read_foci(self.foci)
        if self.radii is not None:
            read_radii(self.radii)
        if self.nodes is not None:
            limits.whole_number("nodes", self.nodes, limits.NODES)
        if self.precision is not None:
            limits.whole_number("precision", self.precision, limits.PRECISION_BITS, least=8)
