"""Section 4.3: the table of approximations to the seventh eigenvalue, in two ways.

The text describes the modes -n..n-1 at 2n nodes. The printed digits come without the mode -n.
"""

from flint import acb, acb_mat, ctx

import lagrange_mp as lm

from .blaschke_spectrum import seventh
from .comparison import Difference, Row, Table, imaginary, real
from .formats import show
from .published import published

# To how many decimals the matrix of the text agrees with the table.
SHARED = {
    ("re", 23): 16,
    ("im", 23): 16,
    ("re", 33): 24,
    ("im", 33): 23,
    ("re", 43): 35,
    ("im", 43): 36,
    ("re", 53): 43,
}


def as_described(n: int, limit: lm.Enclosure) -> lm.Enclosure:
    # Spurious eigenvalues may come before it, so go by distance and not by rank.
    discs = lm.eigenvalues(lm.load("blaschke"), count=8, digits=46, size=2 * n)
    return min(discs, key=lambda disc: abs(complex(disc) - complex(limit)))


def without_lowest_mode(n: int, limit: lm.Enclosure) -> acb:
    """By inverse iteration in floating point: each step gains at least 14 digits."""
    full = lm.collocation_matrix(lm.load("blaschke"), size=2 * n, digits=70)
    kept = range(1, 2 * n)
    with ctx.workprec(300):
        shift = limit.to_acb().mid()
        shifted = acb_mat([[full[j, k] - shift * int(j == k) for k in kept] for j in kept])
        vector = acb_mat([[j] for j in kept])
        for _ in range(5):
            previous, vector = vector, shifted.solve(vector, algorithm="approx")
        peak = max(range(len(kept)), key=lambda j: abs(complex(vector[j, 0])))
        return (shift + previous[peak, 0] / vector[peak, 0]).mid()


def table() -> Table:
    limit = seventh()
    rows = []
    for n in map(int, published("blaschke-re")):
        described, trimmed = as_described(n, limit), without_lowest_mode(n, limit)
        for name, part, value in ("re", real, trimmed.real), ("im", imaginary, trimmed.imag):
            printed, label = published(f"blaschke-{name}")[str(n)], f"{name.title()} λ_7, n = {n}"
            known = (
                Difference("The Blaschke table", SHARED[name, n]) if (name, n) in SHARED else None
            )
            rows += [
                Row(f"{label}, modes 1-n..n-1", value.str(48, radius=False), printed, part(limit)),
                Row(f"{label}, modes -n..n-1", part(described), printed, part(limit), known),
            ]
    return Table("Blaschke product: the table", rows)


if __name__ == "__main__":
    raise SystemExit(show(table()))
