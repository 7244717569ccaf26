"""Averages against the equilibrium measure g -> l(g h)/l(h) (docs/proofs.md, 7)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice
from typing import NamedTuple

from flint import acb, arb

from ..base.balls import Ball, Disc, magnitude, precision, widened
from ..base.errors import NotProved, located
from ..base.progress import report
from ..formulas.evaluation import constant
from ..operators.term import Operator
from ..positivity.perron import Perron, PositiveData, mean_of_probabilities
from ..systems.closed_forms import exponent_formulas
from ..systems.dynamics import DynamicalSystem
from ..systems.observables import Observable
from .equilibrium import Equilibrium, Leading
from .evidence import Combined, Evidence, Proved, by_positivity, positive_data, spectrum_of
from .findings import Finding, opening
from .observables import (
    caveats,
    constants_notice,
    is_by_density,
    mean_against,
    observables,
    weighted,
)
from .parts import on_dominant_part
from .requests import Request


def _leading(
    request: Request,
    dynamics: DynamicalSystem,
    evidence: Evidence,
    others: Sequence[Operator],
    data: PositiveData | None,
) -> tuple[Leading, Proved]:
    if data is None:
        spectrum = spectrum_of(request, dynamics, evidence, dynamics.transfer, others)
        return Equilibrium(spectrum, evidence), spectrum
    with precision(evidence.bits):
        perron = Perron(dynamics, dynamics.transfer, data, others, may_be_periodic=True)
    return perron, perron


def _finding(
    request: Request, proved: Proved, value: Ball, radius: arb, label: str, meaning: str
) -> Finding:
    lazy = isinstance(proved, Perron) and proved.lazy
    rank = "simple, and dominant for the operator plus a multiple of the identity" if lazy else ""
    statement = (
        f"{opening(request, proved)}: its leading eigenvalue is {rank or 'simple and dominant'}, "
        f"and the disc holds {meaning}."
    )
    return Finding(
        proved,
        [Disc(value, arb(0), 1)],
        [label],
        statement,
        request.quantity,
        spectral_radius=radius,
    )


class _Words(NamedTuple):
    label: str
    # What the mean is against the equilibrium measure, and against any stationary one.
    in_equilibrium: str
    stationary: str


def _mean(
    request: Request,
    dynamics: DynamicalSystem,
    evidence: Evidence,
    operator: Operator,
    words: _Words,
) -> Finding:
    """l(K h)/eigenvalue, for this operator K."""
    transfer, for_exponent = dynamics.transfer, request.quantity == "lyapunov"
    earlier = evidence.stationary(transfer, operator) if request.size is None else None
    data = positive_data(request, evidence, transfer, [operator])
    proved: Proved | None = earlier or (data if data and data.witness is None else None)
    if proved is None:
        state, proved = _leading(request, dynamics, evidence, [operator], data)
        with precision(evidence.bits):
            value = state.mean(state.image(operator, state.eigenfunction))
            return _finding(
                request, proved, value, abs(state.eigenvalue), words.label, words.in_equilibrium
            )
    with precision(evidence.bits):
        if data:
            value = mean_of_probabilities(dynamics, operator, data, for_exponent)
        elif earlier:
            from ..contraction.stationary import stationary_mean

            value = stationary_mean(dynamics, operator, earlier)
    hypotheses = "the weights are probabilities and the branches keep the interval"
    return Finding(
        proved,
        [Disc(value, arb(0), 1)],
        [words.label],
        f"Proved by positivity: {hypotheses}, and the disc holds {words.stationary}.",
        request.quantity,
        spectral_radius=arb(1),
    )


def _mean_by_density(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, g: Observable
) -> Finding:
    perron = by_positivity(request, dynamics, evidence, dynamics.transfer, may_be_periodic=True)
    if perron is None:
        raise NotProved("an indicator with such ends needs the proof by positivity")
    with precision(evidence.bits), located(g.label):
        value = mean_against(perron.eigenfunction, dynamics, g)
    meaning = f"the integral of {g.text} against the invariant density"
    finding = _finding(request, perron, value, arb(1), "integral", meaning)
    return replace(finding, wording=finding.wording + constants_notice(dynamics, [g]))


def _with_caveats(
    finding: Finding, dynamics: DynamicalSystem, given: Sequence[Observable]
) -> Finding:
    return replace(finding, wording=finding.wording + caveats(dynamics, given))


@on_dominant_part
def integral(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    (g,) = observables(request, dynamics)
    if is_by_density(request, dynamics):
        return _mean_by_density(request, dynamics, evidence, g)
    operator = weighted(request, dynamics, g)
    words = _Words(
        "integral",
        f"ℓ(gh)/ℓ(h) for g = {request.formula}: for positive weights, its equilibrium mean",
        f"the integral of {request.formula} for every stationary measure",
    )
    return _with_caveats(_mean(request, dynamics, evidence, operator, words), dynamics, [g])


@on_dominant_part
def variance(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    (g,) = observables(request, dynamics)
    once, twice = weighted(request, dynamics, g), weighted(request, dynamics, g, g)
    data = positive_data(request, evidence, dynamics.transfer, [once, twice])
    state, proved = _leading(request, dynamics, evidence, [once, twice], data)
    with precision(evidence.bits):
        image = state.image(once, state.eigenfunction)
        mean = state.mean(image)
        # Green and Kubo: the correlations at all later times, and as much for earlier ones.
        later = state.image(once, state.poisson(image))
        squared = state.image(twice, state.eigenfunction)
        value = state.mean(squared.minus(later.times(arb(-2)))) - mean * mean
        radius = abs(state.eigenvalue)
    total = "Cesàro sum" if isinstance(proved, Perron) and proved.lazy else "sum"
    meaning = (
        f"the {total} of all correlations of g = {request.formula}: for positive weights and "
        "real g, its central-limit variance"
    )
    finding = _finding(request, proved, value, radius, "variance", meaning)
    return _with_caveats(finding, dynamics, [g])


@on_dominant_part
def correlation(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    given = f, g = observables(request, dynamics)
    others = [weighted(request, dynamics, *factors) for factors in ([f], [g], [f, g])]
    data = positive_data(request, evidence, dynamics.transfer, others)
    state, proved = _leading(request, dynamics, evidence, others, data)
    with precision(evidence.bits):
        for operator in (dynamics.transfer, others[1]) if request.lags > 3 else ():
            state.expect(operator)
        first, second, both = (state.image(other, state.eigenfunction) for other in others)
        product, values = state.mean(first) * state.mean(second), [state.mean(both)]
        for function in islice(state.iterates(first), request.lags):
            report(f"lag {len(values)} of {request.lags}")
            values.append(state.mean(state.image(others[1], function)))
        values = [_or_negligible(value - product, request.digits) for value in values]
        radius = abs(state.eigenvalue)
    meaning = (
        f"μ(F · G∘Tⁿ) − μ(F)μ(G) for each n, with F = {f.text}, G = {g.text} and μ = ℓ(· h)/ℓ(h), "
        "which for positive weights is the equilibrium measure"
    )
    finding = _finding(request, proved, values[0], radius, "", meaning)
    finding.discs = [Disc(value, arb(0), 1) for value in values]
    finding.labels = [f"C({lag})" for lag in range(len(values))]
    return _with_caveats(finding, dynamics, given)


def _or_negligible(value: Ball, digits: int) -> Ball:
    """A disc about 0 for a value below the digits, unless it has them all the same."""
    unit = arb(10) ** -(digits + 3)
    rough = not magnitude(value - value.mid()) < abs(value) * unit
    return (
        widened(arb(0) if isinstance(value, arb) else acb(0), value)
        if rough and abs(value) < unit
        else value
    )


@on_dominant_part
def lyapunov(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    if request.size is None and (rates := exponent_formulas(dynamics)) and evidence.closed_form():
        with precision(evidence.bits):
            top = reduce(arb.max, (constant(rate).real for rate in rates))
        statement = (
            "Proved from a closed form: the matrices keep a line or the pair of axes, and the "
            "disc holds the top Lyapunov exponent."
        )
        return Finding(Combined("formula"), [Disc(top, arb(0), 1)], ["Λ"], statement, "lyapunov")
    _ = dynamics.transfer  # so that a fault of the weights is not blamed on the derivative
    operator = dynamics.lyapunov
    words = _Words("Λ", "the Lyapunov exponent", dynamics.stationary_exponent)
    return _mean(request, dynamics, evidence, operator, words)
