"""Evidence by search: finds approximate data, hands it to the proofs, and keeps a record of it."""

from collections.abc import Sequence
from contextlib import suppress

from ..balls import Array
from ..errors import NotProved
from ..proof import records
from ..proof.eigenspaces import Solution
from ..proof.evidence import Needs, Proved
from ..proof.pressure import PressureData
from ..proof.setting import matrix_setting
from ..proof.spectrum import Cluster, Spectrum
from ..proof.stationary import StationaryData, is_markov
from ..systems.dynamics import Dynamics, IntervalDynamics
from ..systems.rules import Interval
from .attractor import open_set_candidates
from .coboundary import find_stationary
from .diagnosis import bad_fixed_point
from .domains import Domain, find_domain
from .exponent import ExponentSearch
from .refinement import Refinement
from .separation import Separation, separate
from .tuning import Tuning, read_foci

# Past this r/R an isolation is slow, and a mean is better proved by positivity.
_WEAK_CONTRACTION = 0.94


class Searcher:
    """`aim` sets the accuracy. Later calls build on earlier ones."""

    def __init__(self, dynamics: Dynamics, size: int | None, tuning: Tuning) -> None:
        self._dynamics, self._matrix_size, self._tuning = dynamics, size, tuning
        self._domain: Domain | None = None
        self._refinement: Refinement | None = None
        self._exponents: ExponentSearch | None = None
        self._accuracy = self._resolution = self.bits = 64

    def aim(self, accuracy: int, resolution: int) -> None:
        """In bits: the relative error wanted, and the least relative gap between eigenvalues."""
        self._accuracy, self._resolution = accuracy, resolution

    def _find_domain(self, needs: Needs) -> Domain:
        return find_domain(self._dynamics, needs, self._accuracy, self._tuning)

    def _separate(self, needs: Needs) -> Separation:
        bits = self._tuning.precision
        if self._matrix_size is not None:
            setting = matrix_setting(self._dynamics, read_foci(self._tuning.foci))
            return separate(setting, needs, None, self._matrix_size, bits)
        self._domain = self._domain or self._find_domain(needs)
        return separate(self._domain.setting, needs, self._domain.ring, bits=bits)

    def spectrum(self, needs: Needs) -> Spectrum:
        if self._refinement is None:
            found = self._separate(needs)
            self._refinement = Refinement(needs, found, self._domain, self._tuning, self._accuracy)
        spectrum = self._refinement.spectrum(self._accuracy, self._resolution)
        self.bits = self._refinement.bits
        return spectrum

    def solve(self, cluster: Cluster, function: Array) -> Solution:
        assert self._refinement
        return self._refinement.solve(cluster, function)

    def stationary(self, needs: Needs) -> StationaryData | None:
        if self._refinement or self._matrix_size is not None or self._tuning != Tuning():
            return None
        failure = None
        try:
            self._domain = self._domain or self._find_domain(needs)
            if self._domain.ring.inner < _WEAK_CONTRACTION * self._domain.ring.outer:
                return None
        except NotProved as error:
            failure = error
        dynamics = self._dynamics
        if (
            isinstance(dynamics, IntervalDynamics)
            and is_markov(dynamics)
            and not bad_fixed_point(dynamics, needs.operator)
        ):
            with suppress(NotProved):
                data, self.bits = find_stationary(dynamics, needs.others[0], self._accuracy)
                return data
        if failure:
            raise failure
        return None

    def pressure(self) -> PressureData:
        assert isinstance(self._dynamics, IntervalDynamics)
        self._exponents = self._exponents or ExponentSearch(
            self._dynamics, self._accuracy, self._tuning
        )
        data, self.bits = self._exponents.data(self._accuracy + 8)
        return data

    def open_sets(self) -> Sequence[Interval]:
        assert isinstance(self._dynamics, IntervalDynamics) and self._exponents
        return open_set_candidates(self._exponents.nominal, self._dynamics.interval)

    def record(self, proved: Proved, open_set: Interval | None) -> records.Record:
        if isinstance(proved, Spectrum):
            assert self._refinement
            return {"bits": self.bits} | records.write_spectrum(proved, self._refinement.solutions)
        if isinstance(proved, StationaryData):
            return {"bits": self.bits} | records.write_stationary(proved)
        return {"bits": self.bits} | records.write_pressure(proved, open_set)
