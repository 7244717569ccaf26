"""The search for the zero of the pressure and its eigenfunction."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import arb

from ...guesses.terms import cost_of
from ...kernel.base.balls import (
    Array,
    fraction,
    identity,
    log2,
    midpoints,
    precision,
    rational,
    resized,
)
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.pressure import CONFORMAL_EXPONENT, PressureData, conformal_operator
from ...kernel.contraction.spectrum import Cluster
from ...kernel.discretisation.collocation import Collocation
from ...kernel.discretisation.domains import DomainPair
from ...kernel.formulas.expr import number
from ...kernel.operators.term import Operator
from ...kernel.systems.dynamics import DynamicalSystem
from ..domain.choice import find_domain, required
from ..needs import Needs
from ..numerics.dense import from_floats, rough_matrix, to_floats
from ..numerics.newton import Corrector, Track, TwoGrid, solve
from ..numerics.sizing import fast_size, order_for, second_grid, working_bits
from ..tuning import Tuning


class ExponentSearch:
    def __init__(self, dynamics: DynamicalSystem, bits: int, tuning: Tuning) -> None:
        self.dynamics, self.tuning = dynamics, tuning
        self.nominal = nominal = conformal_operator(dynamics)
        try:
            found = find_domain(dynamics, Needs(nominal), bits, tuning, isolates=False)
            self.domain = required(found)
        except NotProved as failure:
            raise NotProved(f"with the weights |derivative|^s: {failure}") from None
        self.atlas, self.wide = self.domain.atlas, self.domain.wide
        self.floor = self._floor(nominal, bits)
        self.divergence = float(CONFORMAL_EXPONENT) / min(cost_of(t).decay for t in nominal.terms)
        self.reached = 20
        self.exponent, self.function = self._first_guess()

    def _floor(self, nominal: Operator, bits: int) -> DomainPair:
        """A thinner one saves nodes and bits, but takes longer to prove."""
        floors = [self.domain.domain_pair]
        enough = min(0.12, max(50 / bits, 0.02)) * math.log(self.wide.outer)
        while len(floors) < 200 and math.log(floors[-1].inner) >= enough:
            if not (smaller := self.domain.smaller(floors[-1].inner)):
                break
            floors.append(smaller)
        for floor in (floors[-1], floors[len(floors) // 2]):
            with suppress(NotProved):
                self.atlas.bound(nominal, floor)
                return floor
        return self.domain.domain_pair

    def _operator(self, exponent: Fraction) -> Operator:
        return self.dynamics.geometric(number(exponent))

    def _collocation(self, exponent: Fraction) -> Collocation:
        return self.atlas.new_collocation(self._operator(exponent))

    def _size(self, bits: float) -> int:
        return fast_size(order_for(bits, self.floor.inner, self.wide), self.atlas.basis.width)

    def _leading(self, exponent: float, size: int) -> tuple[float, Array]:
        matrix = to_floats(self._collocation(Fraction(exponent)).matrix(size))
        values, vectors = np.linalg.eig(np.nan_to_num(matrix))
        top = int(values.real.argmax())
        pressure = math.log(max(values[top].real, 1e-300))
        return pressure, (vectors[:, top] / vectors[0, top]).real

    def _first_guess(self) -> tuple[Fraction, Array]:
        """The pressure is convex and decreasing, so secants from the left do not overshoot."""
        size = min(self._size(30), 120 * self.atlas.basis.width)
        with precision(64), np.errstate(all="ignore"):
            step = 0.25 * any(cost_of(term).is_infinite for term in self.nominal.terms)
            while True:
                points = [self.divergence + step]
                pressure, function = self._leading(points[0], size)
                if pressure > -1e-9 or step < 1e-9:
                    break
                step /= 4
            pressures = [pressure]
            points.append(points[0] + (step or 1) / 100)
            while abs(pressures[-1]) > 1e-11 and len(points) < 60:
                pressure, function = self._leading(points[-1], size)
                slope = (pressure - pressures[-1]) / (points[-1] - points[-2])
                if not slope < 0:
                    break
                pressures.append(pressure)
                points.append(points[-1] - pressure / slope)
        if not np.isfinite(function).all() or abs(pressures[-1]) > 1e-3:
            raise NotProved("the zero of the pressure could not be located")
        return Fraction(points[len(pressures) - 1]), from_floats(function)[:, None]

    def _step(self, bits: int) -> float:
        """One Newton step, from half these bits to all. Returns log2 of the residual before it."""
        radius, basis = self.floor.inner, self.atlas.basis
        size = self.tuning.nodes or self._size(bits + 8)
        report(f"refining the exponent on {size} nodes")

        def measure(column: Array) -> float:
            return log2(basis.norm(column[:, 0], rational(radius)))

        full = self.tuning.precision or working_bits(bits, size, radius)
        with precision(full):
            image = self._collocation(self.exponent).apply(self.function, size)
            function = resized(self.function, size)
            residual = midpoints(image - function)
            level = measure(residual)
        if not level < 64:
            raise NotProved("the zero of the pressure could not be located")
        self.function = function
        if level < -bits:
            return level
        # The correction is small, so it needs only the bits that are still missing.
        missing = int(bits + level) + 8
        half = min(size, self._size(missing + 8))
        short, nudge = resized(function, half), Fraction(1, 2**missing)
        with precision(working_bits(2 * missing, half, radius)):
            here, there = (
                self._collocation(self.exponent + step).apply(short, half) for step in (0, nudge)
            )
            slope = resized(midpoints((here - there) / rational(nudge)), size)
        with precision(working_bits(missing, size, radius)):
            order, gain = min(40 + basis.order(size) / 5, 400), 0
            if missing > 300:
                order, gain = second_grid(missing, basis.order(size), self.domain.domain_pair)
            small = min(size, fast_size(order, basis.width, 60))
            with precision(working_bits(max(gain, 64), basis.order(small), radius)):
                dense = rough_matrix(self.atlas, self._operator(self.exponent), None, small)
                track = Track(
                    Cluster(slope, identity(1)), Corrector(dense, arb(1), slope, function)
                )
                if gain:
                    track.corrector = TwoGrid(track.corrector, dense, arb(1), gain)
            collocation = self._collocation(self.exponent)
            collocation.prepare(size)
            found = solve(
                lambda columns: collocation.apply(columns, size),
                track,
                arb(1),
                residual[:, 0],
                measure,
                -bits - 4,
            )
        with precision(full):
            self.function = midpoints(function + found.function[:, None])
            moved = fraction((rational(self.exponent) + found.multiples[0]).mid())
            self.exponent = Fraction(round(moved * 2**full), 2**full)
        return level

    def _newton(self, bits: int) -> None:
        if bits > 2 * self.reached:
            self._newton(bits // 2 + 8)
        for _ in range(6):
            if self._step(bits) < -bits / 2 - 2:
                break
        self.reached = bits

    def data(self, bits: int) -> tuple[PressureData, int]:
        """The data, and the working precision for their proof."""
        self._newton(bits)
        function = self.function[:, 0]
        found = PressureData(
            self.atlas, self.domain.domain_pair, self.floor, self.wide, self.exponent, function
        )
        return found, self.tuning.precision or working_bits(bits, len(function), self.floor.inner)
