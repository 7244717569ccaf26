"""Stencils: a term of L at the nodes x_j, as (L f)(x_j) = Σ_b weights[j, b] f(points[j, b])."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np
from flint import arb

from ..base.balls import Array
from ..base.progress import report
from ..formulas.evaluation import Enclosing
from . import parallel
from .bases import Basis


class Nodes(NamedTuple):
    """The nodes of a basis, as a column. An infinite sum is to be truncated at about `tail_bits`,
    for functions that are bounded on the ellipse of radius `reach`.

    `columns` is how many polynomials will be mapped at a time, or 0 for a matrix.
    """

    basis: Basis
    points: Array
    arithmetic: Enclosing
    reach: Fraction
    tail_bits: int
    columns: int = 0

    def balls(self) -> Array:
        """The nodes as a vector of balls, whatever the arithmetic."""
        return self.basis.nodes(len(self.points))


class Stencil(NamedTuple):
    """(L f)(node j) is the sum over b of weights[j, b] f(points[j, b]), to within `slack` times
    the supremum of f on the ellipse of radius `reach`. With `real_error`, real f make a real error.

    `rows` gives the points and weights for some nodes, as those for all may not fit in memory.
    Except for a matrix, `rests` may be added: each encloses values for polynomials in columns.
    """

    rows: Callable[[slice], tuple[Array, Array]]
    size: int
    branches: int
    slack: arb = arb(0)
    real_error: bool = True
    rests: tuple[Callable[[Array], Array], ...] = ()

    def mapped(
        self, task: Callable[[Array, Array], Array], step: int, share: bool
    ) -> Iterator[Array]:
        """The rows that `task` makes of the points and weights of `step` nodes at a time."""

        def part(first: int) -> Array:
            return task(*self.rows(slice(first, first + step)))

        for done, block in enumerate(parallel.blocks(part, range(0, self.size, step), share), 1):
            yield block
            if self.size > step:
                report(
                    f"evaluated the operator at {min(self.size, done * step)} of {self.size} nodes"
                )


class Summand(Protocol):
    def stencil(self, nodes: Nodes) -> Stencil: ...


def joined(parts: Sequence[Stencil]) -> Stencil:
    """The stencil of the sum of the terms."""

    def rows(some: slice) -> tuple[Array, Array]:
        points, weights = zip(*(part.rows(some) for part in parts))
        return np.hstack(points), np.hstack(weights)

    branches, slack = sum(p.branches for p in parts), sum((p.slack for p in parts), arb(0))
    real, rests = all(p.real_error for p in parts), sum((p.rests for p in parts), ())
    return Stencil(rows, parts[0].size, branches, slack, real, rests)
