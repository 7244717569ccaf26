"""The numbers, charts and domain pairs of a certificate's data, each within its limit."""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from ..base import limits
from ..base.balls import Array, vector
from ..base.errors import InputError
from ..base.notation import read_number
from ..contraction.atlas import MOST_STEPS, Atlas
from ..discretisation.charts import Chart
from ..discretisation.domains import DomainPair
from ..formulas.expr import IMAGINARY, Expr
from ..systems.dynamics import DynamicalSystem

Record = dict[str, Any]
_FRACTION = re.compile(r"-?[0-9]{1,1000}(/[1-9][0-9]{0,1000})?")
_MOST_NESTED = 400
_LARGEST_RADIUS = 10**150


def read_columns(columns: list[list[str]], most_rows: int = limits.NODES) -> Array:
    if len(set(map(len, columns))) != 1:
        raise ValueError("a stored matrix is empty, or its columns differ in length")
    limits.whole_number("the number of stored functions", len(columns), 2 * limits.COUNT)
    limits.whole_number("the length of a stored function", len(columns[0]), most_rows)
    return np.column_stack([vector(map(read_number, column)) for column in columns])


def read_fraction(text: str) -> Fraction:
    if not _FRACTION.fullmatch(text):
        raise InputError(f"{text!r:.40} is not a fraction")
    return Fraction(text)


def _read_radius(text: str) -> Fraction:
    radius = read_fraction(text)
    if radius > _LARGEST_RADIUS:
        raise InputError(f"the radius {text:.40} is past the limit of {_LARGEST_RADIUS:.0e}")
    return radius


def _read_point(parts: list[str]) -> Expr:
    real, imaginary = map(read_fraction, parts)
    return IMAGINARY * imaginary + real


def read_pair(radii: list[str]) -> DomainPair:
    return DomainPair(*map(_read_radius, radii))


def _read_chart(record: Record) -> Chart:
    foci = None
    if record["foci"] is not None:
        first, second = map(_read_point, record["foci"])
        foci = first, second
    return Chart(foci, _read_point(record["bend"]))


def read_atlas(dynamics: DynamicalSystem, record: Record) -> Atlas:
    steps = limits.whole_number("steps", record["steps"], MOST_STEPS, least=0)
    charts = list(map(_read_chart, record.get("charts", [record])))
    return Atlas(dynamics, charts, _read_radius(record["reach"]), steps)


def read_bits(value: Any) -> int:
    return limits.whole_number("the precision in bits", value, limits.PRECISION_BITS, least=2)


def read_pairs(domain: Record) -> list[DomainPair]:
    """The first domain pair, the wide one, and the nested ones."""
    limits.whole_number("the number of rungs", len(domain["ladder"]), _MOST_NESTED, 0)
    return list(map(read_pair, (domain["ring"], domain["wide"], *domain["ladder"])))
