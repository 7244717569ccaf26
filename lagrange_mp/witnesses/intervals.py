"""Finds the intervals K and U of a witness, and tries them on the checker."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import product

import numpy as np
from gmpy2 import mpq

from . import checker
from .checker import Constant, Edge, Interval, System

Ends = dict[str, list[str]]
Hulls = dict[str, tuple[float, float]]
_MOST_STEPS = 300
_MOST_EXACT_STEPS = 12
_AXES = {0.0}, {1.0}, {0.0, 1.0}
_PADDINGS = (1e-3, 1e-6, 1e-10)


def in_floats(interval: Interval) -> tuple[float, float]:
    return float(interval[0].ball.centre), float(interval[1].ball.centre)


def _images(edge: Edge, ends: tuple[float, float], count: int) -> list[float]:
    points = (checker.ball(mpq(y)) for y in np.linspace(*ends, count))
    images = (edge.sample(edge.image, y, edge.member().ball)[0].centre for y in points)
    return [*map(float, images), *([0.0] if edge.tail else [])]


def _settled(system: System, start: Hulls, padding: float, grow: bool, count: int) -> Hulls:
    """Each interval becomes the padded hull of the images in it, and with `grow` of itself."""
    hulls = dict(start)
    edges = [edge for edge in system.edges if edge.source in hulls and edge.target in hulls]
    for _ in range(_MOST_STEPS):
        before, points = dict(hulls), {state: list[float]() for state in hulls}
        for edge in edges:
            points[edge.target] += _images(edge, hulls[edge.source], count)
        for state in (state for state in hulls if points[state]):
            low, high = in_floats(system.own[state])
            pad = padding * (high - low)
            ends = [min(points[state]) - pad, max(points[state]) + pad]
            ends += hulls[state] * grow
            if not grow or system.kind == "matrices":
                ends = list(np.clip(ends, *in_floats(system.kept[state])))
            hulls[state] = min(ends), max(ends)
        change = np.subtract(list(hulls.values()), list(before.values()))
        if not 1e-15 + padding / 100 < np.abs(change).max() / (high - low) < 1e6:
            break
    return hulls


def _text(value: Constant) -> str | None:
    """None if it holds a value of a function."""
    texts = []
    for polynomial in (value.top, value.bottom):
        terms = []
        for coefficient, powers in polynomial:
            if not all(base == "pi" or isinstance(base, int) for base, _ in powers):
                return None
            terms.append("*".join([str(coefficient), *sorted(f"{b}^({e})" for b, e in powers)]))
        texts.append(" + ".join(sorted(terms)) or "0")
    return texts[0] if texts[1] == "1" else f"({texts[0]})/({texts[1]})"


def _written(hulls: Hulls, exact: Mapping[str, Interval], denominator: int | None = None) -> Ends:
    """An end that has not moved from the `exact` one is written as that."""

    def text(end: float, own: Constant) -> str:
        if end == float(own.ball.centre) and (found := _text(own)):
            return found
        return (
            str(Fraction(end).limit_denominator(denominator)) if denominator else repr(float(end))
        )

    return {state: list(map(text, ends, exact[state])) for state, ends in hulls.items()}


def kept_intervals(system: System, quantity: str) -> Iterator[Ends]:
    """Candidates for K. For matrices, the least that holds 1/2 may avoid a repelling line."""
    own = {state: in_floats(ends) for state, ends in system.own.items()}
    is_exponent = system.kind == "matrices" and quantity == "lyapunov"
    if is_exponent and (holds_repelling_lines(system) or smoothness(system) < math.inf):
        least = _settled(system, dict.fromkeys(own, (0.5, 0.5)), 1e-3, True, 2)
        yield _written(least, system.own)
    yield {}
    for padding in () if system.forward or system.kind == "matrices" else _PADDINGS:
        with suppress(checker.NotProved):
            yield _written(_settled(system, own, padding, True, 33), system.own)


def _keeps_without_attracting(system: System, ends: Collection[float]) -> bool:
    """Whether every matrix keeps this set of lines, which on average does not attract."""
    rate = 0.0
    for edge, end in product(system.edges, ends):
        formulas = edge.image, edge.slope, edge.weight
        image, slope, chance = checker.on_ball(formulas, checker.ball(mpq(end)))
        if min(abs(float(image.centre) - other) for other in ends) > 1e-60:
            return False
        rate += float(chance.centre) * np.log(abs(float(slope.centre)) + 1e-300)
    return bool(rate > -1e-12)


def holds_repelling_lines(system: System) -> bool:
    """They carry a stationary measure of their own, with another mean or with no spectral gap."""
    ends = {end for interval in system.kept.values() for end in in_floats(interval)}
    return any(_keeps_without_attracting(system, own) for own in _AXES if own <= ends)


def smoothness(system: System) -> float:
    """For probabilities p. Where a branch fixes an end with slope m > 1, the test functions of a
    mean are like distance^α, with p m^α = 1. This is the least α."""
    least = math.inf
    for edge in (edge for edge in system.edges if edge.source == edge.target):
        for end in edge.domain:
            image, slope, chance = checker.on_ball((edge.image, edge.slope, edge.weight), end.ball)
            if (image - end.ball).size < 1e-60 and (steepness := float(slope.centre)) > 1:
                least = min(least, -math.log(chance.centre) / math.log(steepness))
    return least


def _open_intervals(system: System, states: Collection[str]) -> Iterator[Ends]:
    yield {}
    if system.forward:
        return
    start = {state: in_floats(system.kept[state]) for state in states}
    for padding in _PADDINGS:
        yield _written(_settled(system, start, padding, False, 2), system.kept)
    # Where images touch, only exact ends will do.
    yield _written(_settled(system, start, 0, False, 2), system.kept, 10**6)
    edges = [edge for edge in system.edges if edge.source in states and edge.target in states]
    hulls = {state: system.own[state] for state in states}
    for _ in range(_MOST_EXACT_STEPS):
        for state, (low, high) in hulls.items():
            ends = [x for e in edges if e.target == state for x in e.hull(hulls[e.source])]
            hulls[state] = max(low, min(ends)), min(high, max(ends))
        yield {state: [_text(end) or "0" for end in ends] for state, ends in hulls.items()}


def open_intervals(system: System, states: Collection[str]) -> Ends:
    """Intervals U on which the checker proves the open set condition for these states."""
    failures = []
    with suppress(checker.NotProved):
        for candidate in _open_intervals(system, states):
            try:
                system.open = system.kept | system.intervals(candidate)
                checker.check_open_set(system, states)
            except (checker.NotProved, checker.Malformed) as failure:
                failures.append(str(failure))
            else:
                return candidate
    raise checker.NotProved(failures[0])
