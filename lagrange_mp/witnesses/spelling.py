"""Formulas in the second checker's small grammar, as near as possible to what was typed."""

from collections.abc import Callable, Iterator, Mapping

from ..kernel.base.errors import InputError
from ..kernel.formulas.expr import Expr
from ..kernel.formulas.parser import CALLABLE, RECIPROCALS, names_in, outer_tokens
from ..kernel.formulas.typography import plain_text

# Gives abs(argument) without abs, from the argument's text, or None to keep it.
AbsResolver = Callable[[str], str | None]


def uncovered(what: str) -> InputError:
    return InputError(f"no witness can be written: the second checker does not cover {what}")


def _call(name: str, argument: str) -> str:
    if name == "conj":
        return f"({argument})"
    name = {"ln": "log"}.get(name, name)
    for prefix in ("arc", "ar"):
        if name.startswith(prefix) and "a" + name[len(prefix) :] in CALLABLE:
            name = "a" + name[len(prefix) :]
    if name in RECIPROCALS:
        return f"(1/{RECIPROCALS[name]}({argument}))"
    if name[0] == "a" and name[1:] in RECIPROCALS:
        return f"a{RECIPROCALS[name[1:]]}(1/({argument}))"
    return f"{name}({argument})"


def _number(token: str) -> str:
    mantissa, mark, exponent = token.lower().partition("e")
    whole, _, places = mantissa.partition(".")
    return (whole or "0") + ("." + places) * bool(places) + mark + exponent


def _pieces(text: str, renamed: Mapping[str, str], resolve: AbsResolver | None) -> Iterator[str]:
    tokens, end, after_operand = iter(outer_tokens(text)), 0, False
    for place, token in tokens:
        space, end = " " * (place > end > 0), place + len(token)
        if token in CALLABLE and token not in renamed:
            place, bracket = next(tokens)
            end, argument = place + len(bracket), "".join(_pieces(bracket[1:-1], renamed, resolve))
            resolved = resolve(argument) if resolve and token == "abs" else None
            token = resolved or _call(token, argument)
        elif token[0] == "(":
            token = f"({''.join(_pieces(token[1:-1], renamed, resolve))})"
        elif token.isidentifier():
            if token not in renamed and token in ("i", "z"):
                raise uncovered(f"the complex {'number' if token == 'i' else 'variable'} {token}")
            token = renamed.get(token, token)
        elif token[0].isdigit() or token[0] == ".":
            token = _number(token)
        else:
            if token != "+" or after_operand:
                yield space + token.replace("**", "^")
            after_operand = False
            continue
        yield ("*" if after_operand else space) + token
        after_operand = True


def spelled(
    text: str, renamed: Mapping[str, str] | None = None, resolve: AbsResolver | None = None
) -> str:
    """A formula that the package has read, with its products written out.

    >>> spelled("2x(1 − x)² + sec(.5π)")
    '2*x*(1 - x)^(2) + (1/cos(0.5*pi))'
    """
    if "indicator" in names_in(text) and "indicator" not in (renamed or {}):
        raise uncovered("indicators")
    return "".join(_pieces(plain_text(text), renamed or {}, resolve)).strip()


def constant_text(constant: Expr) -> str:
    """Of a real number that the package has found, such as a point of a Markov partition."""
    if constant.op == "number":
        return str(constant.value)
    if constant.op == "pi":
        return "pi"
    texts = [constant_text(part) for part in constant.args]
    parts = [text if text.isalnum() else f"({text})" for text in texts]
    match constant.op:
        case "sum":
            return " + ".join(texts).replace("+ -", "- ")
        case "product":
            return "*".join(parts)
        case "integer_power":
            return f"{parts[0]}^({constant.value})"
        case "power":
            return "^".join(parts)
        case "call":
            return f"{constant.value}({texts[0]})"
    raise uncovered("complex numbers")
