"""The leading eigenvalue of a positive operator, under a complex change of a parameter
(docs/proofs.md, 13.3)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import arb

from ..base.balls import largest, magnitude, zeros
from ..base.errors import NotProved, TooCoarse
from ..contraction.spectrum import Disc
from ..formulas.expr import Expr
from ..formulas.offsets import continued
from ..operators.term import Operator
from ..positivity.branch_bounds import BranchBounds, Branches
from ..positivity.mesh import Bounds
from ..positivity.perron import Perron
from .perturbation import Holomorphic, Offsets, Steady, at_centre
from .thin_domains import divided, heights, uniform_contraction


class _Setting(NamedTuple):
    """On some space the operators are holomorphic in offsets up to `reach`, with these `norms`.

    At the centre, the first divided by `unit` has one eigenvalue within `gap` of 1, no other of
    modulus above 1 - gap, and at most this `resolvent` on and outside those two circles.
    """

    reach: arb
    norms: list[arb]
    unit: arb
    gap: arb
    resolvent: arb


def _complex(branches: Branches, wider: Mapping[Expr, Expr]) -> Branches:
    return [branch.with_formulas(lambda expr: continued(expr, wider)) for branch in branches]


class SteadyPerron(Steady):
    centre: Perron

    def __init__(
        self, centre: Perron, operators: Sequence[Operator], offsets: Offsets, far: int
    ) -> None:
        self.centre, ends = centre, centre.mesh.invariant.ends
        if centre.operators != [at_centre(operator) for operator in operators]:
            raise NotProved("the eigenfunction is not that of the operator")
        if centre.lazy:
            raise NotProved("the leading eigenvalue is not proved dominant")
        if any(end.moves for own in ends.values() for end in own):
            raise NotProved("the intervals move with it")
        if not centre.drift <= 0.125:
            raise TooCoarse("the residual is too large to bound the resolvent")
        self._operators = [operator.real_branches(far) for operator in operators]
        for branch in self._operators[0]:
            branch.require_positive(ends)
        branches = [branch for own in self._operators for branch in own]
        rigid = len(offsets.real) == 1 and not any(branch.map.moves for branch in branches)
        self._contraction = None if rigid else uniform_contraction(centre.mesh, branches)
        for attempt, (reach, wider) in enumerate(offsets.widenings()):
            moved = [_complex(own, wider) for own in self._operators]
            setting = self._lipschitz(moved, reach) if rigid else self._thin(moved, reach, attempt)
            if largest(setting.norms).is_finite():
                break
        else:
            raise NotProved("the branches are not proved holomorphic in it")
        reach, (strength, *self._norms), self._unit, self._gap, self._resolvent = setting
        # By Schwarz's lemma the resolvent at most doubles.
        self.radius = (reach * arb(1).min(self._unit / (4 * strength * self._resolvent))).lower()

    def _lipschitz(self, operators: Sequence[Branches], reach: arb) -> _Setting:
        """If only the weights move."""
        centre, cells = self.centre, self.centre.cells
        branch_bounds = BranchBounds(
            cells.mesh, cells.ends, cells.pieces, cells.layout.radii, operators
        )
        norms = [centre.norm(branch_bounds.carried(own, centre.ball(arb(1)))) for own in operators]
        norms += [] if branch_bounds.passed.all() else [arb.pos_inf()]
        unit = centre.discs[0].centre
        return _Setting(reach, norms, unit, 1 / (2 * centre.resolvent), 8 * centre.resolvent)

    def _thin(self, operators: Sequence[Branches], reach: arb, attempt: int) -> _Setting:
        """On functions that are holomorphic within `width` of the intervals, in the metric."""
        assert self._contraction
        centre, (margin, distortion) = self.centre, self._contraction
        parts = divided(centre.mesh, 4 ** (attempt + 1))
        maps, norms = zip(*(heights(parts, own) for own in operators))
        room, eigenvalue = 1 / largest(1 / parts.halves), centre.eigenvalue
        height = largest([*maps, room]) * distortion
        if (floors := centre.eigenfunction.positive_floors()) is None:
            raise TooCoarse("the eigenfunction is not proved positive")
        spread = largest(centre.eigenfunction.bounds.size) / min(floors)
        width = margin * (room**2 / (4 * height)).min(
            eigenvalue * room / (64 * norms[0] * spread**2)
        )
        width = width.min(room / 2).lower()
        ones = zeros(len(centre.cells)) + 1
        start = largest(centre.guess.bounds.size) * centre.norm(
            Bounds(ones, ones * distortion / width)
        )
        mixed = 2 * centre.resolvent * (128 * centre.resolvent * start).log()
        steps = largest([mixed, 2 * (32 * spread).log() / margin]) + 1
        reach *= margin * width / (8 * height)
        norms = (*norms, *([] if reach > 0 else [arb.pos_inf()]))
        return _Setting(reach, list(norms), eigenvalue, 1 / (2 * steps), 54 * steps * spread**2)

    def mean(self) -> Holomorphic:
        (norm,) = self._norms
        projection = 2 * self._resolvent * self._gap
        return Holomorphic(self.radius, magnitude(projection * norm * 2 / self._unit))

    def eigenvalue(self, position: int) -> Holomorphic:
        return Holomorphic(self.radius, magnitude(self._unit * self._gap))

    def own(self, leading: Sequence[Disc], position: int) -> Disc | None:
        """The spectral radius is an eigenvalue, as the weights are positive."""
        return leading[0] if sum(disc.multiplicity for disc in leading) == 1 else None

    def _pressure(self) -> tuple[Holomorphic, arb]:
        assert self._contraction
        return self.eigenvalue(0), self._contraction.margin
