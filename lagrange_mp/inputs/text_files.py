"""Text files as people save them, and writes that never leave half a file."""

import codecs
import os
import tempfile
from pathlib import Path

from ..kernel.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Read as Windows-1252, these have no other meaning in a formula under any common code page.
_SAFE_LEGACY = set("×·÷–—²³µ\xa0“”‘’…")


def _legacy(data: bytes) -> str:
    text = data.decode("cp1252", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        for character in line.partition("#")[0]:
            if not (character.isascii() or character in _SAFE_LEGACY):
                raise InputError(
                    f"line {number}: the file is in a legacy code page, and the meaning of "
                    f"{character!r} depends on which; save it as UTF-8, or write pi for π"
                )
    return text


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:400].count(0) > len(data[:400]) // 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"the file is not valid {encoding.upper()} text") from None
    return _legacy(data.removeprefix(codecs.BOM_UTF8))


def read_text(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    if len(data) > most_bytes:
        raise InputError(f"the file is past the limit of {most_bytes // 2**20} MiB")
    text = _decoded(data).replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def require_writable(path: Path) -> None:
    """So that a long computation is not lost to a mistyped path."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write the file: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write the file: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write the file: permission denied")


def write_atomically(path: Path, data: bytes) -> None:
    require_writable(path)
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe must be written to, not replaced.
            path.write_bytes(data)
            return
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".lagrange-mp-") as folder:
            draft = Path(folder, target.name)
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from None
