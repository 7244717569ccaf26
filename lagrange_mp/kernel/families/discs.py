"""Discs in u = 1/k on which a family's formulas are holomorphic (docs/proofs.md, 3 and 11.3)."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb, arb

from ..base.balls import BOUND_BITS, Array, largest, precision, rational, vector, widened
from ..base.errors import NotProved
from ..discretisation.bases import CHEBYSHEV
from ..formulas.circle import on_circle
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import evaluate, is_entire
from ..formulas.expr import ZERO, symbol
from ..formulas.functions import flat_parts
from ..formulas.rewriting import substitute
from ..guesses import guess
from ..operators.term import Term

FLAT_BOUND = arb(2.0**-40)


class TailDisc(NamedTuple):
    """For y in [-1, 1] and |u| <= radius: the tail's formulas are holomorphic in u, its map lies
    in the ellipse asked for, and its weight is at most `weight_bound`. That holds with any numbers
    up to `FLAT_BOUND` in place of the flat parts, and the formulas are holomorphic in those too."""

    radius: arb
    weight_bound: arb


def prove_disc(tail: Term, radius: arb, reach: arb) -> TailDisc:
    names = {part: symbol(f"v{j}") for j, part in enumerate(flat_parts(tail.map, tail.weight))}
    exprs = [substitute(expr, names) for expr in (tail.map, tail.weight)]
    small = {name.value: vector([widened(acb(0), FLAT_BOUND)]) for name in names.values()}
    bounds = []

    def values(t: Array, u: Array) -> list[Array]:
        return evaluate(exprs, {"x": 2 * t - 1, "u": u} | small)

    def interior(t: Array, distance: Array, turn: Array) -> list[bool]:
        return finite(*values(t, distance * on_circle(turn, radius)))

    def boundary(t: Array, turn: Array) -> list[bool]:
        images, weights = values(t, on_circle(turn, radius))
        passed = [a and b for a, b in zip(CHEBYSHEV.inside(images, reach), finite(weights))]
        bounds.append(largest(weights[passed]))
        return passed

    cover(boundary, [2, 16], budget=4000)
    if not is_entire(*exprs):
        cover(interior, [2, 1, 8], budget=6000)
    return TailDisc(radius, largest(bounds))


@lru_cache(maxsize=256)
def find_disc(tail: Term, reach: Fraction) -> TailDisc:
    plain = substitute(tail.map, dict.fromkeys(flat_parts(tail.map), ZERO))
    for radius in map(abs, guess().disc_radii(plain, float(reach))):
        with suppress(Uncovered), precision(BOUND_BITS):
            return prove_disc(tail, arb(radius), rational(reach))
    raise NotProved(f"{tail.label}: the branches do not converge into the domain")
