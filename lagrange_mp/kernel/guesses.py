"""The numerical guesses that the kernel is handed: starting points, nodes and sizes.

It checks each one. So a wrong guess can cause a refusal, but never a false result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .base.outside import HandedIn

if TYPE_CHECKING:
    from fractions import Fraction

    from flint import arb, fmpq, fmpq_poly

    from .base.balls import Array
    from .formulas.expr import Expr, Interval


class Stretching(NamedTuple):
    """On each of these `rows` of cells, a map has at most this slope, and its image meets only the
    cells from `first` up to but not including `last`."""

    rows: Array
    slopes: Array
    first: Array
    last: Array


class Translation(NamedTuple):
    """Member k at y is member k + `shift`(y) at `origin`, with a factor that has this `power`. The
    shift is less than `spread`."""

    shift: Expr
    origin: Fraction
    power: Expr
    spread: Fraction


class Guesses(Protocol):
    # Preimages under a forward map, for Krawczyk's test.
    approximate_inverse: Callable[[Expr, Interval, int, Array], Array]
    approximate_circle_preimages: Callable[[Expr, int, Array], Array]
    polished: Callable[[Expr, Array, Array], Array]
    # The same under a `RealMap`, in floats and in balls; and a whole number near T(0) for a `Lift`.
    approximate_parameters: Callable[[Any, Array], Array]
    polished_parameters: Callable[[Any, Array], Array]
    first_level: Callable[[Any], int]
    # Constants at which a forward map may take or pass a value, near a ball and on one side of it.
    lap_ends: Callable[[Expr, Expr, arb, int], list[Expr]]
    # On the mesh of some `Cells`, the coefficients of a function near a `CellImage`.
    approximate_pieces: Callable[[Any, Any], Array]
    # For `families/`, whose own objects are typed Any here. First, a tail's rule and its start.
    truncation: Callable[[Any, int], int | None]
    cutoff: Callable[[Any, int, int], int]
    disc_radii: Callable[[Expr, float], Iterator[float]]
    gauss_starts: Callable[[Any, float, int], list[int]]
    approximate_gauss: Callable[[Array, arb, int], tuple[Array, Array]]
    continuation_starts: Callable[[Any, arb, int], Iterator[int]]
    # A tail of translates.
    translation: Callable[[Expr, Expr, Expr], Translation | None]
    longest_head: Callable[[int, int], float]
    series_lengths: Callable[[arb, arb, int], tuple[int, int]]
    # A long finite family.
    summed_members: Callable[[Any], range | None]
    panel_lengths: Callable[[Expr, Expr, range, int, float], list[int]]
    squared_nodes: Callable[[fmpq_poly, Sequence[fmpq], int], Array]
    # Where the images of one tail lie among those of another.
    first_beyond: Callable[[Expr, Expr, int], int | None]
    head_lengths: Callable[[Any, Any], Sequence[int]]
    gap_laws: Callable[[Any, Any], Iterator[Sequence[tuple[list[int], int]]]]
    # A step function in whose metric the branches contract.
    contracting_metric: Callable[[int, Sequence[Stretching]], Array]
    # For a determinant: the rows' places in Gaussian elimination, and the inverses of L and U.
    inverse_factors: Callable[[Array], tuple[Array, Array, Array]]
    # How to evaluate a `Stencil` in a `Basis`. Each choice gives an enclosure.
    chunks: Callable[[Any, Any, int, int], tuple[int, bool]]
    bands: Callable[[Array, int], list[tuple[Array, int]]]
    table_kinds: Callable[[Any, Any, Any, int], list[str]]
    power_model: Callable[[Any, float, int], tuple[arb, Array] | None]
    power_trial: Callable[[Any, int, int], tuple[arb, Array, Array] | None]
    keeps_bits: Callable[[Array, int], bool]
    have_like_errors: Callable[[Array], bool]


guess = HandedIn[Guesses]()
