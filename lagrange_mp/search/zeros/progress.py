"""The share of a box that is done, and the time left, before whatever else is reported."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context

from ...kernel.base.progress import listening, report
from ...kernel.zeros.tiles import Rectangle, Tile
from .gaps import area


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextmanager
def share_reported(whole: Rectangle, before: Sequence[Tile]) -> Iterator[Callable[[Tile], None]]:
    """Gives a function to call with each new tile. The time left assumes this run's mean pace."""
    outer, started, total = copy_context(), time.monotonic(), area([whole])
    first = done = area(tile.rectangle for tile in before) / total
    tiles, left = len(before), ""

    def show(activity: str) -> None:
        state = f"{int(1000 * done) / 10}% of the box is done, in {tiles} tile{'s' * (tiles != 1)}"
        outer.run(report, f"{state}{left}" if done > first else f"{state}; {activity}")

    def add(tile: Tile) -> None:
        nonlocal done, tiles, left
        done, tiles = done + area([tile.rectangle]) / total, tiles + 1
        seconds = (time.monotonic() - started) * float((1 - done) / (done - first))
        left = f"; about {_duration(seconds)} left" * (done < 1)
        show("")

    with listening(show):
        yield add
