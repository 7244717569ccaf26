"""Trees of cylinders that are short where a singularity is near, in floating point."""

from collections.abc import Sequence
from os.path import commonprefix

import numpy as np

from ...guesses.terms import model
from ...kernel.base import limits
from ...kernel.base.balls import Array
from ...kernel.formulas.evaluation import approximate
from ...kernel.operators.term import Operator, Term
from ...kernel.systems.cylinders import Alphabet, Cylinders, Step, Word, leaf_after, step_of
from ...kernel.systems.dynamics import DynamicalSystem
from .ellipses import Edges, Layout
from .sampling import Discs

# Of discs round a cylinder, in its own half-length.
_RADII = 2 ** (np.arange(25) / 4)
# How far the image of a disc may stray from that under the derivative, relative to the radius.
_MOST_DISTORTION = 0.5
_LONGEST_WORD = 60
# The share of its length by which an interval reaches past the middle of a gap.
_OVERLAP = 0.05


def _spread(hulls: Array, whole: Array) -> Array:
    """The intervals, each lengthened to the middle of a gap beside it, so that they cover."""
    given, hulls, order = hulls, hulls.copy(), np.argsort(hulls[:, 0])
    last = order[0]
    hulls[last, 0] = min(hulls[last, 0], whole[0])
    for place in order[1:]:
        if hulls[place, 0] > hulls[last, 1]:
            hulls[place, 0] = hulls[last, 1] = (hulls[place, 0] + hulls[last, 1]) / 2
        last = max(last, place, key=lambda own: hulls[own, 1])
    hulls[last, 1] = max(hulls[last, 1], whole[1])
    # The fit lets an ellipse fall a little short of its ends, and no image holds a new end for it.
    return np.asarray(hulls + np.sign(hulls - given) * _OVERLAP * np.diff(hulls))


class Tree:
    """`operators` are those that will be applied, the transfer operator first. If it `covers`,
    the ellipses are to hold the gaps between the cylinders too."""

    def __init__(
        self, system: DynamicalSystem, operators: Sequence[Operator], covers: bool
    ) -> None:
        self._covers = covers
        self.system, self._alphabet, self._operators = system, Alphabet(system), operators
        self._terms: dict[Step, list[Term]] = {}
        for term in operators[0].terms:
            self._terms.setdefault(step_of(term), []).append(term)
        self._ends: dict[Word, Array] = {
            Word(name): np.array([approximate(end).real for end in ends])
            for name, ends in system.intervals.items()
        }
        self._clearances: dict[Word, float] = {}
        self._divided: set[Word] = set()
        self.leaves = list(self._ends)

    def ends(self, word: Word) -> Array:
        if word not in self._ends:
            low, high = self.ends(word.shifted)
            grid = np.linspace(low, high, 9) + 0j
            images = np.concatenate([model(t).images(grid) for t in self._terms[word.steps[0]]])
            margin = 2.0**-19 * np.ptp(self._ends[Word(word.root)])
            self._ends[word] = np.array([images.real.min() - margin, images.real.max() + margin])
        return self._ends[word]

    def _measure(self, words: Sequence[Word]) -> None:
        for root in {word.root for word in words}:
            own = [word for word in words if word.root == root]
            ends = np.array(list(map(self.ends, own)))
            halves = np.diff(ends) / 2
            probe = Discs(ends.mean(axis=1), halves * _RADII, self._ends[Word(root)])
            terms = (t for operator in self._operators for t in operator.terms if t.source == root)
            distortions = np.max([model(term).samples(probe) for term in terms], axis=0)
            fit = np.logical_and.accumulate(distortions < _MOST_DISTORTION, axis=1)
            self._clearances.update(zip(own, (probe.radii * fit).max(axis=1)))

    def _crowding(self, words: Sequence[Word]) -> float:
        """The half-length of their hull, over their clearance."""
        length = np.ptp([self._ends[word] for word in words])
        return float(length / 2 / min(self._clearances[word] for word in words))

    def grow(self, crowding: float) -> bool:
        """Until no leaf is more crowded than that. Whether it is still within the limits."""
        while len(self.leaves) <= limits.CYLINDERS:
            self._measure([word for word in self.leaves if word not in self._clearances])
            crowded = [word for word in self.leaves if not self._crowding([word]) <= crowding]
            before = len(self._divided)
            for word in crowded:
                if len(word.steps) > _LONGEST_WORD:
                    return False
                # With those that the forward map takes it to.
                while word not in self._divided and self._alphabet.children(word):
                    self._divided.add(word)
                    word = word.shifted if word.steps else word
            if len(self._divided) == before:
                return True
            grown = (child for word in self._divided for child in self._alphabet.children(word))
            roots = map(Word, self.system.components)
            self.leaves = sorted({*roots, *grown} - self._divided, key=self._alphabet.name)
        return False

    def groups(self, crowding: float) -> list[list[Word]]:
        """Neighbours are joined, with their images, as long as no group gets too crowded."""
        leaves = sorted(self.leaves, key=lambda word: (word.root, self._ends[word].sum()))
        places = {word: place for place, word in enumerate(leaves)}
        after = [
            [
                places[leaf_after(step, word, places)]
                for step in self._terms
                if step.source == word.root
            ]
            for word in leaves
        ]
        owners = np.arange(len(leaves))

        def joined(owners: Array, first: int) -> Array | None:
            waiting = [(first, first + 1)]
            while waiting:
                one, other = waiting.pop()
                if owners[one] != owners[other]:
                    owners = np.where(owners == owners[other], owners[one], owners)
                    group = [leaves[j] for j in np.flatnonzero(owners == owners[one])]
                    if self._crowding(group) > crowding:
                        return None
                    waiting += zip(after[one], after[other])
            return owners

        pairs = [j for j in range(len(leaves) - 1) if leaves[j].root == leaves[j + 1].root]
        # A boundary between long words comes first, since no other needs it.
        for first in sorted(
            pairs, key=lambda j: -len(commonprefix([w.steps for w in leaves[j : j + 2]]))
        ):
            owners = owners if (found := joined(owners, first)) is None else found
        return [[leaves[j] for j in np.flatnonzero(owners == own)] for own in np.unique(owners)]

    def layout(self, crowding: float) -> tuple[Cylinders, Layout]:
        named = {self._alphabet.name(group[0]): group for group in self.groups(crowding)}
        names = [list(map(self._alphabet.name, group)) for group in named.values()]
        cylinders, edges = Cylinders(self.system, names), []
        places = {name: place for place, name in enumerate(cylinders.components)}
        for term in self._operators[0].terms:
            copies = cylinders.lifted(Operator((term,))).terms
            links = np.array([(places[copy.source], places[copy.target]) for copy in copies])
            edges.append(Edges(term, *links.T))
        ends = [np.array([self._ends[word] for word in named[name]]) for name in places]
        clearances = [min(self._clearances[word] for word in named[name]) for name in places]
        hulls = np.array([(own.min(), own.max()) for own in ends])
        for root in self.system.components if self._covers else ():
            own = [place for name, place in places.items() if named[name][0].root == root]
            hulls[own] = _spread(hulls[own], self._ends[Word(root)])
        return cylinders, Layout(edges, hulls, np.array(clearances))
