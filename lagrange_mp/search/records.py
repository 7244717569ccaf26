"""The approximate data of a proof as plain JSON values. docs/certificates.md gives the format."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from ..kernel.base.balls import Array, Ball
from ..kernel.base.notation import write_number
from ..kernel.claims.findings import Finding
from ..kernel.claims.normalisation import GridPoint
from ..kernel.contraction.atlas import Atlas
from ..kernel.contraction.eigenspaces import Solution
from ..kernel.contraction.pressure import PressureData
from ..kernel.contraction.spectrum import Spectrum
from ..kernel.discretisation.charts import Chart
from ..kernel.discretisation.domains import DomainPair
from ..kernel.formulas.expr import IMAGINARY, ZERO, Expr, number
from ..kernel.formulas.rewriting import substitute
from ..kernel.positivity.perron import PositiveData
from ..kernel.systems.dynamics import DynamicalSystem

Record = dict[str, Any]


def _write_function(atlas: Atlas, column: Array) -> dict[str, list[str]]:
    return {
        name: list(map(write_number, column[atlas.places(name, len(column))]))
        for name in atlas.dynamics.components
    }


def write_functions(atlas: Atlas, columns: Array) -> list[Record]:
    return [_write_function(atlas, column) for column in columns.T]


def _write_point(point: Expr) -> list[str]:
    """For a complex number with rational parts."""
    real = substitute(point, {IMAGINARY: ZERO})
    return [str(real.value), str(substitute(point - real, {IMAGINARY: number(1)}).value)]


def _write_pair(domain_pair: DomainPair) -> list[str]:
    return list(map(str, domain_pair))


def _write_chart(chart: Chart) -> Record:
    foci = chart.foci and list(map(_write_point, chart.foci))
    return {"foci": foci, "bend": _write_point(chart.bend)}


def _write_atlas(atlas: Atlas, domain_pair: DomainPair, wide: DomainPair) -> Record:
    return {
        "charts": {name: _write_chart(atlas.chart(name)) for name in atlas.dynamics.components},
        "tail_radius": str(atlas.reach),
        "steps": atlas.steps,
        "pair": _write_pair(domain_pair),
        "wide_pair": _write_pair(wide),
    }


def _write_division(system: DynamicalSystem) -> Record:
    if system.undivided is system:
        return {}
    from ..kernel.systems.arcs import Arcs
    from ..kernel.systems.cylinders import Cylinders

    assert isinstance(system, Cylinders)
    opening = {"opened_at": str(system.base.start)} if isinstance(system.base, Arcs) else {}
    return opening | {"cylinders": list(map(list, system.groups))}


def write_domain(
    atlas: Atlas, domain_pair: DomainPair, nested: Sequence[DomainPair], wide: DomainPair
) -> Record:
    record = _write_atlas(atlas, domain_pair, wide) | _write_division(atlas.dynamics)
    return record | {"nested_pairs": list(map(_write_pair, nested))}


def write_spectrum(spectrum: Spectrum, solutions: Sequence[Solution]) -> Record:
    isolation, atlas = spectrum.isolation, spectrum.isolation.atlas
    record: Record = {"method": "matrix", "nodes": spectrum.space.size}
    if isolation.domain_pair and spectrum.wide:
        domain = write_domain(atlas, isolation.domain_pair, isolation.nested, spectrum.wide)
        record |= {"method": "contraction", "domain": domain}
    if grades := isolation.graded.grades:
        own = ([share, str(outer)] for share, outer in grades)
        record["grades"] = dict(zip(atlas.dynamics.components, own))
    record["isolation"] = {
        "size": isolation.split.size,
        "bits": isolation.split.bits,
        "block_bits": isolation.split.block_bits,
        "rest_radius": write_number(isolation.rest_radius),
        "span": write_functions(isolation.graded, isolation.split.span),
    } | ({"in_floats": True} if isolation.split.in_floats else {})
    record["clusters"] = [
        {
            "functions": write_functions(atlas, functions),
            "action": [list(map(write_number, column)) for column in action.T],
        }
        for functions, action in spectrum.clusters
    ]
    record["solutions"] = [
        {"function": _write_function(atlas, function), "multiples": list(map(write_number, own))}
        for function, own in solutions
    ]
    return record


def _by_component(breaks: Mapping[str, Sequence[str]], pieces: Iterable[list[str]]) -> Record:
    remaining = iter(pieces)
    return {name: list(islice(remaining, len(own) + 1)) for name, own in breaks.items()}


def _write_pieces(coefficients: Array) -> list[list[str]]:
    def length(column: Array) -> int:
        return 1 + max((k for k, entry in enumerate(column) if not entry.is_zero()), default=0)

    return [list(map(write_number, column[: length(column)])) for column in coefficients.T]


def write_positive(
    components: Iterable[str], data: PositiveData, solutions: Sequence[tuple[Array, Ball]]
) -> Record:
    (ends, points, layout, far), witness = data.grid, data.witness
    breaks = {name: list(map(str, points.get(name, ()))) for name in components}
    divisions = (list(map(write_number, own)) for own in layout.divisions)

    def piecewise(coefficients: Array) -> Record:
        return {"function": _by_component(breaks, _write_pieces(coefficients))}

    return {
        "method": "positivity",
        "ends": [None if end is None else str(end) for end in ends],
        "breaks": breaks,
        "divisions": _by_component(breaks, divisions),
        "nodes": layout.nodes,
        "radii": list(map(str, layout.radii)),
        "tail_start": far,
        "value": write_number(data.value),
        **piecewise(data.function),
        "witness": witness and witness._asdict() | piecewise(witness.function),
        "solutions": [piecewise(u) | {"multiple": write_number(b)} for u, b in solutions],
    }


def write_open_set(finding: Finding) -> Record:
    # null stands for the system's own end, which need not be rational.
    ends = finding.open_set or (None, None)
    texts = [str(end.value) if end and end.op == "number" else None for end in ends]
    return {"open_set": texts if finding.quantity != "pressure-zero" else None}


def write_normalisation(points: Sequence[GridPoint]) -> Record:
    return {"normalised_at": [{"component": name, "share": str(share)} for name, share in points]}


def write_pressure(data: PressureData) -> Record:
    domain, exponent = _write_atlas(data.atlas, data.domain_pair, data.wide), data.exponent
    return {
        "method": "pressure",
        "domain": domain | {"small_pair": _write_pair(data.small)},
        "exponent": f"{exponent.numerator:x}p{1 - exponent.denominator.bit_length()}",
        "function": _write_function(data.atlas, data.function),
    }
