"""A refinement of a system into states, so that indicators of cylinders are constant on each edge
(docs/proofs.md, 12.2)."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from ..base import limits
from ..base.errors import NotProved
from ..operators.term import Operator, Term
from . import fields
from .automata import Edge
from .branch_systems import BranchSystem
from .dynamics import DynamicalSystem, Letters
from .form import state_name
from .graphs import in_order
from .observables import Observable
from .predicates import Predicate
from .subshifts import Subshift

MOST_DEPTH, MOST_STATES, MOST_MEMBERS, _MOST_STEPS = 24, 200, 4096, 20_000
# For a letter and a predicate of its image: the pullback, or its value if that is constant.
Steps = dict[tuple[int, Predicate], Predicate | bool]
# A component, and which of the pullbacks on it are true.
State = tuple[str, frozenset[Predicate]]


class NeedsSplit(NotProved):
    """A predicate differs among the members of the family with this letter."""

    def __init__(self, letter: int) -> None:
        super().__init__("an indicator is not proved constant on the images of a family")
        self.letter = letter


class Pullbacks:
    """The pullbacks of some predicates under all words. Proves that `depth` letters make each one
    constant, so that an address decides them all.

    What is `known` stays true when a family loses its first members, and is added to.
    """

    def __init__(
        self, system: DynamicalSystem, predicates: Sequence[Predicate], depth: int, known: Steps
    ) -> None:
        if not (system.branches and system.keeps_components):
            raise NotProved("indicators of cylinders need branches that keep an interval")
        self.branches, self.predicates, self._known = system.branches, predicates, known
        # By component, those that are not constant.
        self.varying = {name: set[Predicate]() for name in system.components}
        asked = {(name, predicate) for name in system.components for predicate in predicates}
        for _ in range(depth):
            if not (asked := self._pulled_back(asked)):
                return
            for name, predicate in asked:
                self.varying[name].add(predicate)
            if len(asked) > MOST_STATES:
                break
        raise NotProved(
            f"an indicator's end is not proved to end a cylinder of up to {depth} branches"
        )

    def _pulled_back(self, asked: set[tuple[str, Predicate]]) -> set[tuple[str, Predicate]]:
        following = set()
        for letter, branch in enumerate(self.branches):
            for predicate in (predicate for name, predicate in asked if name == branch.target):
                if (step := self._known.get((letter, predicate))) is None:
                    if len(self._known) == _MOST_STEPS:
                        raise NotProved("the indicators are past the limit for so many branches")
                    if (step := branch.pullback(predicate)) is None:
                        raise NeedsSplit(letter)
                    self._known[letter, predicate] = step
                if isinstance(step, Predicate):
                    following.add((branch.source, step))
        return following

    def holds(self, predicate: Predicate, letter: int, state: State) -> bool:
        """Whether the predicate holds at the image, under that letter, of a point in this state."""
        step = self._known[letter, predicate]
        return step is True or step in state[1]

    def after(self, state: State, letter: int) -> State:
        target = self.branches[letter].target
        return target, frozenset(p for p in self.varying[target] if self.holds(p, letter, state))


class IndicatorStates(Subshift):
    """The form names each state, and gives a word that leads to it. Proves that none is missing."""

    def __init__(
        self, base: DynamicalSystem, pullbacks: Pullbacks, words: Mapping[str, Any]
    ) -> None:
        limits.whole_number("form: the number of states", len(words), MOST_STATES)
        names = dict[State, str]()
        for name in in_order(words):
            component, word = words[name]
            limits.whole_number("form: a word's length", len(word), MOST_STATES, least=0)
            start: State = component, frozenset()
            names[reduce(pullbacks.after, word, start)] = state_name(name, "s")
        steps = [
            (state, letter, pullbacks.after(state, letter))
            for state in names
            for letter, branch in enumerate(pullbacks.branches)
            if branch.source == state[0]
        ]
        starts = {(component, frozenset[Predicate]()) for component in pullbacks.varying}
        if not starts | {target for _, _, target in steps} <= names.keys():
            raise NotProved("form: a state of the indicators is missing")
        # The values of the predicates, by letter and source.
        self._values: dict[tuple[int | None, str], tuple[tuple[Predicate, bool], ...]] = {
            (j, names[state]): tuple(
                (p, pullbacks.holds(p, j, state)) for p in pullbacks.predicates
            )
            for state, j, _ in steps
        }
        self._stateless = not any(pullbacks.varying.values())
        super().__init__(base, (Edge(names[s], letter, names[t]) for s, letter, t in steps))

    def _ends(self, term: Term, edge: Edge) -> tuple[str, str]:
        return (term.source, term.target) if self._stateless else super()._ends(term, edge)

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        terms: list[Term] = []
        for values in dict.fromkeys(self._values.values()):
            own = {key for key, found in self._values.items() if found == values}
            settled = [factor.where(dict(values)) for factor in factors]
            operator = self.base.observed(settled, {letter for letter, _ in own})
            terms += self._copies(operator, True, lambda m, own=own: (m.letter, m.source) in own)  # type: ignore[misc]
        return Operator(tuple(terms))


def split(system: DynamicalSystem, letter: int, count: int) -> DynamicalSystem:
    """The same system, with the first members of a family as further letters."""
    if isinstance(system, Subshift):
        known = len(system.without_rule.branches)
        edges = [edge for own in system.edges.values() for edge in own]
        for member in range(known, known + count):
            edges += [edge._replace(letter=member) for edge in system.edges.get(letter, ())]
        return Subshift(split(system.base, letter, count), edges)
    rest, *members = system.branches[letter].split(count)
    branches = [*system.branches[:letter], rest, *system.branches[letter + 1 :], *members]
    divided = BranchSystem(system.intervals, branches, system.names, system.form)
    divided.notes = system.notes
    return divided


def with_states(
    system: DynamicalSystem, predicates: Sequence[Predicate], entry: Any
) -> IndicatorStates:
    """The system with the states of the form's `entry`."""
    keys = ("split", "states")
    given, members = fields.table(entry, keys, keys), MOST_MEMBERS
    for letter, count in given["split"]:
        limits.whole_number("form: a letter", letter, len(system.without_rule.branches) - 1, 0)
        members -= limits.whole_number("form: the number of members", count, members)
        system = split(system, letter, count)
    pullbacks = Pullbacks(system.without_rule, predicates, MOST_DEPTH, {})
    return IndicatorStates(system, pullbacks, given["states"])
