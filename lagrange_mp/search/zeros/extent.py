"""How many tiles a box will take, judged from a few of its points before any domain is sought."""

import math
from fractions import Fraction

from ...guesses.terms import cost_of
from ...kernel.base import limits
from ...kernel.base.balls import BOUND_BITS, log2, precision, vector
from ...kernel.base.errors import InputError, NotProved
from ...kernel.formulas.evaluation import constant, evaluate
from ...kernel.formulas.expr import IMAGINARY, ZERO, Expr, number
from ...kernel.parameters.moving import ComplexParameter
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle
from .discs import MOST_GROWTH, TooWide, disc_round, on_least_square

# Along the diagonal, the most central first. None is where a symmetric box has its singularities.
_PLACES = (Fraction(17, 37), Fraction(7, 37), Fraction(31, 37))
# The estimate is rough, and a box that fits must not be refused.
_DOUBT = 2
_MOST_STEPS = 30


def require_few_tiles(count: float) -> None:
    if count > limits.TILES:
        raise NotProved(f"the box needs more than the limit of {limits.TILES:,} tiles: divide it")


def _weight_bits(dynamics: DynamicalSystem, parameter: ComplexParameter, step: Expr) -> float:
    """Of the largest weight at the middle of its interval. It stands in for the operator's norm."""
    sizes = [1.0]
    for term in parameter.operator_at(step).terms:
        start, end = dynamics.intervals.get(term.source, (ZERO, ZERO))
        weight, values = term.weight, {"x": vector([constant((start + end) / 2)])}
        if cost_of(term).is_infinite:
            from ...guesses.tails import first_member

            weight, values["u"] = first_member(term)
        (value,) = evaluate([weight], values)[0]
        sizes.append(log2(value.mid()) if value.is_finite() else 0)
    return max(sizes)


def tile_share(dynamics: DynamicalSystem, name: str, part: Rectangle) -> float:
    """At most this share of the part's size can be one tile."""
    try:
        parameter, radius = on_least_square(dynamics, name, part), number(disc_round(part)[1])
        steps = (ZERO, radius, -radius, radius * IMAGINARY, -radius * IMAGINARY)
        own, *others = (_weight_bits(dynamics, parameter, step) for step in steps)
    except TooWide as advice:
        return advice.share
    except (NotProved, InputError):
        return 1
    return MOST_GROWTH / max(max(others) - own, MOST_GROWTH)


def _tiles(dynamics: DynamicalSystem, name: str, box: Rectangle, place: Fraction) -> float:
    """If all were as large as the one at that place; 0 if it is singular there."""
    lengths = box.right - box.left, box.top - box.bottom
    side = max(lengths)
    for _ in range(_MOST_STEPS):
        width, height = (min(length, side) for length in lengths)
        left = box.left + (lengths[0] - width) * place
        bottom = box.bottom + (lengths[1] - height) * place
        share = tile_share(dynamics, name, Rectangle(left, left + width, bottom, bottom + height))
        if share > 0.9:
            return float(math.prod(lengths) / (width * height))
        side *= Fraction(max(share, 1 / 64))
    return 0


def require_small(dynamics: DynamicalSystem, name: str, box: Rectangle) -> None:
    counts = (_tiles(dynamics, name, box, place) / _DOUBT for place in _PLACES)
    with precision(BOUND_BITS):
        # One place may be next to a pole, so a second must agree.
        if next(counts) > limits.TILES:
            require_few_tiles(max(counts))
