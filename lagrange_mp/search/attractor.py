"""Where the branches' limit set lies, in floating point."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..balls import Array
from ..discretisation.preimages import approximate_inverse
from ..formulas.evaluation import FLOATS, approximate, at, evaluate, is_real
from ..formulas.expr import number
from ..systems.operators import IntervalOperator, InverseBranch, Tail, Term
from ..systems.rules import Interval
from .sampling import far_points


def approximate_images(term: Term, points: Array) -> Array:
    """With a first axis, which for a tail runs over some of its members."""
    if isinstance(term, InverseBranch):
        return approximate_inverse(term, points)[None]
    if isinstance(term, Tail):
        far = far_points(term).reshape(-1, *[1] * points.ndim)
        return evaluate([term.map], {"x": points, "u": far}, FLOATS)[0]
    return at(term.map, points, FLOATS)[None]


def has_real_maps(operator: IntervalOperator) -> bool:
    return all(is_real(term.map) for term in operator.terms)


def span(
    operator: IntervalOperator, interval: Interval, tolerance: float
) -> tuple[complex, complex]:
    """Two points of the limit set that are about as far apart as any."""
    first, second = map(approximate, interval)
    if any(isinstance(term, InverseBranch) for term in operator.terms):
        return first, second
    real, length = has_real_maps(operator), abs(second - first)
    points = np.linspace(first, second, 9)
    directions = np.exp(2j * np.pi * np.arange(8) / 8)[:, None]
    for _ in range(300):
        images = np.concatenate([approximate_images(t, points).ravel() for t in operator.terms])
        if not np.all(np.abs(images - first) < 1e6 * length):
            return approximate(interval[0]), approximate(interval[1])
        if real:
            ends = complex(images.real.min()), complex(images.real.max())
            points = np.linspace(*ends, 9)
        else:
            points = images[(images * directions).real.argmax(axis=1)]
            pair = divmod(int(np.abs(points[:, None] - points).argmax()), len(points))
            ends = complex(points[pair[0]]), complex(points[pair[1]])
        moved = min(
            abs(ends[0] - a) + abs(ends[1] - b) for a, b in ((first, second), (second, first))
        )
        first, second = ends
        if moved <= tolerance * length:
            break
    return first, second


def open_set_candidates(operator: IntervalOperator, interval: Interval) -> Sequence[Interval]:
    """The user's interval, and then ones that fit the limit set closely."""
    low, high = (end.real for end in span(operator, interval, 1e-15))
    margin = 1e-7 * abs(approximate(interval[1] - interval[0]))
    starts, ends = (
        [own, number(Fraction(end).limit_denominator(10**6)), number(Fraction(end + pad))]
        for own, end, pad in ((interval[0], low, -margin), (interval[1], high, margin))
    )
    return list(dict.fromkeys((start, end) for start in starts for end in ends))
