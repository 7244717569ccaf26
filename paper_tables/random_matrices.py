"""Section 4.4: Lyapunov exponents of the two random matrix products of Jurga and Morris."""

import lagrange_mp as lm

from .comparison import Row, Table
from .formats import show
from .published import published


def table() -> Table:
    printed = published("jurga-morris")
    first, second = lm.load("jurga-morris-1"), lm.load("jurga-morris-2")
    limit = lm.lyapunov(first, digits=50).value
    rows = [
        Row("Example 1, n = 65", lm.lyapunov(first, 50, size=65).value, printed["1"], limit),
        Row("Example 1, the operator", limit, printed["1"], limit),
        Row("Example 2, n = 1", lm.lyapunov(second, 50, size=1).value, printed["2"]),
        Row("Example 2, the operator", lm.lyapunov(second, 50).value, printed["2"]),
    ]
    return Table("Random matrices: examples 1 and 2", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
