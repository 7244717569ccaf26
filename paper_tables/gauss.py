"""Beyond the paper: the spectrum and the constants of the Gauss map."""

import lagrange_mp as lm

from .comparison import Row, Table
from .formats import show
from .published import Published, published


def kuzmin_wirsing(printed: Published) -> Row:
    second = lm.eigenvalues(lm.load("gauss"), count=2, digits=printed.decimals + 2)[1]
    opposite = second.re[1:] if second.re.startswith("-") else f"-{second.re}"
    value = lm.Enclosure(opposite, second.im, second.rad)
    return Row("Gauss-Kuzmin-Wirsing constant, -λ_2", value, printed)


def table() -> Table:
    system, printed = lm.load("gauss"), published("gauss")
    spectrum = lm.eigenvalues(system, count=10, digits=107)
    rows = [
        Row(f"λ_{index}", spectrum[int(index) - 1], value)
        for index, value in published("gauss-eigenvalues").items()
    ]
    rows += [
        kuzmin_wirsing(printed["kuzmin-wirsing"].certified_part()),
        Row("Vallée's constant", lm.eigenvalues(lm.load("gauss", {"s": 2}))[0], printed["vallee"]),
        Row(
            "Lyapunov exponent, twice Lévy's constant",
            lm.lyapunov(system).value,
            printed["lyapunov"],
        ),
    ]
    return Table("The Gauss map", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
