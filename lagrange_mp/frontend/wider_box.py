"""Why the kernel refuses a box with a zero on its edge, and a box to ask for instead."""

from collections.abc import Sequence
from fractions import Fraction

from ..kernel.base.balls import brief, rational
from ..kernel.claims.decimals import DecimalDisc, decade, decimal_text
from ..kernel.claims.zeros import read_box
from ..kernel.formulas.evaluation import constant
from ..kernel.parameters.moving import Point
from ..kernel.zeros.tiles import Rectangle, Zero, depths


def _wider_box(texts: Sequence[str], whole: Rectangle, zeros: Sequence[Zero]) -> str:
    """With each edge that a zero touches moved outwards, but not as far as another zero."""
    sides, wider = [constant(side) for side in read_box(texts)], list(texts)
    for place, (side, way) in enumerate(zip(sides, (-1, 1, -1, 1))):
        own = [(depths(sides, z.centre.ball)[place], rational(z.radius)) for z in zeros]
        if not all(abs(depth) > radius for depth, radius in own):
            beyond = [-depth for depth, radius in own if depth < -radius]
            room = min(Point.of(gap).re for gap in (*beyond, abs(rational(whole[place]) - side)))
            power = decade(room / 2) if room else -2
            units = round(Point.of(side).re / Fraction(10) ** power) + way
            wider[place] = decimal_text(units, power)
    return " ".join(text.replace(" ", "") for text in wider)


def refusal(
    name: str, zero: Zero, texts: Sequence[str], whole: Rectangle, zeros: Sequence[Zero]
) -> str:
    shown = DecimalDisc.around(zero.centre.ball, rational(zero.radius), 20)
    return (
        f"the zero {name} = {shown} lies on the edge of the box, or within "
        f"{brief(rational(2 * zero.radius))} of it. This box would do: "
        f"{_wider_box(texts, whole, zeros)}"
    )
