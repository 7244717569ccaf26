"""Finds an interval that some branches map into itself, where they leave the user's."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..guesses.floats import FLOATS
from ..kernel.base.errors import InputError
from ..kernel.formulas.evaluation import approximate, at
from ..kernel.formulas.expr import ZERO, Expr, Interval, number
from ..kernel.formulas.typed import Typed
from ..kernel.systems.branch_systems import BranchSystem
from ..kernel.systems.branches import SingleBranch, TypedBranch


def _some_maps(branch: TypedBranch) -> list[Expr]:
    """Its own, or those of a few members. A lap has none, as it keeps its interval."""
    if isinstance(branch, SingleBranch):
        return [branch.analytic_map]
    from ..kernel.families.finite import FiniteFamily
    from ..kernel.families.finite_members import spans
    from ..kernel.families.infinite import InfiniteFamily

    if isinstance(branch, FiniteFamily):
        return [branch.member(span[0]).analytic_map for span in spans(branch.members)]
    if not isinstance(branch, InfiniteFamily):
        return []
    # A guess needs no side condition, and an erased 2^k is past the size limit this far out.
    bare = replace(branch, map=Typed(branch.map.rewritten), weight=Typed(ZERO))
    maps = [bare.member(branch.first + step).analytic_map for step in (0, 1, 2, 3, 10)]
    for step in (10**12, 200):
        with suppress(InputError):
            return [*maps, bare.member(branch.first + step).analytic_map]
    return maps


def wider_intervals(branches: Sequence[TypedBranch], interval: Interval) -> Iterator[Interval]:
    maps = [map_ for branch in branches for map_ in _some_maps(branch)]
    own = low, high = tuple(approximate(end).real for end in interval)
    for _ in range(200):
        points = np.linspace(low, high, 33)
        images = np.concatenate([points, *(at(map_, points, FLOATS).real for map_ in maps)])
        if not np.abs(images).max() < 1e6 * max(map(abs, own)):
            return
        if (low, high) == (ends := (float(images.min()), float(images.max()))):
            break
        low, high = ends
    for share in (1e-9, 1e-3, 0.05):
        pad = share * (high - low)
        padded = number(Fraction(low - pad)), number(Fraction(high + pad))
        yield padded
        yield interval[0] if low == own[0] else padded[0], padded[1]
        yield padded[0], interval[1] if high == own[1] else padded[1]


def find(system: BranchSystem) -> list[str | None] | None:
    """The first guess that the kernel accepts. None stands for the system's own end."""
    for ends in filter(system.keeps_wider, wider_intervals(system.branches, system.interval)):
        return [None if end is own else str(end.value) for end, own in zip(ends, system.interval)]
    return None
