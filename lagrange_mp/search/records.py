"""The approximate data of a proof as plain JSON values. docs/certificates.md gives the format."""

from collections.abc import Sequence
from typing import Any

from ..base.balls import Array, Ball
from ..base.notation import write_number
from ..discretisation.charts import Chart
from ..discretisation.regions import Ring
from ..formulas.expr import IMAGINARY, ZERO, Expr, number
from ..formulas.rewriting import substitute
from ..proof.atlas import Atlas
from ..proof.eigenspaces import Solution
from ..proof.piecewise.perron import PositiveData
from ..proof.pressure import PressureData
from ..proof.spectrum import Spectrum
from ..statements.findings import Finding

Record = dict[str, Any]


def write_columns(columns: Array) -> list[list[str]]:
    return [list(map(write_number, column)) for column in columns.T]


def _write_point(point: Expr) -> list[str]:
    """For a complex number with rational parts."""
    real = substitute(point, {IMAGINARY: ZERO})
    return [str(real.value), str(substitute(point - real, {IMAGINARY: number(1)}).value)]


def _write_ring(ring: Ring) -> list[str]:
    return list(map(str, ring))


def _write_chart(chart: Chart) -> Record:
    foci = chart.foci and list(map(_write_point, chart.foci))
    return {"foci": foci, "bend": _write_point(chart.bend)}


def _write_atlas(atlas: Atlas) -> Record:
    charts = list(map(_write_chart, atlas.charts))
    own = {"charts": charts} if len(charts) > 1 else charts[0]
    return own | {"reach": str(atlas.reach), "steps": atlas.steps}


def write_domain(atlas: Atlas, ring: Ring, ladder: Sequence[Ring], wide: Ring) -> Record:
    rungs = list(map(_write_ring, ladder))
    return _write_atlas(atlas) | {
        "ring": _write_ring(ring),
        "ladder": rungs,
        "wide": _write_ring(wide),
    }


def _write_solution(solution: Solution) -> Record:
    return {key: list(map(write_number, part)) for key, part in solution._asdict().items()}


def write_spectrum(spectrum: Spectrum, solutions: Sequence[Solution]) -> Record:
    isolation = spectrum.isolation
    record: Record = {"nodes": spectrum.space.size}
    if isolation.ring and spectrum.wide:
        record["domain"] = write_domain(
            isolation.atlas, isolation.ring, isolation.ladder, spectrum.wide
        )
    record["isolation"] = {
        "size": isolation.split.size,
        "bits": isolation.split.bits,
        "block_bits": isolation.split.block_bits,
        "cut": write_number(isolation.cut),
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
        "cuts": [list(map(write_number, own)) for own in layout.cuts],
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
    rings = {"ring": data.ring, "floor": data.floor, "wide": data.wide}
    exponent = data.exponent
    return {
        "domain": _write_atlas(data.atlas) | {k: _write_ring(r) for k, r in rings.items()},
        "exponent": f"{exponent.numerator:x}p{1 - exponent.denominator.bit_length()}",
        "function": list(map(write_number, data.function)),
    }
