"""What real branches do on a thin complex neighbourhood (docs/proofs.md, 13.3)."""

from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..base.balls import Array, each, largest, vector
from ..base.errors import NotProved
from ..formulas.evaluation import evaluate
from ..guesses import Stretching, guess
from ..operators.real_branches import Passage
from ..operators.real_maps import Discs
from ..positivity.branch_bounds import Branches
from ..positivity.mesh import Pieces

_MOST_DISCS = 60_000


def divided(mesh: Pieces, count: int) -> Pieces:
    shares = vector(arb(j) / count for j in range(count))
    ends = {}
    for name, own in mesh.ends.items():
        inner = own[:-1, None] + np.diff(own)[:, None] * shares
        ends[name] = np.append(inner.ravel(), own[-1:])
    return Pieces(ends)


def _discs(parts: Pieces, passage: Passage, factor: int) -> Discs:
    rows = parts.ranges[passage.source]
    return passage.map.discs(parts.centres[rows], parts.halves[rows] * factor)


def _outwards(balls: Array, way: int) -> Array:
    ends = (ball.real.upper() if way > 0 else ball.real.lower() for ball in balls)
    return np.asarray(np.nextafter(list(map(float, ends)), way * np.inf))


def _stretching(parts: Pieces, passage: Passage) -> Stretching | None:
    discs, own = _discs(parts, passage, 1), parts.ranges[passage.target]
    if not largest([*discs.spreads, *discs.centres]).is_finite():
        return None
    lows, highs = (_outwards(discs.centres + discs.spreads * way, way) for way in (-1, 1))
    first = np.searchsorted(np.maximum.accumulate(_outwards(parts.highs[own], 1)), lows)
    starts = np.minimum.accumulate(_outwards(parts.lows[own], -1)[::-1])[::-1]
    last = np.searchsorted(starts, highs, side="right")
    rows = np.array(parts.ranges[passage.source])
    return Stretching(rows, discs.slopes, own[0] + first, own[0] + last)


class Contraction(NamedTuple):
    """For some function a from 1 to `distortion`, each map has |map'| a(map) <= (1 - margin) a."""

    margin: arb
    distortion: arb


def uniform_contraction(mesh: Pieces, branches: Branches) -> Contraction:
    """Of maps that keep the intervals."""
    passages, count = dict.fromkeys(branch.passage for branch in branches), 4
    while count == 4 or count * len(mesh) * len(passages) <= _MOST_DISCS * len(mesh.ranges):
        parts, count = divided(mesh, count), 4 * count
        maps = [found for passage in passages if (found := _stretching(parts, passage))]
        if len(maps) < len(passages):
            continue
        metric = np.maximum(guess().contracting_metric(len(parts), maps), 1)
        rate = largest(
            slope * arb(metric[first:last].max()) / arb(metric[row])
            for each_map in maps
            for row, slope, first, last in zip(*each_map)
        )
        if rate < 1:
            return Contraction((1 - rate).lower(), arb(metric.max()))
    raise NotProved("the branches move with it, and no iterate of them is proved to contract")


def heights(parts: Pieces, branches: Branches) -> tuple[arb, arb]:
    """On the discs twice as long as the parts, where all is proved holomorphic if these are finite:
    bounds for the maps, and for the sum of the moduli of the weights."""
    discs = {own: _discs(parts, own, 2) for own in {branch.passage for branch in branches}}
    sums = dict.fromkeys(parts.ranges, arb(0))
    for branch in branches:
        variables = dict(discs[branch.passage].variables)
        variables["x"] = np.hstack([variables["x"], each(acb.conjugate, variables["x"])])
        (weights,) = evaluate([branch.weight], variables)
        sums[branch.source] += largest(weights.flat) * (branch.tail.mass() if branch.tail else 1)
    maps = (largest(own.centres) + largest(own.spreads) for own in discs.values())
    return largest(maps), largest(sums.values())
