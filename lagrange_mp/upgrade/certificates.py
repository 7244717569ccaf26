"""A certificate of version 1 or 2, as one of version 3."""

from ..frontend.forms import form_of, read
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import located
from ..kernel.certificates.format import VERSION, checksum
from ..kernel.certificates.shapes import Table
from ..kernel.certificates.verification import Verified, verified
from ..kernel.certificates.work_limit import WorkLimit
from ..kernel.claims.catalogue import subject
from ..kernel.claims.requests import Request
from ..kernel.systems.dynamics import DynamicalSystem
from .earlier_format import require_earlier_format
from .records import tagged
from .wording import check_wording, claims_in, normalised_at


def _stated_by(old: Table, request: Request, dynamics: DynamicalSystem) -> DynamicalSystem:
    """The system with the components that the data are about. Only observables add any."""
    if request.formula is None:
        return subject(request, dynamics)
    if request.derivative is None:
        return subject(request, dynamics.with_finite_sums if "runs" in old["data"] else dynamics)
    from ..kernel.claims.observables import refined

    with precision(BOUND_BITS):
        return refined(request, subject(request, dynamics))


def _data(old: Table, request: Request, dynamics: DynamicalSystem) -> Table:
    stored = old["data"]
    with precision(BOUND_BITS):
        data = tagged(stored, dynamics) | {"digits": stored["digits"]}
        if "runs" in stored:
            data["finite_sums"] = True
        if request.quantity == "dimension":
            data["open_set"] = stored["open_set"] or None
        if request.quantity in ("eigenfunction", "eigenfunctional"):
            data["normalised_at"] = normalised_at(old["statement"], request.count, dynamics)
    return data


def upgraded(old: Table) -> Table:
    """Without its statement and notes, which are for `check_wording`."""
    require_earlier_format(old)
    request = Request(**old["request"])
    with located("system"):
        dynamics = read(old["system"])
    new = {key: value for key, value in old.items() if key not in ("statement", "notes")}
    new |= {"version": VERSION, "data": _data(old, request, _stated_by(old, request, dynamics))}
    new |= claims_in(old) | {"form": form_of(dynamics, request, new["data"])}
    # A checksum that did not fit still does not, and the kernel says so in its turn.
    return new | {"sha256": checksum(new) if old["sha256"] == checksum(old) else ""}


def verified_earlier(old: Table, limit: WorkLimit) -> tuple[Table, Verified]:
    """The upgraded certificate, and what the kernel proves of it."""
    found = verified(new := upgraded(old), limit)
    check_wording(old, found)
    return new, found
