"""Derivatives of a quantity in a parameter (docs/proofs.md, 13)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from operator import methodcaller
from typing import TYPE_CHECKING, Protocol, TypeVar, cast

from flint import acb, arb

from ..base.balls import Ball, Disc, brief, fraction, log2, precision, rational, widened
from ..base.errors import InputError, NotProved, TooCoarse, located
from ..contraction.pressure import conformal_operator
from ..formulas.evaluation import constant, is_real
from ..formulas.expr import Expr, number, offset
from ..operators.term import Operator
from ..parameters.continuation import Complexification
from ..parameters.moving import MovingParameter, RealParameter
from ..parameters.perturbation import (
    Holomorphic,
    at_centre,
    central_steps,
    derivative_from,
    largest_formula,
)
from ..systems.closed_forms import exponent_formulas
from ..systems.dynamics import DynamicalSystem
from . import dimension, eigenvalues
from .continuation import CONTINUED
from .evidence import Combined, Evidence, Proved, positive_data, spectrum_of
from .findings import Finding
from .observables import caveats, observables, refined, weighted
from .parts import Quantity, combined
from .requests import Request

if TYPE_CHECKING:
    from ..parameters.by_contraction import BoundByContraction
    from ..parameters.by_positivity import BoundByPositivity

T = TypeVar("T")
_REAL_RADIUS = Fraction(1, 2**60)
_RANKING_DIGITS = 10
# Up to these, an eigenvalue that seems multiple may only be close to another.
_SEPARATING_DIGITS = 14


class DerivativeEvidence(Evidence, Protocol):
    def of_centre(self, system: DynamicalSystem, operators: Sequence[Operator]) -> Evidence:
        """Evidence to a few digits for these operators of a system with an offset, at offset 0."""

    def width(self) -> int:
        """By how many bits to widen the offset, as a complex one."""

    def step(self, function: Holomorphic, order: int, most: Fraction) -> Fraction:
        """How far to move the parameter, for a derivative of such a function."""

    def of_samples(self, systems: Sequence[DynamicalSystem]) -> Sequence[Evidence]:
        """Evidence for the system at each of the steps."""


def near_its_value(dynamics: DynamicalSystem, name: str) -> RealParameter:
    size = log2(constant(MovingParameter(dynamics, name).value).mid())
    # A small parameter may be as near to a singularity as it is to 0.
    radius = _REAL_RADIUS / 2 ** (int(-8 - size) if -math.inf < size < -8 else 0)
    return RealParameter(dynamics, name, radius)


class _Derivative:
    """The steps of its proof: the `system` for all values of the parameter near its own, a bound
    for the quantity on a disc of values, and the quantity at a few of them."""

    def __init__(self, request: Request, dynamics: DynamicalSystem, evidence: Evidence) -> None:
        self.request, self.name = request, request.derivative or ""
        self._dynamics, self._evidence = dynamics, cast(DerivativeEvidence, evidence)
        self.plain = replace(request, derivative=None, order=0)
        self._parameter = near_its_value(dynamics, self.name)
        self.radius = self._parameter.radius
        self.system = self._moved(self._parameter.offset)
        self.step = Fraction(0)

    def _prepared(self, dynamics: DynamicalSystem) -> DynamicalSystem:
        spectral = self.request.quantity == "eigenvalues"
        return dynamics.continuation if spectral else refined(self.request, dynamics)

    def _moved(self, shift: Expr) -> DynamicalSystem:
        try:
            return self._prepared(self._parameter.system_at(shift))
        except (InputError, NotProved) as error:
            raise self._refusal(error, lambda _: None) from None

    def nearby(self, build: Callable[[DynamicalSystem], T]) -> T:
        try:
            return build(self.system)
        except (InputError, NotProved) as error:
            raise self._refusal(error, build) from None

    def _refusal(self, error: Exception, build: Callable[[DynamicalSystem], object]) -> Exception:
        """A fault at the parameter's own value is not blamed on its change."""
        try:
            build(self._prepared(self._dynamics))
        except (InputError, NotProved) as own:
            return own
        return NotProved(
            f"the system is not proved to keep its form as {self.name} moves, so it may have no "
            f"derivative. For values near its own: {error}"
        )

    def _discs(self, *more: Expr) -> list[Complexification]:
        return self._parameter.complexified(self._evidence.width(), *more)

    def evidence_for(self, system: DynamicalSystem) -> Evidence:
        return self._evidence.of_centre(system, ())

    def closed_form(self) -> Holomorphic | None:
        """A bound for the Lyapunov exponent from its closed form, if it has one."""
        function = largest_formula(exponent_formulas(self.system), self._discs())
        return function if function and self.evidence_for(self.system).closed_form() else None

    def perturbation(
        self, operators: Sequence[Operator], *more: Expr
    ) -> BoundByContraction | BoundByPositivity:
        """Bounds for operators of the `system`, which may hold `more` offsets of its radius."""
        discs, evidence = self._discs(*more), self._evidence.of_centre(self.system, operators)
        own, *others = map(at_centre, operators)
        with located(f"analytic dependence on {self.name}"):
            if data := positive_data(self.request, evidence, own, others):
                from ..parameters.by_positivity import BoundByPositivity
                from ..positivity.perron import Perron

                with precision(evidence.bits):
                    perron = Perron(self.system, own, data, others)
                    return BoundByPositivity(perron, operators, discs, data.grid.far)
            from ..parameters.by_contraction import BoundByContraction

            centre = spectrum_of(self.request, self.system, evidence, own, others)
            with precision(evidence.bits):
                return BoundByContraction(self.system, centre, operators, discs)

    def step_for(self, function: Holomorphic) -> Fraction:
        return self._evidence.step(function, self.request.order, self.radius)

    def samples(self, function: Holomorphic) -> Iterator[tuple[DynamicalSystem, Evidence]]:
        self.step = self.step_for(function)
        if not 0 < self.step <= self.radius:
            raise NotProved("the step in the parameter is too long")
        steps = central_steps(self.step, self.request.order)
        systems = [self._moved(number(step)) for step in steps]
        return zip(systems, self._evidence.of_samples(systems))

    def finding(
        self,
        proofs: Sequence[Proved],
        values: Sequence[Ball],
        function: Holomorphic,
        names: tuple[str, str],
    ) -> Finding:
        """`names` are the quantity's label and its description."""
        with precision(self._evidence.bits):
            value = derivative_from(values, self.step, function)
        order, name = self.request.order, self.name
        along = "" if is_real(self._parameter.value) else " along the real direction"
        label = f"d{names[0]}/d{name}" if order == 1 else f"d^{order}{names[0]}/d{name}^{order}"
        wording = (
            f"Proved for {self.request.subject}: near the value of {name}, {names[1]} is analytic "
            f"in {name}{along}. The disc holds its derivative of order {order}."
        )
        added = (note for note in self.system.notes if note not in self._dynamics.notes)
        notes = tuple(f"For values of {name} near its own: {note}" for note in added)
        discs = [Disc(value, arb(0), 1)]
        return Finding(combined(proofs), discs, [label], wording, "derivative", notes=notes)


def _ranked(centre: eigenvalues.Isolated, place: int, digits: int) -> tuple[int, bool]:
    """The position of the disc at that place by modulus, and whether it may tie with another."""
    found = []
    for places in (_RANKING_DIGITS, digits + 4):
        with suppress(eigenvalues.NotSeparated):
            ranked = eigenvalues.rank(centre, place, places).positions
            position = [j for j in ranked for _ in range(centre.discs[j].multiplicity)][place - 1]
            if not eigenvalues.has_ties(centre.discs, places, centre.discs[position]):
                return position, False
            found.append(position)
    if not found:
        raise eigenvalues.NotSeparated("two eigenvalues are not told apart")
    # Further digits would order a true tie by its rounding errors.
    return found[0], True


def of_eigenvalue(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    derivative = _Derivative(request, dynamics, evidence)
    operator = derivative.nearby(lambda system: eigenvalues.operator_of(request, system))
    perturbation = derivative.perturbation([operator])
    centre = perturbation.centre
    if shortcoming := eigenvalues.too_few(centre, request):
        raise NotProved(shortcoming)
    position, tied = _ranked(centre, request.count, digits)
    if centre.discs[position].multiplicity > 1 and digits < _SEPARATING_DIGITS:
        raise eigenvalues.NotSeparated("the eigenvalue is not proved simple")
    function, own = perturbation.eigenvalue(position), centre.discs[position]
    proofs, values = list[Proved]([centre]), []
    for system, sample in derivative.samples(function):
        found = eigenvalues.eigenvalues(derivative.plain, system, sample, digits)
        with precision(evidence.bits):
            if (disc := perturbation.sample_disc(found.discs, position)) is None:
                raise TooCoarse("the eigenvalue is not told apart from others of its modulus")
            values.append(widened(acb(disc.centre), disc.radius))
        proofs.append(found.proved)
    which = f"at place {request.count} by modulus"
    if tied:
        which = f"near {brief(own.centre)}, which may tie for place {request.count} by modulus,"
    names = f"λ{request.count}", f"the eigenvalue {which} is simple and"
    finding = derivative.finding(proofs, values, function, names)
    return replace(finding, wording=finding.wording + f" {CONTINUED}" * operator.is_continued)


def of_mean(average: Quantity) -> Quantity:
    def quantity(
        request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
    ) -> Finding:
        derivative, given = _Derivative(request, dynamics, evidence), observables(request, dynamics)
        names = "Λ", "the Lyapunov exponent"
        if given:
            names = "(integral)", f"ℓ(gh)/ℓ(h) for g = {request.formula}"

        def operators(system: DynamicalSystem) -> list[Operator]:
            own, moved = system.transfer, observables(request, system)
            return [own, weighted(request, system, *moved) if given else system.lyapunov]

        centre: Proved = Combined("formula")
        if given or (function := derivative.closed_form()) is None:
            perturbation = derivative.perturbation(derivative.nearby(operators))
            centre, function = perturbation.centre, perturbation.mean()
        found = [average(derivative.plain, *pair, digits) for pair in derivative.samples(function)]
        proofs = [centre, *(each.proved for each in found)]
        values = [each.discs[0].centre for each in found]
        finding = derivative.finding(proofs, values, function, names)
        return replace(finding, wording=finding.wording + caveats(dynamics, given))

    return quantity


def of_dimension(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    dimension.require_limit_set(dynamics)
    derivative = _Derivative(request, dynamics, evidence)
    derivative.nearby(conformal_operator)
    open_set, _ = derivative.nearby(
        lambda own: dimension.open_set(own, derivative.evidence_for(own))
    )
    # Only a guess, as the bounds need a zero to start from.
    likely = Holomorphic(rational(derivative.radius) / 2**60, rational(derivative.radius) / 2**8)
    moved = offset(derivative.radius, real=True, which=1)
    while True:
        proofs, zeros = zip(*(dimension.largest_zero(*pair) for pair in derivative.samples(likely)))
        exponent = round(fraction(zeros[0].mid()) / derivative.step) * derivative.step
        operator = derivative.nearby(methodcaller("geometric", moved + exponent))
        perturbation = derivative.perturbation([operator], moved)
        if derivative.step_for(likely := perturbation.zero_near(arb(0))) >= derivative.step:
            break
    with precision(evidence.bits):
        steps = central_steps(derivative.step, request.order)
        function = perturbation.pressure_zero(steps, [zero - rational(exponent) for zero in zeros])
    names = "(dimension)", "the open set condition holds and the Hausdorff dimension"
    finding = derivative.finding([perturbation.centre, *proofs], zeros, function, names)
    notes = finding.notes + dimension.unused_weights(dynamics)
    return replace(finding, open_set=open_set, notes=notes)


DERIVATIVES: dict[str, Callable[[Quantity], Quantity]] = {
    "eigenvalues": lambda _: of_eigenvalue,
    "integral": of_mean,
    "lyapunov": of_mean,
    "dimension": lambda _: of_dimension,
}
