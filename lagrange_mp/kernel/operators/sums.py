"""The interface through which operators see a sum over an index. `families/` implements it.

A family of branches is a `TypedBranch` like any other, which gives its images and its terms. Each
term is a sum over the index, and like any `Term` gives a bound on a domain pair, values at the
nodes, and real branches. The last real branch of an infinite sum has a `TailSum`.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, Protocol

from flint import arb

from ..base.balls import Array
from ..formulas.expr import Expr, Interval


class Rule(NamedTuple):
    """A sum of c_k F(k) is within `error` of the sum of weights[j] F(nodes[j]).

    Whatever makes a rule says for which F. In an infinite sum, F is a function of u = 1/k.
    """

    nodes: Array
    weights: Array
    error: arb


class TailSum(Protocol):
    """The sum over k >= start of c_k weight(x, 1/k) f(map(x, 1/k))."""

    @property
    def start(self) -> int: ...

    @property
    def has_real_factors(self) -> bool:
        """Whether the c_k are proved real. Then they are positive."""

    def mass(self) -> arb:
        """Bounds the sum of the |c_k|."""

    def rule(self, weight: Expr, interval: Interval, piece: Interval, reach: Fraction) -> Rule:
        """A rule for x in the interval, and |f| <= 1 on the piece's ellipse of that radius."""

    def with_formulas(self, change: Callable[[Expr], Expr]) -> TailSum: ...
