"""Exact binary numbers as text, as certificates hold them."""

import re

from flint import acb, arb

from .balls import Ball
from .errors import InputError

_BINARY = re.compile(r"(-?[0-9a-f]{1,60000})p(-?[0-9]{1,7})")


def write_number(ball: Ball) -> str:
    """The midpoint, exactly: hexadecimal mantissa and binary exponent, for one or two parts."""
    parts = [ball] if isinstance(ball, arb) else [ball.real, ball.imag]
    pairs = (part.mid().man_exp() for part in parts)
    return " ".join(f"{int(mantissa):x}p{exponent}" for mantissa, exponent in pairs)


def read_number(text: str) -> Ball:
    matches = [_BINARY.fullmatch(part) for part in text.split(" ")]
    parts = [arb((int(match[1], 16), int(match[2]))) for match in matches if match]
    if len(parts) != len(matches) or len(parts) > 2:
        raise InputError(f"{text!r:.40} is not a number in the certificate's notation")
    return parts[0] if len(parts) == 1 else acb(*parts)
