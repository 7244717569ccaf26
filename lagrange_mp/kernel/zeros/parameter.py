"""The operator as a holomorphic function of one parameter (docs/proofs.md, 14.1)."""

from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..base.balls import BOUND_BITS, Ball, fraction, precision, rational
from ..base.errors import NotProved
from ..formulas.expr import IMAGINARY, PI, Expr, call, offset
from ..formulas.offsets import require_holomorphic
from ..formulas.rewriting import substitute
from ..kinds.reading import shifted
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem


class Point(NamedTuple):
    re: Fraction
    im: Fraction

    @staticmethod
    def of(ball: Ball) -> "Point":
        """Its midpoint."""
        return Point(fraction(ball.real.mid()), fraction(ball.imag.mid()))

    @property
    def expr(self) -> Expr:
        return IMAGINARY * self.im + self.re

    @property
    def ball(self) -> acb:
        return acb(rational(self.re), rational(self.im))


def root_of_unity(turns: int, count: int) -> Expr:
    return call("exp", PI * IMAGINARY * Fraction(2 * turns, count))


def _holomorphic(formula: Expr) -> Expr:
    """As it stands: to continue abs or conj from real offsets would give another operator."""
    require_holomorphic(formula)
    return formula


class Pencil:
    """L_s, where the parts of s - centre are at most `reach`. Its formulas are proved holomorphic
    in s wherever they are finite on balls."""

    def __init__(
        self, dynamics: DynamicalSystem, name: str, centre: Point, reach: Fraction
    ) -> None:
        self.centre, self.reach = centre, reach
        self._offset = unknown = offset(reach, real=False)
        shift = centre.expr - dynamics.names[name] + unknown
        with precision(BOUND_BITS):
            moved = shifted(dynamics, name, shift)
            if moved.components != dynamics.components:
                raise NotProved("the system's intervals depend on the parameter")
            self.whole = moved.continuation.transfer.with_formulas(_holomorphic)

    def at(self, step: Expr) -> Operator:
        """For s = centre + step, which the caller keeps within the reach."""
        change = {self._offset: step}
        return self.whole.with_formulas(lambda f: substitute(f, change) if f.moves else f)

    def within(self, radius: Fraction) -> Operator:
        """For all s in the smaller square of that half-side."""
        return self.at(offset(radius, real=False))
