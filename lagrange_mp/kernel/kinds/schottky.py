"""The kind "schottky": a Schottky group, as its action on the boundary (docs/proofs.md, 14.6)."""

from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

from ..base.balls import brief
from ..base.errors import InputError, located
from ..formulas import exact
from ..formulas.evaluation import constant
from ..formulas.expr import ONE, PI, ZERO, Expr, Interval, X, add, as_integer, call, verbatim
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from ..systems import fields
from ..systems.branch_systems import BranchSystem
from ..systems.branches import SLOPE, SingleBranch
from ..systems.form import Form
from .matrices import Entries, read_entries

_MOST_GENERATORS, _MOST_MOVES = 20, 100


class _MoebiusBranch(SingleBranch):
    @cached_property
    def analytic_map(self) -> Expr:
        """It has x once already, and no side condition but its pole."""
        return self.map.rewritten


def product(left: Entries, right: Entries) -> Entries:
    return [left[i] * right[j] + left[i + 1] * right[j + 2] for i in (0, 2) for j in (0, 1)]


def _inverse(matrix: Entries) -> Entries:
    a, b, c, d = matrix
    return d, -b, -c, a


def with_inverses(generators: Sequence[Entries]) -> dict[str, Entries]:
    """G1 is the inverse of g1."""
    return {
        f"{letter}{place}": matrix
        for place, own in enumerate(generators, 1)
        for letter, matrix in (("g", own), ("G", _inverse(own)))
    }


def _from_funnels(values: Any, parameters: fields.Names) -> tuple[list[Entries], list[str]]:
    listed = enumerate(fields.listed(values), 1)
    lengths = [fields.real_number(value, parameters, f"entry {j}") for j, value in listed]
    count = len(lengths)
    if any(exact.sign(length) != 1 for length in lengths):
        raise InputError("each length must be positive: a cusp is not allowed")
    if not 2 <= count <= _MOST_GENERATORS + 1:
        raise InputError(f"give from 2 to {_MOST_GENERATORS + 1} lengths")
    if count == 2 and not exact.is_zero(lengths[0] - lengths[1]):
        raise InputError("two funnels make a cylinder, so their lengths must be equal")
    mean = add(*(call("cosh", length / 4) for length in lengths)) / count
    waists = [
        call("acosh", mean * call("sin", PI * j / count) / call("sin", PI / count)) * 4
        for j in range(2, count - 1)
    ]
    halves = [length / 2 for length in (lengths[0], *waists, lengths[-1])[: count - 1]]
    cosh, sinh = ([call(name, half) for half in halves] for name in ("cosh", "sinh"))
    generators: list[Entries] = []
    height = ONE
    for j in range(count - 1):
        if j:
            apart = (call("cosh", lengths[j] / 2) + cosh[j - 1] * cosh[j]) / (sinh[j - 1] * sinh[j])
            height *= call("exp", call("acosh", apart))
        generators.append((cosh[j], height * sinh[j], sinh[j] / height, cosh[j]))
    note = (
        f"The lengths of {count} funnels do not determine a surface. This one has no twist, and "
        "the geodesics round the first 2, 3, … funnels have lengths near "
        f"{', '.join(brief(constant(waist)) for waist in waists)}."
    )
    return generators, [note] * bool(waists)


def require_hyperbolic(matrix: Entries, name: str) -> None:
    trace = matrix[0] + matrix[3]
    if exact.sign(trace * trace - 4) in (0, -1):
        raise InputError(
            f"these are not free generators of a Schottky group: {name} has the trace "
            f"{brief(constant(trace))}, so it is not hyperbolic"
        )


def _given_generators(values: Any, parameters: fields.Names) -> list[Entries]:
    generators: list[Entries] = []
    if len(fields.listed(values)) > _MOST_GENERATORS:
        raise InputError(f"they are past the limit of {_MOST_GENERATORS}")
    for place, value in enumerate(values, 1):
        with located(f"generator {place}"):
            a, b, c, d = matrix = read_entries(value, parameters)
            if not exact.is_zero(excess := a * d - b * c - 1):
                raise InputError(
                    f"its determinant must be exactly 1, but is {brief(constant(excess + 1))} (off "
                    f"by {brief(constant(excess))}); write the entries as formulas, such as cosh(5)"
                )
        require_hyperbolic(matrix, f"generator {place}")
        generators.append(matrix)
    return generators


def _moved(generators: Sequence[Entries], moves: Any) -> list[Entries]:
    """Nielsen's moves: [j, a, b] replaces generator j by the product of a and b."""
    found = dict(enumerate(generators, 1))
    if len(fields.listed(moves)) > _MOST_MOVES:
        raise InputError(f"moves: they are past the limit of {_MOST_MOVES}")
    for move in moves:
        j, *pair = (
            as_integer(fields.constant(n, {}, "moves")) or 0 for n in fields.listed(move, 3)
        )
        if j not in found or j not in pair or len({*map(abs, pair)} & found.keys()) != 2:
            raise InputError("moves: each must multiply a generator by another, or by its inverse")
        found[j] = product(*(found[k] if k > 0 else _inverse(found[-k]) for k in pair))
    return list(found.values())


def _moebius(matrix: Entries) -> Expr:
    """The Möbius map of a matrix of determinant 1, as a formula with x once."""
    a, b, c, d = matrix
    if exact.is_zero(c):
        return (a * X + b) / d
    return a / c - 1 / (c * c * (X + d / c))


def _system(
    generators: Sequence[Entries], intervals: Sequence[Interval], parameters: fields.Names
) -> BranchSystem:
    letters = with_inverses(generators)
    named = dict(zip(letters, intervals))
    for first, second in combinations(intervals, 2):
        if 1 not in (exact.sign(second[0] - first[1]), exact.sign(first[0] - second[1])):
            raise InputError("the intervals must be disjoint")
    weight = Typed.of(verbatim("power", None, SLOPE, parameters.get("s", ONE)))
    branches = []
    for target, matrix in letters.items():
        map_, (low, high) = _moebius(matrix), named[target]
        for source, ends in named.items():
            if source == target.swapcase():
                continue
            start, end = (substitute(map_, {X: point}) for point in ends)
            if not exact.sign(start - low) == exact.sign(high - end) == 1:
                raise InputError(f"{target} does not map the interval {source} inside its own")
            where: dict[str, Any] = {"source": source, "target": target, "target_ends": (low, high)}
            branches.append(
                _MoebiusBranch(f"{target} on {source}", ends, Typed(map_), weight, **where)
            )
    # This proves that no pole lies between the ends.
    return BranchSystem(named, branches, parameters)


def read(source: dict[str, Any], parameters: fields.Names, form: Form) -> BranchSystem:
    fields.table(source, ("kind", "funnels", "generators", "ping_pong", "parameters"))
    if ("funnels" in source) == ("generators" in source):
        raise InputError("give either 'funnels' or 'generators', and not both")
    with located(key := "funnels" if "funnels" in source else "generators"):
        if key == "funnels":
            generators, notes = _from_funnels(source[key], parameters)
        else:
            generators, notes = _given_generators(source[key], parameters), []
        table = (
            source["ping_pong"] if "ping_pong" in source else form.required("ping_pong", generators)
        )
    with located("ping_pong"):
        keys = ("intervals", "pole", "moves")
        given = fields.table(table, keys, ["intervals"])
        if "moves" in given:
            generators = _moved(generators, given["moves"])
            notes.append(
                "The operator is that of other generators of the group. This changes no zero or "
                "dimension, but it changes the eigenvalues."
            )
        if "pole" in given:
            pole = fields.real_number(given["pole"], parameters, "pole")
            change = (ZERO, ONE, -ONE, pole)
            generators = [reduce(product, (change, g, _inverse(change))) for g in generators]
            notes.append(f"The point z is x = 1/(p - z), with p near {brief(constant(pole))}.")
        listed = fields.listed(given["intervals"], 2 * len(generators))
        intervals = [fields.interval(ends, parameters, "intervals") for ends in listed]
        system = _system(generators, intervals, parameters)
    system.notes = tuple(notes)
    return system
