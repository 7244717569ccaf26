"""Guesses at cones that some 2x2 matrices map into themselves, as the key `cones`."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.formulas import exact
from ..kernel.formulas.expr import Expr, number
from .directions import (
    TINY,
    Matrices,
    Word,
    axes,
    is_singular,
    scaled,
    shared_line,
    short_words,
    turned,
)
from .refusals import shown
from .tight_cones import NEAR, tight_cones

_MOST_CONES, _MOST_WORDS, _MOST_PAIRS = 24, 124, 2500
_SCALES = [sign * Fraction(2) ** power for power in (0, 1, -1, 2, -2) for sign in (1, -1)]


def _images(matrices: Array, cones: Array) -> Array:
    first, last = (turned(matrices, angles) for angles in (cones[:, 0], cones.sum(axis=1)))
    keeps_order = np.linalg.det(matrices)[:, None] > 0
    starts, ends = np.where(keeps_order, first, last), np.where(keeps_order, last, first)
    widths = (ends - starts + 1e-13) % np.pi
    return np.column_stack([starts.ravel(), widths.ravel()])


def _merged(cones: Array, pad: float) -> Array | None:
    """Their union after widening each; None if that is every direction."""
    starts = (cones[:, 0] - pad) % np.pi
    merged: list[list[float]] = []
    for start, width in sorted(zip(starts, cones[:, 1] + 2 * pad)):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], start + width)
        else:
            merged.append([start, start + width])
    while len(merged) > 1 and merged[0][0] + np.pi <= merged[-1][1]:
        merged[-1][1] = max(merged[-1][1], merged.pop(0)[1] + np.pi)
    found = np.array([(start, end - start) for start, end in merged])
    return found if found[:, 1].sum() < np.pi - 1e-6 else None


def _kept_cones(matrices: Array, pad: float) -> Array | None:
    """Grown from the attracting directions, until they hold their images with a margin."""
    values, vectors = np.linalg.eig(matrices)
    leading = vectors[np.arange(len(matrices)), :, np.abs(values).argmax(axis=1)].real
    cones = _merged(np.array([(math.atan2(v, u), 0) for u, v in leading]), pad)
    for _ in range(400):
        if cones is None or len(cones) > 40 * _MOST_CONES:
            return None
        images = _images(matrices, cones)
        offsets = (images[:, :1] - cones[:, 0]) % np.pi
        if ((offsets > pad / 2) & (offsets + images[:, 1:] < cones[:, 1] - pad / 2)).any(1).all():
            return cones if len(cones) <= _MOST_CONES else None
        cones = _merged(np.vstack([cones + [pad, -2 * pad], images]), pad)
    return None


def _scale(cones: Array, margin: float) -> Fraction | None:
    """The direction at which x is infinite must be outside the cones, by the margin."""
    ends = cones.sum(axis=1)
    gaps = (np.roll(cones[:, 0], -1) - ends) % np.pi
    inside = Fraction(-1 / math.tan((ends + 0.47 * gaps)[gaps.argmax()]))
    for scale in (*_SCALES, *(inside.limit_denominator(10**power) for power in (1, 3, 7))):
        beyond = (math.atan2(-1, scale) - cones[:, 0] + margin) % np.pi
        if scale and (beyond > cones[:, 1] + 2 * margin).all():
            return scale
    return None


def _key(cones: Array, scale: Fraction, exact_ends: dict[int, Expr]) -> dict[str, Any]:
    """The ends are numbered through the cones. Those that are not given are rounded."""
    angles = np.column_stack([cones[:, 0], cones.sum(axis=1)]).ravel()
    ends = np.cos(angles) / (np.cos(angles) + float(scale) * np.sin(angles))
    texts = [f"{end:.12f}" for end in ends]
    for place, end in exact_ends.items():
        texts[place] = str(end.value) if end.op == "number" else shown(end)
    intervals = np.array(texts)[np.argsort(ends)].reshape(-1, 2).tolist()
    return {"scale": str(scale), "intervals": intervals}


def _with_room(matrices: Array) -> Iterator[dict[str, Any]]:
    _, kernels = axes(matrices[is_singular(matrices)])
    for pad in (0.2 * 0.5**step for step in range(14)):
        if (cones := _kept_cones(matrices, pad)) is not None:
            clear = (kernels[:, None] - cones[:, 0] + pad / 4) % np.pi > cones[:, 1] + pad / 2
            if clear.all() and (scale := _scale(cones, pad / 2)):
                yield _key(cones, scale, {})


def _without_room(
    entries: Matrices, matrices: Array, words: Sequence[Word]
) -> Iterator[dict[str, Any]]:
    for edges in tight_cones(matrices, words):
        angles = np.array([edge.angle for edge in edges])
        cones = np.column_stack([angles[::2], (angles[1::2] - angles[::2]) % np.pi])
        gaps = (np.roll(angles[::2], -1) - angles[1::2]) % np.pi
        if len(cones) <= _MOST_CONES and (scale := _scale(cones, gaps.max() / 4)):
            meets = np.abs(np.sin(turned(matrices, angles)[:, :, None] - angles)) < NEAR
            regular = meets[~is_singular(matrices)]
            tight = np.flatnonzero(meets.any(axis=(0, 1)) | regular.any(axis=(0, 2)))
            vectors = {int(place): edges[place].vector(entries) for place in tight}
            ends = {j: exact.factored(u / (u + number(scale) * v)) for j, (u, v) in vectors.items()}
            yield _key(cones, scale, ends)


def _fault(words: Sequence[Word]) -> str | None:
    """What rules out all cones, or makes them of no use."""
    for word in words:
        if not word.matrix.any():
            return f"{word.name} seems to be 0, and where it occurs the exponent is minus infinity"
        if word.discriminant < 0 and word.has_infinite_order:
            return f"{word.name} has complex eigenvalues, so its powers turn every cone round"
    if not any(word.is_hyperbolic for word in words):
        # A quarter turn may still swap the axes, which gives a formula.
        for word in (w for w in words if w.discriminant < 0 and abs(np.trace(w.matrix)) > TINY):
            return f"{word.name} turns all directions, and no product draws them together"
    singular = [word for word in words if len(word.letters) == 1 and is_singular(word.matrix[None])]
    for first in singular[:8]:
        for word in filter(lambda word: word.attracts_to_kernel(first.matrix), words):
            return f"the powers of {word.name} draw directions to the kernel of {first.name}"
    return None


def guessed_cones(entries: Matrices) -> Iterator[dict[str, Any]]:
    """From the four entries of each matrix. Cones with room give the quicker proofs."""
    if (matrices := scaled(entries)) is None:
        return
    # An edge is most often fixed by a pair.
    words = short_words(matrices, max(_MOST_WORDS, min(len(matrices) ** 2, _MOST_PAIRS)))
    if all(word.is_hyperbolic for word in words):
        yield from _with_room(matrices)
    if not _fault(words):
        yield from _without_room(entries, matrices, words)


def why_no_cones(entries: Matrices) -> str:
    matrices = scaled(entries)
    if matrices is None:
        return "a matrix is 0, or is too large or too small for floating point"
    words = short_words(matrices, 8 * _MOST_WORDS)
    if shared_line(entries) and all(word.matrix.any() for word in words):
        return (
            "they seem to share an eigenvector. For the exponent of independent matrices, give "
            "diagonal ones, with the modulus of that eigenvalue first and of the other second, and "
            "none of them 0"
        )
    return _fault(words) or (
        f"up to {_MOST_CONES} cones were tried. If there are such cones, give them under the key "
        "'cones'"
    )
