"""The factors e^(rate k) k^-decay log(k)^logs of a tail's weights (docs/proofs.md, 11.2)."""

import math
from typing import NamedTuple

from flint import acb, acb_series, arb

from ..base import limits
from ..base.balls import (
    BOUND_BITS,
    Array,
    Ball,
    flint_setting,
    log2,
    magnitude,
    precision,
    vector,
    widened,
)
from ..base.errors import NotProved
from ..formulas.evaluation import constant
from ..formulas.expr import ZERO, Expr
from ..guesses import guess

# Of one tail, that are summed one by one.
MOST_MEMBERS = 10 * limits.BRANCHES
_STEEPEST = 200


def power_sum(exponent: Ball, logs: int, start: int) -> Ball:
    """The sum over k >= start of k^-exponent log(k)^logs."""
    if logs == 0:
        return exponent.zeta(start)
    with flint_setting("cap", logs + 1):
        series = acb_series([exponent, 1], prec=logs + 1).zeta(start)
    if series.prec <= logs:
        return arb.nan()
    value = series[logs] * (-1) ** logs * math.factorial(logs)
    return value.real if isinstance(exponent, arb) else value


def _moments(decay: Expr, logs: int, start: int, count: int, disc: arb, bits: int) -> Array:
    """Moment m is wanted to 2^-bits disc^m times the first, so later ones need fewer bits."""
    moments: list[Ball] = []
    working = bits + 16
    for power in range(count):
        for _ in range(4):
            with precision(max(working, 64)):
                moment = power_sum(constant(decay) + power, logs, start)
            allowed = log2(moments[0] if moments else moment) - bits + power * log2(disc)
            excess = log2(moment - moment.mid()) - allowed
            if excess <= 0:
                break
            working += int(min(excess, 10 * bits)) + 32
        moments.append(moment)
        working -= int(min(max(-excess - 32, 0), 64))
    return vector(moments)


def _geometric_mass(rate: arb, decay: arb, logs: int, start: int) -> arb:
    """Bounds the sum of c_k: from any k on, c_(k+1)/c_k is at most e^(rate + growth/k)."""
    rate, decay = rate.upper(), decay.lower()
    growth = (-decay).max(0) + logs / arb(start).log()
    total = arb(0)
    for k in range(start, start + MOST_MEMBERS) if rate < 0 else ():
        term = (rate * k).exp() * arb(k) ** -decay * arb(k).log() ** logs
        if growth / k < -rate / 2:
            return magnitude(total - term / (rate + growth / k).expm1())
        total += term
    return arb.pos_inf()


class Factors(NamedTuple):
    """c_k = e^(rate k) k^-decay log(k)^logs, for whole k >= 2."""

    decay: Expr
    logs: int
    rate: Expr = ZERO

    @property
    def is_geometric(self) -> bool:
        return self.rate is not ZERO

    @property
    def divergent_moments(self) -> int:
        """0 if the sum is proved to converge absolutely; else a power of 1/k with which it does."""
        with precision(BOUND_BITS):
            decay = constant(self.decay).real
            if self.is_geometric or decay > 1:
                return 0
            if not decay > -_STEEPEST:
                raise NotProved(f"weights that grow faster than k^{_STEEPEST} are not continued")
            return math.ceil(2 - float(decay.lower()))

    def values(self, indices: range) -> Array:
        exponent, rate = -constant(self.decay), constant(self.rate)
        base = arb if isinstance(exponent, arb) else acb
        return vector(
            (rate * k).exp() * base(k) ** exponent * arb(k).log() ** self.logs for k in indices
        )

    def mass(self, start: int) -> arb:
        """Bounds the sum of the moduli from `start` on. It is infinite if that may diverge."""
        decay = constant(self.decay).real
        if self.is_geometric:
            return _geometric_mass(constant(self.rate).real, decay, self.logs, start)
        return magnitude(power_sum(decay.lower(), self.logs, start)) if decay > 1 else arb.pos_inf()

    def envelope(self, start: int) -> arb:
        """Moment m is at most this times start^-m, from m = `divergent_moments` on."""
        count = self.divergent_moments
        return magnitude(self._replace(decay=self.decay + count).mass(start) * start**count)

    def moments(self, start: int, count: int, disc: arb, bits: int) -> Array:
        """The sums from `start` on of the factors times k^-m, for m below `count`."""
        if not self.is_geometric:
            return _moments(self.decay, self.logs, start, count, disc, bits)
        indices = range(start, max(start, guess().cutoff(self, start, bits)))
        terms, points = self.values(indices), vector(1 / arb(k) for k in indices)
        rest, found = self.mass(indices.stop), []
        for _ in range(count):
            found.append(widened(terms.sum(), rest))
            terms, rest = terms * points, rest / indices.stop
        return vector(found)
