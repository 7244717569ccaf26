"""Proof that a property holds on a whole region, by adaptive subdivision."""

import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from flint import arb

from ..base.balls import Array, Ball, midpoints, vector
from .evaluation import constant, evaluate
from .expr import Expr

Test = Callable[..., Iterable[bool]]


class Uncovered(Exception):
    """The property was not proved near `point` of the unit cube."""

    def __init__(self, point: Sequence[float]) -> None:
        super().__init__(point)
        # Only for messages, where an end should show as itself.
        self.point = [arb(round(coordinate, 11)) for coordinate in point]


def cover(test: Test, splits: Sequence[int], budget: int = 20_000, depth: int = 44) -> None:
    """Prove `test` on every box of some partition of the closed unit cube.

    `test` gets one array of balls for each coordinate and answers for each box. `splits` are the
    first numbers of parts, all powers of two so that every box is exact.
    """
    assert all(count & (count - 1) == 0 for count in splits)
    half = np.array([0.5 / count for count in splits])
    centres = (2 * np.array(list(itertools.product(*map(range, splits)))) + 1) * half
    corners = np.array(list(itertools.product((-1, 1), repeat=len(splits))))
    while True:
        sides = [
            vector(arb(centre, radius) for centre in column)
            for column, radius in zip(centres.T.tolist(), half.tolist())
        ]
        passed = np.fromiter(test(*sides), dtype=bool, count=len(centres))
        budget, depth, centres = budget - len(centres), depth - 1, centres[~passed]
        if not len(centres):
            return
        if len(centres) * len(corners) > budget or depth == 0 or half.min() < 2.0**-50:
            raise Uncovered(centres[len(centres) // 2].tolist())
        half = half / 2
        centres = (centres[:, None, :] + corners * half).reshape(-1, len(splits))


def ends(sides: Array) -> tuple[Array, Array]:
    """The exact ends of the sides that `cover` hands out, whose radii are rounded up."""
    # A centre is an odd multiple of the half-width.
    halves = vector(arb((1, side.mid().man_exp()[1])) for side in sides)
    return midpoints(sides) - halves, midpoints(sides) + halves


def finite(*arrays: Array) -> list[bool]:
    return [all(ball.is_finite() for ball in balls) for balls in zip(*arrays)]


def along(start: Expr, end: Expr, fractions: Array | Ball) -> Array | Ball:
    """The points at these fractions of the way from one constant to another."""
    first = constant(start)
    return fractions * (constant(end) - first) + first


def singular_point(exprs: Sequence[Expr], start: Expr, end: Expr) -> Ball | None:
    """None if the formulas are proved analytic on the segment; else a point where that fails."""
    try:
        cover(lambda t: finite(*evaluate(exprs, {"x": along(start, end, t)})), [1])
    except Uncovered as failure:
        return along(start, end, failure.point[0])
    return None
