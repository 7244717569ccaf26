"""The keys and types of a certificate of version 1 or 2, whose keys show its method."""

from typing import Any

from ..kernel.certificates.format import require_request
from ..kernel.certificates.shapes import malformed, require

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


def _version_for(data: dict[str, Any]) -> int:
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
            require(tile, dict, "data.tiles")
            require(tile, _TILE | _domain_shape(tile, {"ladder": [_PAIR]}), "data.tiles")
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
    require(data, {"bits": int} | own | _data_shape(request, data), place)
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
        require(breaks, [str], "pieces.breaks")


def require_earlier_format(document: dict[str, Any]) -> None:
    require_request(document.get("request"))
    request = document["request"]
    # Earlier releases name neither. No proof reads `written_by`.
    named = {key: str for key in ("route", "written_by") if key in document}
    extra = {} if "derivative" in request else _EXTRA.get(request["quantity"], {})
    require(document, _COMMON | named | extra, "document")
    data = document["data"]
    if document["version"] != _version_for(data):
        raise malformed(f"such data are of version {_version_for(data)}")
    open_set = {"open_set": [(None, str)]} if request["quantity"] == "dimension" else {}
    by_members = request.keys() & {"size", "derivative"} or request["quantity"] == "zeros"
    runs = {"runs": None} if "runs" in data and not by_members else {}
    _require_data(request, data, {"digits": int} | open_set | runs, "data")
