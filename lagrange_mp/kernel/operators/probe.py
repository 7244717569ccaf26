"""What the search offers a term, so that it can say how it seems to act. No proof uses this."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeVar

from ..base.balls import Array
from ..formulas.expr import Expr

S = TypeVar("S", covariant=True)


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
