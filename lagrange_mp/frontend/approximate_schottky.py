"""A guess at disjoint intervals on which the generators of a Schottky group play ping-pong.

The point x is the angle of the direction (x, 1) modulo pi, which grows with x. An arc is a row of
its first angle and its width. Letter 2j is generator j, and letter 2j + 1 its inverse.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ..kernel.base.balls import Array

Move = tuple[int, int, bool]
_MOST_STEPS, _MOST_BASES = 4000, 300


def _letters(generators: Array) -> Array:
    inverses = generators[:, ::-1, ::-1].transpose(0, 2, 1) * [[1, -1], [-1, 1]]
    return np.stack([generators, inverses], axis=1).reshape(-1, 2, 2)


def _angles(vectors: Array) -> Array:
    return np.asarray(np.arctan2(vectors[..., 0], vectors[..., 1]) % np.pi)


def _attracting(letters: Array) -> Array:
    values, vectors = np.linalg.eig(letters)
    return _angles(vectors[np.arange(len(letters)), :, np.abs(values).argmax(axis=1)].real)


def _gaps(arcs: Array) -> Array:
    """From each arc to the next."""
    ahead = (arcs[:, 0] - arcs[:, :1]) % np.pi + np.pi * np.eye(len(arcs))
    return np.asarray(ahead.min(axis=1) - arcs[:, 1])


def _kept_arcs(letters: Array, pads: Array) -> Array | None:
    """Grown from the attracting points until each holds its images, with about these margins."""
    inverse = np.arange(len(letters)) ^ 1
    arcs = np.column_stack([_attracting(letters), 0 * pads])
    repelling, allowed = arcs[inverse, :1], inverse[:, None] != np.arange(len(letters))
    for _ in range(_MOST_STEPS):
        first, last = (
            (_angles((letters @ [np.sin(a), np.cos(a)]).transpose(0, 2, 1)) - repelling) % np.pi
            for a in (arcs[:, 0], arcs.sum(axis=1))
        )
        low = np.where(allowed, first, np.pi).min(axis=1) - pads
        high = np.where(allowed, last, 0).max(axis=1) + pads
        growth, arcs = high - low - arcs[:, 1], np.column_stack([repelling[:, 0] + low, high - low])
        if not (_gaps(arcs) > 0).all():
            return None
        if (growth <= pads / 4 + 1e-7 * _gaps(arcs).min()).all():
            return arcs
    return None


def _arcs(generators: Array) -> Array | None:
    letters = _letters(generators)
    if not (np.abs(letters.trace(axis1=1, axis2=2)) > 2).all():
        return None
    if (hulls := _kept_arcs(letters, np.zeros(len(letters)))) is None:
        return None
    after, before = _gaps(hulls), _gaps(np.column_stack([-hulls.sum(axis=1), hulls[:, 1]]))
    room = np.minimum(after, before)
    pads = np.clip(hulls[:, 1], 1e-3 * room, room) / 16
    found = (_kept_arcs(letters, pads / 4**step) for step in range(10))
    return next((arcs for arcs in found if arcs is not None), None)


def _displacement(generators: Array) -> float:
    """About the least, over points of the plane, of the product of cosh(distance moved)."""
    letters = _letters(generators)
    for _ in range(30):
        shares = letters / np.linalg.norm(letters, axis=(1, 2), keepdims=True)
        values, axes = np.linalg.eigh((shares @ shares.transpose(0, 2, 1)).sum(axis=0))
        change = axes * np.maximum(values, 1e-12) ** 0.25
        letters = np.linalg.inv(change) @ letters @ change
    return float(np.log(np.linalg.norm(letters, axis=(1, 2))).sum())


def _bases(generators: Array) -> Iterator[tuple[Array, list[Move]]]:
    """The generators, and then others of the same group, the shortest first."""
    waiting: list[tuple[float, Array, list[Move]]] = [(0.0, generators, [])]
    seen, count = set(), len(generators)
    for _ in range(_MOST_BASES // count**2):
        if not waiting:
            return
        _, basis, moves = waiting.pop(min(range(len(waiting)), key=lambda j: waiting[j][0]))
        yield basis, moves
        letters = _letters(basis)
        for j, letter, left in itertools.product(range(count), range(2 * count), (False, True)):
            other = basis.copy()
            other[j] = letters[letter] @ basis[j] if left else basis[j] @ letters[letter]
            if letter // 2 == j or not np.abs(other).max() < 1e100:
                continue
            if (size := round(_displacement(other), 6)) not in seen:
                seen.add(size)
                waiting.append((size, other, [*moves, (j, letter, left)]))


def _short(value: float, tolerance: float) -> Fraction:
    unit = Fraction(10) ** math.floor(math.log10(tolerance))
    return round(Fraction(value) / unit) * unit


def _pole(arcs: Array) -> Fraction | None:
    """A point to send to infinity, unless infinity is well inside a gap."""
    ends, gaps = arcs.sum(axis=1), _gaps(arcs)
    place = (np.pi / 2 - ends) % np.pi
    if (np.minimum(place, gaps - place) > 0.05 * gaps).any():
        return None
    widest = gaps.argmax()
    return _short(math.tan(ends[widest] + 0.45 * gaps[widest]), gaps[widest] / 50)


@np.errstate(all="ignore")
def approximate_ping_pong(entries: Array) -> dict[str, Any] | None:
    """As the key `ping_pong` of a system file, from a row of four entries for each generator."""
    if not np.abs(entries).max() < 1e100:
        return None
    generators = entries.reshape(-1, 2, 2)
    for basis, moves in itertools.chain([(generators, [])], _bases(generators)):
        if (arcs := _arcs(basis)) is None:
            continue
        found: dict[str, Any] = {}
        if moves:
            pairs = ((j + 1, (k // 2 + 1) * (-1) ** k, left) for j, k, left in moves)
            found["moves"] = [
                list(map(str, (j, k, j) if left else (j, j, k))) for j, k, left in pairs
            ]
        ends = np.column_stack([arcs[:, 0], arcs.sum(axis=1)])
        top, bottom = np.sin(ends), np.cos(ends)
        if (pole := _pole(arcs)) is not None:
            found["pole"], top, bottom = str(pole), bottom, float(pole) * bottom - top
        return found | {"intervals": [list(map(repr, row)) for row in (top / bottom).tolist()]}
    return None


@np.errstate(all="ignore")
def suspect_words(entries: Array) -> list[tuple[int, ...]]:
    """A few short, cyclically reduced words that seem not to be hyperbolic."""
    letters = _letters(entries.reshape(-1, 2, 2))
    words = (w for n in range(2, 7) for w in itertools.product(range(len(letters)), repeat=n))
    reduced = (w for w in words if all(a != b ^ 1 for a, b in zip(w, (*w[1:], w[0]))))
    short = itertools.islice(reduced, 3000)
    return [w for w in short if abs(np.linalg.multi_dot(letters[list(w)]).trace()) < 2.0001][:8]
