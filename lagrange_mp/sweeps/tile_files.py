"""The file of a box of zeros: a file of rows, with a row for each tile (docs/zeros.md)."""

from fractions import Fraction
from pathlib import Path

from ..inputs.system import System
from ..kernel.base.balls import BOUND_BITS, precision, rational
from ..kernel.base.errors import InputError
from ..kernel.claims.decimals import DecimalDisc
from ..kernel.claims.zeros import is_alone, read_box
from ..kernel.formulas.evaluation import constant
from ..kernel.parameters.moving import Point
from ..kernel.zeros.tiles import Rectangle, Tile, Zero, is_inside, overlap
from ..search.attempts import Plan
from ..search.zeros.tiling import Found
from .files import RowFile
from .formats import sealed
from .questions import Document, digest
from .rows import Store

# Of the key `tile`, and of the record in it.
_VERSION = 1
_SIDES = ("re0", "re1", "im0", "im1")


def _write_exact(value: Fraction) -> str:
    """Python refuses to read long decimal numbers."""
    return f"{value.numerator:x}/{value.denominator:x}"


def _read_exact(text: str) -> Fraction:
    return Fraction(*(int(part, 16) for part in text.split("/")))


def _read(document: Document) -> Found:
    stored, zeros = document["tile"], []
    if stored["version"] != _VERSION:
        raise InputError(f"its tiles are of version {stored['version']}, and not {_VERSION}")
    for multiplicity, *numbers in stored["zeros"]:
        real, imaginary, radius, clearance = map(_read_exact, numbers)
        zeros.append(Zero(Point(real, imaginary), radius, multiplicity, clearance))
    rectangle = Rectangle(*(Fraction(document["parameters"][side]) for side in _SIDES))
    return Found(Tile(rectangle, zeros, stored["continued"]), stored["record"], 1)


def _written(zero: Zero, digits: int) -> DecimalDisc | None:
    """With enough digits to hold no other zero, if it has them."""
    centre, radius = zero.centre.ball, rational(zero.radius)
    for own in range(digits, digits + 100, 4):
        disc = DecimalDisc.around(centre, radius, own, zero.multiplicity)
        if is_alone(disc, centre, rational(zero.clearance)):
            return disc
    return None


class TileFile:
    """A `Journal` on the disk. Where two tiles overlap, the later one has the more digits."""

    def __init__(self, path: Path, system: System, plan: Plan) -> None:
        self._request, self._store = plan.request, Store()
        self._identity = digest(["tiles", system, plan.request.to_json(), plan.tuning])
        self._file = RowFile(path, self._identity, self._identity, _SIDES, self._store)

    def load(self) -> None:
        self._file.load(lambda document: bool(_read(document)))

    def tiles(self) -> list[Found]:
        kept: list[Found] = []
        stored = list(map(_read, self._store))
        if overlap([own.tile.rectangle for own in stored]):
            for own in reversed(stored):
                if not any(overlap([own.tile.rectangle, other.tile.rectangle]) for other in kept):
                    kept.append(own)
        return kept or stored

    def _listed(self, tile: Tile) -> Document:
        request, results, notes = self._request, [], {}
        with precision(4 * request.digits + 4 * BOUND_BITS):
            sides = list(map(constant, read_box(request.box)))
            for zero in sorted(tile.zeros, key=lambda own: own.centre[::-1]):
                inside = is_inside(sides, zero.centre.ball, rational(zero.radius))
                if inside is None:
                    notes["failure"] = "a zero on the edge of the box is not listed"
                elif inside and (disc := _written(zero, request.digits)):
                    results.append({"label": request.parameter} | vars(disc))
                elif inside:
                    notes["failure"] = "zeros that are not yet told apart are not listed"
        return {"results": results} | notes

    def add(self, found: Found) -> None:
        tile = found.tile
        zeros = [
            [zero.multiplicity, *map(_write_exact, (*zero.centre, zero.radius, zero.clearance))]
            for zero in tile.zeros
        ]
        proved = {"version": _VERSION, "zeros": zeros, "continued": tile.continued}
        document = {"parameters": dict(zip(_SIDES, map(str, tile.rectangle)))} | self._listed(tile)
        document = sealed(
            self._identity, document | {"tile": proved | {"record": found.record}}, None
        )
        self._store.put(document)
        self._file.add(document)

    def close(self) -> None:
        self._file.close()
