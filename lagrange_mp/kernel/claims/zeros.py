"""The zeros of det(1 - L_s) in a box, or one near a guess (docs/proofs.md, 14.5)."""

from collections.abc import Sequence
from itertools import combinations

from ..base.balls import BOUND_BITS, Disc, precision, rational
from ..base.errors import InputError, NotProved, located
from ..base.outside import advice
from ..formulas import exact
from ..formulas.evaluation import approximate, constant
from ..formulas.expr import Expr, number
from ..formulas.parser import parse
from ..parameters.moving import MovingParameter, Point
from ..systems import fields
from ..systems.dynamics import DynamicalSystem
from ..zeros.tiles import Rectangle, Tile, TileEvidence, Zero, is_inside
from .decimals import DecimalDisc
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


def _covered(tiles: Sequence[Tile], box: Sequence[Expr]) -> Rectangle:
    """Prove that the tiles partition a rectangle that holds the box."""
    rectangles = [tile.rectangle for tile in tiles]
    whole = Rectangle(*(end(sides) for end, sides in zip((min, max) * 2, zip(*rectangles))))
    areas = [(r.right - r.left) * (r.top - r.bottom) for r in (whole, *rectangles)]
    proper = all(r.left < r.right and r.bottom < r.top for r in rectangles)
    apart = all(
        a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom
        for a, b in combinations(rectangles, 2)
    )
    sides = zip(map(number, whole), box, (1, -1, 1, -1))
    holds = all(exact.at_most(own * way, side * way) for own, side, way in sides)
    if not (proper and apart and holds and areas[0] == sum(areas[1:])):
        raise NotProved("the tiles do not cover the box exactly once")
    return whole


def _in_box(texts: Sequence[str], tiles: Sequence[Tile], name: str) -> list[Zero]:
    box = read_box(texts)
    whole, sides = _covered(tiles, box), list(map(constant, box))
    zeros, inside = [zero for tile in tiles for zero in tile.zeros], []
    for zero in zeros:
        place = is_inside(sides, zero.centre.ball, rational(zero.radius))
        if place is None:
            raise NotProved(advice().zero_on_edge(name, zero, texts, whole, zeros))
        inside += [zero] * place
    return inside


def require_alone(finding: Finding, written: Sequence[DecimalDisc]) -> None:
    """Prove that each written disc holds no zero but those of its proved one."""
    for shown, disc, clearance in zip(written, finding.discs, finding.clearances):
        real, imaginary, radius = shown.as_fractions()
        with precision(4 * max(len(shown.re), len(shown.im)) + BOUND_BITS):
            distance = abs(Point(real, imaginary).ball - disc.centre) + rational(radius)
        if not distance < clearance:
            raise NotSeparated("two zeros are not told apart")


def zeros(request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int) -> Finding:
    assert isinstance(evidence, TileEvidence)
    name = request.parameter or "s"
    if bool(request.box) == (request.near is not None):
        raise InputError("give either a box or a guess, and not both")
    MovingParameter(dynamics, name)  # which refuses an unknown name
    tiles = evidence.tiles(name)
    start = (
        f"Proved: each disc holds exactly as many zeros {name} of det(1 − L) as its multiplicity."
    )
    with precision(evidence.bits):
        if request.near is None:
            found = _in_box(request.box, tiles, name)
            box = "[{}, {}] × [{}, {}]".format(*request.box)
            wording = f"{start} They lie in the box {box}, which holds no other."
            wording = (
                wording if found else f"Proved: det(1 − L) has no zero {name} in the box {box}."
            )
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
    )
    require_alone(finding, [DecimalDisc.around(d.centre, d.radius, digits) for d in discs])
    return finding
