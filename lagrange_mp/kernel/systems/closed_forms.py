"""The Lyapunov exponent of independent matrices that keep a line (docs/proofs.md, 10.3)."""

from collections.abc import Sequence

from ..formulas import exact
from ..formulas.expr import Expr, add, call
from . import fields
from .dynamics import DynamicalSystem


def exponent_formulas(system: DynamicalSystem) -> list[Expr]:
    """Real constants whose largest is the Lyapunov exponent, if independent matrices all keep a
    line, or the pair of axes. They are the rates along these."""
    chances = system.independent

    def mean(entries: Sequence[Expr]) -> list[Expr]:
        # Where an entry is 0 the rate is minus infinity.
        if any(map(exact.is_zero, entries)):
            return []
        return [add(*(p * call("log", call("abs", e)) for e, (_, p) in zip(entries, chances)))]

    zero = [[exact.is_zero(entry) for entry in matrix] for matrix, _ in chances]
    if not chances:
        return []
    if all(z[1] for z in zero) or all(z[2] for z in zero):
        return [*mean([m[0] for m, _ in chances]), *mean([m[3] for m, _ in chances])]
    if all(z[0] and z[3] or z[1] and z[2] for z in zero):
        return [rate / 2 for rate in mean([a * d - b * c for (a, b, c, d), _ in chances])]
    matrices = [matrix for matrix, _ in chances]
    if (line := system.form.entry("shared_line", matrices)) is None:
        return []
    entries = dict(zip("abcd", matrices[line["matrix"]]))
    u, v = (fields.constant(text, entries, "form: shared_line") for text in line["vector"])
    if exact.sign(u) and exact.sign(v):
        own = [a + b * v / u for a, b, _, _ in matrices]
        if all(exact.is_zero(c * u / v + d - e) for (_, _, c, d), e in zip(matrices, own)):
            return [*mean(own), *mean([m[0] + m[3] - e for m, e in zip(matrices, own)])]
    return []
