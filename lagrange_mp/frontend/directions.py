"""How 2x2 matrices and their short products act on directions, in floating point.

A direction is an angle modulo pi, and a cone is a row of its first angle and its width.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count, islice, product

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.formulas.evaluation import approximate
from ..kernel.formulas.expr import ONE, ZERO, Expr, call, number

# The entries a, b, c and d of each.
Matrices = Sequence[Sequence[Expr]]
# Rounding hides what is smaller than this, beside entries of size 1.
TINY = 1e-12


def turned(matrices: Array, angles: Array) -> Array:
    """A row for each matrix."""
    images = matrices @ np.array([np.cos(angles), np.sin(angles)])
    return np.asarray(np.arctan2(images[:, 1], images[:, 0]) % np.pi)


def is_singular(matrices: Array) -> Array:
    diagonal, other = matrices[:, 0, 0] * matrices[:, 1, 1], matrices[:, 0, 1] * matrices[:, 1, 0]
    return np.asarray(np.abs(diagonal - other) <= 1e-15 * np.abs(diagonal))


def axes(matrices: Array) -> tuple[Array, Array]:
    """For matrices of rank 1: the directions of their ranges, and of their kernels."""
    left, _, right = np.linalg.svd(matrices)
    ranges = np.arctan2(left[:, 1, 0], left[:, 0, 0])
    return ranges % np.pi, np.arctan2(right[:, 1, 1], right[:, 1, 0]) % np.pi


@dataclass(frozen=True)
class Word:
    """The product of the matrices with these places, of which the last is applied first."""

    letters: tuple[int, ...]
    matrix: Array

    @property
    def name(self) -> str:
        if len(self.letters) == 1:
            return f"matrix {self.letters[0] + 1}"
        return "the product " + " ".join(f"A{letter + 1}" for letter in self.letters)

    @cached_property
    def discriminant(self) -> float:
        """0 for a shear or a multiple of the identity, and negative for a rotation."""
        (a, b), (c, d) = self.matrix
        value, size = (a - d) ** 2 + 4 * b * c, (abs(a) + abs(d)) ** 2 + 4 * abs(b * c)
        return float(value) if abs(value) > TINY * size else 0.0

    @property
    def is_hyperbolic(self) -> bool:
        """Whether its eigenvalues differ in modulus."""
        return bool(self.discriminant > 0 and abs(np.trace(self.matrix)) > TINY)

    @property
    def has_infinite_order(self) -> bool:
        """As a rotation; an order that is too high for any cones counts as infinite."""
        turns = np.arctan2(np.sqrt(-self.discriminant), np.trace(self.matrix)) / np.pi
        multiples = turns * np.arange(1, 25)
        return bool((np.abs(multiples - np.rint(multiples)) > 1e-9).all())

    def _eigenvectors(self, greater: bool) -> tuple[int, Array]:
        """For a real eigenvalue: the sign of the root in it, and two formulas for its vector. One
        may give 0, and both do for a multiple of the identity."""
        (a, b), (c, d) = self.matrix
        root = (sign := 1 if (a + d > 0) == greater else -1) * np.sqrt(self.discriminant)
        return sign, np.array([(2 * b, d - a + root), (a - d + root, 2 * c)])

    def vector(self, greater: bool) -> Array:
        found: Array = max(self._eigenvectors(greater)[1], key=lambda row: np.abs(row).sum())
        return found

    def exact_vector(self, matrices: Matrices, greater: bool) -> tuple[Expr, Expr]:
        a, b, c, d = ONE, ZERO, ZERO, ONE
        for p, q, r, s in (matrices[letter] for letter in self.letters):
            a, b, c, d = a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s
        sign, vectors = self._eigenvectors(greater)
        root = sign * _root((a - d) ** 2 + 4 * b * c) if self.discriminant else ZERO
        first = np.abs(vectors).sum(axis=1).argmax() == 0
        return (2 * b, d - a + root) if first else (a - d + root, 2 * c)

    def vector_formulas(self, greater: bool) -> list[str]:
        """The same, in the entries a, b, c, d of the product."""
        sign, vectors = self._eigenvectors(greater)
        root = f" + ({sign})*sqrt((a - d)^2 + 4*b*c)" if self.discriminant else ""
        first = np.abs(vectors).sum(axis=1).argmax() == 0
        return ["2*b", f"d - a{root}"] if first else [f"a - d{root}", "2*c"]

    def attracts_to_kernel(self, singular: Array) -> bool:
        if self.discriminant and not self.is_hyperbolic:
            return False
        vector = self.vector(greater=True)
        return bool(np.abs(singular @ vector).max() < TINY * (np.abs(vector).max() - TINY))


def _root(square: Expr) -> Expr:
    if square.op == "number":
        root = Fraction(*(math.isqrt(abs(part)) for part in square.value.as_integer_ratio()))
        if root**2 == square.value:
            return number(root)
    return call("sqrt", square)


@np.errstate(all="ignore")
def scaled(entries: Matrices) -> Array | None:
    """With entries up to 1; None if that fails."""
    rows = np.array([[approximate(entry).real for entry in matrix] for matrix in entries])
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    return rows.reshape(-1, 2, 2) if np.isfinite(rows).all() else None


def shared_line(entries: Matrices) -> tuple[Word, bool] | None:
    """An eigenvector of all, as one matrix and whether it has the greater eigenvalue there. Not if
    it attracts for all or repels for all, as cones then serve."""
    if (matrices := scaled(entries)) is None:
        return None
    words = short_words(matrices, 0)[: len(matrices)]
    plain = (w for w in words if w.discriminant >= 0 and np.abs(w.vector(True)).max() > TINY)
    for word, greater in product(islice(plain, 1), (True, False)):
        u, v = vector = word.vector(greater) / np.linalg.norm(word.vector(greater))
        along = matrices @ vector @ vector
        excess = np.abs(along) - np.abs(np.trace(matrices, axis1=1, axis2=2) - along)
        if np.abs(matrices @ vector @ [-v, u]).max() < TINY:
            if (excess > 1e-6).all() or (excess < -1e-6).all():
                return None
            return word, greater
    return None


def short_words(matrices: Array, most: int) -> list[Word]:
    """Every matrix, and so many longer products."""

    def words() -> Iterator[Word]:
        for length in count(1):
            for letters in product(range(len(matrices)), repeat=length):
                matrix = np.linalg.multi_dot([np.eye(2), *matrices[list(letters)]])
                bound = np.linalg.multi_dot([np.eye(2), *np.abs(matrices[list(letters)])])
                matrix = np.where(np.abs(matrix) > 1e-15 * length * bound, matrix, 0)
                yield Word(letters, matrix / (np.abs(matrix).max() or 1))

    return list(islice(words(), len(matrices) + (most if len(matrices) > 1 else 5)))
