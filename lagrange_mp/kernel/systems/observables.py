"""Observables as they are typed, with their indicators (docs/proofs.md, 12)."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

from ..base.errors import InputError, NotProved, located
from ..formulas.expr import Expr, Interval, X, number
from ..formulas.parser import CALLABLE, CONSTANTS, names_in, parse_formula
from ..formulas.typed import Typed
from ..formulas.typography import plain_text
from . import fields
from .cuts import Cut
from .fields import Names

_MOST_INDICATORS = 32
_STAND_IN = r"\(indicator_[0-9]+_*\)|indicator_[0-9]+_*"
_FORM = "write indicator(a, b), for two constants a < b"


def longer_name(index: str) -> str:
    """For an index called e or i. This one is the index beside x too."""
    return f"index_{index}"


@dataclass(frozen=True)
class Observable:
    """In `body`, a name of its own stands for each indicator."""

    text: str
    body: str
    indicators: tuple[tuple[str, Interval], ...] = ()
    # Those whose value is known.
    settled: tuple[tuple[str, Expr], ...] = ()

    @property
    def label(self) -> str:
        return f"the observable {self.text:.60}"

    @property
    def cuts(self) -> list[Cut]:
        return [Cut(X, end) for _, ends in self.indicators for end in ends]

    def uses(self, names: Iterable[str]) -> set[str]:
        """Those that it takes for a branch's own. Beside x, the names e and i stay constants."""
        used = set(names_in(self.body))
        return used.intersection(names).difference(CONSTANTS if "x" in used else ())

    def where(self, above: Mapping[Cut, bool]) -> "Observable":
        """For points with these answers."""
        values = (
            (name, number(int(above[Cut(X, start)] and not above[Cut(X, end)])))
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


def _arguments(text: str) -> list[str]:
    """Of the call whose bracket the text opens with."""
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
