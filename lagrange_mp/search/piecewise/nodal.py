"""Real branches at the nodes of a mesh, and the sparse linear systems that they give."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import ctx
from numpy.polynomial import chebyshev

from ... import guesses
from ...guesses.floats import FLOATS
from ...guesses.real_preimages import approximate_parameters, polished_parameters
from ...kernel.base.balls import Array, all_real, midpoints, real_parts, vector, zeros
from ...kernel.formulas.evaluation import evaluate
from ...kernel.formulas.expr import Expr
from ...kernel.operators.real_branches import EdgeMap, RealBranch, identity
from ...kernel.operators.real_maps import RealMap, Variables
from ...kernel.operators.sums import TailSum
from ...kernel.positivity.branch_bounds import Branches
from ...kernel.positivity.mesh import Mesh, Pieces
from ..numerics.dense import from_floats, to_floats
from ..numerics.sparse import sparse_inverse

SparseSolve = Callable[[Array], tuple[Array, Any]]


def unit_nodes(count: int) -> Array:
    """The outer ones are almost at the ends. Otherwise a nearly neutral branch would take no node
    out of its piece, and nothing would tie that piece to the next."""
    return np.cos(np.pi * np.arange(count) / (count - 1)) * (1 - 2.0**-18)


@lru_cache(maxsize=8)
def _analysis(count: int) -> Array:
    """From values at the nodes to coefficients."""
    return np.linalg.inv(chebyshev.chebvander(unit_nodes(count), count - 1))


def floats(values: Array) -> Array:
    return to_floats(values) if values.dtype == object else values


def crowded(pieces: Pieces) -> bool:
    """Whether floating point cannot tell the points of some piece apart."""
    return bool(floats(pieces.halves).min() < 2.0**-33 * np.abs(floats(pieces.centres)).max())


def pieces_of(breaks: Array, points: Array, exactly: bool) -> Array:
    """How many of the breaks each point is past."""
    plain = midpoints if exactly and points.dtype == object else floats
    return np.asarray(np.searchsorted(plain(breaks), plain(points)))


class Visit(NamedTuple):
    """Where a branch takes the nodes of its source: the piece, and the piece's coordinate."""

    pieces: Array
    points: Array
    weights: Array


class Nodal(ABC):
    """`count` nodes on each piece. Functions are coefficients, with a column for each piece."""

    def __init__(self, pieces: Pieces, unit: Array) -> None:
        self.pieces, self.count = pieces, len(unit)
        self.nodes = pieces.centres[:, None] + pieces.halves[:, None] * unit
        self.identity, self.crowded = identity(pieces.ranges), crowded(pieces)
        self._parameters: dict[EdgeMap, Array] = {}
        self._places: dict[EdgeMap, tuple[Array, Array]] = {}
        self._visits: dict[RealBranch, Visit] = {}

    @abstractmethod
    def _parameters_of(self, map_: RealMap, nodes: Array) -> Array: ...

    @abstractmethod
    def _rule(self, far: TailSum) -> tuple[Array, Array]: ...

    @abstractmethod
    def _evaluated(self, expr: Expr, variables: Variables, real: bool) -> Array: ...

    @abstractmethod
    def _images(self, map_: RealMap, variables: Variables) -> Array: ...

    def grid(self, name: str) -> Array:
        """A component's ends, breaks and nodes, in increasing order."""
        ends, nodes = self.pieces.ends[name], self.nodes[self.pieces.ranges[name]]
        return np.append(np.column_stack([ends[:-1], nodes[:, ::-1]]), ends[-1:])

    def located(self, name: str, points: Array) -> tuple[Array, Array]:
        """The piece of each point of a component, and its coordinate there."""
        own = self.pieces
        found = own.ranges[name][0] + pieces_of(own.ends[name][1:-1], points, self.crowded)
        return found, (points - own.centres[found]) / own.halves[found]

    def visit(self, branch: RealBranch) -> Visit:
        """With a row for each node, and a column for each member."""
        if branch not in self._visits:
            edge, nodes = branch.edge, self.nodes[self.pieces.ranges[branch.source]]
            if edge not in self._parameters:
                self._parameters[edge] = self._parameters_of(branch.map, nodes).reshape(-1, 1)
            variables, factors = {"x": self._parameters[edge]}, None
            if branch.tail:
                variables["u"], factors = self._rule(branch.tail)
            if branch.tail or edge not in self._places:
                images = self._images(branch.map, variables)
                self._places[edge] = self.located(branch.target, images)
            weights = self._evaluated(branch.weight, variables, branch.real)
            weights = weights if factors is None else weights * factors
            self._visits[branch] = Visit(*self._places[edge], weights)
        return self._visits[branch]

    def matrix(self, branches: Branches) -> Any:
        """From the coefficients, piece by piece, to the image's values at the nodes."""
        from scipy import sparse

        count, size = self.count, self.nodes.size
        blocks = {
            name: sparse.csr_matrix((len(own) * count, size))
            for name, own in self.pieces.ranges.items()
        }
        for branch in branches:
            for pieces, points, weights in zip(*(floats(part).T for part in self.visit(branch))):
                entries = chebyshev.chebvander(np.clip(points, -1.01, 1.01), count - 1)
                columns = pieces[:, None] * count + np.arange(count)
                starts = count * np.arange(len(points) + 1)
                rows = (entries * weights[:, None]).ravel(), columns.ravel(), starts
                blocks[branch.source] += sparse.csr_matrix(rows, shape=(len(points), size))
        return sparse.vstack(list(blocks.values()), "csr")

    def _gathered(self, branches: Branches, terms: Iterable[Array], total: Array) -> Array:
        """Adds each branch's values, summed over its members, to those on its source."""
        for branch, term in zip(branches, terms):
            own = self.pieces.ranges[branch.source]
            total = total.astype(np.result_type(total, term), copy=False)
            total[own] += term.sum(axis=1).reshape(len(own), -1)
        return total

    def shifted(self, shift: float, branches: Branches) -> Any:
        """Of shift - L, moved by a rounding error: SuperLU prints faults if a pivot is 0."""
        return self.matrix(self.identity) * (shift * (1 + 2.0**-50)) - self.matrix(branches)

    def inverse(self, matrix: Any, border: Array | None = None) -> SparseSolve:
        """Solves matrix u + a border = values, with one coefficient of u set to 0 if there is a
        border. Returns u and a."""
        from scipy import sparse

        rows, order = sparse.identity(self.nodes.size, format="csr"), np.arange(self.nodes.size)
        pinned, options = 0, dict[str, Any](permc_spec="NATURAL" if border is None else "COLAMD")
        if self.crowded:
            # Along a chain of narrow pieces, free pivoting makes the factors grow exponentially.
            # So the rows become coefficients too, and the diagonal is used, narrowest piece first.
            pieces = np.argsort(floats(self.pieces.halves))
            order = order.reshape(-1, self.count)[pieces].ravel()
            rows = sparse.block_diag([_analysis(self.count)] * len(pieces), "csr")[order]
            pinned = len(order) - self.count
            options = {"permc_spec": "NATURAL", "diag_pivot_thresh": 1e-3}
        matrix = (rows @ matrix).tocsc()[:, order]
        if border is not None:
            column = sparse.csc_matrix(rows @ border.reshape(-1, 1))
            matrix = sparse.hstack([matrix[:, :pinned], column, matrix[:, pinned + 1 :]], "csc")
        sizes = [len(own) * self.count for own in self.pieces.ranges.values()]
        inverse = sparse_inverse(matrix, np.repeat(range(len(sizes)), sizes)[order], options)

        def solve(values: Array) -> tuple[Array, Any]:
            found = inverse(rows @ values.real.ravel())
            if np.iscomplexobj(values):
                found = found + 1j * inverse(rows @ values.imag.ravel())
            multiple = found[pinned].item()
            found[pinned] *= border is None
            return found[np.argsort(order)].reshape(-1, self.count).T, multiple

        return solve


class FloatNodal(Nodal):
    def __init__(self, pieces: Pieces, count: int) -> None:
        rounded = Pieces({name: floats(ends) for name, ends in pieces.ends.items()})
        super().__init__(rounded, unit_nodes(count))

    def _parameters_of(self, map_: RealMap, nodes: Array) -> Array:
        return approximate_parameters(map_, nodes)

    def _rule(self, far: TailSum) -> tuple[Array, Array]:
        nodes, weights = guesses.approximate_rule(far, 64)
        return to_floats(nodes), to_floats(weights)

    def _evaluated(self, expr: Expr, variables: Variables, real: bool) -> Array:
        (values,) = evaluate([expr], variables, FLOATS)
        return values.real if real else values

    def _images(self, map_: RealMap, variables: Variables) -> Array:
        return map_.images(variables, FLOATS).real

    def adopted(self, other: "FloatNodal", coefficients: Array) -> Array:
        """The interpolant of a function on other pieces."""
        found = [other.located(name, self.nodes[own]) for name, own in self.pieces.ranges.items()]
        pieces, places = map(np.concatenate, zip(*found))
        return self.coefficients(chebyshev.chebval(places, coefficients[:, pieces], tensor=False))

    def image(self, branches: Branches, coefficients: Array) -> Array:
        """At the nodes."""
        terms = (
            chebyshev.chebval(points, coefficients[:, pieces], tensor=False) * weights
            for pieces, points, weights in map(self.visit, branches)
        )
        return self._gathered(branches, terms, np.zeros(self.nodes.shape))

    def coefficients(self, values: Array) -> Array:
        return np.asarray(_analysis(self.count) @ values.T)


class BallNodal(Nodal):
    """At the current precision. Only midpoints matter."""

    def __init__(self, mesh: Mesh, count: int) -> None:
        super().__init__(mesh, from_floats(unit_nodes(count)))

    def _parameters_of(self, map_: RealMap, nodes: Array) -> Array:
        return polished_parameters(map_, nodes)

    def _rule(self, far: TailSum) -> tuple[Array, Array]:
        return guesses.approximate_rule(far, ctx.prec)

    def _evaluated(self, expr: Expr, variables: Variables, real: bool) -> Array:
        (values,) = evaluate([expr], variables)
        return real_parts(values) if real and not all_real(values) else values

    def _images(self, map_: RealMap, variables: Variables) -> Array:
        return map_.images(variables)

    def image(self, branches: Branches, polynomials: Sequence[Any]) -> Array:
        terms = (
            vector(polynomials[j](x) for j, x in zip(pieces.flat, points.flat)).reshape(
                points.shape
            )
            * weights
            for pieces, points, weights in map(self.visit, branches)
        )
        return self._gathered(branches, terms, zeros(*self.nodes.shape))
