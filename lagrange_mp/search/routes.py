"""The choice between the two routes, and the change to the other when one fails."""

import itertools
import math

from ..guesses.terms import has_finite_sums
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import NotProved
from ..kernel.systems.dynamics import DynamicalSystem
from .domain.choice import rough_seconds
from .domain.diagnosis import bad_fixed_point, unrepelling_orbit
from .needs import Needs
from .piecewise.route import PositiveSearch, estimated_seconds

# Below this many estimated seconds, the route by contraction is taken without a look at the second.
_CHEAP = 0.12
# Above this many for the route by positivity, the search for a better chart may repay itself.
_DEAR = 20.0
_VARIANCE = 5
_ticks = itertools.count(1)


class Routes:
    """Unless the search is `free` of the user's choices, there is only the first."""

    def __init__(self, dynamics: DynamicalSystem, free: bool, patience: float = _CHEAP) -> None:
        self._dynamics, self._open, self._patience = dynamics, free, patience
        self._needs: Needs | None = None
        self._positive: PositiveSearch | None = None
        self._by_positivity, self.last_asked = False, 0
        # Why each route failed, by whether it is the one by positivity.
        self._failures: dict[bool, str] = {}

    def _second(self, needs: Needs) -> PositiveSearch | None:
        if self._positive is None and True not in self._failures:
            if orbit := unrepelling_orbit(self._dynamics, needs.operator):
                self._open = False
                raise NotProved(orbit)
            try:
                # A pressure needs contraction on the whole line, and the search would fail slowly.
                if needs.goal == "pressure" and (
                    point := bad_fixed_point(self._dynamics, needs.operator)
                ):
                    raise NotProved(point)
                with precision(BOUND_BITS):
                    self._positive = PositiveSearch(self._dynamics, needs)
            except NotProved as failure:
                self._failures[True] = str(failure)
        return self._positive

    def _prefers_positivity(self, needs: Needs, accuracy: int) -> bool:
        if needs.by_density:
            return self._second(needs) is not None
        least = estimated_seconds(needs, 3, accuracy)
        enough = self._patience + least - estimated_seconds(needs, 0, accuracy)
        # The route by contraction's estimate leaves out the equations that a variance solves.
        effort = _VARIANCE if len(needs.others) > 1 else 1
        first = effort * rough_seconds(self._dynamics, needs, accuracy, enough / effort)
        if first < enough or least > _DEAR or not (second := self._second(needs)):
            return False
        return second.seconds(accuracy) < min(4 * first, math.inf if first > 1e9 else 1e3)

    def positive(self, needs: Needs, accuracy: int) -> PositiveSearch | None:
        """The search for the route by positivity, if that is the one to take now."""
        self.last_asked = next(_ticks)
        if self._needs is None:
            self._needs = needs
            self._open &= needs.count == 1
            self._by_positivity = self._open and self._prefers_positivity(needs, accuracy)
        if self._by_positivity and has_finite_sums(needs.operator):
            raise NotProved("the proof by positivity is quicker on the members of a long family")
        return self._positive if self._by_positivity else None

    def has_second(self) -> bool:
        """Whether the route by positivity is still to be tried."""
        return bool(
            self._open and self._needs and self._second(self._needs) and True not in self._failures
        )

    def change(self, reason: str) -> bool:
        """After a failure of the current route: whether there is another to try."""
        self._failures[self._by_positivity] = reason
        other = not self._by_positivity
        if not self._open or self._needs is None or other in self._failures:
            return False
        if has_finite_sums(self._needs.operator):
            # Its members are tried next, on both routes.
            return False
        try:
            self._by_positivity = other
            return not other or self._second(self._needs) is not None
        except NotProved as orbit:
            self._failures = {False: str(orbit)}
            return False

    def refusal(self) -> str:
        first, second = self._failures.get(False), self._failures.get(True)
        if first and second and second not in first:
            return f"{first}. The proof by positivity was tried too: {second}"
        return first or second or ""
