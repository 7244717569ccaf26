"""The kind "matrices": a random product, as its action on directions (docs/proofs.md, 10.3)."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..base import limits
from ..base.balls import brief
from ..base.errors import InputError, NotProved, located
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import ONE, ZERO, Expr, Interval, X, add, call, number
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from ..operators.term import WHOLE, Operator
from ..systems import fields
from ..systems.automata import Edge
from ..systems.branch_systems import BranchSystem
from ..systems.branches import SingleBranch, TypedBranch
from ..systems.cones import Cones, quadrant, read_cones
from ..systems.dynamics import DynamicalSystem, GivenEnds, InvariantIntervals, Letters
from ..systems.form import Form
from ..systems.observables import Observable
from ..systems.subshifts import Subshift

# The entries a, b, c, d of [[a, b], [c, d]].
Entries = Sequence[Expr]


class RandomProduct(BranchSystem):
    """A direction (u, v) is the point x = u/(u + scale v)."""

    stationary_exponent = "the top Lyapunov exponent"
    scale = ONE

    def invariant(self, ends: GivenEnds, for_exponent: bool) -> InvariantIntervals:
        """Every vector inside it grows at the top exponent, so for that any kept part will do."""
        start, end = ends
        inside = all(0 < each < 1 for each in ends if each is not None)
        if not (for_exponent and inside and self.intervals == {WHOLE: (ZERO, ONE)}):
            return super().invariant(ends, for_exponent)
        return InvariantIntervals(
            {WHOLE: (number(start or 0), number(end or 1))}, (start is None, end is None)
        )

    def _require_plain_coordinate(self) -> None:
        if self.scale is not ONE:
            raise NotProved(f"an observable needs the coordinate x = u/(u + v). {self.notes[0]}")

    def observable(self, text: str) -> dict[str, Expr]:
        self._require_plain_coordinate()
        return super().observable(text)

    def observed(self, factors: Sequence[Observable], letters: Letters | None = None) -> Operator:
        self._require_plain_coordinate()
        return super().observed(factors, letters)

    def keeps_lebesgue(self) -> bool:
        self._require_plain_coordinate()
        return super().keeps_lebesgue()


def read_entries(matrix: Any, parameters: fields.Names) -> list[Expr]:
    rows = matrix if isinstance(matrix, list) else []
    if rows and not any(isinstance(row, list) for row in rows):
        raise InputError("write a list of matrices, each a list of rows: [[[a, b], [c, d]], ...]")
    if len(rows) not in (0, 2):
        raise InputError(f"only 2×2 matrices are covered, and this one has {len(rows)} rows")
    entries = []
    for row, values in enumerate(fields.listed(matrix, 2), 1):
        with located(f"row {row}"):
            fields.listed(values, 2)
        for column, value in enumerate(values, 1):
            entries.append(fields.real_number(value, parameters, f"entry ({row}, {column})"))
    return entries


def _distribution(values: Any, count: int, parameters: fields.Names) -> list[Expr]:
    chances = []
    for position, value in enumerate(fields.listed(values, count), 1):
        chances.append(fields.real_number(value, parameters, f"entry {position}"))
        if exact.sign(chances[-1]) not in (0, 1):
            raise InputError(f"entry {position} is {value:.40}, which is negative, or may be")
    if not exact.is_zero((total := add(*chances)) - 1):
        raise InputError(
            f"they must sum to exactly 1, but their sum is {brief(constant(total))} "
            f"(off by {brief(constant(total - 1))})"
        )
    return chances


def _transitions(source: dict[str, Any], count: int, parameters: fields.Names) -> list[list[Expr]]:
    if "probabilities" in source:
        raise InputError("give either 'probabilities' or 'transitions', and not both")
    rows = []
    with located("transitions"):
        limits.whole_number("the number of matrices, each a state,", count, limits.COMPONENTS)
        for position, row in enumerate(fields.listed(source["transitions"], count), 1):
            with located(f"row {position}"):
                rows.append(_distribution(row, count, parameters))
    return rows


def _branch(
    label: str, matrix: Entries, chance: Expr, source: str, cones: Mapping[str, Interval]
) -> TypedBranch:
    """The matrix takes (x, 1 - x) to `length` times (map, 1 - map)."""
    a, b, c, d = matrix
    length, interval = (a + c - b - d) * X + b + d, cones[source]
    signs = {exact.sign(substitute(length, {X: end})) for end in interval}
    if signs not in ({1}, {-1}):
        reason = "a column is zero" if source == WHOLE else "it takes a cone out of the cones"
        raise InputError(f"matrices: {label}: {reason}, so a direction has no image among them")
    map_, growth = ((a - b) * X + b) / length, call("log", length * (signs.pop() or 0))
    middle = substitute(map_, {X: (interval[0] + interval[1]) / 2})
    if exact.is_zero(a * d - b * c):
        # As a constant it may lie at the very end of a cone.
        map_ = middle
    holding = (name for name, (_, end) in cones.items() if exact.at_most(middle, end))
    target = next(holding, source)
    where: dict[str, Any] = {"source": source, "target": target}
    where["target_ends"] = None if target == source else cones[target]
    return SingleBranch(label, interval, Typed(map_), Typed(chance), growth=growth, **where)


def _coordinate(scale: Expr, cones: Mapping[str, Interval]) -> str:
    listed = ", ".join(f"[{brief(constant(a))}, {brief(constant(b))}]" for a, b in cones.values())
    return (
        f"The direction (u, v) is the point x = u/(u + t v) with t = {brief(constant(scale))}, and "
        f"the cones are near {listed}."
    )


def on_cones(
    where: Cones,
    matrices: Sequence[Entries],
    chances: Sequence[Expr],
    parameters: fields.Names,
    form: Form,
) -> RandomProduct:
    """Proves that each matrix maps each cone into one."""
    scale, cones = where
    branches = [
        _branch(f"matrix {j + 1}", (a, b / scale, c * scale, d), chances[j], name, cones)
        for j, (a, b, c, d) in enumerate(matrices)
        for name in cones
    ]
    system = RandomProduct(cones, branches, parameters, form)
    system.scale = scale
    if scale is not ONE or WHOLE not in cones:
        system.notes = (_coordinate(scale, cones),)
    return system


def read(source: dict[str, Any], parameters: fields.Names, form: Form) -> DynamicalSystem:
    keys = ("kind", "matrices", "probabilities", "transitions", "cones", "parameters")
    fields.table(source, keys, ["matrices"])
    matrices = []
    with located("matrices"):
        for position, matrix in enumerate(fields.listed(source["matrices"]), 1):
            with located(f"matrix {position}"):
                matrices.append(read_entries(matrix, parameters))
    count, rows = len(matrices), None
    chances = [ONE / count] * count
    if "transitions" in source:
        rows, chances = _transitions(source, count, parameters), [ONE] * count
    elif "probabilities" in source:
        with located("probabilities"):
            chances = _distribution(source["probabilities"], count, parameters)
    if "cones" in source:
        cones = read_cones(source["cones"], count, parameters)
    else:
        cones = quadrant(matrices) or read_cones(
            form.required("cones", matrices), count, parameters
        )
    system = on_cones(cones, matrices, chances, parameters, form)
    if rows is None:
        system.independent = [pair for pair in zip(matrices, chances) if exact.sign(pair[1])]
        return system
    edges = (
        Edge(f"A{i + 1}", j * len(system.components) + cone, f"A{j + 1}", chance)
        for i, row in enumerate(rows)
        for j, chance in enumerate(row)
        if exact.sign(chance)
        for cone in range(len(system.components))
    )
    return Subshift(system, edges)
