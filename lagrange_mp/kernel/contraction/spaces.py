"""Spaces of functions, each held as a polynomial with a proved error (docs/proofs.md, 3)."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..base.balls import Array, Ball, largest, magnitude, midpoints, rational, resized
from ..base.errors import NotProved
from ..discretisation.domains import DomainPair
from ..discretisation.interpolation_bounds import interpolation_error
from ..operators.term import Operator
from .atlas import Atlas


class Function(NamedTuple):
    """A function that lies within `error`, in a space's norm, of an enclosed polynomial."""

    coefficients: Array
    error: arb

    def minus(self, other: "Function") -> "Function":
        length = max(len(self.coefficients), len(other.coefficients))
        difference = resized(self.coefficients, length) - resized(other.coefficients, length)
        return Function(difference, self.error + other.error)

    def times(self, factor: Ball) -> "Function":
        return Function(self.coefficients * factor, self.error * magnitude(factor))


def polynomial(coefficients: Array) -> Function:
    return Function(coefficients, arb(0))


class Space(ABC):
    """A Banach space on which the operators are bounded, and a number of nodes to compute with."""

    def __init__(self, atlas: Atlas, radius: Fraction, size: int) -> None:
        if size % atlas.basis.width:
            raise NotProved(
                "the number of nodes must be even on the circle, and alike on all parts"
            )
        self.atlas, self.basis, self.size = atlas, atlas.basis, size
        self.radius, self.unit = radius, polynomial(atlas.basis.unit())

    def norm(self, function: Function) -> arb:
        own = self.basis.norm(function.coefficients, rational(self.radius))
        return magnitude(own + function.error)

    @abstractmethod
    def operator_norm(self, operator: Operator) -> arb: ...

    @abstractmethod
    def truncation(self, operator: Operator, coefficients: Array) -> arb:
        """Bounds the norm of L f - P L f for a polynomial f."""

    def images(self, operator: Operator, columns: Array) -> list[Function]:
        images = self.atlas.collocation(operator).apply(columns, self.size)
        return [
            Function(image, self.truncation(operator, column))
            for image, column in zip(images.T, columns.T)
        ]

    def apply(self, operator: Operator, function: Function) -> Function:
        # Radii go into the error first: the transform would spread them over the high modes.
        centres = midpoints(function.coefficients)
        error = function.error
        if not all(ball.is_exact() for ball in function.coefficients):
            error += self.norm(polynomial(function.coefficients - centres))
        (image,) = self.images(operator, centres[:, None])
        if error.is_zero():
            return image
        carried = self.operator_norm(operator) * error
        return Function(image.coefficients, image.error + carried)


class HardySpace(Space):
    """Bounded holomorphic functions on a domain, with the supremum norm.

    Images of polynomials are bounded through the `wide` domain pair.
    """

    def __init__(self, atlas: Atlas, radius: Fraction, wide: DomainPair, size: int) -> None:
        super().__init__(atlas, radius, size)
        if not radius < wide.outer:
            raise NotProved("the domain for the truncation bound is too small")
        self.wide = wide

    def operator_norm(self, operator: Operator) -> arb:
        through_wide = operator.is_local or self.wide.inner <= self.radius
        domain_pair = self.wide if through_wide else DomainPair(self.radius, self.radius)
        return self.atlas.bound(operator, domain_pair)

    def truncation(self, operator: Operator, coefficients: Array) -> arb:
        inner, outer = map(rational, self.wide)
        source = outer if operator.is_local else inner
        bound = self.atlas.bound(operator, self.wide) * self.basis.norm(coefficients, source)
        error = interpolation_error(rational(self.radius), outer, self.basis.order(self.size))
        return magnitude(bound * error)


class MatrixSpace(Space):
    """The polynomials of one size, normed by the sum of the moduli of their coefficients.

    Here each operator stands for its collocation matrix, so nothing is truncated.
    """

    def __init__(self, atlas: Atlas, size: int) -> None:
        super().__init__(atlas, Fraction(1), size)
        self._norms: dict[Operator, arb] = {}

    def operator_norm(self, operator: Operator) -> arb:
        if operator not in self._norms:
            matrix = self.atlas.collocation(operator).matrix(self.size)
            self._norms[operator] = largest(self.norm(polynomial(column)) for column in matrix.T)
        return self._norms[operator]

    def truncation(self, operator: Operator, coefficients: Array) -> arb:
        return arb(0) if len(coefficients) <= self.size else arb.pos_inf()
