"""A mean against every stationary measure, from one polynomial (docs/proofs.md, 9.3).

Only the certificates of release 0.1.0 hold such data.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..base.balls import Ball, widened
from ..base.errors import NotProved
from ..discretisation.domains import DomainPair
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from ..systems.probabilities import has_probabilities
from .atlas import plain_atlas
from .eigenspaces import Solution
from .spaces import HardySpace, polynomial


class StationaryData(NamedTuple):
    """Approximate data: u - L u + c is close to the function whose mean is wanted."""

    solution: Solution
    wide: DomainPair
    nodes: int

    @property
    def route(self) -> str:
        return "positivity"

    @property
    def domains(self) -> None:
        """No domain is contracted."""


def stationary_mean(dynamics: DynamicalSystem, operator: Operator, data: StationaryData) -> Ball:
    """Encloses the integral of `operator` applied to 1, against every stationary measure."""
    if not has_probabilities(dynamics):
        raise NotProved("the weights are not proved to be probabilities on a kept interval")
    space = HardySpace(plain_atlas(dynamics), Fraction(1), data.wide, data.nodes)
    own, mean = polynomial(data.solution.function), data.solution.multiples[0]
    coboundary = own.minus(space.apply(dynamics.transfer, own))
    leftover = space.apply(operator, space.unit).minus(coboundary).minus(space.unit.times(mean))
    return widened(acb(mean), space.norm(leftover))
