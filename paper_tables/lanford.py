"""Beyond the paper: statistics of Lanford's map."""

import lagrange_mp as lm

from .comparison import Row, Table
from .formats import show
from .published import published


def table() -> Table:
    system, printed = lm.load("lanford"), published("lanford")
    rows = [
        Row("Lyapunov exponent", lm.lyapunov(system).value, printed["lyapunov"]),
        Row("Variance of x^2", lm.variance(system, "x^2").value, printed["variance"]),
    ]
    return Table("Lanford's map", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
