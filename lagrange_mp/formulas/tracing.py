"""Python numbers and functions as formula text."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NoReturn

from flint import fmpq, fmpz

from .. import limits
from ..errors import InputError
from .parser import CALLABLE

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SHORT_DIGITS = 12
_NUMPY_OPERATORS = {
    "add": "add",
    "subtract": "sub",
    "multiply": "mul",
    "divide": "truediv",
    "power": "pow",
}
_NUMPY_NAMES = {"absolute": "abs", "conjugate": "conj"}


def _operator(sign: str, level: int, reflected: bool = False) -> Callable[[Formula, Any], Formula]:
    def apply(self: Formula, other: Any) -> Formula:
        left, right = (traced(other), self) if reflected else (self, traced(other))
        left_level = _ATOM if level == _POWER else level
        return Formula(left.within(left_level) + sign + right.within(level + 1), level)

    return apply


class Formula:
    """A stand-in for a number, which records the arithmetic that is done with it."""

    def __init__(self, text: str, level: int = _ATOM) -> None:
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(f"a formula is past the limit of {limits.FORMULA_LENGTH:,} characters")
        self.text, self.level = text, level

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    def __repr__(self) -> str:
        return self.text

    __add__, __radd__ = _operator(" + ", _SUM), _operator(" + ", _SUM, True)
    __sub__, __rsub__ = _operator(" - ", _SUM), _operator(" - ", _SUM, True)
    __mul__, __rmul__ = _operator("*", _PRODUCT), _operator("*", _PRODUCT, True)
    __truediv__, __rtruediv__ = _operator("/", _PRODUCT), _operator("/", _PRODUCT, True)
    __pow__, __rpow__ = _operator("^", _POWER), _operator("^", _POWER, True)

    def __neg__(self) -> Formula:
        return Formula("-" + self.within(_POWER), _SUM)

    def __pos__(self) -> Formula:
        return self

    def __abs__(self) -> Formula:
        return function("abs")(self)

    def conjugate(self) -> Formula:
        return function("conj")(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any) -> Any:
        name = ufunc.__name__
        if name in _NUMPY_OPERATORS:
            return getattr(traced(inputs[0]), f"__{_NUMPY_OPERATORS[name]}__")(inputs[1])
        if name in ("square", "negative"):
            return self**2 if name == "square" else -self
        name = _NUMPY_NAMES.get(name, name)
        return function(name)(self) if name in CALLABLE else NotImplemented

    def _refuse_comparison(self, *other: Any) -> NoReturn:
        raise InputError("a traced function must be one formula: it cannot compare or branch")

    def _refuse_conversion(self) -> NoReturn:
        raise InputError(
            "a traced function cannot use math or cmath: use lagrange_mp.sin, lagrange_mp.exp "
            "and so on, or NumPy's functions"
        )

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_comparison
    __float__ = __complex__ = __int__ = _refuse_conversion


def function(name: str) -> Callable[[Any], Formula]:
    def apply(argument: Any) -> Formula:
        return Formula(f"{name}({traced(argument).text})")

    apply.__name__ = apply.__qualname__ = name
    apply.__doc__ = f"The exact {name} of a number, or of the argument of a traced function."
    return apply


def _float_text(value: float) -> str:
    text = repr(float(value))
    if not math.isfinite(value):
        raise InputError(f"{text} is not a finite number")
    if len(Decimal(text).as_tuple().digits) > _SHORT_DIGITS and not (
        value.is_integer() and abs(value) < 2**53 or float(f"{value:.{_SHORT_DIGITS}g}") == value
    ):
        raise InputError(
            f"the float {text} is not a short decimal, so its exact meaning is unclear: write a "
            'string such as "1/3", a fractions.Fraction, or lagrange_mp.pi'
        )
    return text


def traced(value: Any) -> Formula:
    """An exact number, or a formula, as a `Formula`."""
    if isinstance(value, Formula):
        return value
    if isinstance(value, str):
        return Formula(value, _SUM)
    if isinstance(value, numbers.Rational | fmpq | fmpz) and not isinstance(value, bool):
        top, bottom = (fmpz(int(part)) for part in (value.numerator, value.denominator))
        if top.bit_length() + bottom.bit_length() > 2 * limits.CONSTANT_BITS:
            raise InputError(f"a constant is past the size limit of {limits.CONSTANT_BITS:,} bits")
        text = str(top) if bottom == 1 else f"{top}/{bottom}"
    elif isinstance(value, float):
        text = _float_text(value)
    elif isinstance(value, Decimal) and value.is_finite():
        text = str(value)
    elif isinstance(value, complex):
        return traced(value.real) + traced(value.imag) * Formula("i")
    else:
        raise InputError(f"expected an exact number or a formula, not {value!r:.60}")
    return Formula(text, _SUM if "-" in text or "/" in text else _ATOM)


def formula_text(value: Any, variables: Sequence[str] = (), named: Sequence[str] = ()) -> str:
    """The text of a number, string or Python function.

    A function's arguments stand for `variables` in order, except those that have a default and
    those whose names are in `named`, which stand for the name itself.
    """
    if not callable(value):
        return traced(value).text
    try:
        parameters = inspect.signature(value).parameters.values()
        wanted = [
            parameter.name
            for parameter in parameters
            if parameter.default is parameter.empty and parameter.kind < parameter.VAR_POSITIONAL
        ]
    except ValueError:
        wanted = list(variables[:1])
    remaining = [variable for variable in variables if variable not in set(wanted) & set(named)]
    names = [name if name in named else (remaining or [""]).pop(0) for name in wanted]
    if "" in names:
        allowed = ", ".join(dict.fromkeys([*variables, *named])) or "none"
        raise InputError(f"the function takes too many arguments; those it may take are: {allowed}")
    try:
        return traced(value(*map(Formula, names))).text
    except (TypeError, AttributeError, ZeroDivisionError) as error:
        raise InputError(
            f"the function could not be traced ({error}); use arithmetic and lagrange_mp's or "
            "NumPy's elementary functions, or give the formula as a string"
        ) from error
