"""Which keys a certificate has, and of which types. See docs/certificates.md.

A shape is a type, None, a list of one shape (any number of entries) or of several (just these),
a table of shapes, or a tuple of alternatives that differ in their type.
"""

import hashlib
import json
from typing import Any

from ..base.errors import InputError
from ..claims.catalogue import QUANTITIES

FORMAT = "lagrange-mp certificate"
Document = dict[str, Any]

_PAIR, _COLUMNS = [str, str], [[str]]
_DISC = {"re": str, "im": str, "rad": str, "multiplicity": int}
_SOLUTION = {"function": [str], "multiples": [str]}
_CHART = {"foci": (None, [_PAIR, _PAIR]), "bend": _PAIR}
_PAIRS = {"reach": str, "steps": int, "ring": _PAIR, "wide": _PAIR}
_MATRIX = {
    "nodes": int,
    "isolation": {"size": int, "bits": int, "block_bits": int, "cut": str, "span": _COLUMNS},
    "clusters": [{"functions": _COLUMNS, "action": _COLUMNS}],
    "solutions": [_SOLUTION],
}
_STATIONARY = {"nodes": int, "stationary": {"wide": _PAIR, "solution": _SOLUTION}}
_POSITIVE = {
    "pieces": {
        "ends": [(None, str), (None, str)],
        "breaks": dict,
        "cuts": [[str]],
        "nodes": int,
        "radii": _PAIR,
        "far": int,
        "value": str,
        "function": _COLUMNS,
        "witness": (None, {"function": _COLUMNS, "approach": [int], "word": [int], "lazy": bool}),
        "solutions": [{"function": _COLUMNS, "multiple": str}],
    }
}
_CIRCLE = {"centre": str, "radius": str, "nodes": int, "bits": int}
_TILE = dict.fromkeys(("radius", "reach", "factor"), str) | {
    "rectangle": [str] * 4,
    "centre": _PAIR,
    "word_length": int,
    "sizes": dict.fromkeys(("size", "builds", "bits", "kept", "samples", "block_bits"), int),
    "roots": [str],
    "circles": [_CIRCLE | {"groups": [[{"point": str, "functions": _COLUMNS}]]}],
}
_REQUEST = {"quantity": str, "digits": int, "count": int}
_OPTIONS = {"size": int, "foci": _PAIR, "formula": str, "points": [str], "exponent": str}
_OPTIONS |= {"later": str, "lags": int, "derivative": str, "order": int}
_OPTIONS |= {"parameter": str, "box": [str] * 4, "near": str}
_COMMON = dict.fromkeys(("format", "quantity", "subject", "statement", "sha256"), str) | {
    "version": int,
    "results": [_DISC | {"label": str}],
    "notes": [str],
    "domain": (None, dict),
    "system": dict,
    "request": dict,
    "data": dict,
}
_EXTRA: dict[str, dict[str, Any]] = {
    "eigenvalues": {"rest": str},
    "eigenfunction": {"eigenvalue": _DISC, "normalisation": str, "uniform_error": str},
}


def malformed(problem: str) -> InputError:
    return InputError(f"the certificate is malformed: {problem}")


def version_for(data: dict[str, Any]) -> int:
    """The earliest that can hold these data."""
    domain = data.get("domain")
    newer = data.keys() & {
        "pieces",
        "parts",
        "closed_form",
        "word_length",
        "samples",
        "runs",
        "tiles",
    }
    return 2 if newer or isinstance(domain, dict) and "charts" in domain else 1


def _require(value: Any, shape: Any, place: str) -> None:
    options: Any = shape if isinstance(shape, tuple) else [shape]
    fitting = [o for o in options if type(value) in (o, type(o))]
    if not fitting:
        raise malformed(f"{place} is missing, or of the wrong type")
    (option,) = fitting
    if isinstance(option, dict):
        if extra := value.keys() - option.keys():
            raise malformed(f"the key {min(extra)!r:.40} does not apply in {place}")
        for key, inner in option.items():
            _require(value.get(key, ...), inner, f"{place}.{key}")
    elif isinstance(option, list):
        if 1 < len(option) != len(value):
            raise malformed(f"{place} must have {len(option)} entries")
        for position, entry in enumerate(value):
            _require(entry, option[position % len(option)], place)


def _domain_shape(data: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    stored = data.get("domain")
    several = isinstance(stored, dict) and "charts" in stored
    return {"domain": _PAIRS | own | ({"charts": [_CHART]} if several else _CHART)}


def _spectrum_shape(data: dict[str, Any]) -> dict[str, Any]:
    cylinders = {"word_length": int} if "word_length" in data else {}
    return _MATRIX | cylinders | _domain_shape(data, {"ladder": [_PAIR]})


def _data_shape(request: dict[str, Any], data: dict[str, Any]) -> dict[str, Any]:
    quantity = request["quantity"]
    if "derivative" in request:
        width = {"width": int} if "width" in data else {}
        return {"rough": dict, "step": int, "samples": [dict]} | width
    if "size" in request:
        return _MATRIX
    if "parts" in data and quantity in (
        "dimension",
        "integral",
        "variance",
        "lyapunov",
        "correlation",
    ):
        return {"parts": [dict]}
    if quantity == "zeros":
        tiles = data.get("tiles")
        for tile in tiles if isinstance(tiles, list) else ():
            _require(tile, dict, "data.tiles")
            _require(tile, _TILE | _domain_shape(tile, {"ladder": [_PAIR]}), "data.tiles")
        return {"tiles": [dict]}
    if "pieces" in data and request["count"] == 1:
        return _POSITIVE
    if quantity == "dimension":
        return _domain_shape(data, {"floor": _PAIR}) | {"exponent": str, "function": [str]}
    if "stationary" in data and quantity in ("integral", "lyapunov"):
        return _STATIONARY
    if "closed_form" in data and quantity == "lyapunov":
        return {"closed_form": None}
    return _spectrum_shape(data)


def _require_data(
    request: dict[str, Any], data: dict[str, Any], own: dict[str, Any], place: str
) -> None:
    _require(data, {"bits": int} | own | _data_shape(request, data), place)
    plain = {key: value for key, value in request.items() if key != "derivative"}
    for key in data.keys() & {"parts", "samples"}:
        for part in data[key]:
            if part.keys() & {key, "stationary"}:
                raise malformed("a part has data that do not apply to it")
            _require_data(plain, part, {}, f"{place}.{key}")
    if "rough" in data:
        rough = data["rough"]
        if rough.keys() & {"stationary", "parts"}:
            raise malformed("a part has data that do not apply to it")
        quantity = "lyapunov" if request["quantity"] == "lyapunov" else "eigenvalues"
        _require_data({"quantity": quantity, "count": 1}, rough, {}, f"{place}.rough")
    for breaks in data["pieces"]["breaks"].values() if "pieces" in data else ():
        _require(breaks, [str], "pieces.breaks")


def _require_format(document: dict[str, Any]) -> None:
    request = document.get("request")
    _require(request, dict, "request")
    assert isinstance(request, dict)
    _require(request, _REQUEST | {k: v for k, v in _OPTIONS.items() if k in request}, "request")
    if request["quantity"] not in QUANTITIES or request.get("points") == []:
        raise malformed("the request has an unknown quantity, or an empty list of points")
    # Earlier releases name neither. No proof reads `written_by`.
    named = {key: str for key in ("route", "written_by") if key in document}
    extra = {} if "derivative" in request else _EXTRA.get(request["quantity"], {})
    _require(document, _COMMON | named | extra, "document")
    data = document["data"]
    if document["version"] != version_for(data):
        raise malformed(f"such data are of version {version_for(data)}")
    open_set = {"open_set": [(None, str)]} if request["quantity"] == "dimension" else {}
    by_members = request.keys() & {"size", "derivative"} or request["quantity"] == "zeros"
    runs = {"runs": None} if "runs" in data and not by_members else {}
    _require_data(request, data, {"digits": int} | open_set | runs, "data")


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise malformed("a key stands twice in one table")
    return table


def read_document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_table)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"the file is truncated, or is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("the file is not a lagrange-mp certificate")
    if document.get("version") not in (1, 2):
        raise InputError(
            f"version: this release reads versions 1 and 2, not {document.get('version')!r:.20}"
        )
    _require_format(document)
    return document


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def checksum(document: dict[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "sha256"}
    return hashlib.sha256(canonical(content).encode()).hexdigest()
