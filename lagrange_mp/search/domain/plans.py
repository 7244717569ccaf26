"""From samples to the domain pairs that a proof will use, and what they will cost."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...kernel.base.balls import Array
from ...kernel.discretisation.domains import DomainPair
from .sampling import Samples

# The share of log(R/r) given up so that wide balls can prove the inclusion.
_SLACK = 0.1
_THINNEST = 0.002
MOST_NESTED = 300


class Workload(NamedTuple):
    """Rough sizes of a job, for comparing charts."""

    bits: float
    eigenvalues: int
    branches: int
    circle: bool
    whole_interval: bool
    isolates: bool
    magnifications: int
    # In bits; infinite unless the user has fixed it.
    precision: float
    components: int


class Plan(NamedTuple):
    """Positions in a profile, with the estimated seconds that they lead to."""

    coarse: int
    wide: int
    first: int
    seconds: float


def radius(depth: float, upward: bool) -> Fraction:
    """A short decimal near exp(depth)."""
    unit = Fraction(10) ** (math.floor(math.log10(math.expm1(depth))) - 3)
    steps = Fraction(math.exp(depth)) / unit
    return (math.ceil(steps) if upward else math.floor(steps)) * unit


def is_worth_nesting(order: float, before: float) -> bool:
    """Whether the nodes saved repay the proof of one more domain pair."""
    return order < max(0.96 * before, before - 8) - 4


@dataclass
class SampledDomains:
    """Logarithms of radii that a proof should accept.

    `held` is the depth of the user's interval, and `cap` that at which other operators fail.
    Unless `caps_outer`, they need to be holomorphic on a domain pair's inner domain only.
    """

    inner: Array
    outer: Array
    strength: Array
    usable: Array
    held: float
    cap: float
    caps_outer: bool

    @staticmethod
    def of(
        samples: Samples, held: float, cap: float, caps_outer: bool, work: Workload
    ) -> "SampledDomains":
        inner, outer = samples.inner, samples.outer
        with np.errstate(all="ignore"):
            slack = _SLACK * (outer - inner)
            inner, outer = (inner, outer - slack) if work.circle else (inner + slack, outer)
            least = 1.02 * held + 2 * _THINNEST if work.whole_interval else _THINNEST
            inner = np.maximum(inner, least)
            usable = samples.valid & (inner < outer * 0.9995) & (outer < 40)
        return SampledDomains(inner, outer, samples.strength, usable, held, cap, caps_outer)

    def domain_pair(self, position: int) -> DomainPair:
        return DomainPair(radius(self.inner[position], True), radius(self.outer[position], False))

    def smaller(self, plan: Plan, outer: Fraction) -> DomainPair | None:
        """A domain pair with this outer radius, below the coarse one."""
        run = slice(plan.first, plan.coarse + 1)
        depth = math.log(outer)
        if depth < self.outer[plan.first]:
            return None
        inner = radius(float(np.interp(depth, self.outer[run], self.inner[run])), True)
        return DomainPair(inner, outer) if inner < outer else None

    def _descent(self, run: slice, top: float, work: Workload) -> tuple[float, float]:
        """The depth for nested pairs, and the logarithm of what they cost in accuracy."""
        inner, outer = self.inner[run], self.outer[run]
        depth, toll = float(inner[-1]), 0.0
        best, found = math.inf, (depth, toll)
        for _ in range(MOST_NESTED + 1):
            accuracy = 0.7 * work.bits + 15 + toll
            if depth < top and is_worth_nesting(accuracy / (top - depth), best):
                best, found = accuracy / (top - depth), (depth, toll)
            lower = float(np.interp(depth, outer, inner))
            if not (lower < depth and is_worth_nesting(accuracy / top, best)):
                break
            depth, toll = lower, toll + work.magnifications
        return found

    def plan(self, work: Workload) -> Plan | None:
        candidates = self.usable & (self.outer > 1.02 * self.held)
        if not candidates.any():
            return None
        with np.errstate(all="ignore"):
            gap = self.outer - self.inner
            surplus = self.strength - self.strength[0]
            orders = (
                8 + 2.5 * work.eigenvalues / work.components + 2 * surplus + 3 * np.log1p(1 / gap)
            ) / gap
            # Large radii cost precision.
            lost = orders * (self.inner + self.outer) / math.log(4)
            effort = orders * (1 + lost / 430) ** 0.6
            effort *= np.maximum(1, (1.5 * lost + 20) / work.precision) ** 4
        coarse = first = last = int(np.where(candidates, effort, np.inf).argmin())
        while first and self.usable[first - 1]:
            first -= 1
        while last + 1 < len(gap) and self.usable[last + 1]:
            last += 1
        run = slice(first, last + 1)
        tops = np.minimum(self.outer[run], self.cap if self.caps_outer else math.inf)
        allowed = self.inner[run] <= self.cap
        if not allowed.any():
            return None
        lowest, toll = self._descent(slice(first, coarse + 1), float(tops[allowed].max()), work)
        rates = tops - lowest
        if not (allowed := allowed & (rates > 0)).any():
            return None
        with np.errstate(all="ignore"):
            accuracy = 0.7 * work.bits + 15 + toll + 2 * surplus[run]
            nodes = np.where(allowed, accuracy / rates, np.inf)
        wide = int(np.argmax(nodes <= 1.01 * nodes.min()))
        bits = (work.bits + toll / 0.7) * tops[wide] / rates[wide]
        seconds = _seconds(work._replace(bits=bits), float(effort[coarse]), float(nodes[wide]))
        return Plan(coarse, first + wide, first, seconds)

    def wide_pair(self, plan: Plan) -> DomainPair:
        inner, outer = self.domain_pair(plan.wide)
        if self.caps_outer and self.cap < self.outer[plan.wide]:
            outer = radius(self.cap, False)
        return DomainPair(min(inner, outer), outer)

    def shortfall(self) -> float:
        """How far the best domain is from contracting, to steer a search that has found none."""
        with np.errstate(all="ignore"):
            ratios = self.inner / np.maximum(self.outer, 1e-9) + np.maximum(
                self.held - self.outer, 0
            )
        ratios = ratios[np.isfinite(ratios) & np.isfinite(self.strength)]
        return float(ratios.min()) if len(ratios) else math.inf


def _seconds(work: Workload, coarse_order: float, fine_order: float) -> float:
    width, complex_cost = (2, 3) if work.circle else (1, 1)
    coarse, fine = width * coarse_order * work.components, width * fine_order
    product: float = 1e-6 * (0.1 + 0.6 * (work.bits / 3400) ** 1.6)
    # Floats serve for a few eigenvalues, and only the blocks that have a term are built.
    powers = (5e-10 if work.eigenvalues <= 12 else 2e-8) * coarse**3
    entries = min(1, work.branches / work.components**2) * coarse**2
    isolation = work.isolates * (powers + 1e-6 * (6 + work.eigenvalues) * entries)
    digits = product * fine**2 * (work.branches + work.components * (3 + 6 * work.eigenvalues))
    # Without an isolation, first guesses still come from a dense matrix.
    isolation += 2e-8 * (12 * work.components) ** 3
    return complex_cost * (isolation + digits + 1e-4 * work.eigenvalues * (coarse + fine))
