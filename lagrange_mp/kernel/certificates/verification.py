"""The proof of all that a certificate asserts, from its formulas and its approximate data."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..base import limits
from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError, NotProved, located
from ..claims.catalogue import prove, subject
from ..claims.findings import Finding, Theorem, one_line, written
from ..claims.requests import Request
from ..kinds.reading import read_system
from ..systems.dynamics import DynamicalSystem
from . import assertions
from .format import checksum, require_format
from .replay import replay
from .shapes import Table, malformed
from .work_limit import WorkLimit

# A search writes more digits than were asked for where eigenvalues are close.
_MOST_EXTRA_DIGITS = 100


class Verified(NamedTuple):
    dynamics: DynamicalSystem
    theorem: Theorem
    # How the theorem falls short of the file's request, if it does.
    shortfall: str | None


def replayed(document: Table, limit: WorkLimit) -> tuple[DynamicalSystem, Request, Finding]:
    """What the system, the request and the data prove."""
    require_format(document)
    request, record = Request(**document["request"]), document["data"]
    most = request.digits + _MOST_EXTRA_DIGITS
    digits = limits.whole_number("the digits written", record["digits"], most, request.digits)
    limit.begin(document)
    with located("system"):
        dynamics = read_system(document["system"], document["form"])
    own = subject(request, dynamics.with_finite_sums if record.get("finite_sums") else dynamics)
    evidence = replay(own, record, request, limit)
    return dynamics, request, prove(request, own, evidence, digits)


def verified(document: Table, limit: WorkLimit) -> Verified:
    dynamics, request, finding = replayed(document, limit)
    digits = document["data"]["digits"]
    # First, as a value that is far off may take long to write.
    assertions.check_discs(document, finding)
    with precision(BOUND_BITS):
        own = written(dynamics, request, finding, digits)
    theorem = assertions.checked_theorem(document, own, request, finding)
    # After the values, whose faults say more; before the words, which an accident also spoils.
    if document["sha256"] != checksum(document):
        raise NotProved("the file was altered after it was written: its checksum does not match")
    assertions.check_words(document, theorem)
    return Verified(dynamics, theorem, assertions.shortfall(theorem, request, finding))


@contextmanager
def refusals() -> Iterator[None]:
    """Whatever a file causes becomes an `InputError` or a `NotProved`, on one line."""
    try:
        yield
    # Messages quote the file.
    except InputError as error:
        raise InputError(one_line(str(error))) from None
    except NotProved as failure:
        raise NotProved(f"the certificate fails: {one_line(str(failure))}") from None
    except KeyError as error:
        raise malformed(one_line(f"the proof needs the key {error!s:.40}")) from None
    except (TypeError, ValueError, LookupError, ArithmeticError, RecursionError) as error:
        raise malformed(one_line(f"{error!s:.200}")) from None
