"""Normalisation, 6.3, against true values."""

from fractions import Fraction

import pytest
from flint import arb
from matrix_models import proved_models
from numpy.linalg import norm
from sharp_bounds import (
    assert_sharp,
    exact,
    floats,
    interval_atlas,
)

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base import balls
from lagrange_mp.kernel.claims import normalisation
from lagrange_mp.kernel.claims.expansions import Expansion
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.contraction.atlas import Atlas
from lagrange_mp.kernel.contraction.spaces import Function, MatrixSpace
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.formulas.expr import ONE, number
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.systems.places import Place

pytestmark = pytest.mark.bounds


def test_normalisation_scales_the_error_of_the_basis():
    def build(model):
        request = Request("eigenfunction", 5, size=2)
        return normalisation.Normalised(request, model.atlas.dynamics, model, 5)

    for model, found in proved_models((1,), build):
        (function,), truth = found.basis, model.vectors[:, 0] / (2 * model.vectors[0, 0])
        assert found.text == "integral 1 over the interval"
        assert found.uniform_error(function) >= norm(floats(function.coefficients) - truth, 1)
        # The radii of the coefficients would often hide the loss of this term.
        assert function.error >= found.eigenspace.distance / abs(found.conditions[0, 0]).upper()


def test_normalisation_integrates_the_error():
    atlas, _ = interval_atlas("x/2")
    found, unknown = object.__new__(normalisation.Normalised), Function(exact([0, 0]), arb(3))
    found._intervals = list(atlas.dynamics.intervals.items())
    found.space = MatrixSpace(atlas, 2)
    assert_sharp(found._integral(unknown)[0].real.rad(), 6, 1.001)
    found._intervals = []  # as on the circle
    assert_sharp(found._integral(unknown)[0].real.rad(), 3, 1.001)


def test_normalisation_errors_grow_in_a_bent_chart():
    # At z = -1 the function is 3 times that of the chart.
    chart = Chart(None, number(Fraction(1, 2)))
    factor = max(abs(complex(v)) for v in chart.values(exact([1, 0]), [ONE, -ONE])[0])
    assert factor == pytest.approx(3)
    atlas = Atlas(dynamics_of(lm.circle_map("z^2")), [chart], Fraction(4))
    places = [Place(WHOLE, ONE), Place(WHOLE, -ONE)]
    values = normalisation.enclosed_values(atlas, Function(exact([0, 0]), arb(5)), places)
    assert_sharp(max(value.real.rad() for value in values), 15, 1.001)
    found = object.__new__(normalisation.Normalised)
    found.dynamics, found.space = atlas.dynamics, MatrixSpace(atlas, 2)
    function = Function(balls.vector([arb(1, 2), arb(0)]), arb(5))
    assert_sharp(found.uniform_error(function), 3 * (2 + 5), 2.001)


def test_eigenfunctions_values_include_the_uniform_error():
    atlas, _ = interval_atlas("x/2")
    system = lm.branches(["x/2"], interval=(-1, 1))
    function = lm.Eigenfunction("0.001", "", system, Expansion.of(atlas, exact([0]), ()), 20, 128)
    assert "0.001" in function(0)
