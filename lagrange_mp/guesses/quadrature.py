"""The nodes and weights of Gauss's rule for some moments, approximately."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, arb_poly, ctx

from ..kernel.base.balls import Array, Ball, all_real, each, log2, midpoints, precision, vector
from ..kernel.base.errors import NotProved
from ..kernel.formulas.evaluation import evaluate
from ..kernel.formulas.expr import Expr
from .floats import FLOATS


def _recurrence(moments: Array, disc: arb, bits: int) -> tuple[list[Ball], list[Ball]]:
    """Chebyshev's algorithm, stopped once the next orthogonal polynomial is small enough."""
    previous, current = moments * 0, midpoints(moments)
    diagonal, below = [(current[1] / current[0]).mid()], [current[0]]
    goal = log2(moments[0]) - bits - 8
    while len(current) >= 4:
        following = current[2:] - current[1:-1] * diagonal[-1]
        following = midpoints(following - previous[2 : len(current)] * below[-1])
        if log2(following[0]) - 2 * len(diagonal) * log2(disc) < goal:
            break
        diagonal.append((following[1] / following[0] - current[1] / current[0]).mid())
        below.append((following[0] / current[0]).mid())
        previous, current = current, following
    return diagonal, below


def _separated(polynomial: Any, slope: Any, roots: Array) -> Array:
    """Aberth's iteration, as floating point may lose all digits of a complex Jacobi matrix."""
    for _ in range(60):
        steps = each(polynomial, roots) / each(slope, roots)
        if max(map(log2, steps / roots)) < -32:
            break
        points = np.array(list(map(complex, roots)))
        gaps = points[:, None] - points
        pulls = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1)
        roots = midpoints(roots - steps / (1 - steps * vector(map(acb, pulls.tolist()))))
    return roots


def _nodes_and_weights(diagonal: list[Ball], below: list[Ball], real: bool) -> tuple[Array, Array]:
    kind: Any = arb_poly if real else acb_poly
    roots = np.sqrt([complex(value) for value in below[1:]])
    jacobi = (
        np.diag([complex(value) for value in diagonal]) + np.diag(roots, 1) + np.diag(roots, -1)
    )
    if not np.isfinite(jacobi).all():
        raise NotProved("no quadrature rule was found for the tail of the family")
    guesses = np.linalg.eigvalsh(jacobi.real) if real else np.linalg.eigvals(jacobi)
    nodes = vector(map(arb if real else acb, guesses.tolist()))
    bottom, top = [kind([1]), kind([-diagonal[0], 1])], [kind([]), kind([below[0]])]
    for shift, scale in zip(diagonal[1:], below[1:]):
        for pair in (bottom, top):
            pair[:] = pair[1], pair[1] * kind([-shift, 1]) - pair[0] * scale
    exact_bottom = kind([value.mid() for value in bottom[1].coeffs()])
    slope = exact_bottom.derivative()
    if not real:
        nodes = _separated(exact_bottom, slope, nodes)
    full, steps = ctx.prec, math.ceil(math.log2(ctx.prec / 32))
    for left in reversed(range(steps)):
        # Each step doubles the digits, and the sum of the powers cancels some.
        with precision(min(full, (full >> left) + 4 * len(nodes) + 64)):
            nodes = midpoints(nodes - each(exact_bottom, nodes) / each(slope, nodes))
    return nodes, midpoints(each(top[1], nodes) / each(slope, nodes))


def approximate_gauss(moments: Array, disc: arb, bits: int) -> tuple[Array, Array]:
    real = all_real(moments)
    return _nodes_and_weights(
        *_recurrence(moments, disc, bits if real else bits + bits // 50), real
    )


def disc_radii(map_: Expr, reach: float) -> Iterator[float]:
    """Decreasing radii of discs in u that the map seems to take into the ellipse of `reach`."""
    points = np.linspace(-1, 1, 9)[:, None]
    circle = np.exp(2j * np.pi * np.arange(32) / 32)
    for radius in (0.75**step for step in range(-2, 60)):
        (images,) = evaluate([map_], {"x": points, "u": 1.1 * radius * circle}, FLOATS)
        if np.all(np.abs(images - 1) + np.abs(images + 1) < reach + 1 / reach):
            yield radius
