"""How many nodes and bits a residual needs."""

import math
from fractions import Fraction

from ...guesses.sizes import fast_order
from ...kernel.base import limits
from ...kernel.base.errors import NotProved
from ...kernel.discretisation.domains import DomainPair

_LARGEST_SECOND_GRID = 1000


def order_for(bits: float, radius: Fraction, wide: DomainPair) -> float:
    """The order at which the interpolation error falls to 2^-bits."""
    if radius >= wide.outer:
        return math.inf
    return (bits + 1 - math.log2(1 - radius / wide.outer)) / math.log2(wide.outer / radius)


def order_gaining(bits: int, domain_pair: DomainPair | None) -> int:
    """That of a matrix whose truncation lets a Newton step gain these bits."""
    return (
        math.ceil(bits / math.log2(domain_pair.outer / domain_pair.inner))
        if domain_pair
        else limits.NODES
    )


def second_grid(bits: int, order: int, domain_pair: DomainPair | None) -> tuple[float, int]:
    """The order of a matrix that speeds the way to these bits, and what a step is to gain by it."""
    gain = max(min(bits // 3, 240), bits // 7)
    return min(order_gaining(gain, domain_pair), order / 2, _LARGEST_SECOND_GRID), gain


def fast_size(order: float, width: int, products: float = 0) -> int:
    """A number of nodes for which the transform is fast. A value takes so many `products`."""
    if not order * width <= (most := limits.most_nodes(width)):
        raise NotProved(
            f"these digits need more nodes than the limit of {most:,}; ask for fewer "
            "digits, or move singularities further from the interval"
        )
    least = max(2, math.ceil(order))
    return min(fast_order(least, products or 40 + least / 2) * width, most)


def working_bits(bits: float, order: int, radius: Fraction) -> int:
    """Rounding errors in the last coefficients are magnified by radius^order."""
    return min(int(bits + order * math.log2(radius)) + 40, limits.PRECISION_BITS)
