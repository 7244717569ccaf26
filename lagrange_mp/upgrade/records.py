"""The data of versions 1 and 2, as tagged records whose entries have their components' names."""

from collections.abc import Collection
from itertools import islice

from ..kernel.base import limits
from ..kernel.base.errors import NotProved
from ..kernel.certificates.shapes import Table
from ..kernel.claims.parts import proper_parts
from ..kernel.systems.dynamics import DynamicalSystem

Names = Collection[str]

_RENAMED = {
    "reach": "tail_radius",
    "ring": "pair",
    "wide": "wide_pair",
    "floor": "small_pair",
    "ladder": "nested_pairs",
    "cut": "rest_radius",
    "cuts": "divisions",
    "far": "tail_start",
}
# Of a derivative that names none.
_USUAL_WIDTH = 50


def _renamed(table: Table, *dropped: str) -> Table:
    return {_RENAMED.get(key, key): value for key, value in table.items() if key not in dropped}


def _names(dynamics: DynamicalSystem, word_length: int) -> Names:
    if not limits.whole_number("word_length", word_length, 6, least=0):
        return dynamics.components
    from ..kernel.systems.cylinders import of_length

    return of_length(dynamics, word_length).components


def _function(column: list[str], names: Names) -> Table:
    """The coefficients went by degree, and within a degree by component."""
    return {name: column[place :: len(names)] for place, name in enumerate(names)}


def _with_function(old: Table, names: Names) -> Table:
    return old | {"function": _function(old["function"], names)}


def _with_functions(old: Table, names: Names, key: str = "functions") -> Table:
    return old | {key: [_function(column, names) for column in old[key]]}


def _domain(old: Table, names: Names) -> Table:
    charts = old["charts"] if "charts" in old else [{"foci": old["foci"], "bend": old["bend"]}]
    if len(charts) != len(names):
        raise NotProved("the chart is not one of this kind of system")
    return _renamed(old, "foci", "bend") | {"charts": dict(zip(names, charts))}


def _spectrum(old: Table, dynamics: DynamicalSystem) -> Table:
    names = _names(dynamics, length := old.get("word_length", 0))
    new = {
        "method": "matrix",
        "nodes": old["nodes"],
        "isolation": _with_functions(_renamed(old["isolation"]), names, "span"),
        "clusters": [_with_functions(cluster, names) for cluster in old["clusters"]],
        "solutions": [_with_function(solution, names) for solution in old["solutions"]],
    }
    if "domain" not in old:
        return new
    domain = _domain(old["domain"], names)
    return new | {"method": "contraction", "word_length": length, "domain": domain}


def _positivity(old: Table, names: Names) -> Table:
    breaks = {name: [] for name in names} | old["breaks"]

    def by_component(pieces: list[list[str]]) -> Table:
        if len(pieces) != sum(len(own) + 1 for own in breaks.values()):
            raise NotProved("the data are not those of the pieces between the breaks")
        remaining = iter(pieces)
        return {name: list(islice(remaining, len(own) + 1)) for name, own in breaks.items()}

    def piecewise(table: Table) -> Table:
        return table | {"function": by_component(table["function"])}

    return piecewise(_renamed(old)) | {
        "method": "positivity",
        "breaks": breaks,
        "divisions": by_component(old["cuts"]),
        "witness": old["witness"] and piecewise(old["witness"]),
        "solutions": list(map(piecewise, old["solutions"])),
    }


def _tile(old: Table, dynamics: DynamicalSystem) -> Table:
    names = _names(dynamics, old["word_length"])
    circles = [
        own | {"groups": [[_with_functions(t, names) for t in group] for group in own["groups"]]}
        for own in old["circles"]
    ]
    return _renamed(old, "reach") | {
        "analytic_radius": old["reach"],
        "domain": _domain(old["domain"], names),
        "circles": circles,
    }


def _parts(old: list[Table], dynamics: DynamicalSystem) -> Table:
    if len(parts := proper_parts(dynamics)) != len(old):
        raise ValueError("the data are not those of the graph's irreducible parts")
    return {min(part.components): tagged(own, part) for part, own in zip(parts, old)}


def _by_method(old: Table, dynamics: DynamicalSystem) -> Table:
    names = dynamics.components
    if "samples" in old:
        return {
            "method": "derivative",
            "at_centre": tagged(old["rough"], dynamics),
            "width": old.get("width", _USUAL_WIDTH),
            "step": old["step"],
            "samples": [tagged(sample, dynamics) for sample in old["samples"]],
        }
    if "parts" in old:
        return {"method": "parts", "parts": _parts(old["parts"], dynamics)}
    if "tiles" in old:
        return {"method": "zeros", "tiles": [_tile(tile, dynamics) for tile in old["tiles"]]}
    if "pieces" in old:
        return _positivity(old["pieces"], names)
    if "exponent" in old:
        return {
            "method": "pressure",
            "domain": _domain(old["domain"], names),
            "exponent": old["exponent"],
            "function": _function(old["function"], names),
        }
    if "stationary" in old:
        return {
            "method": "stationary",
            "nodes": old["nodes"],
            "wide_pair": old["stationary"]["wide"],
            "solution": _with_function(old["stationary"]["solution"], names),
        }
    return {"method": "closed-form"} if "closed_form" in old else _spectrum(old, dynamics)


def tagged(old: Table, dynamics: DynamicalSystem) -> Table:
    """For data of the earlier format, about a system with these components."""
    record = _by_method(old, dynamics)
    return {"method": record["method"], "bits": old["bits"]} | record
