"""Stored charts, domain pairs and polynomials on them, each within its limit."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..base import limits
from ..base.balls import Array, vector
from ..base.errors import InputError
from ..base.notation import read_number
from ..contraction.atlas import MOST_STEPS, Atlas, Grade
from ..discretisation.charts import Chart
from ..discretisation.domains import DomainPair
from ..formulas.expr import IMAGINARY, Expr
from ..systems.dynamics import DynamicalSystem
from .replay import by_name, read_fraction
from .shapes import PAIR, Table

FUNCTION = {str: [str]}
_CHART = {"foci": (None, [PAIR, PAIR]), "bend": PAIR}
DOMAIN = {"charts": {str: _CHART}, "tail_radius": str, "steps": int}
DOMAIN |= {"pair": PAIR, "wide_pair": PAIR}
NESTED = DOMAIN | {"cylinders?": [[str]], "nested_pairs": [PAIR]}
NESTED_DOMAINS = {"word_length?": int, "domain": NESTED}
_MOST_NESTED = 400
_LARGEST_RADIUS = 10**150


def read_columns(columns: Sequence[Sequence[str]], most_rows: int = limits.NODES) -> Array:
    if len(set(map(len, columns))) != 1:
        raise ValueError("a stored matrix is empty, or its columns differ in length")
    limits.whole_number("the number of stored functions", len(columns), 2 * limits.COUNT)
    limits.whole_number("the length of a stored function", len(columns[0]), most_rows)
    return np.column_stack([vector(map(read_number, column)) for column in columns])


def _in_basis(atlas: Atlas, function: dict[str, list[str]]) -> list[str]:
    names, size = atlas.dynamics.components, sum(map(len, function.values()))
    column: dict[int, str] = {}
    for name, own in zip(names, by_name(function, names)):
        if len(places := atlas.places(name, size)) != len(own):
            raise ValueError("a stored function has other degrees on its components")
        column.update(zip(places, own))
    return [column[place] for place in range(size)]


def read_functions(atlas: Atlas, functions: list[Table], most_rows: int = 0) -> Array:
    """A column for each, in the atlas's basis."""
    most_rows = most_rows or limits.most_nodes(atlas.basis.width)
    return read_columns([_in_basis(atlas, function) for function in functions], most_rows)


def _read_radius(text: str) -> Fraction:
    radius = read_fraction(text)
    if radius > _LARGEST_RADIUS:
        raise InputError(f"the radius {text:.40} is past the limit of {_LARGEST_RADIUS:.0e}")
    return radius


def _read_point(parts: list[str]) -> Expr:
    real, imaginary = map(read_fraction, parts)
    return IMAGINARY * imaginary + real


def read_pair(radii: list[str]) -> DomainPair:
    return DomainPair(*map(_read_radius, radii))


def _read_chart(record: Table) -> Chart:
    foci = None
    if record["foci"] is not None:
        first, second = map(_read_point, record["foci"])
        foci = first, second
    return Chart(foci, _read_point(record["bend"]))


def divided(dynamics: DynamicalSystem, record: Table) -> DynamicalSystem:
    """The system whose components have the charts of the record's domain."""
    domain = record["domain"]
    length = limits.whole_number("word_length", record.get("word_length", 0), 6, least=0)
    if length and "cylinders" in domain:
        raise ValueError("it has both a word_length and cylinders")
    if "opened_at" in domain:
        from ..systems.arcs import Arcs

        dynamics = Arcs(dynamics, read_fraction(domain["opened_at"]))
    if not (length or "cylinders" in domain):
        return dynamics
    from ..systems.cylinders import Cylinders, of_length

    return of_length(dynamics, length) if length else Cylinders(dynamics, domain["cylinders"])


def read_atlas(dynamics: DynamicalSystem, record: Table) -> Atlas:
    dynamics, domain = divided(dynamics, record), record["domain"]
    steps = limits.whole_number("steps", domain["steps"], MOST_STEPS, least=0)
    charts = list(map(_read_chart, by_name(domain["charts"], dynamics.components)))
    return Atlas(dynamics, charts, _read_radius(domain["tail_radius"]), steps)


def read_pairs(domain: Table) -> list[DomainPair]:
    """The first domain pair, the wide one, and the nested ones."""
    nested = domain["nested_pairs"]
    limits.whole_number("the number of nested pairs", len(nested), _MOST_NESTED, 0)
    return list(map(read_pair, (domain["pair"], domain["wide_pair"], *nested)))


def read_grades(atlas: Atlas, stored: Table | None) -> Atlas:
    if stored is None:
        return atlas
    own = by_name(stored, atlas.dynamics.components)
    limits.whole_number("the shares' sum", sum(abs(n) for n, _ in own), limits.ISOLATING_SIZE)
    return atlas.graded([Grade(share, _read_radius(outer)) for share, outer in own])
