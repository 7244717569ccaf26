"""How an operator is best evaluated at the nodes: the kind of table, its chunks and its precision.

Every choice gives enclosures, and they differ only in time, memory and width.
"""

from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ..kernel.base.balls import Array, all_real, largest, log2, powers, product
from ..kernel.discretisation.bases import Basis
from ..kernel.discretisation.stencils import Stencil

_LEAST_BITS = 128
_CHUNK_ENTRIES = 100_000
# The least cost of an entry, and of the whole table, in short multiplications.
_WORTH_SHARING = (250, 1e7)
_TABLE_BYTES = 5e9
_MANY_BRANCHES, _MANY_VALUES = 20, 150
_LARGE_TABLE = 256


class Decay(NamedTuple):
    """A promise that coefficients are below 2^(height - rate * degree). It only saves time.

    The errors of an iteration break that promise, and the norm magnifies their last coefficients
    by 2^reserve. Every column keeps that many bits more, or the iteration would diverge.
    """

    rate: float
    height: float
    reserve: float

    def spare_bits(self, degrees: Array) -> Array:
        most = max(0.0, ctx.prec - _LEAST_BITS - self.reserve)
        return np.asarray(np.clip(self.rate * degrees - self.height - 64, 0, most))


NO_DECAY = Decay(0, 0, 0)


def bands(spare_bits: Array, products: int) -> list[tuple[Array, int]]:
    """Groups of giant factors whose terms are small, each with the precision that it needs.

    Each group costs a call, so few `products` are worth few groups.
    """
    step = max(128, ctx.prec // int(min(12, 1 + products * ctx.prec / 6e5)))
    levels = np.clip(spare_bits, 0, max(0, ctx.prec - _LEAST_BITS)).astype(int) // step
    return [(np.flatnonzero(levels == j), ctx.prec - int(j) * step) for j in sorted(set(levels))]


def chunks(basis: Basis, stencil: Stencil, length: int, terms: int) -> tuple[int, bool]:
    """How many nodes to take at a time, and whether on several cores, if each has `length` basis
    functions to evaluate and `terms` to sum."""
    size, branches = stencil.size, stencil.branches
    step = max(1, _CHUNK_ENTRIES // (branches * 2 * basis.stride(length)))
    # Sharing pays when a row costs far more to compute than to send.
    cost = branches * basis.width**2 * (1 + (ctx.prec / 600) ** 1.6)
    share = (
        cost * terms > _WORTH_SHARING[0] and cost * size * max(length, terms) > _WORTH_SHARING[1]
    )
    return min(step, -(-size // 8)) if share else step, share


def table_kinds(basis: Basis, stencil: Stencil, decay: Decay | None, columns: int) -> list[str]:
    """Those worth trying, for so many polynomials at a time."""
    size, branches = stencil.size, stencil.branches
    if size * size * (ctx.prec / 8 + 80) * basis.width > _TABLE_BYTES:
        return []
    many = bool(decay and decay.rate and branches > _MANY_BRANCHES * (4 + columns))
    few = size > _LARGE_TABLE and 3 * columns * (branches - 1) < branches + 4
    return ["powers"] * many + ["factors" if few else "products"]


def _trial_rows(stencil: Stencil) -> tuple[arb, Array, Array] | None:
    """A centre for powers, and the points and weights of a few nodes, if they are real."""
    points, weights = stencil.rows(slice(0, stencil.size, max(1, (stencil.size - 1) // 2)))
    if not (all_real(points) and all_real(weights)):
        return None
    return arb(round(64 * np.median(list(map(float, points.flat)))) / 64), points, weights


def power_trial(stencil: Stencil, length: int, count: int) -> tuple[arb, Array, Array] | None:
    """A centre and a few rows, if powers may pay for `count` polynomials of that length."""
    many = stencil.branches * (count + 1) > _MANY_VALUES and length > 2 * count
    return _trial_rows(stencil) if many else None


def have_like_errors(pair: Array) -> bool:
    """Whether a few entries of two columns show errors of like size, so that neither loses by
    sharing a transform."""
    one, other = (
        log2(largest(ball.rad() + abs(ball) * arb((1, -ctx.prec)) for ball in column))
        for column in pair[:: 1 + len(pair) // 3].T
    )
    return abs(one - other) < 12


def keeps_bits(values: Array, bits: int) -> bool:
    return all(
        largest(v - v.mid() for v in column) < largest(column) * arb(2) ** -(bits + 8)
        for column in values.T
    )


def power_model(stencil: Stencil, rate: float, bits: int) -> tuple[arb, Array] | None:
    """A centre, and a series of that decay in powers round it, if on a few nodes `bits` of its
    image are kept."""
    if not (found := _trial_rows(stencil)):
        return None
    from ..kernel.discretisation.power_sums import Shift, power_rows

    (centre, points, weights), size = found, stencil.size
    model = Shift(centre, size)(powers(arb(2.0**-rate) * (-1 if centre < 0 else 1), size))[:, None]
    trial = product(power_rows(centre, model)(points, weights), model)
    mass = largest(weights.flat) * stencil.branches
    kept = largest(value.rad() for value in trial.flat) < mass * arb(2) ** (8 - bits)
    return (centre, model) if kept else None
