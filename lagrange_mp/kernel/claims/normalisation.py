"""A basis of an eigenspace, fixed by its integral or by its values (docs/proofs.md, 6.3)."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol, cast

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import (
    Array,
    inverse,
    largest,
    magnitude,
    midpoints,
    precision,
    product,
    resized,
    vector,
    widened,
)
from ..base.errors import NotProved, TooCoarse
from ..contraction.atlas import Atlas
from ..contraction.eigenspaces import Eigenspace
from ..contraction.patches import division, on_patch, patches_of
from ..contraction.spaces import Function, polynomial
from ..discretisation.bases import CHEBYSHEV
from ..formulas.evaluation import at, constant
from ..formulas.expr import ONE, Expr
from ..formulas.functions import derivative
from ..operators.multiplication import multiplier
from ..systems.components import first_component
from ..systems.dynamics import DynamicalSystem
from ..systems.places import Place
from .decimals import DecimalDisc
from .eigenvalues import has_ties, rank, too_few
from .evidence import Evidence, spectrum_of
from .findings import SpectralClaims
from .requests import Request

# A component, and a share of the way along it.
GridPoint = tuple[str, Fraction]


class NormalisationEvidence(Protocol):
    def normalising_points(self, found: "Normalised") -> Sequence[GridPoint]:
        """A point for each function of the eigenspace, or none to normalise by the integral."""


class Factor(NamedTuple):
    """A formula for each component."""

    functions: Mapping[str, Expr]
    label: str


def enclosed_values(atlas: Atlas, function: Function, places: Sequence[Place]) -> Array:
    """At places on the atlas's own components."""
    values = np.empty(len(places), dtype=object)
    for name in {place.component for place in places}:
        rows = [j for j, place in enumerate(places) if place.component == name]
        own = function.coefficients[atlas.places(name, len(function.coefficients))]
        found, factors = atlas.chart(name).values(own, [places[j].point for j in rows])
        values[rows] = vector(
            widened(acb(v), function.error * abs(f)) for v, f in zip(found, factors)
        )
    return values


def grid_place(dynamics: DynamicalSystem, name: str, share: Fraction) -> tuple[Place, str]:
    """The point at that share of a component, and what a statement calls it."""
    if name not in dynamics.components or not 0 <= share <= 1:
        raise NotProved("a point of the normalisation is not on the system's components")
    point, text = dynamics.components[name].grid_point(share)
    return Place(name, point), f"{text} in {name}" if len(dynamics.components) > 1 else text


def integral_one(dynamics: DynamicalSystem) -> str:
    several = len(dynamics.components) > 1
    where = "all the intervals" if several else first_component(dynamics.components).noun
    return f"integral 1 over {where}"


class Normalised:
    """The eigenspace of the eigenvalue with that index, in the basis that `conditions` define."""

    def __init__(
        self,
        request: Request,
        dynamics: DynamicalSystem,
        evidence: Evidence,
        digits: int,
        *others: Factor,
    ) -> None:
        self.dynamics, self.request = dynamics, request
        named = [Factor(dict.fromkeys(dynamics.components, ONE), "the chart"), *others]
        multipliers = [multiplier(*each) for each in named]
        spectrum = spectrum_of(request, dynamics, evidence, dynamics.transfer, multipliers)
        self.spectrum = spectrum
        if shortcoming := too_few(spectrum, request):
            raise NotProved(shortcoming)
        self.space = spectrum.space
        atlas, radius = self.space.atlas, self.space.radius
        self.patches, self._intervals = (
            tuple(patches_of(atlas, radius)),
            list(dynamics.intervals.items()),
        )
        if self.patches:
            self._intervals = list(division(atlas, self.patches))
        elif request.size is None:
            for name, component in dynamics.components.items():
                component.require_inside(atlas.chart(name), radius)
        ranked = [
            position
            for position in rank(spectrum, request.count, digits).positions
            for _ in range(spectrum.discs[position].multiplicity)
        ]
        own = spectrum.discs[ranked[request.count - 1]]
        self.eigenvalue = DecimalDisc.around(own.centre, own.radius, digits, own.multiplicity)
        self.claims = SpectralClaims(None, self.eigenvalue, has_ties(spectrum.discs, digits, own))
        with precision(evidence.bits):
            self.eigenspace = Eigenspace(spectrum, ranked[request.count - 1], evidence.solve)
            points = cast(NormalisationEvidence, evidence).normalising_points(self)
            self.conditions, self.text = self._conditions(points)
            change = inverse(self.conditions)
            if not largest(change.flat).is_finite():
                raise TooCoarse("the eigenfunction could not be normalised")
            columns = product(self.eigenspace.cluster.functions, change)
            self.basis = [
                Function(column, self.eigenspace.distance * sum(map(magnitude, factors)))
                for column, factors in zip(columns.T, change.T)
            ]

    def _integral(self, function: Function) -> tuple[acb, arb]:
        """The integral in the user's coordinate, and the length of the intervals."""
        intervals, atlas = self._intervals, self.space.atlas
        if not intervals:
            return widened(acb(function.coefficients[1]), function.error), arb(1)
        slopes = {name: derivative(atlas.chart(name).forward) for name in atlas.dynamics.components}
        jacobian = multiplier(dict.fromkeys(slopes, ONE), "the chart", slopes)
        coefficients, error = self.space.apply(jacobian, function)
        total, length = acb(0), arb(0)
        for name, own in intervals:
            terms = coefficients[atlas.places(name, len(coefficients))]
            padded = resized(terms, len(terms) + 2).copy()
            padded[0] *= 2
            primitive = (padded[:-2] - padded[2:]) / vector(range(2, 2 * len(terms) + 1, 2))
            interval = vector(map(constant, own))
            with precision(ctx.prec + CHEBYSHEV.guard_bits(len(terms))):
                ends = at(atlas.chart(name).backward, interval)
                low, high = CHEBYSHEV.values(vector([arb(0), *primitive]), ends)
            total += widened(acb(high - low), error * abs(ends[1] - ends[0]))
            length += interval[1] - interval[0]
        return total, length

    @cached_property
    def integral(self) -> tuple[acb, arb]:
        """The integral of the eigenspace's first function, and the length of the intervals."""
        return self._integral(self.eigenspace.basis[0])

    def values(self, points: Iterable[GridPoint]) -> Array:
        """A row for each point, and a column for each function of the eigenspace."""
        places = [grid_place(self.dynamics, *point)[0] for point in points]
        return np.column_stack([self.at(g, places) for g in self.eigenspace.basis])

    def at(self, function: Function, places: Sequence[Place]) -> Array:
        own = [on_patch(self.patches, place) for place in places]
        return enclosed_values(self.space.atlas, function, own)

    def _conditions(self, points: Sequence[GridPoint]) -> tuple[Array, str]:
        if max(len(points), 1) != len(self.eigenspace.basis):
            raise NotProved("the normalisation needs one condition for each eigenfunction")
        if not points:
            return vector(self.integral[:1])[:, None], integral_one(self.dynamics)
        listed = ", ".join(grid_place(self.dynamics, *point)[1] for point in points)
        if len(points) == 1:
            return self.values(points), f"h({listed}) = 1"
        return self.values(points), f"h_i(p_j) = 1 if i = j and 0 otherwise, for p = {listed}"

    def uniform_error(self, function: Function) -> arb:
        """Bounds |function - the polynomial of its midpoints|, in the user's coordinate."""
        rounding = polynomial(function.coefficients - midpoints(function.coefficients))
        error = function.error + self.space.norm(rounding)
        pairs = zip(self.space.atlas.dynamics.components.values(), self.space.atlas.charts)
        return magnitude(error * largest(part.value_bound(chart) for part, chart in pairs))

    @property
    def which(self) -> str:
        noun = "eigenvalue" if len(self.basis) == 1 else "eigenvalues"
        return f"the {noun} in the disc {{eigenvalue}}, at place {self.request.count} by modulus"

    def name(self, stem: str, position: int) -> str:
        return stem if len(self.basis) == 1 else f"{stem}{position + 1}"
