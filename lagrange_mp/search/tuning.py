"""Choices that the search normally makes, for a user who wants to make them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..inputs.tracing import formula_text
from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, located
from ..kernel.claims.requests import read_foci
from ..kernel.discretisation.domains import DomainPair
from ..kernel.formulas.expr import Interval
from ..kernel.formulas.parser import parse


def pair_text(name: str, value: Any) -> list[str]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} must be a pair of numbers")
    with located(name):
        return [formula_text(part) for part in value]


def given_foci(value: Any) -> Interval | None:
    return None if value is None else read_foci(pair_text("foci", value))


def given_radii(value: Any) -> DomainPair:
    texts = pair_text("radii", value)
    with located("radii"), precision(BOUND_BITS):
        parts = [parse(text, {}) for text in texts]
    inner, outer = (part.value if part.op == "number" else 0 for part in parts)
    if not 1 < inner < outer < 10**100:
        raise InputError("the radii must be rational numbers r and R with 1 < r < R")
    return DomainPair(Fraction(inner), Fraction(outer))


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
        given_foci(self.foci)
        if self.radii is not None:
            given_radii(self.radii)
        if self.nodes is not None:
            limits.whole_number("nodes", self.nodes, limits.NODES)
        if self.precision is not None:
            limits.whole_number("precision", self.precision, limits.PRECISION_BITS, least=8)
