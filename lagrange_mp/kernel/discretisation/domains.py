"""Ellipses and annuli, and proofs on them by covering (docs/proofs.md, 2)."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import Array, each, largest, magnitude, rational, vector
from ..formulas.cover import cover, finite
from ..formulas.evaluation import at, evaluate, is_entire, is_real
from ..formulas.expr import Expr, nodes, verbatim
from .bases import Basis

MOST_BOXES = 150_000
# For a basis, formulas and a first index: the largest domain on which they are proved holomorphic.
# Each atlas owns one, and only `Region.prove_holomorphic` writes to it.
ProvedRadii = dict[tuple[Basis, tuple[Expr, ...], int | None], Fraction]


class DomainPair(NamedTuple):
    """The radii r and R of two nested ellipses or annuli."""

    inner: Fraction
    outer: Fraction


class Region:
    """A closed domain, parametrised by the unit square. Real formulas need its upper half only."""

    def __init__(self, basis: Basis, radius: Fraction, exprs: Sequence[Expr]) -> None:
        self.basis, self.radius, self.exprs = basis, radius, exprs
        self.depth = rational(radius).log()
        self.sweep = arb.pi() * (1 if all(map(is_real, exprs)) else 2)
        self.columns = 2 ** min(7, max(2, round(math.log2(2 / float(self.depth)))))

    def points(self, levels: Array | int, turns: Array) -> Array:
        depths = np.broadcast_to(np.asarray(levels * self.depth), turns.shape)
        return each(self.basis.point, vector(map(acb, depths, turns * self.sweep)))

    def prove_holomorphic(self, start: int | None = None, known: ProvedRadii | None = None) -> None:
        """Prove the formulas holomorphic on the domain; with `start`, for every real u in [0,
        1/start]. Constants are not examined."""
        if is_entire(*self.exprs):
            return
        key, known = (
            (self.basis, _singular_parts(self.exprs), start),
            {} if known is None else known,
        )
        if not (key in known and known[key] >= self.radius):
            _prove_holomorphic(*key, self.radius)
            known[key] = self.radius


def _singular_parts(exprs: Sequence[Expr]) -> tuple[Expr, ...]:
    """Subformulas whose holomorphy implies that of all. They change less often with a parameter."""
    parts, outer = [], set(exprs)
    for node in reversed(nodes(*exprs)):
        if node not in outer or not node.symbols:
            continue
        if node.op in ("sum", "product"):
            outer.update(node.args)
        elif node.op == "power" and not node.args[1].symbols:
            parts.append(verbatim("call", "log", node.args[0]))
        else:
            parts.append(node)
    return tuple(parts)


@lru_cache(maxsize=256)
def _prove_holomorphic(
    basis: Basis, exprs: tuple[Expr, ...], start: int | None, radius: Fraction
) -> None:
    region = Region(basis, radius, exprs)

    def test(levels: Array, turns: Array, far: Array | None = None) -> list[bool]:
        levels = 2 * levels - 1 if -1 in basis.sides else levels
        extra = {} if far is None else {"u": far / start}
        return finite(*evaluate(exprs, {"x": region.points(levels, turns)} | extra))

    cover(test, [1, region.columns] + ([1] if start else []), MOST_BOXES // 3)


class Supremum:
    """An upper bound over the boxes of a cover, which asks for smaller boxes while it is crude."""

    def __init__(self) -> None:
        self.bound = self._typical = arb(0)

    def admit(self, values: Array, boxes: Array, passed: Sequence[bool]) -> list[bool]:
        sizes = list(map(magnitude, values))
        known = [value.mid() for value in values if value.is_finite()]
        self._typical = largest([self._typical, *known])
        crude = arb.pos_inf() if len(boxes) > 200 else 3 * self._typical
        admitted = [
            bool(ok and size.is_finite() and size <= crude) for ok, size in zip(passed, sizes)
        ]
        self.bound = max([self.bound, *(size for ok, size in zip(admitted, sizes) if ok)])
        return admitted


def supremum(
    function: Expr, basis: Basis, radius: Fraction, known: ProvedRadii | None = None
) -> arb:
    """Prove a formula holomorphic on the closed domain, and bound it there."""
    region, size = Region(basis, radius, [function]), Supremum()
    region.prove_holomorphic(known=known)
    for side in basis.sides:

        def boundary(turns: Array, side: int = side) -> list[bool]:
            values = at(function, region.points(side, turns))
            return size.admit(values, turns, [True] * len(turns))

        cover(boundary, [16], MOST_BOXES)
    return size.bound
