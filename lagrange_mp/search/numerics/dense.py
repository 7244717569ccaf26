"""Approximate linear algebra on a collocation matrix: in binary64 where that is accurate enough,
and otherwise on the midpoints of balls."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import acb, acb_mat, arb
from numpy.random import default_rng

from ...kernel.base.balls import (
    Array,
    Ball,
    adjoint,
    all_real,
    each,
    euclidean_norm,
    identity,
    largest,
    log2,
    midpoints,
    power_of_two,
    to_array,
    to_matrix,
    zeros,
)
from ...kernel.base.errors import NotProved
from ...kernel.contraction.atlas import Atlas
from ...kernel.contraction.isolation import scale, scaled
from ...kernel.discretisation.domains import DomainPair
from ...kernel.discretisation.parallel import threads
from ...kernel.discretisation.tables import linear_image
from ...kernel.operators.term import Operator

Solve = Callable[[Array], Array]
_WORST_CONDITION = 1e9


def to_floats(values: Array) -> Array:
    kind = float if all_real(values) else complex
    return np.array(list(map(kind, values.flat))).reshape(values.shape)


def from_floats(values: Array) -> Array:
    return each(acb if np.iscomplexobj(values) else arb, values.astype(object))


def approximate_solve(matrix: Array, right: Array) -> Array:
    left_matrix, right_matrix = to_matrix(matrix), to_matrix(right)
    if type(left_matrix) is not type(right_matrix):
        left_matrix, right_matrix = acb_mat(left_matrix), acb_mat(right_matrix)
    with threads(len(matrix) ** 3):
        solution = left_matrix.solve(right_matrix, nonstop=True, algorithm="approx")
    return np.array(solution.mid().tolist(), dtype=object)


class Dense:
    """The scaled matrix, divided by `unit` so that its entries are of order one."""

    def __init__(self, matrix: Array, weights: Array) -> None:
        entries = scaled(matrix, weights)
        self.weights, self.size = weights, len(weights)
        top = largest(entries[:64, :64].flat)
        if not top.is_finite():
            raise NotProved("the collocation matrix could not be enclosed at this precision")
        self.unit = power_of_two(top)
        self.real = all_real(entries)
        self._matrix = to_matrix(entries / self.unit).mid()

    @property
    def entries(self) -> Array:
        return to_array(self._matrix)

    @cached_property
    def floats(self) -> Array:
        return np.nan_to_num(to_floats(self.entries), posinf=1e150, neginf=-1e150)

    def times(self, columns: Array) -> Array:
        return np.asarray(linear_image(self._matrix, columns) * self.unit)

    def apply(self, coefficients: Array) -> Array:
        """The matrix before scaling."""
        weights = self.weights[:, None]
        return np.asarray(self.times(coefficients * weights) / weights)

    def float_eigenvalues(self, noise: float = 0.0) -> list[acb]:
        """`noise` shows how much rounding can move them."""
        jitter = default_rng(0).standard_normal(self.floats.shape) * noise
        return _ranked(from_floats(np.linalg.eigvals(self.floats + jitter) + 0j) * self.unit)

    def precise_eigenvalues(self) -> list[acb]:
        return _ranked([v.mid() * self.unit for v in acb_mat(self._matrix).eig(algorithm="approx")])

    def solver(self, shift: Ball, border: Array | None = None) -> Solve:
        """Solves (shift - M) u + X a = r with Y u = 0, for border = [X, Y*]; returns [u; a]."""
        border = zeros(self.size, 0) if border is None else border
        width = border.shape[1] // 2
        shift, columns, rows = shift / self.unit, border[:, :width], adjoint(border[:, width:])
        solve = self._float_solver(shift, columns, rows)
        if solve is None:
            block = np.block(
                [[identity(self.size) * shift - self.entries, columns], [rows, zeros(width, width)]]
            )
            inverse = to_matrix(approximate_solve(block, identity(len(block)))[:, : self.size])

            def solve(right: Array) -> Array:
                return midpoints(linear_image(inverse, right))

        def scaled_solve(right: Array) -> Array:
            solution = solve(right)
            solution[: self.size] /= self.unit
            return solution

        return scaled_solve

    def _float_solver(self, shift: Ball, columns: Array, rows: Array) -> Solve | None:
        value = float(shift) if isinstance(shift, arb) else complex(shift)
        corner = np.zeros((len(rows), len(rows)))
        block = np.block(
            [
                [value * np.eye(self.size) - self.floats, to_floats(columns)],
                [to_floats(rows), corner],
            ]
        )
        try:
            inverse = np.linalg.inv(block)[:, : self.size]
        except np.linalg.LinAlgError:
            return None
        # Without a border the solve only amplifies an eigenvector, which large errors do too.
        if not np.abs(inverse).max() < _WORST_CONDITION * (1 if len(rows) else 1e4):
            return None

        def solve(right: Array) -> Array:
            solution = np.empty((len(inverse), right.shape[1]), dtype=object)
            for j, column in enumerate(right.T):
                unit = power_of_two(euclidean_norm(column))
                solution[:, j] = from_floats(inverse @ to_floats(column / unit)) * unit
            return solution

        return solve


def rough_matrix(
    atlas: Atlas, operator: Operator, domain_pair: DomainPair | None, size: int
) -> Dense:
    """Only its midpoints count, and a tail's rule does far better on the late columns than its
    bound says."""
    spare = int(0.65 * atlas.basis.order(size) * math.log2(atlas.reach))
    matrix = atlas.new_collocation(operator).matrix(size, spare_bits=spare)
    return Dense(matrix, scale(atlas, domain_pair, size))


def _ranked(values: Array | list[acb]) -> list[acb]:
    return sorted(values, key=lambda value: -log2(value))
