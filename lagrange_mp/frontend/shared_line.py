"""Finds a line that all of some matrices keep."""

from typing import Any

from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas.parser import parse
from .directions import Matrices, shared_line


def find(matrices: Matrices) -> dict[str, Any] | None:
    if (found := shared_line(matrices)) is None:
        return None
    word, greater = found
    (letter,), vector = word.letters, word.exact_vector(matrices, greater)
    if all(entry.op == "number" for entry in vector):
        texts = [str(entry.value) for entry in vector]
    else:
        texts = word.vector_formulas(greater)
    try:
        for text in texts:
            parse(text, dict(zip("abcd", matrices[letter])))
    except (InputError, NotProved):
        return None
    return {"matrix": letter, "vector": texts}
