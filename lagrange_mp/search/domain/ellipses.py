"""An ellipse for each cylinder, placed and sized so that the proof needs few nodes.

All inner ellipses have one radius, and differ in their foci. The outer one of a cylinder is deeper
by its own gap, which is small near a slow periodic orbit, and the wide ones by a common one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...guesses.terms import model
from ...kernel.base.balls import Array
from ...kernel.operators.term import Term

INNER = 3
DEPTH = math.log(INNER)
_ROUGH_ANGLES, _FINE_ANGLES = np.linspace(0, np.pi, 9), np.linspace(0, np.pi, 41)
_PENALTIES = (5, 25, 150)
_MOST_STEPS = 16
_NUDGE = 1e-5
# By which the wide ellipses are to contract too. Otherwise rounding errors would swamp the
# norm of a polynomial on their images.
MARGIN = 0.025
# Of a block of the matrix, beside its rows.
_ENTRY_COST = 0.4


class Edges(NamedTuple):
    """One term of the undivided system, between these cylinders."""

    term: Term
    sources: Array
    targets: Array


class Layout(NamedTuple):
    """For each cylinder: its ends, and how far from its middle the terms seem holomorphic."""

    edges: Sequence[Edges]
    ends: Array
    clearances: Array


class Ellipses(NamedTuple):
    """The foci are at `centres` ± `halves`. Gaps are logarithms of ratios of radii."""

    centres: Array
    halves: Array
    gaps: Array
    wide: float

    def points(self, cylinders: Array, gaps: Array | float, angles: Array) -> tuple[Array, Array]:
        """A row for each, with the derivatives in the gap."""
        exponents = (DEPTH + gaps + 0 * cylinders)[:, None] + 1j * angles
        halves = self.halves[cylinders, None]
        return self.centres[cylinders, None] + halves * np.cosh(exponents), halves * np.sinh(
            exponents
        )

    def charted(self, cylinders: Array, points: Array) -> Array:
        return np.asarray((points - self.centres[cylinders, None]) / self.halves[cylinders, None])

    def image_gaps(self, layout: Layout, gaps: Array | float) -> Array:
        """For each cylinder, how far the images of its ellipse with that gap reach beyond the
        inner ellipses."""
        found, gaps = np.full(len(self.centres), -DEPTH), gaps + 0 * self.centres
        for term, sources, targets in layout.edges:
            images = model(term).images(self.points(sources, gaps[sources], _FINE_ANGLES)[0])
            depths = np.arccosh(self.charted(targets, images)).real.max(axis=(0, 2))
            np.maximum.at(found, sources, np.nan_to_num(depths - DEPTH, nan=np.inf))
        return found


class _Fit:
    """Least squares for Σ 1/gap + c/gap², with a penalty for each inclusion that fails.

    The unknowns are the centres in units of the first sizes, and the logarithms of all else. Unless
    `graded`, there is one gap for all.
    """

    def __init__(self, layout: Layout, graded: bool, wide_cost: float) -> None:
        self.layout, self.count, self.wide_cost = layout, len(layout.ends), wide_cost
        self.middles, lengths = layout.ends.mean(axis=1), np.diff(layout.ends)[:, 0]
        roomy = np.maximum(0.7 * lengths, np.minimum(0.15 * layout.clearances, 2 * lengths))
        self.units = np.minimum(roomy, 0.45 * layout.clearances) / math.cosh(DEPTH)
        self.all = np.arange(self.count)
        self.gap_columns = 2 * self.count + self.all * graded
        self.start = np.zeros(self.gap_columns[-1] + 2)
        self.start[2 * self.count :] = math.log(0.3)

    def ellipses(self, unknowns: Array) -> Ellipses:
        shifts, sizes = unknowns[: 2 * self.count].reshape(2, -1)
        gaps, wide = np.exp(unknowns[self.gap_columns]), math.exp(unknowns[-1])
        return Ellipses(self.middles + self.units * shifts, self.units * np.exp(sizes), gaps, wide)

    def _rows(self, values: Array, *slopes: tuple[Array | int, Array | float]) -> Array:
        """For each positive value, its derivatives in the named unknowns, and then itself."""
        active = ~(values <= 0)
        rows = np.zeros((int(active.sum()), len(self.start) + 1))
        for columns, slope in ((-1, values), *slopes):
            own, entries = (
                np.broadcast_to(part, values.shape)[active] for part in (columns, slope)
            )
            rows[np.arange(len(rows)), own] += entries
        return rows

    def _inside(
        self,
        own: Ellipses,
        targets: Array,
        points: Array,
        gap: float,
        *moves: tuple[Array | int, Array],
    ) -> Array:
        """The points, which move so with some unknowns, are to lie in the targets' ellipses."""
        charted = own.charted(targets, points + 0j)
        depths = np.arccosh(charted)
        rates = 1 / (np.sinh(depths) * own.halves[targets, None])
        return self._rows(
            depths.real - DEPTH - gap + (MARGIN if gap else 0),
            (targets[:, None], -rates.real * self.units[targets, None]),
            (self.count + targets[:, None], -(charted / np.sinh(depths)).real),
            (len(self.start) - 1, -gap),
            *((columns, (rates * move).real) for columns, move in moves),
        )

    def _violations(self, own: Ellipses) -> list[Array]:
        last, each = len(self.start) - 1, self.all
        rows = [self._inside(own, each, self.layout.ends, 0)]
        for term, sources, targets in self.layout.edges:
            gaps = own.gaps[sources], own.wide + 0 * sources
            points, growths = zip(*(own.points(sources, gap, _ROUGH_ANGLES) for gap in gaps))
            nudges = _NUDGE * own.halves[sources, None]
            images = model(term).images(np.array([points, points + nudges]))
            slopes, columns = (images[:, 1] - images[:, 0]) / nudges, sources[:, None]
            unknowns = self.gap_columns[columns], np.array(last)
            for j, (gap, column) in enumerate(zip((0.0, own.wide), unknowns)):
                moves = (
                    (columns, slopes[:, j] * self.units[columns]),
                    (self.count + columns, slopes[:, j] * (points[j] - own.centres[columns])),
                    (column, slopes[:, j] * growths[j] * gaps[j][:, None]),
                )
                rows.append(self._inside(own, targets, images[:, 0, j], gap, *moves))
        offsets, axes = own.centres - self.middles, own.halves * math.cosh(DEPTH + own.wide)
        reaches = np.abs(offsets) + axes
        clear = self._rows(
            np.log(reaches / self.layout.clearances),
            (each, np.sign(offsets) * self.units / reaches),
            (self.count + each, axes / reaches),
            (last, axes / reaches * own.wide),
        )
        nested = self._rows(own.gaps - own.wide, (self.gap_columns, own.gaps), (last, -own.wide))
        return [*rows, clear, nested]

    def _residuals(self, unknowns: Array, penalty: float) -> Array:
        own = self.ellipses(unknowns)
        nodes, wide = own.gaps**-0.5, np.sqrt([self.wide_cost * self.count / own.wide])
        entries = _ENTRY_COST / own.gaps
        return np.vstack(
            [
                self._rows(nodes, (self.gap_columns, -nodes / 2)),
                self._rows(entries, (self.gap_columns, -entries)),
                self._rows(wide, (len(unknowns) - 1, -wide / 2)),
                *(penalty * rows for rows in self._violations(own)),
            ]
        )

    def solved(self) -> Ellipses:
        """By the method of Levenberg and Marquardt, as the penalty rises."""
        unknowns = self.start
        for penalty in _PENALTIES:
            rows, damping = self._residuals(unknowns, penalty), 3.0 * penalty
            for _ in range(_MOST_STEPS if np.isfinite(rows).all() else 0):
                normal = rows.T @ rows
                matrix = normal[:-1, :-1] + damping * np.eye(len(unknowns))
                trial = unknowns - np.linalg.solve(matrix, normal[:-1, -1]).clip(-1, 1)
                found = self._residuals(trial, penalty)
                share = found[:, -1] @ found[:, -1] / normal[-1, -1]
                if not (share < 1 and np.isfinite(found).all()):
                    damping *= 6
                    continue
                unknowns, rows, damping = trial, found, damping / 3
                if share > 0.998:
                    break
        return self.ellipses(unknowns)


@np.errstate(all="ignore")
def fitted(layout: Layout, graded: bool, wide_cost: float) -> Ellipses:
    """`wide_cost` is that of the nodes for the digits, beside those for the isolation. Each gap
    that is returned is the largest that the samples allow, and is 0 if they allow none."""
    own = _Fit(layout, graded, wide_cost).solved()
    low, high = 0 * own.gaps, np.minimum(2 * own.gaps, own.wide)
    for _ in range(7):
        middle = (low + high) / 2
        fits = own.image_gaps(layout, middle) <= 0
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return own._replace(gaps=low if graded else 0 * low + low.min())
