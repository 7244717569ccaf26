"""An eigenfunction's stored polynomials, as plain data that a result can keep and pickle."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import ctx

from ..base.balls import Array, Ball, vector
from ..base.errors import TooCoarse
from ..base.notation import read_number, write_number
from ..contraction.atlas import Atlas
from ..contraction.patches import Patch, on_patch
from ..discretisation.charts import Chart
from ..formulas.evaluation import constant
from ..formulas.expr import call
from ..positivity.mesh import Mesh, Piecewise
from ..systems.dynamics import InvariantIntervals
from ..systems.places import Place


@dataclass(frozen=True)
class Expansion:
    """For each component: its name, its chart, and exact coefficients as text."""

    parts: tuple[tuple[str, Chart, tuple[str, ...]], ...]
    patches: tuple[Patch, ...] = ()

    @staticmethod
    def of(atlas: Atlas, coefficients: Array, patches: tuple[Patch, ...]) -> "Expansion":
        """The expansion with the midpoints of these coefficients."""
        texts = vector(map(write_number, coefficients))
        return Expansion(
            tuple(
                (name, atlas.chart(name), tuple(texts[atlas.places(name, len(texts))]))
                for name in atlas.dynamics.components
            ),
            patches,
        )

    def value(self, place: Place) -> Ball:
        place = on_patch(self.patches, place)
        chart, texts = next(part[1:] for part in self.parts if part[0] == place.component)
        (value,), _ = chart.values(vector(map(read_number, texts)), [place.point])
        return value


@dataclass(frozen=True)
class PiecewiseExpansion:
    """The continuous function that `Mesh.function` makes of exact coefficients, a row a piece."""

    invariant: InvariantIntervals = field(hash=False)
    breaks: Mapping[str, tuple[Fraction, ...]] = field(hash=False)
    coefficients: tuple[tuple[str, ...], ...]

    @staticmethod
    def of(mesh: Mesh, coefficients: Array) -> "PiecewiseExpansion":
        rows = tuple(tuple(map(write_number, column)) for column in coefficients.T)
        return PiecewiseExpansion(mesh.invariant, mesh.breaks, rows)

    @lru_cache(maxsize=2)  # noqa: B019
    def function(self, bits: int) -> Piecewise:
        columns = [vector(map(read_number, row)) for row in self.coefficients]
        return Mesh(self.invariant, self.breaks).function(np.column_stack(columns))

    def value(self, place: Place) -> Ball:
        return value_at(self.function(ctx.prec), place)


def value_at(function: Piecewise, place: Place) -> Ball:
    """The function's value at a point of one of the system's intervals, or of its circle."""
    invariant, (name, point) = function.mesh.invariant, place
    x = constant(call("turn", point) if invariant.periodic else point).real
    if invariant.periodic:
        start, end = map(constant, invariant.ends[name])
        x += round(float((start + end) / 2 - x))
        if not start <= x <= end:
            raise TooCoarse("a point could not be placed on the circle")
    return function.value(name, x)


AnyExpansion = Expansion | PiecewiseExpansion
