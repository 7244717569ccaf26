"""Writes docs/constants.md, and reads the certified digits back from it."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .entries import SHOWN_DIGITS, WITNESS_DIGITS, Claim, Constant, Section

_HEAD = f"""\
# Published constants, certified

Each constant is recomputed by the command shown, run from the repository's root, and compared with
what its sources print. This page is written from
[`constants.toml`](../paper_tables/constants.toml):

```sh
.venv/bin/python -m paper_tables.constants                     # all of them
.venv/bin/python -m paper_tables.constants vallee 'digits-*'   # some; the other rows are kept
```

The exit status is 1 if a constant is not proved, or a verdict is not the one that the data record.

- A **certified** value is rounded to {SHOWN_DIGITS} significant digits, and is within one unit in
  its last place of the true one. A formula in a command's result is evaluated in ball arithmetic.
- **Twice** means that [the second checker](witness.md) proves its commands' results too, to
  {WITNESS_DIGITS} digits.
- A published value **agrees** if the whole enclosure is within its bounds or stated error, or else
  within one unit in its last place. All its digits are checked, by asking the command for enough.
  A closed form must lie in the enclosure.
- It **differs** if the whole enclosure is outside that interval.
- A **second-hand** value was read in another text than its source, so a difference may have arisen
  in the copying. The [sources](#sources) say where.
"""
_LINE = 60


def _code(text: str) -> str:
    return "<br>".join(f"`{line}`" for line in textwrap.wrap(text, _LINE, break_on_hyphens=False))


def _published(claim: Claim) -> str:
    value = claim.value
    if value.upper:
        return _code(f"[{value.text}, {value.upper}]")
    return _code(value.text + (f" ± {value.error}" if value.error else ""))


def _verdict(claim: Claim) -> str:
    return "agrees" if claim.agreeing is None else f"**differs** after {claim.agreeing} decimals"


def _recipe(constant: Constant) -> str:
    commands = {
        name: f"`lagrange-mp {command} --digits {SHOWN_DIGITS}`"
        for name, command in constant.commands.items()
    }
    which = f", result {constant.result}" if constant.result > 1 else ""
    if constant.formula == "v":
        return commands["v"] + which
    steps = (f"{name} from {command}{which}" for name, command in commands.items())
    return "<br>".join([f"`{constant.formula}`, with", *steps])


def _rows(constant: Constant, digits: str | None) -> str:
    certified = "certified twice" if constant.witness else "certified"
    value, status = (f"**`{digits}`**", certified) if digits else ("", "no result")
    lines = [
        f"| {constant.title}<br>`{constant.name}` | {value} | {_recipe(constant)} | {status} |"
    ]
    for claim in constant.claims:
        verdict = _verdict(claim) if digits else "not checked"
        lines.append(f"| | {_published(claim)} | {claim.label} | {verdict} |")
    return "".join(f"{line}\n" for line in lines)


def _excess(claim: Claim, digits: str) -> str:
    """How far the certified value is outside the published interval."""
    excess = abs(claim.value.centre - Fraction(digits)) - claim.value.tolerance
    unit = Fraction(1, 10 ** len(digits.partition(".")[2]))
    return f"{float(excess):.1e}" if excess > 100 * unit else f"under {float(101 * unit):.2e}"


def _differences(constants: Sequence[Constant], digits: Mapping[str, str]) -> str:
    return "| Constant | Source | Outside by | Remark |\n|---|---|---|---|\n" + "".join(
        f"| {constant.title} | {claim.label} | {_excess(claim, shown)} | {constant.note} |\n"
        for constant in constants
        if (shown := digits.get(constant.name))
        for claim in constant.claims
        if claim.agreeing is not None
    )


def _sources(constants: Sequence[Constant]) -> str:
    sources = {claim.source for constant in constants for claim in constant.claims}
    return "".join(
        f"- **{source.name}.** {source.citation}."
        + (f" Second-hand, from {source.seen}.\n" if source.seen else "\n")
        for source in sorted(sources, key=lambda source: source.name)
    )


def write(sections: Sequence[Section], digits: Mapping[str, str]) -> str:
    """`digits` has the constants whose recorded verdicts are proved, by name."""
    constants = [constant for section in sections for constant in section.constants]
    parts = [_HEAD, "## Differences\n", _differences(constants, digits)]
    for section in sections:
        parts += [f"## {section.title}\n", *([f"{section.text}\n"] if section.text else [])]
        rows = "".join(_rows(constant, digits.get(constant.name)) for constant in section.constants)
        parts.append(
            f"| Constant | Value | Command or source | Verdict |\n|---|---|---|---|\n{rows}"
        )
    return "\n".join([*parts, "## Sources\n", _sources(constants)])


def read(sections: Sequence[Section], page: str) -> dict[str, str]:
    """The digits of each constant whose rows on the page are still those of its data."""
    shown = dict(re.findall(r"`([\w-]+)` \| \*\*`([-.\d]+)`\*\*", page))
    return {
        constant.name: shown[constant.name]
        for section in sections
        for constant in section.constants
        if constant.name in shown and _rows(constant, shown[constant.name]) in page
    }
