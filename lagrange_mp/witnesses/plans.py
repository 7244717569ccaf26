"""What can be settled about a witness before its quantity is computed, and refused if need be."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import combinations
from typing import Any

from ..inputs.system import System
from ..kernel.claims.requests import Request
from . import checker
from .checker import Ball, Edge, Formula
from .intervals import holds_repelling_lines, kept_intervals, smoothness
from .spelling import uncovered
from .translation import Translation

MOST_DIGITS = 1_000
_QUANTITIES = {"eigenvalues": "eigenvalue", "integral": "mean"}
_QUANTITIES |= {name: name for name in ("dimension", "lyapunov")}
_RADII: list[int] = [2**power for power in range(2, 12)]
_PLANNING_BITS = 256


@contextmanager
def _refusing(what: str) -> Iterator[None]:
    try:
        yield
    except (checker.NotProved, checker.Malformed) as failure:
        raise uncovered(f"{what} ({failure})") from None


def _quantity(request: Request) -> str:
    if request.quantity not in _QUANTITIES:
        raise uncovered(f"the quantity '{request.quantity}'")
    if request.size is not None:
        raise uncovered("the collocation matrix of a given size")
    if request.derivative is not None:
        raise uncovered("derivatives")
    if request.count > 1:
        raise uncovered("eigenvalues other than the leading one")
    if request.digits > MOST_DIGITS:
        raise uncovered(f"more than {MOST_DIGITS:,} digits")
    return _QUANTITIES[request.quantity]


def _on_cells(edge: Edge, prove: Any) -> None:
    low, high = edge.domain[0].ball.low(), edge.domain[1].ball.high()
    checker.cover(low, high, prove, prove, "on a branch")


def _positive_weight(edge: Edge, weight: Formula, cell: Ball) -> None:
    _, value = edge.sample(weight, cell, edge.member().ball)
    checker.require(value.low() > 0, "it may be 0 or negative")


def _tail_weight(edge: Edge, weight: Formula, radius: int, cell: Ball) -> None:
    edge.expand(edge.image, cell, radius)
    expansion = edge.expand(weight, cell, radius)
    checker.require(expansion.h.low() > 0, "a weight may not be positive")
    checker.require(expansion.alpha.ball.high() < -1, "its sum diverges")


def _require_separate_tails(edges: Iterable[Edge]) -> None:
    """For the open set condition, the checker takes a tail's images as one interval."""
    hulls = [(edge.target, edge.hull(edge.domain)) for edge in edges if edge.tail]
    for (target, first), (other, second) in combinations(hulls, 2):
        if target == other and not checker.disjoint([first, second]):
            raise uncovered("the dimension of infinite families that interleave")


class Plan:
    """`head` has the keys of the witness that do not depend on the result."""

    def __init__(self, system: System, request: Request) -> None:
        self.quantity, self._digits = _quantity(request), request.digits
        own = Translation(system, request.formula, request.exponent, self.quantity != "dimension")
        self.head: dict[str, Any] = {"witness": 1} | own.tables | {"quantity": self.quantity}
        self._least_starts = own.least_starts
        checker.set_precision(_PLANNING_BITS)
        with _refusing("this system"):
            self._keep(self.system(_RADII[0]))
            edges = self.system(_RADII[0]).edges
            if self.quantity == "dimension":
                _require_separate_tails(edges)
        # The tests differ from this one only in constants.
        trial = self.head | {"low": "0.75", "high": "0.75", "tilt": "1e-200"}
        with _refusing("weights that are not positive"):
            for edge in edges:
                _on_cells(edge, partial(_positive_weight, edge, checker.weight_of(trial, 0, edge)))
        with _refusing("this observable"):
            weights = {edge: checker.weight_of(trial, 1, edge) for edge in edges}
            for edge, weight in weights.items():
                _on_cells(edge, partial(_positive_weight, edge, weight))
        with _refusing("this infinite family"):
            self.radius = self._radius({e: weight for e, weight in weights.items() if e.tail})

    def tails(self, radius: int) -> list[dict[str, int]]:
        start = min(8 * radius, 2 * radius + 24)
        return [{"start": max(start, least), "radius": radius} for least in self._least_starts]

    def system(self, radius: int) -> checker.System:
        return checker.System(self.head | {"tails": self.tails(radius)})

    def _keep(self, system: checker.System) -> None:
        failures = []
        for kept in kept_intervals(system, self.quantity):
            try:
                self.head |= {"kept": kept} if kept else {}
                checker.check_intervals(chosen := self.system(_RADII[0]), self.quantity)
            except checker.NotProved as failure:
                failures.append(failure)
                self.head.pop("kept", None)
                continue
            is_mean = self.quantity in ("mean", "lyapunov")
            if chosen.kind == "matrices" and is_mean and holds_repelling_lines(chosen):
                raise uncovered(
                    "matrices that all keep a line, or a pair of lines, that does not attract"
                )
            # The finest patches have a width of about 10^-10.
            of_matrices = chosen.kind == "matrices" and self.quantity == "mean"
            if of_matrices and 10 * smoothness(chosen) < self._digits + 4:
                raise uncovered("this mean, as one of the matrices repels from an axis")
            return
        raise failures[0]

    def _radius(self, weights: dict[Edge, Formula]) -> int:
        """Twice the least at which the expansions exist, so that their bounds are moderate."""

        def expand(radius: int) -> None:
            for edge, weight in weights.items():
                _on_cells(edge, partial(_tail_weight, edge, weight, radius))

        for radius in _RADII[:-1]:
            with suppress(checker.NotProved):
                expand(radius // 2)
                return radius
        expand(_RADII[-1] // 2)
        return _RADII[-1]


def rule_size(tail: dict[str, int], digits: int) -> int:
    """So that both terms of the bound for a rule's error are below the digits."""
    ratio = tail["start"] / tail["radius"]
    return 3 + math.ceil(digits / min(2 * math.log10(4 * ratio - 2), 4 * math.log10(ratio)))
