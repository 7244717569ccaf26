"""A sum over an index as one term, which a finite rule evaluates at the nodes."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
from flint import arb

from ..base.balls import all_real
from ..discretisation.stencils import Nodes, Stencil
from ..formulas.evaluation import is_real
from ..operators.sums import Rule
from ..operators.term import Term


def joined(rules: Iterable[Rule]) -> Rule:
    """The rule for the sum of the rules' sums."""
    nodes, weights, errors = zip(*rules)
    return Rule(np.concatenate(nodes), np.concatenate(weights), sum(errors, arb(0)))


@dataclass(frozen=True)
class IndexSum(Term):
    """The sum over some k of c_k weight f(map), for formulas in x and `variable`."""

    is_family = True
    # k, or u = 1/k.
    variable: ClassVar[str]

    @property
    def has_real_factors(self) -> bool:
        return True

    @abstractmethod
    def finite_rule(self, reach: Fraction, bits: int) -> Rule:
        """A rule whose error aims at 2^-bits, for x in [-1, 1] and |f| <= 1 on that ellipse."""

    def stencil(self, nodes: Nodes) -> Stencil:
        *balls, error = self.finite_rule(nodes.reach, nodes.tail_bits)
        values, factors = map(nodes.arithmetic.from_balls, balls)
        stencil = self._evaluated(nodes, nodes.points, Rule(values, factors, error), self.variable)
        real = is_real(self.map) and is_real(self.weight) and self.has_real_factors
        return stencil._replace(slack=error, real_error=real and all(map(all_real, balls)))
