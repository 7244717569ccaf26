"""Chooses between states and the invariant density, for the mean of a formula with indicators."""

from contextlib import suppress

from ..kernel.base.errors import NotProved, located
from ..kernel.claims.observables import subintervals
from ..kernel.formulas.cover import singular_point
from ..kernel.formulas.expr import X
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.observables import Observable
from .indicators import states_for


def _suits_density(system: DynamicalSystem, g: Observable) -> bool:
    with suppress(NotProved), located(g.label):
        return all(
            singular_point([own.formula({**system.names, "x": X}).on(ends)], *ends) is None
            for whole in system.intervals.values()
            for ends, own in subintervals(g, whole)
        )
    return False


def find(system: DynamicalSystem, g: Observable) -> bool:
    # Where the density serves, cylinders are better only if they need no states and few members.
    # Under the key `map` they come first all the same, as certificates of version 2 rest on them.
    quick = "map" not in system.source and _suits_density(system, g)
    effort = {"depth": 1, "members": 32} if quick else {}
    with suppress(NotProved):
        states_for(system, g.predicates, **effort)
        return False
    return True
