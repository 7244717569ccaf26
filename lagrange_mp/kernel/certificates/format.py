"""The keys of a certificate, and the methods that its data may name. See docs/certificates.md."""

import hashlib
import json
from typing import Any

from ..base.errors import InputError
from ..claims.catalogue import QUANTITIES
from .replay import require_record
from .shapes import PAIR, Table, malformed, require

FORMAT, VERSION = "lagrange-mp certificate", 3

_REQUEST = {"quantity": str, "digits": int, "count": int, "size?": int, "foci?": PAIR}
_REQUEST |= {"formula?": str, "points?": [str], "exponent?": str, "later?": str, "lags?": int}
_REQUEST |= {"derivative?": str, "order?": int, "parameter?": str, "box?": [str] * 4, "near?": str}
_DISC = {"re": str, "im": str, "rad": str, "multiplicity": int}
_INPUTS = {"system": dict, "form": dict, "request": dict, "data": dict}
_FILE = {"format": str, "version": int, "written_by?": str, "sha256": str}
_RESULT = {"quantity": str, "subject": str, "route?": str, "results": [_DISC | {"label": str}]}
_RESULT |= {"statement?": str, "notes?": [str], "domain": (None, dict)}
# By quantity: its further claims, and what the data hold besides their method's keys.
_EIGENVALUE = {"eigenvalue": _DISC, "ties": bool}
_CLAIMS: dict[str, Table] = {
    "eigenvalues": {"rest": str, "ties": bool},
    "eigenfunction": _EIGENVALUE | {"normalisation": str, "uniform_error": str},
    "eigenfunctional": _EIGENVALUE,
}
_POINTS = {"normalised_at": [{"component": str, "share": str}]}
_CHOICES: dict[str, Table] = {
    "dimension": {"open_set": (None, [(None, str), (None, str)])},
    "eigenfunction": _POINTS,
    "eigenfunctional": _POINTS,
}
_OF_OPERATOR = ("contraction", "pressure", "positivity", "stationary", "closed-form", "parts")


def _only_method(request: Table) -> str | None:
    if "derivative" in request:
        return "derivative"
    if "size" in request:
        return "matrix"
    return "zeros" if request["quantity"] == "zeros" else None


def require_request(request: Any) -> None:
    require(request, _REQUEST, "request")
    if request["quantity"] not in QUANTITIES or request.get("points") == []:
        raise malformed("the request has an unknown quantity, or an empty list of points")


def require_format(document: Table) -> None:
    if (version := document.get("version")) != VERSION:
        raise InputError(f"version: this release reads 1 to {VERSION}, not {version!r:.20}")
    require_request(document.get("request"))
    request = document["request"]
    claims = {} if "derivative" in request else _CLAIMS.get(request["quantity"], {})
    require(document, _FILE | _INPUTS | _RESULT | claims, "document")
    choices = {"digits": int} | _CHOICES.get(request["quantity"], {})
    if method := _only_method(request):
        require_record(document["data"], [method], "data", choices)
    else:
        require_record(document["data"], _OF_OPERATOR, "data", choices | {"finite_sums?": bool})


def _table(pairs: list[tuple[str, Any]]) -> Table:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise malformed("a key stands twice in one table")
    return table


def read_document(text: str) -> Table:
    """A certificate of any version, whose keys are not yet checked."""
    try:
        document = json.loads(text, object_pairs_hook=_table)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"the file is truncated, or is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("the file is not a lagrange-mp certificate")
    return document


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def checksum(document: Table) -> str:
    content = {key: value for key, value in document.items() if key != "sha256"}
    return hashlib.sha256(canonical(content).encode()).hexdigest()
