"""Python's format specifications for a disc, in exact decimal arithmetic."""

import re
from fractions import Fraction

from flint import fmpz

from ..kernel.base import limits
from ..kernel.claims.decimals import DecimalDisc, decade

_SPECIFICATION = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ])?z?(?P<keep>#)?(?P<zeros>0)?(?P<width>[0-9]*)"
    r"(?P<group>[,_])?(?:\.(?P<precision>[0-9]+))?(?P<kind>[eEfFgG%])?",
    re.DOTALL,
)


def _rounded(centre: Fraction, radius: Fraction, place: int) -> int:
    """In units of 10^place. Every point of the disc must be within one such unit."""
    unit = Fraction(10) ** place
    units = round(centre / unit)
    if abs(units * unit - centre) + radius > unit:
        raise ValueError(
            f"the format shows the place of 1e{place}, but the value is proved only to that of "
            f"1e{decade(2 * radius) + 1}: ask for more digits, or show fewer"
        )
    return units


def _fixed(units: int, places: int, group: str, trimmed: bool) -> str:
    digits = str(fmpz(abs(units))).rjust(places + 1, "0")
    whole, rest = digits[: len(digits) - places], digits[len(digits) - places :]
    whole = re.sub(r"(?<=.)(?=(...)+$)", group, whole) if group else whole
    rest = rest.rstrip("0") if trimmed else rest
    return "-" * (units < 0) + whole + "." * bool(rest) + rest


def _part(centre: Fraction, radius: Fraction, asked: re.Match[str]) -> str:
    kind, group = asked["kind"] or "g", asked["group"] or ""
    places = int(asked["precision"] or 6)
    if places > 2 * limits.DIGITS:
        raise ValueError(f"the format is past the limit of {limits.DIGITS:,} digits")
    if kind in "fF%":
        units = _rounded(centre, radius, -places - 2 * (kind == "%"))
        return _fixed(units, places, group, False) + "%" * (kind == "%")
    general = kind in "gG"
    places = max(places - general, 0)
    # A disc that holds 0 has no leading digit.
    exponent = decade(abs(centre)) if abs(centre) > radius else 0
    if abs(round(centre / Fraction(10) ** (exponent - places))) == 10 ** (places + 1):
        exponent += 1
    units, trimmed = _rounded(centre, radius, exponent - places), general and not asked["keep"]
    if general and -4 <= exponent <= places:
        return _fixed(units, places - exponent, group, trimmed)
    return f"{_fixed(units, places, '', trimmed)}{'E' if kind.isupper() else 'e'}{exponent:+03}"


def formatted(disc: DecimalDisc, specification: str) -> str:
    """The centre as a float or a complex would be shown; with no precision or type, the disc."""
    asked = _SPECIFICATION.fullmatch(specification)
    if not asked:
        raise ValueError(f"{specification!r:.40} is no format for a value: use one such as .10f")
    text = str(disc)
    if asked["precision"] or asked["kind"]:
        real, imaginary, radius = disc.as_fractions()
        text = _part(real, radius, asked)
        if imaginary:
            text += f"+{_part(imaginary, radius, asked)}j".replace("+-", "-")
    if text[0] != "-" and asked["sign"] in ("+", " "):
        text = asked["sign"] + text
    if asked["zeros"] and not asked["align"]:
        return text.zfill(int(asked["width"] or 0))
    return format(text, (asked["align"] or ">") + asked["width"])
