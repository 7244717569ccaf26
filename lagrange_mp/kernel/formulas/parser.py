"""Text to formula, by recursive descent. Nothing is rewritten here, and nothing is executed."""

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from flint import fmpz

from ..base import limits
from ..base.errors import InputError, located
from ..base.outside import advice
from .expr import IMAGINARY, PI, E, Expr, nodes, number, verbatim
from .functions import FLAT, FUNCTIONS, GUARD
from .typed import Typed
from .typography import plain_text, require_clear_exponents

CONSTANTS = {"pi": PI, "e": E, "i": IMAGINARY}
RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan"}
RECIPROCALS |= {name + "h": base + "h" for name, base in RECIPROCALS.items()}


def _plain(name: str) -> Callable[[Expr], Expr]:
    return lambda z: verbatim("call", name, z)


def _reciprocal(expr: Expr) -> Expr:
    return verbatim("power", None, expr, number(-1))


def _joined(op: str, parts: list[Expr]) -> Expr:
    return parts[0] if len(parts) == 1 else verbatim(op, None, *parts)


def _function_table() -> dict[str, Callable[[Expr], Expr]]:
    names = [name for name in (*FUNCTIONS, "abs", "conj") if name not in ("turn", GUARD, FLAT)]
    table = {name: _plain(name) for name in names}

    def define(name: str, base: str) -> None:
        table[name] = lambda z: _reciprocal(table[base](z))
        table["a" + name] = lambda z: table["a" + base](_reciprocal(z))

    for name, base in RECIPROCALS.items():
        define(name, base)
    # 1/tan would have a false singularity at each pole of tan.
    table["cot"] = lambda z: _joined("product", [table["cos"](z), table["csc"](z)])
    table["ln"] = table["log"]
    for name in [name for name in table if name[0] == "a" and name != "abs"]:
        table["arc" + name[1:]] = table[name]
        if name.endswith("h"):
            table["ar" + name[1:]] = table[name]
    return table


CALLABLE = _function_table()

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMBER}|[^\W\d]\w*|\*\*|\S")


def decimal(text: str) -> Fraction:
    """The exact value of a signed decimal, refused at once if it is too large to build."""
    if not re.fullmatch(rf"[-+]?{NUMBER}", text):
        raise InputError(f"{text!r:.40} is not a decimal number")
    mantissa, _, exponent = text.lower().lstrip("+-").partition("e")
    whole, _, places = mantissa.partition(".")
    if len(exponent) > 9 or 3.33 * (len(mantissa) + abs(int(exponent or 0))) > limits.CONSTANT_BITS:
        raise InputError(f"a constant is past the size limit of {limits.CONSTANT_BITS:,} bits")
    # Python's own int() refuses more than 4300 digits.
    value = int(fmpz(whole + places)) * Fraction(10) ** (int(exponent or 0) - len(places))
    return -value if text[0] == "-" else value


def _is_number(token: str) -> bool:
    return re.fullmatch(NUMBER, token) is not None


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Expr]) -> None:
        self.tokens = [*_TOKEN.findall(text), ""]
        self.names = names
        self.position = 0
        self.depth = 0

    @property
    def ahead(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        token = self.ahead
        self.position += bool(token)
        return token

    def since(self, start: int) -> str:
        return "".join(self.tokens[start : self.position + 1])[-40:]

    def unexpected(self) -> InputError:
        if not self.ahead:
            return InputError("it ends too early")
        before, after = self.tokens[self.position - 1], self.tokens[self.position + 1]
        return InputError(advice().unexpected(before, self.ahead, after))

    def require_known(self, position: int) -> None:
        name, following = self.tokens[position : position + 2]
        if name not in self.names and name not in CALLABLE:
            raise InputError(advice().unknown_name(name, following, self.names, CALLABLE))

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.ahead in ("+", "-"):
            terms.append(self.product())
        return _joined("sum", terms)

    def product(self) -> Expr:
        start = self.position
        factors = [self.signed()]
        divided = False
        while True:
            if self.ahead in ("*", "/"):
                divided = self.take() == "/"
                factors.append(_reciprocal(self.signed()) if divided else self.signed())
            elif _is_number(self.ahead):
                raise InputError(f"an operator is missing before the number {self.ahead:.40}")
            elif self.ahead == "(" or self.ahead.isidentifier():
                if self.ahead != "(":
                    self.require_known(self.position)
                if divided:
                    raise InputError(
                        f"'{self.since(start)}' is ambiguous: write a/(b*c) or (a/b)*c, not a/bc"
                    )
                if self.ahead == "(" and re.fullmatch("[0-9]+", self.tokens[self.position - 1]):
                    self.refuse_mixed_number()
                factors.append(self.power())
            else:
                return _joined("product", factors)

    def refuse_mixed_number(self) -> None:
        following = "".join(self.tokens[self.position : self.position + 5])
        if re.fullmatch(r"\([0-9]+/[0-9]+\)", following):
            raise InputError(f"a whole number before {following} is ambiguous: put * or + between")

    def signed(self) -> Expr:
        negative = False
        while self.ahead in ("+", "-"):
            negative ^= self.take() == "-"
        return _joined("product", [self.power(), *[number(-1)] * negative])

    def power(self) -> Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise InputError(f"it is nested past the limit of {limits.NESTING} levels")
        start = self.position
        result = self.atom()
        if self.ahead in ("^", "**"):
            self.take()
            exponent_start = self.position
            result = verbatim("power", None, result, self.signed())
            # x^2 (1-x) and x^2 sin(x) are clear; e^2x and e^-2 pi are not.
            bare = self.tokens[self.position - 1] != ")"
            named = self.ahead.isidentifier() and self.ahead not in CALLABLE
            if bare and named:
                self.require_known(self.position)
                start = min(start, exponent_start)
                raise InputError(f"'{self.since(start)}' is ambiguous: write a^(b*c) or a^b*c")
        self.depth -= 1
        return result

    def bracket(self) -> Expr:
        self.take()
        inner = self.sum()
        if self.ahead != ")":
            raise self.unexpected() if self.ahead else InputError("a bracket is not closed")
        self.take()
        return inner

    def atom(self) -> Expr:
        if self.ahead == "(":
            return self.bracket()
        if _is_number(self.ahead):
            # A name such as E or e1 could also be a factor of the digits before it.
            tail = re.search("[eE][0-9]*", self.ahead)
            is_index = self.names["e"] is not E and not self.ahead.startswith("1e")
            if tail and (tail[0] != "e" or is_index) and tail[0] in self.names:
                raise InputError(
                    f"'{self.ahead:.40}' is ambiguous, as {tail[0]} is a name: put * before it, "
                    "or write the number with 10^"
                )
            return number(decimal(self.take()))
        if not self.ahead.isidentifier():
            raise self.unexpected()
        name = self.take()
        if name in self.names:
            return self.names[name]
        self.require_known(self.position - 1)
        if self.ahead != "(":
            raise InputError(f"{name} needs its argument in round brackets, as in {name}(x)^2")
        argument = self.bracket()
        if name == "conj" and Typed.of(argument).rewritten.symbols - {"k"}:
            raise InputError("conj takes constants only: it is not analytic")
        return CALLABLE[name](argument)


def names_in(text: str) -> Collection[str]:
    return [token for token in _TOKEN.findall(plain_text(text)) if token.isidentifier()]


def outer_tokens(text: str) -> list[tuple[int, str]]:
    """The tokens of plain text, each with its offset. A bracket and its contents are one token."""
    found, depth, start = [], 0, 0
    for token in _TOKEN.finditer(text):
        start = start if depth else token.start()
        depth = max(0, depth + (token[0] == "(") - (token[0] == ")"))
        if not depth:
            found.append((start, text[start : token.end()]))
    return found + [(start, text[start:])] * bool(depth)


def parse_formula(text: str, names: Mapping[str, Expr]) -> Typed:
    """The formula that `text` stands for, where each of `names` has the given meaning."""
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"the formula is past the limit of {limits.FORMULA_LENGTH:,} characters")
    try:
        plain = plain_text(text)
        require_clear_exponents(plain)
        parser = _Parser(plain, {**CONSTANTS, **names})
        graph = parser.sum()
        if parser.ahead:
            raise parser.unexpected()
        formula = Typed.of(graph)
        if max(len(nodes(formula.rewritten)), len(formula.pending)) > limits.FORMULA_NODES:
            raise InputError(f"it is past the limit of {limits.FORMULA_NODES:,} operations")
    except InputError:
        shown = text if len(text) <= 60 else text[:57] + "..."
        with located(f'in "{shown}"'):
            raise
    return formula


def parse(text: str, names: Mapping[str, Expr]) -> Expr:
    """A constant, for which nothing is left to prove."""
    assert not any(value.symbols for value in names.values())
    return parse_formula(text, names).rewritten
