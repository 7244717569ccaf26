"""The record of the tiles that cover a box of parameters (docs/proofs.md, 14)."""

from ...base import limits
from ...base.balls import BOUND_BITS, precision, vector
from ...base.notation import read_number
from ...contraction.atlas import Atlas
from ...parameters.moving import ComplexParameter, Point
from ...systems.dynamics import DynamicalSystem
from ...zeros.model import Block, Matrices, Model, Polynomial, Sizes
from ...zeros.tiles import (
    ApproximateZero,
    Circle,
    Rectangle,
    Tile,
    TileDisc,
    circle_resolvents,
    enclosed,
    proved_tile,
)
from ..domains import FUNCTION, NESTED_DOMAINS, read_atlas, read_functions, read_pairs
from ..replay import Replay, read_bits, read_fraction
from ..shapes import PAIR, Table
from ..work_limit import WorkLimit

_CIRCLE = {"centre": str, "radius": str, "nodes": int, "bits": int}
_TILE = NESTED_DOMAINS | {
    "rectangle": [str] * 4,
    "centre": PAIR,
    "radius": str,
    "analytic_radius": str,
    "sizes": dict.fromkeys(("size", "builds", "bits", "kept", "samples", "block_bits"), int)
    | {"floats?": bool},
    "factor": str,
    "roots": [str],
    "circles": [_CIRCLE | {"groups": [[{"point": str, "functions": [FUNCTION]}]]}],
}


def _read_circle(atlas: Atlas, stored: Table) -> Circle:
    centre, radius = read_number(stored["centre"]), read_number(stored["radius"]).real
    if not stored["groups"]:
        return Circle(centre, radius)
    groups = [
        [
            ApproximateZero(read_number(each["point"]), read_functions(atlas, each["functions"]))
            for each in group
        ]
        for group in stored["groups"]
    ]
    nodes = limits.whole_number("nodes", stored["nodes"], limits.NODES)
    return Circle(centre, radius, groups, nodes, read_bits(stored["bits"]))


def _read_sizes(stored: Table) -> Sizes:
    size = limits.whole_number("a tile's size", stored["size"], limits.COARSE_SIZE)
    builds, samples = (
        limits.whole_number(k, stored[k], limits.SAMPLES) for k in ("builds", "samples")
    )
    limits.whole_number("the entries of a tile", builds * size**2, limits.TILE_ENTRIES)
    kept = limits.whole_number("kept", stored["kept"], size)
    bits, block_bits = read_bits(stored["bits"]), read_bits(stored["block_bits"])
    return Sizes(size, builds, bits, kept, samples, block_bits, stored.get("floats", False))


def _read_disc(dynamics: DynamicalSystem, name: str, stored: Table) -> TileDisc:
    centre = Point(*map(read_fraction, stored["centre"]))
    parameter = ComplexParameter(dynamics, name, centre, read_fraction(stored["analytic_radius"]))
    atlas = read_atlas(dynamics, stored)
    domain_pair, wide, *nested = read_pairs(stored["domain"])
    rectangle = Rectangle(*map(read_fraction, stored["rectangle"]))
    radius = read_fraction(stored["radius"])
    return TileDisc(rectangle, parameter, radius, atlas, domain_pair, nested, wide)


def _proved_tile(dynamics: DynamicalSystem, name: str, stored: Table, limit: WorkLimit) -> Tile:
    sizes = _read_sizes(stored["sizes"])
    for key in ("roots", "circles"):
        limits.whole_number(f"the number of {key}", len(stored[key]), sizes.samples, least=0)
    polynomial = Polynomial(
        read_number(stored["factor"]), vector(map(read_number, stored["roots"]))
    )
    with precision(BOUND_BITS):
        disc = _read_disc(dynamics, name, stored)
    circles = [_read_circle(disc.atlas, own) for own in stored["circles"]]
    limit.tile(disc, sizes, circles)
    with precision(sizes.bits):
        domains = disc.parameter, disc.radius, disc.atlas, disc.domain_pair
        matrices = Matrices(*domains, sizes.size, sizes.builds, sizes.floats)
    with precision(sizes.block_bits):
        model = Model(Block(matrices, sizes.kept), sizes.samples)
        resolvents = circle_resolvents(disc, model, polynomial, circles)
        zeros = [enclosed(disc, *pair) for pair in zip(circles, resolvents)]
        return proved_tile(disc, polynomial, circles, zeros)


class Reader(Replay):
    SHAPE = {"tiles": [_TILE], "gaps?": [[str] * 4]}

    def gaps(self) -> list[Rectangle]:
        stored = self.record.get("gaps", [])
        limits.whole_number("the number of gaps", len(stored), 3 * limits.TILES + 1, least=0)
        return [Rectangle(*map(read_fraction, sides)) for sides in stored]

    def tiles(self, parameter: str) -> list[Tile]:
        stored = self.record["tiles"]
        limits.whole_number("the number of tiles", len(stored), limits.TILES)
        return [_proved_tile(self.dynamics, parameter, own, self.limit) for own in stored]
