"""How fast the Markov chain of a nearly fixed function forgets its start (docs/proofs.md, 9.4)."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, cycle
from typing import NamedTuple

from flint import arb

from ..base.balls import Array, each, largest, magnitude
from ..base.errors import NotProved
from ..operators.real_branches import RealBranch
from .branch_bounds import Branches
from .cells import Cells
from .mesh import Piecewise

_LONGEST_WORD = 600
_NO_WORD = "no word is proved to contract the intervals with a positive chance"


class Witness(NamedTuple):
    """Approximate data: a function that the steeper operator shrinks, letters that gather all
    components in one, and a word that then contracts. A `lazy` chain may also stay where it is."""

    function: Array
    approach: Sequence[int]
    word: Sequence[int]
    lazy: bool


class _Whereabouts(NamedTuple):
    """From each start that leads to a component: ends that hold the point, and the least weight."""

    low: arb
    high: arb
    weight: arb


def positive_floors(function: Piecewise) -> Array:
    if (floors := function.positive_floors()) is None:
        raise NotProved("an approximate eigenfunction is not proved positive")
    return floors


def shrinkage(cells: Cells, steeper: Branches, function: Piecewise, level: arb) -> Array:
    """For each cell, a positive lower bound of level * A - L_1 A, for the positive function A."""
    positive_floors(function)
    margin = cells.restricted(function).times(level).minus(cells.apply(steeper, function))
    floors = cells.bounds(margin)[1]
    if not all(floor > 0 for floor in floors):
        raise NotProved("the branches are not proved to contract, even on average")
    return each(arb.lower, floors)


class Mixing:
    """For P f = L(h f)/L h, where |L h/(eigenvalue h) - 1| <= `defect`.

    In the seminorm s(f) = max(osc f, sup |f'| h/(`scale` A)), the resolvent of P is at most
    `resolvent` on |z| >= `rest_radius`, which is less than 1.
    """

    def __init__(
        self,
        cells: Cells,
        operators: tuple[Branches, Branches],
        function: Piecewise,
        eigenvalue: arb,
        defect: arb,
        witness: Witness,
    ) -> None:
        transfer, steeper = operators
        self._cells, self._floors = cells, positive_floors(function)
        self.metric = cells.mesh.function(witness.function)
        margins = shrinkage(cells, steeper, self.metric, eigenvalue * (1 - defect))
        most = eigenvalue * (1 + defect)
        rate = 1 / largest(most * self.metric.bounds.size[cells.pieces] / margins)
        variation = cells.carried(transfer, function.bounds).slope
        spots = {
            name: _Whereabouts(ends[0].lower(), ends[-1].upper(), arb(1))
            for name, ends in cells.mesh.ends.items()
        }
        self.scale = largest([*(2 * variation / margins), 1 / (4 * self._length(spots))])

        if not all(0 <= j < len(transfer) for j in (*witness.approach, *witness.word)):
            raise NotProved(_NO_WORD)
        letters, steps = chain(witness.approach, cycle(witness.word)), 0
        while len(spots) > 1 or not self.scale * self._length(spots) <= 0.5:
            if steps == _LONGEST_WORD:
                raise NotProved(_NO_WORD)
            spots, steps = self._stepped(spots, (transfer[j] for j in letters)), steps + 1
        ((name, (low, high, chance)),) = spots.items()
        if steps:
            landing = min(self._floors[cells.mesh.pieces_meeting(name, low, high)])
            chance *= landing / largest(function.bounds.size) / most**steps
        if not (chance > 0 and rate > 0):
            raise NotProved(_NO_WORD)
        self.steps, factor = max(steps, 1), 1 - min(chance.lower(), rate.lower(), arb(1)) / 2
        self.rest_radius = magnitude(factor ** (1 / arb(2 * self.steps)))
        self.resolvent = magnitude(self.steps / (factor.sqrt() - factor))

    def _stepped(
        self, spots: Mapping[str, _Whereabouts], branches: Iterator[RealBranch]
    ) -> dict[str, _Whereabouts]:
        """Each component takes the next branch."""
        found: dict[str, _Whereabouts] = {}
        for name, spot in spots.items():
            if (branch := next(branches, None)) is None or branch.source != name:
                raise NotProved(_NO_WORD)
            low, high, weight = self._cells.followed(branch, spot.low, spot.high)
            if not (weight := (weight * spot.weight).lower()) > 0:
                raise NotProved(_NO_WORD)
            other = found.get(branch.target, (low, high, weight))
            found[branch.target] = _Whereabouts(
                min(low, other[0]), max(high, other[1]), min(weight, other[2])
            )
        return found

    def _length(self, spots: Mapping[str, _Whereabouts]) -> arb:
        """Of the longest, in the metric (A/h) dx."""
        density, mesh = self.metric.bounds.size / self._floors, self._cells.mesh
        return largest(
            (high - low) * largest(density[mesh.pieces_meeting(name, low, high)])
            for name, (low, high, _) in spots.items()
        )
