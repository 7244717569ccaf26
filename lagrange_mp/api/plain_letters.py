"""Text for a stream whose encoding lacks some of its symbols, such as cp1252."""

import codecs
import re
import sys
import unicodedata

ERRORS = "lagrange-mp.plain"
_SYMBOLS = dict(zip("×·∂−–—⁄′‘’“”", "x*d---/'''\"\"", strict=True))
_SYMBOLS |= {"±": "+/-", "∞": "inf", "√": "sqrt", "∘": " o ", "∫": "integral "}
_SYMBOLS |= {"≤": "<=", "≥": ">=", "→": "->", "↦": "->"}


def _letter(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isascii():
        return character
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(_letter(part) for part in parts if not unicodedata.combining(part))
    return character.encode("ascii", "backslashreplace").decode()


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    caret = _is_raised(text[start]) and not (start and _is_raised(text[start - 1]))
    return "^" * caret + _letter(text[start]), start + 1


codecs.register_error(ERRORS, _spelled)


def printable(text: str) -> str:
    """With plain letters for whatever standard output cannot show, so that `print` never fails."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, ERRORS).decode(encoding)
