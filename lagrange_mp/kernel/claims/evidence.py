"""Where a quantity gets its proved objects: from a search, or from a certificate."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..base.balls import Array
from ..contraction.eigenspaces import Solution
from ..contraction.pressure import PressureData
from ..contraction.spectrum import Cluster, Spectrum
from ..contraction.stationary import StationaryData
from ..formulas.expr import Interval
from ..parameters.perturbation import Holomorphic
from ..positivity.perron import Perron, PositiveData
from ..systems.dynamics import Dynamics
from .needs import Needs


class Combined(NamedTuple):
    """For a result from a closed form, or from several parts of a system."""

    route: str
    domains: None = None


Proved = Spectrum | PressureData | StationaryData | PositiveData | Perron | Combined


class Evidence(Protocol):
    @property
    def bits(self) -> int:
        """The working precision for what follows the last spectrum or pressure."""

    def spectrum(self, needs: Needs) -> Spectrum: ...

    def solve(self, cluster: Cluster, function: Array) -> Solution: ...

    def positive(self, needs: Needs) -> PositiveData | None:
        """Data for the route by positivity, if that is to replace a spectrum or `pressure`."""

    def stationary(self, needs: Needs) -> StationaryData | None:
        """Data for a mean as release 0.1.0 stored them, if the evidence has such."""

    def pressure(self) -> PressureData: ...

    def closed_form(self) -> bool:
        """Whether a closed form is to replace all data."""

    def of_parts(self, parts: Sequence[Dynamics]) -> Sequence["Evidence"]:
        """For each irreducible part of the system."""

    def rough(self, dynamics: Dynamics) -> "Evidence":
        """For a derivative: a spectrum to a few digits, of a system with an offset."""

    def width(self) -> int:
        """For a derivative: by how many bits to widen the offset, as a complex one."""

    def step(self, function: Holomorphic, order: int, most: Fraction) -> Fraction:
        """For a derivative of such a function: how far to move the parameter."""

    def of_samples(self, systems: Sequence[Dynamics]) -> Sequence["Evidence"]:
        """For the system at each of those steps."""

    def open_sets(self) -> Iterable[Interval | None]:
        """Intervals on which to try the open set condition; None stands for the components."""
