"""A system whose states know on which side of some cuts a point lies (docs/proofs.md, 12.2)."""

from collections.abc import Sequence

from ..base.errors import InputError, NotProved
from ..operators.term import Operator, Term
from .automata import Move
from .cuts import Cut
from .dynamics import Dynamics, Letters
from .observables import Observable
from .subshifts import Subshift

_MOST_DEPTH, _MOST_QUESTIONS = 24, 200
_MOST_MEMBERS, _MOST_STEPS = 4096, 20_000
# For each letter and each question about an image: the answer, or the question about the point.
Steps = dict[tuple[int, Cut], Cut | bool]


class _Undivided(Exception):
    """The members of the family with this letter differ in their answers."""


def _steps(system: Dynamics, cuts: Sequence[Cut], depth: int, known: Steps) -> Steps:
    """They end within that many letters, so an address settles every question.

    What is `known` stays true when a family loses its first members, and is added to.
    """
    steps: Steps = {}
    asked = {(name, cut) for name in system.components for cut in cuts}
    for _ in range(depth):
        following = set()
        for letter, branch in enumerate(system.branches):
            for cut in (cut for name, cut in asked if name == branch.target):
                if (step := known.get((letter, cut))) is None:
                    if len(known) == _MOST_STEPS:
                        raise NotProved("the indicators are past the limit for so many branches")
                    if (step := branch.side(cut)) is None:
                        raise _Undivided(letter)
                steps[letter, cut] = known[letter, cut] = step
                if isinstance(step, Cut):
                    following.add((branch.source, step))
        if not (asked := following):
            return steps
        if len(asked) > _MOST_QUESTIONS:
            break
    raise NotProved(f"an indicator's end is not proved to end a cylinder of up to {depth} branches")


class Sided(Subshift):
    """A state is the set of the open questions whose answer is yes."""

    def __init__(self, base: Dynamics, cuts: Sequence[Cut], steps: Steps) -> None:
        branches = base.letters.branches
        open_ = {(branches[j].source, s) for (j, _), s in steps.items() if isinstance(s, Cut)}
        queue = [(name, frozenset[Cut]()) for name in base.letters.components]
        names = {state: f"s{place}" for place, state in enumerate(queue, 1)}
        self._answers: dict[tuple[int | None, str], tuple[tuple[Cut, bool], ...]] = {}
        self._stateless, moves = not open_, []
        for state in queue:
            for letter, branch in enumerate(branches):
                if branch.source != state[0]:
                    continue
                asked = [*cuts, *(cut for name, cut in open_ if name == branch.target)]
                above = {c: steps[letter, c] is True or steps[letter, c] in state[1] for c in asked}
                own = (cut for cut in asked if above[cut] and (branch.target, cut) in open_)
                if (following := (branch.target, frozenset(own))) not in names:
                    names[following] = f"s{len(names) + 1}"
                    queue.append(following)
                moves.append(Move(names[state], letter, names[following]))
                self._answers[letter, names[state]] = tuple((cut, above[cut]) for cut in cuts)
            if len(names) > _MOST_QUESTIONS:
                raise NotProved(f"the indicators need more than {_MOST_QUESTIONS} states")
        super().__init__(base, moves)

    def _ends(self, term: Term, move: Move) -> tuple[str, str]:
        return (term.source, term.target) if self._stateless else super()._ends(term, move)

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        terms: list[Term] = []
        for answers in dict.fromkeys(self._answers.values()):
            own = {key for key, found in self._answers.items() if found == answers}
            settled = [factor.where(dict(answers)) for factor in factors]
            operator = self._base.observed(settled, {letter for letter, _ in own})
            terms += self._copies(operator, True, lambda m, own=own: (m.letter, m.source) in own)  # type: ignore[misc]
        return Operator(tuple(terms))


def sided(
    dynamics: Dynamics, cuts: Sequence[Cut], depth: int = _MOST_DEPTH, members: int = _MOST_MEMBERS
) -> Sided:
    if not (dynamics.letters.branches and dynamics.keeps_components):
        raise NotProved("indicators of cylinders need branches that keep an interval")
    count, known = 1, Steps()
    while True:
        try:
            return Sided(dynamics, cuts, _steps(dynamics.letters, cuts, depth, known))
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
            dynamics, count = dynamics.unfolded(family.args[0], count), count + 1 + count // 2
