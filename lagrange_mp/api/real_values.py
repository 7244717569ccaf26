"""Whether a value is exactly real, which no disc can show (docs/proofs.md, 12.5).

An operator with real data commutes with conjugation. So an eigenvalue or a zero that is alone in a
disc with a real centre is real, and so are the normalised eigenfunction and the means of real
formulas. The data are those of the terms, in which every index and dmap is filled in: as typed,
sqrt(k - 2) and log(dmap) would pass for real.
"""

from collections.abc import Iterator
from typing import Any

from ..inputs.system import dynamics_of
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.claims.eigenvalues import operator_of
from ..kernel.claims.observables import is_by_density, observables, refined, subintervals, weighted
from ..kernel.claims.requests import Request
from ..kernel.formulas import exact
from ..kernel.formulas.circle import circle_point, reflected
from ..kernel.formulas.evaluation import is_real
from ..kernel.formulas.expr import ONE, ZERO, Expr, X, combined, fold, number
from ..kernel.operators.circle import CirclePreimages
from ..kernel.operators.term import Operator, Term
from ..kernel.parameters.moving import RealParameter
from ..kernel.systems.dynamics import DynamicalSystem
from .enclosures import Enclosure
from .results import EigenfunctionResult, Result

# These rest on an eigenvalue that is simple and alone of its modulus.
_MEANS = ("integral", "variance", "correlation", "lyapunov")


def _is_real_on_circle(node: Expr, real_arguments: list[bool]) -> bool:
    """Of part of a formula that is analytic there, and so meets no cut."""
    if not node.symbols:
        return is_real(node)
    # (-2)^x has no cut to meet.
    base = node.args[0] if node.op == "power" else X
    by_arguments = node.args and all(real_arguments) and (base.symbols or exact.at_most(ZERO, base))
    if by_arguments or node.value == "turn":
        return True
    if node.op in ("sum", "product"):
        node = combined(node, [arg for arg, real in zip(node.args, real_arguments) if not real])
    return exact.is_zero(node - reflected(node))


def _is_real_term(term: Term) -> bool:
    if isinstance(term, CirclePreimages):
        return term.lift is not None and fold(term.weight, _is_real_on_circle)
    return all(is_real(value) for value in vars(term).values() if isinstance(value, Expr))


def _is_real_operator(operator: Operator) -> bool:
    return all(map(_is_real_term, operator.terms))


def _has_real_charts(record: dict[str, Any]) -> bool:
    """Another domain may hold another attractor, whose mirror image lies outside it."""
    for chart in record["domain"]["charts"].values() if "domain" in record else ():
        if chart["foci"] and any(im != "0" for _, im in (*chart["foci"], chart["bend"])):
            return False
    inner = [*record.get("parts", {}).values(), *record.get("samples", ())]
    inner += [record["at_centre"]] if "at_centre" in record else record.get("tiles", ())
    return all(map(_has_real_charts, inner))


def _integrands(request: Request, dynamics: DynamicalSystem) -> Iterator[Expr]:
    """Of a mean against the density."""
    (g,) = observables(request, dynamics)
    names = {**dynamics.names, "x": X} | ({} if dynamics.intervals else {"z": circle_point(X)})
    for whole in dynamics.intervals.values() or [(ZERO, ONE)]:
        yield from (own.formula(names).on(ends) for ends, own in subintervals(g, whole))


def _has_real_data(request: Request, dynamics: DynamicalSystem, disc: Enclosure) -> bool:
    if request.quantity == "zeros":
        # The determinant is then real on the disc's diameter.
        name, (centre, _, radius) = request.parameter or "s", disc.as_fractions()
        diameter = RealParameter(dynamics, name, radius, number(centre))
        moved = diameter.system_at(diameter.offset)
        return _is_real_operator(moved.continuation.transfer)
    if request.quantity not in _MEANS:
        return _is_real_operator(operator_of(request, dynamics.continuation))
    own = refined(request, dynamics)
    if not _is_real_operator(own.transfer):
        return False
    if request.quantity == "lyapunov":
        # A growth rate is the logarithm of a modulus.
        return True
    if is_by_density(request, own):
        return all(map(is_real, _integrands(request, own)))
    return all(_is_real_operator(weighted(request, own, g)) for g in observables(request, own))


def is_proved_real(result: Result, disc: Enclosure) -> bool:
    request, dynamics = Request(**result._request), dynamics_of(result.system)
    # A derivative is also asked for by the quantity's name, and that of a dimension is real.
    if request.quantity == "dimension":
        return True
    if isinstance(result, EigenfunctionResult):
        disc = result.eigenvalue
    elif result.quantity not in ("eigenvalues", "zeros", *_MEANS):
        return False
    # On the circle, the matrix has one more negative mode than positive.
    if request.foci or request.size and not dynamics.intervals:
        return False
    if disc.im != "0" or disc.multiplicity > 1 or not _has_real_charts(result._record):
        return False
    try:
        with precision(BOUND_BITS):
            return _has_real_data(request, dynamics, disc)
    except (InputError, NotProved):
        return False
