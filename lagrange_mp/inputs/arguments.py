"""What each argument of a traced function stands for."""

import inspect
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from ..kernel.base.errors import InputError
from ..kernel.formulas.typography import plain_name
from .spelling import INDEX_LETTERS
from .symbolic import as_lambda, name_of


def arguments_of(function: Any) -> list[inspect.Parameter]:
    if (bound := as_lambda(function)) is None:
        return list(inspect.signature(function).parameters.values())
    if tuple(bound.signature) != tuple(bound.variables):
        raise InputError("the arguments of a Lambda must be symbols, not tuples")
    names = (name_of(symbol) or f"_{place}" for place, symbol in enumerate(bound.variables))
    return [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]


def argument_names(
    function: Callable[..., Any],
    variables: Sequence[str],
    named: Collection[str],
    needed: int,
    indices: Sequence[str] = (),
) -> list[str]:
    """The names to call `function` with.

    An argument with the name of a variable, or one in `named` or `indices`, stands for that. The
    others stand for the remaining `variables` in order, unless they have a default; one with a
    name such as n may then stand for the only index. The first `needed` variables are expected to
    be used, so another meaning in their place is ambiguous.
    """
    # NumPy and Python call their own arguments x, whatever they are given.
    if isinstance(function, np.ufunc) or inspect.isbuiltin(function):
        return list(variables[:1])
    try:
        arguments = arguments_of(function)
    except InputError:
        raise
    except ValueError:
        return list(variables[:1])
    known = {*variables, *map(plain_name, named), *indices, "dmap"}
    placed = [a for a in arguments if a.kind < a.VAR_POSITIONAL]
    wanted = [a.name for a in placed if a.default is a.empty]
    free = [variable for variable in variables if variable not in wanted]
    if len(indices) == 1 and INDEX_LETTERS.intersection(wanted[1:]) - known:
        free += [index for index in indices if index not in (*variables, *wanted)]
    names = [name if name in known else (free or [""]).pop(0) for name in wanted]
    if "" in names:
        allowed = ", ".join(dict.fromkeys([*variables, *indices, *named])) or "none"
        raise InputError(f"the function takes too many arguments; those it may take are: {allowed}")
    for own, name in zip(wanted, names):
        if indices and name == "x" and own in INDEX_LETTERS and not set(indices) & set(names):
            raise InputError(
                f"the argument {own} is ambiguous: call it x for the point, or {indices[0]} for "
                "the index"
            )
    for argument in arguments:
        if argument.default is not argument.empty and argument.name in known:
            raise InputError(
                f"the argument {argument.name} is ambiguous: without its default it stands for "
                f"the system's {argument.name}, and under another name it keeps the default"
            )
    # On the circle, x and z are the same point.
    given = {*wanted, *(variables[:1] if {"x", "z"} & known & set(wanted) else ())}
    for place, (variable, argument) in enumerate(zip(variables[:needed], placed)):
        taken = argument.name in known - {*variables, *indices, "dmap"} or place >= len(wanted)
        if taken and variable not in given and set(free) & set(variables[place:]):
            listed = ", ".join([*variables[: place + 1], argument.name])
            raise InputError(
                f"the argument {argument.name} is ambiguous: it is in the place of {variable}, "
                f"but has a meaning or a default of its own. Call it {variable}, or take ({listed})"
            )
    takes_rest = any(a.kind == a.VAR_POSITIONAL for a in arguments) and len(wanted) == len(placed)
    return names + [variable for variable in free if takes_rest and variable not in given]
