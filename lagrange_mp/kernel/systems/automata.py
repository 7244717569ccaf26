"""Rules on which branch may follow which, as automata (docs/proofs.md, 10.1)."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ..base import limits
from ..base.errors import InputError
from ..formulas.expr import ONE, Expr
from .graphs import with_infinite_past

Word = tuple[int, ...]


class Edge(NamedTuple):
    """From the state `source`, the branch `letter` may follow, with its weight times `factor`."""

    source: str
    letter: int
    target: str
    factor: Expr = ONE


def _avoiding(words: Collection[Word], count: int) -> list[list[int]]:
    """For each state and letter the next state, or -1. A state is the longest start of a point's
    address that is the end of a forbidden word; the first is the empty one."""
    # The ends of the words, as a tree that grows to the left.
    longer, whole = [dict[int, int]()], set[int]()
    for word in words:
        end = 0
        for letter in reversed(word):
            if (end := longer[end].setdefault(letter, len(longer))) == len(longer):
                longer.append({})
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
    return table


def _classes(table: list[list[int]], states: list[int]) -> dict[int, int]:
    """Hopcroft's refinement: states stay together while each letter takes them to one class.
    Classes are numbered from 1, in the order of their first states."""
    entering = defaultdict[int, list[tuple[int, int]]](list)
    for j in states:
        for letter, k in enumerate(table[j]):
            entering[k].append((j, letter))
    blocks, places = [set(states)], dict.fromkeys(states, 0)
    for block in (waiting := [0]):
        letters, groups = defaultdict[int, set[int]](set), defaultdict[object, set[int]](set)
        for j, letter in (edge for k in blocks[block] for edge in entering[k]):
            letters[j].add(letter)
        for j, own in letters.items():
            groups[places[j], frozenset(own)].add(j)
        for group in groups.values():
            rest = blocks[place := places[min(group)]]
            if len(group) < len(rest):
                rest -= group
                # Only the smaller half need split others.
                smaller, blocks[place] = sorted((group, rest), key=len)
                places |= dict.fromkeys(smaller, len(blocks))
                waiting.append(len(blocks))
                blocks.append(smaller)
    numbers = {place: number for number, place in enumerate(dict.fromkeys(places.values()), 1)}
    return {j: numbers[place] for j, place in places.items()}


def without_words(words: Collection[Word], count: int) -> list[Edge]:
    """The least automaton whose paths are the compositions in which none of the words occurs."""
    table = _avoiding(words, count)
    links = {(str(j), str(k)) for j, row in enumerate(table) for k in row if k >= 0}
    classes = _classes(table, sorted(map(int, with_infinite_past(links))))
    edges = (
        Edge(f"q{own}", letter, f"q{classes[k]}")
        for j, own in classes.items()
        for letter, k in enumerate(table[j])
        if k in classes
    )
    return list(dict.fromkeys(edges))


def all_words(count: int, length: int) -> list[Edge]:
    """No rule, but a state for each start of an address that has this length."""

    def name(word: Word) -> str:
        return "w" + ".".join(str(letter + 1) for letter in word)

    return [
        Edge(name(word), letter, name((letter, *word[:-1])))
        for word in itertools.product(range(count), repeat=length)
        for letter in range(count)
    ]
