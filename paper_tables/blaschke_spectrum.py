"""Section 4.3: the seventh eigenvalue for a Blaschke product, and the weight that gives it."""

from functools import cache

from flint import acb, acb_poly, arb, ctx

import lagrange_mp as lm

from .comparison import Difference, Row, Table, imaginary, real
from .formats import show
from .published import published


def multiplier() -> acb:
    """τ'(z_0) at the fixed point in the disc, at the current precision."""
    mu, z = acb(0, 33) / 100, acb_poly([0, 1])
    cubic = (z - mu) ** 2 - z * (1 - mu.conjugate() * z) ** 2
    (fixed,) = (root for root in cubic.roots(tol=2.0 ** (20 - ctx.prec)) if abs(root) < 0.99)
    return 2 * (fixed - mu) * (1 - abs(mu) ** 2) / (1 - mu.conjugate() * fixed) ** 3


@cache
def spectrum() -> lm.Result:
    return lm.eigenvalues(lm.load("blaschke"), count=7, digits=62)


def seventh() -> lm.Enclosure:
    """The paper takes the member of the last conjugate pair below the real axis."""
    return min(spectrum()[-2:], key=lambda disc: complex(disc).imag)  # type: ignore[no-any-return]


def table() -> Table:
    printed = published("blaschke")
    with ctx.workprec(300):
        cube = multiplier() ** 3
        closed = lm.Enclosure.around(cube if cube.imag < 0 else cube.conjugate(), arb(0), 62)
    as_stated = lm.System(lm.load("blaschke").description | {"weight": "1/dmap"})
    rows = [
        Row("λ_1, weight τ'", spectrum()[0], printed["leading"]),
        Row(
            "λ_1, weight 1/τ'",
            lm.eigenvalues(as_stated, digits=10)[0],
            printed["leading"],
            difference=Difference("The Blaschke weight", None),
        ),
    ]
    for name, part in ("re", real), ("im", imaginary):
        limit = part(seventh())
        rows += [
            Row(f"{name.title()} λ_7 of the operator", limit, printed[name], limit),
            Row(f"{name.title()} λ_7 from τ'(z_0)^3", part(closed), printed[name], limit),
        ]
    return Table("Blaschke product: the spectrum", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
