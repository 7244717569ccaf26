"""Results saved as JSON, and proved again from that file alone. See docs/certificates.md."""

import hashlib
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import limits
from ..balls import BOUND_BITS, precision, rational
from ..errors import InputError, NotProved, located
from ..proof.records import Replay
from ..proof.spectrum import Disc, Spectrum
from ..quantities import ranking
from ..quantities.driver import QUANTITIES, require_fitting, written
from ..quantities.eigenfunctions import EigenfunctionResult
from ..quantities.enclosures import Enclosure, exact_decimal
from ..quantities.requests import Finding, Request
from ..quantities.results import Result
from ..search.tuning import read_foci
from ..systems.system import System, dynamics_of
from .text_files import read_text, write_atomically

_FORMAT, _VERSION = "lagrange-mp certificate", 1


def checksum(document: dict[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "sha256"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def save_certificate(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the result with all that `verify` needs. An existing file is replaced atomically."""
    document = {"format": _FORMAT, "version": _VERSION, **result.to_json()}
    document |= {"system": result.system.description, "request": result._request}
    document |= {"data": result._record}
    document["sha256"] = checksum(document)
    write_atomically(Path(path), (json.dumps(document, indent=1) + "\n").encode())


def _document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the file is truncated, or is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError("the file is not a lagrange-mp certificate")
    if document.get("version") != _VERSION:
        raise InputError(
            f"version: this release reads version {_VERSION}, not {document.get('version')!r:.20}"
        )
    return document


def _enclosure(entry: dict[str, Any]) -> Enclosure:
    count = limits.whole_number("multiplicity", entry["multiplicity"], 10**6)
    return Enclosure(entry["re"], entry["im"], entry["rad"], count)


def _check_disc(claimed: Enclosure, disc: Disc, label: str) -> None:
    if claimed.multiplicity != disc.multiplicity:
        raise NotProved(
            f"the multiplicity of {label} is {disc.multiplicity}, not {claimed.multiplicity}"
        )
    if not claimed.holds(disc.centre, disc.radius):
        raise NotProved(
            f"the stored disc for {label} does not hold the value that is proved: a digit, "
            "the radius or the system is not as it was"
        )


def _check_eigenfunction(
    document: dict[str, Any], result: EigenfunctionResult, finding: Finding
) -> None:
    assert finding.eigenvalue is not None
    _check_disc(_enclosure(document["eigenvalue"]), finding.eigenvalue, "the eigenvalue")
    if document["normalisation"] != result.normalisation:
        raise NotProved(f"the normalisation that is proved is {result.normalisation}")
    if not finding.uniform_error <= rational(exact_decimal(document["uniform_error"])):
        raise NotProved(f"the uniform error that is proved is {result.error}")


def _verify(document: dict[str, Any]) -> Result:
    with located("system"):
        system = System(document["system"])
    request, record = Request(**document["request"]), document["data"]
    dynamics = dynamics_of(system)
    require_fitting(dynamics, request.size, request.foci)
    digits = limits.whole_number("digits", record["digits"], limits.DIGITS + 100)
    stored = list(map(_enclosure, document["results"]))
    evidence = Replay(dynamics, record, request.size, read_foci(request.foci))
    with precision(BOUND_BITS):
        finding = QUANTITIES[request.quantity](request, dynamics, evidence, digits)
        result = written(system, request, finding, digits, record)
    for key in ("quantity", "subject"):
        if document[key] != getattr(result, key):
            raise NotProved(f"the {key} that is proved is '{getattr(result, key)}'")
    if len(stored) != len(finding.discs):
        raise NotProved(f"it lists {len(stored)} results, but {len(finding.discs)} are proved")
    for claimed, disc, label in zip(stored, finding.discs, finding.labels):
        _check_disc(claimed, disc, label)
    if finding.rest is not None and isinstance(finding.proved, Spectrum):
        discs = finding.proved.discs
        positions = [next(j for j, d in enumerate(discs) if d is disc) for disc in finding.discs]
        with precision(ranking.listing_bits(digits)):
            ranking.check_listing(finding.proved, positions, stored, document["rest"])
    if isinstance(result, EigenfunctionResult):
        with precision(BOUND_BITS):
            _check_eigenfunction(document, result, finding)
    if document["sha256"] != checksum(document):
        raise NotProved("the file was altered after it was written: its checksum does not match")
    return replace(result, enclosures=tuple(stored))


def verify(path: str | os.PathLike[str]) -> Result:
    """Prove a saved result again from its formulas, with no search and no stored bound.

    Raises `NotProved` if the certificate is false, and `InputError` if it is malformed.
    """
    with located(os.fspath(path)):
        document = _document(read_text(Path(path), limits.CERTIFICATE_BYTES))
        try:
            return _verify(document)
        except InputError:
            raise
        except NotProved as failure:
            raise NotProved(f"the certificate fails: {failure}") from None
        except KeyError as key:
            raise InputError(
                f"the certificate is malformed: {key!s:.60} is missing or unknown"
            ) from None
        except (
            TypeError,
            ValueError,
            AttributeError,
            IndexError,
            ArithmeticError,
            RecursionError,
        ) as error:
            raise InputError(f"the certificate is malformed: {error!s:.200}") from None
