"""The approximate data of a proof as plain JSON values. docs/certificates.md gives the format."""

from collections.abc import Sequence
from typing import Any

from ..kernel.base.balls import Array, Ball
from ..kernel.base.notation import write_number
from ..kernel.claims.findings import Finding
from ..kernel.contraction.atlas import Atlas
from ..kernel.contraction.eigenspaces import Solution
from ..kernel.contraction.pressure import PressureData
from ..kernel.contraction.spectrum import Spectrum
from ..kernel.discretisation.charts import Chart
from ..kernel.discretisation.domains import DomainPair
from ..kernel.formulas.expr import IMAGINARY, ZERO, Expr, number
from ..kernel.formulas.rewriting import substitute
from ..kernel.positivity.perron import PositiveData

Record = dict[str, Any]


def write_columns(columns: Array) -> list[list[str]]:
    return [list(map(write_number, column)) for column in columns.T]


def _write_point(point: Expr) -> list[str]:
    """For a complex number with rational parts."""
    real = substitute(point, {IMAGINARY: ZERO})
    return [str(real.value), str(substitute(point - real, {IMAGINARY: number(1)}).value)]


def _write_pair(domain_pair: DomainPair) -> list[str]:
    return list(map(str, domain_pair))


def _write_chart(chart: Chart) -> Record:
    foci = chart.foci and list(map(_write_point, chart.foci))
    return {"foci": foci, "bend": _write_point(chart.bend)}


def _write_atlas(atlas: Atlas) -> Record:
    charts = list(map(_write_chart, atlas.charts))
    own = {"charts": charts} if len(charts) > 1 else charts[0]
    return own | {"reach": str(atlas.reach), "steps": atlas.steps}


def write_domain(
    atlas: Atlas, domain_pair: DomainPair, nested: Sequence[DomainPair], wide: DomainPair
) -> Record:
    pairs = list(map(_write_pair, nested))
    return _write_atlas(atlas) | {
        "ring": _write_pair(domain_pair),
        "ladder": pairs,
        "wide": _write_pair(wide),
    }


def _write_solution(solution: Solution) -> Record:
    return {key: list(map(write_number, part)) for key, part in solution._asdict().items()}


def write_spectrum(spectrum: Spectrum, solutions: Sequence[Solution]) -> Record:
    isolation = spectrum.isolation
    record: Record = {"nodes": spectrum.space.size}
    if isolation.domain_pair and spectrum.wide:
        record["domain"] = write_domain(
            isolation.atlas, isolation.domain_pair, isolation.nested, spectrum.wide
        )
    record["isolation"] = {
        "size": isolation.split.size,
        "bits": isolation.split.bits,
        "block_bits": isolation.split.block_bits,
        "cut": write_number(isolation.rest_radius),
        "span": write_columns(isolation.split.span),
    }
    record["clusters"] = [
        {"functions": write_columns(cluster.functions), "action": write_columns(cluster.action)}
        for cluster in spectrum.clusters
    ]
    record["solutions"] = list(map(_write_solution, solutions))
    return record


def _write_pieces(coefficients: Array) -> list[list[str]]:
    def length(column: Array) -> int:
        return 1 + max((k for k, entry in enumerate(column) if not entry.is_zero()), default=0)

    return [list(map(write_number, column[: length(column)])) for column in coefficients.T]


def write_positive(data: PositiveData, solutions: Sequence[tuple[Array, Ball]]) -> Record:
    (ends, breaks, layout, far), witness = data.grid, data.witness
    stored = {
        "ends": [None if end is None else str(end) for end in ends],
        "breaks": {name: list(map(str, own)) for name, own in breaks.items() if own},
        "cuts": [list(map(write_number, own)) for own in layout.divisions],
        "nodes": layout.nodes,
        "radii": list(map(str, layout.radii)),
        "far": far,
        "value": write_number(data.value),
        "function": _write_pieces(data.function),
        "witness": witness and witness._asdict() | {"function": _write_pieces(witness.function)},
        "solutions": [
            {"function": _write_pieces(function), "multiple": write_number(multiple)}
            for function, multiple in solutions
        ],
    }
    return {"pieces": stored}


def write_open_set(finding: Finding) -> Record:
    # null stands for the system's own end, which need not be rational.
    ends = finding.open_set or (None, None)
    texts = [str(end.value) if end and end.op == "number" else None for end in ends]
    return {"open_set": texts if finding.quantity != "pressure-zero" else []}


def write_pressure(data: PressureData) -> Record:
    domain_pairs = {"ring": data.domain_pair, "floor": data.floor, "wide": data.wide}
    exponent = data.exponent
    return {
        "domain": _write_atlas(data.atlas) | {k: _write_pair(r) for k, r in domain_pairs.items()},
        "exponent": f"{exponent.numerator:x}p{1 - exponent.denominator.bit_length()}",
        "function": list(map(write_number, data.function)),
    }
