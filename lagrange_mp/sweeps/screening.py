"""Tells input that is bad at every point, which is refused, from points that are bad, which are
rows. The witnesses are a few points spread over the grid, and the system's own values."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from ..inputs.system import System
from ..kernel.base.errors import InputError, NotProved
from ..kernel.base.progress import listening
from .grid import Grid, Point
from .questions import BAD_INPUT, Answer, Fault, Question

_WITNESSES = 9
_MOST_HELD = 1_000


def _readable(tables: Mapping[str, Any], grid: Grid) -> Point | None:
    """If the system cannot be read at its own values, the ends or the middle, a fault that all
    but one of them share is its own. One may be degenerate, or a placeholder."""
    points = [*(grid[place] for place in dict.fromkeys((0, len(grid) // 2, len(grid) - 1))), {}]
    faults = Counter[str]()
    for point in points:
        try:
            with suppress(NotProved):
                System(tables, point)
                return point or None
        except InputError as error:
            faults[str(error)] += 1
    for fault, count in faults.items():
        if count >= max(2, len(points) - 1):
            raise InputError(fault)
    return None


class _Searching(BaseException):
    pass


def _rehearsed(question: Question, point: Point) -> Answer:
    """Up to the first report of progress. By then the request has been read."""

    def stop(activity: str) -> None:
        raise _Searching

    with suppress(_Searching), listening(stop):
        return question.answer(point, certify=False)
    return Answer({})


class Screen:
    def __init__(self, question: Question, grid: Grid) -> None:
        """Refuses what it can before any worker starts. A user's code runs in workers alone."""
        places = ((len(grid) - 1) * j // (_WITNESSES - 1) for j in range(_WITNESSES))
        self._witnesses = [grid[place] for place in dict.fromkeys(places)]
        self._is_complete = len(grid) <= _WITNESSES
        # Where the system can be read. It goes first, and so shows at once if the request is bad.
        self.scout = _readable(question.own_tables, grid)
        if self.scout and question.is_plain():
            rehearse = partial(_rehearsed, question)
            self._require_hope(rehearse(self.scout), rehearse)

    def _require_hope(self, first: Answer, ask: Callable[[Point], Answer]) -> None:
        def is_hopeless(point: Point) -> bool:
            answer = ask(point)
            # Where the points are not all tried, another message may mean that one is good.
            alike = self._is_complete or answer.document == first.document
            return answer.fault is Fault.SYSTEM or answer.fault is Fault.REQUEST and alike

        if (
            first.fault is Fault.REQUEST
            and all(map(is_hopeless, self._witnesses))
            and ask({}).fault
        ):
            raise InputError(first.document["failure"].removeprefix(BAD_INPUT))

    def passed(
        self, answers: Iterator[tuple[Point, Answer]], ask: Callable[[Point], Answer]
    ) -> Iterator[tuple[Point, Answer]]:
        """The answers, of which none comes before it is known that the sweep is not refused."""
        held = []
        for point, answer in answers:
            held.append((point, answer))
            self._require_hope(answer, ask)
            if answer.fault is not Fault.SYSTEM or point == self.scout or len(held) == _MOST_HELD:
                break
        yield from held
        yield from answers
