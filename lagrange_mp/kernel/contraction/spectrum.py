"""Discs round the isolated eigenvalues, from the residual L H - H B (docs/proofs.md, 5)."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ..base.balls import (
    Array,
    Ball,
    Disc,
    adjoint,
    each,
    euclidean_norm,
    inverse,
    largest,
    log2,
    magnitude,
    product,
    rational,
)
from ..base.errors import NotProved, TooCoarse
from ..discretisation.bases import Graded
from ..discretisation.domains import DomainPair
from . import resolvents
from .atlas import Domains
from .isolation import Isolation
from .spaces import HardySpace, MatrixSpace, Space, polynomial


class Cluster(NamedTuple):
    """Approximate data: polynomials H, in columns, and a matrix B with L H close to H B."""

    functions: Array
    action: Array

    @property
    def centre(self) -> Ball:
        return (self.action.trace() / len(self.action)).mid()


def lower_norm_bound(basis: Graded, radius: Fraction, columns: Array) -> arb:
    """A lower bound for the norm of H c over vectors c of length 1."""
    weights = basis.powers(rational(radius), len(columns))
    # Exact weights, as their radii would swamp an ill-conditioned Gram matrix.
    weighted = columns * each(lambda weight: max(weight.lower(), arb(0)), weights)[:, None]
    trace = inverse(product(adjoint(weighted), weighted)).trace()
    lower_norm: arb = (1 / (2 * magnitude(trace * basis.components).sqrt())).lower()
    return lower_norm if trace.is_finite() else arb(0)


def _disc(cluster: Cluster, error: arb) -> Disc:
    """A disc outside which the cluster's resolvent is less than 1/error."""
    centre, size = cluster.centre, len(cluster.action)

    def holds(exponent: int) -> bool:
        return resolvents.bound_outside(cluster.action, centre, arb(2) ** exponent) * error < 1

    if not error.is_finite():
        raise TooCoarse("the residual could not be bounded")
    low = int(max(log2(error) - 2, log2(centre) - ctx.prec))
    high = max(low, int(log2(centre)) + 1)
    if size == 1:
        high = min(high, low + 6)
    if not holds(high):
        raise TooCoarse("the residual is too large to locate the eigenvalues")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return Disc(centre, arb(2) ** high, size)


class Spectrum:
    """The eigenvalues outside the isolation's circle are those of B + E, where B is the block
    diagonal of the clusters and E has norm at most `error`. Each of the `cluster_discs` holds its
    multiplicity of them, and they are disjoint from each other and from the circle's inside. The
    `discs` are those of the user's operator."""

    def __init__(
        self, isolation: Isolation, wide: DomainPair | None, size: int, clusters: Sequence[Cluster]
    ) -> None:
        self.isolation, self.wide, self.clusters = isolation, wide, clusters
        atlas = isolation.atlas
        self.space: Space
        if isolation.domain_pair is None:
            self.space = MatrixSpace(atlas, isolation.split.size)
        elif wide is None:
            raise NotProved("there is no domain for the truncation bound")
        else:
            self.space = HardySpace(atlas, isolation.radius, wide, size)
        self.functions = np.hstack([cluster.functions for cluster in clusters])
        if self.functions.shape[1] != isolation.count:
            raise NotProved("there are not as many approximate eigenfunctions as eigenvalues")

        self.residual = self._residual()
        self._locate()

    def perturbed(self, change: arb) -> "Spectrum":
        """Discs and bounds that hold for every compact operator this near to its own."""
        other, isolation = copy(self), self.isolation
        other.isolation = replace(
            isolation, resolvent=resolvents.perturbed(isolation.resolvent, change)
        )
        sizes = (self.space.norm(polynomial(column)) for column in self.functions.T)
        other.residual = magnitude(self.residual + change * euclidean_norm(sizes))
        other._locate()
        return other

    def _locate(self) -> None:
        isolation, clusters = self.isolation, self.clusters
        atlas, rest_radius = isolation.atlas, isolation.rest_radius
        block_resolvent = largest(resolvents.bound_inside(c.action, rest_radius) for c in clusters)
        # Bounds for the spectral projection Π of all these eigenvalues, and for ΠH - H.
        self.projection = magnitude(1 + rest_radius * isolation.resolvent)
        self.function_error = magnitude(
            rest_radius * isolation.resolvent * self.residual * block_resolvent
        )
        least = lower_norm_bound(atlas.basis, isolation.radius, self.functions)
        self.lower_norm = least - self.function_error
        if not self.lower_norm > 0:
            raise TooCoarse("the residual is too large to locate the eigenvalues")
        self.error = magnitude(self.projection * self.residual / self.lower_norm)
        self.cluster_discs = [_disc(cluster, self.error) for cluster in clusters]
        self._require_disjoint()
        self.discs = self._without_added()

    def _without_added(self) -> list[Disc]:
        """The discs, less the eigenvalues that the division of the system added (10.5)."""
        discs, system = list(self.cluster_discs), self.isolation.atlas.dynamics
        for value in system.added_eigenvalues(system.lifted(self.isolation.operator)):
            if abs(value) < self.rest_radius:
                break
            near = [j for j, disc in enumerate(discs) if not abs(value - disc.centre) > disc.radius]
            if not (abs(value) > self.rest_radius and len(near) == 1):
                raise TooCoarse("an eigenvalue of the ends of the arcs is not located")
            (j,) = near
            discs[j] = discs[j]._replace(multiplicity=discs[j].multiplicity - 1)
            if not discs[j].multiplicity:
                del discs[j]
        if not discs:
            raise NotProved("only eigenvalues of the ends of the arcs were isolated")
        return discs

    @property
    def rest_radius(self) -> arb:
        return self.isolation.rest_radius

    @property
    def route(self) -> str:
        return "contraction" if self.isolation.domain_pair else "matrix"

    @property
    def domains(self) -> Domains | None:
        domain_pair = self.isolation.domain_pair
        return domain_pair and self.isolation.atlas.domains(domain_pair)

    def _residual(self) -> arb:
        images = self.space.images(self.isolation.operator, self.functions)
        expected = np.hstack([product(c.functions, c.action) for c in self.clusters])
        return euclidean_norm(
            self.space.norm(image.minus(polynomial(column)))
            for image, column in zip(images, expected.T)
        )

    def _require_disjoint(self) -> None:
        for position, disc in enumerate(self.cluster_discs):
            clear = abs(disc.centre) - disc.radius > self.isolation.rest_radius and all(
                abs(disc.centre - other.centre) > disc.radius + other.radius
                for other in self.cluster_discs[:position]
            )
            if not clear:
                raise TooCoarse("the residual is too large to tell the eigenvalues apart")
