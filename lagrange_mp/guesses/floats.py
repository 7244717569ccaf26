"""Formulas in floating point."""

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.formulas.evaluation import approximate
from ..kernel.formulas.expr import Expr, Interval
from ..kernel.formulas.functions import FLAT


class Floats:
    """NumPy's complex numbers, as an arithmetic for `evaluate`."""

    dtype: type = complex

    def constant(self, expr: Expr) -> complex:
        # A huge weight must not overflow: only its variation steers a search.
        value = approximate(expr)
        return value if abs(value.real) + abs(value.imag) < 1e250 else 1e250 + 0j

    def call(self, name: str, values: Array) -> Array:
        if name == "turn":
            return np.asarray(np.log(values) / (2j * np.pi))
        if name == FLAT:
            return np.where(values.real > 0, np.exp(-1 / values) / values, 0)
        return np.asarray(getattr(np, "arc" + name[1:] if name[0] == "a" else name)(values))

    def power(self, bases: Array, exponents: Array) -> Array:
        return np.asarray(bases**exponents)

    def off_cut(self, values: Array, tests: Array) -> Array:
        return values


FLOATS = Floats()


def approximate_segment(ends: Interval, count: int) -> Array:
    return np.linspace(approximate(ends[0]), approximate(ends[1]), count)
