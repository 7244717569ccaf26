"""Words that contract the intervals with a good chance, and the bits that a weak gap costs."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...kernel.base.balls import Array
from ...kernel.base.errors import NotProved
from ...kernel.operators.real_branches import RealBranch
from ...kernel.systems.graphs import irreducible_parts
from ..numerics.periods import period
from .lines import images_of, weights_of
from .sketch import SKETCH_NODES, Sketch

_LETTERS = 5
_STEPS = 48
_LONGEST_APPROACH = 400
_NO_WORD = "no word seems to contract the intervals with a positive chance"


class Words(NamedTuple):
    """The approach and the word of a `MixingData`."""

    approach: list[int]
    word: list[int]
    lazy: bool


class _Letter(NamedTuple):
    """A branch on a grid of its source, with its weights over the eigenvalue."""

    source: str
    target: str
    grid: Array
    images: Array
    weights: Array

    @property
    def bits(self) -> float:
        return float(-np.log2(self.weights.min()))


Letters = Mapping[int, _Letter]
# For each component that has a path of some one length to the root: its bits and first letter.
Paths = dict[str, tuple[float, int]]


def _letter(sketch: Sketch, branch: RealBranch) -> _Letter:
    grid = sketch.nodal.grid(branch.source)
    images, weights = images_of(branch.map, grid), weights_of(branch, grid) / sketch.eigenvalue
    return _Letter(branch.source, branch.target, grid, images, weights)


def _price(word: Sequence[_Letter]) -> float:
    """The bits of chance that its powers pay for each bit of contraction."""
    points, bits = np.linspace(word[0].grid[0], word[0].grid[-1], 9), 0.0
    length, steps = np.ptp(points), 0
    while steps < _STEPS and np.ptp(points) >= 1e-5 * length:
        for letter in word:
            bits -= np.log2(np.interp(points, letter.grid, letter.weights).min())
            points, steps = np.interp(points, letter.grid, letter.images), steps + 1
    gain = -np.log2(max(np.ptp(points) / length, 1e-7))
    # Each step costs a little, even at no loss of chance.
    price = (max(bits, 0) + 0.05 * steps) / gain if gain > 0.01 else math.inf
    return float(np.nan_to_num(price, nan=np.inf))


def _paths_to(root: str, letters: Letters) -> Iterator[list[Paths]]:
    """The likeliest of each length up to 1, then up to 2, and so on."""
    costs = {j: min(np.nan_to_num(each.bits, nan=np.inf), 1e4) for j, each in letters.items()}
    found: list[Paths] = [{root: (0.0, -1)}]
    for _ in range(_LONGEST_APPROACH):
        found.append({})
        for j, letter in letters.items():
            if letter.target in found[-2]:
                own = found[-2][letter.target][0] + costs[j], j
                found[-1][letter.source] = min(own, found[-1].get(letter.source, own))
        yield found


def _followed(paths: list[Paths], names: Sequence[str], letters: Letters) -> list[int]:
    """Step by step, a letter for each component that is occupied."""
    word = list[int]()
    for step in paths[:0:-1]:
        own = [step[name][1] for name in names]
        word, names = word + own, list(dict.fromkeys(letters[j].target for j in own))
    return word


def _loops(letters: Letters, names: set[str]) -> Iterator[list[int]]:
    """Short closed paths that start with a heavy letter."""
    inside = [j for j, letter in letters.items() if letter.source in names]
    inside.sort(key=lambda j: (letters[j].source != letters[j].target, -letters[j].weights.mean()))
    singles = []
    for j in inside[:_LETTERS]:
        source, target = letters[j][:2]
        back = next((paths for paths in _paths_to(source, letters) if target in paths[-1]), [])
        singles.append([j, *(_followed(back, [target], letters) if source != target else [])])
    yield from singles
    for first, second in itertools.combinations(singles, 2):
        if letters[first[0]].source == letters[second[0]].source:
            yield first + second


def _words(
    letters: dict[int, _Letter], names: list[str], idle: int | None
) -> tuple[Words, float, float]:
    """With the word's price and the approach's bits. `idle` numbers the first identity."""
    links = {(letter.source, letter.target) for letter in letters.values()}
    closed = [p for p in irreducible_parts(links) if all(t in p for s, t in links if s in p)]
    if len(closed) != 1:
        raise NotProved("the leading eigenvalue is not proved simple and dominant on this graph")
    loops = _loops(letters, closed[0])
    price, word = min((_price([letters[j] for j in loop]), loop) for loop in loops)
    if not price < 100:
        raise NotProved(_NO_WORD)
    if len(names) == 1:
        return Words([], word, False), price, 0.0
    if lazy := period([link for link in links if link[0] in closed[0]]) > 1:
        if idle is None:
            raise NotProved("the graph is periodic, so no eigenvalue is dominant")
        unit = np.ones(1)
        letters |= {j: _Letter(name, name, unit, unit, unit) for j, name in enumerate(names, idle)}
    for paths in _paths_to(letters[word[0]].source, letters):
        if len(paths[-1]) == len(names):
            bits = max(cost for cost, _ in paths[-1].values()) + lazy * len(paths)
            return Words(_followed(paths, names, letters), word, lazy), price * (1 + lazy), bits
    raise NotProved(_NO_WORD)


@np.errstate(all="ignore")
def choose_words(sketch: Sketch, may_idle: bool) -> tuple[Words, float]:
    """With an estimate of log2 of the factor by which the proof magnifies a residual."""
    pieces, branches = sketch.nodal.pieces, sketch.operator.real_branches(sketch.far)
    letters = {j: _letter(sketch, branch) for j, branch in enumerate(branches) if not branch.tail}
    letters = {j: letter for j, letter in letters.items() if letter.weights.max() > 0}
    swing = max(np.abs(np.diff(e.weights)).sum() / e.weights.max() for e in letters.values())
    words, price, bits = _words(letters, list(pieces.ranges), len(branches) if may_idle else None)

    assert sketch.metric is not None
    heights, metric = (np.abs(f).sum(axis=0) for f in (sketch.function, sketch.metric))
    length, reach = max(map(np.ptp, pieces.ends.values())), (metric / heights).max()
    slopes = np.arange(SKETCH_NODES) ** 2 @ np.abs(sketch.function) / pieces.halves / heights
    scale = 1 + 40 * reach * (length * slopes.max() + swing)
    spread = math.log2(heights.max() / heights.min())
    gap = max(price * math.log2(scale) + spread + max(bits, 0), math.log2(reach))
    steepening = max(0, math.log2(2000 * length / pieces.halves.min() / scale))
    return words, gap + steepening + 8
