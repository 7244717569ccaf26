"""System files, and the examples that ship as such files."""

import os
import re
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from ..frontend.refusals import suggestion
from ..kernel.base import limits
from ..kernel.base.errors import InputError, located
from .system import System
from .text_files import read_text

_EXAMPLES = resources.files("lagrange_mp") / "shipped"
_WORD_PROCESSOR = str.maketrans(
    dict.fromkeys("“”„″", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("−–—", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u2060", "")
)


def examples() -> list[str]:
    """The names of the systems that ship with the package."""
    names = (entry.name for entry in _EXAMPLES.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def example_text(name: str) -> str:
    if name not in examples():
        hint = suggestion(name, examples())
        raise InputError(f"no such file or example{hint}; the examples are {', '.join(examples())}")
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def _syntax_hint(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    lines = text.rstrip().split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()
    hint = ""
    if re.search(r"=\s*[-+]?\d+,\d", line):
        hint = "; write a decimal point, not a decimal comma"
    elif "=" in line and not re.search("[\"']", line) and "overwrite" not in message:
        hint = '; a formula or a fraction needs quotes, as in "1/3"'
    return f", in `{line:.60}`{hint}"


def _tables(text: str) -> dict[str, Any]:
    # Before TOML is parsed, which takes seconds at that size.
    limits.require_few_entries(text.count(","))
    text = text.translate(_WORD_PROCESSOR)
    try:
        # Floats stay text, so that 3.1 is exactly 31/10.
        return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"brackets are nested past the limit of {limits.NESTING}") from None
    except ValueError:
        raise InputError("a bare whole number is past the limit of 4300 digits; quote it") from None


def tables(source: str | os.PathLike[str]) -> dict[str, Any]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or the name of an example, not {source!r:.60}")
    name = os.fspath(source)
    with located(f"{name:.200}"):
        is_file = os.path.exists(name) and not (os.path.isdir(name) and name in examples())
        text = read_text(Path(name), limits.SYSTEM_FILE_BYTES) if is_file else example_text(name)
        return _tables(text)


def load(source: str | os.PathLike[str], parameters: Mapping[str, Any] | None = None) -> System:
    """The system in a TOML file, or the example of that name; `parameters` override its own.

    >>> load("gauss", {"s": 2}).description["parameters"]
    {'s': '2'}
    """
    description = tables(source)
    with located(f"{os.fspath(source):.200}"):
        return System(description, parameters)
