"""The replay of the tiles that cover a box of parameters (docs/proofs.md, 14)."""

from ..base import limits
from ..base.balls import BOUND_BITS, precision, vector
from ..base.notation import read_number
from ..systems.dynamics import DynamicalSystem
from ..systems.subshifts import Cylinders
from ..zeros.model import Block, Matrices, Model, Polynomial, Sizes
from ..zeros.parameter import Pencil, Point
from ..zeros.tiles import (
    Circle,
    Frame,
    Rectangle,
    Tile,
    Trial,
    circle_resolvents,
    enclosed,
    proved_tile,
)
from .records import Record, read_atlas, read_bits, read_columns, read_fraction, read_pairs
from .work_limit import WorkLimit


def _read_circle(stored: Record) -> Circle:
    centre, radius = read_number(stored["centre"]), read_number(stored["radius"]).real
    if not stored["groups"]:
        return Circle(centre, radius)
    groups = [
        [Trial(read_number(each["point"]), read_columns(each["functions"])) for each in group]
        for group in stored["groups"]
    ]
    nodes = limits.whole_number("nodes", stored["nodes"], limits.NODES)
    return Circle(centre, radius, groups, nodes, read_bits(stored["bits"]))


def _read_sizes(stored: Record) -> Sizes:
    size = limits.whole_number("a tile's size", stored["size"], limits.COARSE_SIZE)
    builds, samples = (
        limits.whole_number(k, stored[k], limits.SAMPLES) for k in ("builds", "samples")
    )
    limits.whole_number("the entries of a tile", builds * size**2, limits.TILE_ENTRIES)
    kept = limits.whole_number("kept", stored["kept"], size)
    bits, block_bits = read_bits(stored["bits"]), read_bits(stored["block_bits"])
    return Sizes(size, builds, bits, kept, samples, block_bits)


def _read_frame(dynamics: DynamicalSystem, name: str, stored: Record) -> Frame:
    centre = Point(*map(read_fraction, stored["centre"]))
    pencil = Pencil(dynamics, name, centre, read_fraction(stored["reach"]))
    if length := limits.whole_number("word_length", stored["word_length"], 6, least=0):
        dynamics = Cylinders(dynamics, length)
    domain_pair, wide, *nested = read_pairs(stored["domain"])
    rectangle = Rectangle(*map(read_fraction, stored["rectangle"]))
    radius = read_fraction(stored["radius"])
    return Frame(
        rectangle, pencil, radius, read_atlas(dynamics, stored["domain"]), domain_pair, nested, wide
    )


def replayed_tile(dynamics: DynamicalSystem, name: str, stored: Record, limit: WorkLimit) -> Tile:
    sizes = _read_sizes(stored["sizes"])
    for key in ("roots", "circles"):
        limits.whole_number(f"the number of {key}", len(stored[key]), sizes.samples, least=0)
    polynomial = Polynomial(
        read_number(stored["factor"]), vector(map(read_number, stored["roots"]))
    )
    with precision(BOUND_BITS):
        frame = _read_frame(dynamics, name, stored)
    circles = list(map(_read_circle, stored["circles"]))
    limit.tile(frame, sizes, circles)
    with precision(sizes.bits):
        matrices = Matrices(
            frame.pencil, frame.radius, frame.atlas, frame.domain_pair, sizes.size, sizes.builds
        )
    with precision(sizes.block_bits):
        model = Model(Block(matrices, sizes.kept), sizes.samples)
        resolvents = circle_resolvents(frame, model, polynomial, circles)
        zeros = [enclosed(frame, *pair) for pair in zip(circles, resolvents)]
        return proved_tile(frame, polynomial, circles, zeros)
