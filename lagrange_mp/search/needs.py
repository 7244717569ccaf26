"""What a quantity will do with its operators, as hints for the search. The kernel sees none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..kernel.claims.observables import observables
from ..kernel.claims.parts import proper_parts
from ..kernel.claims.requests import Request
from ..kernel.operators.term import Operator
from ..kernel.systems.dynamics import GROWTH_RATE, DynamicalSystem
from ..kernel.systems.graphs import graph_of
from .numerics.periods import period


@dataclass(frozen=True)
class Needs:
    operator: Operator
    # Operators that will be applied besides.
    others: Sequence[Operator] = ()
    count: int = 1
    dominant: bool = False
    # How often an error will be multiplied by the norm of a spectral projection.
    magnifications: int = 1
    # Whether functions will be evaluated on all of the user's interval.
    whole_interval: bool = False
    # Whether the quantity is an integral against the density, which only positivity gives.
    by_density: bool = False
    # What `others` add to the system, for messages.
    addition: str = ""
    # A "mean" or a Lyapunov "exponent" is that of the first of `others`, and of no more. For the
    # zero of the "pressure", the operator has the weights of some exponent.
    goal: Literal["spectrum", "mean", "exponent", "pressure"] = "spectrum"
    # For a derivative: `operator` and `others` as the parameter moves. They may have singularities
    # that vanish at its own value, as x^s has near s = 1.
    moved: Sequence[Operator] = ()


def _is_periodic(system: DynamicalSystem) -> bool:
    parts: Sequence[DynamicalSystem] = proper_parts(system) or [system]
    return len(system.components) > 1 and any(period(graph_of(part.maps)) > 1 for part in parts)


def _addition(request: Request, dynamics: DynamicalSystem) -> str:
    if request.quantity == "lyapunov":
        return GROWTH_RATE
    return " or ".join(g.label for g in observables(request, dynamics)) or "the chart"


def needs_of(
    request: Request, dynamics: DynamicalSystem, operator: Operator, others: Sequence[Operator]
) -> Needs:
    """For a derivative, these are the needs of the proof at the parameter's own value."""
    addition = _addition(request, dynamics) if others else ""
    needs = Needs(operator, others, request.count, addition=addition)
    if request.derivative is not None:
        return replace(needs, dominant=bool(others) and not _is_periodic(dynamics))
    match request.quantity:
        case "eigenfunction":
            return replace(needs, magnifications=2, whole_interval=True)
        case "eigenfunctional":
            return replace(needs, magnifications=3, whole_interval=True)
        case "integral" if not others:
            # It is as exacting as any mean, and as there the graph may be periodic.
            return Needs(
                operator, [operator], magnifications=2, whole_interval=True, by_density=True
            )
        case "integral":
            return replace(needs, dominant=True, magnifications=2, goal="mean")
        case "lyapunov":
            return replace(needs, dominant=True, magnifications=2, goal="exponent")
        case "variance" | "correlation":
            return replace(needs, dominant=True, magnifications=4)
        case "dimension":
            return replace(needs, goal="pressure")
    return needs
