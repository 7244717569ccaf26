"""Cones of directions that some matrices keep, as intervals (docs/proofs.md, 10.3)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..base import limits
from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.expr import ONE, ZERO, Expr, Interval
from ..operators.term import WHOLE
from . import fields
from .fields import Names

# The scale t, and the intervals of x = u/(u + t v) in increasing order.
Cones = tuple[Expr, dict[str, Interval]]


def _keeps_quadrant(matrix: Sequence[Expr]) -> bool:
    signs = set(map(exact.sign, matrix))
    return signs <= {0, 1} or signs <= {0, -1}


def quadrant(matrices: Sequence[Sequence[Expr]]) -> Cones | None:
    for scale in (ONE, -ONE):
        if all(_keeps_quadrant((a, b * scale, c * scale, d)) for a, b, c, d in matrices):
            return scale, {WHOLE: (ZERO, ONE)}
    return None


def read_cones(table: Any, count: int, parameters: Names) -> Cones:
    """Read the table. That the `count` matrices keep the cones is for the branches to prove."""
    with located("cones"):
        given = fields.table(table, ("scale", "intervals"), ["intervals"])
        scale = fields.real_number(given.get("scale", "1"), parameters, "scale")
        listed = fields.listed(given["intervals"])
        cones = [fields.interval(ends, parameters, "intervals") for ends in listed]
        apart = all(exact.sign(b[0] - a[1]) == 1 for a, b in pairwise(cones))
        if not (exact.sign(scale) and apart and len(cones) * count <= limits.BRANCHES):
            raise InputError("the scale must not be 0, and the intervals must increase and be few")
    return scale, {f"C{place}": ends for place, ends in enumerate(cones, 1)}
