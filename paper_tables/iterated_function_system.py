"""Section 4.5: the Lyapunov exponent of Cipriano and Jurga's iterated function system."""

from typing import Any

import lagrange_mp as lm

from .comparison import Difference, Row, Table
from .formats import show
from .published import published


def g(x: Any) -> Any:
    """The mean of -log Φ_i'(x)."""
    slope = lm.pi / 4 * lm.cos(lm.pi * x / 4)
    return -lm.log(slope / 6) / 3 - 2 * lm.log(slope / 3) / 3


def transferred_g(x: Any) -> Any:
    """L g, which has the same integral as g against the stationary measure."""
    wave = lm.sin(lm.pi * x / 4)
    return g((2 * wave + 3) / 12) / 3 + 2 * g((wave + 2) / 3) / 3


def table() -> Table:
    system, printed = lm.load("cipriano-jurga"), published("cipriano-jurga")["lyapunov"]
    limit = lm.lyapunov(system, digits=95).value
    defined, smoothed = (lm.integrate(system, f, 95, size=100).value for f in (g, transferred_g))
    known = Difference("The iterated function system", decimals=78)
    rows = [
        Row("Λ of the operator", limit, printed, limit),
        Row("h*(g), n = 100", defined, printed, limit, known),
        Row("h*(Lg), n = 100", smoothed, printed, limit),
    ]
    return Table("Iterated function system", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
