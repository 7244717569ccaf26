"""Systems from Python: each formula is a string, an exact number, or a function to be traced."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..kernel.base.errors import InputError
from .system import System

Parameters = Mapping[str, Any] | None


@dataclass(frozen=True)
class Branch:
    """A branch, or with `index` (such as "k = 1..inf") a family of branches.

    A function takes x and, in a family, the index. A weight may also take an argument named dmap.
    """

    map: Any
    weight: Any = None
    index: str | None = None
    _: KW_ONLY
    # Its letter in forbidden words.
    name: str | None = None
    # The names of the intervals that it maps between: a file's `from` and `to`.
    source: str | None = None
    target: str | None = None


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _system(kind: str, parameters: Parameters, **keys: Any) -> System:
    return System(_given(kind=kind, **keys, parameters=parameters or None))


def branches(
    branches: Iterable[Any],
    interval: Sequence[Any] = (0, 1),
    parameters: Parameters = None,
    *,
    intervals: Mapping[str, Sequence[Any]] | None = None,
    forbidden: Iterable[Sequence[Any]] | None = None,
) -> System:
    """The operator L f = sum of weight * f(map). Each item is a `Branch`, or a map alone.

    Named `intervals` replace `interval`. A `forbidden` word [a, b] rules out the map a after b.

    >>> import lagrange_mp as lm
    >>> system = lm.branches([lambda x: x / 3, lm.Branch("(x + 2)/3", weight="1/2")])
    >>> lm.eigenvalues(system, digits=5).value
    0.8333333 ± 4e-8
    """
    if isinstance(branches, str) or not isinstance(branches, Iterable):
        branches = [branches]
    tables = []
    for item in branches:
        if not isinstance(item, Branch):
            item = Branch(*item) if isinstance(item, tuple) and 0 < len(item) < 4 else Branch(item)
        keys = {"index": item.index, "name": item.name, "from": item.source, "to": item.target}
        tables.append(_given(map=item.map, weight=item.weight, **keys))
    return _system(
        "branches",
        parameters,
        interval=interval if intervals is None else None,
        intervals=intervals,
        forbidden=None if forbidden is None else list(forbidden),
        branch=tables,
    )


def interval_map(
    lift: Any = None,
    *,
    map: Any = None,
    pieces: Iterable[Sequence[Any]] | None = None,
    interval: Sequence[Any] = (0, 1),
    weight: Any = None,
    parameters: Parameters = None,
) -> System:
    """A forward map: a `lift` modulo the interval, a `map` that loses the points which leave it, or
    pieces ((a, b), map). A piece may go on with its weight, and then its index.

    >>> import lagrange_mp as lm
    >>> "log(2)/log(3)" in lm.dimension(lm.interval_map(map=lambda x: (3 - abs(6*x - 3))/2))
    True
    """
    tables = None
    if pieces is not None:
        given = list(pieces)
        if not all(isinstance(each, tuple | list) and 2 <= len(each) <= 4 for each in given):
            raise InputError("each piece must be a pair ((a, b), map), or go on with weight, index")
        tables = [_given(**dict(zip(("on", "map", "weight", "index"), each))) for each in given]
    formulas = {"lift": lift, "map": map, "weight": weight}
    return _system("interval-map", parameters, interval=interval, piece=tables, **formulas)


def circle_map(
    map: Any = None, *, lift: Any = None, weight: Any = None, parameters: Parameters = None
) -> System:
    """An expanding map of the unit circle: a formula in z, or a lift in x modulo 1."""
    return _system("circle-map", parameters, map=map, lift=lift, weight=weight)


def matrices(
    matrices: Any,
    probabilities: Any = None,
    parameters: Parameters = None,
    *,
    transitions: Any = None,
) -> System:
    """A random product of real 2x2 matrices; by default independent, and all equally likely.

    Row i of `transitions` has the chance of each matrix to be applied next after matrix i.
    """
    chances = {"probabilities": probabilities, "transitions": transitions}
    return _system("matrices", parameters, matrices=matrices, **chances)


def schottky(
    funnels: Any = None, *, generators: Any = None, parameters: Parameters = None
) -> System:
    """A Schottky surface, from the lengths of its funnels or from generators in SL(2, R).

    The weights are |derivative|^s, where the parameter s is 1 unless it is set.

    >>> import lagrange_mp as lm
    >>> lm.dimension(lm.schottky([10, 10, 10]), digits=5).value
    0.1385358 ± 4e-9
    """
    return _system("schottky", parameters, funnels=funnels, generators=generators)
