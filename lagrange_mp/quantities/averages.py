"""Averages against the equilibrium measure g -> l(g h)/l(h) (docs/proofs.md, 7)."""

from flint import arb

from ..balls import Ball, precision
from ..errors import NotProved
from ..proof.eigenspaces import Eigenspace
from ..proof.evidence import Evidence, Needs
from ..proof.spaces import Function
from ..proof.spectrum import Disc
from ..proof.stationary import stationary_mean
from ..systems.dynamics import Dynamics
from ..systems.operators import Multiplier, Operator
from .ranking import subject_of
from .requests import Finding, Request


class _Equilibrium:
    """The leading eigenvalue, its eigenfunction h, and its eigenfunctional with l(h) = 1."""

    def __init__(
        self, dynamics: Dynamics, evidence: Evidence, other: Operator, magnifications: int = 2
    ) -> None:
        self.spectrum = evidence.spectrum(
            Needs(dynamics.transfer, 1, True, [other], magnifications)
        )
        if self.spectrum.isolation.count != 1:
            raise NotProved("the leading eigenvalue is not proved simple and dominant")
        with precision(evidence.bits):
            self.eigenspace = Eigenspace(self.spectrum, 0, evidence.solve)
        self.eigenvalue = self.eigenspace.action[0, 0]
        self.eigenfunction = self.eigenspace.basis[0]
        self.apply = self.spectrum.space.apply

    def functional(self, function: Function) -> Ball:
        return self.eigenspace.functional(function)[0]

    def finding(self, request: Request, value: Ball, label: str, meaning: str) -> Finding:
        statement = (
            f"Proved for {subject_of(request)}: its leading eigenvalue is simple and dominant, "
            f"and the disc holds {meaning}."
        )
        return Finding(
            self.spectrum, [Disc(value, arb(0), 1)], [label], statement, request.quantity
        )


def _by_positivity(
    request: Request, dynamics: Dynamics, evidence: Evidence, other: Operator, label: str, what: str
) -> Finding | None:
    data = evidence.stationary(Needs(dynamics.transfer, 1, True, [other], magnifications=2))
    if data is None:
        return None
    with precision(evidence.bits):
        value = stationary_mean(dynamics, other, data)
    statement = (
        "Proved: the weights are probabilities and the branches keep the interval, and the disc "
        f"holds {what} for every stationary measure."
    )
    return Finding(data, [Disc(value, arb(0), 1)], [label], statement, request.quantity)


def observable(request: Request, dynamics: Dynamics) -> Multiplier:
    text = request.formula or ""
    return Multiplier(dynamics.observable(text), f"the observable {text:.60}")


def integral(request: Request, dynamics: Dynamics, evidence: Evidence, digits: int) -> Finding:
    g = observable(request, dynamics)
    what = f"the integral of {request.formula}"
    if finding := _by_positivity(request, dynamics, evidence, g, "integral", what):
        return finding
    state = _Equilibrium(dynamics, evidence, g)
    with precision(evidence.bits):
        mean = state.functional(state.apply(g, state.eigenfunction))
    meaning = f"ℓ(gh)/ℓ(h) for g = {request.formula}: for positive weights, its equilibrium mean"
    return state.finding(request, mean, "integral", meaning)


def variance(request: Request, dynamics: Dynamics, evidence: Evidence, digits: int) -> Finding:
    g = observable(request, dynamics)
    state = _Equilibrium(dynamics, evidence, g, magnifications=4)
    with precision(evidence.bits):
        weighted = state.apply(g, state.eigenfunction)
        mean = state.functional(weighted)
        centred = weighted.minus(state.eigenfunction.times(mean))
        # Green and Kubo: the correlations at all times, positive and negative.
        summed = state.eigenspace.poisson(centred).times(2 * state.eigenvalue).minus(centred)
        value = state.functional(state.apply(g, summed).minus(summed.times(mean)))
    meaning = (
        f"the sum of all correlations of g = {request.formula}: for positive weights and real g, "
        "its central-limit variance"
    )
    return state.finding(request, value, "variance", meaning)


def lyapunov(request: Request, dynamics: Dynamics, evidence: Evidence, digits: int) -> Finding:
    _ = dynamics.transfer  # so that a fault of the weights is not blamed on the derivative
    what = "the Lyapunov exponent"
    if finding := _by_positivity(request, dynamics, evidence, dynamics.lyapunov, "Λ", what):
        return finding
    state = _Equilibrium(dynamics, evidence, dynamics.lyapunov)
    with precision(evidence.bits):
        growth = state.functional(state.apply(dynamics.lyapunov, state.eigenfunction))
        value = growth / state.eigenvalue
    return state.finding(request, value, "Λ", what)
