"""A proved disc, with its conversions to other kinds of number."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb

from ..kernel.base.balls import magnitude, precision, rational
from ..kernel.claims.decimals import DecimalDisc, decade, exact_decimal
from .formatting import formatted
from .latex import disc_latex
from .membership import holds_disc, holds_value
from .plain_letters import printable


class Centred:
    """Lets `mpmath.mpf` and `mpmath.mpc` take the centre."""

    def to_mpmath(self) -> Any:
        raise NotImplementedError

    def _mpmath_(self, bits: int, rounding: str) -> Any:
        return self.to_mpmath()

    @property
    def _mpc_(self) -> Any:
        # python-flint reads this too, and would make a ball of radius 0 of it.
        if sys._getframe(1).f_globals.get("__name__") != "mpmath.ctx_mp_python":
            raise AttributeError("_mpc_")
        return self.to_mpmath()._mpc_


@dataclass(frozen=True, repr=False)
class Enclosure(DecimalDisc, Centred):
    """The closed disc with centre `re` + i `im` and radius `rad`, exactly as those strings say.

    The radius is at most one unit of the centre's last place, so each digit shown is proved.
    """

    def __str__(self) -> str:
        return printable(super().__str__())

    __repr__ = __str__

    def __contains__(self, value: Any) -> bool:
        """Whether a number, a constant formula, or all of a ball, an interval or another
        enclosure is proved to lie in the disc."""
        disc = self.as_fractions()
        if isinstance(value, Enclosure):
            return holds_disc(disc, value.as_fractions())
        with precision(2 * self._bits() + max(0, -4 * decade(disc[2] or Fraction(1)))):
            return holds_value(disc, value)

    def to_acb(self) -> acb:
        """A python-flint ball that contains the disc."""
        real, imaginary, radius = self.as_fractions()
        with precision(self._bits()):
            spread = arb(0, magnitude(rational(radius)))
            return acb(rational(real) + spread, rational(imaginary) + spread)

    def to_arb(self) -> arb:
        """A python-flint ball that contains the real part."""
        if abs(exact_decimal(self.im)) > exact_decimal(self.rad):
            raise ValueError("the value is not real: use to_acb()")
        return self.to_acb().real

    def to_mpmath(self) -> Any:
        """The centre as an `mpf` or `mpc` with all its digits. This is no enclosure."""
        import mpmath

        ball = self.to_acb()
        real, imaginary = (
            mpmath.libmp.from_man_exp(*map(int, part.mid().man_exp()))
            for part in (ball.real, ball.imag)
        )
        return mpmath.mp.make_mpf(real) if self.im == "0" else mpmath.mp.make_mpc((real, imaginary))

    def to_interval(self) -> Any:
        """An `mpmath.iv` interval that contains the disc (its real part, if `im` is "0")."""
        import mpmath

        ball = self.to_acb()
        with precision(self._bits()):
            real, imaginary = (
                tuple(
                    mpmath.libmp.from_man_exp(*map(int, end.man_exp()))
                    for end in (part.lower(), part.upper())
                )
                for part in (ball.real, ball.imag)
            )
        return mpmath.iv.make_mpf(real) if self.im == "0" else mpmath.iv.make_mpc((real, imaginary))

    def to_latex(self) -> str:
        """The same disc, for math mode."""
        return disc_latex(self)

    def __format__(self, specification: str) -> str:
        """The centre, rounded as a float would be. A digit that is not proved is a ValueError."""
        return formatted(self, specification)

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im))

    def __float__(self) -> float:
        return float(self.to_arb())
