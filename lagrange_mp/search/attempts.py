"""The choice of method: one ordered list of attempts, and the way of each proof through it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from ..guesses.terms import has_finite_sums
from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.claims.requests import Request
from ..kernel.contraction.atlas import plain_atlas
from ..kernel.systems.dynamics import DynamicalSystem
from .domain.choice import NoDomain, ProvedDomains, find_domain, rough_seconds
from .domain.diagnosis import bad_fixed_point, unrepelling_orbit
from .isolation.circle_search import IsolatedClusters, find_isolation
from .isolation.grading import evened
from .needs import Needs
from .numerics.sizing import order_for
from .piecewise.route import PositiveSearch, estimated_seconds
from .tuning import Tuning, given_foci

if TYPE_CHECKING:
    from .domain.cylinders import Division

Route = Literal["auto", "contraction", "positivity"]
# A matrix has no domains.
Isolated = tuple[ProvedDomains | None, IsolatedClusters]

# Below this many estimated seconds, contraction is taken without a look at positivity.
CHEAP = 0.12
# Above this many for positivity, the search for a better chart may repay itself.
_DEAR = 20.0
# Above this many for a few digits on one domain, cylinders may be cheaper.
_WEAK = 3.0
_VARIANCE = 5
_FEW_BITS = 128


class Attempt(NamedTuple):
    # As the result names it.
    route: str
    # Whether to make it when its turn comes.
    is_promising: Callable[[Choice], bool]
    # If it works with complex domains or a matrix: how it isolates the leading eigenvalues.
    isolate: Callable[[Choice, Needs], Isolated | NoDomain] | None = None
    # Whether it is made with long families summed, before they are taken member by member.
    sums: bool = False


class Plan:
    """The attempts that are open to a request. A request may take several proofs, as for the parts
    of a graph or the samples of a derivative, and a failure is that of the one `at_work`."""

    def __init__(self, request: Request, tuning: Tuning, route: Route = "auto") -> None:
        if not isinstance(route, str) or route not in get_args(Route):
            raise InputError(
                f"route must be one of {', '.join(get_args(Route))}, not {route!r:.40}"
            )
        if route != "auto" and (obstacle := _obstacle(route, request, tuning)):
            raise InputError(f"the proof by {route} does not apply: {obstacle}")
        self.request, self.tuning = request, tuning
        self.attempts = [
            attempt
            for attempt in ATTEMPTS
            if route in ("auto", attempt.route) and not _obstacle(attempt.route, request, tuning)
        ]
        self.at_work: Choice | None = None


def _obstacle(route: str, request: Request, tuning: Tuning) -> str | None:
    """Why that route cannot answer the request, whatever the system."""
    if (route == "matrix") != (request.size is not None):
        return "with a size the subject is a matrix, which has a proof of its own"
    if route != "positivity":
        return None
    if request.quantity in ("zeros", "eigenfunctional"):
        return f"it gives no {request.quantity}"
    if request.count > 1:
        return f"it gives the leading eigenvalue only, and not number {request.count}"
    if tuning != Tuning():
        return "foci, radii, nodes and precision tune the proof by contraction"
    return None


class Choice:
    """The attempts of one proof: those that failed, the current one, and those that wait."""

    # Of the first call, and the bits that are wanted now.
    needs: Needs
    accuracy: int

    def __init__(self, plan: Plan, dynamics: DynamicalSystem, patience: float = CHEAP) -> None:
        self.plan, self.dynamics, self.patience = plan, dynamics, patience
        self.current: Attempt | None = None
        self.waiting = list(plan.attempts)
        # The last reason on each route.
        self.failures: dict[str, str] = {}
        # Why the last attempt found no domain, if that is all that it lacked.
        self.no_domain: NoDomain | None = None
        # The cylinders that seem best, or why there are none, once they were looked for.
        self.division: Division | NoDomain | None = None
        self._positive: PositiveSearch | None = None
        self._hopeless = False

    def allows(self, route: str) -> bool:
        return any(attempt.route == route for attempt in self.plan.attempts)

    def positive_search(self) -> PositiveSearch | None:
        """The search for a proof by positivity, unless that is ruled out or has failed."""
        if not self.allows("positivity") or "positivity" in self.failures:
            return None
        if self._positive is None:
            dynamics, needs = self.dynamics, self.needs
            if orbit := unrepelling_orbit(dynamics, needs.operator):
                self._hopeless = True
                raise NotProved(orbit)
            try:
                # A pressure needs contraction on the whole line, and the search would fail slowly.
                if needs.goal == "pressure" and (
                    point := bad_fixed_point(dynamics, needs.operator)
                ):
                    raise NotProved(point)
                with precision(BOUND_BITS):
                    self._positive = PositiveSearch(dynamics, needs)
            except NotProved as failure:
                self.failures["positivity"] = str(failure)
        return self._positive

    def _advance(self, only: str | None = None) -> bool:
        """To the next promising attempt, if there is one before any that is not on `only`."""
        while self.waiting and only in (None, self.waiting[0].route):
            if (attempt := self.waiting.pop(0)).is_promising(self):
                self.current = attempt
                if has_finite_sums(self.needs.operator) and not attempt.sums:
                    raise NotProved("this proof is for the members of a long family")
                return True
        return False

    def attempt_for(self, needs: Needs, accuracy: int) -> Attempt:
        self.plan.at_work, self.accuracy = self, accuracy
        if self.current is None:
            self.needs = needs
            if not self._advance():
                # Only a route that was asked for can leave no attempt.
                ((route, reason),) = self.failures.items()
                raise NotProved(f"the proof by {route} does not apply: {reason}")
        assert self.current
        return self.current

    def isolated(self, needs: Needs, accuracy: int) -> Isolated:
        """By the first of the attempts on the current route that finds a domain."""
        if self.current is None:
            self.waiting = [attempt for attempt in self.waiting if attempt.isolate]
        while True:
            attempt = self.attempt_for(needs, accuracy)
            assert attempt.isolate
            if not isinstance(found := attempt.isolate(self, needs), NoDomain):
                return found
            self.no_domain = found
            if not self._advance(only=attempt.route):
                raise NotProved(found.reason)

    def move_on(self, reason: str) -> bool:
        """After a failure: whether there is another attempt to make."""
        # Before the first attempt, it was a look at the cost of contraction that failed.
        first = "contraction" if self.allows("contraction") else self.plan.attempts[0].route
        self.failures[self.current.route if self.current else first] = reason
        self.no_domain = None
        # After sums, every attempt is made on the members.
        if self._hopeless or has_finite_sums(self.needs.operator):
            return False
        try:
            return self._advance()
        except NotProved as orbit:
            self.failures = {first: str(orbit)}
            return False

    def refusal(self) -> str:
        first, *others = sorted(self.failures, key=lambda route: route != "contraction")
        reason = self.failures[first]
        for route in others:
            if self.failures[route] not in reason:
                reason += f". The proof by {route} was tried too: {self.failures[route]}"
        return reason


def _positivity_is_cheaper(choice: Choice) -> bool:
    needs, accuracy = choice.needs, choice.accuracy
    if needs.by_density or not choice.allows("contraction"):
        return _positivity_applies(choice)
    least = estimated_seconds(needs, 3, accuracy)
    enough = choice.patience + least - estimated_seconds(needs, 0, accuracy)
    # The estimate for contraction leaves out the equations that a variance solves.
    effort = _VARIANCE if len(needs.others) > 1 else 1
    other = effort * rough_seconds(choice.dynamics, needs, accuracy, enough / effort)
    if other < enough or least > _DEAR or not (search := choice.positive_search()):
        return False
    return search.seconds(accuracy) < min(4 * other, math.inf if other > 1e9 else 1e3)


def _positivity_applies(choice: Choice) -> bool:
    return choice.positive_search() is not None


def _lacks_domain(choice: Choice) -> bool:
    return choice.no_domain is not None and choice.plan.tuning == Tuning()


def _has_many_digits(choice: Choice) -> bool:
    """Then a chart gives up contraction to save nodes, and may give up too much."""
    return choice.accuracy > 4 * _FEW_BITS and choice.plan.tuning == Tuning()


def _isolated_on(domain: ProvedDomains, choice: Choice, needs: Needs) -> Isolated | NoDomain:
    bits = choice.plan.tuning.precision
    found = find_isolation(domain.graded or domain.atlas, needs, domain.domain_pair, bits=bits)
    return found if isinstance(found, NoDomain) else (domain, evened(found))


def _on_one_domain(choice: Choice, needs: Needs) -> Isolated | NoDomain:
    domain = find_domain(choice.dynamics, needs, choice.accuracy, choice.plan.tuning)
    if isinstance(domain, NoDomain):
        return domain
    nodes = order_for(choice.accuracy, Fraction(1), domain.wide) * domain.atlas.basis.width
    if nodes >= limits.NODES and _has_many_digits(choice):
        # If they are too many in any chart, the next one shows that sooner.
        return NoDomain("the domain needs too many nodes")
    return _isolated_on(domain, choice, needs)


def _on_domain_for_few_digits(choice: Choice, needs: Needs) -> Isolated | NoDomain:
    domain = find_domain(choice.dynamics, needs, _FEW_BITS, choice.plan.tuning)
    return domain if isinstance(domain, NoDomain) else _isolated_on(domain, choice, needs)


def _division(choice: Choice) -> Division | NoDomain:
    from .domain.cylinders import best_division

    if choice.division is None:
        choice.division = best_division(choice.dynamics, choice.needs, choice.accuracy)
    return choice.division


def _cylinders_are_cheaper(choice: Choice) -> bool:
    """Only for a system on which one domain seems dear whatever is asked of it."""
    dynamics, needs = choice.dynamics, choice.needs
    if "contraction" in choice.failures or choice.plan.tuning != Tuning():
        return False
    if has_finite_sums(needs.operator):
        return False
    modest = replace(needs, count=min(needs.count, 2))
    if rough_seconds(dynamics, modest, _FEW_BITS // 2, _WEAK) < _WEAK:
        return False
    if _positivity_applies(choice) or isinstance(division := _division(choice), NoDomain):
        return False
    return division.seconds < rough_seconds(dynamics, needs, choice.accuracy, 0) / 3


def _cylinders_remain(choice: Choice) -> bool:
    return _lacks_domain(choice) and not _positivity_applies(choice)


def _on_cylinders(choice: Choice, needs: Needs) -> Isolated | NoDomain:
    from .domain.cylinders import joined_reasons, proved_division

    found, bits = _division(choice), choice.accuracy
    domain = found if isinstance(found, NoDomain) else proved_division(found, needs, bits)
    if not isinstance(domain, NoDomain):
        if not isinstance(isolated := _isolated_on(domain, choice, needs), NoDomain):
            return isolated
        domain = NoDomain(f"Ellipses round cylinders were tried too, but {isolated.reason}")
    choice.division = domain
    return joined_reasons(choice.no_domain or NoDomain(""), domain)


def _of_matrix(choice: Choice, needs: Needs) -> Isolated | NoDomain:
    tuning, size = choice.plan.tuning, choice.plan.request.size or 0
    atlas = plain_atlas(choice.dynamics, given_foci(tuning.foci))
    found = find_isolation(atlas, needs, None, size, tuning.precision)
    return found if isinstance(found, NoDomain) else (None, found)


ATTEMPTS: Sequence[Attempt] = (
    Attempt("matrix", lambda _: True, _of_matrix),
    # A claim asks for this before it names any operator, so its turn never comes.
    Attempt("formula", lambda _: False),
    Attempt("positivity", _positivity_is_cheaper),
    Attempt("contraction", _cylinders_are_cheaper, _on_cylinders),
    Attempt(
        "contraction", lambda own: "contraction" not in own.failures, _on_one_domain, sums=True
    ),
    Attempt(
        "contraction",
        lambda own: _lacks_domain(own) and _has_many_digits(own),
        _on_domain_for_few_digits,
        sums=True,
    ),
    Attempt("contraction", _cylinders_remain, _on_cylinders),
    Attempt("positivity", _positivity_applies),
)
