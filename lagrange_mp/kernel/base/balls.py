"""Arrays and matrices of balls.

Vectors are NumPy arrays of python-flint objects, so that loops run in C and the same code serves
real balls, complex balls and mpmath's intervals. An `arb` entry is known to be real.
"""

import math
from collections.abc import Iterable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx, fmpq
from numpy.typing import NDArray

from . import limits
from .errors import NotProved

Array: TypeAlias = NDArray[Any]
Ball: TypeAlias = Any  # arb or acb
Matrix: TypeAlias = Any  # arb_mat or acb_mat

# Enough for bounds, and for the hypotheses that are checked on wide balls.
BOUND_BITS = 128


class Disc(NamedTuple):
    """A closed disc that holds so many eigenvalues or zeros, or one value."""

    centre: Ball
    radius: arb
    multiplicity: int


class flint_setting:
    """Changes a global setting of python-flint within a `with`. A generator would be slower."""

    def __init__(self, name: str, value: int) -> None:
        self._name, self._value = name, value

    def __enter__(self) -> None:
        self._saved = getattr(ctx, self._name)
        setattr(ctx, self._name, self._value)

    def __exit__(self, *_: object) -> None:
        setattr(ctx, self._name, self._saved)


def precision(bits: int) -> AbstractContextManager[None]:
    return flint_setting("prec", bits)


def rational(value: Fraction | int) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def fraction(point: arb) -> Fraction:
    """The value of a ball of radius zero, unless that would take too long to write."""
    if not (point.is_finite() and abs(point.man_exp()[1]) <= limits.SCALE_BITS):
        raise NotProved(f"a value or its error is past the limit of 2^±{limits.SCALE_BITS:,}")
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def vector(entries: Iterable[Any]) -> Array:
    return np.fromiter(entries, dtype=object)


def powers(base: Ball, count: int) -> Array:
    """1, base, base^2, ..."""
    return np.multiply.accumulate(vector([arb(1), *[base] * (count - 1)]))


def each(function: Any, values: Array) -> Array:
    return vector(map(function, values.flat)).reshape(values.shape)


def zeros(*shape: int) -> Array:
    return np.full(shape, arb(0), dtype=object)


def resized(values: Array, length: int) -> Array:
    """The first `length` rows, padded with zeros."""
    if len(values) >= length:
        return values[:length]
    return np.concatenate([values, zeros(length - len(values), *values.shape[1:])])


def midpoints(values: Array) -> Array:
    return each(lambda ball: ball.mid(), values)


def adjoint(values: Array) -> Array:
    return values.T if all_real(values) else each(lambda ball: acb(ball).conjugate(), values).T


def real_parts(values: Array) -> Array:
    return each(lambda ball: ball.real, values)


def all_real(values: Array) -> bool:
    return acb not in set(map(type, values.flat))


def to_matrix(values: Array | Matrix) -> Matrix:
    if not isinstance(values, np.ndarray):
        return values
    kind: Any = arb_mat if all_real(values) else acb_mat
    return kind(*values.shape, values.ravel().tolist())


def to_polynomial(coefficients: Array) -> Any:
    return (arb_poly if all_real(coefficients) else acb_poly)(coefficients.tolist())


def to_array(matrix: Matrix) -> Array:
    return vector(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def product(left: Array | Matrix, right: Array | Matrix) -> Array:
    return to_array(to_matrix(left) * to_matrix(right))


def identity(size: int) -> Array:
    entries = zeros(size, size)
    np.fill_diagonal(entries, arb(1))
    return entries


def inverse(values: Array) -> Array:
    """An enclosure of the inverse: NaN unless the matrix is proved invertible."""
    return to_array(to_matrix(values).solve(to_matrix(identity(len(values))), nonstop=True))


def magnitude(ball: Ball) -> arb:
    """An exact upper bound of the modulus: infinite, never NaN."""
    bound: arb = ball.abs_upper()
    return bound if ball.is_finite() else arb.pos_inf()


def largest(balls: Iterable[Ball]) -> arb:
    return max(map(magnitude, balls), default=arb(0))


def euclidean_norm(balls: Iterable[Ball]) -> arb:
    """An upper bound; on the entries of a matrix, the Frobenius norm."""
    sizes = [ball.abs_upper() for ball in balls]
    row = arb_mat(1, len(sizes), sizes)
    return magnitude(magnitude((row * row.transpose())[0, 0]).sqrt())


def widened(ball: Ball, error: arb) -> Ball:
    """Contains every number within `error` of the ball (every real one, for a real ball)."""
    spread = arb(0, magnitude(error)) if error.is_finite() else arb.nan()
    return ball + (spread if isinstance(ball, arb) else acb(spread, spread))


def log2(ball: Ball) -> float:
    """Roughly log2 of the modulus, with no overflow. For steering only."""
    size = magnitude(ball)
    if not size.is_finite():
        return math.inf
    if size.is_zero():
        return -math.inf
    mantissa, exponent = size.man_exp()
    return math.log2(int(mantissa)) + max(-(10**18), min(int(exponent), 10**18))


def power_of_two(size: Ball) -> arb:
    """Near the modulus, for scaling without rounding."""
    exponent = log2(size)
    return arb((1, int(exponent))) if math.isfinite(exponent) else arb(1)


def brief(number: Ball | complex) -> str:
    """A few digits, for a message."""
    value = complex(number)
    if abs(value.imag) <= 1e-9 * abs(value.real):
        return f"{value.real + 0.0:.6g}"
    return f"{value.real + 0.0:.6g}{value.imag:+.6g}i"
