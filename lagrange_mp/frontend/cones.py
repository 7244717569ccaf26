"""Finds cones of directions that some matrices keep."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas.expr import ONE
from ..kernel.kinds.matrices import Entries, on_cones
from ..kernel.systems.cones import read_cones
from ..kernel.systems.form import Form
from .approximate_cones import guessed_cones, why_no_cones

_MOST_GUESSES = 12


def find(matrices: Sequence[Entries]) -> dict[str, Any]:
    """The first guess that the kernel accepts."""
    count = len(matrices)
    for guess in islice(guessed_cones(matrices), _MOST_GUESSES):
        with suppress(InputError, NotProved):
            on_cones(read_cones(guess, count, {}), matrices, [ONE] * count, {}, Form({}))
            return guess
    raise InputError(
        "matrices: an entry is negative, and no union of cones was found that every matrix maps "
        f"into itself: {why_no_cones(matrices)}"
    )
