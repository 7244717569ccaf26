"""The zero of the pressure, from one positive function (docs/proofs.md, 8)."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly

from ..base.balls import Array, all_real, largest, magnitude, precision, rational, widened
from ..base.errors import NotProved, TooCoarse
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.domains import DomainPair
from ..formulas.cover import Uncovered, cover
from ..formulas.evaluation import is_real
from ..formulas.exact import seen_nonzero
from ..formulas.expr import number
from ..formulas.functions import derivative
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from .atlas import Atlas, Domains
from .spaces import HardySpace, polynomial

CONFORMAL_EXPONENT = Fraction(3, 2)


class PressureData(NamedTuple):
    """Approximate data: `function` is nearly fixed by the operator with weights |map'|^exponent.

    `domain_pair` defines the operator, and the inner domain of `small` holds the limit set.
    """

    atlas: Atlas
    domain_pair: DomainPair
    small: DomainPair
    wide: DomainPair
    exponent: Fraction
    function: Array

    @property
    def route(self) -> str:
        return "contraction"

    @property
    def domains(self) -> Domains:
        return self.atlas.domains(self.domain_pair)


def positive_minimum(ellipse: Fraction, coefficients: Array) -> arb:
    """A positive lower bound of a real Chebyshev sum on the real points of that ellipse."""
    radius = rational(ellipse)
    weighted = coefficients * CHEBYSHEV.powers(radius, len(coefficients))
    negligible = abs(coefficients[0]) * arb(2) ** -48
    length = 1 + max(
        (j for j, term in enumerate(weighted) if not abs(term) < negligible), default=0
    )
    rest = sum(map(magnitude, weighted[length:]), arb(0))
    minima = []
    with precision(128 + 4 * length):
        whole = arb_poly([coefficients[0]])
        previous, current = arb_poly([1]), arb_poly([0, 1])
        for coefficient in coefficients[1:length]:
            whole += current * coefficient
            previous, current = current, current * arb_poly([0, 2]) - previous
        major = (radius + 1 / radius) / 2

        def test(parts: Array) -> list[bool]:
            passed = []
            for part in parts:
                shifted = whole(arb_poly([(2 * part.mid() - 1) * major, 2 * part.rad() * major]))
                value, *others = shifted.coeffs() or [arb(0)]
                least = value - sum(map(abs, others), rest)
                passed.append(bool(least > 0))
                minima.extend([least.lower()] if least > 0 else [])
            return passed

        try:
            cover(test, [4], budget=500)
        except Uncovered:
            raise TooCoarse("the approximate eigenfunction is not proved positive") from None
    return min(minima)


def least_expansion(domain_pair: DomainPair) -> arb:
    """Bounds -log|derivative| from below, in the outer ellipse's hyperbolic metric."""
    inner, outer = (rational(radius + 1 / radius) / 2 for radius in domain_pair)
    return (1 + (outer - inner) / (2 * inner)).log()


def conformal_operator(dynamics: DynamicalSystem) -> Operator:
    """The operator with weights |Φ′|^(3/2), which is holomorphic only where no Φ′ is zero. Refuses
    a branch that is complex or constant."""
    conformal = dynamics.geometric(number(CONFORMAL_EXPONENT))
    maps = [term.written_map[0] for term in conformal.terms]
    if not all(map(is_real, maps)):
        raise NotProved("the dimension is computed for real branches only")
    if not all(slope.symbols or seen_nonzero(slope) for slope in map(derivative, maps)):
        raise NotProved("a branch is constant, so the system is not conformal")
    return conformal


def pressure_zero(data: PressureData) -> arb:
    atlas, dynamics = data.atlas, data.atlas.dynamics
    if not (all(is_real(chart.forward) for chart in atlas.charts) and all_real(data.function)):
        raise NotProved("the pressure needs a real chart and a real function")
    conformal = conformal_operator(dynamics)
    operator = dynamics.geometric(number(data.exponent))
    atlas.contracting_bound(conformal, data.domain_pair)
    if not data.small.inner < data.small.outer <= data.domain_pair.outer:
        raise NotProved("the small domain is not inside the large one")
    atlas.bound(conformal, data.small)

    space = HardySpace(atlas, data.small.inner, data.wide, len(data.function))
    function = polynomial(data.function)
    residual = space.norm(space.apply(operator, function).minus(function))
    parts = (atlas.basis.places(j, len(data.function)) for j in range(len(atlas.charts)))
    share = residual / min(positive_minimum(space.radius, data.function[p]) for p in parts)
    if not share < 0.5:
        raise TooCoarse("the residual is too large to locate the zero of the pressure")
    pressure = largest([(-share).log1p()])
    zero: arb = widened(rational(data.exponent), pressure / least_expansion(data.domain_pair))
    return zero
