"""Where the images of one family seem to lie among those of another."""

from collections.abc import Sequence
from itertools import pairwise

from flint import arb

from ..kernel.base.balls import precision, vector
from ..kernel.formulas.evaluation import constant, evaluate
from ..kernel.formulas.expr import Expr

_MOST_BITS = 400


def first_beyond(rising: Expr, level: Expr, start: int) -> int | None:
    """The first whole k >= start at which a formula in k is seen to exceed a constant."""
    with precision(4 * _MOST_BITS):
        value = constant(level)

        def beyond(k: int) -> bool:
            return bool(evaluate([rising], {"k": vector([arb(k)])})[0][0] > value)

        low, high = start - 1, start
        while not beyond(high):
            low, high = high, 2 * high - start + 1
            if high.bit_length() > _MOST_BITS:
                return None
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if beyond(middle) else (middle, high)
        return high


def is_seen_negative(formulas: Sequence[Expr], start: int) -> bool:
    """Whether one is, at some of the k past `start`."""
    with precision(_MOST_BITS):
        points = vector(arb(start + 8**power) for power in range(1, 20))
        return any(value.real < 0 for row in evaluate(formulas, {"k": points}) for value in row)


def growth_law(values: Sequence[int]) -> tuple[list[int], int] | None:
    """Of values at j = 0, 1, ...: the c_i with which they are the sum of c_i C(j, i), and 1; or
    c_0, c_1 and the whole b > 1 with which they are c_0 + c_1 (b^j - 1)/(b - 1)."""
    steps = [second - first for first, second in pairwise(values)]
    ratio = steps[1] // steps[0] if steps[0] else 0
    if ratio > 1 and all(second == ratio * first for first, second in pairwise(steps)):
        return [values[0], steps[0]], ratio
    differences = [values[0]]
    while len(steps) > 2:
        if not any(steps):
            return differences, 1
        differences.append(steps[0])
        steps = [second - first for first, second in pairwise(steps)]
    return None
