"""Bases of polynomials behind one interface, and the Chebyshev basis; see also `fourier.py`.

Each is ordered by degree, so that a shorter expansion is a prefix of a longer one. A basis
function is split into a "baby" and a "giant" factor, about sqrt(size) of each: sums over many
functions or points then become matrix products, and balls grow only by about sqrt(size) bits.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import mul

import numpy as np
from flint import acb, arb, ctx, fmpq

from ..base.balls import (
    Array,
    Ball,
    all_real,
    each,
    magnitude,
    powers,
    precision,
    product,
    real_parts,
    resized,
    vector,
)
from ..guesses import guess


@lru_cache(maxsize=16)
def phase_factors(order: int, bits: int) -> Array:
    """exp(-i pi j/(2 order))/order for 0 <= j <= order."""
    return vector((acb(-j) / (2 * order)).exp_pi_i() / order for j in range(order + 1))


def period_of_cosines(order: int) -> Array:
    """cos(pi j/(2 order)) over one period."""
    quarter = vector(arb.cos_pi_fmpq(fmpq(j, 2 * order)) for j in range(order + 1))
    half = np.concatenate([quarter[:-1], -quarter[:0:-1]])
    return np.concatenate([half, -half])


class Graded(ABC):
    """Functions by increasing degree, `width` of them for each order, on so many `components`."""

    width: int
    components = 1

    @abstractmethod
    def degrees(self, size: int) -> list[int]: ...

    def order(self, size: int) -> int:
        return size // self.width

    def powers(self, radius: arb, size: int) -> Array:
        """radius^degree, which bounds each basis function on the domain of that radius."""
        return _powers(radius.mid().man_exp(), radius.rad().man_exp(), size)[self.degrees(size)]

    def norm(self, coefficients: Array, radius: arb) -> arb:
        """An upper bound of the polynomial on the domain of that radius."""
        sizes = vector(ball.abs_upper() for ball in coefficients)
        weights = self.powers(radius, len(coefficients))
        return magnitude(product(sizes[None, :], weights[:, None])[0, 0])


class Factorable(ABC):
    """Functions that are sums of products of a giant and a baby factor."""

    def stride(self, size: int) -> int:
        return max(2, math.isqrt(size))

    @abstractmethod
    def factors(
        self, points: Array, weights: Array, size: int, bits: Mapping[int, int]
    ) -> tuple[Array, Array]:
        """Weight times giant factors, and baby factors, along a new last axis.

        `bits` may name a lower precision that is enough for some giant factors.
        """

    def fold(self, coefficients: Array) -> Array:
        """A function's coefficients for each giant * baby."""
        stride = self.stride(len(coefficients))
        return resized(coefficients, len(coefficients) + -len(coefficients) % stride).reshape(
            -1, stride
        )


def geometric_rows(first: Array, ratio: Array, count: int) -> list[Array]:
    return list(accumulate([first, *[ratio] * (count - 1)], mul))


class Monomials(Graded, Factorable):
    """1, y, y^2, ..., whose domains are discs."""

    width = 1

    def degrees(self, size: int) -> list[int]:
        return list(range(size))

    def factors(
        self, points: Array, weights: Array, size: int, bits: Mapping[int, int]
    ) -> tuple[Array, Array]:
        *baby, step = geometric_rows(points * 0 + 1, points, self.stride(size) + 1)
        giant = geometric_rows(weights, step, -(-size // len(baby)))
        return np.stack(giant, axis=-1), np.stack(baby, axis=-1)


class Basis(Graded, Factorable):
    """A basis on one component, with its nodes of interpolation."""

    # What the domains are called, and the signs of the depths at which their boundaries lie.
    shape: str
    sides: tuple[int, ...]

    @abstractmethod
    def nodes(self, size: int) -> Array: ...

    @abstractmethod
    def analysis(self, size: int) -> Array:
        """The matrix A that takes values at the nodes to coefficients."""

    @abstractmethod
    def transform(self, values: Array) -> Array:
        """A times each column, by a fast transform."""

    @abstractmethod
    def giant_degrees(self, size: int) -> Array:
        """The least degree that each giant factor takes part in."""

    @abstractmethod
    def unfold(self, products: Array, size: int) -> Array:
        """From sums of giant * baby (the last two axes) to sums of basis functions. It is the
        transpose of `fold`."""

    @abstractmethod
    def point(self, exponent: acb) -> acb:
        """The domain of radius r has its boundary at exponents of real part ±log r."""

    def guard_bits(self, size: int) -> int:
        """Covers what the recurrences for the factors lose."""
        return 20 + int(3.5 * math.sqrt(size) / self.width)

    def values(self, coefficients: Array, points: Array) -> Array:
        giant, baby = self.factors(points, points * 0 + 1, len(coefficients), {})
        return np.asarray((giant * product(baby, self.fold(coefficients).T)).sum(axis=1))


@lru_cache(maxsize=16)
def _powers(centre: tuple[int, int], spread: tuple[int, int], count: int) -> Array:
    with ctx.workprec(96):
        return powers(arb(centre, spread), count + 1)


def _chebyshev_rows(
    points: Array, first: Array, count: int, bits: Mapping[int, int]
) -> list[Array]:
    """first * T_j(points) for j < count."""
    rows, doubled = [first, first * points], points + points
    while len(rows) < count:
        with precision(bits.get(len(rows), ctx.prec)):
            rows.append(doubled * rows[-1] - rows[-2])
    return rows[:count]


class Chebyshev(Basis):
    """T_0, T_1, ..., interpolated at the zeros of T_size."""

    shape, width, sides = "ellipses", 1, (1,)

    def degrees(self, size: int) -> list[int]:
        return list(range(size))

    def nodes(self, size: int) -> Array:
        return vector(arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * size)) for j in range(size))

    def analysis(self, size: int) -> Array:
        angles = np.outer(np.arange(size), 2 * np.arange(size) + 1) % (4 * size)
        matrix = (period_of_cosines(size) * 2 / size)[angles]
        matrix[0] = matrix[0] / 2
        return np.asarray(matrix)

    def transform(self, values: Array) -> Array:
        size, sums = len(values), np.empty_like(values)
        phases = phase_factors(size, ctx.prec)[:size]
        conjugates = each(acb.conjugate, phases)

        def cosine_sums(column: Array) -> Array:
            # Makhoul's reordering gives the cosine transform from one DFT of the same length.
            spectrum = vector(acb.dft([*column[::2], *column[1::2][::-1]]))
            if all_real(column):
                return real_parts(spectrum * phases) * 2
            return np.asarray(spectrum * phases + np.roll(spectrum[::-1], 1) * conjugates)

        # A is real, so two real columns can share one transform, and with it their errors.
        waiting = list(range(values.shape[1]))
        while waiting:
            first = waiting.pop()
            pair = values[:, [first, *waiting[-1:]]]
            if waiting and all_real(pair) and guess().have_like_errors(pair):
                second = waiting.pop()
                both = cosine_sums(vector(map(acb, values[:, first], values[:, second])))
                sums[:, first], sums[:, second] = real_parts(both), vector(z.imag for z in both)
            else:
                sums[:, first] = cosine_sums(values[:, first])
        sums[0] /= 2
        return sums

    def factors(
        self, points: Array, weights: Array, size: int, bits: Mapping[int, int]
    ) -> tuple[Array, Array]:
        stride = self.stride(size)
        *baby, step = _chebyshev_rows(points, points * 0 + 1, stride + 1, {})
        giant = _chebyshev_rows(step, weights, -(-size // stride), bits)
        return np.stack(giant, axis=-1), np.stack(baby, axis=-1)

    def giant_degrees(self, size: int) -> Array:
        return np.arange(0, size, self.stride(size))

    def unfold(self, products: Array, size: int) -> Array:
        # T_(a+b) = 2 T_a T_b - T_(a-b)
        sums = products.copy()
        for row in range(1, sums.shape[-2]):
            here = sums[..., row, 1:]
            sums[..., row, 1:] = here + here - sums[..., row - 1, :0:-1]
        return sums.reshape(*sums.shape[:-2], -1)[..., :size]

    def fold(self, coefficients: Array) -> Array:
        folded = super().fold(coefficients).copy()
        for row in range(len(folded) - 1, 0, -1):
            folded[row - 1, :0:-1] -= folded[row, 1:]
            folded[row, 1:] *= 2
        return folded

    def point(self, exponent: acb) -> acb:
        return exponent.cosh()

    def inside(self, points: Array, radius: arb) -> list[bool]:
        """Which balls are proved to lie in the open ellipse."""
        major, minor = (radius + 1 / radius) / 2, (radius - 1 / radius) / 2

        def test(point: Ball) -> bool:
            across, up = point.real.abs_upper() / major, point.imag.abs_upper() / minor
            return bool(point.is_finite() and across * across + up * up < 1)

        return list(map(test, points))


class DirectSum(Graded):
    """The bases of several components, interleaved so that a shorter expansion is a prefix of a
    longer one. With each order of the sum, a component's own order grows by its share."""

    def __init__(self, bases: Sequence[Basis], shares: Sequence[int] = ()) -> None:
        self.bases, self.components = bases, len(bases)
        self.shares = shares or [1] * len(bases)
        steps = sorted((j / own, c) for c, own in enumerate(self.shares) for j in range(own))
        self._owners = np.array([c for _, c in steps for _ in range(bases[c].width)])
        self.width = len(self._owners)

    def orders(self, size: int) -> list[int]:
        """That of each component."""
        return [self.order(size) * share for share in self.shares]

    def owners(self, size: int) -> Array:
        """The component of each of the first `size` coefficients."""
        return np.asarray(self._owners[np.arange(size) % self.width])

    def places(self, component: int, size: int) -> Array:
        """Where a component's coefficients stand among the first `size`."""
        return np.flatnonzero(self.owners(size) == component)

    def degrees(self, size: int) -> list[int]:
        degrees = np.empty(size, dtype=int)
        for component, basis in enumerate(self.bases):
            places = self.places(component, size)
            degrees[places] = basis.degrees(len(places))
        return list(degrees.tolist())

    def unit(self) -> Array:
        """The function 1."""
        return vector(arb(int(degree == 0)) for degree in self.degrees(self.width))


CHEBYSHEV, MONOMIALS = Chebyshev(), Monomials()
