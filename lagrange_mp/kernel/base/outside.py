"""Untrusted services that the kernel is handed: the wording of refusals, and worker processes.

The numerical guesses are in `kernel/guesses.py`.
"""

from collections.abc import Callable, Collection, Generator
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")


class HandedIn(Generic[T]):
    """A call gives what the package has handed in, which is loaded only then."""

    def hand_in(self, source: Callable[[], T]) -> None:
        self._source = source

    def __call__(self) -> T:
        return self._source()


class Advice(Protocol):
    """Once the kernel has decided to refuse, this words the facts and says what to do instead."""

    # An unknown name, the token after it, and the known names and functions.
    unknown_name: Callable[[str, str, Collection[str], Collection[str]], str]
    # A token that is out of place, between its neighbours.
    unexpected: Callable[[str, str, str], str]
    unknown_character: Callable[[str], str]
    unknown_key: Callable[[Any, Collection[str]], str]
    wrong_length: Callable[[list[Any], int], str]
    unknown_kind: Callable[[dict[str, Any], Collection[str]], str]
    unknown_parameter: Callable[[str, Collection[str]], str]
    # The parameter's name, the `Zero`, the box as typed, the tiled `Rectangle` and all its zeros.
    zero_on_edge: Callable[[str, Any, Any, Any, Any], str]
    # An `Expr`, abbreviated.
    shown: Callable[[Any], str]
    # An `InfiniteFamily`: with a `Summand` and whether it may be continued; with a failed cover.
    divergent_sum: Callable[[Any, Any, bool], str]
    singular_tail: Callable[[Any, Any], str]


class Cores(Protocol):
    """Worker processes. `discretisation/parallel.py` checks what they return."""

    count: Callable[[], int]
    # task(part) for each part, in order, or None where a worker failed.
    mapped: Callable[[Callable[[int], bytes], range], Generator[bytes | None, None, None]]


advice, cores = HandedIn[Advice](), HandedIn[Cores]()
