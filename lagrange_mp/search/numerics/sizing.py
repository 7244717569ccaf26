"""How many nodes and bits a residual needs."""

import math
from fractions import Fraction

from ...base import limits
from ...base.errors import NotProved
from ...discretisation.regions import Ring
from ...guesses.sizes import fast_order

_LARGEST_SECOND_GRID = 1000


def order_for(bits: float, radius: Fraction, wide: Ring) -> float:
    """The order at which the interpolation error falls to 2^-bits."""
    if radius >= wide.outer:
        return math.inf
    return (bits + 1 - math.log2(1 - radius / wide.outer)) / math.log2(wide.outer / radius)


def second_grid(bits: int, order: int, ring: Ring) -> tuple[float, int]:
    """The order of a matrix that speeds the way to these bits, and the bits to gain by it at a
    step. Its own truncation allows about 1.3 log2(R/r) for each order."""
    gain = max(min(bits // 3, 240), bits // 7)
    return min(gain / math.log2(ring.outer / ring.inner), order / 2, _LARGEST_SECOND_GRID), gain


def fast_size(order: float, width: int, products: float = 0) -> int:
    """A number of nodes for which the transform is fast. A value takes so many `products`."""
    if not order * width <= limits.NODES:
        raise NotProved(
            f"these digits need more nodes than the limit of {limits.NODES:,}; ask for fewer "
            "digits, or move singularities further from the interval"
        )
    least = max(2, math.ceil(order))
    return min(fast_order(least, products or 40 + least / 2) * width, limits.NODES)


def working_bits(bits: float, order: int, radius: Fraction) -> int:
    """Rounding errors in the last coefficients are magnified by radius^order."""
    return min(int(bits + order * math.log2(radius)) + 40, limits.PRECISION_BITS)
