"""Recomputes published constants, and writes their page. The exit status is 1 if one fails."""

import argparse
import sys
import time
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from ..paths import output_file
from . import entries, page
from .recompute import ROOT, Unconfirmed, confirmed_digits, require_second_proof

PAGE = ROOT / "docs" / "constants.md"


def _replace(path: Path, text: str) -> None:
    temporary = path.with_name(f".{path.name}.new")
    temporary.write_text(text, encoding="utf-8")
    temporary.replace(path)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m paper_tables.constants", description=__doc__)
    parser.add_argument("names", nargs="*", help="constants, or patterns with *; default: all")
    parser.add_argument("--page", type=output_file, default=PAGE, help="default: docs/constants.md")
    parser.add_argument("--data", type=Path, default=entries.DATA, help="default: constants.toml")
    options = parser.parse_args(arguments)
    try:
        sections = entries.read(options.data)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    constants = [constant for section in sections for constant in section.constants]
    patterns = options.names or ["*"]
    for pattern in patterns:
        if not any(fnmatchcase(constant.name, pattern) for constant in constants):
            parser.error(f"there is no constant {pattern!r} in {options.data.name}")

    before = options.page.read_text(encoding="utf-8") if options.page.exists() else ""
    digits, failed = page.read(sections, before), []
    for constant in constants:
        if not any(fnmatchcase(constant.name, pattern) for pattern in patterns):
            continue
        start = time.process_time()
        try:
            digits[constant.name] = outcome = confirmed_digits(constant)
            if constant.witness:
                require_second_proof(constant, entries.WITNESS_DIGITS)
        except Unconfirmed as failure:
            digits.pop(constant.name, None)
            failed.append(constant.name)
            outcome = f"FAILED: {failure}"
        print(f"{constant.name:<24}{time.process_time() - start:6.1f} s  {outcome}", flush=True)
        # Each time, so that an interrupted run keeps its results.
        _replace(options.page, page.write(sections, digits))
    if failed:
        print(f"Not confirmed: {' '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
