"""Approximate positive eigenfunctions, as polynomials on overlapping patches that adapt to them."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpz_poly
from numpy.polynomial.chebyshev import chebvander
from scipy import sparse
from scipy.sparse.linalg import splu

from ..kernel.base.balls import rational
from ..kernel.base.errors import NotProved
from ..kernel.base.progress import report

_MOST_UNKNOWNS = 40_000
_MOST_ROUNDS = 60
# Floats must still tell the nodes of a core apart.
_LEAST_SHARE = Fraction(1, 2**36)
# A patch reaches this share of its core's width past either end.
_OVERLAP = Fraction(1, 4)

Span = tuple[Fraction, Fraction]
# For a state and a point y, the terms of Lf(y): each one's state, image and weight.
Sampler = Callable[[str, arb], Iterable[tuple[str, arb, arb]]]


class Patch(NamedTuple):
    on: Span
    # In the variable that runs from -1 to 1 there.
    polynomial: arb_poly

    @staticmethod
    def one(span: Span) -> "Patch":
        return Patch(_Core("", *span).patch, arb_poly([1]))

    @property
    def is_positive(self) -> bool:
        """By the checker's test, with some room."""
        first, *others = self.polynomial.coeffs()
        return bool(0.9 * first > sum(map(abs, others)))


class Eigenpair(NamedTuple):
    value: arb
    function: dict[str, list[Patch]]


class _Basis:
    """Interpolation at Chebyshev nodes of [-1, 1]."""

    def __init__(self, size: int) -> None:
        self.size = size
        angles = [arb.pi() * (2 * j + 1) / (2 * size) for j in range(size)]
        self.nodes = [angle.cos().mid() for angle in angles]
        rows = [
            [(angle * m).cos() * (2 if m else 1) / size for angle in angles] for m in range(size)
        ]
        self.to_chebyshev = arb_mat(rows).mid()
        self.float_to_chebyshev = np.array(rows, dtype=float)
        powers = [fmpz_poly.chebyshev_t(m) for m in range(size)]
        self.to_powers = arb_mat([[powers[m][j] for m in range(size)] for j in range(size)])

    def coefficients(self, values: Sequence[arb]) -> arb_mat:
        """A column for each patch, from the values patch by patch."""
        return self.to_chebyshev * arb_mat(len(values) // self.size, self.size, values).transpose()

    def polynomials(self, values: Sequence[arb]) -> list[arb_poly]:
        columns = (self.to_powers * self.coefficients(values)).mid().transpose()
        return [arb_poly(column) for column in columns.tolist()]


class _Core(NamedTuple):
    """The cores divide each state's interval, and each is inside one patch."""

    state: str
    start: Fraction
    end: Fraction

    @property
    def patch(self) -> Span:
        margin = (self.end - self.start) * _OVERLAP
        return self.start - margin, self.end + margin


def _centre_and_radius(span: Span) -> tuple[arb, arb]:
    return rational((span[0] + span[1]) / 2).mid(), rational((span[1] - span[0]) / 2).mid()


class _Collocation:
    """The operator on one irreducible set of states, for one division into cores."""

    def __init__(
        self,
        cores: Sequence[_Core],
        frames: Sequence[tuple[arb, arb]],
        samples: Sequence[Sequence[tuple[str, arb, arb]]],
        basis: _Basis,
    ) -> None:
        self.basis, self.size = basis, len(samples)
        starts: dict[str, list[tuple[float, int]]] = {}
        for place, core in enumerate(cores):
            starts.setdefault(core.state, []).append((float(core.start), place))
        # For each patch: the row, point and weight of each term that reads it.
        self.terms: list[list[tuple[int, arb, arb]]] = [[] for _ in cores]
        for row, terms in enumerate(samples):
            for state, image, weight in terms:
                if own := starts.get(state):
                    _, place = own[max(0, bisect(own, (float(image), len(cores))) - 1)]
                    centre, radius = frames[place]
                    self.terms[place].append((row, ((image - centre) / radius).mid(), weight))

    def in_floats(self) -> sparse.csc_matrix:
        blocks = []
        for terms in self.terms:
            rows, points, weights = np.array(terms, dtype=float).reshape(-1, 3).T
            values = chebvander(points, self.basis.size - 1) @ self.basis.float_to_chebyshev
            places = rows.astype(int), np.arange(len(rows))
            summed = sparse.csr_matrix((weights, places), shape=(self.size, len(rows)))
            blocks.append(summed @ sparse.csr_matrix(values))
        return sparse.hstack(blocks, format="csc")

    def applied(self, values: Sequence[arb]) -> list[arb]:
        sums = [arb(0)] * self.size
        for polynomial, terms in zip(self.basis.polynomials(values), self.terms):
            for row, point, weight in terms:
                sums[row] += weight * polynomial(point)
        return sums


def _perron_vector(matrix: sparse.csc_matrix) -> tuple[float, np.ndarray]:
    """By Noda's iteration: inverse iteration, with a shift that stays above the eigenvalue."""
    vector, identity = np.ones(matrix.shape[0]), sparse.identity(matrix.shape[0], format="csc")
    for _ in range(30):
        image = matrix @ vector
        vector = np.abs(image / np.abs(image).max() + vector / vector.max())
    for _ in range(30):
        ratios = matrix @ vector / vector
        if np.ptp(ratios) < 1e-9 * ratios.max():
            break
        solve = splu(identity * ratios.max() * (1 + 1e-12) - matrix).solve
        for _ in range(4):
            vector = np.abs(solve(vector / vector.max()))
    return float(np.median(matrix @ vector / vector)), vector / vector.max()


def _refined(operator: _Collocation, tolerance: arb) -> tuple[arb, list[arb]]:
    """By Newton's method with one Jacobian in floats, in units of the first approximation."""
    matrix = operator.in_floats()
    estimate, units = _perron_vector(matrix)
    scaled = sparse.diags(1 / units) @ matrix @ sparse.diags(units / estimate)
    ones, first = np.ones((len(units), 1)), sparse.eye(1, len(units))
    jacobian = sparse.bmat([[sparse.identity(len(units)) - scaled, ones], [first, None]])
    solve = splu(jacobian.tocsc()).solve
    value, values, last = arb(estimate), list(map(arb, units)), arb("inf")
    while True:
        images = operator.applied(values)
        residuals = [((y / value - x) / unit).mid() for x, y, unit in zip(values, images, units)]
        size = max(map(abs, residuals))
        if not tolerance < size < last / 2:
            return value, values
        *steps, change = solve(np.array([*(r / size for r in residuals), 0], dtype=float))
        values = [(x + size * (step * unit)).mid() for x, step, unit in zip(values, steps, units)]
        value, last = (value * (1 + size * change)).mid(), size


class Patchwork:
    """Finds eigenfunctions on one irreducible set of states. Each starts from the last's cores."""

    def __init__(self, intervals: Mapping[str, Span], digits: int) -> None:
        self._intervals, self._tolerance = intervals, arb(10) ** -digits
        self._basis = _Basis(digits + 8)
        self._cores = [_Core(state, *ends) for state, ends in intervals.items()]

    def _frame(self, core: _Core) -> tuple[arb, arb]:
        """Of the patch's part of the interval, where its nodes lie."""
        (start, end), (low, high) = core.patch, self._intervals[core.state]
        return _centre_and_radius((max(start, low), min(end, high)))

    def _patch(self, core: _Core, polynomial: arb_poly) -> Patch:
        (centre, radius), (own_centre, own_radius) = (
            self._frame(core),
            _centre_and_radius(core.patch),
        )
        change = arb_poly([(own_centre - centre) / radius, own_radius / radius])
        return Patch(core.patch, polynomial(change))

    def _errors(self, values: Sequence[arb]) -> list[arb]:
        """For each patch, its last coefficients relative to the first."""
        columns = self._basis.coefficients(values).mid().transpose().tolist()
        return [abs(max(map(abs, column[-3:])) / column[0]).mid() for column in columns]

    def eigenpair(self, sampler: Sampler) -> Eigenpair:
        samples: dict[_Core, list[list[tuple[str, arb, arb]]]] = {}
        for _ in range(_MOST_ROUNDS):
            cores, frames = self._cores, list(map(self._frame, self._cores))
            if len(cores) * self._basis.size > _MOST_UNKNOWNS:
                break
            for state, start, end in cores:
                low, high = self._intervals[state]
                if end - start < (high - low) * _LEAST_SHARE:
                    raise NotProved(f"the eigenfunction is not smooth near x = {float(start):.6g}")
            report(f"witness: a test function on {len(cores)} patches")
            for core, (centre, radius) in zip(cores, frames):
                if core not in samples:
                    points = ((centre + radius * node).mid() for node in self._basis.nodes)
                    samples[core] = [list(sampler(core.state, point)) for point in points]
            rows = [row for core in cores for row in samples[core]]
            operator = _Collocation(cores, frames, rows, self._basis)
            try:
                with np.errstate(divide="raise", invalid="raise", over="raise"):
                    value, values = _refined(operator, self._tolerance / 100)
            except (FloatingPointError, RuntimeError):
                raise NotProved("no positive eigenfunction is found in floating point") from None
            patches = list(map(self._patch, cores, self._basis.polynomials(values)))
            errors = self._errors(values)
            # The error of a bad patch spreads to those that read it, so the worst go first.
            level = max(self._tolerance.mid(), (max(errors) / 10**5).mid())
            coarse = [e > level or not patch.is_positive for e, patch in zip(errors, patches)]
            if not any(coarse):
                function: dict[str, list[Patch]] = {state: [] for state in self._intervals}
                for core, patch in zip(cores, patches):
                    function[core.state].append(patch)
                return Eigenpair(value, function)
            self._cores = [
                _Core(state, *ends)
                for (state, start, end), divide in zip(cores, coarse)
                for ends in pairwise([start, *[(start + end) / 2] * divide, end])
            ]
        raise NotProved(
            "the eigenfunction is not smooth enough for a test function of "
            f"{_MOST_UNKNOWNS:,} coefficients; fewer digits may do"
        )
