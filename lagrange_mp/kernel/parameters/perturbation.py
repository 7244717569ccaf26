"""Quantities as holomorphic functions of a parameter (docs/proofs.md, 13)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, NoReturn

from flint import arb

from ..base.balls import Ball, magnitude, rational, widened
from ..base.errors import NotProved, TooCoarse
from ..contraction.eigenspaces import Eigenspace
from ..contraction.pressure import least_expansion
from ..contraction.spectrum import Disc, Spectrum
from ..formulas import exact
from ..formulas.evaluation import constant, is_real
from ..formulas.expr import Expr, offset
from ..formulas.offsets import centred, continued
from ..operators.term import Operator
from ..positivity.perron import Perron
from ..systems.dynamics import DynamicalSystem

# By how many bits each disc on which the formulas are tried is narrower than the first.
_NARROWINGS = (0, 10, 30)
_MOST_HALVINGS = 400


class Holomorphic(NamedTuple):
    """On the disc of this radius about 0, a function stays within `bound` of a constant."""

    radius: arb
    bound: arb


def at_centre(operator: Operator) -> Operator:
    return operator.with_formulas(centred)


class Offsets(NamedTuple):
    """Real ones of one radius. The first complex disc to try is wider by `width` bits."""

    real: Sequence[Expr]
    width: int

    def widenings(self) -> Iterator[tuple[arb, dict[Expr, Expr]]]:
        """Ever smaller radii, with complex offsets that hold those discs."""
        for narrowing in _NARROWINGS:
            reach = self.real[0].value[0] * 2 ** max(self.width - narrowing, 0)
            yield rational(reach), {own: offset(reach, False, j) for j, own in enumerate(self.real)}


def largest_formula(formulas: Sequence[Expr], offsets: Offsets) -> Holomorphic | None:
    """Of real constants in the offsets. One must be the largest for all their values."""
    tops = (f for f in formulas if all(exact.at_most(other, f) for other in formulas))
    if not (formulas and all(constant(formula).is_finite() for formula in formulas)):
        return None
    if (top := next(tops, None)) is None:
        raise NotProved(
            "the matrices keep a line, and their two rates of growth tie at this value of the "
            "parameter, so the larger need not have a derivative"
        )
    for reach, wider in offsets.widenings():
        with suppress(NotProved):
            return Holomorphic(reach, magnitude(constant(continued(top, wider))))
    return None


def _unsolved(*_: object) -> NoReturn:
    raise NotProved("a derivative's bounds solve no equation")


class Steady(ABC):
    """For complex offsets of modulus up to `radius`, some operators are holomorphic in them, and
    the first keeps the discs that the `centre` has isolated."""

    radius: arb
    centre: Spectrum | Perron

    @abstractmethod
    def mean(self) -> Holomorphic:
        """l(K h)/eigenvalue, for the one other operator K."""

    @abstractmethod
    def eigenvalue(self, position: int) -> Holomorphic:
        """That of one of the centre's discs."""

    @abstractmethod
    def own(self, leading: Sequence[Disc], position: int) -> Disc | None:
        """Which of the leading discs at a real offset holds that eigenvalue, if that is proved."""

    @abstractmethod
    def _pressure(self) -> tuple[Holomorphic, arb]:
        """The eigenvalue that is 1 at a zero of the pressure, and how fast that falls at least."""

    def pressure_zero(self, steps: Sequence[Fraction], zeros: Sequence[arb]) -> Holomorphic:
        """The offsets are those of the parameter and of the exponent. At each of the `steps` of
        the first, the pressure is 0 at that of the `zeros` of the second."""
        function, half = self.zero_near(abs(rational(steps[0]))), self.radius / 2
        near = all(abs(zero - zeros[0]) < function.bound for zero in zeros)
        if not (near and abs(rational(steps[0])) < half and abs(zeros[0]) < half):
            raise TooCoarse("the step in the parameter is too long")
        return function

    def zero_near(self, base: arb) -> Holomorphic:
        """What `pressure_zero` gives, if the first step has this length."""
        (eigenvalue, slope), half = self._pressure(), self.radius / 2
        height = 2 * eigenvalue.bound
        bound = (half / 2).min(slope * half**2 / (4 * height)).lower()
        radius = half.min(slope * bound * half / (8 * height)) - base
        return Holomorphic(radius.lower(), bound)


class SteadySpectrum(Steady):
    """By the route by contraction."""

    def __init__(
        self,
        system: DynamicalSystem,
        centre: Spectrum,
        operators: Sequence[Operator],
        offsets: Offsets,
    ) -> None:
        self.centre, isolation = centre, centre.isolation
        self._system, self._operator = system, operators[0]
        own, given = map(isolation.atlas.dynamics.lifted, (isolation.operator, operators[0]))
        if isolation.domain_pair is None or own != at_centre(given):
            raise NotProved("the spectrum is not that of the operator")
        isolation.atlas.require_defining(operators[0], isolation.domain_pair)
        failures = []
        for reach, wider in offsets.widenings():
            try:
                strength, *self.norms = self._bounds(centre, operators, wider)
            except NotProved as failure:
                failures.append(failure)
            else:
                self.radius = reach
                break
        else:
            raise failures[-1]
        for halvings in range(2, _MOST_HALVINGS, 2):
            with suppress(TooCoarse):
                # By Schwarz's lemma, on each complex line through the centre.
                self.spectrum = centre.perturbed(2 * strength / 2**halvings)
                self._projection = self._leading_projection() if self.norms else arb.pos_inf()
                self.radius /= 2**halvings
                return
        raise TooCoarse("the eigenvalues are not told apart near this value of the parameter")

    @staticmethod
    def _bounds(
        centre: Spectrum, operators: Sequence[Operator], wider: Mapping[Expr, Expr]
    ) -> list[arb]:
        own, *others = (each.with_formulas(lambda f: continued(f, wider)) for each in operators)
        isolation = centre.isolation
        domain_pairs = [
            domain_pair for domain_pair in (isolation.domain_pair, *isolation.nested) if domain_pair
        ]
        strength = [isolation.atlas.bound(own, domain_pair) for domain_pair in domain_pairs][-1]
        # A multiplier is followed by the operator.
        norms = (centre.space.operator_norm(o) * (strength if o.is_local else 1) for o in others)
        return [strength, *norms]

    def _leading_projection(self) -> arb:
        """Bounds that of the one eigenvalue; or, for positive weights, of the spectral radius."""
        spectrum, discs = self.spectrum, self.spectrum.discs
        if spectrum.isolation.count == 1:
            return spectrum.projection
        ends = self._system.invariant((None, None), False).ends
        for branch in self._operator.real_branches():
            branch.require_positive(ends)
        position, top = max(enumerate(discs), key=lambda pair: pair[1].centre.real.mid())
        others = (disc.centre.real + disc.radius for disc in discs if disc is not top)
        if top.multiplicity > 1:
            raise NotProved("the leading eigenvalue is not proved simple")
        if not all(top.centre.real - top.radius > other for other in others):
            raise TooCoarse("the leading eigenvalue is not told apart from the others")
        return Eigenspace(spectrum, position, _unsolved).projection

    def mean(self) -> Holomorphic:
        (norm,) = self.norms
        return Holomorphic(self.radius, self._projection * norm / self.spectrum.rest_radius)

    def _position(self, eigenvalue: Disc) -> int | None:
        """Of the one disc that an eigenvalue may lie in."""
        centre, radius, _ = eigenvalue
        meeting = [
            place
            for place, disc in enumerate(self.spectrum.discs)
            if not abs(disc.centre - centre) > disc.radius + radius
        ]
        outside = abs(centre) - radius > self.spectrum.rest_radius
        return meeting[0] if outside and len(meeting) == 1 else None

    def own(self, leading: Sequence[Disc], position: int) -> Disc | None:
        return next((disc for disc in leading if self._position(disc) == position), None)

    def eigenvalue(self, position: int) -> Holomorphic:
        _, radius, multiplicity = self.spectrum.discs[position]
        if multiplicity > 1:
            raise NotProved(
                f"the eigenvalue is not proved simple: a disc holds {multiplicity}, and they need "
                "not have a derivative. If they are only close, ask for more digits"
            )
        return Holomorphic(self.radius, radius)

    def _pressure(self) -> tuple[Holomorphic, arb]:
        isolation, position = self.spectrum.isolation, self._position(Disc(arb(1), arb(0), 1))
        if not (
            isolation.domain_pair
            and all(is_real(chart.forward) for chart in isolation.atlas.charts)
        ):
            raise NotProved("the pressure needs a real chart")
        if position is None:
            raise TooCoarse("the leading eigenvalue is not told apart from the others")
        return self.eigenvalue(position), least_expansion(isolation.domain_pair)


def central_steps(step: Fraction, order: int) -> list[Fraction]:
    """From -step to step."""
    return [step * Fraction(2 * j - order, order) for j in range(order + 1)]


def derivative_from(values: Sequence[Ball], step: Fraction, function: Holomorphic) -> Ball:
    """At 0, of the order that is one less than the number of values at the `central_steps`."""
    order, ratio = len(values) - 1, rational(step) / function.radius
    if not (function.radius > 0 and ratio < 0.5):
        raise TooCoarse("the step in the parameter is too long")
    signed = ((-1) ** (order - j) * math.comb(order, j) * value for j, value in enumerate(values))
    quotient = sum(signed, arb(0)) / rational((2 * step / order) ** order)
    remainder = math.comb(order + 2, 2) * ratio**2 / (1 - ratio) ** (order + 3)
    cauchy = math.factorial(order) * function.bound / function.radius**order
    return widened(quotient, magnitude(cauchy * remainder))
