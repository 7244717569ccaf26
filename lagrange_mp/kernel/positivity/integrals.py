"""Integrals of a formula against a function on a mesh (docs/proofs.md, 12.3)."""

from flint import acb, arb

from ..base.balls import BOUND_BITS, Array, Ball, brief, largest, precision, vector, widened
from ..base.errors import NotProved
from ..formulas.cover import Uncovered, along, cover, finite
from ..formulas.evaluation import at, constant
from ..formulas.expr import Expr, Interval
from .mesh import Piecewise


def _supremum(formula: Expr, ends: Interval) -> arb:
    """sup |formula| on the segment, where it is proved analytic."""
    found: list[Ball] = []

    def test(parts: Array) -> list[bool]:
        values = at(formula, along(*ends, parts))
        found.extend(values[passed := finite(values)])
        return passed

    try:
        with precision(BOUND_BITS):
            cover(test, [16])
    except Uncovered as failure:
        raise NotProved(f"not analytic near x = {brief(along(*ends, failure.point[0]))}") from None
    return largest(found)


def integral_against(function: Piecewise, name: str, formula: Expr, ends: Interval) -> Ball:
    """The integral of formula * function between two points of that component."""
    mesh, (start, end), total = function.mesh, map(constant, ends), acb(0)
    height = _supremum(formula, ends)
    for j in mesh.pieces_meeting(name, start, end):

        def integrand(x: acb, analytic: bool, j: int = j) -> acb:
            # A finite value proves the formula holomorphic, as Arb's rule requires.
            value = function.polynomials[j]((x - mesh.centres[j]) / mesh.halves[j])
            return acb(at(formula, vector([x]))[0] * value)

        low = start.max(mesh.lows[j])
        high = end.min(mesh.highs[j]).max(low)
        error = function.error.size[j] * height * (high - low)
        total += widened(acb.integral(integrand, acb(low), acb(high)), error)
    return total
