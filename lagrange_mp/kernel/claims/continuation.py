"""Spectra of operators whose infinite sums are continued analytically (docs/proofs.md, 11.5)."""

from dataclasses import replace

from ..contraction.spectrum import Spectrum
from ..systems.dynamics import DynamicalSystem
from .evidence import Evidence
from .findings import Finding
from .parts import Quantity
from .requests import Request

CONTINUED = (
    "The sum over an infinite family is not proved to converge absolutely here: the operator is "
    "its analytic continuation in the exponent of the weights."
)


def with_continuation(spectral: Quantity) -> Quantity:
    """Continue divergent sums if the system has a parameter; else they are taken for a mistake."""

    def quantity(
        request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
    ) -> Finding:
        varies = request.exponent is not None or dynamics.names
        found = spectral(request, dynamics.continuation if varies else dynamics, evidence, digits)
        if isinstance(found.proved, Spectrum) and found.proved.isolation.operator.is_continued:
            return replace(found, wording=f"{found.wording} {CONTINUED}")
        return found

    return quantity
