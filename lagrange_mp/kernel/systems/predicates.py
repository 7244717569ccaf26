"""Predicates f(x) > c, of which indicators are made (docs/proofs.md, 12.2)."""

from typing import NamedTuple

from ..formulas import exact
from ..formulas.expr import Expr, Interval, X
from ..formulas.rewriting import substitute


class Predicate(NamedTuple):
    """function(x) > level, for a function that is strictly monotone on the interval of x.

    A point at the level goes with its cylinder.
    """

    function: Expr
    level: Expr

    def value(self, ends: Interval) -> bool | None:
        """Its value between the ends, if it is proved constant there."""
        signs = {exact.sign(substitute(self.function, {X: end}) - self.level) for end in ends}
        return True if signs <= {0, 1} else False if signs <= {0, -1} else None

    def on(self, ends: Interval) -> "Predicate | bool":
        """Its value if that is constant; else itself, solved for x or -x if f is a Möbius map."""
        if (value := self.value(ends)) is not None:
            return value
        if (coefficients := exact.linear_fraction(self.function)) is None:
            return self
        a, b, c, d = coefficients
        low, high = (exact.sign(substitute(self.function, {X: end}) - self.level) for end in ends)
        if not (low and high):
            return self
        point = exact.factored((d * self.level - b) / (a - c * self.level))
        return Predicate(X * high, point * high)
