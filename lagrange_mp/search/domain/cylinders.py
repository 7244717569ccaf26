"""The choice of cylinders with an ellipse each, where one domain fails or costs too much."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from ...guesses.sizes import fast_order
from ...guesses.terms import has_finite_sums, model
from ...kernel.base import limits
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.atlas import Atlas, Grade
from ...kernel.discretisation.domains import DomainPair
from ...kernel.operators.term import Operator
from ...kernel.systems.cylinders import Cylinders
from ...kernel.systems.dynamics import DynamicalSystem
from ..needs import Needs
from ..tuning import Tuning
from .choice import (
    NoDomain,
    ProvedDomains,
    as_moved,
    find_domain,
    require_resolvable,
    required,
    workload,
)
from .diagnosis import bad_fixed_point, unrepelling_orbit
from .ellipses import DEPTH, INNER, MARGIN, Ellipses, Layout, fitted
from .float_charts import EllipseShape, Shapes
from .opening import opened
from .plans import radius
from .sampling import sample
from .tree import Tree

# Half-lengths of cylinders, as shares of their clearances.
_CROWDINGS = (0.9, 0.62, 0.48, 0.38, 0.3, 0.23, 0.17, 0.12, 0.08, 0.05)
# The shares of each gap that are kept, in the first proof and after a failure.
_SHARES = (0.92, 0.8)
_MOST_ELLIPSES, _MOST_TERMS = 160, 1500
# About the logarithm of the factor that an isolation's truncation must gain, and a step towards it.
_GAIN, _STEP = 23.0, 1.65
# The estimated seconds that the search may take.
_PATIENCE = 4.0
# No matrix below this size is worth a search for cylinders.
_SMALL = 600
_ANGLES, _CLEARANCE = np.linspace(0, 2 * np.pi, 49), 0.07

T = TypeVar("T")
U = TypeVar("U")


class Division(NamedTuple):
    """Ellipses that seem to do, with the size of the isolating matrix and the estimated cost."""

    cylinders: Cylinders
    layout: Layout
    ellipses: Ellipses
    size: float
    seconds: float


def _division(cylinders: Cylinders, layout: Layout, bits: int, graded: bool) -> Division:
    own = fitted(layout, graded, bits / 150)
    if not own.gaps.min() > 1e-3:
        return Division(cylinders, layout, own, math.inf, math.inf)
    orders, nodes = _GAIN / own.gaps, (0.7 * bits + 30) / own.wide
    # An entry of a large block needs more bits.
    costs = orders * np.sqrt(1 + orders / 200)
    entries = sum(costs[edges.sources] @ costs[edges.targets] for edges in layout.edges)
    terms = sum(len(edges.sources) for edges in layout.edges)
    size = orders.sum()
    seconds = 4e-6 * entries + 6e-11 * size**3 + terms * (0.015 + 2e-4 * nodes + 4e-6 * nodes**2)
    if size > limits.ISOLATING_SIZE or nodes * len(orders) > limits.most_nodes(len(orders)):
        seconds *= 1e6
    return Division(cylinders, layout, own, size, seconds)


def _divisions(tree: Tree, bits: int, graded: bool) -> Iterator[Division]:
    """Ever finer ones, for as long as the search is cheap."""
    spent, last = 0.0, 0
    for crowding in _CROWDINGS:
        if spent > _PATIENCE or not tree.grow(crowding):
            return
        cylinders, layout = tree.layout(crowding)
        count, terms = len(layout.ends), sum(len(edges.sources) for edges in layout.edges)
        if count > _MOST_ELLIPSES or terms > _MOST_TERMS:
            return
        if count > last:
            report(f"searching for {count} ellipses")
            yield _division(cylinders, layout, bits, graded)
            effort = sum(model(edges.term).sampling_effort for edges in layout.edges)
            spent, last = spent + 3e-3 * effort + 2e-3 * terms + 3e-5 * count**2, count


@np.errstate(all="ignore")
def best_division(
    dynamics: DynamicalSystem, needs: Needs, bits: int, graded: bool = True
) -> Division | NoDomain:
    """If it is `graded`, the isolation may give more nodes to the ellipses that contract less. The
    reason for a failure is a whole sentence, or is empty if nothing was tried."""
    needs = as_moved(needs)
    if has_finite_sums(needs.operator) or bad_fixed_point(dynamics, needs.operator):
        return NoDomain("")
    if orbit := unrepelling_orbit(dynamics, needs.operator):
        raise NotProved(orbit)
    found: list[Division] = []
    with suppress(NotProved):
        system = dynamics if dynamics.intervals else opened(dynamics, needs.operator)
        for ends in system.intervals.values():
            require_resolvable(ends)
        operators = list(map(system.lifted, (needs.operator, *needs.others)))
        for division in _divisions(Tree(system, operators, needs.whole_interval), bits, graded):
            found.append(division)
            least = min(each.seconds for each in found)
            if least < 0.5 or division.seconds > least:
                break
    if not found:
        return NoDomain("")
    best = min(found, key=lambda division: division.seconds)
    if best.seconds < 1e6:
        return best
    most = max(len(division.layout.ends) for division in found)
    tried = f"{f'Up to {most} ellipses' if most > 1 else 'Ellipses'} round cylinders were tried too"
    if best.size == math.inf:
        return NoDomain(tried)
    if best.size <= limits.ISOLATING_SIZE:
        return NoDomain(f"{tried}, but they need too many nodes for these digits; ask for fewer")
    low, high = best.layout.ends[best.ellipses.gaps.argmin()]
    return NoDomain(
        f"{tried}, but they need a matrix of size about {best.size:,.0f}, past the limit of "
        f"{limits.ISOLATING_SIZE:,}; they contract least near x = {(low + high) / 2:.3g}"
    )


def _wide_pairs(operators: Sequence[Operator], shapes: Shapes, planned: float) -> list[DomainPair]:
    """Some that seem clear of singularities and are hardly expanded, the deepest first. The planned
    gap may be limited by distortion alone."""
    gaps = planned * 1.07 ** np.arange(-8, 12)
    main, *others = (sample(own, shapes, DEPTH + gaps, _ANGLES) for own in operators)
    fit = np.all([each.valid for each in (main, *others)], axis=0)
    fit &= main.strength < main.strength[0] + 3
    reaches = np.maximum(main.inner - DEPTH + MARGIN, 0)
    if not fit[0]:
        raise NotProved("the wide ellipses meet a singularity")
    clear = gaps <= gaps[fit].max() - _CLEARANCE
    best = np.flatnonzero(fit & clear & (reaches < 1.03 * gaps)).max(initial=0)
    return [
        DomainPair(radius(DEPTH + reaches[place], True), radius(DEPTH + gaps[place], False))
        for place in dict.fromkeys(max(best - retreat, 0) for retreat in (0, 2, 4, 8))
    ]


def _first_proved(attempt: Callable[[T], U], choices: Sequence[T]) -> U:
    for choice in choices[:-1]:
        with suppress(NotProved):
            return attempt(choice)
    return attempt(choices[-1])


def _proved(division: Division, needs: Needs, bits: int) -> ProvedDomains:
    cylinders, _, own, *_ = division
    report(f"proving that the branches contract {len(own.gaps)} ellipses")
    shapes = tuple(
        (name, EllipseShape(0j, x + 0j, h + 0j))
        for name, x, h in zip(cylinders.components, own.centres, own.halves)
    )
    operators = [needs.operator, *needs.others]
    pairs = _wide_pairs(list(map(cylinders.lifted, operators)), shapes, own.wide)
    charts = [shape.exact() for _, shape in shapes]
    atlas = Atlas(cylinders, charts, max(pairs[0]) * Fraction(101, 100))

    def narrow(share: float) -> tuple[Atlas, DomainPair]:
        graded, gaps = atlas, share * own.gaps
        outers = [radius(DEPTH + gap, False) for gap in gaps]
        if gaps.max() > gaps.min():
            # A small gap also enlarges the constant in the error of interpolation.
            shares = np.ceil(_STEP / gaps * (gaps.max() / gaps) ** 0.05 - 0.1).clip(1).tolist()
            orders = (fast_order(int(own), 25) for own in shares)
            graded = atlas.graded(list(map(Grade, orders, outers)))
        graded.contracting_bound(needs.operator, pair := DomainPair(Fraction(INNER), min(outers)))
        return graded, pair

    def wide(pair: DomainPair) -> DomainPair:
        for operator in operators:
            atlas.bound(operator, pair)
        return pair

    graded, pair = _first_proved(narrow, _SHARES)
    lifted = replace(needs, operator=cylinders.lifted(needs.operator))
    work = workload(lifted, False, bits, True, Tuning())
    return ProvedDomains(atlas, pair, _first_proved(wide, pairs), work, graded=graded)


@np.errstate(all="ignore")
def proved_division(division: Division, needs: Needs, bits: int) -> ProvedDomains | NoDomain:
    try:
        return _proved(division, as_moved(needs), bits)
    except NotProved as failure:
        return NoDomain(f"{len(division.layout.ends)} ellipses were tried too, but {failure}")


def joined_reasons(first: NoDomain, second: NoDomain) -> NoDomain:
    return NoDomain(". ".join(filter(None, (first.reason, second.reason))))


def find_even_domain(
    dynamics: DynamicalSystem, needs: Needs, bits: int, tuning: Tuning
) -> ProvedDomains:
    """With one domain pair for all components: the system's own, or else cylinders if they need a
    smaller matrix."""
    own = find_domain(dynamics, needs, bits, tuning)
    size = math.inf
    if not isinstance(own, NoDomain):
        inner, outer = own.domain_pair
        size = own.atlas.basis.width * _GAIN / math.log(outer / inner)
    if size < _SMALL or tuning != Tuning() or not dynamics.intervals:
        return required(own)
    found = best_division(dynamics, needs, bits, graded=False)
    if not isinstance(found, NoDomain):
        if found.size > size / 2:
            return required(own)
        if not isinstance(domain := proved_division(found, needs, bits), NoDomain):
            return domain
        found = domain
    return required(joined_reasons(own, found) if isinstance(own, NoDomain) else own)
