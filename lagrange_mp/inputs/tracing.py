"""Python numbers and functions as formula text."""

from __future__ import annotations

import cmath
import math
import numbers
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from types import FrameType
from typing import Any, NoReturn

from flint import fmpq, fmpz

from ..kernel.base import limits
from ..kernel.base.errors import InputError
from ..kernel.formulas.evaluation import approximate
from ..kernel.formulas.parser import CALLABLE, parse
from ..kernel.formulas.typography import plain_name, plain_text
from . import symbolic
from .arguments import argument_names
from .complex_parts import takes_parts
from .numpy_functions import NUMPY
from .spelling import (
    ATOM,
    LOOSE,
    MODULO,
    NAMELESS,
    POWER,
    PRODUCT,
    SUM,
    TEN,
    UNIT,
    is_short,
    spelled,
    unclear_float,
)

# Inside, on and outside the unit circle, and off the real line, where sums tend to cancel.
_POINTS = (0.375 + 0.25j, 0.6 + 0.8j, -0.75 + 1j)


@dataclass
class _Trace:
    """What happens during one call of a function."""

    # Kept, in case the function catches the error and goes on.
    refusals: list[InputError] = field(default_factory=list)
    used_arrays: bool = False
    # Whether the arguments are numbers, for a comparison in which any float will do.
    on_numbers: bool = False
    # Of those numbers: rounding errors are relative to this, where a sum cancels.
    largest: float = 0


_trace: ContextVar[_Trace] = ContextVar("trace")


def _refuse(message: str) -> NoReturn:
    error = InputError(f"a traced function {message}")
    _trace.get(_Trace()).refusals.append(error)
    raise error


def _refuse_operation(name: str) -> NoReturn:
    _refuse(f"cannot use {name}: only arithmetic and elementary functions of one number are traced")


def _result(text: str, level: int = ATOM) -> Formula:
    if _trace.get(_Trace()).on_numbers:
        return _Number(approximate(parse(spelled(text, NAMELESS), {})))
    return Formula(text, level)


def _unrounded(base: Any, caller: FrameType) -> Any:
    """Some versions of Python round a Fraction to a float before they raise it to a stand-in."""
    if caller.f_code is not Fraction.__pow__.__code__ or not isinstance(base, float):
        return base
    exact = caller.f_locals[caller.f_code.co_varnames[0]]
    return base if is_short(base) and Fraction(repr(base)) == exact else exact


def _operator(sign: str, level: int, reflected: bool = False) -> Callable[[Formula, Any], Formula]:
    def apply(self: Formula, other: Any) -> Formula:
        if reflected and level == POWER:
            other = _unrounded(other, sys._getframe(1))
        left, right = (traced(other), self) if reflected else (self, traced(other))
        left_level = ATOM if level == POWER else level
        return _result(left.within(left_level) + sign + right.within(level + 1), level)

    return apply


class Formula:
    """A stand-in for a number, which records the arithmetic that is done with it."""

    def __init__(self, text: str, level: int = ATOM) -> None:
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(f"a formula is past the limit of {limits.FORMULA_LENGTH:,} characters")
        self.text, self.level = text, level

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    def __repr__(self) -> str:
        # This keeps its meaning when it is put into a longer string.
        return spelled(self.within(ATOM), NAMELESS)

    __add__, __radd__ = _operator(" + ", SUM), _operator(" + ", SUM, True)
    __sub__, __rsub__ = _operator(" - ", SUM), _operator(" - ", SUM, True)
    __mul__, __rmul__ = _operator("*", PRODUCT), _operator("*", PRODUCT, True)
    __truediv__, __rtruediv__ = _operator("/", PRODUCT), _operator("/", PRODUCT, True)
    __pow__, __rpow__ = _operator("^", POWER), _operator("^", POWER, True)

    def __mod__(self, modulus: Any) -> Formula:
        return _Reduced(self.within(LOOSE), traced(modulus).within(ATOM))

    def _sympy_(self) -> NoReturn:
        raise symbolic.declined(self)

    def __neg__(self) -> Formula:
        return _result("-" + self.within(POWER), SUM)

    def __pos__(self) -> Formula:
        return self

    def __abs__(self) -> Formula:
        return function("abs")(self)

    def through(self, name: str) -> Formula:
        return function(name)(self)

    def conjugate(self) -> Formula:
        return function("conj")(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method != "__call__" or options:
            _refuse_operation(f"{name} with keywords" if options else f"{name}.{method}")
        if name in NUMPY:
            return NUMPY[name](*map(traced, inputs))
        return function(name)(self) if name in CALLABLE else _refuse_operation(f"NumPy's {name}")

    def __array_function__(self, called: Any, types: Any, inputs: Any, options: Any) -> Formula:
        if called.__name__ != "polyval" or options or inputs[1] is not self:
            _refuse_operation(f"NumPy's {called.__name__}")
        return reduce(lambda total, term: total * self + term, inputs[0], traced(0))

    @property
    def __array_interface__(self) -> NoReturn:
        # NumPy asks this of whatever goes into an array, where it can act unseen.
        _trace.get(_Trace()).used_arrays = True
        raise AttributeError("__array_interface__")

    @property
    def real(self) -> NoReturn:
        _refuse_operation(".real or .imag")

    imag = real

    def _refuse_comparison(self, *other: Any) -> NoReturn:
        _refuse("must be one formula: it cannot compare or branch")

    def _refuse_conversion(self) -> NoReturn:
        _refuse(
            "cannot use math, cmath or other libraries' functions: use lagrange_mp.sin, "
            "lagrange_mp.exp and so on, or NumPy's"
        )

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_comparison
    __float__ = __complex__ = __int__ = _refuse_conversion


class _Reduced(Formula):
    """A formula modulo a number, with which nothing more can be done."""

    def __init__(self, text: str, modulus: str) -> None:
        super().__init__(text)
        self.whole = f"({text}) {MODULO} {modulus}"

    def within(self, level: int) -> str:
        _refuse("may use % or np.mod only as its last step, in the lift of a map")

    def __repr__(self) -> str:
        return spelled(f"({self.whole})", [*NAMELESS, "mod"])


class _Number(Formula, complex):  # type: ignore[misc]
    """A stand-in with a value, which NumPy puts into an array as a plain complex number."""

    def __init__(self, value: complex) -> None:
        super().__init__(f"({_float_text(value.real)} + {_float_text(value.imag)}*{UNIT})")
        trace = _trace.get(_Trace())
        trace.largest = max(trace.largest, abs(value.real), abs(value.imag))


def function(name: str) -> Callable[[Any], Formula]:
    def apply(argument: Any) -> Formula:
        return _result(f"{name}({traced(argument).within(LOOSE)})")

    apply.__name__ = apply.__qualname__ = name
    apply.__doc__ = f"The exact {name} of a number, or of the argument of a traced function."
    return apply


def _float_text(value: float) -> str:
    text = repr(float(value))
    if not math.isfinite(value):
        raise InputError(f"{text} is not a finite number")
    if not (_trace.get(_Trace()).on_numbers or is_short(value)):
        raise unclear_float(text)
    return text


def traced(value: Any) -> Formula:
    """An exact number, or a formula, as a `Formula`."""
    if isinstance(value, Formula):
        return value
    if isinstance(value, str):
        depths = [0, *accumulate((c == "(") - (c == ")") for c in plain_text(value))]
        if min(depths) < 0 or depths[-1] or not value.strip():
            raise InputError(f"the string {value!r:.60} is not a whole formula")
        return Formula(value, LOOSE)
    if symbolic.is_symbolic(value):
        return Formula(symbolic.written(value, {}), LOOSE)
    if isinstance(value, numbers.Rational | fmpq | fmpz) and not isinstance(value, bool):
        top, bottom = (fmpz(int(part)) for part in (value.numerator, value.denominator))
        if top.bit_length() + bottom.bit_length() > 2 * limits.CONSTANT_BITS:
            raise InputError(f"a constant is past the size limit of {limits.CONSTANT_BITS:,} bits")
        text = str(top) if bottom == 1 else f"{top}/{bottom}"
    elif isinstance(value, float):
        text = _float_text(value).replace("e", TEN)
    elif isinstance(value, Decimal) and value.is_finite():
        text = str(value)
    elif isinstance(value, complex):
        return traced(value.real) + traced(value.imag) * Formula(UNIT)
    else:
        raise InputError(f"expected an exact number or a formula, not {value!r:.60}")
    return Formula(text, SUM if "-" in text or "/" in text else ATOM)


def _call(function: Callable[..., Any], arguments: Iterable[Any], trace: _Trace) -> Formula:
    token = _trace.set(trace)
    try:
        result = traced(function(*arguments))
    except (TypeError, AttributeError, LookupError, ArithmeticError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"the function could not be traced ({error}); use arithmetic and lagrange_mp's or "
            "NumPy's elementary functions, or give the formula as a string or a SymPy expression"
        ) from error
    finally:
        _trace.reset(token)
    if trace.refusals:
        raise trace.refusals[0]
    return result


def _agrees_near(
    first: complex, function: Callable[..., Any], names: Sequence[str], formula: Formula
) -> bool:
    points = [complex(f"{first + complex(n, n**2) / 8:.6f}") for n in range(len(names))]
    try:
        plain = _call(function, map(_Number, points), trace := _Trace(on_numbers=True))
        known = {name: parse(formula_text(point), {}) for name, point in zip(names, points)}
        values = [approximate(parse(spelled(f.text, NAMELESS), known)) for f in (plain, formula)]
    except InputError:
        return False
    return cmath.isclose(*values, rel_tol=1e-12, abs_tol=1e-14 * trace.largest)


def _agrees(function: Callable[..., Any], names: Sequence[str], formula: Formula) -> bool:
    """Whether the function takes no part of an array, and equals the formula at some points."""
    if takes_parts(lambda: _call(function, map(Formula, names), _Trace())):
        _refuse_operation(".real or .imag together with arrays")
    # This finds other code that treats complex arrays unlike the rest.
    return all(_agrees_near(point, function, names, formula) for point in _POINTS)


def _traced_call(function: Callable[..., Any], names: Sequence[str]) -> Formula:
    formula = _call(function, map(Formula, names), trace := _Trace())
    # Sums and products of arrays are traced, but the real part of an array is the array itself.
    if trace.used_arrays and not _agrees(function, names, formula):
        _refuse_operation("this operation on arrays")
    return formula


def formula_text(
    value: Any,
    variables: Sequence[str] = (),
    named: Collection[str] = (),
    needed: int = 1,
    indices: Sequence[str] = (),
    *,
    spellings: Mapping[str, str] | None = None,
    lift: bool = False,
) -> str:
    """The text of a number or a formula of any kind, where the given names are in use.

    `spellings` has those that the text would not keep under their own name.
    """
    if isinstance(value, str):
        return value
    taken = [*variables, *map(plain_name, named), *indices]

    def arguments(function: Any) -> list[str]:
        return argument_names(function, variables, named, needed, indices)

    def spelling(name: str) -> str:
        return (spellings or {}).get(name, name)

    if symbolic.is_symbolic(value):
        bound = symbolic.as_lambda(value)
        given = {} if bound is None else dict(zip(bound.variables, arguments(bound)))
        names = symbolic.meanings(value if bound is None else bound, variables, taken, given)
        written = {symbol: spelling(name) for symbol, name in names.items()}
        text = symbolic.written(value if bound is None else bound.expr, written, True, lift)
        return symbolic.remembering(spelled(text, taken), {} if given else names, variables)
    if callable(value):
        value = _traced_call(value, [spelling(name) for name in arguments(value)])
    formula = traced(value)
    return spelled(formula.whole if isinstance(formula, _Reduced) else formula.text, taken)
