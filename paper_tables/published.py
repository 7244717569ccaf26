"""Reads published.toml."""

import tomllib
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True)
class Published:
    key: tuple[str, str]
    citation: str
    # A decimal number, or an exact formula.
    text: str
    exact: bool = False
    error: str | None = None
    # In a table of the paper: how many decimals are black.
    black: int | None = None
    certified: int | None = None

    @property
    def decimals(self) -> int:
        return len(self.text.partition(".")[2])

    @property
    def tolerance(self) -> Fraction:
        return Fraction(self.error) if self.error else Fraction(1, 10**self.decimals)

    def certified_part(self) -> "Published":
        """The value cut to the decimals that its source proves."""
        whole, _, decimals = self.text.partition(".")
        return replace(self, text=f"{whole}.{decimals[: self.certified]}")


def _read() -> dict[tuple[str, str], Published]:
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    sources = groups.pop("sources")
    values = {}
    for group, entries in groups.items():
        for name, entry in entries.items():
            black, bar, grey = (entry.get("formula") or entry["value"]).partition("|")
            values[group, name] = Published(
                (group, name),
                sources[entry["source"]],
                black + grey,
                exact="formula" in entry,
                error=entry.get("error"),
                black=len(black.partition(".")[2]) if bar else None,
                certified=entry.get("certified"),
            )
    return values


VALUES = _read()


def published(group: str) -> dict[str, Published]:
    return {name: value for (its_group, name), value in VALUES.items() if its_group == group}
