"""The quantities. Each is one function, and the fields of a request that it reads."""

from dataclasses import fields

from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError
from ..systems.dynamics import Dynamics
from . import averages, dimension, eigenfunctions, eigenvalues, zeros
from .continuation import with_continuation
from .derivatives import DERIVATIVES
from .evidence import Evidence
from .findings import Finding
from .observables import refined
from .parts import Quantity, on_dominant_part
from .requests import Request

QUANTITIES: dict[str, tuple[Quantity, tuple[str, ...]]] = {
    "eigenvalues": (
        with_continuation(eigenvalues.eigenvalues),
        ("count", "size", "foci", "exponent"),
    ),
    "zeros": (zeros.zeros, ("parameter", "box", "near")),
    "eigenfunction": (with_continuation(eigenfunctions.eigenfunction), ("count", "size", "points")),
    "eigenfunctional": (
        with_continuation(eigenfunctions.eigenfunctional),
        ("count", "size", "formula"),
    ),
    "integral": (on_dominant_part(averages.integral), ("size", "foci", "formula")),
    "variance": (on_dominant_part(averages.variance), ("size", "foci", "formula")),
    "correlation": (
        on_dominant_part(averages.correlation),
        ("size", "foci", "formula", "later", "lags"),
    ),
    "lyapunov": (on_dominant_part(averages.lyapunov), ("size", "foci")),
    "dimension": (dimension.dimension, ()),
}


def require_applicable(request: Request, dynamics: Dynamics) -> None:
    _, read = QUANTITIES[request.quantity]
    if request.derivative is not None and request.quantity in DERIVATIVES:
        if request.size is not None:
            raise InputError("a derivative is of the operator, and does not go with a size")
        read += ("derivative", "order")
    if request.foci is not None and "size" in read and "foci" not in read:
        raise InputError("a matrix's eigenfunctions are given on the system's own interval only")
    for item in fields(request)[2:]:
        if getattr(request, item.name) != item.default and item.name not in read:
            raise InputError(f"{item.name} does not apply to the quantity '{request.quantity}'")
    dynamics.require_fitting(request.size, request.foci)


def subject(request: Request, dynamics: Dynamics) -> Dynamics:
    """The form of the system that the evidence is about."""
    require_applicable(request, dynamics)
    with precision(BOUND_BITS):
        return refined(request, dynamics) if request.derivative is None else dynamics


def _of_matrix(finding: Finding, size: int, components: int) -> Finding:
    """Which matrix it is, as indicators may add states; and that a mean is not the system's."""
    added = ""
    if finding.quantity in ("integral", "variance", "correlation", "lyapunov"):
        added = " That is as the matrix approximates it: no error is proved for the operator."
    if components > 1:
        nodes = size // components
        added += (
            f" The matrix is of {components} intervals or states, with {nodes} "
            f"node{'s' * (nodes > 1)} each."
        )
    return finding.reworded(finding.wording + added)


def prove(request: Request, dynamics: Dynamics, evidence: Evidence, digits: int) -> Finding:
    """The one way to a finding, for the search and the checker alike, about a `subject`."""
    require_applicable(request, dynamics)
    quantity, _ = QUANTITIES[request.quantity]
    if request.derivative is not None:
        quantity = DERIVATIVES[request.quantity](quantity)
    with precision(BOUND_BITS):
        finding = quantity(request, dynamics, evidence, digits)
    return _of_matrix(finding, request.size, len(dynamics.components)) if request.size else finding
