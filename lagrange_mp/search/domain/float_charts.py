"""Charts in floating point, and the small moves between them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...kernel.base.balls import Array
from ...kernel.discretisation.charts import Chart
from ...kernel.formulas.expr import IMAGINARY, Expr


def _rounded(value: complex, unit: Fraction) -> Expr:
    real, imaginary = (round(Fraction(part) / unit) * unit for part in (value.real, value.imag))
    return IMAGINARY * imaginary + real


def log_radius(points: Array) -> Array:
    """Of the least ellipse with foci -1 and 1 that holds the points of the last axis."""
    focal = (np.abs(points - 1) + np.abs(points + 1)).max(axis=-1) / 2
    return np.asarray(np.arccosh(np.maximum(focal, 1)))


@dataclass(frozen=True)
class Shape(ABC):
    bend: complex

    def _exact_bend(self) -> Expr:
        return _rounded(self.bend, Fraction(1, 10 ** (4 if abs(self.bend) < 0.9 else 6)))

    @property
    def is_regular(self) -> bool:
        return abs(self.bend) < 0.999

    @property
    def is_real(self) -> bool:
        """Whether the upper half of a domain mirrors the lower."""
        return False

    @abstractmethod
    def forward(self, points: Array) -> Array: ...

    @abstractmethod
    def backward(self, points: Array) -> tuple[Array, Array]:
        """The chart's coordinate, and the denominator that gives it."""

    @abstractmethod
    def moved(self, steps: Array) -> "Shape": ...

    @abstractmethod
    def exact(self) -> Chart: ...


@dataclass(frozen=True)
class EllipseShape(Shape):
    centre: complex
    half: complex

    @staticmethod
    def through(first: complex, second: complex, bend: complex = 0j) -> "EllipseShape":
        return EllipseShape(bend, (first + second) / 2, (second - first) / 2)

    @property
    def is_regular(self) -> bool:
        return super().is_regular and self.half != 0

    @property
    def is_real(self) -> bool:
        return not (self.bend.imag or self.centre.imag or self.half.imag)

    def forward(self, points: Array) -> Array:
        return self.centre + self.half * (points + self.bend) / (1 + self.bend * points)

    def backward(self, points: Array) -> tuple[Array, Array]:
        plain = (points - self.centre) / self.half
        bottom = 1 - self.bend * plain
        return (plain - self.bend) / bottom, bottom

    def moved(self, steps: Array) -> Shape:
        """By relative steps in the bend and in each focus; further entries are imaginary parts."""
        bend, first, second = (steps[:3] + (1j * steps[3:] if len(steps) > 3 else 0j)).tolist()
        size = abs(self.bend)
        widening = 1 + (second - first) / 2
        # The bend scales with the foci, so that the chart's pole stays put.
        bend = self.bend * widening ** (1 - size) + bend * (1 - size) * (0.1 + 2 * size)
        centre = self.centre + self.half * (first + second) / 2
        return EllipseShape(bend, centre, self.half * widening)

    def exact(self) -> Chart:
        unit = Fraction(10) ** (math.floor(math.log10(abs(self.half))) - 6)
        ends = (_rounded(self.centre + side * self.half, unit) for side in (-1, 1))
        return Chart((next(ends), next(ends)), self._exact_bend())


@dataclass(frozen=True)
class AnnulusShape(Shape):
    def forward(self, points: Array) -> Array:
        return (points + self.bend) / (1 + self.bend.conjugate() * points)

    def backward(self, points: Array) -> tuple[Array, Array]:
        bottom = 1 - self.bend.conjugate() * points
        return (points - self.bend) / bottom, bottom

    def moved(self, steps: Array) -> Shape:
        return AnnulusShape(self.bend + complex(*steps) * (1 - abs(self.bend)))

    def exact(self) -> Chart:
        return Chart(None, self._exact_bend())


# One for each component, with its name.
Shapes = tuple[tuple[str, Shape], ...]
