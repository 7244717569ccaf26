"""Raises the accuracy of the search until a request is met, and rounds what was proved."""

import math
from contextlib import suppress
from typing import NamedTuple

from flint import arb, ctx

from ..kernel.base.balls import BOUND_BITS, Ball, largest, log2, precision, vector
from ..kernel.base.errors import InputError, NotProved, TooCoarse
from ..kernel.base.notation import read_number
from ..kernel.claims.catalogue import prove, subject
from ..kernel.claims.eigenvalues import NotSeparated
from ..kernel.claims.expansions import AnyExpansion, PiecewiseExpansion
from ..kernel.claims.findings import Finding, Theorem, written
from ..kernel.claims.requests import Request
from ..kernel.systems.dynamics import DynamicalSystem
from .attempts import Plan, Route
from .piecewise.digits import Remesh
from .records import Record
from .searcher import Searcher
from .tuning import Tuning

_ROUNDS = 8


class Outcome(NamedTuple):
    """The best that was proved, with its data; and why that is less than was asked, if it is."""

    theorem: Theorem | None
    record: Record
    failure: str | None
    # Whether another attempt would prove no more.
    final: bool = False


def _height(expansion: AnyExpansion) -> arb:
    """Roughly the function's largest value."""
    if isinstance(expansion, PiecewiseExpansion):
        return largest(expansion.function(ctx.prec).bounds.size)
    return largest(
        chart.basis.norm(vector(map(read_number, texts)), arb(1))
        for _, chart, texts in expansion.parts
    )


def _missing_bits(centre: Ball, radius: arb, digits: int) -> float:
    """Roughly how much smaller the error must get for these digits."""
    error = max(log2(radius), log2(centre.real.rad()), log2(centre.imag.rad()))
    size = log2(centre.mid())
    return error - (size if size > error + 2 else 0) + (digits + 3) * math.log2(10)


def _missing(finding: Finding, theorem: Theorem, request: Request, digits: int) -> float:
    """How many more bits to aim at; not positive if the request is met."""
    wanted = [
        max(_missing_bits(disc.centre, disc.radius, digits), 1) * disc.multiplicity
        for disc, decimals in zip(finding.discs, theorem.discs)
        if not decimals.has_digits(request.digits)
    ]
    if finding.functions and (own := finding.eigenvalue):
        expansions, errors = zip(*finding.functions)
        size = min(0.0, *(log2(_height(expansion)) for expansion in expansions))
        wanted.append(log2(largest(errors)) - size + (digits + 3) * 3.33)
        relative = log2(own.radius) - log2(own.centre)
        wanted.append((relative + (digits + 3) * 3.33) * own.multiplicity)
    return max(wanted, default=0.0)


def raised(dynamics: DynamicalSystem, request: Request, searcher: Searcher, fixed: bool) -> Outcome:
    """Raise the accuracy of the current attempts, until the request is met or that is hopeless."""
    digits, accuracy = request.digits, math.ceil((request.digits + 3) * math.log2(10)) + 12
    best = Outcome(None, {}, None)
    stalled, previous = 0, math.inf
    reason = "the digits asked for were not reached"
    for _ in range(3 if fixed else _ROUNDS):
        searcher.aim(accuracy, math.ceil((digits + 4) * math.log2(10)))
        try:
            finding = prove(request, dynamics, searcher, digits)
            with precision(BOUND_BITS):
                theorem = written(dynamics, request, finding, digits)
                best = Outcome(
                    theorem, searcher.record(finding, request) | {"digits": digits}, None
                )
                missing = _missing(finding, theorem, request, digits)
        except Remesh:
            continue
        except TooCoarse as failure:
            if isinstance(failure, NotSeparated):
                digits += 4
            reason, accuracy = str(failure), accuracy * 3 // 2 + 32
            continue
        except NotProved as failure:
            return best._replace(failure=str(failure))
        if missing <= 0:
            return best._replace(failure=finding.shortcoming, final=True)
        stalled, previous = stalled + (missing > previous - 4), missing
        reason = f"fewer than {request.digits} digits were proved"
        if stalled > 1:
            break
        accuracy += math.ceil(min(missing, 20 * accuracy)) + 24
    advice = "raise the nodes or the precision, or leave them free" if fixed else "try fewer digits"
    return best._replace(failure=f"{reason}; {advice}")


def _by_each_attempt(dynamics: DynamicalSystem, plan: Plan) -> Outcome:
    request, fixed = plan.request, bool(plan.tuning.nodes or plan.tuning.precision)
    dynamics = subject(request, dynamics)
    searcher, best = Searcher(dynamics, request, plan), Outcome(None, {}, None)
    while not (outcome := raised(dynamics, request, searcher, fixed)).final:
        best = outcome if outcome.theorem else best
        if plan.at_work is None:
            return best._replace(failure=outcome.failure)
        if not plan.at_work.move_on(str(outcome.failure)):
            return best._replace(failure=plan.at_work.refusal())
    return outcome


def search(
    dynamics: DynamicalSystem, request: Request, tuning: Tuning, route: Route = "auto"
) -> Outcome:
    """Long families are summed first. Only their members alone decide a refusal."""
    plan = Plan(request, tuning, route)
    if request.derivative is None and any(attempt.sums for attempt in plan.attempts):
        with suppress(NotProved, InputError):
            if dynamics.with_finite_sums is not dynamics:
                outcome = _by_each_attempt(dynamics.with_finite_sums, Plan(request, tuning, route))
                if outcome.final:
                    return outcome._replace(record=outcome.record | {"finite_sums": True})
    return _by_each_attempt(dynamics, plan)
