"""Systems of branches between intervals, and the proof of invariance (docs/proofs.md, 1.3)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ..base.balls import BOUND_BITS, brief, precision
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.cover import singular_point
from ..formulas.expr import ONE, ZERO, Expr, Interval, X, verbatim
from ..formulas.parser import parse_formula
from ..formulas.signs import has_abs
from ..formulas.typed import Typed
from ..operators.term import WHOLE, Operator
from . import fields
from .branches import SLOPE, LongFamily, TypedBranch
from .components import Segment
from .dynamics import DynamicalSystem, GivenEnds, InvariantIntervals, Letters
from .fields import Names
from .form import Form
from .open_set import require_open_set

if TYPE_CHECKING:
    from .observables import Observable

T = TypeVar("T")
_WIDER = "the branches leave the interval, and on a wider one that they keep"


def _first_leaving(branches: Iterable[TypedBranch]) -> TypedBranch | None:
    return next((branch for branch in branches if not branch.keeps_interval()), None)


class BranchSystem(DynamicalSystem):
    # Families whose members are the branches from these letters on.
    long_families: Mapping[int, LongFamily] = {}
    # The same system member by member, if this one has finite sums.
    _by_members: DynamicalSystem | None = None

    def __init__(
        self,
        intervals: Mapping[str, Interval],
        branches: Sequence[TypedBranch],
        names: Names,
        form: Form = DynamicalSystem.form,
    ) -> None:
        self.branches, self.names, self.form = branches, names, form
        self.components = {name: Segment(ends) for name, ends in intervals.items()}
        # Only a system with one interval may leave it.
        self.interval = next(iter(intervals.values()))
        if WHOLE not in intervals and (leaving := self._leaving):
            raise InputError(
                f"{leaving.label} leaves its target, or is not proved to be real and analytic and "
                f"to map the interval {leaving.source} into {leaving.target}"
            )

    def _branches_on(self, wider: Interval | None, guarded: bool) -> Sequence[TypedBranch]:
        if wider is None and not guarded:
            return self.branches
        interval = wider or self.interval
        return [replace(branch, interval=interval, guarded=guarded) for branch in self.branches]

    @cached_property
    def _leaving(self) -> TypedBranch | None:
        return _first_leaving(self.branches)

    @property
    def keeps_components(self) -> bool:
        return self._leaving is None

    def keeps_wider(self, ends: Interval) -> bool:
        """Whether the interval holds the user's and is invariant, and so holds the limit set."""
        start, end = ends
        holds = exact.at_most(start, self.interval[0]) and exact.at_most(self.interval[1], end)
        return holds and _first_leaving(self._branches_on(ends, False)) is None

    @cached_property
    def _wider_interval(self) -> Interval | None:
        if (given := self.form.entry("wider_interval", self)) is None:
            return None
        start, end = (
            own if text is None else fields.real_number(text, {}, "form: wider_interval")
            for text, own in zip(given, self.interval, strict=True)
        )
        return (start, end) if self.keeps_wider((start, end)) else None

    def _resolved(
        self, build: Callable[[Interval | None, bool], T], signs: bool, conditions: bool
    ) -> T:
        """build(wider, guarded), on an invariant interval if abs or a side condition needs one."""
        own = build(None, False)
        if not (signs or conditions) or (leaving := self._leaving) is None:
            return own
        if self._wider_interval:
            with located(_WIDER):
                return build(self._wider_interval, False)
        if signs:
            raise NotProved(
                f"{leaving.label} is not proved to map the interval into itself, so abs(...), as "
                "in the default weight abs(dmap), may not keep its sign on the limit set: give an "
                "interval that the branches keep and contract"
            )
        return build(None, True)

    def _operator(self, weights: Sequence[Typed]) -> Operator:
        def build(wider: Interval | None, guarded: bool) -> Operator:
            return Operator(
                tuple(
                    replace(term, source=branch.source, target=branch.target, letter=letter)
                    for letter, branch in enumerate(self._branches_on(wider, guarded))
                    for term in branch.terms(weights[letter])
                )
            )

        needs = []
        for branch, weight in zip(self.branches, weights):
            with located(branch.label + " is constant" * ("x" not in branch.map.rewritten.symbols)):
                needs.append(branch.needs_invariance(weight))
        signs, conditions = map(any, zip(*needs))
        return self._resolved(build, signs, conditions)

    @cached_property
    def transfer(self) -> Operator:
        return self._operator([branch.weight for branch in self.branches])

    def _weighted(
        self, weight: Callable[[TypedBranch], Typed], letters: Letters | None
    ) -> Operator:
        needed = range(len(self.branches)) if letters is None else letters
        return self._operator(
            [weight(each) if j in needed else Typed(ZERO) for j, each in enumerate(self.branches)]
        )

    def with_growth_rates(self, letters: Letters | None = None) -> Operator:
        return self._weighted(lambda branch: branch.weight.times(branch.growth), letters)

    def geometric(self, exponent: Expr, letters: Letters | None = None) -> Operator:
        power = Typed.of(verbatim("power", None, SLOPE, exponent))
        return self._weighted(lambda _: power, letters)

    @cached_property
    def maps(self) -> Operator:
        return self._operator([Typed(ZERO)] * len(self.branches))

    def observable(self, text: str) -> dict[str, Expr]:
        with located(f"the observable {text:.200}"):
            given = parse_formula(text, {**self.names, "x": X})
            for ends in self.intervals.values():
                if (point := singular_point([given.on(ends)], *ends)) is not None:
                    raise NotProved(f"not analytic on the interval, near x = {brief(point)}")

            def build(wider: Interval | None, guarded: bool) -> dict[str, Expr]:
                return {n: given.on(wider or ends, guarded) for n, ends in self.intervals.items()}

            signs = has_abs(given.rewritten, *given.conditions)
            return self._resolved(build, signs, bool(given.conditions))

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        if leaving := self._leaving:
            raise NotProved(
                f"{leaving.label} is not proved to map the interval into itself, as an observable "
                "of the branch needs: give an interval that the branches keep"
            )
        needed = [j for j in range(len(self.branches)) if letters is None or j in letters]
        weights = {j: self.branches[j].weight for j in needed}
        for factor in factors:
            with located(factor.label):
                for j, own in factor.on_images(self, needed):
                    pending = weights[j].pending + own.pending
                    weights[j] = Typed(weights[j].rewritten * own.rewritten, pending)
        with located(" times ".join(factor.label for factor in factors)):
            return self._operator([weights.get(j, Typed(ZERO)) for j in range(len(self.branches))])

    @cached_property
    def with_finite_sums(self) -> DynamicalSystem:
        branches = list(self.branches)
        with precision(BOUND_BITS):
            for letter, family in sorted(self.long_families.items(), reverse=True):
                if parts := family.divided():
                    branches[letter : letter + len(family.members)] = parts
            if len(branches) == len(self.branches):
                return self
            system = BranchSystem(self.intervals, branches, self.names, self.form)
        system.source, system.notes, system._by_members = self.source, self.notes, self
        return system

    def _is_tiled(self) -> bool:
        from .tilings import fills

        return fills(self.branches, self.intervals)

    def keeps_lebesgue(self) -> bool:
        with suppress(NotProved):
            own, plain = self.transfer.terms, self.geometric(ONE).terms
            return (
                len(own) == len(plain)
                and all(
                    replace(a, weight=b.weight) == b and exact.is_zero(a.weight - b.weight)
                    for a, b in zip(own, plain)
                )
                and self._is_tiled()
            )
        return False

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        if ends != (None, None):
            raise NotProved("the interval is not the one that the branches keep")
        if self.keeps_components:
            return InvariantIntervals(self.intervals, (True, True))
        if self._wider_interval is None:
            raise NotProved("the branches are not proved to keep an interval")
        return InvariantIntervals({WHOLE: self._wider_interval}, (True, True))

    def require_open_set(self, interval: Interval | None) -> None:
        given = {WHOLE: interval} if interval else self.intervals
        try:
            require_open_set(self.branches, self.intervals, given)
        except NotProved:
            if self._by_members is None:
                raise
            # Other images may lie in the gaps of a finite sum.
            self._by_members.require_open_set(interval)
