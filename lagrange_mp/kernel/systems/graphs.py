"""Directed graphs on the components of a system, and their irreducible parts."""

from collections import Counter
from collections.abc import Collection, Mapping

from ..operators.term import Operator

# Pairs of a source and a target.
Graph = Collection[tuple[str, str]]


def graph_of(operator: Operator) -> Graph:
    return {(term.source, term.target) for term in operator.terms}


def in_order(states: Collection[str]) -> list[str]:
    """The order of states, on which stored data rely: by length, then alphabetically."""
    return sorted(states, key=lambda name: (len(name), name))


def following(links: Graph) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {name: set() for link in links for name in link}
    for source, target in links:
        found[source].add(target)
    return found


def distances_from(start: str, steps: Mapping[str, set[str]], within: set[str]) -> dict[str, int]:
    """The distance of each name that can be reached."""
    distances, queue = {start: 0}, [start]
    for name in queue:
        for step in (steps[name] & within).difference(distances):
            distances[step] = distances[name] + 1
            queue.append(step)
    return distances


def with_infinite_past(links: Graph) -> set[str]:
    """The names at which a path without a start ends. Only these are the states of points."""
    steps = following(links)
    entries = Counter(target for targets in steps.values() for target in targets)
    for name in (lost := [name for name in steps if not entries[name]]):
        entries.subtract(steps[name])
        lost += [target for target in steps[name] if not entries[target]]
    return steps.keys() - lost


def irreducible_parts(links: Graph) -> list[set[str]]:
    """The sets of names that all reach each other, in the order of their least names."""
    forward, backward = following(links), following([link[::-1] for link in links])
    remaining, parts = set(forward), []
    while remaining:
        name = min(remaining)
        after, before = (distances_from(name, steps, remaining) for steps in (forward, backward))
        part = after.keys() & before.keys()
        remaining -= part
        if forward[name] & part:
            parts.append(part)
    return parts
