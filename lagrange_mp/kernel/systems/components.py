"""The sets that functions live on: segments of the real line, and the unit circle."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from ..base.balls import BOUND_BITS, Array, precision, rational
from ..base.errors import InputError, NotProved, located
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.charts import Chart
from ..formulas import exact
from ..formulas.cover import Uncovered, along, cover
from ..formulas.evaluation import at, constant, is_real
from ..formulas.expr import Expr, Interval, number
from ..formulas.parser import parse
from .fields import Names


class Component(ABC):
    # The ends of a segment; the circle has none.
    ends: Interval | None
    # What a formula may call a point. The first is the map's own variable.
    variables: tuple[str, ...]
    # For the statement of an integral.
    noun: str

    @abstractmethod
    def require_fitting(self, size: int | None, foci: object) -> None:
        """Refuse a size or foci that its basis cannot have."""

    @abstractmethod
    def require_inside(self, chart: Chart, radius: Fraction) -> None:
        """Prove that it lies in the chart's domain of that radius."""

    @abstractmethod
    def require_bounded(self, chart: Chart, radius: Fraction) -> None:
        """Prove what the theory needs of the chart on its domain of that radius."""

    @abstractmethod
    def point(self, text: str, names: Names) -> Expr: ...

    @abstractmethod
    def grid_point(self, share: Fraction) -> tuple[Expr, str]:
        """The point at that share of the way along it, and what a statement calls the point."""

    @abstractmethod
    def value_bound(self, chart: Chart) -> arb:
        """Bounds 1/density on it: the factor from a function of the chart to the user's."""


@dataclass(frozen=True)
class Segment(Component):
    ends: Interval
    variables = ("x",)
    noun = "the interval"

    def require_fitting(self, size: int | None, foci: object) -> None:
        pass

    def require_inside(self, chart: Chart, radius: Fraction) -> None:
        def test(t: Array) -> list[bool]:
            return CHEBYSHEV.inside(at(chart.backward, along(*self.ends, t)), rational(radius))

        try:
            with precision(BOUND_BITS):
                cover(test, [2])
        except Uncovered:
            raise NotProved("the domain is not proved to hold the system's interval") from None

    def require_bounded(self, chart: Chart, radius: Fraction) -> None:
        """The chart's pole, at -1/bend, is outside the closed ellipse."""
        bend, outer = constant(chart.bend), rational(radius)
        if not abs(1 + bend) + abs(1 - bend) > abs(bend) * (outer + 1 / outer):
            raise NotProved("the domain is not proved to leave out the chart's pole")

    def point(self, text: str, names: Names) -> Expr:
        with located("the point"):
            point = parse(text, names)
        if not (exact.at_most(self.ends[0], point) and exact.at_most(point, self.ends[1])):
            raise InputError(f"the point {text:.60} is not in the system's interval")
        return point

    def grid_point(self, share: Fraction) -> tuple[Expr, str]:
        start, end = self.ends
        point = start + (end - start) * share
        return point, str(point.value) if point.op == "number" else f"a + (b - a)*{share}"

    def value_bound(self, chart: Chart) -> arb:
        return arb(1)


@dataclass(frozen=True)
class Circle(Component):
    """Its points are written as x if the map is given by its lift, and otherwise as z."""

    variables: tuple[str, ...]
    ends = None
    noun = "the circle (of length 1)"

    def require_fitting(self, size: int | None, foci: object) -> None:
        if size is not None and size % 2:
            raise InputError(f"the size for a circle map is 2n modes, so it cannot be {size}")
        if foci is not None:
            raise InputError("a circle map has annuli, which have no foci")

    def require_inside(self, chart: Chart, radius: Fraction) -> None:
        """The chart keeps the circle."""

    def require_bounded(self, chart: Chart, radius: Fraction) -> None:
        """The chart's pole is off the circle."""

    def point(self, text: str, names: Names) -> Expr:
        from ..formulas.circle import circle_point, reflected

        with located("the point"):
            point = parse(text, names)
        by_lift = self.variables[0] == "x"
        if by_lift and is_real(point):
            return circle_point(point)
        if not by_lift and exact.is_zero(point * reflected(point) - 1):
            return point
        raise InputError(
            f"the point {text:.60} must be a real x, as the map is given by its lift"
            if by_lift
            else f"the point {text:.60} must be a z of modulus 1, such as 1, i or exp(2*pi*i*0.3)"
        )

    def grid_point(self, share: Fraction) -> tuple[Expr, str]:
        from ..formulas.circle import circle_point

        in_z = f"exp(2*pi*i*{share})" if share else "1"
        return circle_point(number(share)), str(share) if self.variables[0] == "x" else in_z

    def value_bound(self, chart: Chart) -> arb:
        bend = abs(constant(chart.bend))
        bound: arb = (1 + bend) / (1 - bend)
        return bound


def first_component(components: Mapping[str, Component]) -> Component:
    """The first one, which for most systems is the only one."""
    return next(iter(components.values()))


def require_fitting(components: Mapping[str, Component], size: int | None, foci: object) -> None:
    for component in components.values():
        component.require_fitting(size, foci)
    if size is not None and size % len(components):
        raise InputError(
            f"the size must be a multiple of {len(components)}, the number of intervals"
        )
