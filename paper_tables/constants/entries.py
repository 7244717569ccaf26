"""Reads constants.toml, whose head describes its keys."""

import math
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..published import Published

DATA = Path(__file__).parents[1] / "constants.toml"
SHOWN_DIGITS = 50
WITNESS_DIGITS = 30
# Enough that a derived constant keeps its digits, and that rounding seldom depends on the search.
_GUARD_DIGITS = 5


@dataclass(frozen=True)
class Source:
    name: str
    citation: str
    seen: str | None = None


@dataclass(frozen=True)
class Claim:
    """What one source says of a constant."""

    source: Source
    value: Published
    # For a value that is known to be wrong: how many decimals still agree.
    agreeing: int | None = None

    @property
    def label(self) -> str:
        return self.value.citation + (" (second-hand)" if self.source.seen else "")


@dataclass(frozen=True)
class Constant:
    name: str
    title: str
    commands: dict[str, str]
    claims: list[Claim]
    result: int = 1
    formula: str = "v"
    note: str = ""
    slow: bool = False
    witness: bool = False

    @property
    def digits(self) -> int:
        """How many are needed to show the constant and to judge every published digit."""
        texts = [claim.value.text for claim in self.claims if not claim.value.exact]
        lengths = [len(text.replace(".", "").lstrip("-0")) for text in texts]
        # In steps, so that constants with one command often share its result.
        return 5 * math.ceil(max([SHOWN_DIGITS, *lengths]) / 5) + _GUARD_DIGITS


@dataclass(frozen=True)
class Section:
    title: str
    constants: list[Constant]
    text: str = ""


def _claim(
    name: str,
    source: Source,
    *,
    at: str | None = None,
    value: str | None = None,
    between: tuple[str, str] | None = None,
    exact: str | None = None,
    error: str | None = None,
    agreeing: int | None = None,
) -> Claim:
    lower, upper = between or (None, None)
    texts = [text for text in (value, lower, exact) if text]
    if len(texts) != 1 or (error and not value):
        raise ValueError("give one of value (with its error, if any), between and exact")
    place = f"{source.name}, {at}" if at else source.name
    published = Published(("constants", name), place, texts[0], bool(exact), error, upper=upper)
    return Claim(source, published, agreeing)


def _constant(name: str, table: dict[str, Any], sources: dict[str, Source]) -> Constant:
    command = table.pop("command")
    claims = [_claim(name, sources[item.pop("source")], **item) for item in table.pop("published")]
    commands = {"v": command} if isinstance(command, str) else command
    return Constant(name, commands=commands, claims=claims, **table)


def read(path: Path = DATA) -> list[Section]:
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    sources = {key: Source(**table) for key, table in document["sources"].items()}
    sections, names = [], set()
    for table in document["section"]:
        defaults = {key: table.pop(key) for key in ("command", "slow", "witness") if key in table}
        constants = []
        for name, entry in table.pop("constants").items():
            if name in names:
                raise ValueError(f"{path.name}: there are two constants {name!r}")
            names.add(name)
            try:
                constants.append(_constant(name, defaults | entry, sources))
            except (KeyError, TypeError, ValueError) as error:
                raise ValueError(f"{path.name}: {name}: {error!r}") from error
        sections.append(Section(constants=constants, **table))
    return sections
