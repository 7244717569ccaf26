"""mpmath's interval arithmetic, as a second opinion on the ball matrices.

Only its real + - * / are used, on ends no longer than the precision: these round as directed. Its
elementary functions carry no error bounds, so constants and functions come from python-flint. Its
complex product and quotient add longer numbers, which 1.3 and 1.4 may round the wrong way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, ctx
from mpmath import libmp

from ..kernel.base.balls import Array, Ball, each, precision, rational, vector, widened
from ..kernel.base.errors import NotProved
from ..kernel.contraction.atlas import Atlas
from ..kernel.discretisation.bases import Basis
from ..kernel.discretisation.stencils import Nodes, joined
from ..kernel.formulas.evaluation import BALLS
from ..kernel.formulas.expr import ZERO, Expr
from ..kernel.operators.term import Operator, Term

# A real interval: a pair of mpmath's raw numbers.
Ends = tuple[Any, Any]
_ZERO = (libmp.fzero, libmp.fzero)
_CHUNK_ENTRIES = 100_000


def _outwards(low: tuple[Any, Any], high: tuple[Any, Any], bits: int) -> Ends:
    """From two pairs (mantissa, exponent)."""
    return (
        libmp.from_man_exp(*map(int, low), bits, libmp.round_floor),
        libmp.from_man_exp(*map(int, high), bits, libmp.round_ceiling),
    )


def _points(ends: Ends) -> list[arb]:
    return [arb((int(-man if sign else man), int(exp))) for sign, man, exp, _ in ends]


def _operator(method: Callable[[Box, Box], Box], swap: bool = False) -> Callable[[Box, Any], Box]:
    def apply(self: Box, other: Box | int) -> Box:
        if isinstance(other, int):
            other = Box(_outwards((other, 0), (other, 0), self.bits), None, self.bits)
        return method(other, self) if swap else method(self, other)

    return apply


class Box:
    """A finite interval, or a rectangle. It is known to be real if `imag` is None."""

    __slots__ = ("real", "imag", "bits")

    def __init__(self, real: Ends, imag: Ends | None, bits: int) -> None:
        self.real, self.imag, self.bits = real, imag, bits

    def ball(self) -> Ball:
        real, imag = (arb.union(*_points(ends)) for ends in (self.real, self.imag or _ZERO))
        return acb(real, imag) if self.imag else real

    def width(self) -> arb:
        parts = map(_points, (self.real, self.imag or _ZERO))
        return sum((high - low for low, high in parts), arb(0))

    def __neg__(self) -> Box:
        return Box(libmp.mpi_neg(self.real), self.imag and libmp.mpi_neg(self.imag), self.bits)

    def _plus(self, other: Box) -> Box:
        imag = self.imag or other.imag
        if self.imag and other.imag:
            imag = libmp.mpi_add(self.imag, other.imag, self.bits)
        return Box(libmp.mpi_add(self.real, other.real, self.bits), imag, self.bits)

    def _minus(self, other: Box) -> Box:
        return self._plus(-other)

    def _scaled(self, operation: Callable[[Ends, Ends, int], Ends], factor: Ends) -> Box:
        imag = self.imag and operation(self.imag, factor, self.bits)
        return Box(operation(self.real, factor, self.bits), imag, self.bits)

    def _times(self, other: Box) -> Box:
        product = self._scaled(libmp.mpi_mul, other.real)
        if other.imag is None:
            return product
        times_i = Box(libmp.mpi_neg(self.imag or _ZERO), self.real, self.bits)
        return product._plus(times_i._scaled(libmp.mpi_mul, other.imag))

    def _over(self, other: Box) -> Box:
        top, bottom = self, other.real
        if other.imag:
            conjugate = Box(other.real, libmp.mpi_neg(other.imag), self.bits)
            top, bottom = self._times(conjugate), other._times(conjugate).real
        if libmp.mpf_sign(bottom[0]) * libmp.mpf_sign(bottom[1]) <= 0:
            raise NotProved("an interval meets a pole: a formula is not analytic at a node")
        return top._scaled(libmp.mpi_div, bottom)

    __add__ = __radd__ = _operator(_plus)
    __mul__ = __rmul__ = _operator(_times)
    __sub__, __rsub__ = _operator(_minus), _operator(_minus, swap=True)
    __truediv__, __rtruediv__ = _operator(_over), _operator(_over, swap=True)


class Intervals:
    """Boxes of one precision. mpmath's global precision plays no part."""

    dtype: type = object

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def _box(self, ball: Ball) -> Box:
        if not ball.is_finite():
            raise NotProved("an interval meets a pole or cut: a formula is not analytic at a node")
        with precision(self.bits):
            real, imag = (
                _outwards(part.lower().man_exp(), part.upper().man_exp(), self.bits)
                for part in (ball.real, ball.imag)
            )
        return Box(real, None if isinstance(ball, arb) else imag, self.bits)

    def from_balls(self, values: Array) -> Array:
        return each(self._box, values)

    def _in_balls(self, function: Callable[..., Array], *arguments: Array) -> Array:
        with precision(self.bits):
            return self.from_balls(function(*(each(Box.ball, values) for values in arguments)))

    def constant(self, expr: Expr) -> Box:
        with precision(self.bits):
            return self._box(BALLS.constant(expr))

    def call(self, name: str, values: Array) -> Array:
        return self._in_balls(lambda balls: BALLS.call(name, balls), values)

    def power(self, bases: Array, exponents: Array) -> Array:
        return self._in_balls(BALLS.power, bases, exponents)

    def off_cut(self, values: Array, tests: Array) -> Array:
        return self._in_balls(BALLS.off_cut, values, tests)


def _block(
    terms: Sequence[Term], basis: Basis, reach: Fraction, size: int, boxes: Intervals
) -> Array:
    """M = AB for the terms between two components. The nodes and A are converted from balls."""
    tail_bits = ctx.prec + int(size * math.log2(reach))
    with precision(ctx.prec + basis.guard_bits(size)):
        column = boxes.from_balls(basis.nodes(size))[:, None]
        nodes = Nodes(basis, column, boxes, reach, tail_bits)
        stencil = joined([term.stencil(nodes) for term in terms])

        def images(points: Array, weights: Array) -> Array:
            giants, babies = basis.factors(points, weights, size, {})
            return basis.unfold(np.stack([g.T @ b for g, b in zip(giants, babies)]), size)

        step = max(1, _CHUNK_ENTRIES // (stencil.branches * 2 * basis.stride(size)))
        rows = np.concatenate(list(stencil.mapped(images, step, share=False)))
        if not stencil.slack.is_zero():
            zero = arb(0) if stencil.real_error else acb(0)
            errors = basis.powers(rational(reach), size) * stencil.slack
            rows = rows + boxes.from_balls(vector(widened(zero, error) for error in errors))
        return np.asarray(boxes.from_balls(basis.analysis(size)) @ rows)


def interval_matrix(atlas: Atlas, operator: Operator, size: int, boxes: Intervals) -> Array:
    """The matrix that `Collocation.matrix` encloses in balls."""
    groups: dict[tuple[str, str], list[Term]] = {}
    for term in atlas.in_charts(operator):
        groups.setdefault((term.source, term.target), []).append(term)
    entries = np.full((size, size), boxes.constant(ZERO), dtype=object)
    for (source, target), terms in groups.items():
        rows, columns = atlas.places(source, size), atlas.places(target, size)
        basis = atlas.chart(source).basis
        entries[np.ix_(rows, columns)] = _block(terms, basis, atlas.reach, len(rows), boxes)
    return entries


def to_mpmath(entries: Array) -> Any:
    """An `mpmath.iv.matrix` with exactly the ends of these boxes."""
    iv = mpmath.iv
    matrix = iv.matrix(*entries.shape)
    for place, box in np.ndenumerate(entries):
        matrix[place] = iv.make_mpc((box.real, box.imag)) if box.imag else iv.make_mpf(box.real)
    return matrix
