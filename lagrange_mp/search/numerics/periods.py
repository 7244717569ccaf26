"""The period of a graph, by which the search chooses what to try."""

import math

from ...kernel.systems.graphs import Graph, distances_from, following


def period(links: Graph) -> int:
    """The greatest common divisor of the lengths of the cycles of an irreducible graph."""
    forward = following(links)
    distances = distances_from(min(forward), forward, set(forward))
    return math.gcd(*(distances[source] + 1 - distances[target] for source, target in links))
