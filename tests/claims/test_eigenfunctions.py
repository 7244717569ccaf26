import pickle
from fractions import Fraction

import pytest
from flint import ctx

import lagrange_mp as lm
from lagrange_mp import Branch

DOUBLING = lm.interval_map("2*x")
JORDAN = lm.branches([Branch("x/2", 3), Branch("x/4+3/4", -2)])


def test_the_gauss_density():
    density = lm.eigenfunction(lm.load("gauss"), digits=40, at=[0, "1/3", 1])
    for point, value in zip([0, "1/3", 1], density):
        assert f"1/((1+{point})*log(2))" in value and value.has_digits(40)
    assert "1/((1+pi/4)*log(2))" in density("pi/4")
    assert Fraction(density.error) < Fraction(1, 10**40)
    assert density.normalisation == "integral 1 over the interval"


def test_a_density_is_normalised_in_the_users_coordinate():
    system = lm.interval_map("2*x-2", interval=(2, 7))
    assert "1/5" in lm.eigenfunction(system)(3)


def test_a_blaschke_density_is_a_poisson_kernel():
    moved = "((z-0.2)/(1-0.2*z))^2"
    system = lm.circle_map(f"({moved}+0.2)/(1+0.2*{moved})")
    density = lm.eigenfunction(system, digits=15)
    assert "0.96/0.64" in density(1) and "0.96/1.04" in density("i")
    with pytest.raises(lm.InputError, match="modulus 1"):
        density(0.25)


def test_bernoulli_polynomials_and_their_functionals():
    third = lm.eigenfunction(DOUBLING, index=3, at=[0.25])
    assert third.normalisation == "h(0) = 1" and "1/4" in third.eigenvalue
    assert "-1/8" in third.value
    # The dual of 6 B_2 is f -> (f'(1) - f'(0))/12.
    assert "(e-1)/12" in lm.eigenfunctional(DOUBLING, "exp(x)", index=3)


def test_a_multiple_eigenvalue_gives_its_generalised_eigenspace():
    space = lm.eigenfunction(JORDAN, at=["1/3"])
    assert space.eigenvalue.multiplicity == 2
    assert "2/3" in space[0] and "1/3" in space[1]
    assert "1/5" in space.basis[1]("1/5")
    with pytest.raises(ValueError, match="multiple"):
        space(0)
    dual = lm.eigenfunctional(JORDAN, "2+5*x")
    assert 2 in dual[0] and 7 in dual[1]
    # x^2 + 2x + 11 has the eigenvalue 5/8, so these functionals annul it.
    assert all(0 in value for value in lm.eigenfunctional(JORDAN, "x^2+2*x+11"))


def test_eigenfunctions_of_nearly_equal_eigenvalues():
    system = lm.branches([Branch("x/2", 3), Branch("x/4+3/4", "-2+1e-12")])
    assert 1 in lm.eigenfunction(system, digits=25)(0.4)
    assert 1 in lm.eigenfunctional(system, "1", digits=25)


def test_a_point_outside_the_interval_is_refused():
    with pytest.raises(lm.InputError, match="not in the system's interval"):
        lm.eigenfunction(DOUBLING, at=[1.5])


def test_an_eigenfunction_pickles_and_ignores_the_global_precision():
    density = lm.eigenfunction(lm.load("bahsoun-bose"))
    with ctx.workprec(10):
        assert pickle.loads(pickle.dumps(density))(0.3) == density(0.3)
