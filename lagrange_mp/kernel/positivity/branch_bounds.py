"""Bounds for Φ, Φ′, W and W′ on a small disc round each cell (docs/proofs.md, 9.1)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import Array, all_real, brief, each, largest, rational, vector, zeros
from ..base.errors import NotProved, TooCoarse
from ..base.progress import report
from ..formulas.cover import finite
from ..formulas.evaluation import evaluate
from ..operators.real_branches import EdgeMap, RealBranch
from ..operators.real_maps import Discs, RealMap
from .mesh import Bounds, Mesh

Branches = Sequence[RealBranch]
# An image may pass a break by this many bits more than the rounding.
_OVERSHOOT_BITS = 16


class _MapBounds(NamedTuple):
    """For one map and each cell of its source: its bounds on the disc, the piece that holds the
    image, and how far the image overshoots that piece."""

    discs: Discs
    pieces: Array
    overshoots: Array


class BranchBounds:
    """On a cell that has `passed`, every map takes the cell to one piece, up to an `overshoot`.
    Its branches are holomorphic on the ellipse of the first radius, and it takes that ellipse into
    the piece's ellipse of the second radius."""

    def __init__(
        self,
        mesh: Mesh,
        ends: Array,
        pieces: Array,
        radii: tuple[Fraction, Fraction],
        operators: Iterable[Branches],
    ) -> None:
        """For each cell, `ends` has a row and `pieces` the piece that it lies in."""
        self.mesh, self.ends, self.pieces = mesh, ends, pieces
        owners = mesh.owners[pieces]
        self.rows = {name: np.flatnonzero(owners == name) for name in mesh.ranges}
        cell, piece = map(rational, radii)
        if not (cell > 2 and piece > 1 and all(high > low for low, high in ends)):
            raise NotProved("the ellipses are too thin, or the cuts do not increase")
        self._major, self._minor = (cell + 1 / cell) / 2, (piece - 1 / piece) / 2
        self._tolerance = mesh.extent * arb(2) ** (_OVERSHOOT_BITS - ctx.prec)
        if not all(self._tolerance < half for half in mesh.halves):
            raise TooCoarse("the precision is too low for the pieces")
        self._branches: dict[EdgeMap, list[RealBranch]] = {}
        for branch in dict.fromkeys(chain(mesh.identity, *operators)):
            self._branches.setdefault(branch.edge, []).append(branch)
        self._bounds: dict[EdgeMap, _MapBounds] = {}
        self._weights: dict[RealBranch, Bounds] = {}
        self.passed, self.fault = np.ones(len(ends), dtype=bool), ""
        for edge, branches in self._branches.items():
            if not len(rows := self.rows[edge.source]):
                continue
            report(f"proving the branches holomorphic round {len(ends)} cells")
            self._bounds[edge], passed = self._map_bounds(edge, ends[rows])
            for branch in branches:
                self._weights[branch] = self._weight_bounds(branch, self._bounds[edge].discs)
                passed &= finite(*self._weights[branch])
            self.passed[rows] &= passed
            if not passed.all():
                self.fault = (
                    f"{branches[0].label} is not proved analytic, and to keep the interval, near "
                    f"x = {brief(ends[rows[passed.argmin()], 0])}"
                )
        self.overshoot = largest(chain(*(each.overshoots for each in self._bounds.values())))

    def __len__(self) -> int:
        return len(self.ends)

    def _discs(self, map_: RealMap, ends: Array) -> Discs:
        lows, highs = ends.T
        return map_.discs((lows + highs) / 2, (highs - lows) / 2 * self._major)

    def _map_bounds(self, edge: EdgeMap, ends: Array) -> tuple[_MapBounds, Array]:
        """The bounds of one map, and for each cell whether they are proved."""
        mesh, discs = self.mesh, self._discs(edge.map, ends)
        spans, own = edge.map.spans(ends, discs).ends, mesh.ranges[edge.target]
        pieces = np.array([mesh.piece_near(edge.target, span.sum() / 2) for span in spans])
        overshoots, passed = zeros(len(ends)), np.zeros(len(ends), dtype=bool)
        for cell, (j, span) in enumerate(zip(pieces, spans)):
            reach = abs(discs.centres[cell] - mesh.centres[j]) + discs.spreads[cell]
            if not (reach < self._minor * mesh.halves[j] and all_real(span) and all(finite(span))):
                continue
            excesses = mesh.lows[j] - span, span - mesh.highs[j]
            passed[cell] = True
            for excess, outermost, kept in zip(
                excesses, (j == own[0], j == own[-1]), mesh.invariant.kept
            ):
                most = max(part.upper() for part in excess)
                overshoots[cell] = overshoots[cell] if outermost else max(overshoots[cell], most)
                passed[cell] &= (kept or most <= 0) if outermost else most <= self._tolerance
        return _MapBounds(discs, pieces, overshoots), passed

    def _weight_bounds(self, branch: RealBranch, discs: Discs) -> Bounds:
        """sup |W| on each disc, and sup |W′| on its cell by Cauchy's estimate."""
        variables = dict(discs.variables)
        if not branch.real:
            variables["x"] = np.hstack([variables["x"], each(acb.conjugate, variables["x"])])
        (values,) = evaluate([branch.weight], variables)
        swings = vector(largest(row - row[1].real.mid()) for row in values)
        lows, highs = self.ends[self.rows[branch.source]].T
        distances = (highs - lows) / 2 * (self._major - 1)
        found = Bounds(vector(map(largest, values)), swings / distances)
        return found.times(branch.tail.mass()) if branch.tail else found

    def _with_neighbours(self, values: Array) -> Array:
        found = values.copy()
        for j in self.mesh.joined:
            found[j], found[j + 1] = largest([found[j], values[j + 1]]), largest(values[j : j + 2])
        return found

    def carried(self, branches: Branches, bounds: Bounds) -> Bounds:
        """Bounds for L f and (L f)′ on the cells, from those for f and f′ on the pieces: (9.2)."""
        size, slope = map(self._with_neighbours, bounds)
        total = Bounds(zeros(len(self)), zeros(len(self)))
        for branch in branches:
            (discs, pieces, _), weight = self._bounds[branch.edge], self._weights[branch]
            rates = weight.slope * size[pieces] + weight.size * discs.slopes * slope[pieces]
            total.size[self.rows[branch.source]] += weight.size * size[pieces]
            total.slope[self.rows[branch.source]] += rates
        return total

    def followed(self, branch: RealBranch, low: arb, high: arb) -> tuple[arb, arb, arb]:
        """For exact ends: an interval that holds the image of the source's part between them, and a
        lower bound for the weight there."""
        own = self.ends[self.rows[branch.source]]
        overlaps = [(a.max(low), b.min(high)) for a, b in own if not (a >= high or b <= low)]
        parts = np.array(overlaps or [(low, high)])
        variables, images = branch.map.spans(parts, self._discs(branch.map, parts))
        (weights,) = evaluate([branch.weight], variables)
        if branch.tail or not all(finite(np.append(images, weights))):
            raise NotProved(f"{branch.label}: the image of an interval is not enclosed")
        lowest = min(weight.real.lower() for weight in weights)
        return min(y.lower() for y in images.flat), max(y.upper() for y in images.flat), lowest
