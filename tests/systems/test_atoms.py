"""A formula that is used at single points, or between a map's pieces, must be defined there."""

import math

import pytest

import lagrange_mp as lm

REFUSED = (lm.NotProved, lm.InputError)
ATOM = lm.branches([("0", "1/2"), ("(x+2)/3", "1/2")])


@pytest.mark.parametrize(
    "formula", ["x/sin(x)", "x*log(x)", "x/(exp(x)-1)", "(1+dmap)*x*cot(x)", "x*x^(-1/2)"]
)
def test_a_singularity_at_an_atom_is_not_erased(formula):
    with pytest.raises(lm.NotProved, match="branch 1: it has no value at the point x = 0"):
        lm.integrate(ATOM, formula, 8)


@pytest.mark.parametrize(
    "formula, mean", [("x/x + dmap", "7/6"), ("dmap*x^2/x", "2/15"), ("1 + dmap*log(x)*0", "1")]
)
def test_a_singularity_that_cancels_at_an_atom_means_the_limit(formula, mean, verified):
    assert mean in verified(lm.integrate(ATOM, formula, 8))


def test_a_formula_need_not_be_analytic_at_an_atom():
    system = lm.branches([("0", "1/2"), ("1/4", "1/2")])
    assert "1/4" in lm.integrate(system, "sqrt(x)", 8)


@pytest.mark.parametrize("map_", ["sin(x)^2 + cos(x)^2 - 1", "(x+1)/(2x+2) - 1/2", "abs(x) - x"])
def test_a_constant_map_in_disguise(map_):
    with pytest.raises(REFUSED):
        lm.integrate(lm.branches([(map_, "1/2"), ("(x+2)/3", "1/2")], (0, 1)), "x/sin(x)", 8)


def test_a_constant_member_far_out_in_a_family():
    """Member 37 sends all to 0, where the observable is 0/0. Along k it has the limit 1/h."""
    system = lm.branches([("(k-37)*(x+2)/(k+200)", "2^-k", "k = 1..inf")], (-1, 3))
    with pytest.raises(REFUSED):
        lm.integrate(system, "(k-37)/x", 8)


@pytest.mark.parametrize(
    "formula, mean",
    [("indicator(1/2,1)*k/sinh(x)", 0.5372863), ("(exp(x)-1)^2/(exp(x)-1)/k", 0.5241902)],
)
def test_a_singularity_where_the_images_of_a_family_gather(formula, mean):
    assert float(lm.integrate(lm.load("gauss"), formula, 7)) == pytest.approx(mean, abs=1e-6)


def test_a_singularity_that_cancels_in_a_long_family():
    result = lm.integrate(lm.branches([("(x+k)/100", "1/100", "k = 0..99")]), "k*x^2/x", 7)
    assert "33.0825" in result and "finite_sums" in result._record


def test_a_stretch_on_which_an_observable_of_a_family_is_undefined():
    with pytest.raises(REFUSED):
        lm.integrate(lm.load("gauss"), "1/k + 0/(1 + x)/(abs(x - 1/2) + x - 1/2)", 5)


def test_a_constant_branch_in_the_lyapunov_exponent():
    with pytest.raises(lm.NotProved, match="branch 1 is constant"):
        lm.lyapunov(ATOM, 8)
    assert "log(3)" in lm.lyapunov(lm.branches(["0", "(x+2)/3"]), 8)
    assert "log(3)" in lm.lyapunov(lm.branches([("0", 1), ("(x+2)/3", 1)], forbidden=[[1]]), 8)


def test_a_map_that_is_undefined_between_its_pieces():
    ramp = "(sqrt((1/100 - (x-1/2)^2)^2) - 1/100 + (x-1/2)^2)"
    assert float(lm.dimension(lm.interval_map(map="6x(1-x)"), 5)) < 1
    with pytest.raises(lm.NotProved, match="not proved to be defined"):
        lm.dimension(lm.interval_map(map=f"6x(1-x) + 0/{ramp}"), 5)


@pytest.mark.parametrize(
    "formula, plain",
    [
        ("conj(i/k)", "-i/k"),
        ("conj(sqrt(1 + i/k))", "sqrt(1 - i/k)"),
        ("conj((-2)^(1/k))", "exp((log(2) - pi*i)/k)"),
    ],
)
def test_the_conjugate_of_an_infinite_index(formula, plain):
    found, expected = (complex(lm.integrate(lm.load("gauss"), g, 8)) for g in (formula, plain))
    assert abs(found - expected) < 1e-8 and found.imag < -0.1


def test_a_conjugate_on_a_cut_is_refused():
    with pytest.raises(lm.NotProved, match="not analytic"):
        lm.integrate(lm.load("gauss"), "conj(sqrt(1/k - 2))", 8)


@pytest.mark.parametrize("inner", ["x", "(x+1)/2"])
def test_leading_terms_that_cancel_by_the_square_of_a_root(inner):
    forms = f"({inner})/(1 + k*sqrt({inner}))^2", f"1/(k + 1/sqrt({inner}))^2"
    systems = [lm.branches([(f"1/4 + 3/4*{f}", None, "k = 0..inf")], ("1/4", 1)) for f in forms]
    first, second = (float(lm.eigenvalues(system, digits=8)) for system in systems)
    assert first == pytest.approx(second, abs=1e-8)


@pytest.mark.parametrize(
    "branches, interval, value, slope",
    [
        ([("0.1", "x^s"), ("0.9", "(1-x)^s")], (0.1, 0.9), 1, -0.3250829733914482),
        ([("x/2", "(1 + s/(x+1/100))/2"), ("(x+1)/2", "1/2")], (0, 1), 0, math.log(101) / 2),
    ],
)
@pytest.mark.parametrize("route", ["contraction", "positivity"])
def test_a_singularity_that_appears_as_a_parameter_moves(
    branches, interval, value, slope, route, by_route
):
    system = lm.branches(branches, interval, {"s": value})
    result = by_route(route, lm.eigenvalues, system, digits=8, derivative="s")
    assert float(result) == pytest.approx(slope, abs=1e-7)
