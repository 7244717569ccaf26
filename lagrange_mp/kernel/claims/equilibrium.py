"""The leading eigenvalue with its eigenfunction and eigenfunctional (docs/proofs.md, 7)."""

from collections.abc import Iterator
from typing import Any, Protocol

from flint import arb

from ..base.balls import Ball, magnitude, midpoints, precision
from ..base.errors import NotProved
from ..contraction.eigenspaces import Eigenspace
from ..contraction.spaces import Function, polynomial
from ..contraction.spectrum import Spectrum
from ..operators.term import Operator
from .evidence import Evidence


class Equilibrium:
    """The leading eigenvalue, its eigenfunction h, and its eigenfunctional with l(h) = 1."""

    def __init__(self, spectrum: Spectrum, evidence: Evidence) -> None:
        self.spectrum = spectrum
        if self.spectrum.isolation.count != 1:
            raise NotProved("the leading eigenvalue is not proved simple and dominant")
        with precision(evidence.bits):
            self.eigenspace = Eigenspace(self.spectrum, 0, evidence.solve)
        self.eigenvalue = self.eigenspace.action[0, 0]
        self.eigenfunction = self.eigenspace.basis[0]

    def image(self, operator: Operator, function: Function) -> Function:
        """K f for this operator K; or L K f, if K is a multiplier."""
        image = self.spectrum.space.apply(operator, function)
        if operator.is_local:
            return self.spectrum.space.apply(self.spectrum.isolation.operator, image)
        return image

    def mean(self, image: Function) -> Ball:
        """l(f), from L f."""
        return self.eigenspace.functional(image)[0] / self.eigenvalue

    def poisson(self, image: Function) -> Function:
        """The u with l(u) = 0 and (eigenvalue - L) u = f - l(f) h."""
        return self.eigenspace.poisson(image)

    def expect(self, operator: Operator) -> None:
        self.spectrum.space.atlas.collocation(operator).prepare(self.spectrum.space.size)

    def iterates(self, image: Function) -> Iterator[Function]:
        """(L/eigenvalue)^n f for n = 1, 2, ..., from L f."""
        space, isolation = self.spectrum.space, self.spectrum.isolation
        # By the contour integral, every power of L/eigenvalue has at most this norm.
        powers = self.spectrum.projection + isolation.rest_radius * isolation.resolvent
        errors = arb(0)
        while True:
            function = image.times(1 / self.eigenvalue)
            centres = midpoints(function.coefficients)
            errors += space.norm(function.minus(polynomial(centres)))
            yield Function(centres, magnitude(powers * errors))
            image = space.apply(isolation.operator, polynomial(centres))


class Leading(Protocol):
    """The interface that `Equilibrium` and `Perron` share, each with its own kinds of function."""

    eigenvalue: Any
    eigenfunction: Any

    def image(self, operator: Operator, function: Any) -> Any: ...

    def mean(self, image: Any) -> Ball: ...

    def poisson(self, image: Any) -> Any: ...

    def expect(self, operator: Operator) -> None:
        """A hint that it will be applied many times."""

    def iterates(self, image: Any) -> Iterator[Any]: ...
