"""The open set condition for monotone branches of an interval (docs/proofs.md, 8.2, 11.4)."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..base.balls import brief
from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.evaluation import constant
from ..formulas.expr import Interval, nodes
from .branches import Image, TypedBranch
from .dynamics import DynamicalSystem

# A certificate stores no narrowed interval, so the narrowing may be extended but not changed.
_NARROWINGS, _LONGEST_END = 10, 200


def _images(branch: TypedBranch, interval: Interval) -> list[Image]:
    failures = []
    for attempt in range(branch.attempts):
        try:
            return branch.images(interval, attempt)
        except Uncovered:
            failures.append(NotProved(f"{branch.label} is not proved monotone with images apart"))
        except NotProved as failure:
            failures.append(failure)
    raise failures[0]


def _interleave(first: Image, second: Image) -> bool:
    """Whether the images within them are proved apart, although their hulls may overlap."""
    if first.sequence and second.sequence:
        return first.sequence.is_apart_from(second.sequence)
    sequence, single = (first.sequence, second) if first.sequence else (second.sequence, first)
    return sequence is not None and sequence.misses((single.start, single.end))


def _require_apart(images: list[Image], interval: Interval) -> None:
    images.sort(key=lambda image: exact.likely_order(image.start))
    # Those that may reach past the latest start.
    reaching: list[Image] = []
    for image in images:
        latest = reaching[-1].start if reaching else interval[0]
        if not (exact.at_most(latest, image.start) and exact.at_most(image.end, interval[1])):
            raise NotProved(f"{image.label} is not proved to map the interval into itself")
        reaching = [left for left in reaching if not exact.at_most(left.end, image.start)]
        for left in reaching:
            if not _interleave(left, image):
                raise NotProved(
                    f"the images of {left.label} and {image.label} overlap, or are not proved "
                    f"apart, near x = {brief(constant(image.start))}"
                )
        reaching.append(image)


def require_open_set(
    branches: Sequence[TypedBranch], own: Mapping[str, Interval], given: Mapping[str, Interval]
) -> None:
    """Prove that the branches map the insides of the `given` intervals to disjoint parts of them.

    Each must lie within the system's `own` interval of that name.
    """
    for name, (first, last) in own.items():
        start, end = given[name]
        within = exact.at_most(first, start) and exact.at_most(end, last)
        if exact.sign(end - start) != 1 or not within:
            raise NotProved("the open set is not an interval within the system's own")
    images: dict[str, list[Image]] = {name: [] for name in own}
    for branch in branches:
        images[branch.target] += _images(branch, given[branch.source])
    for name, found in images.items():
        _require_apart(found, given[name])


def _narrowed(
    branches: Sequence[TypedBranch], intervals: Mapping[str, Interval]
) -> dict[str, Interval]:
    """A guess: each interval in turn is cut down to the hull of the images in it."""
    found = dict(intervals)
    for name, (start, end) in intervals.items():
        arriving = (branch for branch in branches if branch.target == name)
        images = [image for each in arriving for image in _images(each, found[each.source])]
        low = min((image.start for image in images), key=exact.likely_order)
        high = max((image.end for image in images), key=exact.likely_order)
        if len(nodes(low, high)) > _LONGEST_END:
            raise NotProved("the ends of the images grow too long")
        start, end = max(start, low, key=exact.likely_order), min(end, high, key=exact.likely_order)
        found[name] = start, end
    return found


def require_open_states(system: DynamicalSystem) -> None:
    """Prove it on an interval for each state of a rule, which may keep the images apart."""
    edges = dict.fromkeys((t.letter or 0, t.source, t.target) for t in system.maps.terms)
    branches = [replace(system.without_rule.branches[j], source=s, target=t) for j, s, t in edges]
    given = own = system.intervals
    for _ in range(_NARROWINGS):
        given = _narrowed(branches, given)
        with suppress(NotProved):
            return require_open_set(branches, own, given)
    raise NotProved("no interval for each state was found")
