"""Enclosures of preimages under a forward map, by Krawczyk's test."""

from flint import acb, arb, ctx

from ..base.balls import Array, Ball, magnitude, midpoints, vector
from ..formulas.evaluation import evaluate
from ..formulas.expr import Expr
from ..formulas.functions import derivative


def enclose(forward: Expr, centres: Array, targets: Array) -> Array:
    """Balls near `centres` that hold a solution of forward = t for each t in the target, or NaN."""
    slope_formula, centres = derivative(forward), centres.reshape(targets.shape)
    values, slopes = evaluate([forward, slope_formula], {"x": centres})
    scales = midpoints(1 / slopes)
    steps = scales * (values - targets)
    floor = arb(2) ** -ctx.prec

    def neighbourhood(centre: Ball, step: Ball) -> Ball:
        spread = arb(0, magnitude(2 * abs(step) + 16 * floor * (abs(centre) + floor)))
        return spread if isinstance(centre + step, arb) else acb(spread, spread)

    offsets = vector(map(neighbourhood, centres, steps))
    boxes = centres + offsets
    # `forward` is evaluated too, since its derivative may be holomorphic where it is not.
    box_values, box_slopes = evaluate([forward, slope_formula], {"x": boxes})
    moves = (1 - scales * box_slopes) * offsets - steps

    def proved(centre: Ball, offset: Ball, move: Ball, value: Ball, scale: Ball) -> Ball:
        sound = value.is_finite() and move.is_finite() and offset.is_finite() and abs(scale) > 0
        inside = sound and type(offset) is type(move) and offset.contains_interior(move)
        return centre + move if inside else arb.nan()

    return vector(map(proved, centres, offsets, moves, box_values, scales))
