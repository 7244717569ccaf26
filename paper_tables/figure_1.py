"""Figure 1: how fast the second eigenvalue settles, against the rate that the theory promises."""

from functools import cache
from pathlib import Path

from flint import arb

import lagrange_mp as lm

from .comparison import Row, Table
from .contraction_ratios import optimum
from .formats import show

# A 1×1 matrix has no second eigenvalue, so the differences start at n = 3.
SIZES = range(2, 43)
SCALE = 5


@cache
def differences() -> dict[int, arb]:
    system = lm.load("bahsoun-bose")
    values = {n: lm.eigenvalues(system, count=2, digits=80, size=n)[1].to_acb() for n in SIZES}
    return {n: abs(values[n] - values[n - 1]) for n in SIZES[1:]}


def table() -> Table:
    rows = [
        Row(f"|λ_2(n) - λ_2(n-1)|, n = {n}", lm.Enclosure.around(step, arb(0), digits=5))
        for n, step in differences().items()
    ]
    return Table("Figure 1", rows)


def draw(path: Path) -> None:
    # Only the picture needs matplotlib.
    from matplotlib.figure import Figure

    ratio, _ = optimum("bahsoun-bose")
    steps = differences()
    figure = Figure(figsize=(5.2, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(
        SIZES,
        [SCALE * ratio**n for n in SIZES],
        "--",
        color="0.35",
        label=rf"${SCALE}\,(r/R)^n$, $r/R = {ratio:.4f}$",
    )
    axes.semilogy(
        list(steps),
        [float(step) for step in steps.values()],
        "o-",
        markersize=3.5,
        linewidth=0.8,
        label=r"$|\lambda_{2,n} - \lambda_{2,n-1}|$",
    )
    axes.set(xlabel="matrix size $n$", ylabel="absolute difference", xlim=(0, SIZES[-1] + 1))
    axes.set_yticks([10.0**k for k in range(-70, 1, 10)])
    axes.grid(color="0.9", linewidth=0.6)
    axes.legend(loc="lower left", framealpha=1, edgecolor="0.85", fancybox=False)
    figure.savefig(path, dpi=300)


if __name__ == "__main__":
    status = show(table())
    draw(Path("figure_1.pdf"))
    print("Wrote figure_1.pdf")
    raise SystemExit(status)
