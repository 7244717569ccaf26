"""A formula's text in plain spelling, and the refusal of ambiguous exponents such as 2e+1."""

import re

from ..base.errors import InputError

# Programs print 2e+01 or 2.0e+1, and nobody writes 1e for Euler's number.
_EULER_OR_TEN = re.compile(
    r"(?<![\w.])(?!1e)[0-9]+e(?:\+[0-9]|-1(?!\s*\*))(?![0-9])|(?<=/\()(?!1e)[0-9]+e-[0-9](?=\))"
)
_RAISED_TEN = re.compile(r"(?<![\w.])1(?:\.0*)?e\s*(?:\^|\*\*)\s*(?:[-+]?[0-9]+|\([-+]?[0-9]+\))")


def plain_text(text: str) -> str:
    """Pasted mathematics as it would be typed."""
    if text.isascii():
        return text
    from .unicode import transcribed

    return transcribed(text)


def plain_name(name: str) -> str:
    """The one spelling under which a parameter or an index is known."""
    return plain_text(name).strip()


def require_clear_exponents(text: str) -> None:
    """Within a formula, 2e+1 may be twenty, or twice e plus one."""
    if found := _RAISED_TEN.search(text):
        raise InputError(f"'{found[0]:.40}' is ambiguous: write a power of 10, or exp(...)")
    found = _EULER_OR_TEN.search(text)
    if found and found[0] != text.strip().lstrip("+-"):
        factor, _, rest = found[0].partition("e")
        raise InputError(
            f"'{found[0]:.40}' is ambiguous: write {factor:.40}*e{rest} or {factor:.40}.0e{rest}"
        )
