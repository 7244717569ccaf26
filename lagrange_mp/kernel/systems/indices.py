"""The `index` key: which values of k a family runs through."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..base import limits
from ..base.balls import brief
from ..base.errors import InputError, located
from ..formulas.evaluation import constant
from ..formulas.exact import exact_integer
from ..formulas.expr import ONE, Expr, as_integer, number
from ..formulas.parser import CALLABLE, parse
from ..formulas.typography import plain_text
from .fields import Names

_INFINITY = ("inf", "infinity", "∞", "oo")
# Three dots that are an item of the list.
_ELLIPSIS = re.compile(r",\s*\.{3}(?:\s*,)?|\.{3}\s*,")
_UNCLEAR_DOTS = (
    "'...' is ambiguous here. It continues equal steps to a last value, as in 2, 4, ..., 20, or "
    "steps of 1 for ever; for all even numbers, write 2k in the formulas. For every whole number "
    "from a to b, write a..b"
)
_DASHED = re.compile(r"([-+]?\w+)\s*-+(.+)", re.DOTALL)
# An end of a range that may have its thousands set off: 1..1,500 or 1,500..inf.
_THOUSANDS = re.compile(
    r"\.\.\s*[-+]?[1-9][0-9]{0,2},[0-9]{3}(?=\s*(?:,|$))"
    r"|^[1-9][0-9]{0,2},[0-9]{3}\s*\.{2,3}(?=\s*(?:[^0-9.\s]|[0-9]{4}))"
)


class Index(NamedTuple):
    name: str
    values: list[Expr]
    # All whole numbers from this one on belong to the family too.
    infinite_from: int | None
    # And all up to this one.
    infinite_to: int | None = None


def _whole(text: str, names: Names) -> int:
    value = as_integer(parse(text, names))
    if value is None:
        raise InputError(f"the end of a range must be a whole number, not {text.strip():.40}")
    return value


def _is_infinite(text: str, names: Names) -> bool:
    word = text.strip().lstrip("+-")
    if word.lower() in _INFINITY and word in names:
        raise InputError(f"'{word}' is ambiguous: it is a parameter, and also means infinity")
    return word.lower() in _INFINITY


def _single_value(text: str, names: Names) -> Expr:
    """An item that is no range, unless it may have been meant as one."""
    if re.fullmatch("0[0-9]{2}", text):
        raise InputError(f"',{text}' is ambiguous: write numbers without commas between digits")
    if dashed := _DASHED.fullmatch(text):
        first, last = dashed[1], dashed[2].strip()
        try:
            rising = _is_infinite(last, names) or _whole(first, names) < _whole(last, names)
        except InputError:
            rising = False
        # 1-5, 5-1, 1-n and m-n may be ranges; n-1 is a difference.
        if first.lstrip("+-").isdigit() if last.isdigit() else rising:
            raise InputError(
                f"'{text:.40}' is ambiguous: write {first:.40}..{last:.40} for a range, or put "
                "a difference in brackets"
            )
    return parse(text, names)


def _range(first: str, last: str, names: Names) -> tuple[int | None, int | None]:
    """The ends of `first..last`. None stands for an infinite one."""
    if not first.strip() or not last.strip():
        raise InputError('a range needs both ends, as in "k = 1..11" or "k = 1..inf"')
    start, end = (None if _is_infinite(t, names) else _whole(t, names) for t in (first, last))
    if start is None and first.count("-") != 1 or end is None and "-" in last:
        raise InputError('a range runs upwards, as in "k = -inf..-1" or "k = 1..inf"')
    if abs((end or 0) if start is None else start) > limits.INDEX:
        raise InputError(f"the start is past the limit of {limits.INDEX:,}")
    return start, end


def _step(terms: Sequence[Expr], dots: str, last: str, names: Names) -> tuple[int, str]:
    """The step and the end of `a, b, c ... z`. The end of `a, b, c ...` is infinite."""
    wholes = [whole for whole in map(as_integer, terms) if whole is not None]
    steps = {after - before for before, after in pairwise(wholes)}
    if len(wholes) == len(terms) and len(steps) == 1 and (step := steps.pop()):
        last = last.strip() or ("inf" if step > 0 else "-inf")
        if abs(step) == 1:
            return step, last
        # 1, 3...7 may be a value and a range.
        is_clear = (len(terms) > 2 or dots == "…") and not _is_infinite(last, names)
        if is_clear and (_whole(last, names) - wholes[0]) % step == 0:
            return step, last
    raise InputError(_UNCLEAR_DOTS)


def _goes_on(items: Sequence[str], dots: str, names: Names) -> bool:
    """Whether the items from the end of a range on suggest another step than 1."""
    count = 2 if dots == "…" else 3
    singles = [item for item in items[:count] if not re.search(r"\.\.|…", item) and item.strip()]
    if len(singles) < count or _is_infinite(singles[0], names):
        return False
    values = (_single_value(item.strip(), names) for item in singles)
    first, *others = {after - before for before, after in pairwise(values)}
    return not others and first is not ONE


def index_name(value: Any) -> str:
    """The name before the = sign."""
    with located("index"):
        return plain_text(str(value)).partition("=")[0].strip()


def read_index(value: Any, names: Names) -> Index:
    with located("index"):
        if not isinstance(value, str) or len(value) > 10**6 or plain_text(value).count("=") != 1:
            raise InputError('write it as "k = 1..11", "k = 1..inf" or "k = 1, 4, 9"')
        name, parts = (side.strip() for side in plain_text(value).split("="))
        if not name.isidentifier() or name in ("x", "dmap", "pi", *CALLABLE, *names):
            raise InputError(f"'{name:.40}' is not a free name for an index")
        parts = _ELLIPSIS.sub("…", parts)
        if found := _THOUSANDS.search(parts.replace("…", "...")):
            raise InputError(
                f"'{found[0]:.40}' is ambiguous: write numbers without commas between digits, and "
                "a space after the comma in a list"
            )
        values: list[Expr] = []
        ups, downs = list[int](), list[int]()
        # How many single values stand just before the present item.
        singles, step, items = 0, 1, parts.split(",")
        for place, part in enumerate(items, 1):
            first, *rest = re.split(r"(\.{2,3}|…)", part, maxsplit=1)
            if not rest:
                values.append(_single_value(first.strip(), names))
                singles += 1
                continue
            (dots, last), earlier, step = rest, step, 1
            if dots != ".." and singles:
                terms = [*values[-singles:], _single_value(first.strip(), names)]
                step, last = _step(terms, dots, last, names)
            elif dots != ".." and (earlier != 1 or _goes_on([last, *items[place:]], dots, names)):
                raise InputError(_UNCLEAR_DOTS)
            singles = 0
            start, end = _range(first, last, names) if step > 0 else _range(last, first, names)
            if start is None:
                downs.append(-1 if end is None else end)
            if end is None:
                ups.append(start or 0)
            # The members of a ray stand alone until it has passed 0.
            count = ((end or 0) - (start or 0)) // abs(step)
            if start is not None and end is not None and (count := count + 1) < 1:
                raise InputError(f"the range {part.strip():.40} is empty")
            if len(values) + count > limits.BRANCHES:
                raise InputError(f"the family is past the limit of {limits.BRANCHES:,} branches")
            if start is not None and end is not None:
                values.extend(map(number, range(start, end + 1)[::step]))
        wholes = (as_integer(v) if v.op == "number" else exact_integer(v) for v in values)
        numbers = [whole for whole in wholes if whole is not None]
        if (
            max(len(ups), len(downs)) > 1
            or any(whole >= up for up in ups for whole in numbers + downs)
            or any(whole <= down for down in downs for whole in numbers)
            or len(set(values)) < len(values)
        ):
            raise InputError("a value is listed twice, so its branch would count twice")
    return Index(name, values, min(ups, default=None), max(downs, default=None))


def require_few_members(
    tables: Sequence[Any], key: str, names: Names, named: Collection[int] = ()
) -> None:
    """Before any is read, which is slow. Members of a ray up to the `named` count singly."""
    count = 0
    for position, table in enumerate(tables, 1):
        if not (isinstance(table, dict) and "index" in table):
            count += 1
            continue
        with located(f"{key} {position}"):
            index = read_index(table["index"], names)
        count += len(index.values)
        for sign, end in ((1, index.infinite_from), (-1, index.infinite_to)):
            if end is not None:
                count += 1 + max([0, *(sign * (letter - end) + 1 for letter in named)])
        if count > limits.BRANCHES:
            break
    if count > limits.BRANCHES:
        cause = ", with each member up to a forbidden letter" * bool(named)
        raise InputError(f"the system is past the limit of {limits.BRANCHES:,} branches{cause}")


def member_label(label: str, name: str, value: Expr) -> str:
    return f"{label} ({name} = {brief(constant(value))})"
