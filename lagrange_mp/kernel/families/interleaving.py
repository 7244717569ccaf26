"""The images of a tail one by one, and proofs that others lie in their gaps (docs/proofs.md, 11.4).

A false answer means only that there is no proof.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from ..base.errors import InputError, NotProved
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.expr import ONE, ZERO, Expr, Interval, K, number
from ..formulas.rewriting import substitute
from ..guesses import guess
from . import asymptotics
from .far_members import FarMembers

# How many images may be placed one by one, before the rest are placed together.
_SKIPPED = (0, 24, 512)
_MOST_CLASSES, _SAMPLES = 64, 8


@dataclass(frozen=True)
class Ladder:
    """Image k >= start lies between `back` and `front`, which are formulas in k.

    Times `way`, they are proved to have back(k) < front(k) <= back(k + 1), and to rise to `limit`.
    """

    back: Expr
    front: Expr
    limit: Expr
    way: int
    start: int

    def rung(self, k: Expr | int) -> Interval:
        """The ends of an image, times `way`."""
        index = {K: number(k) if isinstance(k, int) else k}
        return substitute(self.back, index) * self.way, substitute(self.front, index) * self.way

    def image(self, k: int) -> Interval:
        low, high = (end * self.way for end in self.rung(k)[:: self.way])
        return low, high

    @property
    def hull(self) -> Interval:
        low, high = (self.rung(self.start)[0] * self.way, self.limit)[:: self.way]
        return low, high

    @lru_cache(maxsize=4096)  # noqa: B019
    def _next_after(self, interval: Interval) -> int | None:
        """The k whose image is proved to be the first after an interval that meets none."""
        near, far = (end * self.way for end in interval[:: self.way])
        k = guess().first_beyond(self.front * self.way, near, self.start)
        with suppress(InputError):
            if k is not None and k >= self.start and exact.at_most(far, self.rung(k)[0]):
                return k if k == self.start or exact.at_most(self.rung(k - 1)[1], near) else None
        return None

    def misses(self, interval: Interval) -> bool:
        """Whether no image meets the inside of the interval."""
        return _are_in_order(self.hull, interval) or self._next_after(interval) is not None

    def is_apart_from(self, other: Ladder) -> bool:
        return are_apart(self, other)

    def _is_never_negative(self, gap: Expr) -> bool:
        return asymptotics.vanishes(gap) or FarMembers((ZERO, ONE), self.start).sign(gap) == 1

    def _has_in_gaps(self, other: Ladder, first: int, stride: int, places: list[int]) -> bool:
        """The other's images first + stride j, for j >= 0, of which some are before `places`."""
        if (law := guess().growth_law(places)) is None:
            return False
        # Such a formula in j takes whole values past `start`, at whole j >= 0.
        (place, *steps), ratio = law
        if ratio < 1 or place <= self.start or min(steps, default=0) < 0:
            return False
        j, following, binomial = K - self.start, number(place), ONE
        for order, step in enumerate(steps):
            binomial = binomial * (j - order) / (order + 1)
            following += (binomial if ratio == 1 else (number(ratio) ** j - 1) / (ratio - 1)) * step
        near, far = other.rung(j * stride + first)
        gaps = near - self.rung(following - 1)[1], self.rung(following)[0] - far
        return not guess().is_seen_negative(gaps, self.start) and all(
            map(self._is_never_negative, gaps)
        )

    def _places(self, other: Ladder, first: int, stride: int) -> list[int]:
        found = []
        for k in range(first, first + _SAMPLES * stride, stride):
            if (place := self._next_after(other.image(k))) is None:
                raise NotProved("an image lies in no gap")
            found.append(place)
        return found

    def is_seen_to_meet(self, other: Ladder) -> bool:
        """From a few far images. It only saves the search for a proof."""
        with suppress(InputError):
            for power in range(1, 9):
                near, far = other.rung(other.start + 63**power)
                k = guess().first_beyond(self.front * self.way, near, self.start)
                if k is not None and exact.sign(far - self.rung(k)[0]) == 1:
                    return True
        return False

    def holds(self, other: Ladder) -> bool:
        """Whether all images of a ladder that runs the same way lie in the gaps of this one.

        It raises where a finer division into classes would not help.
        """
        return any(
            all(
                self._has_in_gaps(other, first, stride, self._places(other, first, stride))
                for first in range(other.start, other.start + stride)
            )
            for stride in range(1, _MOST_CLASSES + 1)
        )


def _are_in_order(first: Interval, second: Interval) -> bool:
    """One way or the other."""
    return exact.at_most(first[1], second[0]) or exact.at_most(second[1], first[0])


def _rests(first: Ladder, second: Ladder) -> Iterator[tuple[Ladder, Ladder]]:
    """Ever less of both, while the images that are left out are proved to miss the other."""
    for count in _SKIPPED:
        for one, other in ((first, second), (second, first)):
            if not all(other.misses(one.image(one.start + j)) for j in range(count)):
                return
        yield replace(first, start=first.start + count), replace(second, start=second.start + count)


@lru_cache(maxsize=1024)
def are_apart(first: Ladder, second: Ladder) -> bool:
    """Whether no image of one meets the inside of an image of the other."""
    same_limit = first.way == second.way and exact.is_zero(first.limit - second.limit)
    if same_limit and first.is_seen_to_meet(second):
        return False
    with suppress(InputError):
        for one, other in _rests(first, second):
            if _are_in_order(one.hull, other.hull):
                return True
            for whole, rest in ((first, other), (second, one)) if same_limit else ():
                with suppress(NotProved, InputError, Uncovered):
                    if whole.holds(rest):
                        return True
    return False
