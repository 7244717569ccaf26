"""Evidence for zeros: covers a box with tiles, and keeps their records."""

import json
from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Protocol

from ...kernel.base.balls import BOUND_BITS, brief, precision, rational
from ...kernel.base.errors import NotProved
from ...kernel.claims.decimals import DecimalDisc
from ...kernel.claims.zeros import read_guess
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle, Tile, Zero, hull
from ..attempts import Plan
from ..searcher import Searcher
from .boxes import Singular, analytic_parts, box_parts
from .covering import covering
from .gaps import remainder
from .guess import located_zero, square
from .progress import share_reported
from .tiling import Found, Task, search_tile

# Half-sides of the squares that are searched if Newton's method fails.
_FALLBACKS = (0.25, 1.0)


class Journal(Protocol):
    """Keeps the tiles of one request from run to run."""

    def tiles(self) -> Sequence[Found]:
        """No two of them overlap."""

    def add(self, found: Found) -> None: ...


def _distance(tile: Tile, guess: complex) -> float:
    return min(abs(complex(*zero.centre) - guess) for zero in tile.zeros)


def _is_sharp(zero: Zero, digits: int) -> bool:
    with precision(4 * digits + 2 * BOUND_BITS):
        disc = DecimalDisc.around(zero.centre.ball, rational(zero.radius), digits)
    return disc.has_digits(digits) and 1000 * zero.radius < zero.clearance


class ZeroSearcher(Searcher):
    """If the search of a box is `stopped` after some tiles, the rest of it is given as gaps."""

    def __init__(
        self,
        dynamics: DynamicalSystem,
        plan: Plan,
        executor: Executor | None,
        journal: Journal | None = None,
    ) -> None:
        super().__init__(dynamics, plan.request, plan)
        self._executor, self._journal = executor, journal
        self._found: list[Found] = []
        self._whole: Rectangle | None = None
        self.stopped: NotProved | KeyboardInterrupt | None = None

    def _covering(self, name: str, parts: Sequence[Rectangle]) -> Generator[Found, None, None]:
        source = json.dumps([self._dynamics.source, self._dynamics.form.table])
        search = partial(search_tile, Task(source, name, self._accuracy, self._tuning))
        yield from covering(search, name, parts, self._executor, len(self._found))

    def _near(self, name: str, guess: complex) -> list[Found]:
        first = located_zero(self._dynamics, name, guess, self._tuning)
        for rectangle in filter(None, (first, *(square(guess, half) for half in _FALLBACKS))):
            try:
                parts = analytic_parts(self._dynamics, name, rectangle)
            except Singular as failure:
                raise NotProved(f"no zero was found from the guess, and {failure}") from None
            if found := [own for own in self._covering(name, parts) if own.tile.zeros]:
                return [min(found, key=lambda own: _distance(own.tile, guess))]
        raise NotProved(f"no zero was found: there is none within 0.9 of {name} = {brief(guess)}")

    def _missing(self, name: str) -> list[Rectangle]:
        """What is to be searched: at first all that is missing, and then what needs more digits."""
        if self._whole is not None:
            digits, found = self._request.digits, self._found
            sharp = [all(_is_sharp(zero, digits) for zero in own.tile.zeros) for own in found]
            self._found = [own for own, keep in zip(found, sharp) if keep]
            return [own.tile.rectangle for own, keep in zip(found, sharp) if not keep]
        parts = box_parts(self._dynamics, name, self._request.box)
        self._found = list(self._journal.tiles()) if self._journal else []
        self._whole = hull([*parts, *(own.tile.rectangle for own in self._found)])
        return self.gaps() if self._found else parts

    def _cover_box(self, name: str) -> None:
        if not (parts := self._missing(name)):
            return
        assert self._whole
        with (
            share_reported(self._whole, [own.tile for own in self._found]) as count,
            closing(self._covering(name, parts)) as tiles,
        ):
            for found in tiles:
                self._found.append(found)
                if self._journal:
                    self._journal.add(found)
                count(found.tile)

    def gaps(self) -> list[Rectangle]:
        taken = [own.tile.rectangle for own in self._found]
        return remainder(self._whole, taken) if self._whole else []

    def tiles(self, parameter: str) -> list[Tile]:
        if self._request.near is not None and self._found:
            rectangles = [own.tile.rectangle for own in self._found]
            self._found = list(self._covering(parameter, rectangles))
        elif self._request.near is not None:
            self._found = self._near(parameter, read_guess(self._request.near))
        elif self.stopped is None:
            try:
                self._cover_box(parameter)
            except (NotProved, KeyboardInterrupt) as reason:
                if not self._found:
                    raise
                self.stopped = reason
        tiles, records, _ = zip(*sorted(self._found, key=lambda own: own.tile.rectangle))
        own = (circle["bits"] for record in records for circle in record["circles"])
        self.bits = max([*own, self._accuracy]) + 2 * BOUND_BITS
        gaps = {"gaps": [list(map(str, gap)) for gap in left]} if (left := self.gaps()) else {}
        self._write = lambda: {"method": "zeros", "tiles": list(records)} | gaps
        return list(tiles)
