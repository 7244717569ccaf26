"""Approximate linear algebra on a collocation matrix: in binary64 where that is accurate enough,
and otherwise on the midpoints of balls. A large matrix of few blocks stays sparse."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.random import default_rng

from ...kernel.base.balls import (
    Array,
    Ball,
    Matrix,
    adjoint,
    all_real,
    each,
    euclidean_norm,
    identity,
    largest,
    log2,
    midpoints,
    power_of_two,
    precision,
    product,
    to_matrix,
    vector,
    zeros,
)
from ...kernel.base.errors import NotProved
from ...kernel.base.sparse import Sparse
from ...kernel.contraction.atlas import Atlas
from ...kernel.contraction.isolation import scale
from ...kernel.discretisation.domains import DomainPair
from ...kernel.discretisation.parallel import threads
from ...kernel.discretisation.tables import linear_image
from ...kernel.operators.term import Operator
from .large import bordered_solver, leading_eigenvalues, operator_of

Solve = Callable[[Array], Array]
_WORST_CONDITION = 1e9
# A shift that is right to these bits makes a Newton step gain as many.
_NEAR_BITS = 56
# Past this size, iterations and factors cost less than all the eigenvalues and an inverse.
LARGE = 240
# Past this size, an inverse in Arb takes too long to be worth a try.
_LARGEST_PRECISE = 1000


def to_floats(values: Array) -> Array:
    return values.astype(float if all_real(values) else complex)


def from_floats(values: Array) -> Array:
    return each(acb if np.iscomplexobj(values) else arb, values.astype(object))


def approximate_solve(matrix: Array, right: Array) -> Array:
    left_matrix, right_matrix = to_matrix(matrix), to_matrix(right)
    if type(left_matrix) is not type(right_matrix):
        left_matrix, right_matrix = acb_mat(left_matrix), acb_mat(right_matrix)
    with threads(len(matrix) ** 3):
        solution = left_matrix.solve(right_matrix, nonstop=True, algorithm="approx")
    return np.array(solution.mid().tolist(), dtype=object)


def _bordered(inverse: Solve, column: Array, row: Array) -> Solve:
    along = inverse(column)
    pivot = product(row, along)[0, 0].mid()

    def solve(right: Array) -> Array:
        image = inverse(right)
        multiples = midpoints(product(row, image) / pivot)
        return np.vstack([midpoints(image - along * multiples), multiples])

    return solve


def scaled(matrix: Array, weights: Array) -> Array:
    return np.asarray(matrix * weights[:, None] * (1 / weights))


def scaled_floats(matrix: Sparse, weights: Array, unit: arb) -> Array:
    """The entries of the scaled matrix, in this unit."""
    if abs(log2(unit)) + log2(largest(weights[-2:])) < 900:
        own = to_floats(weights)
        with np.errstate(all="ignore"):
            factors = own[matrix.rows] / own[matrix.columns] / float(unit)
            entries = np.nan_to_num(to_floats(matrix.entries)) * factors
    else:
        entries = to_floats(matrix.scaled(weights).entries / unit)
    return np.asarray(np.nan_to_num(entries, posinf=1e150, neginf=-1e150))


class Dense:
    """The scaled matrix, divided by `unit` so that its entries are of order one."""

    def __init__(self, matrix: Sparse | Array, weights: Array) -> None:
        self.weights, self.size, self._bits = weights, len(weights), ctx.prec
        if not isinstance(matrix, Sparse):
            rows, columns = np.indices(matrix.shape).reshape(2, -1)
            matrix = Sparse(self.size, rows, columns, matrix.ravel())
        # Each of many components may have no entry in the first few columns.
        corner = matrix.leading(max(64, 2 * sum(weight == 1 for weight in weights)))
        top = largest(corner.scaled(weights).entries)
        if not top.is_finite():
            raise NotProved("the collocation matrix could not be enclosed at this precision")
        self._given, self.unit, self.real = matrix, power_of_two(top), all_real(matrix.entries)
        self._inverses: list[tuple[Ball, Solve]] = []

    @cached_property
    def _scaled(self) -> Sparse:
        given = self._given
        with precision(self._bits):
            left, right = self.weights / self.unit, 1 / self.weights
            return replace(given, entries=given.entries * left[given.rows] * right[given.columns])

    @cached_property
    def _bands(self) -> list[tuple[Array, Array, Matrix]]:
        """Rows that have their entries in the same columns, those columns, and the entries."""
        matrix = self._scaled
        order = np.lexsort((matrix.columns, matrix.rows))
        ends = np.searchsorted(matrix.rows[order], np.arange(1, self.size))
        alike: dict[bytes, list[Array]] = {}
        for places in filter(len, np.split(order, ends)):
            alike.setdefault(matrix.columns[places].tobytes(), []).append(places)
        return [
            (matrix.rows[at[:, 0]], matrix.columns[at[0]], to_matrix(matrix.entries[at]).mid())
            for at in map(np.array, alike.values())
        ]

    @cached_property
    def entries(self) -> Array:
        return self._scaled.spread(midpoints(self._scaled.entries))

    @cached_property
    def _floats(self) -> Array:
        with precision(self._bits):
            return scaled_floats(self._given, self.weights, self.unit)

    @cached_property
    def floats(self) -> Any:
        """An array, or one of SciPy's sparse ones if the matrix is large and that is faster."""
        if self.size <= LARGE:
            return self._given.spread(self._floats)
        return operator_of(self._given, self._floats)

    def times(self, columns: Array) -> Array:
        images = zeros(*columns.shape)
        for rows, own, band in self._bands:
            images[rows] = linear_image(band, columns[own])
        return np.asarray(images * self.unit)

    def apply(self, coefficients: Array) -> Array:
        """The matrix before scaling."""
        weights = self.weights[:, None]
        return np.asarray(self.times(coefficients * weights) / weights)

    def float_eigenvalues(self, wanted: int, noise: float = 0.0) -> list[acb]:
        """Some more than are `wanted`, or all. `noise` shows how much rounding can move them."""
        jitter = default_rng(0).standard_normal(len(self._floats)) * noise
        if self.size > max(LARGE, 6 * wanted):
            values = leading_eigenvalues(operator_of(self._given, self._floats + jitter), wanted)
        else:
            values = np.linalg.eigvals(self._given.spread(self._floats + jitter))
        return _ranked(from_floats(values + 0j) * self.unit)

    def precise_eigenvalues(self) -> list[acb]:
        values = acb_mat(to_matrix(self.entries)).eig(algorithm="approx")
        return _ranked([value.mid() * self.unit for value in values])

    def amplifier(self, value: Ball, gap: float, is_simple: bool) -> Solve:
        """For inverse iteration at a value that is 2^gap from the others."""

        def beside(bits: int) -> Ball:
            # Off the eigenvalue, so that no direction of a Jordan block swamps the others.
            return (value + arb(2) ** int(max(gap - bits, -(10**9)))).mid() / self.unit

        none = zeros(self.size, 0)
        if solve := self._float_solver(beside(20 if is_simple else 5), none, none.T):
            return solve
        shift = beside(_NEAR_BITS + 4 if is_simple else 5)
        solve = self._precise_solver(shift, none, none.T)
        self._inverses += [(shift, solve)] * is_simple
        return solve

    def _precise_solver(self, shift: Ball, columns: Array, rows: Array) -> Solve:
        # The inverse that found a simple eigenvector is near enough to refine it too.
        for near, known in self._inverses if len(rows) == 1 else ():
            if log2((near - shift).mid()) < log2(shift) - _NEAR_BITS:
                return _bordered(known, columns, rows)
        shifted = -self.entries
        shifted[np.diag_indices(self.size)] += shift
        block = np.block([[shifted, columns], [rows, zeros(len(rows), len(rows))]])
        inverse = to_matrix(approximate_solve(block, identity(len(block)))[:, : self.size])
        return lambda right: midpoints(linear_image(inverse, right))

    def solver(self, shift: Ball, border: Array) -> Solve:
        """Solves (shift - M) u + X a = r with Y u = 0, for border = [X, Y*]; returns [u; a]."""
        width = border.shape[1] // 2
        given = shift / self.unit, border[:, :width], adjoint(border[:, width:])
        solve = self._float_solver(*given) or self._precise_solver(*given)

        def scaled_solve(right: Array) -> Array:
            solution = solve(right)
            solution[: self.size] /= self.unit
            return solution

        return scaled_solve

    def _float_solver(self, shift: Ball, columns: Array, rows: Array) -> Solve | None:
        value = float(shift) if isinstance(shift, arb) else complex(shift)
        floats, border = self.floats, (to_floats(columns), to_floats(rows))
        try:
            if self.size > LARGE:
                inverse, size = bordered_solver(floats, value, *border)
            else:
                corner = np.zeros((len(rows), len(rows)))
                block = [[value * np.eye(self.size) - floats, border[0]], [border[1], corner]]
                whole = np.linalg.inv(np.block(block))[:, : self.size]
                inverse, size = whole.__matmul__, np.abs(whole).max()
        except np.linalg.LinAlgError:
            size = math.inf
        # Without a border the solve only amplifies an eigenvector, which large errors do too.
        if not size < _WORST_CONDITION * (1 if len(rows) else 1e4):
            if self.size <= _LARGEST_PRECISE:
                return None
            if not math.isfinite(size):
                raise NotProved("the equation for an eigenfunction is singular in floating point")

        def solve(right: Array) -> Array:
            units = vector(power_of_two(euclidean_norm(column)) for column in right.T)
            return np.asarray(from_floats(inverse(to_floats(right / units))) * units)

        return solve


def rough_matrix(
    atlas: Atlas, operator: Operator, domain_pair: DomainPair | None, size: int
) -> Dense:
    """Only its midpoints count, and a tail's rule does far better on the late columns than its
    bound says."""
    spare = int(0.65 * atlas.basis.order(size) * math.log2(atlas.reach))
    matrix = atlas.new_collocation(operator).sparse(size, spare_bits=spare)
    return Dense(matrix, scale(atlas, domain_pair, size))


def _ranked(values: Array | list[acb]) -> list[acb]:
    return sorted(values, key=lambda value: -log2(value))
