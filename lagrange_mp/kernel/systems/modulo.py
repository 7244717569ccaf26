"""The final `mod` or `%` of a forward map's formula."""

import re
from collections.abc import Collection
from typing import Any

from ..base import limits
from ..base.balls import brief
from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import Expr
from ..formulas.parser import NUMBER, decimal, outer_tokens
from ..formulas.typography import plain_text
from . import fields
from .fields import Names

# In a shape, n is a number, a is a name and b is a bracket.
_FACTOR = r"(?:[nab]|\^[-+]?)+"
_MONOMIAL = r"n/(?:n|ab?)|a\*[na]|a-a|(?:n\*?)?ab?(?:/n)?"


def _shape(text: str) -> str:
    def kind(token: str) -> str:
        if token.isidentifier():
            return "a"
        return "n" if re.fullmatch(NUMBER, token) else "b" if token[0] == "(" else token

    return "".join(kind(token) for _, token in outer_tokens(text)).replace("**", "^")


def _is_one_number(modulus: str, sign: str) -> bool:
    """Whether the modulus can only be read as one number, and not as an operation on the remainder.

    In programs, % takes one factor. On paper, mod also takes 2*pi, 1/2 or b-a, but not 2/2 or 1*pi.
    """
    shape, tokens = _shape(modulus), [token for _, token in outer_tokens(modulus)]
    if re.fullmatch(_FACTOR, shape):
        return True
    if sign == "%" or not re.fullmatch(_MONOMIAL, shape) or tokens[:2] == ["1", "*"]:
        return False
    if shape[0] == shape[-1] == "n":
        top, bottom = decimal(tokens[0]), decimal(tokens[-1])
        return (top / bottom).numerator == top
    return True


def _split(text: str, taken: Collection[str]) -> tuple[str, str, str] | None:
    """The formula, the sign and the modulus, of `f mod m`, `f (mod m)` or `(f mod m)`."""

    def at_sign(text: str) -> tuple[str, str, str] | None:
        for place, token in outer_tokens(text):
            if token == "%" or token not in taken and re.match("mod(?:[0-9]|$)", token):
                return text[:place], token[:3], text[place + len(token[:3]) :]
        return None

    if (found := at_sign(text)) or not text.endswith(")"):
        return found
    place, last = outer_tokens(text)[-1]
    if not (found := at_sign(last[1:-1])) or bool(place) == bool(found[0].strip()):
        return None
    return (text[:place], "mod", f"({found[2]})") if place else found


def without_modulo(
    value: Any, length: Expr, parameters: Names, key: str, index: str = ""
) -> tuple[str, bool]:
    """A formula without its final "mod 1", and whether it had one."""
    with located(key):
        text = fields.text(value)
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(f"it is past the limit of {limits.FORMULA_LENGTH:,} characters")
        if not (found := _split(plain_text(text).strip(), [*parameters, index])):
            return text, False
        formula, sign, modulus = found
        size, shown = fields.constant(modulus, parameters, "mod"), f"{sign} {modulus.strip():.40}"
        if not exact.is_zero(size - length):
            raise InputError(
                f"'{shown}' must end the formula, with the length of the interval, which is "
                f"{brief(constant(length))}"
            )
        if not _is_one_number(modulus, sign):
            raise InputError(
                f"'{shown}' is ambiguous: put the whole modulus in brackets. Nothing may follow "
                "it, so write (f mod 2)/2 as f/2 mod 1"
            )
    return formula, True
