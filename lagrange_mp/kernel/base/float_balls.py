"""Arrays of real or complex balls in hardware floats, multiplied by BLAS (docs/proofs.md, 15).

Each result contains the true value, or else OutOfRange is raised.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb

from .balls import Array, all_real, each, vector, widened
from .errors import NotProved

# Bounds the relative error of one operation, in any rounding mode.
UNIT = 2.0**-52
# Nothing overflows in one operation on entries up to HUGE, and TINY covers all its underflow.
TINY, HUGE = 2.0**-480, 2.0**480


class OutOfRange(NotProved):
    def __init__(self) -> None:
        super().__init__("a number is too large for hardware floats")


def _above(computed: Array, terms: int = 0) -> Array:
    """Bounds a sum of non-negative products, computed with at most terms + 8 roundings in each."""
    bound = computed * (1 + 2 * (terms + 10) * UNIT)
    bound += TINY
    return bound


def _moduli(points: Array) -> Array:
    if np.iscomplexobj(points):
        return _above(np.sqrt(points.real * points.real + points.imag * points.imag))
    return _above(np.abs(points))


def _parts(points: Array) -> list[Array]:
    """Real and imaginary parts, laid out as BLAS needs them."""
    return [points.real.copy(), points.imag.copy()] if np.iscomplexobj(points) else [points]


def _by_real_products(times: Callable[[Array, Array], Array], left: Array, right: Array) -> Array:
    parts = [times(a, b) for a in _parts(left) for b in _parts(right)]
    if len(parts) == 1:
        return parts[0]
    result = np.empty(parts[0].shape, complex)
    result.real, result.imag = (
        parts if len(parts) == 2 else (parts[0] - parts[3], parts[1] + parts[2])
    )
    return result


class FloatBalls:
    """The numbers within `rad` of `mid`, entry by entry: the real ones, if `mid` is real.

    The two arrays have one shape, and are never written to. Operations broadcast as NumPy's do, so
    `@` multiplies stacks of matrices, and `*` scales.
    """

    # NumPy must not take this for an entry of an array.
    __array_ufunc__ = None

    def __init__(self, mid: Array, rad: Array) -> None:
        parts = (mid.real, mid.imag, rad) if np.iscomplexobj(mid) else (mid, rad)
        if not all(part.min(initial=0) >= -HUGE and part.max(initial=0) <= HUGE for part in parts):
            raise OutOfRange
        self.mid, self.rad = mid, rad

    @classmethod
    def exact(cls, points: Any) -> "FloatBalls":
        """These numbers, once they are rounded to binary64."""
        mid = np.array(points, complex if np.iscomplexobj(points) else float)
        return cls(mid, np.zeros(mid.shape))

    @classmethod
    def from_arb(cls, balls: Any) -> "FloatBalls":
        """Encloses an arb, an acb, or an array of them."""
        balls = np.asarray(balls, object)
        mid = balls.astype(float if all_real(balls) else complex)
        rad = np.array([float(ball.rad()) for ball in balls.flat]).reshape(balls.shape)
        cls(mid, rad)  # Checks the range, before any arithmetic.
        return cls._rounded(mid, rad)

    def to_arb(self) -> Array:
        centres = each(acb if np.iscomplexobj(self.mid) else arb, self.mid.astype(object))
        return vector(map(widened, centres.flat, map(arb, self.rad.flat))).reshape(self.shape)

    @staticmethod
    def _rounded(mid: Array, rad: Array) -> "FloatBalls":
        """Allows for one rounding in each part of the midpoint."""
        return FloatBalls(mid, _above(rad + 2 * UNIT * _moduli(mid)))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mid.shape

    def rearranged(self, move: Callable[[Array], Array]) -> "FloatBalls":
        """`move` may select, repeat and reorder entries, and pad with zeros."""
        return FloatBalls(move(self.mid), move(self.rad))

    def __getitem__(self, index: Any) -> "FloatBalls":
        return self.rearranged(lambda entries: entries[index])

    def adjoint(self) -> "FloatBalls":
        return FloatBalls(self.mid.conj().swapaxes(-1, -2), self.rad.swapaxes(-1, -2))

    def __add__(self, other: "FloatBalls") -> "FloatBalls":
        return self._rounded(self.mid + other.mid, self.rad + other.rad)

    def __sub__(self, other: "FloatBalls") -> "FloatBalls":
        return self._rounded(self.mid - other.mid, self.rad + other.rad)

    def __mul__(self, other: "FloatBalls") -> "FloatBalls":
        return self._product(np.multiply, other, 1)

    def __matmul__(self, other: "FloatBalls") -> "FloatBalls":
        return self._product(np.matmul, other, self.shape[-1])

    def _product(self, times: Any, other: "FloatBalls", terms: int) -> "FloatBalls":
        """(15.2), where each entry is a sum of so many products."""
        left, right = _moduli(self.mid), _moduli(other.mid)
        rounding = 2 * (terms + 1) * UNIT
        rad = times(left, rounding * right + other.rad) + times(self.rad, right + other.rad)
        return FloatBalls(_by_real_products(times, self.mid, other.mid), _above(rad, terms))

    def magnitudes(self) -> Array:
        """Upper bounds of the moduli of the entries, as floats."""
        return _above(_moduli(self.mid) + self.rad)

    def norms(self, axis: int | tuple[int, ...] | None = (-2, -1)) -> Array:
        """Upper bounds of the Euclidean norms along these axes, as floats."""
        sizes = self.magnitudes()
        squares = np.sum(sizes * sizes, axis)
        return _above(np.sqrt(squares), sizes.size // max(squares.size, 1))

    def norm(self) -> arb:
        """An upper bound of the Euclidean norm of all the entries: a matrix's Frobenius norm."""
        return arb(float(self.norms(None)))


def _lengths(points: Array, axis: int) -> Array:
    """Bounds the Euclidean norms along an axis, and checks the range."""
    parts = (points.real, points.imag) if np.iscomplexobj(points) else (points,)
    with np.errstate(over="ignore"):
        squares = sum(np.sum(part * part, axis) for part in parts)
    return FloatBalls.exact(_above(np.sqrt(squares), points.shape[axis])).mid


def point_norm(points: Array) -> arb:
    """Bounds the Frobenius norm of a matrix of floats."""
    return arb(float(_lengths(_lengths(points, 0), 0)))


def point_product(left: Array, right: Array) -> tuple[Array, arb]:
    """The product of two matrices of floats, and the bound (15.3) for the norm of its error."""
    terms = len(right)
    spread = arb(float(_above(_lengths(left, 0) @ _lengths(right, 1), terms)))
    error = spread * (2 * (terms + 1) * UNIT) + arb(TINY) * left.shape[0] * right.shape[1]
    return _by_real_products(np.matmul, left, right), error


def sum_above(left: Array, right: Array, error: arb) -> Array:
    """A matrix of floats whose Hermitian part is at least that of left + right + error I (15.4)."""
    shift = FloatBalls.from_arb(error + 3 * UNIT * (point_norm(left) + point_norm(right) + error))
    total: Array = left + right
    total[np.diag_indices(len(total))] += shift.magnitudes()
    return total
