"""Why no domain was found. These floating-point findings only word a refusal."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ...frontend.refusals import shown
from ...guesses.floats import FLOATS, approximate_segment
from ...guesses.real_preimages import approximate_parameters
from ...guesses.terms import model
from ...kernel.base.balls import Array, brief
from ...kernel.base.errors import InputError, NotProved
from ...kernel.formulas.cover import singular_point
from ...kernel.formulas.evaluation import at
from ...kernel.formulas.expr import ONE, ZERO, Expr, X, nodes, number
from ...kernel.formulas.functions import GUARD, cuts, derivative, divisors
from ...kernel.formulas.rewriting import substitute
from ...kernel.operators.real_branches import RealBranch
from ...kernel.operators.term import Operator
from ...kernel.systems.dynamics import DynamicalSystem

_NEUTRAL = 1e-5
_ORBIT_STEPS, _LONGEST_PERIOD = 500, 24
_CIRCLE = np.exp(2j * np.pi * np.arange(1024) / 1024)


def _fixed_points(map_: Expr, grid: Array) -> tuple[Array, Array]:
    """Fixed points near the grid, with the moduli of their multipliers."""
    gap, points = map_ - X, grid.astype(complex)
    with np.errstate(all="ignore"):
        for _ in range(60):
            step = at(gap, points, FLOATS) / at(derivative(gap), points, FLOATS)
            points = np.where(np.isfinite(step), points - step, points)
        points = points[np.abs(at(gap, points, FLOATS)) < 1e-12 * np.abs(grid).max()]
        return points, np.abs(at(derivative(map_), points, FLOATS))


def _describe(multiplier: float) -> str:
    if abs(multiplier - 1) < _NEUTRAL:
        return "a neutral"
    return "an attracting" if multiplier < 1 else "a repelling"


def _bad_point_on_circle(map_: Expr) -> str | None:
    for point, multiplier in zip(*_fixed_points(map_, _CIRCLE)):
        if abs(abs(point) - 1) < 1e-4 and multiplier < 1 + _NEUTRAL:
            return (
                f"the map is not expanding: it has {_describe(multiplier)}, so non-repelling, "
                f"fixed point near z = {brief(np.round(point, 5))}, with |derivative| "
                f"{multiplier:.5g}"
            )
    return None


def _circle(map_: Expr) -> str:
    slopes = np.abs(at(derivative(map_), _CIRCLE, FLOATS))
    return _bad_point_on_circle(map_) or (
        "no annulus was found that the map expands enough; its least |derivative| on the circle "
        f"is about {slopes.min():.6g}, near z = {brief(np.round(_CIRCLE[slopes.argmin()], 5))}"
    )


def _real_maps(
    dynamics: DynamicalSystem, operator: Operator
) -> Iterator[tuple[str, Expr, Array, bool]]:
    """Label, map, a grid of its domain, and whether it is a forward map."""
    for term in operator.terms[:200]:
        if term.source == term.target in dynamics.intervals and not term.is_family:
            map_, piece = term.written_map
            grid = approximate_segment(piece or dynamics.intervals[term.source], 257).real
            yield term.label, map_, grid, piece is not None


def _maps_and_steep_pairs(
    dynamics: DynamicalSystem, operator: Operator
) -> Iterator[tuple[str, Expr, Array, bool]]:
    """The maps, and then compositions of two branches that each fail to contract somewhere."""
    steep = []
    for label, map_, grid, forward in _real_maps(dynamics, operator):
        yield label, map_, grid, forward
        if not forward and (np.abs(at(derivative(map_), grid, FLOATS)) > 1 - _NEUTRAL).any():
            steep.append((label, map_))
    pairs = combinations(steep[:4], 2) if len(dynamics.intervals) == 1 else ()
    for (last, outer), (first, inner) in pairs:
        with suppress(InputError):
            yield f"{last} after {first}", substitute(outer, {X: inner}), grid, False


def _first_bad_point(dynamics: DynamicalSystem, operator: Operator) -> tuple[str, float] | None:
    """Its description, and the modulus of its multiplier."""
    for label, map_, grid, forward in _maps_and_steep_pairs(dynamics, operator):
        margin = 1e-4 * (grid[-1] - grid[0])
        for point, multiplier in zip(*_fixed_points(map_, grid)):
            inside = abs(point - np.clip(point.real, grid[0], grid[-1])) < margin
            if inside and (multiplier < 1 + _NEUTRAL if forward else multiplier > 1 - _NEUTRAL):
                place = brief(np.round(point / margin) * margin)
                fault = "is not expanding" if forward else "does not contract"
                kind = _describe(multiplier) + (", so non-repelling," if forward else "")
                return (
                    f"{label} {fault}: it has {kind} fixed point near x = {place}, with "
                    f"|derivative| {multiplier:.5g}"
                ), multiplier
    return None


def bad_fixed_point(dynamics: DynamicalSystem, operator: Operator) -> str | None:
    found = _first_bad_point(dynamics, operator)
    return found[0] if found else None


def has_neutral_point(dynamics: DynamicalSystem, operator: Operator) -> bool:
    found = _first_bad_point(dynamics, operator)
    return found is not None and abs(found[1] - 1) < _NEUTRAL


@np.errstate(all="ignore")
def _span_of_limit_set(maps: list[Expr], grid: Array) -> tuple[Expr, Expr] | None:
    points = grid[[len(grid) // 2]].astype(complex)
    for _ in range(200):
        images = np.concatenate([at(map_, points, FLOATS) for map_ in maps])
        if not (np.abs(images) < 1e100).all() or np.abs(images.imag).max() > 1e-9:
            return None
        points = np.array([images.real.min(), images.real.max()], dtype=complex)
    margin = 1e-9 * np.ptp(grid)
    return number(Fraction(points[0].real - margin)), number(Fraction(points[1].real + margin))


def _singular_formula(dynamics: DynamicalSystem, operator: Operator) -> str | None:
    """A part of a map or a weight that is singular within the span of the limit set."""
    maps = [each for each in _real_maps(dynamics, operator) if not each[3]]
    if len(dynamics.intervals) > 1 or len(maps) < len(operator.terms):
        return None
    if not maps or not (span := _span_of_limit_set([each[1] for each in maps], maps[0][2])):
        return None
    for term in operator.terms:
        for key, formula in (("map", term.map), ("weight", term.weight)):
            for node in (node for node in nodes(formula) if cuts(node) or divisors(node)):
                if (point := singular_point([node], *span)) is None:
                    continue
                fault = f"{shown(node)} is not analytic"
                if node.value == GUARD:
                    fault = f"it is defined only where {shown(node.args[0])} is not 0, which fails"
                return (
                    f"{term.label}: {key}: {fault} near x = {brief(point)}, within the span of "
                    "the limit set"
                )
    return None


def why_no_domain(dynamics: DynamicalSystem, operator: Operator) -> str:
    if not dynamics.intervals:
        return _circle(operator.terms[0].map)
    if found := bad_fixed_point(dynamics, operator) or _singular_formula(dynamics, operator):
        return found
    steepest = (0.0, "", 0.0, False)
    for label, map_, grid, forward in _real_maps(dynamics, operator):
        with np.errstate(all="ignore"):
            slopes = np.abs(at(derivative(map_), grid, FLOATS)) ** (-1.0 if forward else 1.0)
        slopes = np.nan_to_num(slopes)
        place = float(grid[slopes.argmax()])
        steepest = max(steepest, (float(slopes.max()), label, place, forward))
    slope, label, place, forward = steepest
    if forward:
        fault, slope = "expands least" if slope < 1 else "does not expand", 1 / slope
    else:
        fault = "contracts least" if slope < 1 else "does not contract"
    return (
        "no ellipse was found on which the branches are holomorphic and contract enough"
        + (f"; {label} {fault} near x = {place:.6g}, with |derivative| {slope:.6g}" * bool(label))
        + ". An interval closer to the limit set, another coordinate, or the second iterate of "
        "the system may help"
    )


class _Lap(NamedTuple):
    """A forward map at increasing `points` of one component, with values in another."""

    start: int
    end: int
    points: Array
    images: Array
    rates: Array


def _laps(dynamics: DynamicalSystem, branches: Iterable[RealBranch]) -> Iterator[_Lap]:
    places = {name: place for place, name in enumerate(dynamics.components)}
    for branch in branches:
        grid = approximate_segment(dynamics.intervals.get(branch.source, (ZERO, ONE)), 2049).real
        row = approximate_parameters(branch.map, grid)
        points, images = np.array([row, grid])[:, :: 1 if row[0] < row[-1] else -1]
        rates = np.abs(np.gradient(images, points, edge_order=2))
        yield _Lap(places[branch.target], places[branch.source], points, images, rates)


def _orbits(laps: Sequence[_Lap], periodic: bool) -> Iterator[tuple[Array, Array, Array]]:
    """Components, points and slopes, which are NaN once a point is lost. Where two components
    meet, only the component says on which side of the jump an orbit goes on."""
    lows, highs = np.array([(lap.points[0], lap.points[-1]) for lap in laps]).T
    # On one line, on which each lap has the unit interval that starts at twice its place.
    line = np.hstack(
        [2 * j + (lap.points - lows[j]) / (highs - lows)[j] for j, lap in enumerate(laps)]
    )
    starts, ends, _, images, rates = (np.hstack(column) for column in zip(*laps))
    count = 1 + 300 // len(laps)
    points, places = np.linspace(lows, highs, count).T.ravel(), np.repeat(starts, count)
    while True:
        here = (points - lows.min()) % 1 + lows.min() if periodic else points
        shares = (here[:, None] - lows) / (highs - lows)
        misses = np.where(places[:, None] == starts, np.abs(shares - 0.5), np.inf)
        own, kept = misses.argmin(axis=1), misses.min(axis=1) < 0.5 + 1e-9
        spots = np.where(kept, 2 * own + shares[np.arange(len(own)), own].clip(0, 1), np.nan)
        yield places, points, np.interp(spots, line, rates)
        places, points = ends[own], np.interp(spots, line, images)


def _bad_cycle(laps: Sequence[_Lap], periodic: bool) -> str | None:
    recent = islice(_orbits(laps, periodic), _ORBIT_STEPS - _LONGEST_PERIOD, _ORBIT_STEPS + 1)
    places, points, rates = map(np.array, zip(*recent))
    near = 1e-7 * np.ptp([lap.images[[0, -1]] for lap in laps])
    for period in range(1, _LONGEST_PERIOD + 1):
        closed = np.abs(points[-1] - points[-1 - period]) < near
        closed &= places[-1] == places[-1 - period]
        for cycle, multiplier in zip(points[-period:, closed].T, rates[-period:, closed].prod(0)):
            if multiplier < 1 + _NEUTRAL:
                listed = ", ".join(f"{x:.5g}" for x in np.roll(cycle, -cycle.argmin()).round(6) + 0)
                return (
                    f"the map is not expanding: it has {_describe(multiplier)} orbit of period "
                    f"{period} near x = {listed}, with |derivative| {multiplier:.3g} along it"
                )
    return None


@np.errstate(all="ignore")
def unrepelling_orbit(dynamics: DynamicalSystem, operator: Operator) -> str | None:
    """Of a forward map: a fixed point or a cycle that does not repel."""
    if not all(model(term).reads_inner or term.written_map[1] for term in operator.terms):
        return None
    periodic = not dynamics.intervals
    found = (
        _bad_point_on_circle(operator.terms[0].map)
        if periodic
        else bad_fixed_point(dynamics, operator)
    )
    with suppress(NotProved):
        branches = operator.real_branches()
        if not found and len(branches) <= 200:
            return _bad_cycle(list(_laps(dynamics, branches)), periodic)
    return found
