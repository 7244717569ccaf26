"""For positivity: the invariant interval, the first far member of a family, and the cells."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from ...guesses.floats import FLOATS
from ...guesses.real_preimages import approximate_parameters, polished_parameters
from ...kernel.base import limits
from ...kernel.base.balls import Array, midpoints, power_of_two, vector
from ...kernel.base.errors import NotProved
from ...kernel.formulas.evaluation import evaluate
from ...kernel.operators.real_branches import EdgeMap, RealBranch
from ...kernel.operators.real_maps import RealMap
from ...kernel.operators.term import Operator
from ...kernel.positivity.branch_bounds import BranchBounds, Branches
from ...kernel.positivity.cells import cell_ends
from ...kernel.positivity.mesh import Mesh, Pieces
from ...kernel.systems.dynamics import DynamicalSystem, GivenEnds
from ..needs import Needs
from ..numerics.dense import from_floats
from .nodal import BallNodal, FloatNodal, Nodal, crowded, floats, pieces_of

_HALVINGS = 40


def most_pieces(components: int) -> int:
    return min(limits.PIECES, 600 + 4 * (components - 1))


def images_of(map_: RealMap, points: Array) -> Array:
    return map_.images({"x": approximate_parameters(map_, points)}, FLOATS).real


def weights_of(branch: RealBranch, points: Array) -> Array:
    variables = {"x": approximate_parameters(branch.map, points)}
    return evaluate([branch.weight], variables, FLOATS)[0].real


def _exact_images(map_: RealMap, points: Array) -> Array:
    return map_.images({"x": polished_parameters(map_, points)})


def _period(branches: Branches) -> GivenEnds:
    """A little more than the limit set of the lift's inverse branches, which is one period."""
    from scipy.optimize import brentq

    def lowest_image(start: float) -> float:
        ends = np.array([start, start + 1])
        return float(min(images_of(branches[j].map, ends).min() for j in (0, -1)))

    start = brentq(lambda x: lowest_image(x) - x, -3, 2, xtol=1e-10)
    # A falling lift swaps the margins and may hardly shrink them, so they must be equal.
    low, margin = Fraction(round(start * 2**30), 2**30), Fraction(1, 2**12)
    return low - margin, low + 1 + margin


def _narrowest(branches: Branches) -> GivenEnds:
    """A part of [0, 1] that monotone branches keep. An end may repel, and be best left out."""
    # Close together, since a pair of branches that swap the ends may leave little choice.
    steps = [Fraction(top, 2**power) for power in range(8, 30) for top in range(127, 63, -1)]
    options = [*steps[31:], Fraction(0)]
    points = np.array(list(map(float, options)))
    lows, highs = (
        np.array([images_of(b.map, ends) for b in branches]) for ends in (points, 1 - points)
    )
    least = np.minimum.outer(lows.min(axis=0), highs.min(axis=0))
    most = np.maximum.outer(lows.max(axis=0), highs.max(axis=0))
    kept = (least > 1.001 * points[:, None]) | (points[:, None] == 0)
    kept &= (1 - most > 1.001 * points) | (points == 0)
    low, high = divmod(int(np.argmax(kept * (1 + np.add.outer(points, points)))), len(points))
    return options[low] or None, 1 - options[high] if options[high] else None


def choose_ends(dynamics: DynamicalSystem, needs: Needs) -> GivenEnds:
    branches = needs.operator.real_branches()
    if not dynamics.intervals:
        return _period(branches)
    with suppress(NotProved):
        # Only some systems may be narrowed.
        dynamics.invariant((Fraction(1, 4), None), needs.goal == "exponent")
        return _narrowest(branches)
    return None, None


def first_far_member(operators: Iterable[Operator], pieces: Pieces) -> int:
    """From which on the members of each infinite family stay in one piece."""
    far = 0
    for branch in (b for operator in operators for b in operator.real_branches() if b.tail):
        source, ends = (floats(pieces.ends[name]) for name in (branch.source, branch.target))
        points = np.linspace(source[0], source[-1], 17)[:, None]
        for start in 2 ** np.arange(3, 1 + int(math.log2(limits.FAR_MEMBERS))):
            variables = {"x": points, "u": np.array([0, 0.5, 1, 1.4]) / start}
            images = branch.map.images(variables, FLOATS).real
            margin = np.ptp(images) / 8
            if (
                np.ptp(np.searchsorted(ends[1:-1], [images.min() - margin, images.max() + margin]))
                == 0
            ):
                far = max(far, int(start))
                break
        else:
            raise NotProved(
                f"{branch.label}: the far members do not gather in one piece of the mesh"
            )
    return far


def _secants(misfit: Callable[[Array], Array], first: Array, second: Array, steps: int) -> Array:
    """On exact points."""
    before = misfit(first)
    for _ in range(steps):
        now = misfit(second)
        moves = now * (second - first) / (now - before)
        useful = vector(move if abs(move) > 0 else arb(0) for move in moves)
        first, second, before = second, midpoints(second - useful), now
    return second


def _crossings(mesh: Mesh, edge: EdgeMap, nodal: Nodal) -> Array:
    """The points at which the map crosses a break, to the full precision."""
    map_, breaks, grid = edge.map, mesh.ends[edge.target][1:-1], nodal.grid(edge.source)
    exact = grid.dtype == object
    rough, images = (breaks, _exact_images) if exact else (floats(breaks), images_of)
    pieces = pieces_of(rough, images(map_, grid), exact)
    crossings = [
        (j, level)
        for j in np.flatnonzero(np.diff(pieces))
        for level in range(min(pieces[j : j + 2]), max(pieces[j : j + 2]))
    ]
    if not crossings:
        return vector([])
    places, levels = np.array(crossings).T
    lows, highs = grid[places], grid[places + 1]
    rising = pieces[places + 1] > pieces[places]
    for _ in range(12):
        middles = (lows + highs) / 2
        past = (images(map_, middles) > rough[levels]) == rising
        lows, highs = np.where(past, lows, middles), np.where(past, middles, highs)

    def misfit(points: Array) -> Array:
        return np.asarray(_exact_images(map_, points) - breaks[levels])

    steps = 3 + math.ceil(math.log(ctx.prec / 12) / math.log(1.6))
    first, second = map(midpoints if exact else from_floats, (lows, highs))
    return _secants(misfit, first, second, steps)


def find_divisions(mesh: Mesh, edges: Iterable[EdgeMap]) -> list[list[arb]]:
    """For each piece, the points at which some map crosses a break."""
    nodal = BallNodal(mesh, 8) if crowded(mesh) else FloatNodal(mesh, 24)
    least = mesh.extent * arb(2) ** (12 - ctx.prec)
    kept = [[low, high] for low, high in zip(mesh.lows, mesh.highs)]
    for edge in (each for each in edges if mesh.breaks[each.target]):
        for division in _crossings(mesh, edge, nodal):
            own = kept[mesh.piece_near(edge.source, division)]
            place = bisect_left(own, division, key=arb.mid)
            # Cuts that differ by rounding are one, and give way to a break.
            if 0 < place < len(own) and own[place - 1] + least < division < own[place] - least:
                own.insert(place, division)
    return [own[1:-1] for own in kept]


def halved_divisions(
    mesh: Mesh,
    divisions: list[list[arb]],
    radii: tuple[Fraction, Fraction],
    operators: Sequence[Branches],
) -> list[list[arb]]:
    """With as many more as the proof needs of small cells."""
    ends, pieces = cell_ends(mesh, divisions)
    found, most = list(map(list, divisions)), min(limits.CELLS, 40 * len(ends) + 1000)
    for _ in range(_HALVINGS):
        branch_bounds = BranchBounds(mesh, ends, pieces, radii, operators)
        if branch_bounds.passed.all():
            return [sorted(own, key=arb.mid) for own in found]
        (lows, highs), pieces = ends[~branch_bounds.passed].T, pieces[~branch_bounds.passed]
        middles = vector(map(short_middle, lows, highs))
        for j, middle in zip(pieces, middles):
            found[j].append(middle)
        if sum(map(len, found)) > most:
            break
        ends = np.column_stack([np.append(lows, middles), np.append(middles, highs)])
        pieces = np.append(pieces, pieces)
    raise NotProved(branch_bounds.fault)


def short_middle(low: arb, high: arb) -> arb:
    """A short binary fraction, a little off centre so that it is special to no system."""
    unit = power_of_two(high - low) / 2**9
    middle: arb = (((63 * low + 65 * high) / (128 * unit)).mid().floor() * unit).mid()
    return middle
