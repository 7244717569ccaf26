"""The table of quantities, and `prove`, which takes a request to its finding."""

from dataclasses import fields, replace
from importlib import import_module

from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError
from ..systems.components import require_fitting
from ..systems.dynamics import DynamicalSystem
from .evidence import Evidence
from .findings import Finding
from .requests import Request

_DERIVATIVE = ("derivative", "order")
# Each is the function of that name in a module, which is loaded when it is used. It reads these
# fields of a request.
QUANTITIES: dict[str, tuple[str, tuple[str, ...]]] = {
    "eigenvalues": ("eigenvalues", ("count", "size", "foci", "exponent", *_DERIVATIVE)),
    "zeros": ("zeros", ("parameter", "box", "near")),
    "eigenfunction": ("eigenfunctions", ("count", "size", "points")),
    "eigenfunctional": ("eigenfunctions", ("count", "size", "formula")),
    "integral": ("averages", ("size", "foci", "formula", *_DERIVATIVE)),
    "variance": ("averages", ("size", "foci", "formula")),
    "correlation": ("averages", ("size", "foci", "formula", "later", "lags")),
    "lyapunov": ("averages", ("size", "foci", *_DERIVATIVE)),
    "dimension": ("dimension", _DERIVATIVE),
}


def require_applicable(request: Request, dynamics: DynamicalSystem) -> None:
    _, read = QUANTITIES[request.quantity]
    if request.derivative is not None and "derivative" in read and request.size is not None:
        raise InputError("a derivative is of the operator, and does not go with a size")
    if request.foci is not None and "size" in read and "foci" not in read:
        raise InputError("a matrix's eigenfunctions are given on the system's own interval only")
    for item in fields(request)[2:]:
        if getattr(request, item.name) != item.default and item.name not in read:
            raise InputError(f"{item.name} does not apply to the quantity '{request.quantity}'")
    require_fitting(dynamics.components, request.size, request.foci)


def subject(request: Request, dynamics: DynamicalSystem) -> DynamicalSystem:
    """The form of the system that the evidence is about."""
    require_applicable(request, dynamics)
    if request.formula is None or request.derivative is not None:
        return dynamics
    from .observables import refined

    with precision(BOUND_BITS):
        return refined(request, dynamics)


def _of_matrix(finding: Finding, size: int, components: int) -> Finding:
    """Add to the statement which matrix it is, and that a matrix's mean is not the system's."""
    added = ""
    if finding.quantity in ("integral", "variance", "correlation", "lyapunov"):
        added = " That is as the matrix approximates it: no error is proved for the operator."
    if components > 1:
        nodes = size // components
        added += (
            f" The matrix is of {components} intervals or states, with {nodes} "
            f"node{'s' * (nodes > 1)} each."
        )
    return replace(finding, wording=finding.wording + added)


def prove(request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int) -> Finding:
    """Prove a request about its `subject`. The search and `verify` both come through here."""
    require_applicable(request, dynamics)
    module, _ = QUANTITIES[request.quantity]
    quantity = getattr(import_module(f".{module}", __package__), request.quantity)
    if request.derivative is not None:
        from .derivatives import DERIVATIVES

        quantity = DERIVATIVES[request.quantity](quantity)
    with precision(BOUND_BITS):
        finding: Finding = quantity(request, dynamics, evidence, digits)
    return _of_matrix(finding, request.size, len(dynamics.components)) if request.size else finding
