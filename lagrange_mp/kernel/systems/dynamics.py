"""What every quantity may ask of a system, whatever its kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.expr import ZERO, Expr, Interval, add
from ..formulas.parser import CONSTANTS, parse
from ..formulas.signs import sign_on
from ..operators.term import Operator
from .branches import TypedBranch
from .components import Component
from .fields import Names
from .form import Form
from .graphs import Links
from .observables import Observable, longer_name

GROWTH_RATE = "log|derivative|"


Letters = Collection[int | None]
# None stands for the system's own end.
GivenEnds = tuple[Fraction | None, Fraction | None]


class InvariantIntervals(NamedTuple):
    """Intervals on which real branches define the quantities, once they are proved to keep them."""

    ends: Mapping[str, Interval]
    # For each end, whether no branch passes it is proved already.
    kept: tuple[bool, bool]
    # Whether it stands for the circle.
    periodic: bool = False


class Place(NamedTuple):
    component: str
    point: Expr


class Dynamics(ABC):
    components: Mapping[str, Component]
    names: Names
    # The tables that it was read from.
    source: Mapping[str, Any] = {}
    # By letter, if the system is one of branches.
    branches: Sequence[TypedBranch] = ()
    # Caveats that go with every result.
    notes: tuple[str, ...] = ()
    # What was found about it, and is checked where it is used.
    form = Form({})
    # What a mean of the growth rates against every stationary measure is.
    stationary_exponent = "the Lyapunov exponent for every stationary measure"

    @property
    def whole(self) -> Component:
        """The first component, and for most systems the only one."""
        return next(iter(self.components.values()))

    @property
    def intervals(self) -> dict[str, Interval]:
        """Of the components that are segments."""
        return {name: part.ends for name, part in self.components.items() if part.ends}

    @property
    @abstractmethod
    def transfer(self) -> Operator: ...

    @cached_property
    def lyapunov(self) -> Operator:
        with located(GROWTH_RATE):
            return self.with_growth_rates()

    @abstractmethod
    def with_growth_rates(self, letters: Letters | None = None) -> Operator:
        """The transfer operator with each weight multiplied by its branch's growth rate. Other
        branches than `letters` are not needed, and their rates may be infinite."""

    @abstractmethod
    def geometric(self, exponent: Expr, letters: Letters | None = None) -> Operator:
        """The transfer operator with weights |derivative|^exponent.

        Other branches than `letters` are not needed, and their sums may diverge.
        """

    @property
    @abstractmethod
    def maps(self) -> Operator:
        """Terms whose maps are the system's, and whose weights mean nothing."""

    @abstractmethod
    def observable(self, text: str) -> Mapping[str, Expr]:
        """For each component, the formula as it is proved analytic there."""

    @abstractmethod
    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        """The transfer operator with each weight multiplied by these, as they are on its branch's
        image. Other branches than `letters` are not needed."""

    @property
    def indices(self) -> dict[str, str]:
        """The name of each index, by all that an observable may call it."""
        own = {branch.index[0] for branch in self.letters.branches if branch.index}
        longer = {longer_name(name): name for name in own.intersection(CONSTANTS)}
        return {n: longer[n] for n in longer if n not in self.names} | {n: n for n in own}

    @property
    def branch_names(self) -> set[str]:
        """What an observable may call the derivative and the index of the branch."""
        return {"dmap", *self.indices}

    def unfolded(self, letter: int, count: int) -> Dynamics:
        """The same system, with the first members of a family as further letters."""
        raise NotProved("the system has no infinite family")

    def keeps_lebesgue(self) -> bool:
        """Whether the transfer operator is proved to keep the integral over the components."""
        return False

    @property
    @abstractmethod
    def keeps_components(self) -> bool:
        """Whether the maps are proved to take the components into themselves."""

    @property
    def is_explicit(self) -> bool:
        """Whether its terms are finitely many, with weights that are formulas in the point."""
        return False

    def has_probabilities(self) -> bool:
        """Whether finitely many branches keep the components, with weights that are proved to be
        probabilities."""
        if not (self.is_explicit and self.keeps_components):
            return False
        weights: dict[str, list[Expr]] = {name: [] for name in self.components}
        for term in self.transfer.terms:
            weights[term.source].append(term.weight)
        try:
            return all(
                exact.is_zero(add(*weights[name]) - 1)
                and all(w is ZERO or sign_on(w, *ends) == 1 for w in weights[name])
                for name, ends in self.intervals.items()
            )
        except NotProved:
            return False

    @cached_property
    def continuation(self) -> Dynamics:
        """The same system, but a sum that diverges stands for its analytic continuation."""
        found = copy(self)
        found.branches = [branch.continued() for branch in self.branches]
        return self if found.branches == list(self.branches) else found

    @property
    def with_runs(self) -> Dynamics:
        """The same system, with each long finite family as one branch where that is proved."""
        return self

    def exponent_formulas(self) -> Sequence[Expr]:
        """Real constants whose largest is the Lyapunov exponent, if there are such."""
        return ()

    def lifted(self, operator: Operator) -> Operator:
        """Between its own components, for an operator of the system that it refines."""
        return operator

    @property
    def undivided(self) -> Dynamics:
        """The system whose operators `lifted` takes."""
        return self

    @property
    def letters(self) -> Dynamics:
        """The system whose branches a rule picks from: without a rule, itself."""
        return self

    @property
    def links(self) -> Links:
        return {(term.source, term.target) for term in self.maps.terms}

    def places(self, text: str) -> list[Place]:
        """Where a point lies. If one interval ends and another begins there, in the second."""
        if len(self.components) == 1:
            return [Place(n, part.point(text, self.names)) for n, part in self.components.items()]
        with located("the point"):
            point = parse(text, self.names)
        holding = {
            name: (start, end)
            for name, (start, end) in self.intervals.items()
            if exact.at_most(start, point) and exact.at_most(point, end)
        }
        if not holding:
            raise InputError(f"the point {text:.60} is in none of the system's intervals")
        begins = any(exact.is_zero(start - point) for start, _ in holding.values())
        passed = {
            name for name, (_, end) in holding.items() if begins and exact.is_zero(end - point)
        }
        return [Place(name, point) for name in holding if name not in passed]

    def require_fitting(self, size: int | None, foci: object) -> None:
        for component in self.components.values():
            component.require_fitting(size, foci)
        if size is not None and size % len(self.components):
            raise InputError(
                f"the size must be a multiple of {len(self.components)}, the number of intervals"
            )

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        """For positivity. With `for_exponent`, only the Lyapunov exponent is asked for."""
        raise NotProved("the system is not one of real branches on one interval")

    @abstractmethod
    def require_limit_set(self) -> None:
        """Refuse a system whose limit set has no dimension to ask for."""

    @abstractmethod
    def require_open_set(self, interval: Interval | None) -> None:
        """Prove that the branches map the inside of `interval` to disjoint parts of itself.

        With None, prove that of the components.
        """

    def require_open_states(self) -> None:
        """Prove it on an interval for each state of a rule, which may keep the images apart."""
        raise NotProved("the system has no rule")
