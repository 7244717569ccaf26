"""Transfer operators as formulas. The variable is always called x, also on the circle."""

from dataclasses import dataclass, field, replace

from ..formulas.expr import ONE, Expr, X, substitute


@dataclass(frozen=True)
class ExplicitBranch:
    """The term weight(x) f(map(x))."""

    map: Expr
    weight: Expr
    label: str = field(compare=False)


@dataclass(frozen=True)
class InverseBranch:
    """The term weight(p) f(map(p)), where p solves forward(p) = target(x).

    On the real interval `piece`, the derivative of `forward` has the sign `direction`.
    """

    forward: Expr
    weight: Expr
    piece: tuple[Expr, Expr]
    direction: int
    label: str = field(compare=False)
    target: Expr = X
    map: Expr = X


@dataclass(frozen=True)
class Tail:
    """The sum over k >= start of k^-decay log(k)^logs weight(x, 1/k) f(map(x, 1/k)).

    `start` is at least 2, and the real part of `decay` is proved to exceed 1.
    """

    map: Expr
    weight: Expr
    decay: Expr
    logs: int
    start: int
    label: str = field(compare=False)


Term = ExplicitBranch | InverseBranch | Tail


@dataclass(frozen=True)
class IntervalOperator:
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class CircleOperator:
    """sign(degree) times the sum of weight(p) f(p) / map'(p) over the preimages p."""

    map: Expr
    weight: Expr
    degree: int


@dataclass(frozen=True)
class Multiplier:
    """Multiplication by a function, and by `in_chart`, a formula in the chart's own coordinate."""

    function: Expr
    label: str = field(compare=False)
    in_chart: Expr = ONE


Operator = IntervalOperator | CircleOperator | Multiplier


def after_multiplying(
    operator: IntervalOperator | CircleOperator, function: Expr
) -> IntervalOperator | CircleOperator:
    """The operator f -> L(function * f).

    The function must be analytic on an interval that the branches keep, or on the circle:
    elsewhere a zero of a weight could cancel one of its poles.
    """
    if isinstance(operator, CircleOperator):
        return replace(operator, weight=operator.weight * function)
    return IntervalOperator(
        tuple(
            replace(term, weight=term.weight * substitute(function, {X: term.map}))
            for term in operator.terms
        )
    )
