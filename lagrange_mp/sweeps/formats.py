"""Rows as lines of JSON or CSV, and back.

A document's first key, `sweep`, has the `id` of its request and a `check` of all the rest.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Context, Inexact
from typing import Any

from ..kernel.base.errors import InputError
from .grid import approximately
from .questions import Document, digest
from .rows import Row

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
# Where a cell starts, and where one would start for a program that splits at semicolons.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
_RESULT = ("label", "re", "im", "rad", "multiplicity")
FOREIGN = "it holds something other than the rows of this request"


def sealed(identity: str, document: Document, stopped: float | None, **more: str) -> Document:
    mark = {"id": identity} | ({} if stopped is None else {"stopped": stopped}) | more
    return {"sweep": mark | {"check": digest([mark, document])}} | document


def _renamed(identity: str, document: Document) -> Document:
    """Its certificate keeps the name that the earlier identity gave it."""
    mark, rest = document["sweep"], {k: v for k, v in document.items() if k != "sweep"}
    return sealed(identity, rest, mark.get("stopped"), was=mark["id"])


def _is_intact(document: Document) -> bool:
    mark, rest = dict(document["sweep"]), {k: v for k, v in document.items() if k != "sweep"}
    return bool(mark.pop("check", None) == digest([mark, rest]))


class JsonLines:
    """After `read`, `torn` says that the file must be written anew before it is continued, and
    `edited` that it has text which would then be lost.

    Rows of the `earlier` identity are read as this one's. With no identity, any row is read.
    """

    header = ""

    def __init__(self, identity: str, names: Sequence[str], earlier: str = "") -> None:
        self._identity, self._known = identity, (identity, earlier or identity)
        self.torn = self.edited = False

    def text(self, document: Document) -> str:
        return json.dumps(document) + "\n"

    def _own(self, text: str) -> Document | None:
        """None if the text is no JSON object."""
        try:
            found = json.loads(text)
        except (ValueError, RecursionError):
            return None
        if not isinstance(found, dict):
            return None
        if not isinstance(found.get("sweep"), dict):
            raise InputError(FOREIGN)
        if self._identity and found["sweep"].get("id") not in self._known:
            raise InputError("it holds the rows of another system or request")
        return found

    def _skip(self, line: str) -> None:
        self.torn = True
        self.edited |= line.endswith("\n") and bool(line.strip())

    def _documents(self, lines: Iterable[str]) -> Iterator[Document]:
        openings = [f'{{"sweep": {{"id": "{identity}"' for identity in self._known]
        for number, line in enumerate(lines):
            self.torn |= not line.endswith("\n")
            if document := self._own(line):
                yield document
            elif number or any(own.startswith(line[: len(own)]) for own in openings):
                self._skip(line)
            else:
                raise InputError(FOREIGN)

    def read(self, lines: Iterable[str]) -> Iterator[Document]:
        for document in self._documents(lines):
            if not _is_intact(document):
                self.torn = self.edited = True
            elif self._identity and document["sweep"]["id"] != self._identity:
                self.torn = True
                yield _renamed(self._identity, document)
            else:
                yield document


def _inert(text: str, first: bool = False) -> str:
    """One line of text that no spreadsheet takes for a formula. Under another separator, the
    `first` cell runs on into the others, and so is no number."""
    text = "".join(character if character.isprintable() else " " for character in text).strip()
    return text if _NUMBER.fullmatch(text) and not first else _FORMULA.sub(r"\1'", text)


def _line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cells(line: str, separator: str) -> list[str]:
    before = csv.field_size_limit(len(line) + 1)
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        return []
    finally:
        csv.field_size_limit(before)


def _decimal(text: str) -> str:
    value = approximately(text)
    return "" if value.imag else _inert(repr(value.real))


def _exact(text: str) -> str:
    """A negative fraction would need a quote. As a decimal, where it is one, it does not."""
    if match := re.fullmatch(r"(-[0-9]+)/([0-9]+)", text):
        with suppress(Inexact):
            return f"{Context(prec=100, traps=[Inexact]).divide(*map(int, match.groups())):f}"
    return text


class Csv(JsonLines):
    """A line for each result of a point. Only the last column, `record`, is read back: it is text,
    so it keeps the digits that a spreadsheet rounds in the others."""

    def __init__(self, identity: str, names: Sequence[str], earlier: str = "") -> None:
        super().__init__(identity, names, earlier)
        self._names = names
        own = [*_RESULT, "failure", *(f"{name} (decimal)" for name in names), "record"]
        self._columns = [f"{name} (parameter)" if name in own else name for name in names] + own
        self.header = _line(self._columns)

    def _table(self, document: Document, guarded: bool = True) -> list[list[str]]:
        """Release 0.2.0 did not guard the first cell."""
        values = [document["parameters"][name] for name in self._names]
        results: list[Document] = document["results"]
        mark, row = document["sweep"], Row(document)
        failure = "" if row.holds else row.failure or "the claim is false"
        table = []
        for line, result in enumerate(results or [{}]):
            part = {"sweep": mark, "line": line, "lines": len(results) or 1}
            part |= ({} if line else document) | {"results": results[line : line + 1]}
            shown = [*map(_exact, values), *(str(result.get(key, "")) for key in _RESULT), failure]
            record = json.dumps(part).replace(";", r"\u003b")
            cells = [_inert(shown[0], guarded), *map(_inert, shown[1:])]
            table.append([*cells, *map(_decimal, values), record])
        return table

    def text(self, document: Document) -> str:
        return "".join(map(_line, self._table(document)))

    def _separator(self, header: str) -> str:
        # A header may be torn inside a character.
        if self.header.startswith(header.removesuffix("\ufffd") or header):
            self.torn |= header != self.header
            return ","
        for separator in ",;\t":
            if _cells(header, separator) == self._columns:
                self.torn |= separator != "," or not header.endswith("\n")
                return separator
        raise InputError(f"{FOREIGN}, or its columns were changed")

    def _joined(self, parts: dict[int, tuple[Document, list[str]]]) -> Iterator[Document]:
        records, table = zip(*(parts[line] for line in sorted(parts)))
        document = {key: own for key, own in records[0].items() if key not in ("line", "lines")}
        document["results"] = [result for record in records for result in record["results"]]
        # Numbers that were rounded are no enclosures any more.
        if _is_intact(document) and list(table) != self._table(document):
            self.torn = True
            self.edited |= list(table) != self._table(document, guarded=False)
        yield document

    def _documents(self, lines: Iterable[str]) -> Iterator[Document]:
        lines = iter(lines)
        separator = self._separator(next(lines, ""))
        # A point's lines may have been sorted apart.
        unfinished: dict[Any, dict[int, tuple[Document, list[str]]]] = {}
        for line in lines:
            self.torn |= not line.endswith("\n")
            cells = _cells(line, separator)
            if len(cells) == len(self._columns) and (part := self._own(cells[-1])):
                with suppress(KeyError, TypeError):
                    parts = unfinished.setdefault(check := part["sweep"]["check"], {})
                    parts[part["line"]] = part, cells
                    if len(parts) == part["lines"]:
                        yield from self._joined(unfinished.pop(check))
                    continue
            self._skip(line)
        self.torn |= bool(unfinished)


FORMATS = {".jsonl": JsonLines, ".csv": Csv}
