"""States on whose edges some indicators are constant (docs/proofs.md, 12.2)."""

from collections.abc import Sequence

from ..base.errors import InputError, NotProved
from ..operators.term import Operator, Term
from .automata import Edge
from .branch_systems import BranchSystem
from .dynamics import DynamicalSystem, Letters
from .observables import Observable
from .predicates import Predicate
from .subshifts import Subshift

_MOST_DEPTH, _MOST_QUESTIONS = 24, 200
_MOST_MEMBERS, _MOST_STEPS = 4096, 20_000
# For each letter and each question about an image: the answer, or the question about the point.
Steps = dict[tuple[int, Predicate], Predicate | bool]


class _Undivided(Exception):
    """The members of the family with this letter differ in their answers."""


def _steps(
    system: DynamicalSystem, predicates: Sequence[Predicate], depth: int, known: Steps
) -> Steps:
    """They end within that many letters, so an address settles every question.

    What is `known` stays true when a family loses its first members, and is added to.
    """
    steps: Steps = {}
    asked = {(name, predicate) for name in system.components for predicate in predicates}
    for _ in range(depth):
        following = set()
        for letter, branch in enumerate(system.branches):
            for predicate in (predicate for name, predicate in asked if name == branch.target):
                if (step := known.get((letter, predicate))) is None:
                    if len(known) == _MOST_STEPS:
                        raise NotProved("the indicators are past the limit for so many branches")
                    if (step := branch.pullback(predicate)) is None:
                        raise _Undivided(letter)
                steps[letter, predicate] = known[letter, predicate] = step
                if isinstance(step, Predicate):
                    following.add((branch.source, step))
        if not (asked := following):
            return steps
        if len(asked) > _MOST_QUESTIONS:
            break
    raise NotProved(f"an indicator's end is not proved to end a cylinder of up to {depth} branches")


class IndicatorStates(Subshift):
    """A state is the set of the open questions whose answer is yes."""

    def __init__(
        self, base: DynamicalSystem, predicates: Sequence[Predicate], steps: Steps
    ) -> None:
        branches = base.without_rule.branches
        open_ = {(branches[j].source, s) for (j, _), s in steps.items() if isinstance(s, Predicate)}
        queue = [(name, frozenset[Predicate]()) for name in base.without_rule.components]
        names = {state: f"s{place}" for place, state in enumerate(queue, 1)}
        self._answers: dict[tuple[int | None, str], tuple[tuple[Predicate, bool], ...]] = {}
        self._stateless, edges = not open_, []
        for state in queue:
            for letter, branch in enumerate(branches):
                if branch.source != state[0]:
                    continue
                asked = [
                    *predicates,
                    *(predicate for name, predicate in open_ if name == branch.target),
                ]
                above = {c: steps[letter, c] is True or steps[letter, c] in state[1] for c in asked}
                own = (
                    predicate
                    for predicate in asked
                    if above[predicate] and (branch.target, predicate) in open_
                )
                if (following := (branch.target, frozenset(own))) not in names:
                    names[following] = f"s{len(names) + 1}"
                    queue.append(following)
                edges.append(Edge(names[state], letter, names[following]))
                self._answers[letter, names[state]] = tuple(
                    (predicate, above[predicate]) for predicate in predicates
                )
            if len(names) > _MOST_QUESTIONS:
                raise NotProved(f"the indicators need more than {_MOST_QUESTIONS} states")
        super().__init__(base, edges)

    def _ends(self, term: Term, edge: Edge) -> tuple[str, str]:
        return (term.source, term.target) if self._stateless else super()._ends(term, edge)

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        terms: list[Term] = []
        for answers in dict.fromkeys(self._answers.values()):
            own = {key for key, found in self._answers.items() if found == answers}
            settled = [factor.where(dict(answers)) for factor in factors]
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


def sided(
    dynamics: DynamicalSystem,
    predicates: Sequence[Predicate],
    depth: int = _MOST_DEPTH,
    members: int = _MOST_MEMBERS,
) -> IndicatorStates:
    if not (dynamics.without_rule.branches and dynamics.keeps_components):
        raise NotProved("indicators of cylinders need branches that keep an interval")
    count, known = 1, Steps()
    while True:
        try:
            return IndicatorStates(
                dynamics, predicates, _steps(dynamics.without_rule, predicates, depth, known)
            )
        except InputError as error:
            # Under a non-linear map, the exact orbit of an end outgrows the size limit.
            raise NotProved(
                f"an indicator's end is not proved to end a cylinder: {error}"
            ) from None
        except _Undivided as family:
            if (members := members - count) < 0:
                raise NotProved(
                    "an indicator's end lies too far out in an infinite family"
                ) from None
            dynamics, count = split(dynamics, family.args[0], count), count + 1 + count // 2
