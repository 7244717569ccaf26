"""Floating-point samples of how an operator contracts the domains of one chart."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..balls import Array
from ..discretisation.charts import Chart
from ..discretisation.preimages import approximate_inverse
from ..formulas.evaluation import FLOATS, approximate, evaluate
from ..formulas.expr import IMAGINARY, Expr, nodes
from ..formulas.functions import cuts, derivative, divisors
from ..systems.operators import (
    CircleOperator,
    InverseBranch,
    Multiplier,
    Operator,
    Tail,
    Term,
)

_FAR_SAMPLES = (1.0, 0.4, 0.1, 0.0)


def _rounded(value: complex, unit: Fraction) -> Expr:
    real, imaginary = (round(Fraction(part) / unit) * unit for part in (value.real, value.imag))
    return IMAGINARY * imaginary + real


class Shape(NamedTuple):
    """A chart in floating point. On the circle, `half` is None."""

    centre: complex
    half: complex | None
    bend: complex

    @property
    def _bottom(self) -> complex:
        return self.bend.conjugate() if self.half is None else self.bend

    @property
    def is_real(self) -> bool:
        return self.half is not None and not any(complex(part or 0).imag for part in self)

    def forward(self, points: Array) -> Array:
        return self.centre + (self.half or 1) * (points + self.bend) / (1 + self._bottom * points)

    def backward(self, points: Array) -> tuple[Array, Array]:
        """The chart's coordinate, and the denominator that gives it."""
        plain = (points - self.centre) / (self.half or 1)
        bottom = 1 - self._bottom * plain
        return (plain - self.bend) / bottom, bottom

    def moved(self, steps: Array) -> "Shape":
        """By relative steps in the bend and in each focus; further entries are imaginary parts."""
        if self.half is None:
            return self._replace(bend=self.bend + complex(*steps) * (1 - abs(self.bend)))
        bend, first, second = (steps[:3] + (1j * steps[3:] if len(steps) > 3 else 0j)).tolist()
        size = abs(self.bend)
        widening = 1 + (second - first) / 2
        # The bend scales with the foci, so that the chart's pole stays put.
        bend = self.bend * widening ** (1 - size) + bend * (1 - size) * (0.1 + 2 * size)
        return Shape(self.centre + self.half * (first + second) / 2, self.half * widening, bend)

    def exact(self) -> Chart:
        bend = _rounded(self.bend, Fraction(1, 10 ** (4 if abs(self.bend) < 0.9 else 6)))
        if self.half is None:
            return Chart(None, bend)
        unit = Fraction(10) ** (math.floor(math.log10(abs(self.half))) - 6)
        ends = (_rounded(self.centre + side * self.half, unit) for side in (-1, 1))
        return Chart((next(ends), next(ends)), bend)


class Samples(NamedTuple):
    """For each sampled domain: log r, log R and log S, and whether it seems holomorphic."""

    inner: Array
    outer: Array
    strength: Array
    valid: Array


def log_radius(points: Array) -> Array:
    """Of the least ellipse with foci -1 and 1 that holds the points of the last axis."""
    focal = (np.abs(points - 1) + np.abs(points + 1)).max(axis=-1) / 2
    return np.asarray(np.arccosh(np.maximum(focal, 1)))


@lru_cache(maxsize=1024)
def _guards(exprs: tuple[Expr, ...]) -> tuple[list[Expr], list[Expr]]:
    found = nodes(*exprs)
    return (
        list(dict.fromkeys(test for node in found for test in cuts(node))),
        list(dict.fromkeys(test for node in found for test in divisors(node))),
    )


def _unwound(values: Array, annulus: bool) -> Array:
    """By the argument principle: whether a loop winds as it does on the smallest domain."""
    turning = np.angle(values[..., 1:] * values[..., :-1].conj()).sum(axis=-1)
    return np.asarray(np.abs(turning - (turning[..., :1] if annulus else 0)) < 1.5)


def _on_loops(
    exprs: Sequence[Expr], variables: dict[str, Array], annulus: bool = False
) -> tuple[list[Array], Array]:
    """Values along the last axis, and whether the formulas seem holomorphic inside each loop."""
    cut_tests, zero_tests = _guards(tuple(exprs))
    results = evaluate([*exprs, *cut_tests, *zero_tests], variables, FLOATS)
    values, guards = results[: len(exprs)], results[len(exprs) :]
    valid = np.asarray(np.isfinite(sum(values)).all(axis=-1))
    for guard in guards[: len(cut_tests)]:
        angles = np.angle(guard)
        valid &= (np.abs(np.diff(angles)) < np.pi).all(axis=-1) & (np.abs(angles) < 3.1).all(
            axis=-1
        )
    for guard in guards[len(cut_tests) :]:
        valid &= _unwound(guard, annulus)
    return values, valid


def _rectangles(points: Array) -> Array:
    """The boundary of the symmetric bounding rectangle of each row, a little enlarged."""
    left, right = points.real.min(axis=-1), points.real.max(axis=-1)
    height = np.abs(points.imag).max(axis=-1)
    side = np.linspace(-1, 1, 12, endpoint=False)
    square = np.concatenate([1 + 1j * side, 1j - side, -1 - 1j * side, side - 1j, [1 - 1j]]) * 1.03
    across = (right - left)[:, None] / 2 * square.real + (left + right)[:, None] / 2
    return np.asarray(across + 1j * height[:, None] * square.imag)


def tail_mass(tail: Tail) -> float:
    excess = max(approximate(tail.decay).real - 1, 1e-12)
    return float(tail.start**-excess * (1 / excess + 1 / tail.start))


def far_points(tail: Tail) -> Array:
    return np.array([share / tail.start for share in _FAR_SAMPLES])


def _term_on_loops(term: Term, loops: Array) -> tuple[Array, Array, Array]:
    """Images (with a first axis for the members of a tail), sizes of the weight, validity."""
    exprs = [term.map, term.weight]
    if isinstance(term, Tail):
        (images, weights), valid = _on_loops(
            exprs, {"x": loops, "u": far_points(term)[:, None, None]}
        )
        return (
            images,
            np.abs(weights).max(axis=(0, -1)) * tail_mass(term),
            np.asarray(valid.all(axis=0)),
        )
    if isinstance(term, InverseBranch):
        roots = approximate_inverse(term, loops)
        slope = derivative(term.forward) * term.direction
        (slopes, *_), valid = _on_loops([slope, term.forward, *exprs], {"x": _rectangles(roots)})
        valid &= (slopes.real > 0).all(axis=-1)
        images, weights = evaluate(exprs, {"x": roots}, FLOATS)
    else:
        (images, weights), valid = _on_loops(exprs, {"x": loops})
    return images[None], np.abs(weights).max(axis=-1), valid


def _ellipses(operator: Operator, shape: Shape, depths: Array, angles: Array) -> Samples:
    loops = shape.forward(np.cosh(depths[:, None] + 1j * angles))
    valid = np.ones(len(depths), dtype=bool)
    if shape.bend:
        valid &= depths < 0.985 * log_radius(np.array([-1 / shape.bend]))
    inner, strength = np.zeros(len(depths)), np.zeros(len(depths))
    assert not isinstance(operator, CircleOperator)
    if isinstance(operator, Multiplier):
        (values,), holomorphic = _on_loops([operator.function], {"x": loops})
        return Samples(depths, depths, np.abs(values).max(axis=-1), valid & holomorphic)
    for term in operator.terms:
        images, weights, holomorphic = _term_on_loops(term, loops)
        charted, bottom = shape.backward(images)
        valid &= holomorphic & (_unwound(bottom, False).all(axis=0) if shape.bend else True)
        inner, strength = np.maximum(inner, log_radius(charted).max(axis=0)), strength + weights
    return Samples(inner, depths, strength, valid)


def _annuli(operator: Operator, shape: Shape, depths: Array, angles: Array) -> Samples:
    levels = np.array([depths, -depths])
    circles = shape.forward(np.exp(levels[..., None] + 1j * angles))
    regular = depths < -0.985 * np.log(abs(shape.bend) + 1e-300)
    if isinstance(operator, Multiplier):
        (values,), valid = _on_loops([operator.function], {"x": circles}, annulus=True)
        return Samples(
            depths, depths, np.abs(values).max(axis=(0, -1)), regular & valid.all(axis=0)
        )
    assert isinstance(operator, CircleOperator)
    (images, weights), valid = _on_loops([operator.map, operator.weight], {"x": circles}, True)
    charted, bottom = shape.backward(images)
    valid &= _unwound(bottom, True) & _unwound(charted, True)
    heights = np.log(np.abs(charted)) * np.sign(levels * operator.degree)[..., None]
    outer = heights.min(axis=(0, -1))
    strength = np.abs(weights).max(axis=(0, -1)) * (1 + 2 / np.abs(outer - depths))
    return Samples(depths, outer, strength, regular & valid.all(axis=0))


def sample(operator: Operator, shape: Shape, depths: Array, angles: Array) -> Samples:
    """`depths` are log R for ellipses, and log r for annuli. They must increase."""
    with np.errstate(all="ignore"):
        found = (_annuli if shape.half is None else _ellipses)(operator, shape, depths, angles)
        valid = np.logical_and.accumulate(found.valid & np.isfinite(found.inner + found.outer))
        strength = np.log(np.maximum(found.strength, 1e-300))
    return Samples(found.inner, found.outer, strength, valid & np.isfinite(strength))
