"""The leading eigenvalue of a positive operator, and all that follows from it, on Lipschitz
functions (docs/proofs.md, 9.3 to 9.6)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import (
    BOUND_BITS,
    Array,
    Ball,
    Disc,
    all_real,
    fraction,
    largest,
    magnitude,
    precision,
    widened,
)
from ..base.errors import NotProved, TooCoarse
from ..contraction import resolvents
from ..contraction.pressure import conformal_operator
from ..formulas.expr import number
from ..guesses import guess
from ..operators.real_branches import identity
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem, GivenEnds
from ..systems.probabilities import has_probabilities
from .branch_bounds import Branches
from .cells import CellImage, Cells, Layout
from .mesh import Bounds, Mesh, Piecewise
from .mixing import Mixing, MixingData, contraction_margins, positive_floors


class Grid(NamedTuple):
    """Approximate data: the interval's `ends`, each component's `breaks`, the cells, and the first
    member of each infinite family that is left to a rule."""

    ends: GivenEnds
    breaks: Mapping[str, Sequence[Fraction]]
    layout: Layout
    far: int

    def mesh(self, dynamics: DynamicalSystem, for_exponent: bool = False) -> Mesh:
        return Mesh(dynamics.invariant(self.ends, for_exponent), self.breaks)


class PositiveData(NamedTuple):
    """Approximate data: `function` is near the leading eigenfunction. `value` is near its
    eigenvalue or, for a dimension, is the exponent at which that is 1.

    Without a `witness`, the weights are to be probabilities.
    """

    grid: Grid
    value: arb
    function: Array
    witness: MixingData | None
    # For f: a u and a number a such that (eigenvalue - L) u + a h is close to f.
    solve: Callable[[Cells, CellImage], tuple[Array, Ball]]

    @property
    def route(self) -> str:
        return "positivity"

    @property
    def domains(self) -> None:
        """No complex domain is contracted."""


def _positive(operator: Operator, mesh: Mesh, far: int) -> tuple[Branches, Branches]:
    """The branches of L, proved positive, and those of L_1, whose weights are W_i |Φ_i′|."""
    branches = operator.real_branches(far)
    with precision(BOUND_BITS):
        for branch in branches:
            branch.require_positive(mesh.invariant.ends)
        return branches, [branch.times_slope(mesh.invariant.ends) for branch in branches]


def _residual(
    cells: Cells, branches: Branches, function: Piecewise, value: arb
) -> tuple[Bounds, arb]:
    """Bounds for L h - value h; and one for its ratio to value h, which is proved below 1/4."""
    floors = positive_floors(function)[cells.pieces]
    image = cells.apply(branches, function).minus(cells.restricted(function.times(value)))
    residual, _ = cells.bounds(image)
    defect = largest(residual.size / floors) / value
    if not (value > 0 and defect < 0.25):
        raise TooCoarse("the residual is too large to locate the leading eigenvalue")
    return residual, magnitude(defect)


def mean_of_probabilities(
    dynamics: DynamicalSystem, operator: Operator, data: PositiveData, for_exponent: bool
) -> Ball:
    """Encloses the integral of `operator` applied to 1, against every stationary measure."""
    if not has_probabilities(dynamics):
        raise NotProved("the weights are not proved to be probabilities on a kept interval")
    mesh = data.grid.mesh(dynamics, for_exponent)
    transfer, other = (each.real_branches() for each in (dynamics.transfer, operator))
    cells, unit = Cells(mesh, data.grid.layout, (transfer, other)), mesh.unit()
    image = cells.apply(other, unit)
    coefficients, mean = data.solve(cells, image)
    own = mesh.function(coefficients)
    expected = cells.restricted(own.plus(unit.times(mean))).minus(cells.apply(transfer, own))
    return widened(acb(mean), largest(cells.bounds(image.minus(expected))[0].size))


def pressure_zero_on_line(dynamics: DynamicalSystem, data: PositiveData) -> arb:
    mesh, exponent = data.grid.mesh(dynamics), fraction(data.value)
    if data.witness is None or not exponent > -1:
        raise NotProved("nothing shows that the branches contract")
    with precision(BOUND_BITS):
        for branch in conformal_operator(dynamics).real_branches():
            branch.require_positive(mesh.invariant.ends, strictly=True)
    branches, with_slopes = _positive(dynamics.geometric(number(exponent)), mesh, data.grid.far)
    cells = Cells(mesh, data.grid.layout, (branches, with_slopes))
    _, defect = _residual(cells, branches, mesh.function(data.function), arb(1))
    metric = mesh.function(data.witness.function)
    # One unit further on, the pressure is at most -drop.
    margins = contraction_margins(cells, with_slopes, metric, arb(1))
    drop = 1 / largest(metric.bounds.size[cells.pieces] / margins)
    pressure = magnitude((-defect).log1p())
    if not drop > pressure:
        raise TooCoarse("the residual is too large to locate the zero of the pressure")
    zero: arb = widened(data.value, pressure / (drop - pressure))
    return zero


class Perron:
    """The leading eigenvalue, its eigenfunction h, and its eigenfunctional with l(h) = 1.

    `discs` has the one eigenvalue, and the rest of the spectrum is within `rest_radius` of 0. If
    the proof is `lazy`, that is of L + value, and L may have other eigenvalues of that modulus.
    """

    route, domains = "positivity", None

    def __init__(
        self,
        dynamics: DynamicalSystem,
        operator: Operator,
        data: PositiveData,
        others: Sequence[Operator] = (),
        may_be_periodic: bool = False,
    ) -> None:
        if data.witness is None:
            raise NotProved("nothing shows that the branches contract")
        self._data, self.mesh = data, data.grid.mesh(dynamics)
        self._transfer, with_slopes = _positive(operator, self.mesh, data.grid.far)
        self._others = {other: other.real_branches(data.grid.far) for other in others}
        self.operators = [operator, *others]
        self.lazy = data.witness.lazy
        if self.lazy and not may_be_periodic:
            raise NotProved("the leading eigenvalue is not proved dominant")
        idle = identity(self.mesh.ranges, number(fraction(data.value))) if self.lazy else []
        operators = [*self._transfer, *idle], [*with_slopes, *idle]
        self.cells = Cells(self.mesh, data.grid.layout, [*operators, *self._others.values()])
        self.guess = self.mesh.function(data.function)
        residual, defect = _residual(self.cells, self._transfer, self.guess, data.value)
        shifted = data.value * (1 + self.lazy)
        self.mixing = Mixing(self.cells, operators, self.guess, shifted, defect, data.witness)

        change = self.norm(residual) / data.value
        if not self.mixing.resolvent * change <= 0.25:
            raise TooCoarse("the residual is too large to prove the leading eigenvalue dominant")
        self.resolvent = resolvents.perturbed(self.mixing.resolvent, change)
        # (9.6): h is the stored function times 1 + v, and this bounds v.
        self.function_error = magnitude(self.resolvent * change)
        self.discs = [Disc(data.value, magnitude(data.value * defect), 1)]
        self.rest_radius = magnitude(shifted * self.mixing.rest_radius)
        self.eigenvalue = widened(data.value, self.discs[0].radius)
        self.eigenfunction = self.guess.within(self.ball(self.function_error))

    def _relative(self, sizes: Array) -> Array:
        return np.asarray(sizes / positive_floors(self.guess)[self.cells.pieces])

    def norm(self, bounds: Bounds) -> arb:
        """sup |f| + s(f), where f times the approximate eigenfunction has these bounds."""
        pieces, sizes = self.cells.pieces, self._relative(bounds.size)
        slopes = bounds.slope + sizes * self.guess.bounds.slope[pieces]
        scales = positive_floors(self.mixing.metric)[pieces] * self.mixing.scale
        return largest(sizes) + largest([2 * largest(sizes), *(slopes / scales)])

    def ball(self, radius: arb) -> Bounds:
        """Bounds for f times the stored eigenfunction, if sup |f| and s(f) are at most this."""
        size, slope = self.guess.bounds
        return Bounds(size, slope + self.mixing.metric.bounds.size * self.mixing.scale).times(
            radius
        )

    def image(self, operator: Operator, function: Piecewise) -> CellImage:
        return self.cells.apply(self._others[operator], function)

    def _split(self, image: CellImage) -> tuple[Piecewise, Ball, Bounds]:
        """u and a, and bounds for f - a h - (eigenvalue - L) u."""
        cells = self.cells
        coefficients, multiple = self._data.solve(cells, image)
        own = self.mesh.function(coefficients)
        known = cells.restricted(
            own.times(self.eigenvalue).plus(self.eigenfunction.times(multiple))
        )
        leftover = image.minus(known.minus(cells.apply(self._transfer, own)))
        return own, multiple, cells.bounds(leftover)[0]

    def _functional(self, image: CellImage) -> Ball:
        _, multiple, leftover = self._split(image)
        return widened(
            acb(multiple), largest(self._relative(leftover.size)) / (1 - self.function_error)
        )

    def mean(self, image: CellImage) -> Ball:
        """l(f), from L f."""
        return self._functional(image) / self.eigenvalue

    def poisson(self, image: CellImage) -> Piecewise:
        """The u with l(u) = 0 and (eigenvalue - L) u = f - l(f) h."""
        own, _, leftover = self._split(image)
        along = self._functional(self.cells.restricted(own))
        along = along.real if all_real(own.coefficients) else along
        error = 7 * self.resolvent * self.norm(leftover) / self._data.value
        return own.plus(self.eigenfunction.times(-along)).within(self.ball(error))

    def expect(self, operator: Operator) -> None:
        """The cells keep every branch's values anyway."""

    def iterates(self, image: CellImage) -> Iterator[Piecewise]:
        """(L/eigenvalue)^n f for n = 1, 2, ..., from L f. Their slopes are not bounded."""
        cells, errors = self.cells, arb(0)
        # L/eigenvalue keeps h, and so what is below a multiple of it.
        heights = self.guess.bounds.size * (1 + self.function_error) / (1 - self.function_error)
        while True:
            image = image.times(1 / self.eigenvalue)
            own = self.mesh.function(guess().approximate_pieces(cells, image))
            misfit = cells.bounds(image.minus(cells.restricted(own)))[0]
            errors += largest(self._relative(misfit.size))
            yield own.within(Bounds(heights * errors, heights * arb.pos_inf()))
            image = cells.apply(self._transfer, own)
