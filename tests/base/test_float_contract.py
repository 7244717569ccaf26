"""What docs/proofs/floats.md, 15.1, assumes of the machine, NumPy, BLAS and python-flint."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx

from lagrange_mp.kernel.base.float_balls import HUGE, UNIT

ETA = Fraction(2) ** -1022
exactly = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul])
@pytest.mark.parametrize("exponent", [-1030, -520, 0, 480])
def test_one_operation_errs_by_one_rounding(operation, exponent):
    a, b = np.ldexp(np.random.default_rng(0).normal(size=(2, 200)), exponent)
    true = operation(exactly(a), exactly(b))
    assert (abs(exactly(operation(a, b)) - true) <= Fraction(UNIT) * abs(true) + 3 * ETA).all()


def test_a_square_root_errs_by_one_rounding():
    a = np.exp(np.random.default_rng(0).uniform(-690, 690, 200))
    ratio = exactly(np.sqrt(a)) ** 2 / exactly(a)
    assert ((1 - Fraction(UNIT)) ** 2 <= ratio).all() and (ratio <= (1 + Fraction(UNIT)) ** 2).all()


@pytest.mark.parametrize("size", [3, 70, 600])
def test_products_err_entry_by_entry(size):
    """Strassen's method mixes large rows into small ones, and a shorter format loses bits."""
    random = np.random.default_rng(size)
    a, b = random.normal(size=(2, size, size))
    a, b = np.ldexp(a, random.integers(-200, 200, (size, 1))), b * 2.0 ** (np.arange(size) % 300)
    computed = a @ b
    for i, j in random.integers(size, size=(10, 2)):
        terms = exactly(a[i]) * exactly(b[:, j])
        assert abs(Fraction(computed[i, j]) - sum(terms)) <= size * Fraction(UNIT) * sum(abs(terms))
    assert (a @ np.eye(size) == a).all()


def test_flint_rounds_once_to_a_float_and_reads_one_exactly():
    with ctx.workprec(200):
        third, tiny, huge = arb(1) / 3, arb(2) ** -(10**30), arb(2) ** 10**30
        assert abs(arb(float(third)) - third) < third * UNIT
        assert complex(acb(third, -third)) == complex(float(third), -float(third))
    assert abs(float(tiny)) <= ETA and float(huge) > HUGE and float(-huge) < -HUGE
    assert math.isnan(float(arb.nan())) and float(arb(0, arb.pos_inf()).rad()) > HUGE
    with ctx.workprec(2):
        assert float(arb(0.1)) == 0.1 and arb(0.1).is_exact()
        assert complex(acb(0.1 + 0.3j)) == 0.1 + 0.3j and acb(0.1 + 0.3j).is_exact()
        assert float(acb(arb(0, 3), arb(0, 4)).rad()) >= 5
