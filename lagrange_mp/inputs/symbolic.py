"""SymPy's expressions as formula text. SymPy is looked up, never imported, and prints nothing."""

import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz

from ..kernel.base import limits
from ..kernel.base.errors import InputError
from ..kernel.formulas.parser import CALLABLE, CONSTANTS
from ..kernel.formulas.typography import plain_name
from .spelling import (
    ATOM,
    EULER,
    INDEX_LETTERS,
    LOOSE,
    MODULO,
    POWER,
    PRODUCT,
    SHORT_DIGITS,
    SUM,
    UNIT,
    unclear_float,
)

_FUNCTIONS = {name: name for name in CALLABLE} | {"Abs": "abs", "conjugate": "conj"}
_CONSTANTS = {"pi": "pi", "E": EULER, "I": UNIT, "GoldenRatio": "((1 + sqrt(5))/2)"}
# A lone symbol of such a name is more likely a mistake than the variable.
_NO_VARIABLE = {*INDEX_LETTERS, "E", "I", "dmap", "oo", "inf", *CONSTANTS, *CALLABLE}


class SymbolicText(str):
    """Remembers the symbol that was the point, and whether that was only inferred."""

    point: str | None = None
    inferred = False


def _sympy() -> Any:
    return sys.modules.get("sympy")


def _is(value: Any, *kinds: str) -> bool:
    return bool(_sympy()) and isinstance(value, tuple(getattr(_sympy(), kind) for kind in kinds))


def is_symbolic(value: Any) -> bool:
    return _is(value, "Basic", "FunctionClass")


def is_infinite(value: Any) -> bool:
    return (
        is_symbolic(value)
        and any(value is getattr(_sympy(), n) for n in ("nan", "zoo"))
        or (_is(value, "Number") and bool(value.is_infinite))
    )


def as_lambda(value: Any) -> Any:
    """A `sympy.Lambda`, for that or a function such as `sympy.sin`; else None."""
    if _is(value, "FunctionClass"):
        point = _sympy().Dummy()
        try:
            return _sympy().Lambda(point, value(point))
        except (TypeError, ValueError):
            raise InputError(f"SymPy's {value} is not a function of one number") from None
    return value if _is(value, "Lambda") else None


def ends_of(value: Any) -> Any:
    return [value.start, value.end] if _is(value, "Interval") else value


def as_list(value: Any, vector: bool) -> Any:
    """SymPy's containers as lists. With `vector`, a single row or column is one list."""
    if _is(value, "Tuple") or vector and _is(value, "MatrixBase") and 1 in value.shape:
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def declined(value: Any) -> Exception:
    """Makes SymPy leave an operation to the other operand."""
    error: Exception = _sympy().SympifyError(value)
    return error


def name_of(symbol: Any) -> str:
    """Empty unless the symbol may stand for a name of the system."""
    try:
        name = plain_name(symbol.name) if type(symbol) is _sympy().Symbol else ""
    except InputError:
        return ""
    return name if name.isidentifier() else ""


def free_symbols(value: Any) -> list[Any]:
    return sorted(value.free_symbols, key=str) if _is(value, "Basic") else []


def _short_decimal(value: Any) -> Fraction:
    """The rule for floats, at the number's own precision if that is no less than a float's."""
    from mpmath import libmp

    negative, mantissa, exponent, _ = value._mpf_
    if abs(exponent) <= limits.CONSTANT_BITS:
        exact: Fraction = (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)
        if exact.denominator == 1 and abs(exact) < 2 ** min(53, value._prec):
            return exact
        text = libmp.to_str(value._mpf_, SHORT_DIGITS)
        if libmp.from_str(text, max(53, value._prec), "n") == value._mpf_:
            return Fraction(text)
    raise unclear_float(str(value))


class _Writer:
    def __init__(self, names: Mapping[Any, str]) -> None:
        self.names = names

    def within(self, node: Any, level: int) -> str:
        text, own = self.written(node)
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(f"a formula is past the limit of {limits.FORMULA_LENGTH:,} characters")
        return text if own >= level else f"({text})"

    def product(self, factors: Iterable[Any]) -> str:
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp is _sympy().S.NegativeOne:
                below.append(self.within(factor.base, POWER))
            else:
                above.append(self.within(factor, PRODUCT))
        return "/".join(["*".join(above) or "1", *below])

    def written(self, node: Any) -> tuple[str, int]:
        sympy, kind = _sympy(), type(node).__name__
        if node in self.names:
            return self.names[node], ATOM
        if _is(node, "Rational", "Float"):
            value = _short_decimal(node) if node.is_Float else Fraction(int(node.p), int(node.q))
            text = f"{fmpz(value.numerator)}/{fmpz(value.denominator)}".removesuffix("/1")
            return text, SUM if value < 0 else PRODUCT if "/" in text else ATOM
        for name, text in _CONSTANTS.items():
            if node is getattr(sympy, name):
                return text, ATOM
        if type(node) is sympy.Add:
            return " + ".join(self.within(term, PRODUCT) for term in node.args), SUM
        if type(node) is sympy.Mul:
            return self.product(node.args), PRODUCT
        if type(node) is sympy.Pow:
            if node.exp is sympy.S.Half:
                return f"sqrt({self.within(node.base, LOOSE)})", ATOM
            return f"{self.within(node.base, ATOM)}^{self.within(node.exp, ATOM)}", POWER
        if _is(node, "Poly", "UnevaluatedExpr"):
            return self.written(node.as_expr() if node.is_Poly else node.args[0])
        # A function of the user's own may have any name.
        if kind in _FUNCTIONS and type(node) is getattr(sympy, kind, None):
            calls = [f"{_FUNCTIONS[kind]}({self.within(arg, LOOSE)})" for arg in node.args]
            # Only log has a second argument, its base.
            return "/".join(calls), ATOM if len(calls) == 1 else PRODUCT
        if is_infinite(node):
            raise InputError(f"SymPy's {node} is not a finite number")
        raise InputError(
            f"SymPy's {kind:.40} is not understood: use arithmetic, elementary functions, pi, E "
            "and I; a Mod may stand only round the whole of a lift"
        )


def written(
    value: Any, names: Mapping[Any, str], reducible: bool = False, lift: bool = False
) -> str:
    """The text, in which each free symbol has the given name.

    SymPy makes 2*Mod(2*x, 1) of Mod(4*x, 2). In a `lift`, such factors are put back.
    """
    writer = _Writer(names)
    for symbol in free_symbols(value):
        if symbol not in names:
            raise InputError(
                f"the symbol {symbol} cannot be mixed into a Python function: give the whole "
                "formula as a SymPy expression"
            )
    try:
        factors = value.args if lift and type(value) is _sympy().Mul else [value]
        remainders = [factor for factor in factors if _is(factor, "Mod", "frac")]
        if reducible and len(remainders) == 1:
            scale = [factor for factor in factors if factor is not remainders[0]]
            parts = (*remainders[0].args, _sympy().S.One)[:2]
            if scale:
                inner, modulus = (writer.product([*scale, part]) for part in parts)
                return f"({inner}) {MODULO} ({modulus})"
            return f"({writer.within(parts[0], LOOSE)}) {MODULO} {writer.within(parts[1], ATOM)}"
        return writer.within(value, LOOSE)
    except RecursionError:
        raise InputError(f"it is nested past the limit of {limits.NESTING} levels") from None


def _unknown(symbol: Any, known: Collection[str]) -> InputError:
    meant = {"e": "E", "E": "E", "i": "I", "I": "I", "pi": "pi"}.get(name_of(symbol))
    advice = f"for the constant, write sympy.{meant}" if meant else "give its value as a parameter"
    listed = f" (the names here are {', '.join(known):.200})" if known else ""
    return InputError(f"the symbol {symbol!s:.40} has no meaning here{listed}: {advice}")


def meanings(
    value: Any, variables: Sequence[str], named: Collection[str], bound: Mapping[Any, str]
) -> dict[Any, str]:
    """What each symbol stands for: its name, or the point if it alone has no other meaning.

    Without `variables` the names in use are not known, and the parser refuses the others.
    """
    known = dict.fromkeys([*variables, *map(plain_name, named)])
    found, strangers = dict(bound), []
    for symbol in free_symbols(value):
        name = name_of(symbol)
        harmless = name == "dmap" or not variables and name not in {"", *CONSTANTS, *CALLABLE}
        if name in bound.values():
            raise InputError(f"the symbol {symbol} is ambiguous, as an argument stands for {name}")
        if name in known or harmless:
            found[symbol] = name
        else:
            strangers.append(symbol)
    if len(strangers) == 1 and variables and not bound:
        (symbol,) = strangers
        has_point = {*variables[:1], *({"x", "z"} & set(known))} & set(found.values())
        if not (has_point or name_of(symbol) in _NO_VARIABLE or symbol.is_integer):
            return found | {symbol: variables[0]}
    if strangers:
        raise _unknown(strangers[0], known)
    return found


def remembering(text: str, names: Mapping[Any, str], variables: Sequence[str]) -> SymbolicText:
    result = SymbolicText(text)
    for symbol, name in names.items():
        if name in variables[:1]:
            result.point, result.inferred = str(symbol), name_of(symbol) != name
    return result


def require_one_point(texts: Sequence[tuple[str, SymbolicText]]) -> None:
    """Of a system's formulas, by key. A parameter that was forgotten must not become the point."""
    points = {text.point for _, text in texts if text.point}
    of_maps = {text.point for key, text in texts if text.point and key != "weight"}
    # A weight is the first suspect.
    for key, text in sorted(texts, key=lambda pair: pair[0] != "weight"):
        if text.inferred and not points == of_maps == {text.point}:
            raise InputError(
                f"{key}: the symbol {text.point:.40} is neither a parameter nor the one variable "
                "of all the maps: give its value as a parameter, or use one symbol for the point"
            )
