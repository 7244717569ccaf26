"""Discs in the complex plane, written exactly in decimals."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from flint import acb, arb, fmpz

from ..base import limits
from ..base.balls import Ball, fraction, magnitude, precision, rational
from ..base.errors import InputError

_LONGEST = 100_000
_DECIMAL = re.compile(r"(-?[0-9]+)(?:\.([0-9]*))?(?:e([-+]?[0-9]{1,7}))?")


def decimal_parts(text: str) -> tuple[int, int]:
    """The `units` and the `place` of `decimal_text`."""
    match = len(text) <= _LONGEST and _DECIMAL.fullmatch(text)
    if not match or abs(int(match[3] or 0)) > limits.SCALE_BITS // 3:
        raise InputError(f"{text!r:.40} is not a decimal number within the limits")
    whole, places, exponent = match.groups("")
    return int(fmpz(whole + places)), int(exponent or 0) - len(places)


def exact_decimal(text: str) -> Fraction:
    units, place = decimal_parts(text)
    return units * Fraction(10) ** place


def decimal_text(units: int, place: int) -> str:
    """units * 10^place, with every digit of `units` shown."""
    if units == 0:
        return "0"
    sign, digits = "-" * (units < 0), str(fmpz(abs(units)))
    lead = len(digits) + place
    if place <= 0 and lead > -6:
        digits = digits.rjust(1 - place, "0")
        return sign + (f"{digits[:place]}.{digits[place:]}" if place else digits)
    return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{lead - 1}"


def decade(value: Fraction) -> int:
    """The e with 10^e <= value < 10^(e+1)."""
    guess = math.floor((value.numerator.bit_length() - value.denominator.bit_length()) * 0.30103)
    return next(e for e in range(guess + 2, guess - 4, -1) if Fraction(10) ** e <= value)


def rounded_up(value: Fraction, digits: int = 1) -> str:
    if value == 0:
        return "0"
    place = decade(value) - digits + 1
    units = math.ceil(value / Fraction(10) ** place)
    while units % 10 == 0:
        units, place = units // 10, place + 1
    return f"{units}e{place}" if units < 10 and place < -3 else decimal_text(units, place)


@dataclass(frozen=True)
class DecimalDisc:
    """The closed disc with centre `re` + i `im` and radius `rad`, exactly as written."""

    re: str
    im: str
    rad: str
    multiplicity: int = 1

    @classmethod
    def around(cls, centre: Ball, radius: arb, digits: int, multiplicity: int = 1) -> Self:
        """A disc that holds every point within `radius` of the ball, to about `digits` digits."""
        real, imaginary = fraction(centre.real.mid()), fraction(centre.imag.mid())
        with precision(64):
            error = fraction(magnitude(radius + centre.real.rad() + centre.imag.rad()))
        size = max(abs(real), abs(imaginary))
        place = (decade(size) if size > 4 * error else 0) - digits - 1
        if error:
            place = max(place, decade(8 * error) + 1)
        unit = Fraction(10) ** place
        units = round(real / unit), round(imaginary / unit)
        with precision(64):
            offset = acb(rational(real / unit - units[0]), rational(imaginary / unit - units[1]))
        # Twice the error leaves room for a later proof that rounds differently.
        bound = fraction(magnitude(offset)) * unit + 2 * error + unit / 100
        parts = (decimal_text(part, place) for part in units)
        return cls(next(parts), next(parts), rounded_up(bound), multiplicity)

    def as_fractions(self) -> tuple[Fraction, Fraction, Fraction]:
        """The real part, the imaginary part and the radius."""
        return exact_decimal(self.re), exact_decimal(self.im), exact_decimal(self.rad)

    def has_digits(self, digits: int) -> bool:
        """Whether the radius is at most 10^-digits of the modulus, or of 1 if 0 is in the disc."""
        real, imaginary, radius = self.as_fractions()
        square = real**2 + imaginary**2
        if square <= radius**2:
            return bool(radius * 10**digits <= 1)
        return bool((radius * (10**digits + 1)) ** 2 <= square)

    def _bits(self) -> int:
        return 64 + 4 * max(len(self.re), len(self.im))

    def holds(self, centre: Ball, radius: arb | int = 0) -> bool:
        real, imaginary, own = self.as_fractions()
        with precision(self._bits() + 64):
            distance = abs(acb(rational(real), rational(imaginary)) - centre)
            return bool(distance + radius <= rational(own))

    def __str__(self) -> str:
        text = self.re
        if self.im != "0":
            text = f"{self.re} {'-' if self.im[0] == '-' else '+'} {self.im.lstrip('-')}i"
        count = f"  (multiplicity {self.multiplicity})" if self.multiplicity > 1 else ""
        return f"{text} ± {self.rad}{count}"

    __repr__ = __str__
