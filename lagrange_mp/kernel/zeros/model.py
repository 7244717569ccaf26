"""A polynomial that stands for det(1 - L_s) on a disc (docs/proofs.md, 14.2 and 14.3).

The disc is s = centre + radius t, for |t| <= 1.
"""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from ..base.balls import (
    BOUND_BITS,
    Array,
    Ball,
    euclidean_norm,
    largest,
    log2,
    magnitude,
    precision,
    product,
    rational,
    vector,
)
from ..base.errors import NotProved
from ..base.float_balls import FloatBalls
from ..base.progress import report
from ..contraction.atlas import Atlas
from ..contraction.isolation import factor_norms, scale
from ..contraction.resolvents import perturbed
from ..discretisation import parallel
from ..discretisation.domains import DomainPair
from ..discretisation.interpolation_bounds import interpolation_error
from ..formulas.expr import IMAGINARY, PI, Expr, call
from ..parameters.moving import ComplexParameter
from .fixed_maps import has_fixed_maps, matrices_at
from .stacks import Stack, combinations, determinant, row_norms

# Radii in t on which to try Hadamard's bound.
_RADII = [2 ** (step / 2) for step in range(1, 80)]


class Sizes(NamedTuple):
    """The matrix has this `size`, and is built with these `bits` at `builds` points. Of the
    polynomial through these, the leading block of `kept` rows is examined with `block_bits` at
    `samples` points. With `floats`, the matrices are held as balls in hardware floats."""

    size: int
    builds: int
    bits: int
    kept: int
    samples: int
    block_bits: int
    floats: bool = False


class Polynomial(NamedTuple):
    """factor * the product of the t - root."""

    factor: Ball
    roots: Array

    def __call__(self, point: Ball) -> Ball:
        return self.factor * np.prod(point - self.roots)

    def least(self, centre: Ball, radius: arb) -> arb:
        """A lower bound of the modulus on a circle."""
        distances = ((abs(root - centre) - radius).abs_lower() for root in self.roots)
        bound: arb = (self.factor * np.prod(vector(distances))).abs_lower()
        return bound


def aliasing(bound: arb, ratio: arb, count: int) -> arb:
    """Bounds f minus its interpolant at `count` roots of unity on the unit disc, if f is
    holomorphic and at most `bound` on |t| <= ratio."""
    return magnitude(2 * bound * ratio**-count / (1 - 1 / ratio))


def root_of_unity(turns: int, count: int) -> Expr:
    return call("exp", PI * IMAGINARY * Fraction(2 * turns, count))


def unit_powers(count: int, exponents: Array) -> Array:
    """Powers of exp(2 pi i/count)."""
    powers = vector((acb(2 * turns) / count).exp_pi_i() for turns in range(count))
    return np.asarray(powers[exponents % count])


def interpolant(values: Stack) -> Stack:
    """The coefficients of the polynomial with these values at roots of unity, on the first axis."""
    count = values.shape[0]
    return combinations(unit_powers(count, -np.outer(range(count), range(count))) / count, values)


def inner_scale(atlas: Atlas, domain_pair: DomainPair, size: int) -> Array:
    """Exact weights near r^degree, under which the rows of the matrix decay fastest."""
    return scale(atlas, DomainPair(domain_pair.inner, domain_pair.inner), size)


def _stacked(task: Callable[[int], Array], count: int, what: str) -> Array:
    """task(j) for j < count, stacked; on several cores, if the first shows that to pay."""
    start = time.process_time()
    done = [task(0)]
    slow = (time.process_time() - start) * count > 1 + 2e-5 * count * done[0].size
    for part in parallel.blocks(task, range(1, count), slow):
        done.append(part)
        report(f"{len(done)} of {count} {what} are done")
    return np.stack(done)


class Matrices:
    """The scaled collocation matrix at roots of unity. On the unit disc it is within `error` of
    the polynomial through these `values`."""

    def __init__(
        self,
        parameter: ComplexParameter,
        radius: Fraction,
        atlas: Atlas,
        domain_pair: DomainPair,
        size: int,
        builds: int,
        floats: bool = False,
    ) -> None:
        if not 0 < radius < parameter.half_side or size % atlas.basis.width:
            raise NotProved("the disc or the size of a tile is not valid")
        divided = atlas.dynamics
        if any(True for _ in divided.added_eigenvalues(divided.lifted(parameter.operator))):
            raise NotProved("the domains of a tile add eigenvalues, and so change the determinant")
        weights = inner_scale(atlas, domain_pair, size)
        with precision(BOUND_BITS):
            crude = factor_norms(
                atlas,
                domain_pair,
                weights,
                atlas.contracting_bound(parameter.operator, domain_pair),
            )
            self.error = aliasing(crude, rational(parameter.half_side / radius), builds)
            op_norm = atlas.bound(parameter.operator_within(radius), domain_pair)
            # P L = UV, and these bound |U| |V| and |L - P L|.
            self.factors = factor_norms(atlas, domain_pair, weights, op_norm)
            inner, outer = map(rational, domain_pair)
            self.truncation = op_norm * interpolation_error(inner, outer, atlas.basis.order(size))
        scaling = weights[:, None] / weights
        # The scaling magnifies rounding errors, but not those of tails, which decay with the rows.
        spare = max(min(int(log2(weights[-1])) + 24, ctx.prec - 24), 0)

        def build(turns: int) -> Array:
            operator = parameter.operator_at(root_of_unity(turns, builds) * radius)
            return np.asarray(atlas.new_collocation(operator).matrix(size, spare) * scaling)

        self.values: Stack
        if floats and has_fixed_maps(parameter):
            steps = unit_powers(builds, np.arange(builds)) * rational(radius)
            self.values = matrices_at(parameter, steps, atlas, size) * FloatBalls.from_arb(scaling)
        else:
            values = _stacked(build, builds, "matrices")
            self.values = FloatBalls.from_arb(values) if floats else values
        with precision(64):
            # For each row, the norm of its entries in all the values.
            self.rows = vector(map(euclidean_norm, row_norms(self.values).T))


class Block:
    """The polynomial B(t) through a leading block of the matrices."""

    def __init__(self, matrices: Matrices, kept: int) -> None:
        self.matrices = matrices
        self.coefficients = interpolant(matrices.values[:, :kept, :kept])
        # What stands beside the block changes no determinant.
        self.coupling = 1 + euclidean_norm(row_norms(matrices.values[:, :kept, kept:]).flat)
        self.error = matrices.error + euclidean_norm(matrices.rows[kept:])
        with precision(64):
            rows = row_norms(self.coefficients)
            self._radii = vector(map(arb, _RADII))
            sums = product(self._radii[:, None] ** np.arange(len(rows)).astype(object), rows)
            self._hadamard = [np.prod(1 + own) for own in sums]

    def tail(self, samples: int) -> arb:
        """`aliasing` for the determinant, and for the adjugate, of I - B(t)."""
        return min(aliasing(bound, r, samples) for bound, r in zip(self._hadamard, self._radii))


class Model:
    """The determinant of I - B(t) at roots of unity, and a bound of its adjugate on the disc."""

    def __init__(self, block: Block, samples: int) -> None:
        self.block, self.tail = block, block.tail(samples)
        terms = block.coefficients.shape[0]
        self.points = unit_powers(samples, np.arange(samples))
        powers = unit_powers(samples, np.outer(range(samples), range(terms)))
        entries = combinations(powers, block.coefficients)

        def sample(place: int) -> Array:
            value, inverse = determinant(entries[place])
            return vector([value, value * inverse])

        self.values, adjugates = _stacked(sample, samples, "determinants").T
        self.adjugate = euclidean_norm(adjugates) + self.tail

    def distance(self, polynomial: Polynomial) -> arb:
        """Bounds |det(I - B(t)) - polynomial(t)| on the unit disc."""
        if len(polynomial.roots) >= len(self.points):
            raise NotProved("a tile's polynomial has too high a degree")
        misses = (value - polynomial(point) for value, point in zip(self.values, self.points))
        return euclidean_norm(misses) + self.tail

    def resolvent(self, level: arb) -> arb:
        """Bounds the inverse of 1 - L_s where the determinant is at least `level` in modulus. If
        that is finite along a circle, det(1 - L_s) has as many zeros inside as the determinant."""
        if not level > 0:
            return arb.pos_inf()
        block, matrices = self.block, self.block.matrices
        matrix = perturbed(largest([self.adjugate / level, arb(1)]) * block.coupling, block.error)
        return perturbed(1 + matrices.factors * matrix, matrices.truncation)
