"""Evidence for zeros: covers a box with tiles, and keeps their records."""

import json
from concurrent.futures import Executor
from functools import partial

from ...kernel.base.balls import BOUND_BITS, brief
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.claims.zeros import read_guess
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle, Tile
from ..attempts import Plan
from ..driver import Outcome, raised
from ..records import Record
from ..searcher import Searcher
from .boxes import Singular, analytic_parts, box_parts, parts_of, smallest_radius
from .discs import TooWide
from .extent import require_few_tiles
from .guess import located_zero, square
from .tiling import Task, search_tile

# Half-sides of the squares that are searched if Newton's method fails.
_FALLBACKS = (0.25, 1.0)
# How many parts an executor has at a time.
_BATCH = 256

Found = list[tuple[Tile, Record]]


def _distance(tile: Tile, guess: complex) -> float:
    return min(abs(complex(*zero.centre) - guess) for zero in tile.zeros)


class ZeroSearcher(Searcher):
    def __init__(self, dynamics: DynamicalSystem, plan: Plan, executor: Executor | None) -> None:
        super().__init__(dynamics, plan.request, plan)
        self._map = executor.map if executor else map
        self._batch = _BATCH if executor else 1
        self._found: Found = []

    def _cover(self, name: str, waiting: list[Rectangle]) -> Found:
        dynamics, least = self._dynamics, smallest_radius(waiting)
        source = json.dumps([dynamics.source, dynamics.form.table])
        search = partial(search_tile, Task(source, name, self._accuracy, self._tuning))
        found = Found()
        while waiting:
            require_few_tiles(len(waiting) + len(found))
            # Depth first, so that a part that no division helps is met soon.
            parts, waiting = waiting[-self._batch :], waiting[: -self._batch]
            for done, (part, outcome) in enumerate(zip(parts, self._map(search, parts)), 1):
                if isinstance(outcome, TooWide):
                    waiting += parts_of(name, part, outcome, least)
                else:
                    found.append(outcome)
                report(f"{len(found)} tiles are done, {len(parts) - done + len(waiting)} to go")
        return sorted(found, key=lambda pair: pair[0].rectangle)

    def _near(self, name: str, guess: complex) -> Found:
        first = located_zero(self._dynamics, name, guess, self._tuning)
        for rectangle in filter(None, (first, *(square(guess, half) for half in _FALLBACKS))):
            try:
                parts = analytic_parts(self._dynamics, name, rectangle)
            except Singular as failure:
                raise NotProved(f"no zero was found from the guess, and {failure}") from None
            if found := [pair for pair in self._cover(name, parts) if pair[0].zeros]:
                return [min(found, key=lambda pair: _distance(pair[0], guess))]
        raise NotProved(f"no zero was found: there is none within 0.9 of {name} = {brief(guess)}")

    def tiles(self, parameter: str) -> list[Tile]:
        request = self._request
        if self._found:
            self._found = self._cover(parameter, [tile.rectangle for tile, _ in self._found])
        elif request.near is None:
            self._found = self._cover(parameter, box_parts(self._dynamics, parameter, request.box))
        else:
            self._found = self._near(parameter, read_guess(request.near))
        tiles, records = zip(*self._found)
        own = (circle["bits"] for record in records for circle in record["circles"])
        self.bits = max([*own, self._accuracy]) + 2 * BOUND_BITS
        self._write = lambda: {"method": "zeros", "tiles": list(records)}
        return list(tiles)


def search_zeros(dynamics: DynamicalSystem, plan: Plan, executor: Executor | None) -> Outcome:
    return raised(dynamics, plan.request, ZeroSearcher(dynamics, plan, executor), False)
