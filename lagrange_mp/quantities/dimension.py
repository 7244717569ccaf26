"""The Hausdorff dimension of a limit set, by Bowen's formula (docs/proofs.md, 8)."""

from flint import arb

from ..balls import brief, precision
from ..errors import InputError, NotProved
from ..formulas.evaluation import constant
from ..proof.evidence import Evidence
from ..proof.open_set import require_open_set
from ..proof.pressure import pressure_zero
from ..proof.spectrum import Disc
from ..systems.dynamics import Dynamics, IntervalDynamics
from .requests import Finding, Request


def dimension(request: Request, dynamics: Dynamics, evidence: Evidence, digits: int) -> Finding:
    if not isinstance(dynamics, IntervalDynamics):
        raise InputError("dimension does not apply to a circle map: its limit set is the circle")
    if request.size is not None:
        raise InputError("dimension takes no size: it is a property of the limit set")
    data = evidence.pressure()
    with precision(evidence.bits):
        discs = [Disc(pressure_zero(data), arb(0), 1)]
    failures = []
    for interval in evidence.open_sets():
        try:
            require_open_set(dynamics, interval)
        except NotProved as failure:
            failures.append(str(failure))
            continue
        start, end = (brief(constant(point)) for point in interval)
        statement = (
            f"Proved: the disc holds the zero of the pressure, and the open set condition holds "
            f"on ({start}, {end}), so that zero is the Hausdorff dimension of the limit set."
        )
        return Finding(data, discs, ["dimension"], statement, "dimension", open_set=interval)
    return Finding(
        data,
        discs,
        ["zero of the pressure"],
        "Proved: the disc holds the zero of the pressure. The open set condition is not proved.",
        "pressure-zero",
        shortcoming=(
            f"the open set condition is not proved: {(failures or ['no open set is given'])[0]}. "
            "The zero of the pressure is then only an upper bound for the dimension"
        ),
    )
