"""What a quantity will ask of its evidence. A search heeds this; no proof relies on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..operators.term import Operator


@dataclass(frozen=True)
class Needs:
    operator: Operator
    count: int = 1
    dominant: bool = False
    # Operators that will be applied besides.
    others: Sequence[Operator] = ()
    # How often an error will be multiplied by the norm of a spectral projection.
    magnifications: int = 1
    # Whether functions will be evaluated on all of the user's interval.
    whole_interval: bool = False
    # Whether only the route by positivity will do.
    on_line: bool = False
    # What `others` add to the system, for messages.
    addition: str = ""
    # A "mean" or a Lyapunov "exponent" is that of the first of `others`, and of no more. For the
    # zero of the "pressure", the operator has the weights of some exponent.
    goal: Literal["spectrum", "mean", "exponent", "pressure"] = "spectrum"
    # How many more functions the operator and one of `others` will be applied to.
    lags: int = 0
    # For a derivative: `operator` and `others` as the parameter moves. They may have singularities
    # that vanish at its own value, as x^s has near s = 1.
    moved: Sequence[Operator] = ()
