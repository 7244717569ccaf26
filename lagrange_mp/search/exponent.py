"""The search for the zero of the pressure and its eigenfunction."""

import math
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from ..balls import (
    BOUND_BITS,
    Array,
    fraction,
    log2,
    midpoints,
    precision,
    rational,
    resized,
)
from ..discretisation.collocation import Collocation
from ..errors import NotProved
from ..formulas.evaluation import approximate
from ..formulas.expr import number
from ..progress import report
from ..proof.evidence import Needs
from ..proof.isolation import scale
from ..proof.pressure import PressureData
from ..proof.rings import Ring
from ..systems.dynamics import IntervalDynamics
from ..systems.operators import Operator, Tail
from .attractor import has_real_maps
from .dense import Dense, from_floats, to_floats
from .domains import find_domain
from .newton import Convergence, Corrector
from .sizing import fast_size, order_for, working_bits
from .tuning import Tuning

_NOMINAL = Fraction(3, 2)
_FIRST_BITS = 40


class ExponentSearch:
    def __init__(self, dynamics: IntervalDynamics, bits: int, tuning: Tuning) -> None:
        self.dynamics, self.tuning = dynamics, tuning
        self.nominal = nominal = dynamics.geometric(number(_NOMINAL))
        if not has_real_maps(nominal):
            raise NotProved("the dimension is computed for real branches only")
        try:
            self.domain = find_domain(dynamics, Needs(nominal), bits, tuning, isolates=False)
        except NotProved as failure:
            raise NotProved(f"with the weights |derivative|^s: {failure}") from None
        self.setting, self.wide = self.domain.setting, self.domain.wide
        self.floor = self._floor(nominal)
        decays = [approximate(t.decay).real for t in nominal.terms if isinstance(t, Tail)]
        self.divergence = float(_NOMINAL) / min(decays, default=math.inf)
        self.reached = 0
        self.exponent, self.function = self._first_guess()

    def _floor(self, nominal: Operator) -> Ring:
        floor = self.domain.ring
        for _ in range(200):
            rung = self.domain.rung(floor.inner)
            if not rung or math.log(floor.inner) < 0.12 * math.log(self.wide.outer):
                break
            floor = rung
        try:
            self.setting.bound(nominal, floor)
        except NotProved:
            return self.domain.ring
        return floor

    def _collocation(self, exponent: Fraction) -> Collocation:
        operator = self.setting.chart.conjugated(self.dynamics.geometric(number(exponent)))
        return Collocation(operator, self.setting.basis, rational(self.setting.reach))

    def _size(self, bits: float) -> int:
        return fast_size(order_for(bits, self.floor.inner, self.wide), 1)

    def _leading(self, exponent: float, size: int) -> tuple[float, Array]:
        matrix = to_floats(self._collocation(Fraction(exponent)).matrix(size))
        values, vectors = np.linalg.eig(np.nan_to_num(matrix))
        top = int(values.real.argmax())
        pressure = math.log(max(values[top].real, 1e-300))
        return pressure, (vectors[:, top] / vectors[0, top]).real

    def _first_guess(self) -> tuple[Fraction, Array]:
        """The pressure is convex and decreasing, so secants from the left do not overshoot."""
        size = min(self._size(30), 120)
        with precision(64), np.errstate(all="ignore"):
            step = 0.25 if self.divergence else 0.0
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

    def _corrector(self, bits: int) -> Corrector:
        """From a matrix that is good to about this many bits, at the present exponent."""
        size = min(self._size(bits), 500)
        with precision(working_bits(2 * bits, size, self.domain.ring.outer)):
            dense = Dense(
                self._collocation(self.exponent).matrix(size),
                scale(self.setting, self.floor, size),
            )
            function, step = resized(self.function, size), Fraction(1, 2**bits)
            moved = self._collocation(self.exponent + step).apply(function, size)
            column = midpoints((dense.apply(function) - moved) / rational(step))
            return Corrector(dense, arb(1), column, function, precise=bits > _FIRST_BITS)

    def _newton(self, bits: int) -> None:
        """Nodes and precision rise with the accuracy, as only the last steps need them all."""
        gain = _FIRST_BITS
        if bits > 6 * _FIRST_BITS:
            gain = bits // 5
            if self.reached < gain:
                self._newton(gain)
        corrector, radius = self._corrector(gain), self.floor.inner
        aim = min(bits, max(self.reached, 20) + gain)
        with precision(BOUND_BITS):
            watch = Convergence(-bits)
        while True:
            size = self.tuning.nodes or self._size(aim + 8)
            report(f"refining the exponent on {size} nodes")
            with precision(self.tuning.precision or working_bits(aim, size, radius)):
                function = resized(self.function, size)
                residual = midpoints(
                    self._collocation(self.exponent).apply(function, size) - function
                )
                level = log2(self.setting.basis.norm(residual[:, 0], rational(radius)))
                if not level < 64:
                    raise NotProved("the zero of the pressure could not be located")
                change, shift = corrector(residual, function * 0)
                self.function = midpoints(function + change)
                moved = (rational(self.exponent) + shift[0, 0]).mid()
                self.exponent = Fraction(round(fraction(moved) * 2**ctx.prec), 2**ctx.prec)
            if aim == bits and watch.done(level):
                break
            aim = min(bits, aim + gain)
        self.reached = bits

    def data(self, bits: int) -> tuple[PressureData, int]:
        """The data, and the working precision for their proof."""
        self._newton(bits)
        function = self.function[:, 0]
        found = PressureData(
            self.setting, self.domain.ring, self.floor, self.wide, self.exponent, function
        )
        return found, self.tuning.precision or working_bits(bits, len(function), self.floor.inner)
