"""Eigenfunctions, eigenfunctionals and the Poisson equation (docs/proofs.md, 6)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import (
    Array,
    euclidean_norm,
    identity,
    largest,
    magnitude,
    product,
    vector,
    widened,
)
from ..base.errors import NotProved, TooCoarse
from . import resolvents
from .spaces import Function, polynomial
from .spectrum import Cluster, Spectrum, lower_norm_bound


class Solution(NamedTuple):
    """Approximate data: (centre - L) u + H a is close to a given function."""

    function: Array
    multiples: Array


Solver = Callable[[Cluster, Array], Solution]


def _complex_balls(centres: Array, radius: arb) -> Array:
    return vector(widened(acb(centre), radius) for centre in centres.flat).reshape(centres.shape)


class Eigenspace:
    """The generalised eigenspace of one disc, with the basis G = projection of H.

    `functional` gives the coordinates, in that basis, of a function's projection.
    """

    def __init__(self, spectrum: Spectrum, position: int, solver: Solver) -> None:
        self.spectrum, self.space, self._solver = spectrum, spectrum.space, solver
        self.disc = spectrum.discs[position]
        position = next((j for j, d in enumerate(spectrum.cluster_discs) if d is self.disc), -1)
        if position < 0:
            raise NotProved("the eigenvalue is not told apart from one of the ends of the arcs")
        self.cluster = spectrum.clusters[position]
        change = self._projection_change(position)
        sizes = (self.space.norm(polynomial(column)) for column in spectrum.functions.T)
        length = euclidean_norm(sizes) + spectrum.function_error
        self.distance = magnitude(spectrum.function_error + length * change)
        least = lower_norm_bound(self.space.basis, self.space.radius, self.cluster.functions)
        lower_norm = least - self.distance
        if not lower_norm > 0:
            raise TooCoarse("the residual is too large to enclose the eigenfunction")
        projection = spectrum.projection
        if len(spectrum.clusters) > 1:
            projection *= length * (1 + change) / spectrum.lower_norm
        self.projection, self.functional_norm = projection, magnitude(projection / lower_norm)
        self.basis = [Function(column, self.distance) for column in self.cluster.functions.T]
        # The matrix of L in the basis G.
        self.action = _complex_balls(self.cluster.action, self.functional_norm * spectrum.residual)

    def _projection_change(self, position: int) -> arb:
        """Bounds the distance between the disc's spectral projections for B + E and for B."""
        spectrum, centre = self.spectrum, self.disc.centre
        others = list(zip(spectrum.clusters, spectrum.cluster_discs))
        del others[position]
        if not others:
            return arb(0)
        gap = min((abs(disc.centre - centre) - disc.radius).lower() for _, disc in others)
        radius = ((gap + self.disc.radius) / 2).mid()
        if not self.disc.radius <= radius < gap:
            return arb.pos_inf()
        bounds = [resolvents.bound_outside(self.cluster.action, centre, radius)]
        for cluster, disc in others:
            distance = (abs(disc.centre - centre) - radius).lower()
            bounds.append(resolvents.bound_outside(cluster.action, disc.centre, distance))
        bound = largest(bounds)
        return magnitude(
            radius * bound * spectrum.error * resolvents.perturbed(bound, spectrum.error)
        )

    def _split(self, function: Function) -> tuple[Solution, arb]:
        """A solution, and the norm of what it leaves of the function."""
        solution = self._solver(self.cluster, function.coefficients)
        own = polynomial(solution.function)
        along = product(self.cluster.functions, solution.multiples[:, None])[:, 0]
        shifted = own.times(self.disc.centre).minus(
            self.space.apply(self.spectrum.isolation.operator, own)
        )
        return solution, self.space.norm(function.minus(shifted).minus(polynomial(along)))

    def functional(self, function: Function) -> Array:
        size = self.disc.multiplicity
        nilpotent = identity(size) * self.disc.centre - self.action
        total, factor = vector([arb(0)] * size)[:, None], identity(size)
        for _ in range(size):
            solution, leftover = self._split(function)
            known = _complex_balls(solution.multiples, self.functional_norm * leftover)
            total = total + product(factor, known[:, None])
            factor, function = product(factor, nilpotent), polynomial(solution.function)
        unknown = _complex_balls(total * 0, self.functional_norm * self.space.norm(function))
        return np.asarray(total + product(factor, unknown))[:, 0]

    def poisson(self, function: Function) -> Function:
        """The u with no component along the eigenfunction and (eigenvalue - L) u = f, up to that
        component. The eigenvalue must be the only one outside the circle."""
        isolation = self.spectrum.isolation
        gap = abs(self.disc.centre) - self.disc.radius - isolation.rest_radius
        if isolation.count != 1 or not gap > 0:
            raise NotProved("the leading eigenvalue is not proved simple and dominant")
        solution, leftover = self._split(function)
        own = polynomial(solution.function)
        leftover += self.disc.radius * self.space.norm(own)
        leftover += magnitude(solution.multiples[0]) * self.distance
        error = isolation.rest_radius * isolation.resolvent / gap * leftover
        along = self.basis[0].times(self.functional(own)[0])
        return Function(solution.function, magnitude(error)).minus(along)
