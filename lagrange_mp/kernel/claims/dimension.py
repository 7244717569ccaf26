"""The Hausdorff dimension of a limit set, by Bowen's formula (docs/proofs.md, 8)."""

from contextlib import suppress
from decimal import Decimal
from functools import reduce

from flint import arb

from ..base.balls import Disc, brief, precision
from ..base.errors import InputError, NotProved
from ..contraction.pressure import conformal_operator, pressure_zero
from ..formulas.evaluation import constant, is_real
from ..formulas.expr import Interval
from ..systems.branches import SLOPE
from ..systems.dynamics import DynamicalSystem
from ..systems.open_set import require_open_states
from .evidence import Evidence, Proved
from .findings import Finding
from .parts import combined, proper_parts
from .requests import Request

_WORDING = (
    "{}: the disc holds the zero of the pressure, and the open set condition holds on {}, "
    "so that zero is the Hausdorff dimension of the limit set."
)
_UNUSED = (
    "The weights are ignored: the result is about the limit set, and not about a measure on it."
)


def _zero(dynamics: DynamicalSystem, evidence: Evidence) -> tuple[Proved, arb]:
    conformal = conformal_operator(dynamics)
    if positive := evidence.positive(conformal, ()):
        from ..positivity.perron import pressure_zero_on_line

        with precision(evidence.bits):
            return positive, pressure_zero_on_line(dynamics, positive)
    data = evidence.pressure()
    own = data.atlas.dynamics
    if (own.components, conformal_operator(own)) != (dynamics.components, conformal):
        raise NotProved("the pressure is not that of the system")
    with precision(evidence.bits):
        return data, pressure_zero(data)


def largest_zero(dynamics: DynamicalSystem, evidence: Evidence) -> tuple[Proved, arb]:
    """The pressure is the largest of those of the irreducible parts."""
    if not (parts := proper_parts(dynamics)):
        return _zero(dynamics, evidence)
    proofs, zeros = zip(*map(_zero, parts, evidence.of_parts(parts)))
    with precision(evidence.bits):
        return combined(proofs), reduce(arb.max, zeros)


def _name(interval: Interval | None) -> str:
    """What the statement calls the open set."""
    if interval is None:
        return "the system's intervals"
    ends = [brief(constant(point)) for point in interval]
    shown = f"({', '.join(ends)})"
    unrounded = all(
        end.op == "number" and Decimal(text) == end.value for text, end in zip(ends, interval)
    )
    return shown if unrounded else f"an interval near {shown}"


def require_limit_set(dynamics: DynamicalSystem) -> None:
    """Refuse a system whose limit set has no dimension to ask for."""
    if not dynamics.intervals:
        raise InputError("dimension does not apply to a circle map: its limit set is the circle")
    for branch in dynamics.without_rule.branches:
        if not is_real(branch.map.rewritten):
            hint = "" if branch.is_single else ". Write a family with (-1)^k as two"
            raise NotProved(
                f"{branch.label}: map: it is complex, and the dimension is computed for real "
                f"branches only: sets in the plane are not covered{hint}"
            )


def open_set(dynamics: DynamicalSystem, evidence: Evidence) -> tuple[Interval | None, str]:
    """An interval on which the open set condition is proved, with its name."""
    failures = []
    for interval in evidence.open_sets():
        try:
            dynamics.require_open_set(interval)
        except NotProved as failure:
            failures.append(str(failure))
        else:
            return interval, _name(interval)
    # A certificate of the pressure's zero alone offers no interval.
    with suppress(NotProved, InputError):
        if failures and dynamics.without_rule is not dynamics:
            failures[0] += "; an interval for each state was tried too"
            require_open_states(dynamics)
            return None, "an interval for each state"
    raise NotProved(
        f"the open set condition is not proved: {(failures or ['no open set is given'])[0]}"
    )


def unused_weights(dynamics: DynamicalSystem) -> tuple[str, ...]:
    """A note, unless they are a function of |derivative| alone, such as a power."""
    weights = (branch.weight.rewritten for branch in dynamics.without_rule.branches)
    geometric = all(SLOPE in (w, *w.args[:1]) and w.symbols == {"dmap"} for w in weights)
    return () if geometric else (_UNUSED,)


def dimension(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    require_limit_set(dynamics)
    data, zero = largest_zero(dynamics, evidence)
    discs, notes = [Disc(zero, arb(0), 1)], unused_weights(dynamics)
    start = "Proved by positivity" if data.route == "positivity" else "Proved"
    try:
        interval, name = open_set(dynamics, evidence)
    except NotProved as failure:
        return Finding(
            data,
            discs,
            ["zero of the pressure"],
            f"{start}: the disc holds the zero of the pressure. The open set condition is not "
            "proved.",
            "pressure-zero",
            notes=notes,
            shortcoming=(
                f"{failure}. The zero of the pressure is then only an upper bound for the dimension"
            ),
        )
    wording = _WORDING.format(start, name)
    return Finding(data, discs, ["dimension"], wording, "dimension", notes=notes, open_set=interval)
