"""Collocation matrices for many values of a parameter that moves only weights (14.7)."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import ctx

from ..base.balls import Array, precision, product
from ..base.float_balls import FloatBalls
from ..contraction.atlas import Atlas
from ..discretisation.bases import CHEBYSHEV
from ..discretisation.blocks import Block
from ..formulas.evaluation import evaluate
from ..formulas.expr import ONE, U
from ..operators.explicit import ExplicitBranch
from ..operators.term import Term
from ..parameters.moving import ComplexParameter


def has_fixed_maps(parameter: ComplexParameter) -> bool:
    terms = parameter.operator.terms
    return all(type(term) is ExplicitBranch and not term.map.moves for term in terms)


@lru_cache(maxsize=256)
def _unweighted(term: Term, order: int, bits: int) -> FloatBalls:
    with precision(bits):
        block = Block([term], CHEBYSHEV, Fraction(2))
        return FloatBalls.from_arb(block.matrix(order))


def multipliers(series: FloatBalls) -> FloatBalls:
    """For each row w of coefficients, the matrix of f -> P(w f) on as many nodes."""
    order = series.shape[1]
    i, j = np.indices((order, order))
    # The place -1 is among the zeros.
    w = series.rearranged(lambda own: np.pad(own, ((0, 0), (0, order + 1))))
    # 2 T_m T_j = T_(m+j) + T_|m-j|, and T_(2 order - i) = -T_i at the nodes.
    by_sum = w[:, np.where(i >= j, i - j, -1)] - w[:, 2 * order - i - j]
    by_difference = w[:, i + j] + w[:, np.where((j >= i) & (i > 0), j - i, -1)]
    return (by_sum + by_difference) * FloatBalls.exact(0.5)


def matrices_at(parameter: ComplexParameter, steps: Array, atlas: Atlas, size: int) -> FloatBalls:
    """The matrices of P L_s for s = centre + step, if it `has_fixed_maps`."""
    order, shape = atlas.basis.order(size), (len(steps), size, size)
    variables = {"x": CHEBYSHEV.nodes(order)[:, None], "u": steps[None, :]}
    analysis, blocks = CHEBYSHEV.analysis(order), dict[tuple[str, str], FloatBalls]()
    for term in atlas.in_charts(parameter.operator_at(U)):
        series = FloatBalls.from_arb(product(analysis, *evaluate([term.weight], variables)).T)
        block = multipliers(series) @ _unweighted(replace(term, weight=ONE), order, ctx.prec)
        pair = term.source, term.target
        blocks[pair] = blocks[pair] + block if pair in blocks else block
    mid, rad = np.zeros(shape, complex), np.zeros(shape)
    for pair, block in blocks.items():
        rows, columns = np.ix_(*(atlas.places(name, size) for name in pair))
        mid[:, rows, columns], rad[:, rows, columns] = block.mid, block.rad
    return FloatBalls(mid, rad)
