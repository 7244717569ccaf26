"""The values of a stored eigenfunction at many points at once."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ..inputs.points import ROUNDING, decimal_of, is_rounded_turn, point_text
from ..kernel.base.balls import BOUND_BITS, Ball, precision, vector
from ..kernel.base.errors import InputError, located
from ..kernel.base.notation import read_number
from ..kernel.claims.expansions import AnyExpansion, Expansion
from ..kernel.contraction.patches import on_patch
from ..kernel.formulas.circle import circle_point
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.expr import IMAGINARY, Expr, call, number
from ..kernel.systems.components import first_component
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.places import Place, places_of

_BATCH = 1000


def _place(dynamics: DynamicalSystem, text: str, interval: str | None) -> Place:
    if interval is not None and interval in dynamics.components:
        return Place(interval, dynamics.components[interval].point(text, dynamics.names))
    places = places_of(dynamics, text)
    if interval is not None or len(places) > 1:
        names = ", ".join(place.component for place in places)
        raise InputError(f"name the interval of the point {text:.60}, as one of: {names:.200}")
    return places[0]


def placer(
    dynamics: DynamicalSystem, interval: str | None, lenient: bool
) -> Callable[[Any], Place]:
    """Where a point lies. A float that is clear of the ends needs no exact arithmetic.

    If `lenient`, a float that is an end but for rounding is that end.
    """
    own = {n: ends for n, ends in dynamics.intervals.items() if interval in (None, n)}
    with precision(2 * BOUND_BITS):
        balls = {name: [constant(end).real for end in ends] for name, ends in own.items()}
    ranges = [(name, float(a), float(b)) for name, (a, b) in balls.items()]
    margin = ROUNDING * max((max(-a, b) for _, a, b in ranges), default=0) + 1e-300
    # The margin must cover the ends' radii as well as the rounding to floats.
    if not all(end.is_finite() and end.rad() < margin / 8 for e in balls.values() for end in e):
        ranges = []
    on_circle = not dynamics.intervals and interval is None
    first, in_z = (
        next(iter(dynamics.components)),
        first_component(dynamics.components).variables[0] == "z",
    )

    def exactly(value: float) -> Expr:
        return number(Fraction(decimal_of(value)))

    def place(point: Any) -> Place:
        if on_circle and in_z and is_rounded_turn(point):
            z = exactly(point.real) + exactly(point.imag) * IMAGINARY
            return Place(first, z / call("abs", z))
        if on_circle and not in_z and isinstance(point, float):
            return Place(first, circle_point(exactly(point)))
        near = []
        if isinstance(point, float):
            near = [each for each in ranges if each[1] - margin <= point <= each[2] + margin]
        if len(near) == 1:
            ((name, start, end),) = near
            if start + margin < point < end - margin:
                return Place(name, exactly(point))
            if lenient:
                return Place(name, own[name][end - point < point - start])
        with located("the point"):
            text = point_text(point, in_z)
        return _place(dynamics, text, interval)

    return place


def values(expansion: AnyExpansion, places: Sequence[Place]) -> list[Ball]:
    if not isinstance(expansion, Expansion):
        return list(map(expansion.value, places))
    positions, places = defaultdict(list), [on_patch(expansion.patches, own) for own in places]
    for position, place in enumerate(places):
        positions[place.component].append(position)
    found: dict[int, Ball] = {}
    for name, chart, texts in expansion.parts:
        own = positions[name]
        coefficients = vector(map(read_number, texts if own else ()))
        for batch in (own[start : start + _BATCH] for start in range(0, len(own), _BATCH)):
            balls, _ = chart.values(coefficients, [places[j].point for j in batch])
            found.update(zip(batch, balls))
    return [found[position] for position in range(len(places))]
