"""Intervals that hold the images of intervals under the maps of an operator."""

from collections.abc import Mapping

from flint import arb

from ..base.balls import fraction, magnitude
from ..base.errors import NotProved
from ..formulas.cover import Uncovered
from ..formulas.evaluation import constant
from ..formulas.expr import Interval, number
from .term import Operator


def image_hulls(operator: Operator, intervals: Mapping[str, Interval]) -> dict[str, Interval]:
    """For each component, an interval that holds all images in it of these intervals."""
    images: dict[str, list[arb]] = {}
    for term in operator.terms:
        try:
            images.setdefault(term.target, []).extend(term.image(intervals[term.source]))
        except Uncovered:
            raise NotProved(f"{term.label}: the image of the interval is not enclosed") from None
    hulls = dict(intervals)
    for name, found in images.items():
        low, high = min(image.lower() for image in found), max(image.upper() for image in found)
        # Never a point, so that the next step has a tolerance.
        margin = magnitude(constant(intervals[name][1] - intervals[name][0])) / 2**20
        ends = (low - margin).lower(), (high + margin).upper()
        hulls[name] = number(fraction(ends[0])), number(fraction(ends[1]))
    return hulls
