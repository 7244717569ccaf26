"""`Evidence`, the interface to a search or a certificate, and the checks that its data are about
the claim's own operator."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..base.balls import Array, precision
from ..base.errors import NotProved
from ..formulas.expr import Interval
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from .requests import Request

if TYPE_CHECKING:
    from ..contraction.atlas import Domains
    from ..contraction.eigenspaces import Solution
    from ..contraction.pressure import PressureData
    from ..contraction.spectrum import Cluster, Spectrum
    from ..contraction.stationary import StationaryData
    from ..positivity.perron import Perron, PositiveData


class Proved(Protocol):
    """What a result reports of the object that proved it."""

    @property
    def route(self) -> str: ...

    @property
    def domains(self) -> Domains | None: ...


class Combined(NamedTuple):
    """The proof of a result from a closed form, or from several parts of a system."""

    route: str
    domains: None = None


class Evidence(Protocol):
    """A source of untrusted data. `others` are the operators that the claim applies besides."""

    @property
    def bits(self) -> int:
        """The working precision for the data that were given last."""

    def spectrum(self, operator: Operator, others: Sequence[Operator]) -> Spectrum:
        """A spectrum that is proved by contraction. Claims take it through `spectrum_of`."""

    def solve(self, cluster: Cluster, function: Array) -> Solution: ...

    def pressure(self) -> PressureData: ...

    def positive(self, operator: Operator, others: Sequence[Operator]) -> PositiveData | None:
        """Data for a proof by positivity, if that is to replace `spectrum` or `pressure`."""

    def stationary(self, operator: Operator, other: Operator) -> StationaryData | None:
        """Data for a mean as release 0.1.0 stored them, if the evidence has such."""

    def closed_form(self) -> bool:
        """Whether a closed form is to replace all data."""

    def of_parts(self, parts: Sequence[DynamicalSystem]) -> Sequence[Evidence]:
        """Evidence for each irreducible part of the system."""

    def open_sets(self) -> Iterable[Interval | None]:
        """Intervals on which to try the open set condition; None stands for the components."""


def spectrum_of(
    request: Request,
    dynamics: DynamicalSystem,
    evidence: Evidence,
    operator: Operator,
    others: Sequence[Operator] = (),
) -> Spectrum:
    """The spectrum, checked to be that of the operator, or of its matrix for a size."""
    spectrum = evidence.spectrum(operator, others)
    isolation, own = spectrum.isolation, spectrum.isolation.atlas.dynamics
    if own.lifted(isolation.operator) != own.lifted(operator):
        raise NotProved("the spectrum is not that of the operator")
    if own.undivided.components != dynamics.undivided.components:
        raise NotProved("the spectrum is that of a system with other intervals")
    if request.size != (None if isolation.domain_pair else spectrum.space.size):
        raise NotProved(f"the spectrum is not that of {request.subject}")
    return spectrum


def positive_data(
    request: Request, evidence: Evidence, operator: Operator, others: Sequence[Operator] = ()
) -> PositiveData | None:
    """Positivity proves nothing about a matrix, or about any eigenvalue but the first."""
    data = evidence.positive(operator, others)
    if data is not None and (request.size is not None or request.count > 1):
        raise NotProved("a proof by positivity is only of the operator's leading eigenvalue")
    return data


def by_positivity(
    request: Request,
    dynamics: DynamicalSystem,
    evidence: Evidence,
    operator: Operator,
    may_be_periodic: bool = False,
) -> Perron | None:
    """The operator's leading eigenvalue, if the evidence is for a proof by positivity."""
    if (data := positive_data(request, evidence, operator)) is None:
        return None
    from ..positivity.perron import Perron

    with precision(evidence.bits):
        return Perron(dynamics, operator, data, (), may_be_periodic)
