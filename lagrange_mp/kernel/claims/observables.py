"""The operator f -> L(g f) of an observable g, and the states or the density that its indicators
need (docs/proofs.md, 12)."""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import pairwise

from flint import arb

from ..base.balls import Ball
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.circle import circle_point
from ..formulas.evaluation import constant
from ..formulas.expr import ONE, ZERO, Expr, Interval, X, multiply
from ..formulas.parser import CONSTANTS, names_in
from ..formulas.rewriting import substitute
from ..operators.multiplication import multiplier
from ..operators.term import Operator
from ..positivity.integrals import integral_against
from ..positivity.mesh import Piecewise
from ..systems.dynamics import DynamicalSystem
from ..systems.observables import Observable, branch_names, read_observable
from ..systems.predicates import Predicate
from .parts import proper_parts
from .requests import Request

_SHARED_END = " A cylinder that meets an indicator's interval at one end only counts as outside it."


def observables(request: Request, dynamics: DynamicalSystem) -> list[Observable]:
    texts = (request.formula, request.later)
    return [read_observable(text, dynamics.names) for text in texts if text is not None]


def is_by_density(request: Request, dynamics: DynamicalSystem) -> bool:
    """Whether the mean of a formula with indicators is to be an integral against the density."""
    if request.quantity != "integral" or request.size or request.derivative:
        return False
    (g,) = observables(request, dynamics)
    if not g.indicators or g.uses(branch_names(dynamics)) or not dynamics.keeps_lebesgue():
        return False
    if proper_parts(dynamics):
        return False
    return dynamics.form.entry("by_density", dynamics, g) is True


def needed_predicates(request: Request, dynamics: DynamicalSystem) -> list[Predicate]:
    """The predicates x > c that must be constant on each term."""
    given = observables(request, dynamics) if request.quantity != "eigenfunctional" else []
    predicates = list(dict.fromkeys(predicate for g in given for predicate in g.predicates))
    return [] if not predicates or is_by_density(request, dynamics) else predicates


def refined(request: Request, dynamics: DynamicalSystem) -> DynamicalSystem:
    """The system, with such states that each indicator is constant on each term."""
    if not (predicates := needed_predicates(request, dynamics)):
        return dynamics
    from ..systems.indicators import with_states

    entry = dynamics.form.required("indicators", request, dynamics, predicates)
    return with_states(dynamics, predicates, entry)


def constants_notice(dynamics: DynamicalSystem, given: Sequence[Observable]) -> str:
    names = branch_names(dynamics).intersection(CONSTANTS)
    constants = {name for g in given for name in names - g.uses(names) if name in names_in(g.body)}
    return "".join(
        f" Beside x, {name} is the constant and not the index." for name in sorted(constants)
    )


def caveats(dynamics: DynamicalSystem, given: Sequence[Observable]) -> str:
    """Sentences for the statement."""
    return constants_notice(dynamics, given) + _SHARED_END * any(g.indicators for g in given)


def weighted(request: Request, dynamics: DynamicalSystem, *factors: Observable) -> Operator:
    """f -> L(g f), for the product g. As one operator it keeps further from the singularities of g
    than a product does, and so needs fewer nodes. A matrix must interpolate the product first, and
    g is not known to be analytic where branches leave the interval."""
    if any(g.indicators or g.uses(branch_names(dynamics)) for g in factors):
        return dynamics.observed(factors)
    try:
        functions = [dynamics.observable(g.text) for g in factors]
    except InputError:
        # Should a name be unknown, the message lists those of the branch too.
        for g in factors if dynamics.intervals else ():
            with located(g.label):
                g.formula(
                    dict.fromkeys(["x", *sorted(branch_names(dynamics))], X) | {**dynamics.names}
                )
        raise
    except NotProved:
        if request.size is not None or not dynamics.keeps_components:
            raise
        # It may still be analytic on each image.
        return dynamics.observed(factors)
    with located(label := factors[0].label):
        products = {n: multiply(*(each[n] for each in functions)) for n in dynamics.components}
        if request.size is not None or not dynamics.keeps_components:
            return multiplier(products, label)
        return dynamics.transfer.after_multiplying(products)


@cmp_to_key
def _by_value(first: Expr, second: Expr) -> int:
    if (sign := exact.sign(first - second)) is None:
        raise NotProved("two ends are neither proved equal nor told apart")
    return sign


def subintervals(g: Observable, ends: Interval) -> Iterator[tuple[Interval, Observable]]:
    """The parts between the ends of its indicators, and what it is on each."""
    low, high = map(_by_value, ends)
    inside = (p.level for p in g.predicates if low < _by_value(p.level) < high)
    for start, end in pairwise(sorted([*ends, *inside], key=_by_value)):
        if _by_value(start) < _by_value(end):
            above = {p: bool(_by_value(p.level) <= _by_value(start)) for p in g.predicates}
            yield (start, end), g.where(above)


def mean_against(density: Piecewise, dynamics: DynamicalSystem, g: Observable) -> Ball:
    invariant, total, mass = density.mesh.invariant, arb(0), arb(0)
    names = {**dynamics.names, "x": X} | ({"z": circle_point(X)} if invariant.periodic else {})
    if invariant.periodic and not all(
        exact.at_most(ZERO, c.level) and exact.at_most(c.level, ONE) for c in g.predicates
    ):
        raise NotProved("on the circle, an indicator's ends are values of x from 0 to 1")
    windows = [(name, ends, 0) for name, ends in dynamics.intervals.items()]
    for name, (start, _) in invariant.ends.items() if invariant.periodic else ():
        # One period of the mesh, divided where x is whole.
        level = int(start.value // 1)
        windows = [(name, (start - level, ONE), level), (name, (ZERO, start - level), level + 1)]
    for name, ends, level in windows:
        for (start, end), own in subintervals(g, ends):
            formula = substitute(own.formula(names).on((start, end)), {X: X - level})
            moved = start + level, end + level
            total += integral_against(density, name, formula, moved)
            mass += density.integral(name, *map(constant, moved))
    return total / mass
