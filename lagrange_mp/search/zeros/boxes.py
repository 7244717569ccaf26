"""A box of parameters, divided into rectangles round which the operator is analytic."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

from ...kernel.base.balls import BOUND_BITS, brief, precision
from ...kernel.base.errors import NotProved
from ...kernel.claims.decimals import decade, decimal_text
from ...kernel.claims.zeros import read_box
from ...kernel.formulas.evaluation import constant
from ...kernel.parameters.moving import Point
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle
from .discs import TooWide, disc_round, on_least_square, short
from .extent import require_few_tiles, require_small

_MOST_PARTS = 16
# Rectangles shrink to this share of the box before a singularity is blamed.
_SMALLEST = 2.0**-18
_WAYS = (-1, 1, -1, 1)


class Singular(NotProved):
    def __init__(self, name: str, point: complex, radius: float, reason: str) -> None:
        self.point = point
        places = int(-math.log10(8 * radius))
        shown = brief(complex(round(point.real, places), round(point.imag, places)))
        place = f"the operator has a pole or is not analytic near {name} = {shown}"
        super().__init__(f"{place}: {reason}" if reason else place)


def divided(rectangle: Rectangle, share: float) -> list[Rectangle]:
    """Into parts whose discs are that share of its own, or in two for a share of a half or more.
    The cuts are where no zero is likely to be."""
    left, right, bottom, top = rectangle
    lengths = float(right - left), float(top - bottom)
    diagonal = math.hypot(*lengths) * max(share, 1 / _MOST_PARTS)
    thin = min(*lengths, diagonal / math.sqrt(2))
    side = math.sqrt(diagonal**2 - thin**2) if share < 0.5 else 0.999 * max(lengths)

    def cuts(start: Fraction, end: Fraction) -> list[Fraction]:
        length = float(end - start)
        count = math.ceil(length / side - 1e-9)
        shares = ((j + math.e / 80) / count for j in range(1, count))
        return [start, *(start + short(s * length, length / 2**24) for s in shares), end]

    columns, rows = pairwise(cuts(left, right)), pairwise(cuts(bottom, top))
    return [Rectangle(*across, *up) for up, across in product(rows, columns)]


def smallest_radius(parts: Sequence[Rectangle]) -> float:
    return _SMALLEST * min(max(float(disc_round(part)[1]) for part in parts), 1)


def parts_of(name: str, part: Rectangle, advice: TooWide, least: float) -> list[Rectangle]:
    centre, radius = disc_round(part)
    if radius < least:
        reason = advice.reason or "the operator has a pole or is not analytic"
        raise NotProved(f"near {name} = {brief(complex(*centre))}: {reason}")
    return divided(part, advice.share)


def analytic_parts(dynamics: DynamicalSystem, name: str, whole: Rectangle) -> list[Rectangle]:
    """Depth first and before any matrix, so that a singularity is named at once."""
    waiting, parts, least = [whole], [], smallest_radius([whole])
    lowest, stalled = math.inf, 0
    while waiting:
        centre, radius = disc_round(part := waiting.pop())
        lowest, stalled = min(lowest, float(radius)), 0 if radius < lowest else stalled + 1
        if stalled % 10 == 9:
            # A part beside a cut may have countless pieces, so its turn is put off.
            waiting = waiting[-2:] + waiting[:-2]
        try:
            on_least_square(dynamics, name, part)
        except TooWide as advice:
            if radius < least:
                raise Singular(name, complex(*centre), least, advice.reason) from None
            waiting += divided(part, advice.share)
        else:
            parts.append(part)
            require_few_tiles(len(parts))
    return parts


def _depth(box: Rectangle, point: complex) -> float:
    left, right, bottom, top = map(float, box)
    return min(point.real - left, right - point.real, point.imag - bottom, top - point.imag)


def _padded_parts(dynamics: DynamicalSystem, name: str, box: Rectangle) -> list[Rectangle]:
    """A little more than the box, so that a zero on its edge is found and can be named."""
    width = min(box.right - box.left, box.top - box.bottom, Fraction(1))
    margin = width * Fraction(math.e / 100)
    while True:
        sides = (short(side + way * margin, margin / 2**20) for side, way in zip(box, _WAYS))
        try:
            return analytic_parts(dynamics, name, Rectangle(*sides))
        except Singular as failure:
            outside = -_depth(box, failure.point)
            if not 16 * smallest_radius([box]) < outside < 2 * margin:
                raise
            margin = Fraction(outside / math.pi)


def _without(box: Rectangle, texts: list[str], point: complex) -> tuple[Rectangle, list[str]]:
    """The largest part of the box that keeps clear of the point, with one side moved."""
    options = []
    for place, way in enumerate(_WAYS):
        gap = min(box[place | 1] - box[place & 2], Fraction(1)) / 8
        power = decade(gap)
        units = round(((point.real, point.imag)[place // 2] - way * gap) / 10**power)
        sides = [*box[:place], units * Fraction(10) ** power, *box[place + 1 :]]
        part = Rectangle(*sides)
        area = (part.right - part.left) * (part.top - part.bottom)
        options.append(
            (area, part, [*texts[:place], decimal_text(units, power), *texts[place + 1 :]])
        )
    return max(options)[1:]


def box_parts(dynamics: DynamicalSystem, name: str, texts: Sequence[str]) -> list[Rectangle]:
    with precision(4 * BOUND_BITS):
        box = Rectangle(*(Point.of(constant(side)).re for side in read_box(texts)))
    if min(box.right - box.left, box.top - box.bottom) < 1e-20:
        raise NotProved("the box is too thin; give a guess instead")
    require_small(dynamics, name, box)
    first, others = None, [text.replace(" ", "") for text in texts]
    for _ in range(4):
        try:
            parts = _padded_parts(dynamics, name, box)
        except Singular as failure:
            first = first or failure
            box, others = _without(box, others, failure.point)
            if box.left < box.right and box.bottom < box.top:
                continue
            break
        if first is None:
            return parts
        raise NotProved(f"{first}. This box would do: {' '.join(others)}")
    raise NotProved(str(first))
