"""The leading eigenvalue of a positive operator, under a complex change of a parameter
(docs/proofs.md, 13.3).

If only the weights move, the space is that of Lipschitz functions. If the maps move too, it is one
of functions that are holomorphic on a narrow complex neighbourhood of the intervals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import Array, Disc, each, largest, magnitude, vector, zeros
from ..base.errors import NotProved, TooCoarse
from ..formulas.evaluation import evaluate
from ..guesses import Stretching, guess
from ..operators.real_branches import EdgeMap
from ..operators.real_maps import Discs
from ..operators.term import Operator
from ..positivity.branch_bounds import BranchBounds, Branches
from ..positivity.mesh import Bounds, Pieces
from ..positivity.perron import Perron
from .continuation import Complexification
from .perturbation import Holomorphic, PerturbationBound, at_centre

_MOST_DISCS = 60_000


def divided(mesh: Pieces, count: int) -> Pieces:
    """The mesh with each piece divided into so many equal parts."""
    shares = vector(arb(j) / count for j in range(count))
    ends = {}
    for name, own in mesh.ends.items():
        inner = own[:-1, None] + np.diff(own)[:, None] * shares
        ends[name] = np.append(inner.ravel(), own[-1:])
    return Pieces(ends)


def _discs(parts: Pieces, edge: EdgeMap, factor: int) -> Discs:
    rows = parts.ranges[edge.source]
    return edge.map.discs(parts.centres[rows], parts.halves[rows] * factor)


def _outwards(balls: Array, way: int) -> Array:
    ends = (ball.real.upper() if way > 0 else ball.real.lower() for ball in balls)
    return np.asarray(np.nextafter(list(map(float, ends)), way * np.inf))


def _stretching(parts: Pieces, edge: EdgeMap) -> Stretching | None:
    """For each part, a bound for |map'| on it, and the parts that its image may meet."""
    discs, own = _discs(parts, edge, 1), parts.ranges[edge.target]
    if not largest([*discs.spreads, *discs.centres]).is_finite():
        return None
    lows, highs = (_outwards(discs.centres + discs.spreads * way, way) for way in (-1, 1))
    first = np.searchsorted(np.maximum.accumulate(_outwards(parts.highs[own], 1)), lows)
    starts = np.minimum.accumulate(_outwards(parts.lows[own], -1)[::-1])[::-1]
    last = np.searchsorted(starts, highs, side="right")
    rows = np.array(parts.ranges[edge.source])
    return Stretching(rows, discs.slopes, own[0] + first, own[0] + last)


class Contraction(NamedTuple):
    """For some function a from 1 to `distortion`, each map has |map'| a(map) <= (1 - margin) a."""

    margin: arb
    distortion: arb


def uniform_contraction(mesh: Pieces, branches: Branches) -> Contraction:
    """Find and prove a metric in which all the maps contract. They must keep the intervals."""
    edges, count = dict.fromkeys(branch.edge for branch in branches), 4
    while count == 4 or count * len(mesh) * len(edges) <= _MOST_DISCS * len(mesh.ranges):
        parts, count = divided(mesh, count), 4 * count
        maps = [found for edge in edges if (found := _stretching(parts, edge))]
        if len(maps) < len(edges):
            continue
        metric = np.maximum(guess().contracting_metric(len(parts), maps), 1).reshape(len(parts))
        rate = largest(
            slope * arb(metric[first:last].max()) / arb(metric[row])
            for each_map in maps
            for row, slope, first, last in zip(*each_map)
        )
        if rate < 1:
            return Contraction((1 - rate).lower(), arb(metric.max()))
    raise NotProved("the branches move with it, and no iterate of them is proved to contract")


def upper_bounds(parts: Pieces, branches: Branches) -> tuple[arb, arb]:
    """Bounds for |Φ| and for Σ |W| on the discs twice as long as the parts. If they are finite, all
    is proved holomorphic there."""
    discs = {own: _discs(parts, own, 2) for own in {branch.edge for branch in branches}}
    sums = dict.fromkeys(parts.ranges, arb(0))
    for branch in branches:
        variables = dict(discs[branch.edge].variables)
        variables["x"] = np.hstack([variables["x"], each(acb.conjugate, variables["x"])])
        (weights,) = evaluate([branch.weight], variables)
        sums[branch.source] += largest(weights.flat) * (branch.tail.mass() if branch.tail else 1)
    maps = (largest(own.centres) + largest(own.spreads) for own in discs.values())
    return largest(maps), largest(sums.values())


class _SpaceBounds(NamedTuple):
    """On some space the operators are holomorphic in offsets up to `radius`, with these `norms`.

    At the centre, the first divided by `unit` has one eigenvalue within `gap` of 1, no other of
    modulus above 1 - gap, and at most this `resolvent` on and outside those two circles.
    """

    radius: arb
    norms: list[arb]
    unit: arb
    gap: arb
    resolvent: arb


class BoundByPositivity(PerturbationBound):
    def __init__(
        self,
        centre: Perron,
        operators: Sequence[Operator],
        discs: Sequence[Complexification],
        far: int,
    ) -> None:
        self.centre, ends = centre, centre.mesh.invariant.ends
        if centre.operators != [at_centre(operator) for operator in operators]:
            raise NotProved("the eigenfunction is not that of the operator")
        if centre.lazy:
            raise NotProved("the leading eigenvalue is not proved dominant")
        if any(end.moves for own in ends.values() for end in own):
            raise NotProved("the intervals move with it")
        if not centre.function_error <= 0.125:
            raise TooCoarse("the residual is too large to bound the resolvent")
        self._operators = [operator.real_branches(far) for operator in operators]
        for branch in self._operators[0]:
            branch.require_positive(ends)
        branches = [branch for own in self._operators for branch in own]
        only_weights = len(discs[0].offsets) == 1 and not any(
            branch.map.moves for branch in branches
        )
        self._contraction = None if only_weights else uniform_contraction(centre.mesh, branches)
        for attempt, disc in enumerate(discs):
            moved = [
                [branch.with_formulas(disc.continued) for branch in own] for own in self._operators
            ]
            if only_weights:
                space = self._on_lipschitz(moved, disc.radius)
            else:
                space = self._on_holomorphic(moved, disc.radius, attempt)
            if largest(space.norms).is_finite():
                break
        else:
            raise NotProved("the branches are not proved holomorphic in it")
        radius, (op_norm, *self._norms), self._unit, self._gap, self._resolvent = space
        # By Schwarz's lemma the resolvent at most doubles.
        self.radius = (radius * arb(1).min(self._unit / (4 * op_norm * self._resolvent))).lower()

    def _on_lipschitz(self, operators: Sequence[Branches], radius: arb) -> _SpaceBounds:
        """The bounds on Lipschitz functions, if only the weights move."""
        centre, cells = self.centre, self.centre.cells
        branch_bounds = BranchBounds(
            cells.mesh, cells.ends, cells.pieces, cells.layout.radii, operators
        )
        norms = [centre.norm(branch_bounds.carried(own, centre.ball(arb(1)))) for own in operators]
        norms += [] if branch_bounds.passed.all() else [arb.pos_inf()]
        unit = centre.discs[0].centre
        return _SpaceBounds(radius, norms, unit, 1 / (2 * centre.resolvent), 8 * centre.resolvent)

    def _on_holomorphic(
        self, operators: Sequence[Branches], radius: arb, attempt: int
    ) -> _SpaceBounds:
        """The bounds on functions that are holomorphic within `width` of K, in the metric."""
        assert self._contraction
        centre, (margin, distortion) = self.centre, self._contraction
        parts = divided(centre.mesh, 4 ** (attempt + 1))
        maps, norms = zip(*(upper_bounds(parts, own) for own in operators))
        half_length, eigenvalue = 1 / largest(1 / parts.halves), centre.eigenvalue
        height = largest([*maps, half_length]) * distortion
        if (floors := centre.eigenfunction.positive_floors()) is None:
            raise TooCoarse("the eigenfunction is not proved positive")
        spread = largest(centre.eigenfunction.bounds.size) / min(floors)
        width = margin * (half_length**2 / (4 * height)).min(
            eigenvalue * half_length / (64 * norms[0] * spread**2)
        )
        width = width.min(half_length / 2).lower()
        ones = zeros(len(centre.cells)) + 1
        start = largest(centre.guess.bounds.size) * centre.norm(
            Bounds(ones, ones * distortion / width)
        )
        mixed = 2 * centre.resolvent * (128 * centre.resolvent * start).log()
        steps = largest([mixed, 2 * (32 * spread).log() / margin]) + 1
        radius *= margin * width / (8 * height)
        norms = (*norms, *([] if radius > 0 else [arb.pos_inf()]))
        return _SpaceBounds(
            radius, list(norms), eigenvalue, 1 / (2 * steps), 54 * steps * spread**2
        )

    def mean(self) -> Holomorphic:
        (norm,) = self._norms
        projection = 2 * self._resolvent * self._gap
        return Holomorphic(self.radius, magnitude(projection * norm * 2 / self._unit))

    def eigenvalue(self, position: int) -> Holomorphic:
        return Holomorphic(self.radius, magnitude(self._unit * self._gap))

    def sample_disc(self, leading: Sequence[Disc], position: int) -> Disc | None:
        """The spectral radius is an eigenvalue, as the weights are positive."""
        return leading[0] if sum(disc.multiplicity for disc in leading) == 1 else None

    def _pressure(self) -> tuple[Holomorphic, arb]:
        assert self._contraction
        return self.eigenvalue(0), self._contraction.margin
