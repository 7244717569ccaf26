"""For tests of each bound of docs/proofs.md against the true error, where it is nearly sharp.

The search gives data so good that a missing term would not show, so these tests give poor data.
A test named `..._formula` pins a formula instead: it has a term that the slack of others hides.
"""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from numpy.linalg import inv, norm

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import each
from lagrange_mp.kernel.contraction.atlas import Atlas
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.discretisation.domains import DomainPair
from lagrange_mp.kernel.formulas.expr import X
from lagrange_mp.kernel.formulas.parser import parse_formula

CIRCLE = np.exp(2j * np.pi * np.arange(1024) / 1024)


# For the rounding of reference values that are computed in floating point.
ROUNDING = 1e-9


def exact(values):
    values = np.asarray(values)
    kind = acb if np.iscomplexobj(values) else arb
    return each(kind, (values * 1.0).astype(object))


def floats(values):
    return each(complex, values).astype(complex)


def domain_pair(inner, outer):
    return DomainPair(Fraction(str(inner)), Fraction(str(outer)))


def formula(text):
    return parse_formula(text, {"x": X}).rewritten


def ellipse(radius):
    return (radius * CIRCLE + 1 / (radius * CIRCLE)) / 2


def interval_atlas(*branches):
    """On [-1, 1], so that the chart is the identity."""
    dynamics = dynamics_of(lm.branches(branches, interval=(-1, 1)))
    return Atlas(dynamics, [Chart(dynamics.interval)], Fraction(4)), dynamics.transfer


def assert_sharp(bound, truth, slack):
    assert truth * (1 - ROUNDING) <= float(bound) <= slack * truth


def assert_equal(bound, expected):
    assert float(bound) == pytest.approx(float(expected), rel=1e-6, abs=0)


def resolvent_norm(matrix, radius, order=2):
    inverses = inv(radius * CIRCLE[::4, None, None] * np.eye(len(matrix)) - matrix)
    return norm(inverses, order, axis=(1, 2)).max()


def disc_automorphism(z, a):
    return (z + a) / (1 + a * z)
