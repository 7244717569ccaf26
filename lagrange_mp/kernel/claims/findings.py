"""What was proved: a `Finding` in balls, and the `Theorem` in decimals and words made from it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import arb

from ..base.balls import Disc, fraction
from ..base.errors import TooCoarse
from ..contraction.atlas import Domains
from ..formulas.evaluation import approximate
from ..formulas.expr import Expr, Interval
from ..systems.dynamics import DynamicalSystem
from .decimals import DecimalDisc, exact_decimal, rounded_up
from .requests import Request

if TYPE_CHECKING:
    from .evidence import Proved
    from .expansions import AnyExpansion

TIES = " Discs of the same modulus, to these digits, are in no proved order."


class SpectralClaims(NamedTuple):
    """What a statement says of the spectrum besides its discs. These depend on rounding, so two
    proofs of one result may differ in them."""

    # Every eigenvalue that is not listed has at most this modulus.
    rest: str | None = None
    # That of an eigenfunction or an eigenfunctional.
    eigenvalue: DecimalDisc | None = None
    # Whether some moduli are in no proved order.
    ties: bool = False


@dataclass
class Finding:
    """Proved discs before they are rounded, with the objects that proved them."""

    proved: Proved
    discs: list[Disc]
    labels: list[str]
    # The statement, with {rest}, {eigenvalue} and {ties} standing for the `spectral` claims.
    wording: str
    quantity: str
    spectral: SpectralClaims = field(default_factory=SpectralClaims)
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
    # Of a box: the decimal sides of rectangles that may hold other zeros.
    uncovered: tuple[tuple[str, ...], ...] = ()
    # Why this is less than was asked for, if it is.
    shortcoming: str | None = None

    def statement(self, claims: SpectralClaims) -> str:
        texts = claims._asdict() | {"ties": TIES * claims.ties}
        wording = one_line(self.wording)
        return re.sub(r"\{(rest|eigenvalue|ties)\}", lambda name: str(texts[name[1]]), wording)


@dataclass(frozen=True)
class Theorem:
    """All that a result asserts."""

    quantity: str
    subject: str
    route: str
    discs: tuple[DecimalDisc, ...]
    labels: tuple[str, ...]
    statement: str
    spectral: SpectralClaims
    notes: tuple[str, ...]
    domains: Domains | None
    functions: tuple[tuple[AnyExpansion, str], ...]
    normalisation: str | None
    # Of zeros: within these distances of the proved centres there is no other.
    clearances: tuple[Fraction, ...] = ()
    uncovered: tuple[tuple[str, ...], ...] = ()

    @property
    def uniform_error(self) -> str:
        return max((error for _, error in self.functions), key=exact_decimal)


def one_line(text: str) -> str:
    """Text that cannot start a new line, steer a terminal or hide a character."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))


def opening(request: Request, proved: Proved) -> str:
    """The first words of a statement about the spectrum."""
    if proved.route == "positivity":
        return f"Proved by positivity for {request.subject}, on Lipschitz functions"
    return f"Proved for {request.subject}"


def written(dynamics: DynamicalSystem, request: Request, finding: Finding, digits: int) -> Theorem:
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
        finding.statement(finding.spectral),
        finding.spectral,
        dynamics.notes + finding.notes,
        finding.proved.domains,
        tuple((function, rounded_up(2 * fraction(error))) for function, error in finding.functions),
        finding.normalisation,
        tuple(fraction(clearance.lower()) for clearance in finding.clearances),
        finding.uncovered,
    )


def described(domains: Domains | None) -> dict[str, Any] | None:
    """The domains in binary64, as a result's JSON has them."""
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
