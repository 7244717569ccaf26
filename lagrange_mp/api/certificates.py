"""Results saved as JSON, and proved again from that file alone. See docs/certificates.md."""

import json
import os
from dataclasses import replace
from pathlib import Path

from .. import __version__
from ..frontend.forms import form_of
from ..guesses.work import EstimatedWork
from ..inputs.system import dynamics_of, system_read_as
from ..inputs.text_files import read_text, write_atomically
from ..kernel.base import limits
from ..kernel.base.errors import located
from ..kernel.certificates.format import FORMAT, checksum, read_document, version_for
from ..kernel.certificates.verification import refusals, verified
from ..kernel.certificates.work_limit import WorkLimit
from ..upgrade.certificates import upgraded
from ..upgrade.wording import check_wording
from .results import Result, result_of


def save_certificate(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the result with all that `verify` needs. An existing file is replaced atomically."""
    form = form_of(dynamics_of(result.system))
    system = result.system.description | {k: form[k] for k in ("cones", "ping_pong") if k in form}
    document = {"format": FORMAT, "version": version_for(result._record)}
    document |= {"written_by": f"lagrange-mp {__version__}"}
    document |= replace(result, failure=None).to_json()
    document |= {"system": system, "request": result._request}
    document |= {"data": result._record}
    document["sha256"] = checksum(document)
    write_atomically(Path(path), (json.dumps(document, indent=1) + "\n").encode())


def verify(path: str | os.PathLike[str], *, any_cost: bool = False) -> Result:
    """Prove a saved result again from its formulas, with no search and no stored bound.

    Raises `NotProved` if the certificate is false, and `InputError` if it is malformed or, unless
    `any_cost` is set, if it asks for work out of proportion to its data. If less is proved than
    the file's request asked for, the result's `failure` says so.
    """
    with located(os.fspath(path)):
        text = read_text(Path(path), limits.CERTIFICATE_BYTES)
        with refusals():
            document = read_document(text)
            found = verified(upgraded(document), WorkLimit() if any_cost else EstimatedWork())
            check_wording(document, found)
    system = system_read_as(document["system"], found.dynamics)
    result = result_of(found.theorem, system, document["request"], document["data"])
    stored = document["statement"], tuple(document["notes"])
    reworded = stored != (result.statement, result.notes)
    return replace(result, failure=found.shortfall, _reworded=reworded)
