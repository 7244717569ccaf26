"""Where the branches' limit set lies, in floating point."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from ...guesses.terms import model
from ...kernel.base.balls import Array
from ...kernel.formulas.evaluation import approximate, is_real
from ...kernel.formulas.expr import Interval, number
from ...kernel.operators.term import WHOLE, Operator

Span = tuple[complex, complex]
_DIRECTIONS = np.exp(2j * np.pi * np.arange(8) / 8)[:, None]


def has_real_maps(operator: Operator) -> bool:
    return all(is_real(term.map) for term in operator.terms)


def _outline(images: Array, real: bool) -> tuple[Span, Array]:
    """Two of the points that are about as far apart as any, and a few that stand for all."""
    if real:
        ends = complex(images.real.min()), complex(images.real.max())
        return ends, np.linspace(*ends, 9)
    points = images[(images * _DIRECTIONS).real.argmax(axis=1)]
    pair = divmod(int(np.abs(points[:, None] - points).argmax()), len(points))
    return (complex(points[pair[0]]), complex(points[pair[1]])), points


def spans(
    operator: Operator, intervals: Mapping[str, Interval], tolerance: float
) -> dict[str, Span]:
    """For each component, two points of the limit set that are about as far apart as any."""
    own = {name: (approximate(a), approximate(b)) for name, (a, b) in intervals.items()}
    found, real = dict(own), has_real_maps(operator)
    points = {name: np.linspace(*ends, 9) for name, ends in own.items()}
    for _ in range(300):
        images: dict[str, list[Array]] = {}
        for term in operator.terms:
            image = model(term).images(points[term.source])
            images.setdefault(term.target, []).append(image.ravel())
        settled = True
        for name, parts in images.items():
            before, length = found[name], abs(own[name][1] - own[name][0])
            if not np.all(np.abs(np.concatenate(parts) - before[0]) < 1e6 * length):
                return own
            found[name], points[name] = _outline(np.concatenate(parts), real)
            moves = (np.abs(np.subtract(found[name], before[::way])).sum() for way in (1, -1))
            settled &= min(moves) <= tolerance * length
        if settled:
            break
    return found


def open_set_candidates(operator: Operator, interval: Interval) -> Iterator[Interval]:
    """The user's interval, and then ones that fit the limit set closely."""
    yield interval
    low, high = (end.real for end in spans(operator, {WHOLE: interval}, 1e-15)[WHOLE])
    margin = 1e-7 * abs(approximate(interval[1] - interval[0]))
    starts, ends = (
        [own, number(Fraction(end).limit_denominator(10**6)), number(Fraction(end + pad))]
        for own, end, pad in ((interval[0], low, -margin), (interval[1], high, margin))
    )
    yield from list(dict.fromkeys((start, end) for start in starts for end in ends))[1:]
