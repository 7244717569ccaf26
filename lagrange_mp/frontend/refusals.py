"""The words for what the kernel refuses in a system's text, with what to write instead.

The kernel is handed this module as its `Advice`.
"""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import Any

from flint import fmpq

from ..kernel.formulas.expr import Expr, fold
from .family_refusals import divergent_sum as divergent_sum
from .family_refusals import singular_tail as singular_tail

_PIECES = "a formula must be analytic, so give each smooth part as a piece or a branch of its own"
_MODULO = "a map modulo 1 is given by its lift, in which only a final 'mod 1' is read"
_LATEX = "LaTeX is not read: write (a)/(b) for a fraction, and round brackets for braces"
_ALONE = "give the right-hand side alone, as a formula in the variable"
_DECLARE = "give it a value in [parameters], or a range in 'index'"
_BY_NAMES = {
    "floor ceil ceiling round int frac fract fractionalpart": (
        f"it has jumps; {_MODULO}, and an integer part is the index of a family of branches"
    ),
    "mod fmod": _MODULO,
    "min max sign sgn if else for piecewise heaviside where": _PIECES,
    "inf infty infinity oo": (
        "numbers and intervals must be finite; a coordinate such as x/(1 + x) makes a half-line so"
    ),
    "log2 log_2 lb": "write log(x)/log(2)",
    "log10 log_10 lg": "write log(x)/log(10)",
    "log1p": "write log(1 + x)",
    "expm1": "write exp(x) - 1",
    "pow power cbrt root": "write a power with ^, as in x^(1/3)",
    "np numpy math cmath mpmath mp sympy sp lm": "write functions without their module, as sin(x)",
    "re im real imag arg": "it is not analytic; on the circle, Re z is (z + 1/z)/2",
    "gamma zeta erf factorial lambertw": "only elementary functions are available",
    "dmap": "the derivative of the map has no meaning in this formula",
    "lambda": _ALONE,
}
_BY_NAME = {name: advice for names, advice in _BY_NAMES.items() for name in names.split()}
_BY_SIGN = {
    **dict.fromkeys("\\$", _LATEX),
    **dict.fromkeys("{}", f"write round brackets; if a fractional part is meant, {_MODULO}"),
    **dict.fromkeys("[]", "write round brackets"),
    **dict.fromkeys("=>:↦→", _ALONE),
    **dict.fromkeys("⌊⌋⌈⌉", _BY_NAME["floor"]),
    **dict.fromkeys("<≤≥?", _PIECES),
    "%": _MODULO,
    "∞": _BY_NAME["inf"],
    ".": "write * / ^ without a dot before them",
    ";": "each formula stands on its own, with nothing after it",
    ")": "a bracket is closed too early, or was not opened",
    "!": "factorials are not available",
    "'": "in a weight, the derivative of the map is called dmap",
}
_COMMA_HINT = " (write a decimal point, not a decimal comma)"
# For a key that is not allowed, by one that is.
_OWN_TABLE = ". Each map stands in a [[branch]] table of its own, with its weight and index"
_OF_BRANCHES = ("map", "maps", "weight", "weights", "index", "probabilities")
_KEY_HINTS = {(key, "branch"): _OWN_TABLE for key in _OF_BRANCHES} | {
    (key, "weight"): ". A probability is a 'weight'" for key in ("p", "prob", "probability")
}
# What the user would call the nodes that only rewriting makes.
_CALLS = {"guard": "0/({})", "turn": "log({})/(2*pi*i)", "flat": "exp(-1/({0}))/({0})"}
_LEAVES = {"u": "(1/k)", "offset": "(change of the parameter)"}


def suggestion(word: str, known: Iterable[str]) -> str:
    """A spelling that differs in case, or by a slip in a word long enough to tell."""
    word, spellings = word.strip().lower()[:50], {name.lower(): name for name in known}
    cutoff = 0.74 if len(word) > 3 else 1 if len(word) < 3 else 0.8
    near = [name for name in spellings if name == word or len(name) > 2]
    nearest = difflib.get_close_matches(word, near, n=1, cutoff=cutoff)
    return f" (did you mean '{spellings[nearest[0]]}'?)" if nearest else ""


def _for_sign(sign: str) -> str:
    return f": {_BY_SIGN[sign]}" if sign in _BY_SIGN else ""


def _split(name: str, names: Collection[str], functions: Collection[str]) -> str | None:
    """The name as two that are known, or as a coefficient and the variable."""
    for first, second in ((name[:j], name[j:]) for j in range(1, min(len(name), 12))):
        if first in functions and second in names:
            return f"{first}({second})"
        if second in names and (first in names or len(first) == 1 and second in ("x", "z")):
            return f"{first}*{second}"
    return None


def unknown_name(
    name: str, following: str, names: Collection[str], functions: Collection[str]
) -> str:
    """The message for an unknown name, before the token `following`."""
    head, listed = f"unknown name '{name:.40}'", f"the names here are {', '.join(list(names)[:12])}"
    # These are also common names of parameters.
    is_parameter = name in ("gamma", "zeta") and following != "("
    is_parameter |= name == "lambda" and not following.isidentifier()
    if name.lower() in _BY_NAME and not is_parameter:
        return f"{head}: {_BY_NAME[name.lower()]}"
    if split := _split(name, names, functions):
        return f"{head} (did you mean '{split}'?); {listed}"
    if hint := suggestion(name, [*names, *functions]):
        return f"{head}{hint}; {listed}"
    if following == "(" and len(name) > 1:
        return f"{head}: the functions are exp, log, sqrt, abs, sin, sinh, asin and their kin"
    if following == "(" and name in "TfFgS":
        return f"{head}: {_ALONE}"
    if name in ("x", "z") and {"x", "z"} & set(names):
        other = "z in a circle's 'map', and x in a 'lift' or on an interval"
        return f"{head}: the variable is {other}; {listed}"
    return f"{head}; {listed}. If it is meant as none of these, {_DECLARE}"


def unexpected(before: str, token: str, after: str) -> str:
    if token == ",":
        several = "each formula stands alone, and a function takes one argument"
        digits = before.isdigit() and after.isdigit()
        comma = "write a decimal point, not a decimal comma; " * digits
        return f"a comma is ambiguous: {comma}{several}"
    if token == "|":
        return "write abs(...) for |...|"
    return f"unexpected {token!r:.40}{_for_sign(token)}"


def unknown_character(character: str) -> str:
    if unicodedata.decomposition(character).startswith("<fraction>"):
        return f"write {character} as a quotient, with /"
    name = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    return f"the character {character!r} ({name}) is not understood{_for_sign(character)}"


def unknown_key(key: Any, allowed: Collection[str]) -> str:
    hint = suggestion(str(key), allowed)
    advice = next((_KEY_HINTS[key, k] for k in allowed if (key, k) in _KEY_HINTS), "")
    return f"unknown key '{key:.40}'{hint}; the keys are {', '.join(allowed)}{advice}"


def wrong_length(entries: list[Any], length: int) -> str:
    # A decimal comma splits a number into two whole ones.
    whole = [isinstance(entry, str) and entry.lstrip("-").isdigit() for entry in entries]
    hint = _COMMA_HINT * (len(entries) > length and any(map(all, pairwise(whole))))
    return f"expected {length} entries, not {len(entries)}{hint}"


def unknown_kind(source: Mapping[str, Any], kinds: Collection[str]) -> str:
    listed = f"the kinds are {', '.join(kinds)}"
    if "kind" not in source:
        near = [key for key in source if suggestion(key, ["kind"])]
        hint = f" (is '{near[0]:.40}' meant to be 'kind'?)" if near else ""
        return f"the key 'kind' is missing{hint}; {listed}"
    kind = str(source["kind"]).strip()
    return f"kind: unknown kind '{kind:.40}'{suggestion(kind, kinds)}; {listed}"


def unknown_parameter(name: str, known: Collection[str]) -> str:
    return (
        f"there is no parameter '{name:.40}'{suggestion(name, known)}; the [parameters] table "
        f"has: {', '.join(known) or 'nothing'}"
    )


def zero_on_edge(*facts: Any) -> str:
    # Other refusals load none of `kernel/zeros/`.
    from .wider_box import refusal

    return refusal(*facts)


def shown(expr: Expr) -> str:
    """A formula, cut short, for a message."""

    def rule(node: Expr, args: list[str]) -> str:
        if node.op == "number":
            text = str(fmpq(node.value.numerator, node.value.denominator))
        elif node.op == "sum":
            text = " + ".join(args).replace("+ -", "- ")
        elif node.op == "call":
            text = _CALLS.get(node.value, node.value + "({})").format(args[0])
        elif node.args:
            parts = [*args, str(node.value)] if node.op == "integer_power" else args
            plain = r"-?\w+" if node.op == "product" else r"\w+"
            parts = [p if re.fullmatch(rf"{plain}(\([^()]*\))?", p) else f"({p})" for p in parts]
            text = ("*" if node.op == "product" else "^").join(parts)
            text = re.sub(r"^-1\*", "-", text) if node.op == "product" else text
        else:
            text = node.value if node.op == "symbol" else node.op
            text = _LEAVES.get(text, text)
        return text if len(text) <= 80 else text[:77] + "..."

    return fold(expr, rule)
