"""Questions on which side of a level a point lies, and how a branch passes them back."""

from typing import NamedTuple

from ..formulas import exact
from ..formulas.expr import Expr, Interval, X
from ..formulas.rewriting import substitute


class Cut(NamedTuple):
    """Whether function(x) is above the level. The function is strictly monotone where it is asked.

    A point at the level goes with its cylinder.
    """

    function: Expr
    level: Expr

    def answer(self, ends: Interval) -> bool | None:
        """For all points between the ends, if it is proved to be one."""
        signs = {exact.sign(substitute(self.function, {X: end}) - self.level) for end in ends}
        return True if signs <= {0, 1} else False if signs <= {0, -1} else None

    def on(self, ends: Interval) -> "Cut | bool":
        """The answer; else the question, about x or -x if that is possible."""
        if (answer := self.answer(ends)) is not None:
            return answer
        if (coefficients := exact.linear_fraction(self.function)) is None:
            return self
        a, b, c, d = coefficients
        low, high = (exact.sign(substitute(self.function, {X: end}) - self.level) for end in ends)
        if not (low and high):
            return self
        point = exact.factored((d * self.level - b) / (a - c * self.level))
        return Cut(X * high, point * high)
