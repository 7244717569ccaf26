"""Section 4.4, example 3: with 3.1 and 5.1 rounded to binary64, and with those entries exact."""

from fractions import Fraction

import lagrange_mp as lm

from .comparison import Difference, Row, Table
from .formats import show
from .published import published

ROUNDING = Difference("The third random matrix example", decimals=17)


def table() -> Table:
    # Fraction(3.1) is the float's own value; lagrange_mp would read 3.1 as 31/10.
    rounded = lm.matrices([[[Fraction(3.1), 1], [1, 3]], [[Fraction(5.1), 2], [2, 5]]])
    exact = lm.load("jurga-morris-perturbed")
    rows = []
    for name, system, known in ("binary64", rounded, None), ("exact", exact, ROUNDING):
        limit = lm.lyapunov(system, digits=64).value
        for n, printed in published("jurga-morris-perturbed").items():
            value = lm.lyapunov(system, digits=60, size=int(n)).value
            rows.append(Row(f"Λ, {name} entries, n = {n}", value, printed, limit, known))
        rows.append(Row(f"Λ, {name} entries, the operator", limit))
    return Table("Random matrices: example 3", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
