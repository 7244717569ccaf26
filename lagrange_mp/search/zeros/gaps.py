"""What is left of a rectangle when some tiles are taken out, as a few rectangles."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from ...kernel.zeros.tiles import Rectangle


def area(rectangles: Iterable[Rectangle]) -> Fraction:
    return sum(((r.right - r.left) * (r.top - r.bottom) for r in rectangles), Fraction(0))


def remainder(whole: Rectangle, taken: Sequence[Rectangle]) -> list[Rectangle]:
    """Strip by strip from the bottom. A gap goes on as long as its sides stay the same."""
    levels = sorted({y for part in (whole, *taken) for y in (part.bottom, part.top)})
    ahead, crossing = sorted(taken, key=lambda part: -part.bottom), list[Rectangle]()
    gaps, begun = list[Rectangle](), dict[tuple[Fraction, Fraction], Fraction]()
    for bottom, _ in pairwise(levels):
        crossing = [part for part in crossing if part.top > bottom]
        while ahead and ahead[-1].bottom == bottom:
            crossing.append(ahead.pop())
        ends = [whole.left, *(x for part in sorted(crossing) for x in part[:2]), whole.right]
        free = [(left, right) for left, right in zip(ends[::2], ends[1::2]) if left < right]
        gaps += [Rectangle(*own, start, bottom) for own, start in begun.items() if own not in free]
        begun = {own: begun.get(own, bottom) for own in free}
    return gaps + [Rectangle(*own, start, whole.top) for own, start in begun.items()]
