"""Results saved as JSON, and proved again from that file alone. See docs/certificates.md."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import __version__
from ..frontend.forms import form_of
from ..guesses.work import EstimatedWork
from ..inputs.system import dynamics_of, system_read_as
from ..inputs.text_files import read_text, write_atomically
from ..kernel.base import limits
from ..kernel.base.errors import located
from ..kernel.certificates.format import FORMAT, VERSION, checksum, read_document
from ..kernel.certificates.verification import refusals, verified
from ..kernel.certificates.work_limit import WorkLimit
from ..kernel.claims.requests import Request
from ..kernel.operators.term import WHOLE
from ..kernel.systems.dynamics import DynamicalSystem
from .results import Result, result_of


def _spectral_claims(result: Result) -> dict[str, Any]:
    """Those that `--json` has only in the statement."""
    rest, eigenvalue, ties = result._spectral
    if eigenvalue is not None:
        return {"eigenvalue": vars(eigenvalue), "ties": ties}
    return {} if rest is None else {"ties": ties}


def save_certificate(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the result with all that `verify` needs. An existing file is replaced atomically."""
    document = {"format": FORMAT, "version": VERSION, "written_by": f"lagrange-mp {__version__}"}
    document |= replace(result, failure=None).to_json() | _spectral_claims(result)
    form = form_of(dynamics_of(result.system), Request(**result._request), result._record)
    document |= {"system": result.system.description, "form": form}
    document |= {"request": result._request, "data": result._record}
    document["sha256"] = checksum(document)
    write_atomically(Path(path), (json.dumps(document, indent=1) + "\n").encode())


def _chosen(document: dict[str, Any], dynamics: DynamicalSystem) -> dict[str, Any]:
    """The form's intervals, if they were read: an eigenfunction and a matrix depend on them."""
    system = document["system"]
    key = {"matrices": "cones", "schottky": "ping_pong"}.get(system["kind"].strip())
    if key is None or key in system or WHOLE in dynamics.without_rule.components:
        return {}
    return {key: document["form"][key]}


def verify(path: str | os.PathLike[str], *, any_cost: bool = False) -> Result:
    """Prove a saved result again from its formulas, with no search and no stored bound.

    Raises `NotProved` if the certificate is false, and `InputError` if it is malformed or, unless
    `any_cost` is set, if it asks for work out of proportion to its data. If less is proved than
    the file's request asked for, the result's `failure` says so.
    """
    with located(os.fspath(path)):
        text = read_text(Path(path), limits.CERTIFICATE_BYTES)
        with refusals():
            stored = document = read_document(text)
            limit = WorkLimit() if any_cost else EstimatedWork()
            if stored.get("version") in (1, 2):
                from ..upgrade.certificates import verified_earlier

                document, found = verified_earlier(stored, limit)
            else:
                found = verified(document, limit)
    system = system_read_as(document["system"] | _chosen(document, found.dynamics), found.dynamics)
    result = result_of(found.theorem, system, document["request"], document["data"])
    reworded = stored is not document and (
        stored["statement"] != result.statement or tuple(stored["notes"]) != result.notes
    )
    return replace(result, failure=found.shortfall, _reworded=reworded)
