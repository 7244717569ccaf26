"""Eigenvalues, section 5, against true values."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb
from matrix_models import SHAPES, Model, given_spectrum, proved_models
from numpy.linalg import norm
from sharp_bounds import (
    assert_equal,
    assert_sharp,
    exact,
    floats,
)

from lagrange_mp.kernel.base.balls import Disc
from lagrange_mp.kernel.base.errors import TooCoarse
from lagrange_mp.kernel.contraction import resolvents
from lagrange_mp.kernel.contraction.spectrum import Spectrum, lower_norm_bound
from lagrange_mp.kernel.discretisation.bases import CHEBYSHEV

pytestmark = pytest.mark.bounds


def test_spectrum_least_stretch():
    # T_9 is only half as large as its weight.
    columns = exact([[0]] * 9 + [[1]])
    assert_sharp(1 / lower_norm_bound(CHEBYSHEV, Fraction(3), columns), 2 / (3**9 + 3**-9), 1.001)
    assert lower_norm_bound(CHEBYSHEV, Fraction(1), exact([[1, 1], [0, 0.001]])) < 0.001


@pytest.mark.parametrize("shape", SHAPES)
def test_spectrum_from_poor_data(shape):
    for model, spectrum in proved_models(shape, Model.spectrum):
        whole = np.arange(sum(shape))
        basis = model.basis(whole)
        assert spectrum.projection >= norm(model.projection(whole), 1)
        assert spectrum.function_error >= norm(basis - model.columns, 1)
        assert spectrum.lower_norm <= abs(basis).sum(axis=0).min()
        action = np.linalg.pinv(basis) @ model.matrix @ basis
        for block, cluster, disc in zip(model.blocks, model.clusters, spectrum.discs):
            action[np.ix_(block, block)] -= floats(cluster.action).real
            inside = abs(model.values - complex(disc.centre)) <= float(disc.radius)
            assert list(np.flatnonzero(inside)) == list(block)
        assert spectrum.error >= norm(action, 2)


def test_spectrum_error_of_an_ill_conditioned_eigenvalue():
    # The residual is 10^-6, and the eigenvalue is off by 100 times that.
    spectrum = given_spectrum([[1, 100], [0, 0]], 0.01, (1.0001, [1, 1e-6]))
    assert_sharp(spectrum.error, 1e-4, 2.2)


def test_spectrum_formula():
    # (3.1) loses a factor 2 in the lower_norm, and the 1 in (5.1) is at most what tK gives.
    model = Model(1, (1, 1), noise=1e-5)
    spectrum, found = model.spectrum(), model.isolation
    values = np.array([float(cluster.centre) for cluster in model.clusters])
    residual = norm(abs(model.matrix @ model.columns - model.columns * values).sum(axis=0))
    contour = float(found.rest_radius * found.resolvent)
    block = max(float(resolvents.bound_inside(c.action, found.rest_radius)) for c in model.clusters)
    lower_norm = 1 / (2 * norm(np.linalg.pinv(model.columns))) - contour * residual * block
    assert_equal(spectrum.function_error, contour * residual * block)
    assert_equal(spectrum.lower_norm, lower_norm)
    assert_equal(spectrum.error, (1 + contour) * residual / lower_norm)


@pytest.mark.parametrize(
    "centres", [[1, 1.01], [0.5001]], ids=["overlap each other", "reach the circle"]
)
def test_spectrum_refuses_discs_that(centres):
    spectrum = object.__new__(Spectrum)
    spectrum.isolation = SimpleNamespace(rest_radius=arb(0.5))
    spectrum.cluster_discs = [Disc(arb(centre), arb(0.006), 1) for centre in centres]
    with pytest.raises(TooCoarse):
        spectrum._require_disjoint()
