"""Where the images of one family seem to lie among those of another."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from flint import arb

from ..kernel.base.balls import precision, vector
from ..kernel.base.errors import InputError
from ..kernel.families.interleaving import Law, TailImages
from ..kernel.formulas import exact
from ..kernel.formulas.evaluation import constant, evaluate
from ..kernel.formulas.expr import Expr

_MOST_BITS = 400
_MOST_CLASSES, _SAMPLES = 64, 8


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


def _is_seen_negative(formulas: Sequence[Expr], start: int) -> bool:
    """Whether one is, at some of the k past `start`."""
    with precision(_MOST_BITS):
        points = vector(arb(start + 8**power) for power in range(1, 20))
        return any(value.real < 0 for row in evaluate(formulas, {"k": points}) for value in row)


def _growth_law(values: Sequence[int]) -> Law | None:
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


def _are_seen_to_meet(first: TailImages, second: TailImages) -> bool:
    """From a few far images of two tails in one direction."""
    with suppress(InputError):
        for power in range(1, 9):
            near, far = second.ends(second.start + 63**power)
            k = first_beyond(first.front * first.direction, near, first.start)
            if k is not None and exact.sign(far - first.ends(k)[0]) == 1:
                return True
    return False


def head_lengths(first: TailImages, second: TailImages) -> Sequence[int]:
    """How many images of each to place one by one, before the rest are placed together."""
    same_limit = first.direction == second.direction and exact.is_zero(first.limit - second.limit)
    return () if same_limit and _are_seen_to_meet(first, second) else (0, 24, 512)


def gap_laws(whole: TailImages, other: TailImages) -> Iterator[list[Law]]:
    """For ever more residue classes of the other's images: the gaps in which each seems to lie."""
    for stride in range(1, _MOST_CLASSES + 1):
        laws = []
        for first in range(other.start, other.start + stride):
            places = []
            for k in range(first, first + _SAMPLES * stride, stride):
                if (place := whole.next_after(other.image(k))) is None:
                    # It lies in no gap, so more classes would not help.
                    return
                places.append(place)
            law = _growth_law(places)
            if law is None or law[0][0] <= whole.start or min(law[0]) < 0:
                break
            if _is_seen_negative(whole.margins(other, first, stride, law), whole.start):
                break
            laws.append(law)
        else:
            yield laws
