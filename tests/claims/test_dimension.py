import pytest
from flint import arb, ctx

import lagrange_mp as lm
from lagrange_mp import Branch


def family(map_, weight=None, start=1):
    return Branch(map_, weight, f"k = {start}..inf")


@pytest.mark.parametrize(
    "branches, interval, value",
    [
        (["x/3", "1-x/3"], (0, 1), "log(2)/log(3)"),
        (["x/2", "x/4+1/2"], (0, 1), "log((1+sqrt(5))/2)/log(2)"),
        (["x/2", "(x+1)/2"], (0, 1), 1),
        (["x/2", "(x+1)/2"], (-1, 3), 1),
        (["log(1+(exp(x)-1)/4)", "log(2+(exp(x)-2)/4)"], (0, "log(2)"), "1/2"),
        (["log((1+exp(x))/2)", "log((e+exp(x))/2)"], (0, 1), 1),
        (["x/2"], (0, 1), 0),
        ([family("1/(x+k)")], (0, 1), 1),
        ([family("(x+k)/(k*(k+1))")], (0, 1), 1),
    ],
    ids=[
        "cantor",
        "golden",
        "touching",
        "roomy",
        "conjugate",
        "exact touch",
        "point",
        "gauss",
        "lüroth",
    ],
)
def test_dimensions_in_closed_form(branches, interval, value):
    result = lm.dimension(lm.branches(branches, interval), 20)
    assert value in result.value and result.value.has_digits(20)
    assert result.quantity == "dimension"


def test_the_leading_eigenvalue_crosses_one_at_the_dimension():
    system = lm.branches([family("1/(x+2k)", "1/k^2")])
    centre = lm.dimension(system, 15).value.re
    assert lm.leading_eigenvalue(system, f"{centre}-1e-14", 20).to_arb() > 1
    assert lm.leading_eigenvalue(system, f"{centre}+1e-14", 20).to_arb() < 1


@pytest.mark.parametrize(
    "branches",
    [
        ["x/2", "x/2+1/4", "x/2+1/2"],
        ["x/2", "(x+1)/2-1e-60*(1-x)"],
        [family("(2*x+k)/(k*(k+1))", start=3), "(x+2)/3"],
    ],
    ids=["plain", "faint", "in the tail"],
)
def test_overlaps_are_not_called_a_dimension(branches):
    with pytest.raises(lm.NotProved, match="open set condition") as failure:
        lm.dimension(lm.branches(branches), 10)
    assert failure.value.partial.quantity == "pressure-zero"
    assert "dimension" not in str(failure.value.partial)


def test_a_constant_branch_is_refused():
    with pytest.raises(lm.NotProved):
        lm.dimension(lm.branches(["x/3", "0.9"]))


def test_set_s_needs_no_parameter_table():
    system = lm.branches(["x/3", "(x+2)/3"])
    assert "2/27" in lm.eigenvalues(system.with_parameters(s=3))
    assert "s = 3" in lm.leading_eigenvalue(system, 3).statement


def test_levy_constant():
    assert "pi^2/(6*log(2))" in lm.lyapunov(lm.load("gauss"), 40)


def test_an_integral_against_the_gauss_measure():
    assert "1/log(2)-1" in lm.integrate(lm.load("gauss"), "x")


@pytest.mark.parametrize("exponent, start", [("5/2", 1), ("2+3i", 7), ("1.01", 1)])
def test_affine_families_have_zeta_values_for_eigenvalues(exponent, start):
    system = lm.branches([family("(x+1)/(3k)", f"k^-({exponent})", start)])
    first, second = lm.eigenvalues(system, 2)
    with ctx.workprec(200):
        s = lm.eigenvalues(lm.branches([Branch("x/2", exponent)]), digits=55).to_acb()
        assert s.zeta(start) in first and (s + 1).zeta(start) / 3 in second


def test_a_family_beside_other_branches_with_a_negative_start():
    system = lm.branches([family("x/(k+5)", "1/(k+5)^2+log(k+5)/(k+5)^3", -2), Branch("1-x/4", 1)])
    with ctx.workprec(200):
        step = arb(2) ** -80
        slope = ((3 + step).zeta(3) - (3 - step).zeta(3)) / (2 * step)
        assert 1 + arb(2).zeta(3) - slope in lm.eigenvalues(system, digits=25).value
