"""Floating-point samples of how an operator contracts the domains of some charts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...guesses.floats import FLOATS
from ...guesses.terms import model
from ...kernel.base.balls import Array
from ...kernel.formulas.evaluation import evaluate
from ...kernel.formulas.expr import Expr, nodes
from ...kernel.formulas.functions import cuts, divisors
from ...kernel.operators.term import Operator
from .float_charts import AnnulusShape, EllipseShape, Shape, Shapes, log_radius

_MOST_GROWTH = 20


class Samples(NamedTuple):
    """For each sampled domain: log r, log R and S or log S, and whether it seems holomorphic."""

    inner: Array
    outer: Array
    strength: Array
    valid: Array


@lru_cache(maxsize=1024)
def _guards(exprs: tuple[Expr, ...]) -> tuple[list[Expr], list[Expr]]:
    found = nodes(*exprs)
    return (
        list(dict.fromkeys(test for node in found for test in cuts(node))),
        list(dict.fromkeys(test for node in found for test in divisors(node))),
    )


def _unwound(values: Array, annulus: bool) -> Array:
    """By the argument principle: whether a loop winds as it does on the smallest domain."""
    turning = np.angle(values[..., 1:] * values[..., :-1].conj()).sum(axis=-1)
    return np.asarray(np.abs(turning - (turning[..., :1] if annulus else 0)) < 1.5)


class _Loops:
    """Closed curves, along the last axis of `loops`."""

    annulus = False
    loops: Array

    def values(
        self, exprs: Sequence[Expr], variables: Mapping[str, Array]
    ) -> tuple[list[Array], Array]:
        """Along the last axis, and whether the formulas seem holomorphic inside each loop."""
        cut_tests, zero_tests = _guards(tuple(exprs))
        results = evaluate([*exprs, *cut_tests, *zero_tests], variables, FLOATS)
        values, guards = results[: len(exprs)], results[len(exprs) :]
        valid = np.asarray(np.isfinite(sum(values)).all(axis=-1))
        for guard in guards[: len(cut_tests)]:
            angles = np.angle(guard)
            valid &= (np.abs(np.diff(angles)) < np.pi).all(axis=-1) & (np.abs(angles) < 3.1).all(
                axis=-1
            )
        for guard in guards[len(cut_tests) :]:
            valid &= _unwound(guard, self.annulus)
        return values, valid

    def rectangles(self, points: Array) -> Array:
        """The boundary of the symmetric bounding rectangle of each row, a little enlarged."""
        left, right = points.real.min(axis=-1), points.real.max(axis=-1)
        height = np.abs(points.imag).max(axis=-1)
        side = np.linspace(-1, 1, 12, endpoint=False)
        square = (
            np.concatenate([1 + 1j * side, 1j - side, -1 - 1j * side, side - 1j, [1 - 1j]]) * 1.03
        )
        across = (right - left)[:, None] / 2 * square.real + (left + right)[:, None] / 2
        return np.asarray(across + 1j * height[:, None] * square.imag)


class Discs(_Loops):
    """A row of `radii` for each centre. A sample says how far a map is from an affine one on each
    disc, relative to the radius. It is infinite where the term does not seem holomorphic, or its
    weight is far larger than on the `interval`."""

    def __init__(self, centres: Array, radii: Array, interval: Array) -> None:
        self.radii, turns = radii, np.exp(2j * np.pi * np.arange(17) / 16)
        circles = (centres[:, None, None] + radii[..., None] * turns).reshape(-1, 17)
        self.loops = np.vstack([circles, np.linspace(interval[0], interval[1], 17)])

    def mapped(self, images: Array, weights: Array, valid: Array, degree: int = 1) -> Array:
        modes = np.abs(np.fft.fft(images[:, :-1, :-1])) / 16 / self.radii.reshape(-1, 1)
        sizes = np.abs(weights).max(axis=(0, -1))
        # Beyond a branch point, the images are those of no holomorphic map.
        broken = modes[..., 10:].sum(axis=-1) > 0.05 * modes[..., 1] + 1e-9
        fit = valid[:, :-1] & ~broken & ~(sizes[:-1] > _MOST_GROWTH * sizes[-1])
        strays = np.where(fit, modes[..., 2:].sum(axis=-1), np.inf).max(axis=0)
        return np.asarray(np.nan_to_num(strays, nan=np.inf)).reshape(self.radii.shape)

    def multiplied(self, weights: Array, valid: Array) -> Array:
        return np.where(valid[:-1], 0, np.inf).reshape(self.radii.shape)


class _Probe(_Loops, ABC):
    """The domains of one component's chart, for terms that read the `target` chart."""

    def __init__(self, target: Shape, depths: Array, regular: Array) -> None:
        self.target, self.depths, self.regular = target, depths, regular

    @abstractmethod
    def mapped(self, images: Array, weights: Array, valid: Array, degree: int = 1) -> Samples: ...

    def multiplied(self, weights: Array, valid: Array) -> Samples:
        count = len(self.depths)
        sizes = np.abs(weights).max(axis=-1).reshape(-1, count).max(axis=0)
        holomorphic = valid.reshape(-1, count).all(axis=0)
        return Samples(self.depths, self.depths, sizes, self.regular & holomorphic)


class _Ellipses(_Probe):
    """The depths are log R."""

    def __init__(self, source: Shape, target: Shape, depths: Array, angles: Array) -> None:
        pole = log_radius(np.array([-1 / source.bend])) if source.bend else np.inf
        super().__init__(target, depths, depths < 0.985 * pole)
        self.loops = source.forward(np.cosh(depths[:, None] + 1j * angles))

    def mapped(self, images: Array, weights: Array, valid: Array, degree: int = 1) -> Samples:
        charted, bottom = self.target.backward(images)
        if self.target.bend:
            valid = valid & _unwound(bottom, False)
        inner, sizes = log_radius(charted).max(axis=0), np.abs(weights).max(axis=(0, -1))
        return Samples(inner, self.depths, sizes, self.regular & valid.all(axis=0))


class _Annuli(_Probe):
    """The depths are log r."""

    annulus = True

    def __init__(self, source: Shape, target: Shape, depths: Array, angles: Array) -> None:
        super().__init__(target, depths, depths < -0.985 * np.log(abs(source.bend) + 1e-300))
        self.levels = np.array([depths, -depths])
        self.loops = source.forward(np.exp(self.levels[..., None] + 1j * angles))

    def mapped(self, images: Array, weights: Array, valid: Array, degree: int = 1) -> Samples:
        charted, bottom = self.target.backward(images)
        valid = valid & _unwound(bottom, True) & _unwound(charted, True)
        heights = np.log(np.abs(charted)) * np.sign(self.levels * degree)[..., None]
        outer = heights.min(axis=(0, -1))
        sizes = np.abs(weights).max(axis=(0, -1)) * (1 + 2 / np.abs(outer - self.depths))
        return Samples(self.depths, outer, sizes, self.regular & valid.all(axis=0))


_PROBES: dict[type[Shape], Callable[[Shape, Shape, Array, Array], _Probe]] = {
    EllipseShape: _Ellipses,
    AnnulusShape: _Annuli,
}


@np.errstate(all="ignore")
def sample(operator: Operator, shapes: Shapes, depths: Array, angles: Array) -> Samples:
    """`depths` are log R for ellipses, and log r for annuli. They must increase."""
    named, sums = dict(shapes), dict[str, Array]()

    @cache
    def probe(source: str, target: str) -> _Probe:
        return _PROBES[type(named[source])](named[source], named[target], depths, angles)

    parts = [model(term).samples(probe(term.source, term.target)) for term in operator.terms]
    for term, part in zip(operator.terms, parts):
        sums[term.source] = sums.get(term.source, 0) + part.strength
    inners, outers, _, valids = zip(*parts)
    inner, outer = np.max(inners, axis=0), np.min(outers, axis=0)
    valid = np.logical_and.accumulate(np.all(valids, axis=0) & np.isfinite(inner + outer))
    strength = np.log(np.maximum(np.max(list(sums.values()), axis=0), 1e-300))
    return Samples(inner, outer, strength, valid & np.isfinite(strength))
