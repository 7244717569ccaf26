"""The record of a spectrum that is isolated on complex domains (docs/proofs.md, 2 to 6)."""

from collections.abc import Sequence
from fractions import Fraction

from ...base import limits
from ...base.balls import Array, precision
from ...base.notation import read_number
from ...contraction.atlas import Atlas
from ...contraction.eigenspaces import Solution
from ...contraction.isolation import Split, descend, isolate
from ...contraction.spectrum import Cluster, Spectrum
from ...discretisation.domains import DomainPair
from ...operators.term import Operator
from ..domains import (
    FUNCTION,
    NESTED,
    NESTED_DOMAINS,
    read_atlas,
    read_columns,
    read_functions,
    read_grades,
    read_pairs,
)
from ..replay import Replay, read_bits, read_fraction
from ..shapes import Table

SOLUTION = {"function": FUNCTION, "multiples": [str]}
_SIZES = {"size": int, "bits": int, "block_bits": int}
SPECTRUM = {
    "nodes": int,
    "isolation": _SIZES | {"rest_radius": str, "span": [FUNCTION], "in_floats?": bool},
    "clusters": [{"functions": [FUNCTION], "action": [[str]]}],
    "solutions": [SOLUTION],
}
_DIVIDED = {"domain": NESTED | {"opened_at?": str}, "grades?": {str: [int, str]}}


def read_solution(atlas: Atlas, stored: Table) -> Solution:
    function = read_functions(atlas, [stored["function"]])
    return Solution(function[:, 0], read_columns([stored["multiples"]])[:, 0])


def _read_cluster(atlas: Atlas, stored: Table) -> Cluster:
    functions, action = read_functions(atlas, stored["functions"]), read_columns(stored["action"])
    if action.shape != (functions.shape[1],) * 2:
        raise ValueError("the matrix of a cluster does not fit its functions")
    return Cluster(functions, action)


def _read_split(atlas: Atlas, stored: Table) -> Split:
    size = limits.whole_number("the isolation's size", stored["size"], limits.ISOLATING_SIZE)
    span, radius = read_functions(atlas, stored["span"], size), read_number(stored["rest_radius"])
    limits.whole_number("the length of the span", len(span), limits.ISOLATING_ROWS)
    bits, block_bits = read_bits(stored["bits"]), read_bits(stored["block_bits"])
    return Split(span, radius.real, size, bits, block_bits, stored.get("in_floats", False))


class Reader(Replay):
    SHAPE = SPECTRUM | NESTED_DOMAINS | _DIVIDED

    def domains(self) -> tuple[Atlas, list[DomainPair]]:
        return read_atlas(self.dynamics, self.record), read_pairs(self.record["domain"])

    def spectrum(self, operator: Operator, others: Sequence[Operator]) -> Spectrum:
        record, (atlas, pairs) = self.record, self.domains()
        self._atlas, graded = atlas, read_grades(atlas, record.get("grades"))
        split = _read_split(graded, record["isolation"])
        clusters = [_read_cluster(atlas, stored) for stored in record["clusters"]]
        if sum(len(cluster.action) for cluster in clusters) != split.span.shape[1]:
            raise ValueError("there are not as many stored functions as eigenvalues")
        nodes = limits.whole_number("nodes", record["nodes"], limits.most_nodes(atlas.basis.width))
        lengths = [sum(map(len, each["function"].values())) for each in record["solutions"]]
        operators = [operator, *others]
        if atlas.dynamics is not self.dynamics:
            self.limit.operator(operator)
            operators = list(map(atlas.dynamics.lifted, operators))
        self.limit.operator(operators[0])
        self.limit.isolation(operators, graded, pairs, split)
        self.limit.spectrum(operators, atlas, clusters, lengths, nodes, self.bits, not pairs)
        domain_pair, wide = pairs[:2] or (None, None)
        isolation = isolate(graded, operators[0], domain_pair, split)
        for smaller in pairs[2:]:
            isolation = descend(isolation, smaller)
        with precision(self.bits):
            return Spectrum(isolation, wide, nodes, clusters)

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        return read_solution(self._atlas, self.next_solution())

    def normalising_points(self, found: object) -> list[tuple[str, Fraction]]:
        stored = self.record["normalised_at"]
        return [(point["component"], read_fraction(point["share"])) for point in stored]
