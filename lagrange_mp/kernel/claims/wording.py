"""The sentence that says what is proved, and how a stored one is read back.

The numbers of a sentence depend on rounding, so two proofs of one result may differ in them. They
are blanks in its wording. A stored sentence must have the same wording, and what fills its blanks
must be proved.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..base.errors import NotProved
from .decimals import DecimalDisc

_TIES = " Discs of the same modulus, to these digits, are in no proved order."
_NUMBER = r"[0-9][-+.e0-9]*"
_PATTERNS = {
    "{rest}": rf"(?P<rest>{_NUMBER})",
    "{eigenvalue}": (
        rf"(?P<re>-?{_NUMBER})(?: (?P<sign>[-+]) (?P<im>{_NUMBER})i)? ± (?P<rad>{_NUMBER})"
        r"(?: \(multiplicity (?P<count>[0-9]{1,6})\))?"
    ),
    "{ties}": f"(?P<ties>{re.escape(_TIES)})?",
}


class Blanks(NamedTuple):
    rest: str | None = None
    eigenvalue: DecimalDisc | None = None
    # Whether the sentence says that some moduli are in no proved order.
    ties: bool = False


def one_line(text: str) -> str:
    """Text that cannot start a new line, steer a terminal or hide a character."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))


def _pieces(wording: str) -> list[str]:
    return re.split(r"(\{\w+\})", one_line(wording))


def filled(wording: str, blanks: Blanks) -> str:
    texts = dict(zip(_PATTERNS, (blanks.rest, blanks.eigenvalue, _TIES * blanks.ties)))
    return "".join(str(texts.get(piece, piece)) for piece in _pieces(wording))


def read_blanks(stored: str, wordings: Iterable[str]) -> Blanks:
    for wording in wordings:
        pattern = "".join(_PATTERNS.get(piece) or re.escape(piece) for piece in _pieces(wording))
        if match := re.fullmatch(pattern, one_line(stored)):
            found, disc = match.groupdict(""), None
            if "re" in found:
                imaginary = found["sign"].strip("+") + (found["im"] or "0")
                disc = DecimalDisc(found["re"], imaginary, found["rad"], int(found["count"] or 1))
            return Blanks(found.get("rest"), disc, bool(found.get("ties")))
    raise NotProved("the stored statement is not the one that is proved")
