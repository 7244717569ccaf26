"""A floating-point model of each kind of term: what it costs, and where it sends points.

The search and the estimate of a replay's work read these. No kind of term is loaded for them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.formulas.evaluation import approximate, at, evaluate
from ..kernel.formulas.expr import Expr, nodes
from ..kernel.formulas.functions import derivative
from ..kernel.guesses import guess
from ..kernel.operators.term import Operator, Term
from .floats import FLOATS

if TYPE_CHECKING:
    from ..kernel.families.finite_sum import FiniteSum  # noqa: F401
    from ..kernel.families.tail import Tail  # noqa: F401
    from ..kernel.operators.circle import CirclePreimages  # noqa: F401
    from ..kernel.operators.inverse import InverseBranch  # noqa: F401

S = TypeVar("S", covariant=True)
T = TypeVar("T", bound=Term)


class Cost(NamedTuple):
    """At one node: how many points, and operations at each."""

    points: int
    operations: int
    # If the points stand for infinitely many, the power of k by which their weights fall.
    decay: float = math.inf
    # Or, if those fall geometrically, in how many steps they halve.
    halving: float = 0
    # How many more points each bit of accuracy takes, beyond those of Gauss's rule.
    per_bit: float = 0
    # Whether the points are those of a long finite family, for which rules stand.
    is_finite_sum: bool = False
    # Whether they seem to be translates of one branch, which makes long sums cheap.
    translates: bool = False

    @property
    def is_infinite(self) -> bool:
        return self.decay < math.inf or self.halving > 0

    def points_for(self, bits: float) -> int:
        ruled = (4 + bits / 4) * max(1, math.log2(self.points / (4 + bits / 8)))
        return min(self.points, int(ruled)) if self.is_finite_sum else self.points


class Probe(Protocol[S]):
    """Nested domains in floating point. Each row of `loops` runs round one, in the user's x."""

    loops: Array

    def values(
        self, exprs: Sequence[Expr], variables: Mapping[str, Array]
    ) -> tuple[list[Array], Array]:
        """Along loops, and whether the formulas seem holomorphic inside each."""

    def rectangles(self, points: Array) -> Array:
        """Loops round the rows."""

    def mapped(self, images: Array, weights: Array, valid: Array, degree: int = 1) -> S:
        """The samples of a term that takes the loops to these images, with these weights."""

    def multiplied(self, weights: Array, valid: Array) -> S:
        """The samples of a term that keeps every point."""


class Model(Generic[T]):
    """Of an explicit branch, unless a subclass says otherwise."""

    # The time for a sample, in that of an explicit branch.
    sampling_effort = 1
    # Whether the formulas are taken on the inner domain of a pair, and not on the outer one.
    reads_inner = False

    def __init__(self, term: T) -> None:
        self.term = term

    def cost(self) -> Cost:
        return Cost(1, len(nodes(self.term.map, self.term.weight)))

    def members_without_rule(self, reach: Fraction, bits: int, columns: int) -> int | None:
        """How many `stencil` sums singly, if it is a tail of which the rest needs no rule."""
        return None

    def poles(self) -> tuple[Expr, ...]:
        """It may have a pole where one of these is 0 or a negative whole number."""
        return ()

    def images(self, points: Array) -> Array:
        """With a first axis for some members of a family."""
        return at(self.term.map, points, FLOATS)[None]

    def samples(self, probe: Probe[S]) -> S:
        """How it seems to act on some domains."""
        (images, weights), valid = self._values(probe, {"x": probe.loops})
        return probe.mapped(images[None], weights[None], valid[None])

    def _values(self, probe: Probe[S], variables: Mapping[str, Array]) -> tuple[list[Array], Array]:
        return probe.values([self.term.map, self.term.weight], variables)


class _Multiplication(Model[Term]):
    sampling_effort = 6

    def samples(self, probe: Probe[S]) -> S:
        (weights,), valid = probe.values([self.term.weight], {"x": probe.loops})
        return probe.multiplied(weights, valid)


class _InverseBranch(Model["InverseBranch"]):
    sampling_effort = 10

    def cost(self) -> Cost:
        return Cost(1, 10 * len(nodes(self.term.forward, self.term.weight)))

    def images(self, points: Array) -> Array:
        return self.term.approximate_preimages(points)[None]

    def samples(self, probe: Probe[S]) -> S:
        term = self.term
        roots = term.approximate_preimages(probe.loops)
        exprs = [derivative(term.forward) * term.direction, term.forward, term.weight]
        (slopes, *_), valid = probe.values(exprs, {"x": probe.rectangles(roots)})
        valid &= (slopes.real > 0).all(axis=-1)
        return probe.mapped(roots[None], at(term.weight, roots, FLOATS)[None], valid[None])


class _CirclePreimages(Model["CirclePreimages"]):
    reads_inner = True
    sampling_effort = 6

    def cost(self) -> Cost:
        return Cost(abs(self.term.degree), 10 * super().cost().operations)

    def samples(self, probe: Probe[S]) -> S:
        (images, weights), valid = self._values(probe, {"x": probe.loops})
        return probe.mapped(images, weights, valid, self.term.degree)


class _Tail(Model["Tail"]):
    def cost(self) -> Cost:
        from .tails import flat_members

        tail = self.term
        cost = super().cost()._replace(per_bit=flat_members(tail))
        if not tail.factors.is_geometric:
            found = guess().translation(tail.map, tail.weight, tail.coordinate)
            return cost._replace(decay=approximate(tail.decay).real, translates=found is not None)
        halving = math.log(2) / max(-approximate(tail.rate).real, 1e-9)
        return cost._replace(per_bit=min(halving, cost.per_bit), halving=halving)

    def members_without_rule(self, reach: Fraction, bits: int, columns: int) -> int | None:
        far = self.term.as_translates(reach, bits, columns)
        return far.start - self.term.start if far else None

    def poles(self) -> tuple[Expr, ...]:
        return () if self.term.factors.is_geometric else (self.term.decay - 1,)

    def _some_members(self, points: Array) -> dict[str, Array]:
        far = np.array([1.0, 0.4, 0.1, 0.0]) / self.term.start
        return {"x": points, "u": far.reshape(-1, *[1] * points.ndim)}

    def images(self, points: Array) -> Array:
        return evaluate([self.term.map], self._some_members(points), FLOATS)[0]

    def samples(self, probe: Probe[S]) -> S:
        tail = self.term
        (images, weights), valid = self._values(probe, self._some_members(probe.loops))
        excess = max(self.cost().decay - 1, 1e-12)
        mass = tail.start**-excess * (1 / excess + 1 / tail.start)
        if tail.factors.is_geometric:
            mass = min(float(tail.mass()), 1e100)
        elif tail.is_continued:
            mass = min(float(tail.factors.envelope(8 * tail.start)), 1e100)
        return probe.mapped(images, weights * mass, valid)


@lru_cache(maxsize=256)
def _representatives(members: range) -> tuple[Array, Array]:
    """Some of the members, and for how many each stands."""
    steps = np.array([0, 1, *(4**power for power in range(1, 9))])
    steps = steps[steps < len(members) / 2]
    places = np.unique([*steps, len(members) // 2, *(len(members) - 1 - steps)])
    return members.start + places, np.gradient(places)


class _FiniteSum(Model["FiniteSum"]):
    sampling_effort = 4

    def cost(self) -> Cost:
        return super().cost()._replace(points=len(self.term.members), is_finite_sum=True)

    def _some_members(self, points: Array) -> dict[str, Array]:
        indices, _ = _representatives(self.term.members)
        return {"x": points, "k": indices.reshape(-1, *[1] * points.ndim)}

    def images(self, points: Array) -> Array:
        return evaluate([self.term.map], self._some_members(points), FLOATS)[0]

    def samples(self, probe: Probe[S]) -> S:
        (images, weights), valid = self._values(probe, self._some_members(probe.loops))
        _, counts = _representatives(self.term.members)
        return probe.mapped(images, np.tensordot(counts, abs(weights), 1)[None], valid)


# By the name of the term's class.
_MODELS: dict[str, type[Model[Any]]] = {
    "ExplicitBranch": Model,
    "Multiplication": _Multiplication,
    "InverseBranch": _InverseBranch,
    "CirclePreimages": _CirclePreimages,
    "Tail": _Tail,
    "FiniteSum": _FiniteSum,
}


def model(term: Term) -> Model[Any]:
    return _MODELS[type(term).__name__](term)


def cost_of(term: Term) -> Cost:
    return model(term).cost()


def has_finite_sums(operator: Operator) -> bool:
    """Whether a long finite family is one of its terms."""
    return any(cost_of(term).is_finite_sum for term in operator.terms if term.is_family)


def filled_share(operator: Operator) -> float:
    """About the share of the collocation matrix that its blocks fill."""
    pairs = {(term.source, term.target) for term in operator.terms}
    return max(len(pairs), 1) / max(len({name for pair in pairs for name in pair}), 1) ** 2
