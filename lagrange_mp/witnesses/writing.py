"""A result's witness: its claim, its test functions and the rules for its tails."""

import graphlib
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from ..kernel.base.balls import fraction, precision
from ..kernel.base.errors import NotProved
from ..kernel.base.progress import report
from ..kernel.claims.decimals import decade
from ..kernel.systems.graphs import irreducible_parts
from . import checker
from .checker import Ball, Edge
from .eigenfunctions import Eigenpair, Patch, Patchwork, Span
from .intervals import open_intervals
from .plans import Plan, rule_size
from .rules import gauss_rule

Document = dict[str, Any]
Rule = list[tuple[arb, arb]]


class _Effort(NamedTuple):
    """Slow mixing and weak contraction need more than the first of these."""

    guard_digits: int
    tilt_digits: int
    radius_factor: int


_EFFORTS = _Effort(4, 2, 1), _Effort(8, 6, 2)


def _to_arb(ball: Ball) -> arb:
    mantissa, exponent = ball.centre.as_mantissa_exp()
    return arb((int(mantissa), int(exponent)))


def _to_ball(value: arb) -> Ball:
    mantissa, exponent = value.mid().man_exp()
    return Ball(checker.NEAR.mul(checker.ball(int(mantissa)).centre, mpq(2) ** int(exponent)))


def _decimal(value: Fraction, places: int) -> str:
    """Rounded to the nearest multiple of 10^-places."""
    whole = round(value * Fraction(10) ** places)
    if not 0 < places <= 1000 or abs(value) < Fraction(1, 10**6):
        return f"{mpq(whole)}e{-places}" if whole and places else str(mpq(whole))
    digits = str(mpq(abs(whole))).rjust(places + 1, "0")
    return f"{'-' * (whole < 0)}{digits[:-places]}.{digits[-places:]}"


def _rounded(value: arb, digits: int) -> str:
    return value.mid().str(digits, radius=False)


def _span(interval: checker.Interval) -> Span:
    low, high = (Fraction(float(end.ball.centre)) for end in interval)
    return low, high


def _patch(patch: Patch, digits: int, scale: int) -> Document:
    """Coefficients are written to one absolute accuracy, and times 10^scale."""
    coefficients = [fraction(c.mid()) for c in patch.polynomial.coeffs()]
    places = digits + 3 - decade(coefficients[0])
    wholes = [round(c * Fraction(10) ** places) for c in coefficients]
    while not wholes[-1]:
        wholes.pop()
    # The ends are dyadic, so that they have decimals.
    ends = (_decimal(end, end.denominator.bit_length() - 1) for end in patch.on)
    return {"on": list(ends), "coefficients": [f"{mpq(c)}e{scale - places}" for c in wholes]}


class _Tests:
    """The test functions of one witness, on each irreducible part of its graph."""

    def __init__(self, witness: Document, digits: int) -> None:
        self.witness, self.digits, self.system = witness, digits, checker.System(witness)
        links = {(edge.source, edge.target) for edge in self.system.edges}
        self.spans = {state: _span(ends) for state, ends in self.system.kept.items()}
        parts = [sorted(part) for part in irreducible_parts(links)]
        self.parts = [Patchwork({s: self.spans[s] for s in part}, digits) for part in parts]
        # How many times a path from each state can leave a part, or a state that is in none.
        group = {s: s for s in self.spans} | {s: part[0] for part in parts for s in part}
        later: dict[str, set[str]] = {name: set() for name in group.values()}
        for source, target in links:
            later[group[source]] |= {group[target]} - {group[source]}
        heights: dict[str, int] = {}
        for name in graphlib.TopologicalSorter(later).static_order():
            heights[name] = max((heights[other] + 1 for other in later[name]), default=0)
        self.heights = {state: heights[name] for state, name in group.items()}

    def _rules(self, weights: Mapping[Edge, checker.Formula]) -> list[Rule]:
        rules = []
        for tail, table in zip(self.system.tails, self.witness.get("tails", [])):
            edge = next(edge for edge in weights if edge.tail == tail)
            point = Ball(edge.domain[0].ball.centre)
            sigma = -_to_arb(edge.expand(weights[edge], point, tail.start).alpha.ball)
            rules.append(gauss_rule(sigma, tail.start, rule_size(table, self.digits)))
        return rules

    def solved(self, place: int) -> tuple[list[Eigenpair], list[Rule]]:
        """For the weights of that test, an eigenpair on each part."""
        weights = {e: checker.weight_of(self.witness, place, e) for e in self.system.edges}
        rules = self._rules(weights)
        members: dict[str, list[tuple[Edge, Ball | None, arb]]] = {s: [] for s in self.spans}
        for edge in weights:
            if tail := edge.tail:
                own = [(edge, _to_ball(k * tail.sign), q) for k, q in rules[tail.place]]
                members[edge.source] += own
            else:
                members[edge.source].append((edge, None, arb(1)))

        def terms(state: str, point: arb) -> Iterator[tuple[str, arb, arb]]:
            y = _to_ball(point)
            for edge, k, factor in members[state]:
                if edge.domain[0].ball.centre <= y.centre < edge.domain[1].ball.centre:
                    image, weight = edge.sample(weights[edge], y, k)
                    yield edge.target, _to_arb(image), _to_arb(weight) * factor

        return [part.eigenpair(terms) for part in self.parts], rules

    def written(self, pairs: Sequence[Eigenpair], rules: Sequence[Rule], lower: bool) -> Document:
        """A lower bound needs only the leading part. For an upper one, each part's function is so
        much larger than those which it reads that they do not count."""
        if lower:
            pairs = [max(pairs, key=lambda pair: pair.value)]
        found = {state: patches for pair in pairs for state, patches in pair.function.items()}
        if not lower:
            found = {
                state: found.get(state) or [Patch.one(self.spans[state])] for state in self.spans
            }
        digits, step = self.digits, 0 if lower else self.digits + 20
        patches = {s: [_patch(p, digits, step * self.heights[s]) for p in found[s]] for s in found}
        nodes = [[[_rounded(x, digits + 10) for x in node] for node in rule] for rule in rules]
        return {"patches": patches} | ({"rules": nodes} if nodes else {})


def _spread(plan: Plan, centre: Fraction) -> Fraction:
    """Roughly, the largest distance of the observable from its mean."""
    distances = [Fraction(0)]
    for edge in plan.system(plan.radius).edges:
        g = edge.g or checker.build("-log(abs(slope))", slope=edge.slope)
        for share in (mpq(1, 97), mpq(3, 7), mpq(88, 89)):
            start, end = (end.ball for end in edge.domain)
            _, value = edge.sample(
                g, start + (end - start) * checker.ball(share), edge.member().ball
            )
            distances.append(abs(fraction(_to_arb(value)) - centre))
    return max(distances)


def _attempt(
    plan: Plan, claim: Document, centre: Fraction, margin: Fraction, effort: _Effort
) -> Document:
    """The quantity is at least `margin` inside the claim."""
    witness = plan.head | claim
    if tails := plan.tails(plan.radius * effort.radius_factor):
        witness["tails"] = tails
    # By this share, the eigenvalue of each test's weights differs from the test's Λ.
    gap = margin / centre if plan.quantity == "eigenvalue" else margin
    if is_mean := plan.quantity in ("mean", "lyapunov"):
        # The pressure must bend by less than the margin: t Var(g) is below it.
        exponent = decade(margin / (_spread(plan, centre) + margin) ** 2) - effort.tilt_digits
        witness["tilt"], gap = f"1e{exponent}", Fraction(10) ** exponent * margin / 4
    digits = max(0, -decade(gap)) + effort.guard_digits
    lost = max((4 * rule_size(t, digits) * math.log2(t["radius"]) for t in tails), default=0)
    witness["bits"] = bits = 128 + math.ceil(4.2 * digits + lost)
    checker.set_precision(bits)
    with precision(bits):
        tests = _Tests(witness, digits)
        first = tests.solved(0)
        leading = max(first[0], key=lambda pair: pair.value)
        if is_mean:
            level = fraction(leading.value) * (1 - gap)
            witness["level"] = _decimal(level, digits - decade(level))
        if plan.quantity == "dimension" and (
            ends := open_intervals(tests.system, leading.function)
        ):
            witness["open"] = ends
        later = [tests.solved(1), tests.solved(2)] if is_mean else []
        later = later or [first if plan.quantity == "eigenvalue" else tests.solved(1)]
        witness["tests"] = [tests.written(*first, lower=True)]
        witness["tests"] += [tests.written(*solved, lower=False) for solved in later]
    return witness


def checked_witness(plan: Plan, centre: Fraction, radius: Fraction, digits: int) -> Document:
    """For a little more than the interval of a result with these digits."""
    size = abs(centre) if abs(centre) > radius else Fraction(1)
    places = digits + 2 - decade(size)
    unit = Fraction(10) ** -places
    low, high = centre - radius - 11 * unit, centre + radius + 11 * unit
    claim = {"low": _decimal(low, places), "high": _decimal(high, places)}
    for effort in _EFFORTS:
        try:
            witness = _attempt(plan, claim, centre, 10 * unit, effort)
            report("witness: running the second checker")
            checker.check(witness)
        except (checker.NotProved, checker.Malformed) as failure:
            reason = str(failure)
        else:
            return witness
    raise NotProved(f"the second checker does not accept it: {reason}")
