"""Refinement of invariant subspaces and of solutions, by Newton steps with a small inverse."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from flint import arb, ctx

from ...kernel.base.balls import (
    Array,
    Ball,
    euclidean_norm,
    identity,
    largest,
    log2,
    midpoints,
    power_of_two,
    precision,
    product,
    resized,
)
from ...kernel.contraction.eigenspaces import Solution
from ...kernel.contraction.spectrum import Cluster
from .convergence import PATIENCE, Apply, Convergence, Images
from .dense import Dense

Measure = Callable[[Array], float]


class Corrector:
    """Nearly solves (shift - L) u + H a = r: by the small matrix on the low modes, and by taking
    L for zero on the others. The low modes of u are kept orthogonal to `normal`."""

    # About how many bits a step gains.
    gain = 50

    def __init__(self, dense: Dense, shift: Ball, functions: Array, normal: Array) -> None:
        self.shift, self.size, self._weights = shift, dense.size, dense.weights[:, None]
        border = resized(np.hstack([functions, normal]), dense.size) * self._weights
        units = np.array([power_of_two(euclidean_norm(column)) for column in border.T])
        self._solve = dense.solver(shift, midpoints(border / units))
        self._units = units[: functions.shape[1], None]

    def rescale(self, factor: arb) -> None:
        """H was multiplied by this."""
        self._units = self._units * factor

    def __call__(self, right: Array, functions: Array) -> tuple[Array, Array]:
        size = self.size
        solution = self._solve(resized(right, size) * self._weights)
        low, multiples = solution[:size] / self._weights, solution[size:] / self._units
        if len(right) <= size:
            return low[: len(right)], multiples
        high = (right[size:] - product(functions[size:], multiples)) / self.shift
        return np.concatenate([low, high]), multiples


class TwoGrid:
    """A corrector that gains more: it iterates a rough one on a matrix that may be larger."""

    def __init__(self, rough: "Corrector | TwoGrid", dense: Dense, shift: Ball, gain: int) -> None:
        self._rough, self._dense, self.shift, self.gain = rough, dense, shift, gain
        self._bits = ctx.prec

    def rescale(self, factor: arb) -> None:
        self._rough.rescale(factor)

    def __call__(self, right: Array, functions: Array) -> tuple[Array, Array]:
        dense, size = self._dense, self._dense.size
        wanted, known = resized(right, size), resized(functions, size)
        images = Images(dense.apply)
        with precision(self._bits):
            low, multiples = self._rough(wanted, known)
            levels = [log2(largest((wanted * dense.weights[:, None]).flat))]
            while len(levels) < PATIENCE:
                image = low * self.shift - images(low) + product(known, multiples)
                residual = midpoints(wanted - image)
                levels.append(log2(largest((residual * dense.weights[:, None]).flat)))
                change, more = self._rough(residual, known)
                low, multiples = midpoints(low + change), midpoints(multiples + more)
                step = levels[-2] - levels[-1]
                stalled = len(levels) > 3 and not step > 4
                if stalled or not levels[0] - levels[-1] + step < self.gain:
                    break
        if len(right) <= size:
            return low[: len(right)], multiples
        high = (right[size:] - product(functions[size:], multiples)) / self.shift
        return np.concatenate([low, high]), multiples


@dataclass
class Track:
    """A cluster under refinement."""

    cluster: Cluster
    corrector: Corrector | TwoGrid

    @staticmethod
    def on(dense: Dense, cluster: Cluster) -> "Track":
        functions = cluster.functions
        return Track(cluster, Corrector(dense, cluster.centre, functions, functions))

    def resize(self, size: int) -> None:
        self.cluster = self.cluster._replace(functions=resized(self.cluster.functions, size))

    def rescale(self, factor: arb) -> None:
        self.cluster = self.cluster._replace(functions=midpoints(self.cluster.functions * factor))
        self.corrector.rescale(factor)

    def step(self, residual: Array) -> None:
        functions, action = self.cluster
        change, multiples = self.corrector(residual, functions)
        # Sylvester's equation, by its Neumann series about the shift.
        spread = action - identity(len(action)) * self.corrector.shift
        for _ in range(len(action) + 3 if len(action) > 1 else 0):
            change, multiples = self.corrector(residual - product(change, spread), functions)
        self.cluster = Cluster(midpoints(functions + change), midpoints(action + multiples))


def refine(
    apply: Apply, tracks: Sequence[Track], measure: Measure, goal: float, start: float = -math.inf
) -> float:
    """From a residual near 2^start. Returns log2 of the residual that was reached."""
    watch, images = Convergence(goal, start, tracks[0].corrector.gain), Images(apply)
    while True:
        with precision(watch.bits):
            widths = [len(track.cluster.action) for track in tracks]
            found = images(np.hstack([track.cluster.functions for track in tracks]))
            residuals = [
                midpoints(image - product(*track.cluster))
                for image, track in zip(np.hsplit(found, np.cumsum(widths)[:-1]), tracks)
            ]
            levels = np.array(list(map(measure, residuals)))
            if watch.done(levels.max()):
                return watch.level
            rough = levels > goal - 4
            for track, residual in compress(zip(tracks, residuals), rough):
                track.step(residual)
            if watch.is_last:
                return goal
            # Only the full precision shows that a cluster is finished.
            if rough.any() and watch.was_full:
                tracks = list(compress(tracks, rough))
                images.keep(np.repeat(rough, widths))


def solve(
    apply: Apply, track: Track, shift: Ball, right: Array, measure: Measure, goal: float
) -> Solution:
    functions, right = resized(track.cluster.functions, len(right)), midpoints(right)[:, None]
    function, multiples = map(midpoints, track.corrector(right, functions))
    watch, images = Convergence(goal, measure(right), track.corrector.gain), Images(apply)
    while True:
        with precision(watch.bits):
            known = function * shift - images(function) + product(functions, multiples)
            residual = midpoints(right - known)
            if watch.done(measure(residual)):
                break
            change, more = track.corrector(residual, functions)
            function, multiples = midpoints(function + change), midpoints(multiples + more)
            if watch.is_last:
                break
    return Solution(function[:, 0], multiples[:, 0])
