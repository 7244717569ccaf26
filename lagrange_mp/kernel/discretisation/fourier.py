"""The Fourier basis, for functions on annuli round the unit circle."""

import math
from collections.abc import Mapping

import numpy as np
from flint import acb, ctx

from ..base.balls import Array, each, vector, zeros
from .bases import Basis, geometric_rows, period_of_cosines, phase_factors


class Fourier(Basis):
    """z^0, z^-1, z^1, ..., z^-n, interpolated at the 2n roots of -1."""

    shape, width, sides = "annuli", 2, (1, -1)

    def modes(self, size: int) -> Array:
        index = np.arange(size)
        return np.where(index % 2, -(index + 1) // 2, index // 2)

    def degrees(self, size: int) -> list[int]:
        return [(index + 1) // 2 for index in range(size)]

    def _roots(self, size: int) -> Array:
        """exp(i pi j/size) over one period."""
        cosines = period_of_cosines(size // 2)
        return np.asarray(cosines + np.roll(cosines, size // 2) * acb(0, 1))

    def nodes(self, size: int) -> Array:
        return self._roots(size)[1::2]

    def analysis(self, size: int) -> Array:
        angles = np.outer(-self.modes(size), 2 * np.arange(size) + 1) % (2 * size)
        return np.asarray((self._roots(size) / size)[angles])

    def transform(self, values: Array) -> Array:
        size = len(values)
        phases, modes = phase_factors(size // 2, ctx.prec)[self.degrees(size)] / 2, self.modes(size)
        phases[1::2] = each(acb.conjugate, phases[1::2])
        return np.column_stack([vector(acb.dft(c.tolist()))[modes] * phases for c in values.T])

    def _giant_steps(self, size: int) -> int:
        """How many giant steps go each way."""
        return math.ceil((size + 1) // 2 / self.stride(size))

    def _places(self, size: int) -> Array:
        return self.modes(size) + self._giant_steps(size) * self.stride(size)

    def factors(
        self, points: Array, weights: Array, size: int, bits: Mapping[int, int]
    ) -> tuple[Array, Array]:
        *baby, step = geometric_rows(points * 0 + 1, points, self.stride(size) + 1)
        steps = self._giant_steps(size)
        down = geometric_rows(weights, 1 / step, steps + 1)
        giant = [*down[:0:-1], *geometric_rows(weights, step, steps)]
        return np.stack(giant, axis=-1), np.stack(baby, axis=-1)

    def giant_degrees(self, size: int) -> Array:
        steps = np.arange(-self._giant_steps(size), self._giant_steps(size))
        return np.maximum(steps, -1 - steps) * self.stride(size)

    def unfold(self, products: Array, size: int) -> Array:
        return products.reshape(*products.shape[:-2], -1)[..., self._places(size)]

    def fold(self, coefficients: Array) -> Array:
        size = len(coefficients)
        folded = zeros(2 * self._giant_steps(size) * self.stride(size))
        folded[self._places(size)] = coefficients
        return folded.reshape(-1, self.stride(size))

    def point(self, exponent: acb) -> acb:
        return exponent.exp()


FOURIER = Fourier()
