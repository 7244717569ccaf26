"""The tail of a countable family as finitely many terms, and a bound for what that changes."""

from typing import NamedTuple

import numpy as np
from flint import acb, arb

from .. import limits
from ..balls import BOUND_BITS, Array, largest, log2, precision, vector
from ..errors import NotProved
from ..formulas.circle import on_circle
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import FLOATS, approximate, constant, evaluate, is_entire
from ..formulas.expr import Expr
from ..progress import report
from ..systems.operators import Tail
from .bases import CHEBYSHEV
from .quadrature import Rule, gauss_rule, power_sum


class Disc(NamedTuple):
    """For y in [-1, 1] and |u| <= radius: the tail's formulas are holomorphic in u, its map lies
    in the ellipse asked for, and its weight is at most `weight_bound`."""

    radius: arb
    weight_bound: arb


def _prove_disc(tail: Tail, radius: arb, reach: arb) -> Disc:
    exprs = [tail.map, tail.weight]
    bounds = []

    def interior(t: Array, distance: Array, turn: Array) -> list[bool]:
        return finite(*evaluate(exprs, {"x": 2 * t - 1, "u": distance * on_circle(turn, radius)}))

    def boundary(t: Array, turn: Array) -> list[bool]:
        images, weights = evaluate(exprs, {"x": 2 * t - 1, "u": on_circle(turn, radius)})
        passed = [a and b for a, b in zip(CHEBYSHEV.inside(images, reach), finite(weights))]
        bounds.append(largest(weights[passed]))
        return passed

    cover(boundary, [2, 16], budget=4000)
    if not is_entire(*exprs):
        cover(interior, [2, 1, 8], budget=6000)
    return Disc(radius, largest(bounds))


def find_disc(tail: Tail, reach: arb) -> Disc:
    points = np.linspace(-1, 1, 9)[:, None]
    circle = np.exp(2j * np.pi * np.arange(32) / 32)
    for step in range(-2, 60):
        radius = 0.75**step
        (images,) = evaluate([tail.map], {"x": points, "u": 1.1 * radius * circle}, FLOATS)
        if np.all(np.abs(images - 1) + np.abs(images + 1) < float(reach + 1 / reach)):
            try:
                with precision(BOUND_BITS):
                    return _prove_disc(tail, arb(radius), reach)
            except Uncovered:
                continue
    raise NotProved(f"{tail.label}: the branches do not converge into the domain")


def _factor(decay: Expr, logs: int, indices: range) -> Array:
    exponent = -constant(decay)
    base = arb if isinstance(exponent, arb) else acb
    return vector(base(k) ** exponent * arb(k).log() ** logs for k in indices)


def tail_rule(tail: Tail, disc: Disc, bits: int) -> Rule:
    """Values of u and factors for the weight. The error is for |f| <= 1 on the disc's ellipse."""
    report(f"{tail.label}: finding a rule for the tail")
    decay = approximate(tail.decay)
    # Gauss's own nodes would settle on the first terms, so summing those exactly costs nothing.
    start = max(tail.start, int(6 / float(disc.radius)) + 1, bits // 56, int(abs(decay.imag)))
    for _ in range(4):
        if start - tail.start > 2 * limits.BRANCHES:
            break
        rule = gauss_rule(tail.decay, tail.logs, start, disc.radius, bits)
        scale = power_sum(constant(tail.decay).real, tail.logs, tail.start)
        if log2(rule.error) < max(log2(scale), 0) - bits + 16:
            head = range(tail.start, start)
            return Rule(
                np.concatenate([vector(1 / arb(k) for k in head), rule.nodes]),
                np.concatenate([_factor(tail.decay, tail.logs, head), rule.weights]),
                rule.error * disc.weight_bound,
            )
        start *= 2
    raise NotProved(f"{tail.label}: the tail needs too many terms to be enclosed")
