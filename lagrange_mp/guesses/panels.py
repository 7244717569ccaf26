"""Choices for a long finite family: which members are one sum, and the panels of its rule."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly

from ..kernel.base.balls import Array, vector
from ..kernel.base.errors import InputError, NotProved
from ..kernel.families.finite import FiniteFamily
from ..kernel.formulas.evaluation import evaluate, is_real
from ..kernel.formulas.expr import Expr, K, number
from .floats import FLOATS

# Few lengths, so that their rules are shared.
_LENGTHS = sorted((factor << power for factor in (4, 5, 6, 7) for power in range(16)), reverse=True)
# The centre, and a circle a little wider than the proof's.
_POINTS = np.append(0, 2.35 * np.exp(2j * np.pi * np.arange(32) / 32))


def _is_one_sum(family: FiniteFamily) -> bool:
    with suppress(NotProved, InputError):
        (whole,) = family.terms(family.weight)
        (own,) = family.member(family.first).terms(family.weight.at({K: number(family.first)}))
        # (-1)^k is real at whole k only.
        pairs = (whole.map, own.map), (whole.weight, own.weight)
        return all(is_real(formula) or not is_real(member) for formula, member in pairs)
    return False


def summed_members(family: FiniteFamily) -> range | None:
    """All, or all but a few at each end. Stored certificates have data for this choice."""
    for margin in (0, 8):
        inner = replace(family, first=family.first + margin, last=family.last - margin)
        if _is_one_sum(inner):
            return inner.members
    return None


@np.errstate(all="ignore")
def panel_lengths(map_: Expr, weight: Expr, members: range, least: int, reach: float) -> list[int]:
    """How many of the first members one rule may serve: more than `least`, and the most first."""
    lengths = np.array([len(members), *(n for n in _LENGTHS if least < n < len(members))])
    indices = members.start + (lengths[:, None, None] - 1) / 2 * (1 + _POINTS)
    variables = {"x": np.linspace(-1, 1, 5)[:, None], "k": indices}
    images, weights = evaluate([map_, weight], variables, FLOATS)
    fits = (np.abs(images - 1) + np.abs(images + 1) < reach + 1 / reach).all(axis=(1, 2))
    fits &= np.abs(weights).max(axis=(1, 2)) <= 1024 * np.abs(weights[..., 0]).max(axis=1)
    for values in (images, weights):
        # A holomorphic function has its mean at the centre.
        changes = values[..., 1:] - values[..., :1]
        allowed = 1e-3 * np.abs(changes).max(axis=-1) + 1e-13 * np.abs(values[..., 0])
        fits &= (np.abs(changes.mean(axis=-1)) <= allowed).all(axis=1)
    return [int(length) for length in lengths[fits] if length > least][:6:3]


def polished_roots(exact: fmpq_poly, roots: Iterable[float], bits: int) -> Array:
    """By Newton's method, to about 2^-bits."""
    polynomial, slope, found = arb_poly(exact), arb_poly(exact.derivative()), []
    for root in map(arb, roots):
        for _ in range((bits // 16).bit_length()):
            root = (root - polynomial(root) / slope(root)).mid()
        found.append(root)
    return vector(found)


def squared_nodes(even: fmpq_poly, steps: Sequence[fmpq], bits: int) -> Array:
    """The roots of `even`, where even(z^2) ends the recurrence with these coefficients."""
    nodes = np.linalg.eigvalsh(np.diag(np.sqrt(list(map(float, steps))), -1))
    return polished_roots(even, (nodes[len(nodes) // 2 :] ** 2).tolist(), bits)
