"""Finds states on whose edges some indicators are constant."""

from collections.abc import Sequence
from typing import Any

from ..kernel.base.errors import InputError, NotProved
from ..kernel.claims.requests import Request
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.indicators import (
    MOST_DEPTH,
    MOST_MEMBERS,
    MOST_STATES,
    IndicatorStates,
    NeedsSplit,
    Pullbacks,
    State,
    Steps,
    split,
)
from ..kernel.systems.predicates import Predicate


def _words(pullbacks: Pullbacks) -> dict[str, list[Any]]:
    """A shortest word to each state, breadth first."""
    queue: list[State] = [(name, frozenset()) for name in pullbacks.varying]
    words: dict[State, tuple[str, list[int]]] = {state: (state[0], []) for state in queue}
    for state in queue:
        component, word = words[state]
        for letter, branch in enumerate(pullbacks.branches):
            if (
                branch.source == state[0]
                and (target := pullbacks.after(state, letter)) not in words
            ):
                words[target] = component, [*word, letter]
                queue.append(target)
        if len(words) > MOST_STATES:
            raise NotProved(f"the indicators need more than {MOST_STATES} states")
    return {f"s{place}": list(words[state]) for place, state in enumerate(queue, 1)}


def states_for(
    system: DynamicalSystem,
    predicates: Sequence[Predicate],
    depth: int = MOST_DEPTH,
    members: int = MOST_MEMBERS,
) -> dict[str, Any]:
    """More and more `members` of the families stand alone, until each family has one value."""
    count, known, splits = 1, Steps(), list[list[int]]()
    while True:
        try:
            pullbacks = Pullbacks(system.without_rule, predicates, depth, known)
            # With a rule, there may be too many components.
            IndicatorStates(system, pullbacks, words := _words(pullbacks))
            return {"split": splits, "states": words}
        except InputError as error:
            # Under a non-linear map, the exact orbit of an end outgrows the size limit.
            raise NotProved(
                f"an indicator's end is not proved to end a cylinder: {error}"
            ) from None
        except NeedsSplit as family:
            if (members := members - count) < 0:
                raise NotProved(
                    "an indicator's end lies too far out in an infinite family"
                ) from None
            splits.append([family.letter, count])
            system, count = split(system, family.letter, count), count + 1 + count // 2


def find(
    request: Request, system: DynamicalSystem, predicates: Sequence[Predicate]
) -> dict[str, Any]:
    try:
        return states_for(system, predicates)
    except NotProved as failure:
        raise NotProved(
            f"{failure}. Other ends serve only to integrate a formula in x against an invariant "
            "density, where the weights are |derivative|, the images fill the interval, and no "
            "part of it is closed off" + (". They give no derivative" if request.derivative else "")
        ) from None
