"""Isolated eigenvalues on a domain pair, under a complex change of a parameter
(docs/proofs.md, 13.2)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from flint import arb

from ..base.balls import Disc
from ..base.errors import NotProved, TooCoarse
from ..contraction.eigenspaces import Eigenspace
from ..contraction.pressure import least_expansion
from ..contraction.spectrum import Spectrum
from ..formulas.evaluation import is_real
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from .continuation import Complexification
from .perturbation import Holomorphic, PerturbationBound, at_centre

_MOST_HALVINGS = 400


def _unsolved(*_: object) -> NoReturn:
    raise NotProved("a derivative's bounds solve no equation")


class BoundByContraction(PerturbationBound):
    def __init__(
        self,
        system: DynamicalSystem,
        centre: Spectrum,
        operators: Sequence[Operator],
        discs: Sequence[Complexification],
    ) -> None:
        self.centre, isolation = centre, centre.isolation
        self._system, self._operator = system, operators[0]
        own, given = map(isolation.atlas.dynamics.lifted, (isolation.operator, operators[0]))
        if isolation.domain_pair is None or own != at_centre(given):
            raise NotProved("the spectrum is not that of the operator")
        isolation.atlas.require_defining(operators[0], isolation.domain_pair)
        failures = []
        for disc in discs:
            try:
                op_norm, *self.norms = self._bounds(centre, operators, disc)
            except NotProved as failure:
                failures.append(failure)
            else:
                self.radius = disc.radius
                break
        else:
            raise failures[-1]
        for halvings in range(2, _MOST_HALVINGS, 2):
            with suppress(TooCoarse):
                # By Schwarz's lemma, on each complex line through the centre.
                self.spectrum = centre.perturbed(2 * op_norm / 2**halvings)
                self._projection = self._leading_projection() if self.norms else arb.pos_inf()
                self.radius /= 2**halvings
                return
        raise TooCoarse("the eigenvalues are not told apart near this value of the parameter")

    @staticmethod
    def _bounds(
        centre: Spectrum, operators: Sequence[Operator], disc: Complexification
    ) -> list[arb]:
        own, *others = (each.with_formulas(disc.continued) for each in operators)
        isolation = centre.isolation
        pairs = [pair for pair in (isolation.domain_pair, *isolation.nested) if pair]
        op_norm = [isolation.atlas.bound(own, pair) for pair in pairs][-1]
        # A multiplier is followed by the operator.
        norms = (centre.space.operator_norm(o) * (op_norm if o.is_local else 1) for o in others)
        return [op_norm, *norms]

    def _leading_projection(self) -> arb:
        """Bounds that of the one eigenvalue; or, for positive weights, of the spectral radius."""
        spectrum, discs = self.spectrum, self.spectrum.discs
        if spectrum.isolation.count == 1:
            return spectrum.projection
        ends = self._system.invariant((None, None), False).ends
        for branch in self._operator.real_branches():
            branch.require_positive(ends)
        position, top = max(enumerate(discs), key=lambda pair: pair[1].centre.real.mid())
        others = (disc.centre.real + disc.radius for disc in discs if disc is not top)
        if top.multiplicity > 1:
            raise NotProved("the leading eigenvalue is not proved simple")
        if not all(top.centre.real - top.radius > other for other in others):
            raise TooCoarse("the leading eigenvalue is not told apart from the others")
        return Eigenspace(spectrum, position, _unsolved).projection

    def mean(self) -> Holomorphic:
        (norm,) = self.norms
        return Holomorphic(self.radius, self._projection * norm / self.spectrum.rest_radius)

    def _position(self, eigenvalue: Disc) -> int | None:
        """The position of the one disc that an eigenvalue may lie in, if that is proved."""
        centre, radius, _ = eigenvalue
        meeting = [
            place
            for place, disc in enumerate(self.spectrum.discs)
            if not abs(disc.centre - centre) > disc.radius + radius
        ]
        outside = abs(centre) - radius > self.spectrum.rest_radius
        return meeting[0] if outside and len(meeting) == 1 else None

    def sample_disc(self, leading: Sequence[Disc], position: int) -> Disc | None:
        return next((disc for disc in leading if self._position(disc) == position), None)

    def eigenvalue(self, position: int) -> Holomorphic:
        _, radius, multiplicity = self.spectrum.discs[position]
        if multiplicity > 1:
            raise NotProved(
                f"the eigenvalue is not proved simple: a disc holds {multiplicity}, and they need "
                "not have a derivative. If they are only close, ask for more digits"
            )
        return Holomorphic(self.radius, radius)

    def _pressure(self) -> tuple[Holomorphic, arb]:
        isolation, position = self.spectrum.isolation, self._position(Disc(arb(1), arb(0), 1))
        if not (
            isolation.domain_pair
            and all(is_real(chart.forward) for chart in isolation.atlas.charts)
        ):
            raise NotProved("the pressure needs a real chart")
        if position is None:
            raise TooCoarse("the leading eigenvalue is not told apart from the others")
        return self.eigenvalue(position), least_expansion(isolation.domain_pair)
