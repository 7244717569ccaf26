"""A spectral gap for the Markov operator f -> L(h f)/L h, by contraction on average and Doeblin's
condition (docs/proofs.md, 9.4)."""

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


class MixingData(NamedTuple):
    """Approximate data: a `function` A > 0 with Σ W_i |Φ_i′| A∘Φ_i < λA, an `approach` of letters
    that take all components into one, and a `word` that then contracts. If `lazy`, the operator is
    L + λ in place of L."""

    function: Array
    approach: Sequence[int]
    word: Sequence[int]
    lazy: bool


class _PathBounds(NamedTuple):
    """For the paths that end in one component: an interval that holds their images, and a lower
    bound for the product of their weights."""

    low: arb
    high: arb
    weight: arb


def positive_floors(function: Piecewise) -> Array:
    if (floors := function.positive_floors()) is None:
        raise NotProved("an approximate eigenfunction is not proved positive")
    return floors


def contraction_margins(
    cells: Cells, with_slopes: Branches, function: Piecewise, level: arb
) -> Array:
    """For each cell, a positive lower bound of level * A - L_1 A, for the positive function A."""
    positive_floors(function)
    margin = cells.restricted(function).times(level).minus(cells.apply(with_slopes, function))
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
        witness: MixingData,
    ) -> None:
        transfer, with_slopes = operators
        self._cells, self._floors = cells, positive_floors(function)
        self.metric = cells.mesh.function(witness.function)
        margins = contraction_margins(cells, with_slopes, self.metric, eigenvalue * (1 - defect))
        most = eigenvalue * (1 + defect)
        rate = 1 / largest(most * self.metric.bounds.size[cells.pieces] / margins)
        variation = cells.carried(transfer, function.bounds).slope
        hulls = {
            name: _PathBounds(ends[0].lower(), ends[-1].upper(), arb(1))
            for name, ends in cells.mesh.ends.items()
        }
        self.scale = largest([*(2 * variation / margins), 1 / (4 * self._length(hulls))])

        if not all(0 <= j < len(transfer) for j in (*witness.approach, *witness.word)):
            raise NotProved(_NO_WORD)
        letters, steps = chain(witness.approach, cycle(witness.word)), 0
        while len(hulls) > 1 or not self.scale * self._length(hulls) <= 0.5:
            if steps == _LONGEST_WORD:
                raise NotProved(_NO_WORD)
            hulls, steps = self._stepped(hulls, (transfer[j] for j in letters)), steps + 1
        ((name, (low, high, chance)),) = hulls.items()
        if steps:
            landing = min(self._floors[cells.mesh.pieces_meeting(name, low, high)])
            chance *= landing / largest(function.bounds.size) / most**steps
        if not (chance > 0 and rate > 0):
            raise NotProved(_NO_WORD)
        self.steps, factor = max(steps, 1), 1 - min(chance.lower(), rate.lower(), arb(1)) / 2
        self.rest_radius = magnitude(factor ** (1 / arb(2 * self.steps)))
        self.resolvent = magnitude(self.steps / (factor.sqrt() - factor))

    def _stepped(
        self, hulls: Mapping[str, _PathBounds], branches: Iterator[RealBranch]
    ) -> dict[str, _PathBounds]:
        """The bounds after one more step, in which each component takes the next branch."""
        found: dict[str, _PathBounds] = {}
        for name, hull in hulls.items():
            if (branch := next(branches, None)) is None or branch.source != name:
                raise NotProved(_NO_WORD)
            low, high, weight = self._cells.followed(branch, hull.low, hull.high)
            if not (weight := (weight * hull.weight).lower()) > 0:
                raise NotProved(_NO_WORD)
            other = found.get(branch.target, (low, high, weight))
            found[branch.target] = _PathBounds(
                min(low, other[0]), max(high, other[1]), min(weight, other[2])
            )
        return found

    def _length(self, hulls: Mapping[str, _PathBounds]) -> arb:
        """The length of the longest interval, in the metric (A/h) dx."""
        density, mesh = self.metric.bounds.size / self._floors, self._cells.mesh
        return largest(
            (high - low) * largest(density[mesh.pieces_meeting(name, low, high)])
            for name, (low, high, _) in hulls.items()
        )
