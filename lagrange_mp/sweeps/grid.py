"""The exact values of one or two parameters. A range is never spelled out in memory."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from ..inputs.points import parameter_text
from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, located
from ..kernel.formulas.evaluation import approximate
from ..kernel.formulas.parser import parse
from ..kernel.formulas.typography import plain_name

Point = dict[str, str]
# Past this, a fraction stays as it was typed: Python refuses to print very long integers.
_LONGEST_BITS = 4_000


def _value(given: Any) -> Fraction | str:
    """A rational number in lowest terms, or else a constant formula."""
    text = " ".join(parameter_text(given).split())
    if isinstance(given, int | float | Fraction | np.integer | np.floating) and len(text) < 100:
        # The parser would take seconds over a long list.
        return Fraction(text)
    with precision(BOUND_BITS):
        constant = parse(text, {})
    if constant.op == "number":
        value = Fraction(constant.value)
        if max(abs(value.numerator), value.denominator).bit_length() <= _LONGEST_BITS:
            return value
    return text


def approximately(text: str) -> complex:
    """For plots, and for the column of decimals."""
    with suppress(ValueError, OverflowError):
        return complex(Fraction(text))
    with precision(BOUND_BITS):
        return approximate(parse(text, {}))


class _Range:
    def __init__(self, text: str) -> None:
        *ends, count = text.split(":")
        if len(ends) != 2:
            raise InputError(f"a range is FIRST:LAST:COUNT, not {text!r:.60}")
        if not count.strip().isdecimal():
            raise InputError(f"in FIRST:LAST:COUNT, COUNT is a whole number, not {count!r:.40}")
        self._count = limits.whole_number(
            "the number of points", int(count.strip().lstrip("0")[:20] or 0), limits.SWEEP_POINTS
        )
        self._first, self._last = map(_value, ends)
        if (self._first == self._last) != (self._count == 1):
            raise InputError("both ends are included, so COUNT is 1 exactly when they are equal")

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, place: int) -> str:
        first, last, share = self._first, self._last, Fraction(place, self._count - 1 or 1)
        if isinstance(first, Fraction) and isinstance(last, Fraction):
            return str(first + (last - first) * share)
        if share in (0, 1):
            return str(last if share else first)
        terms = ((first, 1 - share), (last, share))
        return " + ".join(f"({end})*{weight}" for end, weight in terms if end != 0)


def _axis(given: Any) -> _Range | list[Any]:
    if isinstance(given, str):
        if ":" in given:
            return _Range(given)
        given = given.split(",")
    if not isinstance(given, Iterable) or isinstance(given, set | frozenset | Mapping | bytes):
        raise InputError('the values are a list, or text such as "0:1:11" or "1/2, 2/3"')
    listed = list(islice(given, limits.SWEEP_POINTS + 1))
    limits.whole_number("the number of points", len(listed), limits.SWEEP_POINTS)
    return listed


def _read(listed: list[Any]) -> list[str]:
    values: dict[str, None] = {}
    for value in map(str, map(_value, listed)):
        if value in values:
            raise InputError(f"the value {value:.40} is given twice")
        values[value] = None
    return list(values)


class Grid:
    """All combinations of the values, with the last parameter moving fastest."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        if not isinstance(values, Mapping) or not 1 <= len(values) <= 2:
            raise InputError("a sweep takes the values of one or two parameters, by name")
        self.axes: dict[str, _Range | list[str]] = {}
        for typed, given in values.items():
            if (name := plain_name(str(typed).strip())) in self.axes:
                raise InputError(f"{name:.40} is swept twice")
            with located(f"the sweep of {name:.40}"):
                self.axes[name] = _axis(given)
        limits.whole_number("the number of points", len(self), limits.SWEEP_POINTS)
        # Last, since a long list is slow to read.
        for name, axis in self.axes.items():
            with located(f"the sweep of {name:.40}"):
                self.axes[name] = axis if isinstance(axis, _Range) else _read(axis)

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def __getitem__(self, place: int) -> Point:
        place, stride, point = range(len(self))[place], len(self), {}
        for name, axis in self.axes.items():
            stride //= len(axis)
            point[name] = axis[place // stride % len(axis)]
        return point

    def __iter__(self) -> Iterator[Point]:
        return map(self.__getitem__, range(len(self)))
