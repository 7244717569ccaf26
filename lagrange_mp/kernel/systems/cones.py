"""Cones of directions that some matrices keep, as intervals (docs/proofs.md, 10.3)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...guesses.directions import shared_line
from ..base import limits
from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.expr import ONE, ZERO, Expr, Interval, add, call
from ..operators.real_branches import WHOLE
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
    """That the `count` matrices keep them is for the branches to prove."""
    with located("cones"):
        given = fields.table(table, ("scale", "intervals"), ["intervals"])
        scale = fields.real_number(given.get("scale", "1"), parameters, "scale")
        listed = fields.listed(given["intervals"])
        cones = [fields.interval(ends, parameters, "intervals") for ends in listed]
        apart = all(exact.sign(b[0] - a[1]) == 1 for a, b in pairwise(cones))
        if not (exact.sign(scale) and apart and len(cones) * count <= limits.BRANCHES):
            raise InputError("the scale must not be 0, and the intervals must increase and be few")
    return scale, {f"C{place}": ends for place, ends in enumerate(cones, 1)}


def invariant_axes_exponents(chances: Sequence[tuple[Sequence[Expr], Expr]]) -> list[Expr]:
    """If independent matrices all keep a line, or the pair of axes: the rates along these."""

    def mean(entries: Sequence[Expr]) -> list[Expr]:
        # Where an entry is 0 the rate is minus infinity.
        if any(map(exact.is_zero, entries)):
            return []
        return [add(*(p * call("log", call("abs", e)) for e, (_, p) in zip(entries, chances)))]

    zero = [[exact.is_zero(entry) for entry in matrix] for matrix, _ in chances]
    if not chances:
        return []
    if all(z[1] for z in zero) or all(z[2] for z in zero):
        return [*mean([m[0] for m, _ in chances]), *mean([m[3] for m, _ in chances])]
    if all(z[0] and z[3] or z[1] and z[2] for z in zero):
        return [rate / 2 for rate in mean([a * d - b * c for (a, b, c, d), _ in chances])]
    u, v = shared_line(matrices := [matrix for matrix, _ in chances]) or (ZERO, ZERO)
    if exact.sign(u) and exact.sign(v):
        own = [a + b * v / u for a, b, _, _ in matrices]
        if all(exact.is_zero(c * u / v + d - e) for (_, _, c, d), e in zip(matrices, own)):
            return [*mean(own), *mean([m[0] + m[3] - e for m, e in zip(matrices, own)])]
    return []
