"""Rules on which branch may follow which, as automata (docs/proofs.md, 10.1)."""

from collections.abc import Sequence
from typing import NamedTuple

from ..base import limits
from ..base.errors import InputError
from ..formulas.expr import ONE, Expr
from .form import Form
from .graphs import in_order, with_infinite_past

Word = tuple[int, ...]
# The place of the first forbidden word that ends with it, and its length.
Suffix = tuple[int, int]


class Edge(NamedTuple):
    """From the state `source`, the branch `letter` may follow, with its weight times `factor`."""

    source: str
    letter: int
    target: str
    factor: Expr = ONE


def suffix_automaton(words: Sequence[Word], count: int) -> dict[Suffix, list[Suffix | None]]:
    """For each suffix that a point has, and each letter: the next suffix, or None if the letter is
    forbidden. A point has the longest start of its address that is a suffix of a forbidden word."""
    # The suffixes, as a tree that grows to the left.
    longer, whole, suffixes = [dict[int, int]()], set[int](), [(0, 0)]
    for place, word in enumerate(words):
        end = 0
        for length, letter in enumerate(word[::-1], 1):
            if (end := longer[end].setdefault(letter, len(longer))) == len(longer):
                longer.append({})
                suffixes.append((place, length))
        whole.add(end)
    # As Aho and Corasick: a state acts as its longest proper start does, but for its own letters.
    table = list[list[int]]()
    for end, shorter in (queue := [(0, 0)]):
        table.append(row := list(table[shorter]) if table else [0] * count)
        for letter, following in sorted(longer[end].items()):
            if following in whole or row[letter] < 0:
                row[letter] = -1
            else:
                queue.append((following, row[letter]))
                row[letter] = len(queue) - 1
        if len(queue) * count > 8 * limits.BRANCHES:
            raise InputError("forbidden: the automaton of these words is past the limit")
    graph = {(str(j), str(k)) for j, row in enumerate(table) for k in row if k >= 0}
    found = [suffixes[end] for end, _ in queue]
    return {
        found[j]: [found[k] if k >= 0 else None for k in table[j]]
        for j in sorted(map(int, with_infinite_past(graph)))
    }


def _require_least(rows: dict[str, list[str | None]]) -> None:
    """Moore's refinement must tell every two states apart."""
    if len(rows) > limits.COMPONENTS:
        raise InputError(f"the rule needs more states than the limit of {limits.COMPONENTS:,}")
    classes, count = dict.fromkeys(rows, 0), 1
    while count < len(rows):
        numbers = dict[tuple[int | None, ...], int]()
        classes = {
            name: numbers.setdefault(
                tuple(classes[own] if own else None for own in (name, *row)), len(numbers)
            )
            for name, row in rows.items()
        }
        if len(numbers) == count:
            raise InputError("form: two states of the automaton allow the same words")
        count = len(numbers)


def without_words(words: Sequence[Word], count: int, form: Form) -> list[Edge]:
    """An automaton whose paths are the compositions in which none of the words occurs.

    The form says which suffixes share a state. Each letter is proved to take those to one state.
    The values of an eigenfunction go by the states, so it is proved the least, with its own names.
    """
    steps = suffix_automaton(words, count)
    merged = form.required("automaton", steps)
    states = {tuple(each): name for name in merged for each in merged[name]}
    if states.keys() != steps.keys():
        raise InputError(
            "form: the automaton must list the suffixes that points have, and no other"
        )
    rows: dict[str, list[str | None]] = {}
    for suffix, targets in steps.items():
        row = [target and states[target] for target in targets]
        if rows.setdefault(states[suffix], row) != row:
            raise InputError(f"form: the suffixes of the state {states[suffix]} allow other words")
    if list(rows) != [f"q{place}" for place in range(1, len(rows) + 1)]:
        raise InputError(
            "form: the states must be q1, q2, ... in the order of their first suffixes"
        )
    _require_least(rows)
    return [
        Edge(name, letter, target)
        for name in in_order(rows)
        for letter, target in enumerate(rows[name])
        if target
    ]
