"""The zeros of det(1 - L_s) in a box, or one near a guess (docs/proofs.md, 14.5)."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from ..base.balls import BOUND_BITS, Ball, Disc, precision, rational
from ..base.errors import InputError, NotProved, located
from ..base.outside import advice
from ..formulas import exact
from ..formulas.evaluation import approximate, constant
from ..formulas.expr import Expr, number
from ..formulas.parser import parse
from ..parameters.moving import MovingParameter, Point
from ..systems import fields
from ..systems.dynamics import DynamicalSystem
from ..zeros.tiles import Rectangle, Tile, TileEvidence, Zero, hull, is_inside, overlap
from .decimals import DecimalDisc, decade, decimal_text
from .eigenvalues import NotSeparated
from .evidence import Combined, Evidence
from .findings import Finding
from .requests import Request

_LARGEST = 10**6
_CONTINUED = (
    " Where the sum over an infinite family does not converge absolutely, the operator is its "
    "analytic continuation."
)


def read_box(texts: Sequence[str]) -> list[Expr]:
    with precision(BOUND_BITS):
        sides = [fields.real_number(text, {}, "the box") for text in texts]
    if (
        len(sides) != 4
        or not exact.sign(sides[1] - sides[0]) == exact.sign(sides[3] - sides[2]) == 1
    ):
        raise InputError(
            "the box is RE0 RE1 IM0 IM1, with RE0 < RE1 and IM0 < IM1; for real zeros, let it "
            "reach to both sides of the axis"
        )
    if not all(abs(approximate(side)) <= _LARGEST for side in sides):
        raise InputError(f"the box is past the limit of ±{_LARGEST:,}")
    return sides


def read_guess(text: str) -> complex:
    with located("the guess"), precision(BOUND_BITS):
        guess = approximate(parse(text, {}))
    if not abs(guess) <= _LARGEST:
        raise InputError(f"the guess is past the limit of {_LARGEST:,}")
    return guess


def _covered(rectangles: Sequence[Rectangle], box: Sequence[Expr]) -> Rectangle:
    """Prove that the rectangles partition one that holds the box."""
    whole = hull(rectangles)
    areas = [(r.right - r.left) * (r.top - r.bottom) for r in (whole, *rectangles)]
    proper = all(r.left < r.right and r.bottom < r.top for r in rectangles)
    apart = not overlap(rectangles)
    sides = zip(map(number, whole), box, (1, -1, 1, -1))
    holds = all(exact.at_most(own * way, side * way) for own, side, way in sides)
    if not (proper and apart and holds and areas[0] == sum(areas[1:])):
        raise NotProved("the tiles do not cover the box exactly once")
    return whole


def _outwards(rectangle: Rectangle, place: int) -> list[str]:
    """The sides, rounded outwards to that decimal place."""
    ways = zip((math.floor, math.ceil) * 2, rectangle)
    return [decimal_text(way(side / Fraction(10) ** place), place) for way, side in ways]


def _square_round(zero: Zero, digits: int) -> list[str]:
    size = max(*map(abs, zero.centre), Fraction(1))
    place = decade(max(size / 10**digits, 10 * zero.radius))
    half = Fraction(10) ** place
    return _outwards(Rectangle(*(x + way * half for x in zero.centre for way in (-1, 1))), place)


def _in_box(
    request: Request, tiles: Sequence[Tile], gaps: Sequence[Rectangle], name: str
) -> tuple[list[Zero], list[list[str]], str | None]:
    """The zeros in the box; rectangles outside which it holds no other; and why there are any."""
    box = read_box(request.box)
    whole = _covered([*(tile.rectangle for tile in tiles), *gaps], box)
    zeros, inside = [zero for tile in tiles for zero in tile.zeros], []
    uncovered = [_outwards(r, decade(min(r.right - r.left, r.top - r.bottom)) - 2) for r in gaps]
    sides, reason = list(map(constant, box)), "a part of the box was not searched" if gaps else None
    for zero in zeros:
        place = is_inside(sides, zero.centre.ball, rational(zero.radius))
        if place is None:
            uncovered.append(_square_round(zero, request.digits))
            reason = reason or advice().zero_on_edge(name, zero, request.box, whole, zeros)
        inside += [zero] * bool(place)
    return inside, uncovered, reason


def is_alone(shown: DecimalDisc, centre: Ball, clearance: arb) -> bool:
    real, imaginary, radius = shown.as_fractions()
    with precision(4 * max(len(shown.re), len(shown.im)) + BOUND_BITS):
        distance = abs(Point(real, imaginary).ball - centre) + rational(radius)
    return bool(distance < clearance)


def require_alone(finding: Finding, written: Sequence[DecimalDisc]) -> None:
    """Prove that each written disc holds no zero but those of its proved one."""
    if not all(map(is_alone, written, (disc.centre for disc in finding.discs), finding.clearances)):
        raise NotSeparated("two zeros are not told apart")


def zeros(request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int) -> Finding:
    assert isinstance(evidence, TileEvidence)
    name = request.parameter or "s"
    if bool(request.box) == (request.near is not None):
        raise InputError("give either a box or a guess, and not both")
    MovingParameter(dynamics, name)  # which refuses an unknown name
    tiles, uncovered, reason = evidence.tiles(name), list[list[str]](), None
    start = (
        f"Proved: each disc holds exactly as many zeros {name} of det(1 − L) as its multiplicity."
    )
    with precision(evidence.bits):
        if request.near is None:
            found, uncovered, reason = _in_box(request, tiles, evidence.gaps(), name)
            box, *parts = ("[{}, {}] × [{}, {}]".format(*own) for own in (request.box, *uncovered))
            wording = (
                f"{start} They lie in the box {box}, which holds no other"
                if found
                else f"Proved: det(1 − L) has no zero {name} in the box {box}"
            )
            wording += f" outside what is not covered: {'; '.join(parts)}." if parts else "."
        else:
            guess, found = read_guess(request.near), [z for tile in tiles for z in tile.zeros]
            if not found:
                raise NotProved("no zero was found from the guess")
            found = [min(found, key=lambda zero: abs(complex(*zero.centre) - guess))]
            wording = (
                f"{start.replace('each', 'the')} It was found from the guess {request.near}. No "
                "completeness is claimed: other zeros may be nearer."
            )
        found.sort(key=lambda zero: (round(zero.centre.im * 10**20), zero.centre.re))
        discs = [Disc(z.centre.ball, rational(z.radius), z.multiplicity) for z in found]
    finding = Finding(
        Combined("contraction"),
        discs,
        [name if request.near else f"{name}{place}" for place in range(1, len(discs) + 1)],
        wording + _CONTINUED * any(tile.continued for tile in tiles),
        "zeros",
        clearances=[rational(zero.clearance) for zero in found],
        uncovered=tuple(map(tuple, uncovered)),
        shortcoming=reason,
    )
    require_alone(finding, [DecimalDisc.around(d.centre, d.radius, digits) for d in discs])
    return finding
