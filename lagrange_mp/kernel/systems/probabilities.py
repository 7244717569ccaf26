"""Whether the weights of a system are probabilities, so that L1 = 1."""

from ..base.errors import NotProved
from ..formulas import exact
from ..formulas.expr import ZERO, Expr, add
from ..formulas.signs import sign_on
from .dynamics import DynamicalSystem


def is_explicit(system: DynamicalSystem) -> bool:
    """Whether its terms are finitely many, with weights that are formulas in the point."""
    branches = system.without_rule.branches
    return bool(branches) and all(branch.is_single for branch in branches)


def has_probabilities(system: DynamicalSystem) -> bool:
    """Whether finitely many branches keep the components, with weights that are proved to be
    probabilities."""
    if not (is_explicit(system) and system.keeps_components):
        return False
    weights: dict[str, list[Expr]] = {name: [] for name in system.components}
    for term in system.transfer.terms:
        weights[term.source].append(term.weight)
    try:
        return all(
            exact.is_zero(add(*weights[name]) - 1)
            and all(w is ZERO or sign_on(w, *ends) == 1 for w in weights[name])
            for name, ends in system.intervals.items()
        )
    except NotProved:
        return False
