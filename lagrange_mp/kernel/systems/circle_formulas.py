"""Formulas in z, or in x with period 1, as analytic functions on the unit circle."""

from ..base.balls import brief
from ..base.errors import NotProved, located
from ..formulas.circle import TURN, circle_point, on_circle, period_shift, reflected
from ..formulas.cover import Uncovered, cover, finite
from ..formulas.evaluation import at
from ..formulas.expr import ONE, ZERO, Expr, X, call, symbol
from ..formulas.rewriting import substitute
from ..formulas.signs import analytic_on, without_abs
from ..formulas.typed import Typed, has_cuts, is_never_zero, named, unproved_on

Z = symbol("z")


def _square_on_circle(inner: Expr) -> Expr:
    # On a branch cut the reflection is not the conjugate, and the product may cancel the cut.
    if has_cuts(inner):
        require_analytic_on_circle(inner)
    return inner * reflected(inner)


def _modulus_on_circle(inner: Expr) -> Expr:
    return call("sqrt", _square_on_circle(inner))


def _without_abs_on_circle(expr: Expr) -> tuple[Expr, bool]:
    """A formula in X, and whether X is the user's x and not the point z."""
    if "x" in expr.symbols:
        return analytic_on(substitute(expr, {Z: circle_point(X)}), ZERO, ONE), True
    return without_abs(substitute(expr, {Z: X}), _modulus_on_circle, _square_on_circle), False


def _require_rarely_zero(*given: Expr) -> None:
    conditions = [
        condition if in_turns else substitute(condition, {X: circle_point(X)})
        for condition, in_turns in map(_without_abs_on_circle, given)
    ]
    if unproved_on(conditions, (ZERO, ONE)):
        raise NotProved(
            "not analytic on the circle, or undefined on an arc: a divisor or the argument of a "
            "function meets a branch cut, or vanishes"
        )


def on_unit_circle(formula: Typed) -> Expr:
    """A formula in z, or of period 1 in x, as an analytic formula in the circle's variable."""
    for condition in formula.conditions:
        if not is_never_zero(substitute(condition, {Z: circle_point(X)}), (ZERO, ONE)):
            with located(named(condition)):
                _require_rarely_zero(condition)
    expr, in_turns = _without_abs_on_circle(formula.rewritten)
    if not in_turns:
        return expr
    if period_shift(expr) != 0:
        raise NotProved("not analytic on the circle: it is not proved to have period 1 in x")
    return substitute(expr, {X: TURN})


def require_analytic_on_circle(expr: Expr) -> None:
    try:
        cover(lambda turns: finite(at(expr, on_circle(turns))), [8], budget=200_000)
    except Uncovered as failure:
        turn = failure.point[0]
        raise NotProved(
            f"not analytic on the circle, near z = exp(2 pi i x) with x = {brief(turn)}"
        ) from None
