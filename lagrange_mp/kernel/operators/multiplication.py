"""The operator f -> g f, as a term."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from flint import arb

from ..discretisation.bases import Basis
from ..discretisation.charts import Chart
from ..discretisation.domains import DomainPair, ProvedRadii, supremum
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.evaluation import at
from ..formulas.expr import ONE, Expr, X
from .term import Operator, Term


@dataclass(frozen=True)
class Multiplication(Term):
    """f -> weight * in_chart * f, where `in_chart` is a formula in the chart's own coordinate."""

    in_chart: Expr = ONE
    is_local = True

    def in_charts(self, source: Chart, target: Chart) -> Self:
        return replace(self, weight=source.pulled(self.weight) * self.in_chart, in_chart=ONE)

    def stencil(self, nodes: Nodes) -> Stencil:
        points, weights = nodes.points, at(self.weight, nodes.points, nodes.arithmetic)
        return Stencil(lambda some: (points[some], weights[some]), len(points), 1)

    def bound(self, basis: Basis, domain_pair: DomainPair, known: ProvedRadii | None = None) -> arb:
        """sup |weight| on the outer domain, and so on each smaller one."""
        return supremum(self.weight, basis, domain_pair.outer, known)


def multiplier(
    functions: Mapping[str, Expr], label: str, in_charts: Mapping[str, Expr] | None = None
) -> Operator:
    """The operator f -> g f, where g has one of these formulas on each component."""
    return Operator(
        tuple(
            Multiplication(
                X,
                function,
                in_charts[name] if in_charts else ONE,
                label=label,
                source=name,
                target=name,
            )
            for name, function in functions.items()
        )
    )
