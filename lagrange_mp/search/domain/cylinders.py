"""The choice of cylinders with an ellipse each, where one domain fails or costs too much."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...guesses.sizes import fast_order
from ...guesses.terms import has_finite_sums, model
from ...kernel.base import limits
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.atlas import Atlas, Grade
from ...kernel.discretisation.domains import DomainPair
from ...kernel.systems.cylinders import Cylinders
from ...kernel.systems.dynamics import DynamicalSystem
from ..needs import Needs
from ..tuning import Tuning
from .choice import NoDomain, ProvedDomains, as_moved, require_resolvable, workload
from .diagnosis import bad_fixed_point, unrepelling_orbit
from .ellipses import DEPTH, INNER, MARGIN, Ellipses, Layout, fitted
from .float_charts import EllipseShape
from .opening import opened
from .plans import radius
from .tree import Tree

# Half-lengths of cylinders, as shares of their clearances.
_CROWDINGS = (0.9, 0.62, 0.48, 0.38, 0.3, 0.23, 0.17, 0.12, 0.08, 0.05)
# The shares of each gap that are kept, in the first proof and after a failure.
_SHARES = (0.92, 0.8)
_MOST_ELLIPSES, _MOST_TERMS = 160, 1500
# About the logarithm of the factor that an isolation's truncation must gain, and a step towards it.
_GAIN, _STEP = 19.0, 1.65
# The estimated seconds that the search may take.
_PATIENCE = 4.0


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
    orders, nodes = _GAIN / own.gaps, (0.7 * bits + 20) / own.wide
    # An entry of a large block needs more bits.
    costs = orders * np.sqrt(1 + orders / 200)
    entries = sum(costs[edges.sources] @ costs[edges.targets] for edges in layout.edges)
    terms = sum(len(edges.sources) for edges in layout.edges)
    size = orders.sum()
    seconds = 1e-5 * entries + 5e-11 * size**3 + terms * (0.04 + 2e-4 * nodes + 3e-6 * nodes**2)
    if size > limits.ISOLATING_SIZE or nodes * len(orders) > limits.NODES:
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
    try:
        system = dynamics if dynamics.intervals else opened(dynamics, needs.operator)
        for ends in system.intervals.values():
            require_resolvable(ends)
        operators = list(map(system.lifted, (needs.operator, *needs.others)))
        for division in _divisions(Tree(system, operators, needs.whole_interval), bits, graded):
            found.append(division)
            least = min(each.seconds for each in found)
            if least < 0.5 or division.seconds > 1.15 * least:
                break
    except NotProved:
        pass
    if not found:
        return NoDomain("")
    best = min(found, key=lambda division: division.seconds)
    if best.seconds < 1e6:
        return best
    most = max(len(division.layout.ends) for division in found)
    tried = f"Up to {most} ellipses round cylinders were tried too"
    if best.size == math.inf:
        return NoDomain(tried)
    if best.size <= limits.ISOLATING_SIZE:
        return NoDomain(f"{tried}, but for these digits they need over {limits.NODES:,} nodes")
    low, high = best.layout.ends[best.ellipses.gaps.argmin()]
    return NoDomain(
        f"{tried}, but they need a matrix of size about {best.size:,.0f}, past the limit of "
        f"{limits.ISOLATING_SIZE:,}; they contract least near x = {(low + high) / 2:.3g}"
    )


def _proved(division: Division, needs: Needs, bits: int, share: float) -> ProvedDomains:
    cylinders, layout, own, *_ = division
    gaps = share * own.gaps
    outers = [radius(DEPTH + gap, False) for gap in gaps]
    domain_pair = DomainPair(Fraction(INNER), min(outers))
    for wide in share / _SHARES[0] * own.wide * 0.95 ** np.arange(8):
        reach = max(own.image_gaps(layout, wide).max() + MARGIN, 0)
        if reach < 1.03 * wide:
            break
    if not reach < math.inf:
        raise NotProved("the wide ellipses meet a singularity")
    wide_pair = DomainPair(radius(DEPTH + reach, True), radius(DEPTH + wide, False))
    charts = [EllipseShape(0j, x + 0j, h + 0j).exact() for x, h in zip(own.centres, own.halves)]
    atlas = Atlas(cylinders, charts, max(wide_pair) * Fraction(101, 100))
    graded = atlas
    if gaps.max() > gaps.min():
        # A small gap also enlarges the constant in the error of interpolation.
        shares = np.ceil(_STEP / gaps * (gaps.max() / gaps) ** 0.05 - 0.1).clip(1).astype(int)
        graded = atlas.graded(
            list(map(Grade, (fast_order(own, 25) for own in shares.tolist()), outers))
        )
    report(f"proving that the branches contract {len(charts)} ellipses")
    graded.contracting_bound(needs.operator, domain_pair)
    for operator in (needs.operator, *needs.others):
        atlas.bound(operator, wide_pair)
    lifted = replace(needs, operator=cylinders.lifted(needs.operator))
    work = workload(lifted, False, bits, True, Tuning())
    return ProvedDomains(atlas, domain_pair, wide_pair, work, graded=graded)


@np.errstate(all="ignore")
def proved_division(division: Division, needs: Needs, bits: int) -> ProvedDomains | NoDomain:
    for share in _SHARES:
        try:
            return _proved(division, as_moved(needs), bits, share)
        except NotProved as error:
            failure = error
    return NoDomain(f"{len(division.layout.ends)} ellipses were tried too, but {failure}")


def joined_reasons(first: NoDomain, second: NoDomain) -> NoDomain:
    return NoDomain(". ".join(filter(None, (first.reason, second.reason))))


def find_cylinders(
    dynamics: DynamicalSystem, needs: Needs, bits: int, reason: str
) -> ProvedDomains:
    """With one gap for all, where one domain fails for that reason."""
    found = best_division(dynamics, needs, bits, False) if dynamics.intervals else NoDomain("")
    domain = found if isinstance(found, NoDomain) else proved_division(found, needs, bits)
    if isinstance(domain, NoDomain):
        raise NotProved(joined_reasons(NoDomain(reason), domain).reason)
    return domain
