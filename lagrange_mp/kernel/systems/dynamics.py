"""`DynamicalSystem`, the interface between the kinds of system and the quantities.

A kind gives its components and its operators, which are the abstract methods here. All else has a
default. A feature that follows from these is a function in a module of its own.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ..base.balls import Ball
from ..base.errors import NotProved, located
from ..formulas.expr import Expr, Interval
from ..operators.term import Operator
from .branches import TypedBranch
from .components import Component
from .fields import Names
from .form import Form

if TYPE_CHECKING:
    from .observables import Observable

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


class DynamicalSystem(ABC):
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
    # For a product of independent matrices: the entries and probability of each that may occur.
    independent: Sequence[tuple[Sequence[Expr], Expr]] = ()

    @property
    def intervals(self) -> dict[str, Interval]:
        """The ends of each component that is a segment."""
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
    @abstractmethod
    def keeps_components(self) -> bool:
        """Whether the maps are proved to take the components into themselves."""

    # Hypotheses that only some systems can prove.

    def keeps_lebesgue(self) -> bool:
        """Whether the transfer operator is proved to keep the integral over the components."""
        return False

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        """The intervals for a proof by positivity. With `for_exponent`, only the Lyapunov exponent
        is asked for."""
        raise NotProved("the system is not one of real branches on one interval")

    def require_open_set(self, interval: Interval | None) -> None:
        """Prove that the branches map the inside of `interval` to disjoint parts of itself.

        With None, prove that of the components.
        """
        raise NotProved("the system is not one of branches")

    # Related systems. By default each is the system itself.

    @cached_property
    def continuation(self) -> DynamicalSystem:
        """The same system, but a sum that diverges stands for its analytic continuation."""
        found = copy(self)
        found.branches = [branch.continued() for branch in self.branches]
        return self if found.branches == list(self.branches) else found

    @property
    def with_finite_sums(self) -> DynamicalSystem:
        """The same system, with each long finite family as one branch where that is proved."""
        return self

    def lifted(self, operator: Operator) -> Operator:
        """An operator of the system that this one refines, as one between its own components."""
        return operator

    def origin(self, name: str) -> str:
        """The component of the `undivided` system of which this one is a part."""
        return name

    def added_eigenvalues(self, operator: Operator) -> Iterator[Ball]:
        """Those that a lifted operator has and the undivided one lacks, by decreasing modulus."""
        return iter(())

    def hulls(self, operator: Operator) -> dict[str, Interval]:
        """For each segment, an interval that holds the points for which it stands."""
        return self.intervals

    @property
    def undivided(self) -> DynamicalSystem:
        """The system whose operators `lifted` takes."""
        return self

    @property
    def without_rule(self) -> DynamicalSystem:
        """The system whose branches a rule picks from: without a rule, itself."""
        return self
