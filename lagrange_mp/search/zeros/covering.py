"""Covers rectangles with tiles, here or on an executor, and learns how tall to cut them."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from fractions import Fraction

from ...kernel.zeros.tiles import Rectangle
from .boxes import parts_of, smallest_radius
from .discs import TooWide, short
from .extent import require_few_tiles
from .tiling import Found

# How many parts an executor has at first, and at most.
_FIRST_WINDOW, _WINDOW = 8, 256
_MOST_GROWTH = 1.25


class _Waiting:
    """The parts that are left, depth first, so that one that no division helps is met soon."""

    def __init__(self, name: str, parts: Sequence[Rectangle]) -> None:
        self.parts, self._name, self._least = list(reversed(parts)), name, smallest_radius(parts)
        # For the left and right sides of a column, the height that its next tile should have.
        self._heights: dict[tuple[Fraction, ...], float] = {}

    def next(self) -> Rectangle:
        part = self.parts.pop()
        height = float(part.top - part.bottom)
        count = math.ceil(height / self._heights.get(part[:2], height) - 0.1)
        if count < 2:
            return part
        # Where no zero is likely to be.
        cut = part.bottom + short(height / (count + math.e / 80), height / count / 2**24)
        self.parts.append(part._replace(bottom=cut))
        return part._replace(top=cut)

    def learn(self, part: Rectangle, outcome: Found | TooWide) -> None:
        if isinstance(outcome, TooWide):
            pieces = parts_of(self._name, part, outcome, self._least)
            if pieces[0][:2] == part[:2]:
                self._heights[part[:2]] = float(pieces[0].top - part.bottom)
                pieces = [part]
            self.parts += reversed(pieces)
        elif part[:2] in self._heights:
            height = float(part.top - part.bottom) * min(max(outcome.room, 0.9), _MOST_GROWTH)
            # A short piece at the end of a column says nothing against taller ones.
            known = self._heights[part[:2]] if outcome.room > 1 else 0
            self._heights[part[:2]] = max(height, known)


def covering(
    search: Callable[[Rectangle], Found | TooWide],
    name: str,
    parts: Sequence[Rectangle],
    executor: Executor | None,
    before: int,
) -> Iterator[Found]:
    """Each tile as it is proved. So many tiles were there `before`."""
    waiting, count = _Waiting(name, parts), 0
    running: dict[Future[Found | TooWide], Rectangle] = {}
    try:
        while waiting.parts or running:
            require_few_tiles(before + count + len(running) + len(waiting.parts))
            if executor is None:
                part = waiting.next()
                outcome = search(part)
            else:
                while waiting.parts and len(running) < min(_FIRST_WINDOW + count, _WINDOW):
                    part = waiting.next()
                    running[executor.submit(search, part)] = part
                done = wait(running, return_when=FIRST_COMPLETED).done
                # What is proved is handed on before a failure stops the search.
                future = min(done, key=lambda own: own.exception() is not None)
                part, outcome = running.pop(future), future.result()
            waiting.learn(part, outcome)
            if not isinstance(outcome, TooWide):
                count += 1
                yield outcome
    finally:
        for future in running:
            future.cancel()
