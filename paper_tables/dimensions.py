"""Beyond the paper: dimensions of the continued fractions with digits in a given set."""

import lagrange_mp as lm

from .comparison import Row, Table
from .formats import show
from .published import published


def table() -> Table:
    rows = []
    for allowed, printed in published("dimension").items():
        system = lm.branches([lm.Branch("1/(x + k)", index=f"k = {allowed}")])
        value = lm.dimension(system, digits=printed.decimals + 3).value
        rows.append(Row(f"Digits {allowed}", value, printed))
    return Table("Hausdorff dimensions", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
