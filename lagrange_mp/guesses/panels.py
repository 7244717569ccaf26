"""Stretches of a long family on which its formulas seem holomorphic in the index."""

import numpy as np

from ..kernel.formulas.evaluation import FLOATS, evaluate
from ..kernel.formulas.expr import Expr

# Few lengths, so that their rules are shared.
_LENGTHS = sorted((factor << power for factor in (4, 5, 6, 7) for power in range(16)), reverse=True)
# The centre, and a circle a little wider than the proof's.
_POINTS = np.append(0, 2.35 * np.exp(2j * np.pi * np.arange(32) / 32))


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
    return [int(length) for length in lengths[fits] if length > least]
