"""What a finite and an infinite family share: a map and a weight in x and k, and their members."""

from contextlib import suppress
from dataclasses import dataclass, fields

from ..base.errors import InputError, NotProved, located
from ..formulas.expr import ZERO, K, number, verbatim
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from ..systems.branches import DMAP, SingleBranch, TypedBranch

# 0/dmap
_NOT_CONSTANT = Typed(ZERO, (verbatim("power", None, DMAP, number(-1)),))


@dataclass(frozen=True)
class Family(TypedBranch):
    """Branches from k = first on, where the user calls k, or -k, by `name`."""

    name: str
    first: int

    @property
    def direction(self) -> int:
        """The user's index is k times this."""
        return -1 if self.index and self.index[1] is -K else 1

    def _label(self, k: int) -> str:
        return f"{self.label} ({self.name} = {self.direction * k})"

    def at_image(self, formula: Typed) -> Typed:
        """A member that is not constant takes only countably many points to isolated ones. That
        side condition is easier to prove for all k than those of the composition."""
        if (plain := formula.beside_isolated_points()).pending != formula.pending:
            with suppress(NotProved, InputError):
                self.terms(_NOT_CONSTANT)
                own = super().at_image(plain)
                return Typed(own.rewritten, own.pending + _NOT_CONSTANT.pending)
        return super().at_image(formula)

    def _at(self, formula: Typed, k: int) -> Typed:
        with located(self._label(k)):
            return formula.at({K: number(k)})

    def member(self, k: int) -> SingleBranch:
        map_, weight = self._at(self.map, k), self._at(self.weight, k)
        shared = {field.name: getattr(self, field.name) for field in fields(TypedBranch)}
        index = self.index and (self.index[0], substitute(self.index[1], {K: number(k)}))
        shared.update(label=self._label(k), map=map_, weight=weight, index=index)
        return SingleBranch(**shared)
