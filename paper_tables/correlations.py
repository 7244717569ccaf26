"""Section 4.2: the second eigenvalue of Bahsoun and Bose's map, from n×n matrices."""

import lagrange_mp as lm

from .comparison import Row, Table
from .formats import show
from .published import published


def table() -> Table:
    system = lm.load("bahsoun-bose")
    limit = lm.eigenvalues(system, count=2, digits=70)[1]
    rows = []
    for n, printed in published("correlations").items():
        value = lm.eigenvalues(system, count=2, digits=60, size=int(n))[1]
        rows.append(Row(f"λ_2, n = {n}", value, printed, limit))
    return Table("Decay of correlations", [*rows, Row("λ_2 of the operator", limit)])


if __name__ == "__main__":
    raise SystemExit(show(table()))
