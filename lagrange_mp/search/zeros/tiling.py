"""One tile's search and proof, as a task that another process may run."""

import json
import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...frontend.forms import read
from ...kernel.base.balls import BOUND_BITS, log2, precision, rational
from ...kernel.base.errors import TooCoarse
from ...kernel.base.float_balls import FloatBalls
from ...kernel.base.notation import write_number
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import (
    Circle,
    Rectangle,
    Tile,
    TileDisc,
    Zero,
    enclosed,
    proved_tile,
    root_counts,
)
from ..records import Record, write_domain, write_functions
from ..tuning import Tuning
from .counting import Counted, counted
from .discs import MOST_GROWTH, TooWide, disc_round, find_disc, growth_across, with_nested
from .extent import tile_share
from .polishing import polished
from .refinement import Refinement

# Up to these, the bounds on smaller domains cost more than the nodes that they save.
_FEW_BITS = 64


class Task(NamedTuple):
    # The system's tables and its form, as JSON.
    source: str
    name: str
    # The relative accuracy of the zeros, in bits.
    accuracy: int
    tuning: Tuning


class Found(NamedTuple):
    tile: Tile
    record: Record
    # By about what factor the tile could have been larger.
    room: float


@lru_cache(maxsize=1)
def _dynamics(source: str) -> DynamicalSystem:
    return read(*json.loads(source))


def _missing(disc: TileDisc, zeros: list[Zero], bits: float) -> float:
    return max((log2(rational(zero.radius / disc.radius)) + bits for zero in zeros), default=0)


def _with_estimates(
    disc: TileDisc, found: Counted, place: int, accuracy: int
) -> tuple[Circle, list[Zero]]:
    circle, known = found.circles[place], found.known[place]
    if known is None:
        return circle, []
    resolvent = disc.descended(found.resolvents[place])
    count = root_counts(found.polynomial, found.circles)[place]
    radius = disc.radius
    size = log2((disc.parameter.centre.ball + circle.centre * float(radius)).mid()) - math.log2(
        radius
    )
    wanted = accuracy - (size if size > 4 - known else -math.log2(radius))
    bits = max(wanted, 64 + math.log2(radius), 32)
    values = found.model.block.matrices.values
    if isinstance(values, FloatBalls):
        with suppress(TooCoarse):
            quick = polished(disc, values.mid, circle, count, resolvent, wanted, bits)
            zeros = enclosed(disc, quick, found.resolvents[place])
            if _missing(disc, zeros, wanted) <= 8:
                return quick, zeros
    refinement, wanted = Refinement(disc, found.sizes, circle, count, resolvent), bits
    for _ in range(5):
        circle = refinement.circle(known, bits)
        try:
            zeros = enclosed(disc, circle, found.resolvents[place])
        except TooCoarse:
            bits = 1.5 * bits + 32
            continue
        if (missing := _missing(disc, zeros, wanted)) <= 8:
            return circle, zeros
        bits += missing + 16
    raise TooCoarse("a zero could not be refined to these digits")


def _record(disc: TileDisc, found: Counted, circles: list[Circle]) -> Record:
    def own(circle: Circle) -> Record:
        groups = [
            [
                {"point": write_number(t), "functions": write_functions(disc.atlas, h)}
                for t, h in group
            ]
            for group in circle.groups
        ]
        outline = {"centre": write_number(circle.centre), "radius": write_number(circle.radius)}
        return outline | {"groups": groups, "nodes": circle.nodes, "bits": circle.bits}

    return {
        "rectangle": list(map(str, disc.rectangle)),
        "centre": list(map(str, disc.parameter.centre)),
        "radius": str(disc.radius),
        "analytic_radius": str(disc.parameter.half_side),
        "domain": write_domain(disc.atlas, disc.domain_pair, disc.nested, disc.wide),
        "sizes": found.sizes._asdict(),
        "factor": write_number(found.polynomial.factor),
        "roots": list(map(write_number, found.polynomial.roots)),
        "circles": list(map(own, circles)),
    }


def search_tile(task: Task, rectangle: Rectangle) -> Found | TooWide:
    dynamics, name = _dynamics(task.source), task.name
    try:
        with precision(BOUND_BITS):
            # Before a domain is sought at a point that may be far outside a tall box.
            if (
                disc_round(rectangle)[1] > 1
                and (share := tile_share(dynamics, name, rectangle)) < 0.5
            ):
                return TooWide(share, "the weights vary too fast")
            disc, domain = find_disc(dynamics, name, rectangle, task.accuracy, task.tuning)
            found = counted(disc)
            if task.accuracy > _FEW_BITS and any(known is not None for known in found.known):
                disc = with_nested(disc, domain, task.accuracy)
    except TooWide as advice:
        return advice
    with precision(found.sizes.block_bits):
        done = [_with_estimates(disc, found, j, task.accuracy) for j in range(len(found.circles))]
        circles = [circle for circle, _ in done]
        tile = proved_tile(disc, found.polynomial, circles, [zeros for _, zeros in done])
    room = 0.9 * MOST_GROWTH / max(growth_across(disc.parameter, disc.radius, domain), 1)
    return Found(tile, _record(disc, found, circles), min(room, found.room))
