"""The rows of a sweep. They are kept in a temporary database, so memory does not grow with them."""

import json
import sqlite3
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from ..api.enclosures import Enclosure
from ..api.latex import equations, label_latex
from ..api.plain_letters import printable
from ..kernel.claims.continuation import CONTINUED
from .grid import Grid, Point
from .questions import Document, Question, certificate_name

_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Row:
    """One point. If it has a `failure`, its `enclosures` are what was proved on the way."""

    _document: Document = field(hash=False)
    certificate: Path | None = None

    @property
    def parameters(self) -> Point:
        return dict(self._document["parameters"])

    @property
    def failure(self) -> str | None:
        return self._document.get("failure")

    @property
    def holds(self) -> bool:
        """Whether all that was asked is proved, a claim included."""
        return self.failure is None and self._document.get("claim", {}).get("holds", True)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(result["label"] for result in self._document["results"])

    @property
    def enclosures(self) -> tuple[Enclosure, ...]:
        keys = ("re", "im", "rad", "multiplicity")
        return tuple(Enclosure(*(own[key] for key in keys)) for own in self._document["results"])

    @property
    def value(self) -> Enclosure:
        """The enclosure, where the point is proved and has just one."""
        if self.failure is not None or len(self.labels) != 1:
            raise ValueError(self.failure or f"the row has {len(self.labels)} enclosures")
        return self.enclosures[0]

    def to_json(self) -> Document:
        """What `--json` prints."""
        named = {"certificate": str(self.certificate)} if self.certificate else {}
        return {key: own for key, own in self._document.items() if key != "sweep"} | named

    def to_latex(self) -> str:
        """A line of a `tabular`: a cell for each parameter, and one for the result."""
        cells = [f"${label_latex(n)} = {label_latex(v)}$" for n, v in self.parameters.items()]
        if self.failure is not None:
            return " & ".join([*cells, r"not proved \\"])
        discs = equations(self.labels, self.enclosures, self._document["subject"])
        return " & ".join([*cells, rf"${discs}$ \\"])

    def __str__(self) -> str:
        point = ", ".join(f"{name} = {value}" for name, value in self.parameters.items())
        lines = [f"{label} = {disc}" for label, disc in zip(self.labels, self.enclosures)]
        if lines and CONTINUED in self._document["statement"]:
            lines.append(CONTINUED)
        # A note may name a coordinate or generators that differ from point to point.
        lines += self._document.get("notes", ()) if lines else ()
        if self.failure is not None:
            lines.append(f"Not proved: {self.failure}")
        elif "claim" in self._document:
            lines.append(f"The claim {'holds' if self.holds else 'is false'}.")
        lines = lines or [self._document["statement"]]
        return printable("\n".join(f"{point}:  {line}" for line in lines))

    __repr__ = __str__


class Store:
    """Documents by their points, in the order in which they came.

    One that is not `final` stays in the file until it has been computed again.
    """

    def __init__(self) -> None:
        self._base = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._base.close)
        self._base.execute("PRAGMA cache_size = -256")
        self._base.execute("CREATE TABLE rows (point TEXT UNIQUE, document TEXT, final INTEGER)")

    def put(self, document: Document, final: bool = True) -> None:
        entry = json.dumps(document["parameters"], sort_keys=True), json.dumps(document), final
        self._base.execute("REPLACE INTO rows VALUES (?, ?, ?)", entry)

    def get(self, point: Point, final: bool = False) -> Document | None:
        query = "SELECT document FROM rows WHERE point = ? AND final >= ?"
        found = self._base.execute(query, (json.dumps(point, sort_keys=True), final)).fetchone()
        return json.loads(found[0]) if found else None

    def __len__(self) -> int:
        return int(self._base.execute("SELECT count(*) FROM rows").fetchone()[0])

    def finals(self) -> int:
        return int(self._base.execute("SELECT total(final) FROM rows").fetchone()[0])

    def clear(self) -> None:
        self._base.execute("DELETE FROM rows")

    def __iter__(self) -> Iterator[Document]:
        for (text,) in self._base.execute("SELECT document FROM rows ORDER BY rowid"):
            yield json.loads(text)


class Sweep(Sequence[Row]):
    """The rows, in the order of the values. With two parameters, the second moves fastest."""

    def __init__(self, question: Question, grid: Grid, certificates: Path | None) -> None:
        self._question, self._grid, self._certificates = question, grid, certificates
        self._store = Store()

    def _row(self, document: Document) -> Row:
        if self._certificates is None or "statement" not in document:
            return Row(document)
        return Row(document, self._certificates / certificate_name(document))

    def _finished(self, point: Point) -> Row | None:
        document = self._store.get(point, final=True)
        return None if document is None else self._row(document)

    def _finished_from(self, first: int) -> Iterator[Row]:
        """Those before `first` must all be finished."""
        rows = (self._finished(self._grid[place]) for place in range(first, len(self)))
        return islice(filter(None, rows), max(self._store.finals() - first, 0))

    @property
    def values(self) -> dict[str, list[str]]:
        """The exact values of each parameter."""
        axes = self._grid.axes.items()
        return {name: [axis[place] for place in range(len(axis))] for name, axis in axes}

    @property
    def failures(self) -> list[Row]:
        return [row for row in self if not row.holds]

    def __len__(self) -> int:
        return len(self._grid)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[own] for own in range(len(self))[place]]
        return self._finished(self._grid[place])

    def __repr__(self) -> str:
        more = [f"… and {len(self) - _SHOWN:,} more points"] * (len(self) > _SHOWN)
        return printable("\n".join([*map(str, self[:_SHOWN]), *more]))
