"""Sections 4.2, 4.4 and 4.5: the best ratio r/R among ellipses with foci 0 and 1.

The optimum is sampled in floating point. A domain pair next to it is then proved.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lagrange_mp as lm

from .comparison import Difference, Row, Table
from .formats import show
from .published import published

Points = NDArray[Any]

# The images of points under every branch. No branch has a pole in an ellipse with R <= 40.
IMAGES: dict[str, Callable[[Points], list[Points]]] = {
    "bahsoun-bose": lambda z: [z / (11 + z), *((z + k) / 12 for k in range(1, 12))],
    "jurga-morris-perturbed": lambda z: [
        ((a - b) * z + b) / ((a + c - b - d) * z + b + d)
        for a, b, c, d in [(3.1, 1, 1, 3), (5.1, 2, 2, 5)]
    ],
    "cipriano-jurga": lambda z: [
        np.sin(np.pi * z / 4) / 6 + 1 / 4,
        np.sin(np.pi * z / 4) / 3 + 2 / 3,
    ],
}
FLAT = {"jurga-morris-perturbed": Difference("The contraction ratios", decimals=1)}


def inner_radius(name: str, outer: float) -> float:
    """The radius of the smallest ellipse that holds the images of the sampled boundary."""
    # The branches are real, so the upper half is enough.
    w = outer * np.exp(1j * np.linspace(0, np.pi, 1001))
    images = np.concatenate(IMAGES[name](1 / 2 + (w + 1 / w) / 4))
    return math.exp(math.acosh(np.max(abs(images) + abs(images - 1))))


def optimum(name: str) -> tuple[float, float]:
    """The least sampled r/R for R from 1.01 to 40, and that R."""
    low, high = 1.01, 40.0
    for _ in range(4):
        radii, step = np.linspace(low, high, 101, retstep=True)
        ratio, best = min((inner_radius(name, R) / R, R) for R in radii.tolist())
        low, high = max(low, best - float(step)), min(high, best + float(step))
    return ratio, best


def proved_pair(name: str, near: float) -> lm.Domain:
    outer = Fraction(round(near * 100), 100)
    inner = Fraction(math.ceil(inner_radius(name, float(outer)) * 1000) + 1, 1000)
    tuning = lm.Tuning(foci=(0, 1), radii=(inner, outer))
    domain = lm.eigenvalues(lm.load(name), digits=5, tuning=tuning).domain
    assert domain is not None
    return domain


def table() -> Table:
    rows, notes = [], []
    for name in IMAGES:
        ratio, outer = optimum(name)
        printed = published("radius").get(name)
        rows += [
            Row(f"{name}, sampled r/R", f"{ratio:.6f}", published("ratio")[name]),
            Row(f"{name}, sampled R", f"{outer:.4f}", printed, difference=FLAT.get(name)),
        ]
        if printed:
            there = inner_radius(name, float(printed.text)) / float(printed.text)
            rows.append(Row(f"{name}, sampled r/R at R = {printed.text}", f"{there:.6f}"))
        notes.append(f"Proved for {name}: {proved_pair(name, outer)}.")
    return Table("Optimal contraction ratios", rows, tuple(notes))


if __name__ == "__main__":
    raise SystemExit(show(table()))
