"""Finds an interval for each state of a rule, on which the open set condition holds."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas.exact import likely_order
from ..kernel.formulas.expr import Interval, nodes
from ..kernel.systems.branches import TypedBranch
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.open_set import MOST_NARROWINGS, edges_of, images_of, require_open_set

_LONGEST_END = 200


def _narrow(
    edges: Mapping[tuple[int, str, str], TypedBranch], intervals: dict[str, Interval]
) -> Iterator[list[Any]]:
    """Cuts each interval in turn down to the hull of the images in it, and gives the rows."""
    for name, (start, end) in list(intervals.items()):
        images = [
            (image, [letter, source, place])
            for (letter, source, target), branch in edges.items()
            if target == name
            for place, image in enumerate(images_of(branch, intervals[source]))
        ]
        low, first = min(images, key=lambda pair: likely_order(pair[0].start))
        high, last = max(images, key=lambda pair: likely_order(pair[0].end))
        if len(nodes(low.start, high.end)) > _LONGEST_END:
            raise NotProved("the ends of the images grow too long")
        ends = max(start, low.start, key=likely_order), min(end, high.end, key=likely_order)
        intervals[name] = ends
        yield [name, None if ends[0] is start else first, None if ends[1] is end else last]


def find(system: DynamicalSystem) -> list[list[Any]] | None:
    edges, intervals, rows = edges_of(system), system.intervals, list[list[Any]]()
    with suppress(NotProved, InputError):
        for _ in range(MOST_NARROWINGS):
            rows += _narrow(edges, intervals)
            with suppress(NotProved):
                require_open_set(list(edges.values()), system.intervals, intervals)
                return rows
    return None
