"""Python functions on the circle, whose points have two names: z = exp(2 pi i x)."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.expr import PI, X
from ..kernel.formulas.parser import parse, parse_formula
from ..kernel.systems.fields import Names
from .arguments import argument_names, arguments_of
from .symbolic import as_lambda, free_symbols, is_symbolic, name_of
from .tracing import formula_text


def _seems_periodic(text: str, names: Names) -> bool:
    """Whether a formula in z repeats after 1, and is not constant. This only ever refuses."""
    from ..kernel.formulas.circle import period_shift

    with suppress(InputError, NotProved), precision(BOUND_BITS):
        # The variation may be too small for the samples.
        formula = parse_formula(text, {**names, "z": X}).rewritten
        if formula.symbols and period_shift(formula) == 0:
            return True
        first, shifted, other = (
            constant(parse(text, {**names, "z": parse(point, {})}))
            for point in ("0.137", "1.137", "0.319")
        )
        return (first - shifted).contains(0) and not (first - other).contains(0)
    return False


def point_names(value: Any) -> set[str]:
    """Which of x and z a function needs as arguments."""
    free = {"x", "z"} & set(map(name_of, free_symbols(value)))
    with suppress(TypeError, ValueError):
        arguments = arguments_of(value)
        return free | {"x", "z"} & {each.name for each in arguments if each.default is each.empty}
    return free


def circle_text(value: Any, by_lift: bool, names: Names, map_names: Collection[str] = ()) -> str:
    """An argument named x or z means that; any other is the variable of the map.

    So is one with the name that the map's own function has for that variable.
    """
    # For telling whether it has period 1, dmap is a number that is not special.
    names = {**names, "dmap": PI}
    own, other = ("x", "z") if by_lift else ("z", "x")
    renamed = point_names(value) == set(map_names) == {other}
    named = [own, *names] if renamed else ["x", "z", *names]
    text = formula_text(value, [own], named)
    if by_lift and not renamed and point_names(value) == {"z"} and _seems_periodic(text, names):
        raise InputError(
            "the argument z is ambiguous, as the map is a lift and the function has period 1: "
            "call it x, or take (x, z) for z = exp(2 pi i x)"
        )
    expression = is_symbolic(value) and as_lambda(value) is None
    if (callable(value) or expression) and not by_lift:
        # Were the map's variable called otherwise, only an argument named z would still be z.
        unnamed = "z" not in (
            point_names(value) if expression else argument_names(value, ["point"], named, needed=0)
        )
        if renamed and _seems_periodic(text, names):
            raise InputError(
                "the argument x is ambiguous, as it stands for z in the map but the function has "
                "period 1: call the map's argument z"
            )
        if unnamed and _seems_periodic(text, names):
            raise InputError(
                "the argument is ambiguous, as the map is in z but the function has period 1: "
                "call it x, or z for exp(2 pi i x)"
            )
    return text
