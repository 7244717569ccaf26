"""Claims that name a set: a disc, as value ± radius, or a real interval [a, b]."""

import re
from fractions import Fraction
from typing import NamedTuple

from ..kernel.base.errors import InputError
from ..kernel.formulas.parser import decimal
from .enclosures import Enclosure
from .membership import holds_disc

UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_REAL = rf"[-+]?{UNSIGNED}"
_CENTRE = rf"(?:(?P<re>{_REAL})(?=[-+±)]))?(?:(?P<im>{_REAL})\*?[ij])?"
_DISC = rf"(?P<open>\()?{_CENTRE}(?(open)\))±(?P<rad>{UNSIGNED})"
_FORMS = (_DISC, rf"\[{_DISC}\]", rf"\({_DISC}\)(?:e(?P<scale>[-+]?\d+))?")


class ClaimedSet(NamedTuple):
    text: str
    real: Fraction
    imaginary: Fraction
    radius: Fraction
    # Whether it is only the real diameter of that disc.
    flat: bool = False

    def holds(self, disc: Enclosure) -> bool | None:
        """Whether all of the disc is in it, or none. Of an interval: all real parts, or none."""
        real, imaginary, radius = own = disc.as_fractions()
        if not self.flat:
            if holds_disc((self.real, self.imaginary, self.radius), own):
                return True
            reach = (self.real, self.imaginary, self.radius + radius)
            return None if holds_disc(reach, (real, imaginary, Fraction(0))) else False
        beyond = abs(real - self.real) - self.radius
        if max(beyond, Fraction(0)) ** 2 + imaginary**2 > radius**2:
            return False
        return True if beyond + radius <= 0 else None


def claimed_set(text: str) -> ClaimedSet | None:
    """From a cleaned claim; None if that is not meant as a set."""
    if ends := re.fullmatch(rf"\[({_REAL})[,;]({_REAL})\]", text):
        start, end = map(decimal, ends.groups())
        if end < start:
            raise InputError("the claim's first end is greater than its second")
        written = f"[{ends[1]}, {ends[2]}]"
        return ClaimedSet(written, (start + end) / 2, Fraction(0), (end - start) / 2, flat=True)
    for form in _FORMS:
        found = re.fullmatch(form, text)
        # Arb leaves out a centre of 0.
        if found and (found["re"] or found["im"] or text[0] == "["):
            scale = decimal(f"1e{found.groupdict().get('scale') or 0}")
            real, imaginary, radius = (
                decimal(found[part] or "0") * scale for part in ("re", "im", "rad")
            )
            return ClaimedSet(text.replace("±", " ± "), real, imaginary, radius)
    if "±" in text or "[" in text:
        raise InputError(
            f"the claim {text!r:.60} is neither a disc, such as 0.25 ± 1e-3 or 0.25 - 0.5i ± 1e-3, "
            "nor an interval, such as [0.24, 0.26]"
        )
    return None
