"""The open set condition for monotone branches of an interval (docs/proofs.md, 8.2, 11.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..base import limits
from ..base.balls import brief
from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.evaluation import constant
from ..formulas.expr import Interval, nodes
from .branches import Image, TypedBranch
from .dynamics import DynamicalSystem

MOST_NARROWINGS = 10


def images_of(branch: TypedBranch, interval: Interval) -> list[Image]:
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
        images[branch.target] += images_of(branch, given[branch.source])
    for name, found in images.items():
        _require_apart(found, given[name])


def edges_of(system: DynamicalSystem) -> dict[tuple[int, str, str], TypedBranch]:
    """The branch of each letter, source and target of a rule."""
    edges = ((term.letter or 0, term.source, term.target) for term in system.maps.terms)
    branches = system.without_rule.branches
    return {(j, s, t): replace(branches[j], source=s, target=t) for j, s, t in edges}


def require_open_states(system: DynamicalSystem) -> None:
    """Prove the condition on an interval for each state of a rule, which may keep images apart.

    Each row of the form moves ends of a state's interval to those of an image in it. Nothing rests
    on how the intervals came about.
    """
    edges, given = edges_of(system), system.intervals
    rows = system.form.required("open_sets", system)
    limits.whole_number("form: the number of rows", len(rows), MOST_NARROWINGS * len(given), 0)
    for state, *images in rows:
        ends = list(given[state])
        for side, image in enumerate(images):
            if image is not None:
                letter, source, place = image
                found = images_of(edges[letter, source, state], given[source])[place]
                ends[side] = (found.start, found.end)[side]
        if len(nodes(*ends)) > limits.FORMULA_NODES:
            raise NotProved("the ends of the images grow too long")
        given[state] = ends[0], ends[1]
    require_open_set(list(edges.values()), system.intervals, given)
