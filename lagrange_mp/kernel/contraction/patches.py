"""Where a function on cylinders has its values at the user's points (docs/proofs.md, 10.4)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base.balls import rational
from ..base.errors import NotProved, TooCoarse
from ..formulas import exact
from ..formulas.circle import circle_point
from ..formulas.evaluation import constant
from ..formulas.expr import IMAGINARY, PI, ZERO, Interval, call, number
from ..systems.places import Place
from .atlas import Atlas


class Patch(NamedTuple):
    """The real points of the open ellipse of the component `name`, which is a part of the user's
    component `origin`. If that is the circle, they are points of its lift."""

    name: str
    origin: str
    low: Fraction
    high: Fraction
    on_circle: bool


def patches_of(atlas: Atlas, radius: Fraction) -> Iterator[Patch]:
    """There are none unless the system is divided."""
    own, system = atlas.dynamics, atlas.dynamics.undivided
    if own is not system and not system.keeps_components:
        raise NotProved("several ellipses give a function only if the branches keep the interval")
    for name, chart in zip(own.components, atlas.charts) if own is not system else ():
        assert chart.foci
        if chart.bend is not ZERO or any(focus.op != "number" for focus in chart.foci):
            raise NotProved("the ellipses of a function must have real foci and no bend")
        first, second = (Fraction(focus.value) for focus in chart.foci)
        centre, axis = (first + second) / 2, abs(second - first) * (radius + 1 / radius) / 4
        yield Patch(name, own.origin(name), centre - axis, centre + axis, not system.intervals)


def on_patch(patches: Sequence[Patch], place: Place) -> Place:
    """The same point on the patch that holds it best. Without patches it is the place itself."""
    if not patches:
        return place
    point = place.point
    x = constant(call("turn", point) if patches[0].on_circle else point).real
    near = float(x) if x.is_finite() else 0.0

    def distance(patch: Patch) -> tuple[float, int, Patch]:
        middle = float(patch.low + patch.high) / 2
        turns = round(middle - near) * patch.on_circle
        return abs(near + turns - middle) / float(patch.high - patch.low), turns, patch

    _, turns, patch = min(distance(patch) for patch in patches if patch.origin == place.component)
    if patch.on_circle:
        # `turn` is defined up to a whole number, which may change with the precision.
        anchor = number(Fraction(round(16 * near), 16) + turns)
        point = anchor + call("log", point * circle_point(-anchor)) / (2 * PI * IMAGINARY)
    if not rational(patch.low) < constant(point).real < rational(patch.high):
        raise TooCoarse("a point is not proved to lie in one of the ellipses")
    return Place(patch.name, point)


def division(atlas: Atlas, patches: Sequence[Patch]) -> Iterator[tuple[str, Interval]]:
    """Intervals, each within the patch that it names, which divide the user's or one period."""
    start, _ = next(iter(atlas.dynamics.intervals.values()))
    for origin, component in atlas.dynamics.undivided.components.items():
        low, high = component.ends or (start, start + 1)
        waiting = [patch for patch in patches if patch.origin == origin]
        for patch in sorted(waiting, key=lambda patch: -patch.low):
            # From the right, so that each cut is next to the left end of a patch.
            cut = number(patch.low + (patch.high - patch.low) / 2**20)
            if constant(cut) < constant(high) < rational(patch.high):
                is_last = exact.at_most(cut, low)
                yield patch.name, (low if is_last else cut, high)
                if is_last:
                    break
                high = cut
        else:
            raise NotProved("the ellipses are not proved to cover the system's interval")
