"""A guess at cones that some matrices keep with no room to spare, as shears and reflections do.

Cuts divide the directions into cells. Some cells that hold all the cells that their images meet
are kept. Where an end is taken to an end it must be exact, so each cut remembers how it was made.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.formulas.expr import Expr, number
from .directions import Matrices, Word, axes, is_singular, turned

# Directions that are closer than this are taken to be one.
NEAR = 1e-10
_GRIDS = (6, 24, 96, 384)
_MOST_CUTS, _MOST_IMAGES, _MOST_REPELLING = 3000, 100_000, 128


class Edge(NamedTuple):
    """The direction that the `letters` take to its `origin`, which is a vector, or the direction
    that a word fixes and does not attract to."""

    angle: float
    origin: tuple[int, int] | Word
    letters: tuple[int, ...] = ()

    @property
    def repels(self) -> bool:
        return isinstance(self.origin, Word) and self.origin.is_hyperbolic

    def vector(self, matrices: Matrices) -> tuple[Expr, Expr]:
        origin = self.origin
        u, v = (
            origin.exact_vector(matrices, False)
            if isinstance(origin, Word)
            else map(number, origin)
        )
        for a, b, c, d in (matrices[letter] for letter in self.letters):
            u, v = d * u - b * v, a * v - c * u
        return u, v


def _origins(words: Sequence[Word], grid: int) -> Iterator[Edge]:
    """Cones cannot reach past a direction that is fixed and does not attract."""
    repelling = islice((word for word in words if word.is_hyperbolic), _MOST_REPELLING)
    for word in chain((word for word in words if not word.is_hyperbolic), repelling):
        if word.discriminant >= 0:
            u, v = word.vector(greater=False)
            if math.hypot(u, v) > NEAR:
                yield Edge(math.atan2(v, u) % math.pi, word)
    for step in range(grid):
        # Special to no system.
        angle = math.pi * (step + 0.37) / grid
        slope = Fraction(math.tan(angle)).limit_denominator(4 * grid + 7)
        yield Edge(math.atan(slope) % math.pi, (slope.denominator, slope.numerator))


def _cuts(matrices: Array, words: Sequence[Word], grid: int) -> list[Edge]:
    """In increasing order. They hold their own preimages, as far as the limits allow."""
    inverses = {
        letter: np.array([[[d, -b], [-c, a]]])
        for letter, ((a, b), (c, d)) in enumerate(matrices)
        if not is_singular(matrices[[letter]])
    }
    most = min(_MOST_CUTS, 60 * grid, _MOST_IMAGES // len(matrices))
    found, waiting = dict[int, Edge](), list(_origins(words, grid))
    for edge in waiting:
        key = round(((edge.angle + NEAR) % math.pi) / NEAR)
        if len(found) < most and found.keys().isdisjoint((key - 1, key, key + 1)):
            found[key] = edge
            waiting += [
                Edge(turned(inverse, np.array([edge.angle]))[0, 0], edge.origin, letters)
                for letter, inverse in inverses.items()
                if len(waiting) < 4 * most and len(letters := (*edge.letters, letter)) < 9
            ]
    return sorted(found.values(), key=lambda edge: edge.angle)


def _closed_classes(matrices: Array, cuts: Array, sides: Array) -> Iterator[Array]:
    """For each least set of cells that is kept, whether each cell is in it. The range of a singular
    matrix may be a cut, and is then moved to the given side."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    def cells(angles: Array) -> Array:
        return np.asarray(np.searchsorted(cuts, angles % np.pi, "right") - 1) % len(cuts)

    singular, size = is_singular(matrices), len(cuts)
    ranges, kernels = axes(matrices[singular])
    links = [(np.arange(size), np.full(size, cell)) for cell in cells(ranges + sides * NEAR)]
    for matrix, images in zip(matrices[~singular], turned(matrices[~singular], cuts)):
        starts, ends = (images, np.roll(images, -1))[:: 1 if np.linalg.det(matrix) > 0 else -1]
        margins = np.minimum(NEAR, ((ends - starts + NEAR) % np.pi - NEAR) / 2)
        first = cells(starts + margins)
        counts = (cells(ends - margins) - first) % size + 1
        steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        links.append((np.repeat(np.arange(size), counts), (first.repeat(counts) + steps) % size))
    sources, targets = np.hstack(links)
    graph = coo_array((np.ones(len(sources)), (sources, targets)), (size, size))
    _, classes = connected_components(graph, connection="strong")
    leaky = classes[sources[classes[sources] != classes[targets]]]
    lost = classes[cells(np.append(kernels - NEAR, kernels + NEAR))]
    return (classes == own for own in np.setdiff1d(classes, np.append(leaky, lost))[:4])


def _kept(matrices: Array, cuts: Sequence[Edge]) -> Iterator[list[Edge]]:
    angles = np.array([cut.angle for cut in cuts])
    for sides in islice(product((1, -1), repeat=int(is_singular(matrices).sum())), 4):
        for kept in _closed_classes(matrices, angles, np.array(sides)):
            if len(ends := np.flatnonzero(kept != np.roll(kept, 1))):
                yield [cuts[int(end)] for end in np.roll(ends, 0 if kept[ends[0]] else -1)]


def tight_cones(matrices: Array, words: Sequence[Word]) -> Iterator[list[Edge]]:
    """The first and last edge of each cone in turn. An edge that repels makes the functions on
    the cone singular, so finer cells are tried before that is accepted."""
    later = []
    for grid in _GRIDS:
        for edges in _kept(matrices, _cuts(matrices, words, grid)):
            if any(edge.repels for edge in edges):
                later.append(edges)
            else:
                yield edges
    yield from later
