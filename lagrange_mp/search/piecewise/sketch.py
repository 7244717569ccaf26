"""A mesh that resolves the leading eigenfunction and its companions, in floating point."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ...guesses.terms import cost_of
from ...kernel.base.balls import Array
from ...kernel.base.errors import NotProved
from ...kernel.base.progress import report
from ...kernel.contraction.pressure import CONFORMAL_EXPONENT
from ...kernel.formulas.evaluation import approximate
from ...kernel.formulas.expr import number
from ...kernel.operators.real_branches import RealBranch
from ...kernel.positivity.branch_bounds import Branches
from ...kernel.positivity.mesh import Pieces
from ...kernel.systems.dynamics import DynamicalSystem, InvariantIntervals
from ..domain.diagnosis import has_neutral_point
from ..needs import Needs
from .grading import singular_ends
from .lines import first_far_member, most_pieces, weights_of
from .nodal import FloatNodal, SparseSolve

SKETCH_NODES = 20
# Coefficients must fall by this factor for each degree.
_RATE = 5.3
# Where the branches contract on average, a neutral point needs no narrower piece than this.
_NEUTRAL_WIDTH = 2.0**-14
_NARROWEST = 2.0**-30
_ROUNDS = 80
_UNGRADED_WIDTH, _UNGRADED_PIECES = 2.0**-6, 48
# Off centre, so that no break is a point that is special to the system.
_SPLIT = 65 / 128


def _split(pieces: Pieces, poor: Array) -> Pieces:
    """At short binary fractions near the middles."""
    widths = 2 * pieces.halves
    units = 2.0 ** (np.floor(np.log2(widths)) - 9)
    points = np.rint((pieces.lows + _SPLIT * widths) / units) * units
    return Pieces(
        {
            name: np.sort(np.append(pieces.ends[name], points[own][poor[own]]))
            for name, own in pieces.ranges.items()
        }
    )


def _unresolved(coefficients: Array, pieces: Pieces, positive: bool) -> Array:
    """For each piece, whether its coefficients fall too slowly, or a positive sum swings."""
    sizes = np.abs(coefficients)
    noise = 3e-13 + 1e-15 * np.abs([pieces.lows, pieces.highs]).max() / pieces.halves
    scales = sizes.max(axis=0) if positive else np.maximum(sizes.max(axis=0), 0.01 * sizes.max())
    allowed = np.maximum(sizes[1:6].max(axis=0) * _RATE**-11.5, noise * scales)
    swings = sizes[1:].sum(axis=0) > 0.6 * coefficients[0].real if positive else False
    return np.asarray(~(sizes[13:17].max(axis=0) <= allowed) | swings)


def _require_some_weight(branches: Branches, name: str, ends: Array) -> None:
    """Where all weights vanish so does the eigenfunction, which the proof divides by."""
    if not branches:
        raise NotProved(f"no branch leads from {name}, so the eigenfunction vanishes there")
    if any(branch.tail for branch in branches):
        return
    # The grid holds the simple fractions of the interval, at which a formula is likely to vanish.
    grid = np.linspace(ends[0], ends[-1], 721)
    total = np.sum([weights_of(branch, grid) for branch in branches], axis=0)
    beside = np.convolve(total, [1, 0, 1], "same")
    if (zeros := grid[(total <= 1e-13 * beside) & (beside > 0)]).size:
        raise NotProved(f"all the weights vanish, or nearly, at x = {zeros[0]:.6g}")


class Sketch:
    """`function` is the eigenfunction and `value` the eigenvalue or, for the pressure, the
    exponent. `metric` is the function A of (9.4), if there must be one.
    If any ends are to be `graded`, the mesh is left to that."""

    def __init__(
        self,
        dynamics: DynamicalSystem,
        needs: Needs,
        invariant: InvariantIntervals,
        with_metric: bool,
    ) -> None:
        self._dynamics, self._needs, self._invariant = dynamics, needs, invariant
        self.operator = needs.operator
        self._rounds = 0
        self._neutral = with_metric and has_neutral_point(dynamics, self.operator)
        self._with_slopes: dict[RealBranch, RealBranch] = {}
        ends = {name: np.real(list(map(approximate, own))) for name, own in invariant.ends.items()}
        self._whole = Pieces(ends)
        self._use(self._whole)
        self.function = self.nodal.coefficients(np.ones((len(ends), SKETCH_NODES)))
        self.metric: Array | None = None
        self.graded: list[int] = []
        with np.errstate(all="ignore"):
            branches = self.operator.real_branches(self.far)
            for name, own in ends.items():
                _require_some_weight([each for each in branches if each.source == name], name, own)
            plain = with_metric or len(set(invariant.ends.values())) > 1
            self._singular = [] if plain else singular_ends(branches, next(iter(ends.values())))
            if needs.goal == "pressure":
                self.value = self._exponent()
            else:
                self.value = self._eigenvalue()
            self._fit(self._companions(with_metric))

    def _use(self, pieces: Pieces) -> None:
        self.nodal = FloatNodal(pieces, SKETCH_NODES)
        self.far = first_far_member([self._needs.operator, *self._needs.others], pieces)

    def with_slopes(self) -> Branches:
        own = self.operator.real_branches(self.far)
        for branch in (each for each in own if each not in self._with_slopes):
            self._with_slopes[branch] = branch.times_slope(self._invariant.ends)
        return [self._with_slopes[branch] for branch in own]

    def _refined(self, functions: Iterable[tuple[Array, bool]]) -> bool:
        """Split the pieces on which some function is not resolved, if there are any."""
        old, pieces = self.nodal, self.nodal.pieces
        poor = np.any([_unresolved(f, pieces, positive) for f, positive in functions], axis=0)
        if not poor.any():
            return False
        self._rounds += 1
        width = pieces.halves[poor].min() / self._whole.halves.min()
        many = len(pieces) >= _UNGRADED_PIECES * len(self._whole)
        if self._singular and (width < _UNGRADED_WIDTH or many):
            self.graded = self._singular
            return False
        if self._neutral and width < _NEUTRAL_WIDTH:
            raise NotProved("the leading eigenfunction seems singular at a neutral fixed point")
        most = most_pieces(len(self._whole))
        if width < _NARROWEST or len(pieces) + poor.sum() > most or self._rounds > _ROUNDS:
            place = pieces.lows[poor][pieces.halves[poor].argmin()]
            raise NotProved(
                f"no mesh of up to {most} pieces resolves the leading eigenfunction and "
                f"the functions that go with it, near x = {round(place, 7) + 0.0:.6g}"
            )
        report(f"refining a mesh of {len(pieces)} pieces")
        self._use(_split(pieces, poor))
        self.function = self.nodal.adopted(old, self.function)
        return True

    def _ratios(self) -> Array:
        image = self.nodal.image(self.operator.real_branches(self.far), self.function)
        return np.asarray(image / self.nodal.image(self.nodal.identity, self.function))

    def _eigenvalue(self) -> float:
        """Noda's iteration: inverse iteration, shifted to the bound that positivity gives."""
        ratios = self._ratios()
        high, low, margin = ratios.max(), ratios.min(), 0.05
        if not 0 < high < 1e200:
            raise NotProved("the weights vanish, or are too large for floating point")
        for _ in range(2 * _ROUNDS):
            if high - low < 1e-12 * high:
                return float(high)
            nodal, shift = self.nodal, high + margin * (high - low)
            solve = nodal.inverse(nodal.shifted(shift, self.operator.real_branches(self.far)))
            values, before = nodal.image(nodal.identity, self.function), high - low
            for _ in range(8):
                function, _ = solve(values)
                if self._refined([(function, True)]):
                    # The old nodes may have missed a peak, and left the shift below the eigenvalue.
                    high = max(high, self._ratios().max())
                    break
                ratios = shift - values / (values := nodal.image(nodal.identity, function))
                high, low = ratios.max(), ratios.min()
                self.function, values = function / values.max(), values / values.max()
            else:
                # Rounding sets a floor.
                if high - low > before / 2 and high - low < 1e-9 * high:
                    return float(high)
        raise NotProved("the leading eigenvalue does not seem to be simple and dominant")

    def _poisson(self, eigenvalue: float) -> SparseSolve:
        matrix = self.nodal.shifted(eigenvalue, self.operator.real_branches(self.far))
        return self.nodal.inverse(matrix, self.nodal.image(self.nodal.identity, self.function))

    def _exponent(self) -> float:
        """The pressure is convex and decreasing, so Newton's steps from the left are safe."""
        floor = float(CONFORMAL_EXPONENT) / min(cost_of(term).decay for term in self.operator.terms)
        infinite = any(cost_of(term).is_infinite for term in self.operator.terms)
        exponent, nudge = floor + 0.25 * infinite, 2.0**-22
        for _ in range(40):
            self.operator = self._dynamics.geometric(number(Fraction(exponent)))
            eigenvalue = self._eigenvalue()
            if abs(math.log(eigenvalue)) < 1e-11:
                return exponent
            here, there = (
                self.nodal.image(operator.real_branches(self.far), self.function)
                for operator in (
                    self.operator,
                    self._dynamics.geometric(number(Fraction(exponent + nudge))),
                )
            )
            _, slope = self._poisson(eigenvalue)((there - here) / nudge)
            if not slope < 0:
                break
            exponent = max(
                exponent - eigenvalue * math.log(eigenvalue) / slope, (floor + exponent) / 2
            )
        raise NotProved("the zero of the pressure could not be located")

    @property
    def eigenvalue(self) -> float:
        return 1.0 if self._needs.goal == "pressure" else self.value

    def _companions(self, with_metric: bool) -> list[tuple[Array, bool]]:
        """Refine until the metric, and the solutions that the quantity needs, are resolved too."""
        while True:
            nodal, found = self.nodal, [(self.function, True)]
            others = [operator.real_branches(self.far) for operator in self._needs.others]
            if others:
                solve = self._poisson(self.eigenvalue)
                images = [nodal.image(each, self.function) for each in others]
                solutions = [solve(image)[0] for image in images]
                if len(others) > 1:
                    images.append(nodal.image(others[0], solutions[0]))
                    solutions.append(solve(images[-1])[0])
                # A solution may be 0, and must not have its rounding errors resolved.
                for solution in solutions:
                    solution[0] += np.abs(images).max() / self.eigenvalue
                found += [(solution, False) for solution in solutions]
            if with_metric:
                solve = nodal.inverse(nodal.shifted(self.eigenvalue, self.with_slopes()))
                metric, _ = solve(nodal.image(nodal.identity, self.function) * self.eigenvalue)
                resolved = not _unresolved(metric, nodal.pieces, False).any()
                if resolved and nodal.image(nodal.identity, metric).min() <= 0:
                    raise NotProved("the branches do not contract, even on average")
                found.append((metric, True))
            if not self._refined(found):
                self.metric = metric if with_metric else None
                return found

    def _fit(self, functions: list[tuple[Array, bool]]) -> None:
        """One poor piece spoils those that map into it, so the mesh is finer than it need be."""
        fine, pieces = self.nodal, self._whole
        while len(pieces) < len(fine.pieces):
            trial = FloatNodal(pieces, SKETCH_NODES)
            fits = [trial.adopted(fine, function) for function, _ in functions]
            tests = [_unresolved(f, pieces, positive) for f, (_, positive) in zip(fits, functions)]
            # A piece of the fine mesh is resolved already.
            held = [
                np.diff(np.searchsorted(fine.pieces.ends[n], e)) for n, e in pieces.ends.items()
            ]
            poor = np.any(tests, axis=0) & (np.concatenate(held) > 1)
            if not poor.any():
                self._use(pieces)
                self.function, self.metric = fits[0], None if self.metric is None else fits[-1]
                return
            pieces = _split(pieces, poor)
