"""What was proved: first as balls, and then as the decimals and words of a theorem."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import arb

from ..base.balls import fraction
from ..contraction.atlas import Domains
from ..contraction.spectrum import Disc, TooCoarse
from ..formulas.evaluation import approximate
from ..formulas.expr import Expr, Interval
from ..systems.dynamics import Dynamics
from .decimals import DecimalDisc, exact_decimal, rounded_up
from .evidence import Proved
from .expansions import AnyExpansion
from .requests import Request
from .wording import Blanks, filled, one_line


@dataclass
class Finding:
    """Proved discs before they are rounded, with the objects that proved them."""

    proved: Proved
    discs: list[Disc]
    labels: list[str]
    # The statement, with its `blanks` in braces.
    wording: str
    quantity: str
    blanks: Blanks = field(default_factory=Blanks)
    # What earlier releases wrote for the same finding. A change of wording adds to these.
    earlier_wordings: Sequence[str] = ()
    # Caveats beyond those of the system itself.
    notes: tuple[str, ...] = ()
    open_set: Interval | None = None
    # Of an eigenfunction or an eigenfunctional.
    eigenvalue: Disc | None = None
    # A basis of an eigenspace, each function with a bound for its error at every point.
    functions: Sequence[tuple[AnyExpansion, arb]] = ()
    normalisation: str | None = None
    # Of a mean: that of the transfer operator.
    spectral_radius: arb = field(default_factory=arb.nan)
    # Of zeros: within these distances of the discs' centres there is no other.
    clearances: Sequence[arb] = ()
    # Why this is less than was asked for, if it is.
    shortcoming: str | None = None

    def reworded(self, wording: str) -> "Finding":
        """Where an earlier release wrote the present wording."""
        earlier = [*self.earlier_wordings, self.wording]
        return replace(self, wording=wording, earlier_wordings=earlier)


@dataclass(frozen=True)
class Theorem:
    """All that a result asserts."""

    quantity: str
    subject: str
    route: str
    discs: tuple[DecimalDisc, ...]
    labels: tuple[str, ...]
    statement: str
    blanks: Blanks
    notes: tuple[str, ...]
    domains: Domains | None
    functions: tuple[tuple[AnyExpansion, str], ...]
    normalisation: str | None
    # Of zeros: within these distances of the proved centres there is no other.
    clearances: tuple[Fraction, ...] = ()

    @property
    def uniform_error(self) -> str:
        return max((error for _, error in self.functions), key=exact_decimal)


def opening(request: Request, proved: Proved) -> str:
    """Of a statement about the spectrum."""
    if proved.route == "positivity":
        return f"Proved by positivity for {request.subject}, on Lipschitz functions"
    return f"Proved for {request.subject}"


def written(dynamics: Dynamics, request: Request, finding: Finding, digits: int) -> Theorem:
    if not all(disc.centre.is_finite() and disc.radius.is_finite() for disc in finding.discs):
        raise TooCoarse("the error could not be bounded")
    return Theorem(
        finding.quantity,
        "operator" if request.size is None else "matrix",
        finding.proved.route,
        tuple(
            DecimalDisc.around(disc.centre, disc.radius, digits, disc.multiplicity)
            for disc in finding.discs
        ),
        tuple(map(one_line, finding.labels)),
        filled(finding.wording, finding.blanks),
        finding.blanks,
        dynamics.notes + finding.notes,
        finding.proved.domains,
        tuple((function, rounded_up(2 * fraction(error))) for function, error in finding.functions),
        finding.normalisation,
        tuple(fraction(clearance.lower()) for clearance in finding.clearances),
    )


def described(domains: Domains | None) -> dict[str, Any] | None:
    """In binary64, as a result's JSON has them."""
    if domains is None:
        return None
    inner, outer = domains.domain_pair

    def parts(point: Expr) -> list[float]:
        return [approximate(point).real, approximate(point).imag]

    charts = {
        name: {"foci": chart.foci and list(map(parts, chart.foci)), "bend": parts(chart.bend)}
        for name, chart in domains.charts
    }
    radii = {"r": float(inner), "R": float(outer), "ratio": float(inner / outer)}
    first, *others = charts.values()
    return first | radii | ({"components": charts} if others else {})
