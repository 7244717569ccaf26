"""The two ways in which a request fails: `InputError` and `NotProved`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

_Failure = TypeVar("_Failure", bound=Exception)


class InputError(ValueError):
    """The input is malformed, ambiguous or past a stated limit."""


class NotProved(Exception):
    """A hypothesis or the requested accuracy could not be proved.

    `partial` is the `Result` that was proved on the way, or None.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class TooCoarse(NotProved):
    """More nodes or more precision may mend this."""


def quoting(formula: Any, failure: _Failure) -> _Failure:
    """The same failure, with the formula that its message shows attached as `formula`."""
    vars(failure)["formula"] = formula
    return failure


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix the message of a failure with the file or key that it concerns."""
    try:
        yield
    except (InputError, NotProved) as error:
        error.args = (f"{place}: {error}",)
        raise
