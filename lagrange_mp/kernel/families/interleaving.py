"""The images of a tail one by one, and proofs that others lie in their gaps (docs/proofs.md, 11.4).

A false answer means only that there is no proof.
"""

from __future__ import annotations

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
from .tail_members import TailMembers

# The m_i and the t of a law m(j), as in 11.4. With t = 1 it is a polynomial.
Law = tuple[list[int], int]


@dataclass(frozen=True)
class TailImages:
    """Image k >= start lies between `back` and `front`, which are formulas in k.

    Multiplied by `direction`, they are proved to have back(k) < front(k) <= back(k + 1), and to
    rise to `limit`.
    """

    back: Expr
    front: Expr
    limit: Expr
    direction: int
    start: int

    def ends(self, k: Expr | int) -> Interval:
        """The ends of an image, times `direction`."""
        index = {K: number(k) if isinstance(k, int) else k}
        back, front = (substitute(end, index) * self.direction for end in (self.back, self.front))
        return back, front

    def image(self, k: int) -> Interval:
        low, high = (end * self.direction for end in self.ends(k)[:: self.direction])
        return low, high

    @property
    def hull(self) -> Interval:
        low, high = (self.ends(self.start)[0] * self.direction, self.limit)[:: self.direction]
        return low, high

    @lru_cache(maxsize=4096)  # noqa: B019
    def next_after(self, interval: Interval) -> int | None:
        """The k whose image is proved to be the first after an interval that meets none."""
        near, far = (end * self.direction for end in interval[:: self.direction])
        k = guess().first_beyond(self.front * self.direction, near, self.start)
        with suppress(InputError):
            if k is not None and k >= self.start and exact.at_most(far, self.ends(k)[0]):
                return k if k == self.start or exact.at_most(self.ends(k - 1)[1], near) else None
        return None

    def misses(self, interval: Interval) -> bool:
        """Whether no image meets the inside of the interval."""
        return _are_in_order(self.hull, interval) or self.next_after(interval) is not None

    def margins(self, other: TailImages, first: int, stride: int, law: Law) -> Interval:
        """The two gaps (11.4), for the other's images first + stride j, with j = k - start."""
        (place, *steps), ratio = law
        j, following, binomial = K - self.start, number(place), ONE
        for order, step in enumerate(steps):
            binomial = binomial * (j - order) / (order + 1)
            following += (binomial if ratio == 1 else (number(ratio) ** j - 1) / (ratio - 1)) * step
        near, far = other.ends(j * stride + first)
        return near - self.ends(following - 1)[1], self.ends(following)[0] - far

    def _is_never_negative(self, gap: Expr) -> bool:
        return asymptotics.vanishes(gap) or TailMembers((ZERO, ONE), self.start).sign(gap) == 1

    def _has_in_gaps(self, other: TailImages, first: int, stride: int, law: Law) -> bool:
        """Whether the other's image first + stride j lies just before image m(j), for j >= 0."""
        (place, *steps), ratio = law
        # Otherwise m(j) might not be a whole number past `start`.
        if ratio < 1 or place <= self.start or min(steps, default=0) < 0:
            return False
        gaps = self.margins(other, first, stride, law)
        return all(map(self._is_never_negative, gaps))

    def holds(self, other: TailImages) -> bool:
        """Whether all images of a tail in the same direction lie in the gaps of this one."""
        # There is one law for each residue class of the other's index.
        return any(
            all(self._has_in_gaps(other, k, len(laws), m) for k, m in enumerate(laws, other.start))
            for laws in guess().gap_laws(self, other)
            if laws
        )

    def _without_head(self, count: int, other: TailImages) -> TailImages | None:
        """The images after the first `count`, if those miss the other's."""
        if count >= 0 and all(other.misses(self.image(self.start + j)) for j in range(count)):
            return replace(self, start=self.start + count)
        return None

    @lru_cache(maxsize=1024)  # noqa: B019
    def is_apart_from(self, other: TailImages) -> bool:
        """Whether no image meets the inside of one of the other's."""
        same_limit = self.direction == other.direction and exact.is_zero(self.limit - other.limit)
        with suppress(InputError):
            for count in guess().head_lengths(self, other):
                own = self._without_head(count, other)
                if not (own and (theirs := other._without_head(count, self))):
                    return False
                if _are_in_order(own.hull, theirs.hull):
                    return True
                for whole, rest in ((self, theirs), (other, own)) if same_limit else ():
                    with suppress(NotProved, InputError, Uncovered):
                        if whole.holds(rest):
                            return True
        return False


def _are_in_order(first: Interval, second: Interval) -> bool:
    """Whether one ends before the other starts."""
    return exact.at_most(first[1], second[0]) or exact.at_most(second[1], first[0])
