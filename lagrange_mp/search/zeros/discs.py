"""For a rectangle of parameters: a disc round it, and domains that suit all its operators."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

import numpy as np
from flint import acb, arb

from ...guesses.terms import cost_of, model
from ...kernel.base.balls import BOUND_BITS, Array, brief, log2, precision, vector
from ...kernel.base.errors import InputError, NotProved, located
from ...kernel.contraction.atlas import Atlas
from ...kernel.discretisation.bases import CHEBYSHEV
from ...kernel.discretisation.domains import DomainPair, Region
from ...kernel.formulas.cover import Uncovered, along, cover, finite
from ...kernel.formulas.evaluation import constant, evaluate
from ...kernel.formulas.expr import IMAGINARY, ZERO, Interval, nodes
from ...kernel.formulas.functions import cuts, divisors
from ...kernel.operators.images import image_hulls
from ...kernel.operators.term import Operator, Term
from ...kernel.parameters.moving import ComplexParameter, MovingParameter, Point
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.zeros.tiles import Rectangle, TileDisc
from ..domain.choice import ProvedDomains, find_domain, required
from ..domain.cylinders import find_even_domain
from ..needs import Needs
from ..numerics.sizing import order_for
from ..tuning import Tuning

# By how many bits the operator's bound may grow across a disc.
_GROWTH = 4
MOST_GROWTH = 1.5 * _GROWTH
_SHRINKING_STEPS = 8
_TURNS = [arb(j) / 64 for j in range(64)]
_MOVING_RATIO = Fraction(23, 10)
_LEAST_RATIO = Fraction(7, 4)
# About the accuracy that the matrix needs as a polynomial, for comparing squares.
_SERIES_BITS = 45


class TooWide(Exception):
    """A disc of `share` of the radius is likely to do."""

    def __init__(self, share: float, reason: str) -> None:
        super().__init__(share, reason)
        self.share, self.reason = share, reason


def short(value: float | Fraction, unit: float | Fraction) -> Fraction:
    """A binary fraction within that unit of the value."""
    step = Fraction(2) ** math.floor(math.log2(unit))
    return round(Fraction(value) / step) * step


def operator_at(dynamics: DynamicalSystem, name: str, point: Point) -> Operator:
    with located(f"at {name} = {brief(complex(*point))}"):
        return MovingParameter(dynamics, name, point.expr).system_at(ZERO).continuation.transfer


def _domain(
    dynamics: DynamicalSystem, operator: Operator, bits: int, tuning: Tuning
) -> ProvedDomains:
    needs = Needs(operator, count=4 * len(dynamics.components))
    return find_even_domain(dynamics, needs, bits, tuning)


def domain_at(
    dynamics: DynamicalSystem, name: str, point: Point, bits: int, tuning: Tuning
) -> ProvedDomains:
    operator = operator_at(dynamics, name, point)
    with located(f"at {name} = {brief(complex(*point))}"):
        return _domain(dynamics, operator, bits, tuning)


_kept_domain = lru_cache(maxsize=8)(domain_at)


def _domain_near(
    dynamics: DynamicalSystem, name: str, point: Point, radius: Fraction, bits: int, tuning: Tuning
) -> ProvedDomains:
    """Far up the axis, neighbouring tiles share the search for a domain."""
    if abs(point.im) > 16 * radius:
        rounded = Point(short(point.re, radius / 2), short(point.im, abs(point.im) / 6))
        with suppress(NotProved, InputError):
            found = _kept_domain(dynamics, name, rounded, bits, tuning)
            # An atlas keeps all that is proved in it, so each tile has its own.
            atlas = found.atlas
            return replace(
                found, atlas=Atlas(atlas.dynamics, atlas.charts, atlas.reach, atlas.steps)
            )
    return domain_at(dynamics, name, point, bits, tuning)


def disc_round(rectangle: Rectangle) -> tuple[Point, Fraction]:
    left, right, bottom, top = rectangle
    radius = 0.53 * math.hypot(right - left, top - bottom)
    centre = (short(part / 2, radius / 256) for part in (left + right, bottom + top))
    return Point(*centre), short(radius, radius / 256)


def _regular(dynamics: DynamicalSystem, parameter: ComplexParameter) -> ComplexParameter:
    """The bound on a domain pair fails at these singularities too, but only after a search."""
    with precision(BOUND_BITS):
        _require_analytic(dynamics, parameter.operator)
        for term in parameter.operator.terms:
            for value in (acb(constant(pole)) for pole in model(term).poles()):
                if value.contains(acb((value.real.mid() + 0.5).floor().min(0))):
                    raise NotProved(f"{term.label}: the continuation of its sum has a pole")
    return parameter


def _singular_term(operator: Operator, intervals: Mapping[str, Interval]) -> Term | None:
    for term in operator.terms:
        # Other formulas are not in the point itself.
        if (
            term.source in intervals
            and term.written_map[1] is None
            and not cost_of(term).is_infinite
        ):

            def test(shares: Array, term: Term = term) -> list[bool]:
                points = along(*intervals[term.source], shares)
                return finite(*evaluate([term.map, term.weight], {"x": points}))

            try:
                cover(test, [4], budget=200, depth=16)
            except Uncovered:
                return term
    return None


@lru_cache(maxsize=1)
def _hulls(dynamics: DynamicalSystem) -> dict[str, Interval]:
    hulls = dynamics.intervals
    with suppress(NotProved):
        for _ in range(_SHRINKING_STEPS):
            hulls = image_hulls(dynamics.maps, hulls)
    return hulls


def _require_analytic(dynamics: DynamicalSystem, operator: Operator) -> None:
    """On the intervals, or at least near the limit set."""
    if term := _singular_term(operator, dynamics.intervals):
        moves = any(own.map.moves for own in operator.terms)
        if moves or _singular_term(operator, _hulls(dynamics)):
            raise NotProved(f"{term.label} is not analytic on the interval")


def _in_plain_words(failure: Exception) -> str:
    """A formula with the search's own value of the parameter in it would tell the user nothing."""
    formula = vars(failure).get("formula")
    if formula is None or not formula.moves:
        return str(failure)
    calls = {node.value for node in nodes(formula) if node.op == "call" and node.moves}
    return "abs and conj are not analytic" if calls & {"abs", "conj"} else ""


def on_least_square(dynamics: DynamicalSystem, name: str, rectangle: Rectangle) -> ComplexParameter:
    """On the smallest square that is of use."""
    centre, radius = disc_round(rectangle)
    try:
        return _regular(dynamics, ComplexParameter(dynamics, name, centre, radius * _LEAST_RATIO))
    except (NotProved, InputError) as failure:
        raise TooWide(0.5, _in_plain_words(failure)) from None


def _own_bits(parameter: ComplexParameter, domain: ProvedDomains) -> float:
    # Below 1, the norm may vary freely.
    return max(log2(domain.atlas.bound(parameter.operator_at(ZERO), domain.domain_pair)), 1)


def growth_across(parameter: ComplexParameter, radius: Fraction, domain: ProvedDomains) -> float:
    """Of the operator's bound, in bits."""
    within = domain.atlas.bound(parameter.operator_within(radius), domain.domain_pair)
    return log2(within) - _own_bits(parameter, domain)


def _widest(
    dynamics: DynamicalSystem,
    name: str,
    parameter: ComplexParameter,
    radius: Fraction,
    domain: ProvedDomains,
    most: float,
) -> ComplexParameter:
    """On the square that needs the fewest matrices, with a half-side of up to `most` radii."""
    atlas, domain_pair = domain.atlas, domain.domain_pair
    own = _own_bits(parameter, domain)
    try:
        growth = growth_across(parameter, radius, domain)
    except NotProved as failure:
        raise TooWide(0.5, str(failure)) from None
    if growth > MOST_GROWTH:
        raise TooWide(min(_GROWTH / growth, 0.5), "the weights vary too fast")

    # The growth is about proportional to the side, and each bound takes long.
    def builds(ratio: float) -> float:
        return (_SERIES_BITS + max(growth, 0) * ratio) / math.log2(ratio)

    ratios = [float(_LEAST_RATIO) * 1.3**step for step in range(40)]
    ratio = min((r for r in ratios if r <= most), key=builds)
    reason = "the weights grow too fast"
    while ratio > 0.8 * _LEAST_RATIO:
        half_side = max(short(ratio * radius, radius / 256), parameter.half_side)
        try:
            wider = _regular(
                dynamics, ComplexParameter(dynamics, name, parameter.centre, half_side)
            )
        except (NotProved, InputError) as failure:
            ratio, reason = ratio / (1.3 if ratio < 12 else 3), str(failure)
            continue
        try:
            reached = log2(atlas.contracting_bound(wider.operator, domain_pair)) - own
            if (_SERIES_BITS + reached) / math.log2(half_side / radius) < max(
                1.6 * builds(ratio), 20
            ):
                return wider
        except NotProved as failure:
            reason = str(failure)
        ratio /= 2 if ratio < 12 else 4
    raise TooWide(0.5, reason)


def with_nested(disc: TileDisc, domain: ProvedDomains, bits: int) -> TileDisc:
    operator = disc.parameter.operator_within(disc.radius)
    nested, radius = list[DomainPair](), domain.domain_pair.inner
    with suppress(NotProved):
        while len(nested) < 12 and (smaller := domain.smaller(radius)):
            toll = max(log2(domain.atlas.bound(operator, smaller)), 1)
            before = order_for(bits, radius, domain.wide)
            if not order_for(bits + toll, smaller.inner, domain.wide) < 0.94 * before - 2:
                break
            nested.append(smaller)
            radius = smaller.inner
    return disc._replace(nested=nested)


def _moves_geometry(operator: Operator) -> bool:
    """Whether the parameter moves a map, or a singularity of a weight."""
    parts = nodes(*(term.weight for term in operator.terms))
    singular = (own for part in parts for own in (*cuts(part), *divisors(part)))
    return any(term.map.moves for term in operator.terms) or any(own.moves for own in singular)


def _wide_images(domain: ProvedDomains, operator: Operator) -> Array:
    """Of some points of the outer ellipses, under the maps that move."""
    atlas, images = domain.atlas, [vector([arb(0)])]
    points = Region(CHEBYSHEV, domain.domain_pair.outer, [IMAGINARY]).points(1, vector(_TURNS))
    for term in atlas.dynamics.lifted(operator).terms:
        if term.map.moves:
            own = term.in_charts(atlas.chart(term.source), atlas.chart(term.target))
            far = vector([1 / arb(getattr(own, "start", 1))])
            images += evaluate([own.map], {"x": points, "u": far})
    return np.concatenate(images)


def _shared_domain(
    dynamics: DynamicalSystem, name: str, rectangle: Rectangle, bits: int, tuning: Tuning
) -> ProvedDomains:
    """For the operators at the corners of a square, which is widened as balls are."""
    centre, radius = disc_round(rectangle)
    own, half = domain_at(dynamics, name, centre, bits, tuning), radius * _MOVING_RATIO * 3 / 2
    try:
        parameter = _regular(dynamics, ComplexParameter(dynamics, name, centre, half))
        corners = (Point(*corner).expr for corner in product((-half, half), repeat=2))
        terms = tuple(term for corner in corners for term in parameter.operator_at(corner).terms)
        both = own.atlas.dynamics.lifted(Operator(terms))
        found = required(find_domain(own.atlas.dynamics, Needs(both, count=4), bits, tuning))
    except (NotProved, InputError) as failure:
        raise TooWide(0.5, str(failure)) from None
    images = _wide_images(found, parameter.operator_within(radius * _MOVING_RATIO))
    inner, outer = map(math.log, found.domain_pair)
    step = math.log(own.domain_pair.outer / own.domain_pair.inner) / 16
    while outer - inner > 7 * step:
        if all(CHEBYSHEV.inside(images, arb(inner - step / 2).exp())):
            domain_pair = DomainPair(short(math.exp(inner), step / 16), found.domain_pair.outer)
            return replace(found, domain_pair=domain_pair)
        inner += step
    raise TooWide(0.5, "the domain changes too fast")


def find_disc(
    dynamics: DynamicalSystem, name: str, rectangle: Rectangle, bits: int, tuning: Tuning
) -> tuple[TileDisc, ProvedDomains]:
    (centre, radius), parameter = disc_round(rectangle), on_least_square(dynamics, name, rectangle)
    if _moves_geometry(parameter.operator):
        domain, most = _shared_domain(dynamics, name, rectangle, bits, tuning), _MOVING_RATIO
    else:
        # Where weights |derivative|^s vary most, within the disc.
        up = radius * (3 if centre.im > 0 else -3) / 4
        hardest = Point(centre.re - radius / 2, centre.im + up)
        domain = _domain_near(dynamics, name, hardest, radius, bits, tuning)
        most = max(4 / radius, Fraction(8))
    parameter = _widest(dynamics, name, parameter, radius, domain, float(most))
    return TileDisc(
        rectangle, parameter, radius, domain.atlas, domain.domain_pair, (), domain.wide
    ), domain
