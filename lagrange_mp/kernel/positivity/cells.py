"""L f for a piecewise polynomial f, on cells where it is analytic (docs/proofs.md, 9.2)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import (
    Array,
    Ball,
    all_real,
    magnitude,
    rational,
    real_parts,
    to_matrix,
    vector,
    widened,
    zeros,
)
from ..base.errors import NotProved
from ..base.progress import report
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.tables import linear_image
from ..formulas.evaluation import evaluate
from ..operators.real_branches import EdgeMap, RealBranch
from .branch_bounds import BranchBounds, Branches
from .mesh import Bounds, Mesh, Piecewise, series_bounds


class Layout(NamedTuple):
    """Approximate data: for each piece its `divisions` into cells, the number of `nodes`
    on each cell, and the `radii` of the ellipses round a cell and round a piece."""

    divisions: Sequence[Sequence[arb]]
    nodes: int
    radii: tuple[Fraction, Fraction]


def cell_ends(mesh: Mesh, divisions: Sequence[Sequence[arb]]) -> tuple[Array, Array]:
    """Each cell's ends, as a row, and its piece. They fill the pieces if each row increases."""
    if len(divisions) != len(mesh):
        raise NotProved("the divisions are not those of the pieces")
    rows = [pairwise([low, *own, high]) for low, own, high in zip(mesh.lows, divisions, mesh.highs)]
    return np.array(list(chain(*rows))), np.repeat(
        range(len(mesh)), [len(c) + 1 for c in divisions]
    )


class CellImage(NamedTuple):
    """A Lipschitz function. On each cell it is within `error` of one that has these `values` at the
    nodes, and is holomorphic and at most `heights` on the cell's ellipse."""

    values: Array
    heights: Array
    error: Bounds

    def minus(self, other: CellImage) -> CellImage:
        heights = self.heights + other.heights
        return CellImage(self.values - other.values, heights, self.error.plus(other.error))

    def times(self, factor: Ball) -> CellImage:
        heights = self.heights * magnitude(factor)
        return CellImage(self.values * factor, heights, self.error.times(factor))


class Cells(BranchBounds):
    def __init__(self, mesh: Mesh, layout: Layout, operators: Iterable[Branches]) -> None:
        super().__init__(mesh, *cell_ends(mesh, layout.divisions), layout.radii, operators)
        if not self.passed.all() or layout.nodes < 4:
            raise NotProved(self.fault or "the nodes are too few")
        self.layout, self._stencils = layout, dict[RealBranch, tuple[Array, Array, arb]]()
        self.centres, self.halves = self.ends.sum(axis=1) / 2, np.diff(self.ends)[:, 0] / 2

    def _evaluate(self, edge: EdgeMap) -> None:
        """At the nodes: the images in their pieces' coordinates, and each branch's weights."""
        mesh, map_, (discs, pieces, _) = self.mesh, edge.map, self._bounds[edge]
        report(f"evaluating the branches on {len(self)} cells")
        rows = self.rows[edge.source][:, None]
        nodes = self.centres[rows] + self.halves[rows] * CHEBYSHEV.nodes(self.layout.nodes)
        variables = {"x": map_.parameters(nodes, discs)[..., None]}
        centres, scales = mesh.centres[pieces, None, None], 1 / mesh.halves[pieces, None, None]
        singles = [branch for branch in self._branches[edge] if not branch.tail]
        if singles:
            points = (map_.images(variables) - centres) * scales
            for branch, weights in zip(singles, evaluate([b.weight for b in singles], variables)):
                own = real_parts(weights) if branch.real and not all_real(weights) else weights
                self._stencils[branch] = points, own, arb(0)
        for branch in self._branches[edge]:
            if branch.tail:
                if len(set(pieces)) > 1:
                    raise NotProved(f"{branch.label}: the far members do not lie in one piece")
                source, piece = mesh.invariant.ends[branch.source], mesh.intervals[pieces[0]]
                rule = branch.tail.rule(branch.weight, source, piece, self.layout.radii[1])
                far = variables | {"u": rule.nodes}
                weights = evaluate([branch.weight], far)[0] * rule.weights
                self._stencils[branch] = (map_.images(far) - centres) * scales, weights, rule.error

    def apply(self, branches: Branches, function: Piecewise) -> CellImage:
        own = function.heights(self.layout.radii[1])
        values, heights = zeros(len(self), self.layout.nodes), zeros(len(self))
        for branch in branches:
            if branch not in self._stencils:
                self._evaluate(branch.edge)
            rows, pieces = self.rows[branch.source], self._bounds[branch.edge].pieces
            points, weights, slack = self._stencils[branch]
            values[rows] += (composed(function.polynomials, pieces, points) * weights).sum(axis=-1)
            if branch.tail:
                real = branch.real and all_real(function.coefficients)
                values[rows] += widened(arb(0) if real else acb(0), slack * own[pieces[0]])
            heights[rows] += self._weights[branch].size * own[pieces]
        error = function.error.plus(function.mismatch(self.overshoot))
        return CellImage(values, heights, self.carried(branches, error))

    def restricted(self, function: Piecewise) -> CellImage:
        return self.apply(self.mesh.identity, function)

    def coefficients(self, image: CellImage) -> Array:
        """The Chebyshev coefficients of the interpolants, a column for each cell."""
        return linear_image(to_matrix(CHEBYSHEV.analysis(self.layout.nodes)), image.values.T)

    def bounds(self, image: CellImage) -> tuple[Bounds, Array]:
        """Bounds (9.1) on each cell; and for a real function, a lower bound on each."""
        count, radius = arb(self.layout.nodes), rational(self.layout.radii[0])
        lost = image.heights * (4 * radius**-count / (1 - (1 + 1 / count) ** 2 / radius))
        rest = image.error.plus(Bounds(lost, lost * count**2 / self.halves))
        found, floors = series_bounds(self.coefficients(image), self.halves)
        return found.plus(rest), floors - rest.size


def composed(polynomials: Sequence[Any], pieces: Array, points: Array) -> Array:
    """Each row of points, under the polynomial of its piece."""
    rows = [list(map(polynomials[j], row.flat)) for j, row in zip(pieces, points)]
    return vector(chain(*rows)).reshape(points.shape)
