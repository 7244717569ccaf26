"""Proofs for all x in an interval and many k at once, by covers (docs/proofs.md, 1.4 and 11.6).

Each raises `Uncovered` where it fails.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import ClassVar

from ..base.balls import Array, Ball
from ..formulas.cover import Uncovered, along, cover
from ..formulas.evaluation import evaluate
from ..formulas.expr import Expr, Interval
from ..formulas.signs import require_real, strict_sign

# Takes [0, 1] onto a range of the index, as the value of the variable k or u.
IndexRange = Callable[[Array], dict[str, Array]]


@dataclass(frozen=True)
class Members(ABC):
    """Some members of a family, whose indices lie in a few real ranges."""

    interval: Interval
    _budget: ClassVar[int]

    @abstractmethod
    def _ranges(self) -> list[IndexRange]: ...

    def _values(self, expr: Expr, index: IndexRange, s: Array | Ball, t: Array) -> Array:
        """The formula as a function of (s, t) in the unit square."""
        return evaluate([expr], {"x": along(*self.interval, s)} | index(t))[0]

    def _require(self, expr: Expr, test: Callable[[Ball], bool]) -> None:
        def passed(index: IndexRange, s: Array, t: Array) -> list[bool]:
            return [ball.is_finite() and test(ball) for ball in self._values(expr, index, s, t)]

        for index in self._ranges():
            cover(partial(passed, index), [1, 1], self._budget)

    @lru_cache(maxsize=256)  # noqa: B019
    def require_analytic(self, expr: Expr) -> None:
        """Prove a formula in x and the variable of the ranges analytic for all members."""
        self._require(expr, lambda _: True)

    @lru_cache(maxsize=256)  # noqa: B019
    def sign(self, expr: Expr) -> int:
        """The one strict sign of a formula in x and k for all members, wherever it is defined."""
        require_real(expr)
        first, *others = {self._sign_on(expr, index) for index in self._ranges()}
        if others:
            raise Uncovered([0])
        return first

    def _sign_on(self, expr: Expr, index: IndexRange) -> int:
        return strict_sign(partial(self._values, expr, index), dimensions=2)

    def modulus(self, expr: Expr) -> Expr:
        """The analytic formula that abs(expr) equals."""
        return expr * self.sign(expr)
