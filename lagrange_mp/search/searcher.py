"""Evidence by search: finds approximate data, hands it to the proofs, and keeps a record of it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ..kernel.base.balls import Array, log2, rational
from ..kernel.claims.findings import Finding
from ..kernel.claims.normalisation import GridPoint, Normalised
from ..kernel.claims.requests import Request
from ..kernel.contraction.eigenspaces import Solution
from ..kernel.contraction.pressure import PressureData
from ..kernel.contraction.spectrum import Cluster, Spectrum
from ..kernel.formulas.expr import Interval
from ..kernel.operators.term import WHOLE, Operator
from ..kernel.parameters.perturbation import Holomorphic
from ..kernel.positivity.perron import PositiveData
from ..kernel.systems.dynamics import DynamicalSystem
from . import records
from .attempts import Choice, Plan
from .digits.eigenfunctions import EigenfunctionSearch
from .digits.exponent import ExponentSearch
from .digits.normalisation import normalising_points
from .domain.choice import ProvedDomains
from .domain.limit_set import open_set_candidates
from .needs import Needs, needs_of

# For a derivative, contraction gives a far larger disc of parameters, and so cheaper samples.
_CENTRE_PATIENCE = 1.5
# A disc of parameters that is too wide takes long to fail; a narrow one costs only a few bits.
_WIDTH = 42


class Searcher:
    """`aim` sets the accuracy. Later calls build on earlier ones."""

    def __init__(self, dynamics: DynamicalSystem, request: Request, plan: Plan) -> None:
        self._dynamics, self._request, self._plan, self._tuning = (
            dynamics,
            request,
            plan,
            plan.tuning,
        )
        self._choice = Choice(plan, dynamics)
        self._domain: ProvedDomains | None = None
        self._eigenfunctions: EigenfunctionSearch | None = None
        self._exponents: ExponentSearch | None = None
        self._accuracy = self._resolution = self.bits = 64
        self._parts: list[Searcher] = []
        self._step = 0
        self._centre: Searcher | None = None
        # For the centre of a derivative: its operators as the parameter moves; and the resolution
        # of the request, should eigenvalues seem to coincide.
        self._moved: Sequence[Operator] = ()
        self._finest = 0
        self._points: Sequence[GridPoint] = ()
        self._write: Callable[[], records.Record]

    def aim(self, accuracy: int, resolution: int) -> None:
        """In bits: the relative error wanted, and the least relative gap between eigenvalues."""
        self._accuracy, self._resolution = accuracy, resolution

    def _needs(self, operator: Operator, others: Sequence[Operator]) -> Needs:
        needs = needs_of(self._request, self._dynamics, operator, others)
        return replace(needs, moved=self._moved)

    def spectrum(self, operator: Operator, others: Sequence[Operator]) -> Spectrum:
        if self._eigenfunctions is None:
            needs = self._needs(operator, others)
            self._domain, found = self._choice.isolated(needs, self._accuracy)
            self._eigenfunctions = EigenfunctionSearch(
                needs, found, self._domain, self._tuning, self._accuracy
            )
        spectrum = self._eigenfunctions.spectrum(self._accuracy, self._resolution)
        most = max(disc.multiplicity for disc in spectrum.discs)
        if most > 1 and self._resolution < self._finest:
            # An error e blurs so many eigenvalues by e^(1/most).
            self.aim(most * (self._finest + 8), self._finest)
            return self.spectrum(operator, others)
        self.bits, solutions = self._eigenfunctions.bits, self._eigenfunctions.solutions
        self._write = lambda: records.write_spectrum(spectrum, solutions)
        return spectrum

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        assert self._eigenfunctions
        return self._eigenfunctions.solve(cluster, function)

    def normalising_points(self, found: Normalised) -> Sequence[GridPoint]:
        self._points = normalising_points(found)
        return self._points

    def stationary(self, operator: Operator, other: Operator) -> None:
        pass

    def positive(self, operator: Operator, others: Sequence[Operator]) -> PositiveData | None:
        needs = self._needs(operator, others)
        needs = replace(needs, magnifications=2) if self._moved else needs
        if self._choice.attempt_for(needs, self._accuracy).route != "positivity":
            return None
        search = self._choice.positive_search()
        assert search
        data, self.bits = search.data(self._accuracy)
        self._write = lambda: records.write_positive(
            self._dynamics.components, data, search.solutions
        )
        return data

    def pressure(self) -> PressureData:
        self._exponents = self._exponents or ExponentSearch(
            self._dynamics, self._accuracy, self._tuning
        )
        data, self.bits = self._exponents.data(self._accuracy + 8)
        self._write = lambda: records.write_pressure(data)
        return data

    def closed_form(self) -> bool:
        self.bits, self._write = 2 * self._accuracy + 64, lambda: {"method": "closed-form"}
        return self._choice.allows("formula")

    def of_parts(self, parts: Sequence[DynamicalSystem]) -> list["Searcher"]:
        self._parts = self._parts or [Searcher(part, self._request, self._plan) for part in parts]
        for part in self._parts:
            part.aim(self._accuracy, self._resolution)
        self.bits = self._accuracy + 64
        self._write = lambda: {
            "method": "parts",
            "parts": {min(part._dynamics.components): part._data() for part in self._parts},
        }
        return self._parts

    def of_centre(self, dynamics: DynamicalSystem, operators: Sequence[Operator]) -> "Searcher":
        earlier, centre = self._centre, Searcher(dynamics, self._request, self._plan)
        centre._choice = (
            earlier._choice if earlier else Choice(self._plan, dynamics, _CENTRE_PATIENCE)
        )
        centre._moved, centre._finest = operators, self._resolution
        accuracy = max(self._accuracy // 4, 48)
        centre.aim(accuracy, accuracy - 8)
        self._centre = centre
        return centre

    def width(self) -> int:
        return _WIDTH

    def step(self, function: Holomorphic, order: int, most: Fraction) -> Fraction:
        """So short that Cauchy's remainder is below the accuracy."""
        scale = log2(function.bound) - (order + 2) * log2(function.radius)
        wanted = (self._accuracy + scale + math.log2(math.factorial(order + 2))) / 2
        step = math.ceil(max(wanted, 2 - log2(function.radius), -log2(rational(most))))
        if step > self._step:
            self._step, self._parts = step, []
        return Fraction(1, 2**self._step)

    def of_samples(self, systems: Sequence[DynamicalSystem]) -> list["Searcher"]:
        order = len(systems) - 1
        accuracy = self._accuracy + order * (self._step + order.bit_length())
        plain = replace(self._request, derivative=None, order=0)
        self._parts = self._parts or [Searcher(system, plain, self._plan) for system in systems]
        for part in self._parts:
            part.aim(accuracy, self._resolution)
        self.bits = accuracy + 64
        self._write = lambda: {
            "method": "derivative",
            "at_centre": self._centre and self._centre._data(),
            "width": _WIDTH,
            "step": self._step,
            "samples": [part._data() for part in self._parts],
        }
        return self._parts

    def open_sets(self) -> Iterable[Interval | None]:
        letters = self._dynamics.without_rule
        own = letters.intervals.get(WHOLE)
        return open_set_candidates(letters.maps, own) if own else [None]

    def _data(self) -> records.Record:
        record = self._write()
        return {"method": record["method"], "bits": self.bits} | record

    def record(self, finding: Finding, request: Request) -> records.Record:
        """The data of the last proof."""
        if finding.eigenvalue is not None:
            by_positivity = finding.proved.route == "positivity"
            return self._data() | records.write_normalisation(() if by_positivity else self._points)
        dimension = request.quantity == "dimension"
        return self._data() | (records.write_open_set(finding) if dimension else {})
