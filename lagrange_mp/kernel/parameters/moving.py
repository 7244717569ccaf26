"""A system as a function of one parameter (docs/proofs.md, 13.1 and 14.1).

The system is read again with the parameter at centre + c, where c is an offset: an unknown constant
in a ball. So every hypothesis of the reading is proved for all its values.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..base.balls import BOUND_BITS, Ball, fraction, precision, rational
from ..base.errors import InputError, NotProved
from ..base.outside import advice
from ..formulas.expr import IMAGINARY, ZERO, Expr, offset
from ..formulas.rewriting import substitute
from ..kinds.reading import read_system
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from .continuation import Complexification, complexifications, require_holomorphic


class Point(NamedTuple):
    re: Fraction
    im: Fraction

    @staticmethod
    def of(ball: Ball) -> "Point":
        """The ball's midpoint."""
        return Point(fraction(ball.real.mid()), fraction(ball.imag.mid()))

    @property
    def expr(self) -> Expr:
        return IMAGINARY * self.im + self.re

    @property
    def ball(self) -> acb:
        return acb(rational(self.re), rational(self.im))


class MovingParameter:
    """The parameter of that name, about a `centre`. By default that is its own `value`."""

    def __init__(self, dynamics: DynamicalSystem, name: str, centre: Expr | None = None) -> None:
        if name not in dynamics.names:
            raise InputError(advice().unknown_parameter(name, dynamics.names))
        self._dynamics, self.name, self.value = dynamics, name, dynamics.names[name]
        self._start = ZERO if centre is None else centre - self.value

    def system_at(self, step: Expr) -> DynamicalSystem:
        """The system with the parameter at centre + step. The step may hold an offset."""
        dynamics, shift = self._dynamics, self._start + step
        return read_system(dict(dynamics.source), dynamics.form.moved(shift), {self.name: shift})


class RealParameter(MovingParameter):
    """centre + c, for all real c with |c| <= radius. Operators are continued from these values to
    complex ones, so that `abs` and `conj` of the parameter do no harm."""

    def __init__(
        self, dynamics: DynamicalSystem, name: str, radius: Fraction, centre: Expr | None = None
    ) -> None:
        super().__init__(dynamics, name, centre)
        self.radius, self.offset = radius, offset(radius, real=True)

    def complexified(self, width: int, *more: Expr) -> list[Complexification]:
        """Complex discs round its offset, and round `more` real ones of the same radius."""
        return complexifications([self.offset, *more], width)


def _holomorphic(formula: Expr) -> Expr:
    """The formula itself, checked: to continue abs or conj would give another operator."""
    require_holomorphic(formula)
    return formula


class ComplexParameter(MovingParameter):
    """s = centre + c, for all c with |Re c| and |Im c| at most `half_side`.

    `operator` is L_s for all those s. Its formulas are proved holomorphic in s wherever they are
    finite on balls, and nothing in them is continued from real values.
    """

    def __init__(
        self, dynamics: DynamicalSystem, name: str, centre: Point, half_side: Fraction
    ) -> None:
        super().__init__(dynamics, name, centre.expr)
        self.centre, self.half_side, self.offset = centre, half_side, offset(half_side, real=False)
        with precision(BOUND_BITS):
            moved = self.system_at(self.offset)
            if moved.components != dynamics.components:
                raise NotProved("the system's intervals depend on the parameter")
            self.operator = moved.continuation.transfer.with_formulas(_holomorphic)

    def operator_at(self, step: Expr) -> Operator:
        """L_s for s = centre + step, which the caller keeps in the square."""
        change = {self.offset: step}
        return self.operator.with_formulas(lambda f: substitute(f, change) if f.moves else f)

    def operator_within(self, half_side: Fraction) -> Operator:
        """L_s for all s in a smaller square."""
        return self.operator_at(offset(half_side, real=False))
