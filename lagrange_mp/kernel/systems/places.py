"""The component of a system in which a given point lies."""

from typing import NamedTuple

from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.expr import Expr
from ..formulas.parser import parse
from .dynamics import DynamicalSystem


class Place(NamedTuple):
    component: str
    point: Expr


def places_of(system: DynamicalSystem, text: str) -> list[Place]:
    """Where a point lies. If one interval ends and another begins there, in the second."""
    if len(system.components) == 1:
        return [Place(n, part.point(text, system.names)) for n, part in system.components.items()]
    with located("the point"):
        point = parse(text, system.names)
    holding = {
        name: (start, end)
        for name, (start, end) in system.intervals.items()
        if exact.at_most(start, point) and exact.at_most(point, end)
    }
    if not holding:
        raise InputError(f"the point {text:.60} is in none of the system's intervals")
    begins = any(exact.is_zero(start - point) for start, _ in holding.values())
    passed = {name for name, (_, end) in holding.items() if begins and exact.is_zero(end - point)}
    return [Place(name, point) for name in holding if name not in passed]
