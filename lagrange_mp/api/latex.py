"""Labels and discs in LaTeX's math mode. No digit is dropped, so a disc stays an enclosure."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from ..kernel.claims.decimals import DecimalDisc
from ..kernel.formulas.parser import CALLABLE, NUMBER
from ..kernel.formulas.typography import plain_text

_TOKEN = re.compile(rf"{NUMBER}|[A-Za-z]\w*|[α-ωΑ-Ω]_?[0-9]*|\*\*|\S")
_SIGNS = {"*": r"\cdot ", "ℓ": r"\ell ", "∫": r"\int ", "∂": r"\partial ", "∘": r"\circ "}
_SIGNS |= {"pi": r"\pi ", "in": r"\text{ in }", "\\": r"\backslash ", "~": r"\sim ", "′": "'"}
_SIGNS |= {sign: "\\" + sign for sign in "#$%&{}"}
_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def _number(text: str) -> str:
    mantissa, _, exponent = text.lower().partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def disc_latex(disc: DecimalDisc) -> str:
    text = _number(disc.re)
    if disc.im != "0":
        text = rf"({text} {'-' if disc.im[0] == '-' else '+'} {_number(disc.im.lstrip('-'))}\,i)"
    count = rf" \quad \text{{(multiplicity {disc.multiplicity})}}" * (disc.multiplicity > 1)
    return rf"{text} \pm {_number(disc.rad)}{count}"


def _name(token: str) -> str:
    if lettered := re.fullmatch(r"(\D)_?([0-9]*)", token):
        letter, index = lettered.groups()
        if "α" <= letter <= "ω" and letter not in "ος" or letter in _CAPITALS:
            word = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
            letter = f"\\{word.capitalize() if letter.isupper() else word} "
        return f"{letter.strip()}_{{{index}}}" if index else letter
    return r"\operatorname{" + token.replace("_", r"\_") + "}"


def _atom(token: str, rest: Iterator[str]) -> str:
    if token == "(":
        return f"({_sequence(rest)})"
    if token in ("^", "**"):
        exponent = ""
        while (token := next(rest, "")) in ("+", "-"):
            exponent += token
        exponent += _sequence(rest) if token == "(" else _atom(token, rest)
        # Its ends are marked, as it goes on through a power of its own.
        return f"\0{exponent}\1"
    if token in CALLABLE:
        return rf"\operatorname{{{token}}}{_atom(next(rest, ''), rest)}"
    if re.fullmatch(NUMBER, token):
        return f"({_number(token)})" if "e" in token.lower() else token
    return _SIGNS.get(token) or (_name(token) if token[:1].isalpha() else token)


def _sequence(tokens: Iterator[str]) -> str:
    """Up to the bracket that closes it."""
    text = ""
    for token in tokens:
        if token == ")":
            break
        atom = _atom(token, tokens)
        if text.endswith("\1") and atom[0] == "\0":
            closed = len(text) - len(text.rstrip("\1"))
            text = text[:-closed] + atom + "\1" * closed
        else:
            text += atom
    return text.replace("\0", "^{").replace("\1", "}")


def label_latex(label: str) -> str:
    if found := re.fullmatch(r"d(?:\^([0-9]))?(\(\w+\)|Λ|λ[0-9]+)/d(\w+)(?:\^[0-9])?", label):
        order = f"^{{{found[1]}}}" if found[1] else ""
        name, top = label_latex(found[3]), label_latex(found[2].strip("()"))
        return rf"\frac{{d{order}}}{{d{{{name}}}{order}}}\,{top}"
    if re.fullmatch("[a-z ]{2,}", label):
        return rf"\text{{{label}}}"
    plain = re.sub(r"[^\x00-\x7f∫∂∘ℓ′]+", lambda run: _plain(run[0]), label)
    return _sequence(iter(_TOKEN.findall(plain))).strip()


def _plain(text: str) -> str:
    try:
        return plain_text(text)
    except ValueError:
        return text


def equations(labels: Sequence[str], discs: Sequence[DecimalDisc], subject: str) -> str:
    rows = [(label_latex(label), disc_latex(disc)) for label, disc in zip(labels, discs)]
    end = r" \quad \text{(for the collocation matrix)}" if subject == "matrix" else ""
    if not rows:
        return r"\text{none}"
    if len(rows) == 1:
        return " = ".join(rows[0]) + end
    body = " \\\\\n".join(" &= ".join(row) for row in rows)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}{end}"
