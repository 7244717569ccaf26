"""Transcription of pasted mathematics, such as x² − ½. A character is listed here, or refused."""

import re
import unicodedata

from ..base.errors import InputError
from ..base.outside import advice

_SYMBOLS = (
    dict.fromkeys("−–—‐‑‒﹣﹘", "-")
    | dict.fromkeys("×·⋅∙∗", "*")
    | dict.fromkeys("÷∕", "/")
    | {"﹢": "+", "ˆ": "^", "…": "...", "⋯": "...", "‥": "..", "∞": "∞", "√": " sqrt"}
    | {"½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)", "⅓": "(1/3)", "⅔": "(2/3)"}
    | {"π": " pi ", "ℯ": " e ", "ⅇ": " e ", "ﬁ": "fi", "ﬂ": "fl", "ℏ": "ħ"}
    # Unicode calls the last a form of π, but no author does.
    | dict(zip("µϐϵϑϰϱϕϴϒϖ", "μβεθκρφΘΥϖ"))
)
_INVISIBLE = re.compile("[\u200b\ufeff\u2060]")
_RAISED = dict(
    zip(
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᐟᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡ",
        "0123456789+-()/abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVWβγδθφχ",
        strict=True,
    )
)
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789aehijklmnoprstuvx", strict=True))
_UP = "".join(_RAISED)
_SUPERSCRIPT = re.compile(f"[{_UP}]+")
_POWER_OF_POWER = re.compile(rf"[{_UP}](?:\s+[{_UP}]|\s*(?:\^|\*\*))")
_WORD = re.compile(r"([0-9]*)(\w*)")
# The older British decimal point, where a product would be pointless.
_RAISED_POINT = re.compile(r"(?<![\w.^])(?:0·[0-9]+|[0-9]+·(?:0[0-9]|[0-9]{2}[1-9]))")
# The fraction slash makes one number of its digits, which binds tighter than / does.
_TIGHT_FRACTION = re.compile(
    r"(?:[/^]|\*\*)[-+\s]*[0-9]+⁄[0-9]+|(?<![\w.])[0-9]+⁄[0-9]+\s*(?:\^|\*\*)"
)
_ROOT_OR_POWER = re.compile(f"(?<!\\S)[{_UP}]+√|(?<=[0-9])(?<!10)[³⁴⁵⁶⁷⁸⁹ⁿ]√")


def _plain_character(character: str) -> str:
    if character.isascii() or character in _RAISED or character in _LOWERED or character == "⁄":
        return character
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isspace():
        return " "
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    # Full-width forms and mathematical alphabets differ from the plain character in style only.
    if kind in ("<wide>", "<font>"):
        return _plain_character(chr(int(code, 16)))
    if kind.startswith("<") or not character.isalpha():
        raise InputError(advice().unknown_character(character))
    return character


def _joined_subscripts(word: re.Match[str]) -> str:
    digits, name = word.groups()
    plain = "".join(_LOWERED.get(character, character) for character in name)
    if plain == name:
        return word[0]
    if name[0] in _LOWERED:
        raise InputError(f"the subscript in '{word[0]:.40}' does not follow a name")
    if plain in ("pi", "ln"):
        raise InputError(f"'{name}' would be read as {plain}: write {plain[0]}_{plain[1]}")
    # The space keeps 2e₁ from being twenty.
    return f"{digits} {plain}" if digits else plain


def transcribed(text: str) -> str:
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    if found := _RAISED_POINT.search(text):
        raise InputError(f"'{found[0]:.40}' is ambiguous: write a decimal point, or * for ·")
    if found := _ROOT_OR_POWER.search(text):
        raise InputError(f"'{found[0]:.40}' is ambiguous: write a^(1/n) for a root, or * before √")
    text = "".join(map(_plain_character, text))
    if found := _POWER_OF_POWER.search(text):
        raise InputError(f"'{found[0]:.40}' is ambiguous: write (a^b)^c or a^(b^c)")
    text = _SUPERSCRIPT.sub(lambda run: f"^({''.join(_RAISED[c] for c in run[0])})", text)
    if found := _TIGHT_FRACTION.search(text):
        raise InputError(f"'{found[0]:.40}' is ambiguous: put the fraction in brackets, or use /")
    return _WORD.sub(_joined_subscripts, text.replace("⁄", "/"))
