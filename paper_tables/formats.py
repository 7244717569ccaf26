"""Tables as plain text, Markdown, LaTeX and JSON."""

import json
import re
from collections.abc import Sequence
from typing import Any

from .comparison import Row, Table
from .published import Published

LEGEND = (
    "Agree: decimals to which the computed and printed values agree. Black: decimals that the "
    "paper prints in black. Right: printed decimals that the certified limit shares."
)
_COLUMNS = ["Quantity", "Computed and printed", "Agree", "Black", "Right", "Verdict"]
_LATEX = {
    **{sign: "\\" + sign for sign in "&%#_"},
    **{sign: f"${sign}$" for sign in "|<>*"},
    "^": r"\^{}",
    "±": r"$\pm$",
    "λ": r"$\lambda$",
    "Λ": r"$\Lambda$",
    "τ": r"$\tau$",
}


def _computed(row: Row) -> str:
    return f"{row.computed} (no proof)" if isinstance(row.computed, str) else str(row.computed)


def _printed(value: Published, grey: str) -> str:
    """`grey` is a template for the digits that the paper prints in grey."""
    if value.black is None or value.black == value.decimals:
        return value.text + (f" ± {value.error}" if value.error else "")
    cut = value.black - value.decimals
    return value.text[:cut] + grey % value.text[cut:]


def _counts(row: Row) -> list[str]:
    if row.printed is None:
        return ["", "", ""]
    agree = "" if row.agreeing is None else f"{row.agreeing} of {row.printed.decimals}"
    return [agree, *("" if n is None else str(n) for n in (row.printed.black, row.right))]


def _verdict(row: Row) -> str:
    if row.verdict == "explained" and row.difference:
        return f"differs: see docs/paper.md, {row.difference.heading}"
    return row.verdict if row.printed else ""


def _notes(table: Table) -> list[str]:
    citations = dict.fromkeys(row.printed.citation for row in table.rows if row.printed)
    return [*table.notes, *(f"Source: {citation}." for citation in citations)]


def text(table: Table) -> str:
    lines = [table.title, "=" * len(table.title)]
    for row in table.rows:
        if row.printed is None:
            lines.append(f"{row.label}: {_computed(row)}")
            continue
        counts = [f"{name.lower()} {n}" for name, n in zip(_COLUMNS[2:], _counts(row)) if n]
        lines += [
            f"{row.label}: {_verdict(row)}" + (f" ({', '.join(counts)})" if counts else ""),
            f"    computed {_computed(row)}",
            f"    printed  {_printed(row.printed, '[%s]')}",
        ]
    return "\n".join([*lines, *_notes(table), ""])


def show(table: Table) -> int:
    """Prints the table, and returns a script's exit status."""
    print(text(table), flush=True)
    return 1 if table.disagreements else 0


def markdown(tables: Sequence[Table]) -> str:
    def escaped(words: str) -> str:
        return re.sub(r"([|*_])", r"\\\1", words)

    lines = [f"{LEGEND} Grey digits are in brackets."]
    for table in tables:
        lines += ["", f"## {escaped(table.title)}", "", f"| {' | '.join(_COLUMNS)} |"]
        lines.append("|---" * len(_COLUMNS) + "|")
        for row in table.rows:
            values = [_computed(row), *([_printed(row.printed, "[%s]")] if row.printed else [])]
            stacked = "<br>".join(f"`{value}`" for value in values)
            cells = [escaped(row.label), stacked, *_counts(row), _verdict(row)]
            lines.append(f"| {' | '.join(cells)} |")
        lines += [f"\n{escaped(note)}" for note in _notes(table)]
    return "\n".join(lines) + "\n"


def latex(tables: Sequence[Table]) -> str:
    def escaped(words: str) -> str:
        plain = "".join(_LATEX.get(sign, sign) for sign in words)
        plain = re.sub(r"\\_(\d+)", r"\\textsubscript{\1}", plain)
        # Some values are longer than a line.
        return re.sub(r"(\d{10})(?=\d)", r"\1\\allowbreak ", plain)

    lines = [r"% Needs \usepackage{longtable,xcolor}.", escaped(LEGEND)]
    columns = r"p{.14\linewidth}p{.42\linewidth}rrrp{.12\linewidth}"
    for table in tables:
        lines += ["", rf"\subsection*{{{escaped(table.title)}}}", r"{\scriptsize\tabcolsep=3pt"]
        lines += [rf"\begin{{longtable}}{{{columns}}}", " & ".join(_COLUMNS) + r" \\ \hline"]
        for row in table.rows:
            values = [_computed(row)]
            if row.printed:
                values.append(_printed(row.printed, r"\textcolor{gray}{%s}"))
            cells = [row.label, r" \newline ".join(values), *_counts(row), _verdict(row)]
            lines.append(" & ".join(map(escaped, cells)) + r" \\")
        lines += [r"\end{longtable}}", *map(escaped, _notes(table))]
    return "\n".join(lines) + "\n"


def _record(row: Row) -> dict[str, Any]:
    value, printed = row.computed, row.printed
    return {
        "label": row.label,
        "computed": {"re": value, "im": "0", "rad": None}
        if isinstance(value, str)
        else vars(value),
        "printed": printed and vars(printed),
        "limit": row.limit and vars(row.limit),
        "agreeing": row.agreeing,
        "right": row.right,
        "verdict": row.verdict,
        "explanation": row.difference and row.difference.heading,
    }


def as_json(tables: Sequence[Table]) -> str:
    document = [
        {"title": table.title, "rows": list(map(_record, table.rows)), "notes": table.notes}
        for table in tables
    ]
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"
