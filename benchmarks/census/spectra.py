"""Second eigenvalues: systems whose slopes are at least 1.1, and plain collocation as the check."""

import itertools
from random import Random

import numpy as np
from numpy.polynomial import chebyshev

from .cases import KINDS, Case, two_waves
from .collocation import Reference, difference
from .models import Array

LEAST_SLOPE = 1.1
_LEFT_OUT = ("nearly parabolic", "positive matrices", "matrices with zeros")
_KINDS = {name: draw for name, draw in KINDS.items() if name not in _LEFT_OUT}
_KINDS["two waves"] = two_waves
_SIZES = (41, 81, 161, 321, 641, 1281)


def draw_case(seed: int, number: int) -> Case:
    kind = list(_KINDS)[number % len(_KINDS)]
    for attempt in itertools.count():
        tables, model, _ = _KINDS[kind](Random(f"{seed}/{number}/{attempt}"))
        if model.steps(np.linspace(*model.ends, 1001)).slopes.max() * LEAST_SLOPE <= 1:
            break
    return Case(number, kind, tables, model, "second", "")


def _matrix(case: Case, size: int) -> Array:
    """On one set of nodes for the whole interval or circle."""
    low, high = case.model.ends
    periodic = case.tables["kind"] == "circle-map"

    def basis(x: Array) -> Array:
        if not periodic:
            return chebyshev.chebvander((2 * x - low - high) / (high - low), size - 1)
        angles = 2 * np.pi * np.outer(x, np.arange(size // 2 + 1))
        return np.hstack([np.cos(angles), np.sin(angles[:, 1:])])

    shares = np.arange(size) / size if periodic else (chebyshev.chebpts1(size) + 1) / 2
    steps = case.model.steps(nodes := low + (high - low) * shares)
    rows = zip(steps.weights * steps.counts, steps.images)
    return np.linalg.solve(basis(nodes), sum(weight[:, None] * basis(x) for weight, x in rows))


@np.errstate(all="ignore")
def reference(case: Case) -> Reference:
    """The modulus of the second eigenvalue, at the first size that agrees with the one before."""
    found = Reference(np.nan, np.inf)
    for size in _SIZES:
        value = float(np.sort(np.abs(np.linalg.eigvals(_matrix(case, size))))[-2])
        if (found := Reference(value, difference(found.value, value))).doubt < 1e-9:
            break
    return found
