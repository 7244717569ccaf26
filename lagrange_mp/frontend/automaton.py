"""Finds the least automaton for some forbidden words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..kernel.systems.automata import Suffix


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


def find(steps: Mapping[Suffix, Sequence[Suffix | None]]) -> dict[str, list[list[int]]]:
    """The suffixes of each state."""
    places = {suffix: place for place, suffix in enumerate(steps)}
    table = [[places[target] if target else -1 for target in row] for row in steps.values()]
    classes, states = _classes(table, list(places.values())), defaultdict(list)
    for suffix, place in places.items():
        states[f"q{classes[place]}"].append(list(suffix))
    return dict(states)
