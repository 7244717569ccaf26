"""A system divided into cylinders, the leaves of a tree of words (docs/proofs.md, 10.4)."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, count, islice
from typing import NamedTuple

from ..base import limits
from ..base.balls import Ball
from ..base.errors import NotProved
from ..formulas.expr import Expr, Interval
from ..operators.images import image_hulls
from ..operators.term import WHOLE, Operator, Term
from .dynamics import DynamicalSystem
from .graphs import in_order
from .subshifts import Derived


class Step(NamedTuple):
    """The terms of one letter between two components."""

    letter: int | None
    source: str
    target: str


class Word(NamedTuple):
    """A path into the component `root`, with its last step first."""

    root: str
    steps: tuple[Step, ...] = ()

    @property
    def start(self) -> str:
        return self.steps[-1].source if self.steps else self.root

    @property
    def shifted(self) -> "Word":
        return Word(self.steps[0].source, self.steps[1:])


def step_of(term: Term) -> Step:
    return Step(term.letter, term.source, term.target)


def leaf_after(step: Step, word: Word, leaves: Container[Word]) -> Word:
    """The leaf that holds the word's image under the step, or else that image."""
    starts = [Word(step.target, (step, *word.steps)[:n]) for n in range(len(word.steps) + 2)]
    return next((start for start in starts if start in leaves), starts[-1])


def _span(ends: Sequence[Expr]) -> Interval:
    """The ends are rational, unless they are those of one whole interval."""
    low, *_, high = sorted(ends, key=lambda end: end.value) if len(ends) > 2 else ends
    return low, high


def of_length(base: DynamicalSystem, length: int) -> "Cylinders":
    """With a component for each word of that length."""
    alphabet, words = Alphabet(base), list(map(Word, base.components))
    for _ in range(length):
        children = chain.from_iterable(map(alphabet.children, words))
        words = list(islice(children, limits.CYLINDERS))
    return Cylinders(base, [[alphabet.name(word)] for word in words])


class Alphabet:
    """The steps of a system, by their target."""

    def __init__(self, system: DynamicalSystem) -> None:
        self.into: dict[str, list[Step]] = {name: [] for name in system.components}
        for step in dict.fromkeys(map(step_of, system.maps.terms)):
            self.into[step.target].append(step)

    def children(self, word: Word) -> list[Word]:
        return [Word(word.root, (*word.steps, step)) for step in self.into[word.start]]

    def name(self, word: Word) -> str:
        places = (str(self.into[step.target].index(step) + 1) for step in word.steps)
        return ("w" if word.root == WHOLE else f"{word.root}:w") + ".".join(places)


class Cylinders(Derived):
    """The same system, with a component for each group of words, which has the name of the first.
    The words are proved to be the leaves of a tree."""

    def __init__(self, base: DynamicalSystem, groups: Sequence[Sequence[str]]) -> None:
        self._alphabet, self._undivided, self.groups = Alphabet(base), base.undivided, groups
        owners = {name: group[0] for group in groups for name in group}
        waiting, visited = list(map(Word, base.components)), count()
        self._leaves: dict[Word, str] = {}
        # Each word that waits needs a leaf of its own.
        while 0 < len(waiting) <= len(owners) and next(visited) < 2 * limits.CYLINDERS:
            if (name := self._alphabet.name(word := waiting.pop())) in owners:
                self._leaves[word] = owners[name]
            else:
                waiting += self._alphabet.children(word) or [word]
        if waiting or not len(self._leaves) == len(owners) == sum(map(len, groups)):
            raise NotProved("the words of the ellipses are not the leaves of a tree")
        roots = {name: word.root for word, name in self._leaves.items()}
        apart = all(roots[name] == word.root for word, name in self._leaves.items())
        if not apart or roots.keys() & base.components or base.components.keys() - base.intervals:
            raise NotProved("each of several ellipses must be for a part of one interval")
        super().__init__(base, {name: roots[name] for name in in_order(roots)})
        self._targets: dict[Step, dict[str, str]] = {}
        for step in chain(*self._alphabet.into.values()):
            targets = self._targets[step] = {}
            for word, name in self._leaves.items():
                if word.root == step.source:
                    target = self._leaves.get(leaf_after(step, word, self._leaves), "")
                    if not target or targets.setdefault(name, target) != target:
                        raise NotProved("a branch takes the cylinders of one ellipse into several")

    @property
    def undivided(self) -> DynamicalSystem:
        return self._undivided

    def _derived(self, operator: Operator, weighted: bool) -> Operator:
        # The operator may come from another reading of the system, and must lose no term.
        if any(step_of(term) not in self._targets for term in operator.terms):
            raise NotProved("the words of the ellipses leave out a branch of the operator")
        return Operator(
            tuple(
                replace(term, source=source, target=target)
                for term in operator.terms
                for source, target in self._targets[step_of(term)].items()
            )
        )

    def lifted(self, operator: Operator) -> Operator:
        if operator.terms[0].source in self.components:
            return operator
        operator = self.base.lifted(operator)
        if not operator.is_local:
            return self._derived(operator, weighted=False)
        return Operator(
            tuple(
                replace(term, source=name, target=name)
                for name, root in self._origins.items()
                for term in operator.terms
                if term.source == root
            )
        )

    def origin(self, name: str) -> str:
        return self.base.origin(self._origins[name])

    def added_eigenvalues(self, operator: Operator) -> Iterator[Ball]:
        return self.base.added_eigenvalues(operator)

    def hulls(self, operator: Operator) -> dict[str, Interval]:
        whole, terms = self.base.intervals, dict[Step, set[Term]]()
        for term in self.lifted(operator).terms:
            step = Step(term.letter, self._origins[term.source], self._origins[term.target])
            terms.setdefault(step, set()).add(replace(term, source="from", target="to"))

        @cache
        def hull(word: Word) -> Interval:
            if not word.steps:
                return whole[word.root]
            ends = {"from": hull(word.shifted), "to": whole[word.root]}
            return image_hulls(Operator(tuple(terms.get(word.steps[0], ()))), ends)["to"]

        ends: dict[str, list[Expr]] = {}
        for word, name in self._leaves.items():
            ends.setdefault(name, []).extend(hull(word))
        return {name: _span(own) for name, own in ends.items()}
