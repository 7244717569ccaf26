"""Whether the images of some branches fill their intervals (docs/proofs.md, 12.3)."""

from collections.abc import Mapping, Sequence

from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.expr import Interval
from .branches import Image, TypedBranch


def _is_chain(images: list[Image], interval: Interval) -> bool:
    images.sort(key=lambda image: exact.likely_order(image.start))
    ends = [interval[0], *(image.end for image in images)]
    starts = [*(image.start for image in images), interval[1]]
    touching = all(exact.is_zero(end - start) for end, start in zip(ends, starts))
    return touching and all(image.solid for image in images)


def fills(branches: Sequence[TypedBranch], intervals: Mapping[str, Interval]) -> bool:
    """Whether all but countably many points are proved to lie in exactly one image."""
    images: dict[str, list[Image]] = {name: [] for name in intervals}
    try:
        for branch in branches:
            images[branch.target] += branch.images(branch.interval, 0)
    except (Uncovered, NotProved):
        return False
    return all(_is_chain(images[name], ends) for name, ends in intervals.items())
