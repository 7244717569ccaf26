"""Bounds for quantities as holomorphic functions of a parameter, and their derivatives by central
differences (docs/proofs.md, 13)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..base.balls import Ball, Disc, magnitude, rational, widened
from ..base.errors import NotProved, TooCoarse
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import Expr
from ..formulas.rewriting import centred
from ..operators.term import Operator
from .continuation import Complexification


class Holomorphic(NamedTuple):
    """On the disc of this radius about 0, a function stays within `bound` of a constant."""

    radius: arb
    bound: arb


def at_centre(operator: Operator) -> Operator:
    return operator.with_formulas(centred)


def largest_formula(
    formulas: Sequence[Expr], discs: Sequence[Complexification]
) -> Holomorphic | None:
    """A bound on a disc for the largest of some real constants in the offsets. The same one must be
    the largest for all their values."""
    tops = (f for f in formulas if all(exact.at_most(other, f) for other in formulas))
    if not (formulas and all(constant(formula).is_finite() for formula in formulas)):
        return None
    if (top := next(tops, None)) is None:
        raise NotProved(
            "the matrices keep a line, and their two rates of growth tie at this value of the "
            "parameter, so the larger need not have a derivative"
        )
    for disc in discs:
        with suppress(NotProved):
            return Holomorphic(disc.radius, magnitude(constant(disc.continued(top))))
    return None


class PerturbationBound(ABC):
    """For complex offsets of modulus up to `radius`, some operators are holomorphic in them, and
    the first keeps the discs that were isolated at offset 0."""

    radius: arb

    @abstractmethod
    def mean(self) -> Holomorphic:
        """l(K h)/eigenvalue, for the one other operator K."""

    @abstractmethod
    def eigenvalue(self, position: int) -> Holomorphic:
        """A bound for the eigenvalue in the disc at this position."""

    @abstractmethod
    def sample_disc(self, leading: Sequence[Disc], position: int) -> Disc | None:
        """Which of the leading discs at a real offset holds that eigenvalue, if that is proved."""

    @abstractmethod
    def _pressure(self) -> tuple[Holomorphic, arb]:
        """The eigenvalue that is 1 at a zero of the pressure, and how fast that falls at least."""

    def pressure_zero(self, steps: Sequence[Fraction], zeros: Sequence[arb]) -> Holomorphic:
        """The offsets are those of the parameter and of the exponent. At each of the `steps` of
        the first, the pressure is 0 at that of the `zeros` of the second."""
        function, half = self.zero_near(abs(rational(steps[0]))), self.radius / 2
        near = all(abs(zero - zeros[0]) < function.bound for zero in zeros)
        if not (near and abs(rational(steps[0])) < half and abs(zeros[0]) < half):
            raise TooCoarse("the step in the parameter is too long")
        return function

    def zero_near(self, base: arb) -> Holomorphic:
        """What `pressure_zero` gives, if the first step has this length."""
        (eigenvalue, slope), half = self._pressure(), self.radius / 2
        height = 2 * eigenvalue.bound
        bound = (half / 2).min(slope * half**2 / (4 * height)).lower()
        radius = half.min(slope * bound * half / (8 * height)) - base
        return Holomorphic(radius.lower(), bound)


def central_steps(step: Fraction, order: int) -> list[Fraction]:
    """order + 1 equally spaced points from -step to step."""
    return [step * Fraction(2 * j - order, order) for j in range(order + 1)]


def derivative_from(values: Sequence[Ball], step: Fraction, function: Holomorphic) -> Ball:
    """The derivative of order n at 0, from the n + 1 values at the `central_steps`."""
    order, ratio = len(values) - 1, rational(step) / function.radius
    if not (function.radius > 0 and ratio < 0.5):
        raise TooCoarse("the step in the parameter is too long")
    signed = ((-1) ** (order - j) * math.comb(order, j) * value for j, value in enumerate(values))
    quotient = sum(signed, arb(0)) / rational((2 * step / order) ** order)
    remainder = math.comb(order + 2, 2) * ratio**2 / (1 - ratio) ** (order + 3)
    cauchy = math.factorial(order) * function.bound / function.radius**order
    return widened(quotient, magnitude(cauchy * remainder))
