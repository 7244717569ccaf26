"""Finds intervals on which the generators of a Schottky group play ping-pong."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..kernel.base.errors import InputError
from ..kernel.formulas.evaluation import approximate
from ..kernel.kinds.matrices import Entries
from ..kernel.kinds.schottky import product, require_hyperbolic, with_inverses
from .approximate_schottky import approximate_ping_pong, suspect_words


def find(generators: Sequence[Entries]) -> dict[str, Any]:
    entries = np.array([[approximate(entry).real for entry in own] for own in generators])
    names, matrices = zip(*with_inverses(generators).items())
    for word in suspect_words(entries):
        spelled = " ".join(names[j].lower() + "⁻¹" * (j % 2) for j in word)
        require_hyperbolic(reduce(product, (matrices[j] for j in word)), f"the product {spelled}")
    if (guess := approximate_ping_pong(entries)) is not None:
        return guess
    raise InputError(
        "no disjoint intervals were found that the generators map into each other: they do not "
        "generate a Schottky group freely, or binary64 cannot resolve its intervals"
    )
