"""How Python's numbers and constants are spelled, so that no name of the user's captures one."""

import re
from collections.abc import Collection
from decimal import Decimal

from ..kernel.base.errors import InputError

# How tightly a text binds.
LOOSE, SUM, PRODUCT, POWER, ATOM = range(5)
SHORT_DIGITS = 12
# A name such as these is more likely meant as an index than as the point.
INDEX_LETTERS = frozenset("ijklmn")
# An index may be called e or i. So these constants are marked, until the names in use are known.
EULER, UNIT = "\0e", "\0i"
NAMELESS = {"e": "exp(1)", "i": "sqrt(-1)"}
# So is the e in a float such as 3e-07.
TEN = "\0t"
# And the word mod, which may be a name too.
MODULO = "\0m"


def spelled(text: str, taken: Collection[str]) -> str:
    for name, nameless in NAMELESS.items():
        text = text.replace("\0" + name, nameless if name in taken else name)
    text = text.replace(MODULO, "%" if "mod" in taken else "mod")
    if "e" in taken and "E" in taken:
        return re.sub(f"([0-9.]+){TEN}([-+][0-9]+)", r"(\1*10^(\2))", text)
    return text.replace(TEN, "E" if "e" in taken else "e")


def is_short(value: float) -> bool:
    """Whether a finite float stands for the decimal that Python prints for it."""
    return (
        len(Decimal(repr(float(value))).as_tuple().digits) <= SHORT_DIGITS
        or (value.is_integer() and abs(value) < 2**53)
        or float(f"{value:.{SHORT_DIGITS}g}") == value
    )


def unclear_float(text: str) -> InputError:
    return InputError(
        f"the float {text:.60} is not a short decimal, so its exact meaning is unclear: write a "
        'string such as "1/3", a fractions.Fraction, a sympy.Rational, or lagrange_mp.pi. '
        "As the value of a parameter, a Python or NumPy float is the binary number that it is"
    )
