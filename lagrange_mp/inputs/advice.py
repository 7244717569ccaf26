"""What else would work, or what lies behind it, when a system is refused. This proves nothing."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from flint import arb

from ..frontend.forms import read
from ..kernel.base.balls import brief, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas import exact
from ..kernel.formulas.evaluation import constant, principal
from ..kernel.formulas.expr import ONE, ZERO, Expr, Interval, X
from ..kernel.formulas.rewriting import substitute
from ..kernel.systems import fields
from ..kernel.systems.indices import index_name

_BITS = 4096


def _pieces(source: dict[str, Any], names: fields.Names) -> Iterator[tuple[Expr, Interval]]:
    whole = [{"on": source.get("interval"), "map": source.get("lift")}]
    pieces = source.get("piece", whole)
    for piece in pieces[:50] if isinstance(pieces, list) else ():
        if isinstance(piece, dict):
            with suppress(InputError):
                map_ = fields.formula(piece.get("map"), {**names, "x": X}, "map").rewritten
                yield map_, fields.interval(piece.get("on"), names, "on")


def _neutral_end(map_: Expr, ends: Interval) -> str | None:
    """By a difference quotient, as the derivative's formula may be singular at the end."""
    for end, other in (ends, ends[::-1]):
        step = (constant(other) - constant(end)) * arb(2) ** (-_BITS // 3)
        slope = (principal(map_, {"x": constant(end) + step}) - constant(end)) / step
        if abs(slope - 1) < 1e-9 and not exact.is_zero(map_ - X):
            return (
                f"Also, x = {brief(constant(end))} is a neutral fixed point, so the map is not "
                "expanding: induce on an interval away from it"
            )
    return None


def _turns_back(map_: Expr, ends: Interval) -> bool:
    start, end = ends
    values = [constant(substitute(map_, {X: start + (end - start) * j / 37})) for j in range(38)]
    steps = [after.real - before.real for before, after in zip(values, values[1:])]
    return any(step > 0 for step in steps) and any(step < 0 for step in steps)


def _for_interval_map(source: dict[str, Any]) -> Iterator[str | None]:
    names = fields.parameters(source)
    with suppress(InputError, NotProved):
        if "lift" in source and fields.interval(source.get("interval"), names, "") == (ZERO, ONE):
            keys = {key: value for key, value in source.items() if key != "interval"}
            read(keys | {"kind": "circle-map"})
            yield 'It is the lift of a map of the circle, which kind = "circle-map" takes'
    for map_, ends in _pieces(source, names):
        with precision(_BITS):
            yield _neutral_end(map_, ends)
        if _turns_back(map_, ends):
            yield (
                "A lift or a piece must be monotone: give a [[piece]] for each lap, in a "
                "coordinate in which the derivative is nowhere 0. If points that leave the "
                "interval are to be lost, give the formula under the key 'map'"
            )


def advised(message: str, source: dict[str, Any]) -> str:
    if (
        "index: " in message
        and '"k = ' not in message
        and re.search("unexpected|free name", message)
    ):
        return f'{message}. An index is written as "n = 1..11", "n = 1..inf" or "n = 1, 4, 9"'
    with suppress(InputError, NotProved), precision(128):
        if source.get("kind") == "interval-map" and message.startswith(("lift", "piece")):
            return next((f"{message}. {m}" for m in _for_interval_map(source) if m), message)
    return message


def exponent_advice(source: dict[str, Any]) -> str:
    """For a system that has weights or probabilities, which an exponent s would replace."""
    if str(source.get("kind")).strip() == "matrices":
        return (
            ". Matrices have no exponent of their own. For a moment that keeps the probabilities, "
            'write kind = "branches" on [0, 1], with s in [parameters]: [[a, b], [c, d]] with no '
            "negative entry and probability p has the map (a*x + b*(1-x))/N, where N stands for "
            "((a+c)*x + (b+d)*(1-x)). With the weight p*N^s, the leading eigenvalue is the growth "
            "of the mean of |An...A1|^s; for that of |derivative|^s, take p*abs(dmap)^s"
        )
    return (
        ". It stands for the weights |derivative|^s only where the system has no weight and no s "
        "of its own. To keep a weight w, add s to [parameters] and write it in, as in w*abs(dmap)^s"
    )


def in_own_names(message: str, source: dict[str, Any]) -> str:
    """The proofs call every index k, and count it upwards."""

    def renamed(sentence: re.Match[str]) -> str:
        label, key, place, rest = sentence.groups()
        tables = source.get(key, [])[int(place) - 1 :]
        if not tables or "index" not in tables[0]:
            return sentence[0]
        name = index_name(index := tables[0]["index"])
        if name == "k":
            return sentence[0]
        name = f"|{name}|" if re.search(r"[-−]\s*(inf|oo|∞)", index, re.IGNORECASE) else name
        return str(label + re.sub(r"\bk\b", name, rest))

    return re.sub(r"((branch|piece) ([0-9]+))(.*?)(?=(?:branch|piece) [0-9]|$)", renamed, message)
