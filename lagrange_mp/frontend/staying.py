"""Finds the parts of an interval that a map keeps in it."""

from fractions import Fraction
from itertools import groupby

from ..kernel.base.balls import rational
from ..kernel.formulas.cover import along
from ..kernel.formulas.evaluation import constant, principal
from ..kernel.formulas.expr import Expr, Interval

_STEPS = 2048


def staying_shares(map_: Expr, interval: Interval) -> list[tuple[Fraction, Fraction]]:
    """From and to which share of the interval, each with a little that leaves on either side."""
    low, high = map(constant, interval)
    points = (along(*interval, rational(Fraction(j, _STEPS))) for j in range(_STEPS + 1))
    values = [principal(map_, {"x": point}).real for point in points]
    sides = [(value > high) - (value < low) for value in values]
    stays = [first != second or not first for first, second in zip(sides, sides[1:])]
    runs = (list(run) for kept, run in groupby(range(_STEPS), stays.__getitem__) if kept)
    return [(Fraction(run[0], _STEPS), Fraction(run[-1] + 1, _STEPS)) for run in runs]


def find(map_: Expr, interval: Interval) -> list[list[str]]:
    return [list(map(str, shares)) for shares in staying_shares(map_, interval)]
