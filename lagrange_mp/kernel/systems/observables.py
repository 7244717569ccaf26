"""Observables as they are typed, with their indicators (docs/proofs.md, 12)."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

from ..base.errors import InputError, NotProved, located
from ..formulas.expr import Expr, Interval, K, X, number
from ..formulas.parser import CALLABLE, CONSTANTS, names_in, parse_formula
from ..formulas.typed import Typed
from ..formulas.typography import plain_text
from . import fields
from .branches import DMAP
from .dynamics import DynamicalSystem
from .fields import Names
from .predicates import Predicate

_MOST_INDICATORS = 32
_STAND_IN = r"\(indicator_[0-9]+_*\)|indicator_[0-9]+_*"
_FORM = "write indicator(a, b), for two constants a < b"


def longer_name(index: str) -> str:
    """Another name for an index called e or i, which means the index even in a formula with x."""
    return f"index_{index}"


def index_aliases(system: DynamicalSystem) -> dict[str, str]:
    """The name of each index, by all that an observable may call it."""
    own = {branch.index[0] for branch in system.without_rule.branches if branch.index}
    longer = {longer_name(name): name for name in own.intersection(CONSTANTS)}
    return {n: longer[n] for n in longer if n not in system.names} | {n: n for n in own}


def branch_names(system: DynamicalSystem) -> set[str]:
    """What an observable may call the derivative and the index of the branch."""
    return {"dmap", *index_aliases(system)}


@dataclass(frozen=True)
class Observable:
    """An observable's `text`. In `body`, a name of its own stands for each indicator."""

    text: str
    body: str
    indicators: tuple[tuple[str, Interval], ...] = ()
    # Those whose value is known.
    settled: tuple[tuple[str, Expr], ...] = ()

    @property
    def label(self) -> str:
        return f"the observable {self.text:.60}"

    @property
    def predicates(self) -> list[Predicate]:
        return [Predicate(X, end) for _, ends in self.indicators for end in ends]

    def uses(self, names: Iterable[str]) -> set[str]:
        """Which of these names of a branch it uses. If it has x, then e and i are constants."""
        used = set(names_in(self.body))
        return used.intersection(names).difference(CONSTANTS if "x" in used else ())

    def where(self, above: Mapping[Predicate, bool]) -> "Observable":
        """The observable on a set where its predicates have these values."""
        values = (
            (name, number(int(above[Predicate(X, start)] and not above[Predicate(X, end)])))
            for name, (start, end) in self.indicators
        )
        return replace(self, indicators=(), settled=(*self.settled, *values))

    def formula(self, names: Names) -> Typed:
        if self.indicators:
            raise NotProved("its indicators are not those of cylinders")
        try:
            return parse_formula(self.body, {**names, **dict(self.settled)})
        except InputError as error:
            # The user has not seen the names that stand for the indicators.
            message = re.sub(_STAND_IN, "indicator(a, b)", str(error)) if self.settled else error
            raise InputError(message) from None

    def on_images(
        self, system: DynamicalSystem, letters: Iterable[int]
    ) -> Iterator[tuple[int, Typed]]:
        """For each letter i, g∘Φ_i as a weight, proved analytic."""
        used = self.uses(indices := index_aliases(system))
        formula = self.formula({**system.names, "x": X, "dmap": DMAP} | dict.fromkeys(used, K))
        for letter in letters:
            branch = system.branches[letter]
            if missing := {indices[n] for n in used}.difference((branch.index or ())[:1]):
                raise InputError(f"{branch.label} has no index {min(missing)}")
            with located(branch.label):
                own = branch.at_image(formula)
            # On its own, since a zero of the weight or of another factor could cancel its pole.
            branch.require_analytic(own)
            yield letter, own


def _arguments(text: str) -> list[str]:
    """The arguments of a call, from a text that starts with its bracket."""
    depths = list(accumulate((c == "(") - (c == ")") for c in text))
    if 0 not in depths:
        raise InputError(f"a bracket is not closed: {_FORM}")
    marks = [0, *(j for j in range(depths.index(0)) if text[j] == "," and depths[j] == 1)]
    return [text[start + 1 : end] for start, end in zip(marks, [*marks[1:], depths.index(0)])]


def read_observable(text: str, parameters: Names) -> Observable:
    with located(Observable(text, text).label):
        if "indicator" in parameters or "indicator" not in names_in(text):
            return Observable(text, text)
        body, indicators = plain_text(text), list[tuple[str, Interval]]()
        while found := re.search(r"(?<![^\W0-9])indicator\b\s*", body):
            rest = body[found.end() :]
            ends = _arguments(rest) if rest.startswith("(") else []
            if len(ends) != 2 or "x" in names_in(" ".join(ends)):
                raise InputError(_FORM)
            if len(indicators) == _MOST_INDICATORS:
                raise InputError(f"it is past the limit of {_MOST_INDICATORS} indicators")
            name = f"indicator_{len(indicators) + 1}"
            while name in parameters or name in names_in(body):
                name += "_"
            indicators.append((name, fields.interval(ends, parameters, "indicator")))
            after = rest[len(",".join(ends)) + 2 :]
            if after.lstrip().startswith("("):
                raise InputError(
                    "a bracket after indicator(a, b) is ambiguous: it is a function of x already, "
                    "so leave out (x), or put * between for a product"
                )
            # In brackets it reads as a call does, unless it would become a function's argument.
            before = body[: found.start()]
            bare = CALLABLE.keys() & re.findall(r"([^\W\d]\w*)\s*$", before) - parameters.keys()
            body = f"{before} {name} {after}" if bare else f"{before} ({name}) {after}"
    return Observable(text, body.strip(), tuple(indicators))
