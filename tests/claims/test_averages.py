from fractions import Fraction
from math import comb

import pytest

import lagrange_mp as lm
from lagrange_mp import Branch

SIMILARITIES = [
    (Fraction(1, 3), Fraction(0), Fraction(1, 4)),
    (Fraction(-2, 5), Fraction(1), Fraction(3, 4)),
]
SELF_SIMILAR = lm.branches([Branch(f"({a})*x+{b}", p) for a, b, p in SIMILARITIES])
DOUBLING = lm.interval_map("2*x")


def moments(highest):
    found = [Fraction(1)]
    for n in range(1, highest + 1):
        lower = sum(
            p * comb(n, k) * a**k * b ** (n - k) * found[k]
            for a, b, p in SIMILARITIES
            for k in range(n)
        )
        found.append(lower / (1 - sum(p * a**n for a, _, p in SIMILARITIES)))
    return found


def assert_value(result, value, digits=30):
    assert value in result.value and result.value.has_digits(digits)


def assert_agree(first, second):
    assert first.to_acb().overlaps(second.to_acb())


@pytest.mark.parametrize("power", [1, 2, 7])
def test_moments_of_a_self_similar_measure(power):
    assert_value(lm.integrate(SELF_SIMILAR, f"x^{power}", 50), moments(power)[-1], 50)


def test_variance_of_a_self_similar_chain():
    _, mean, second = moments(2)
    slope = sum(p * a for a, _, p in SIMILARITIES)
    assert_value(lm.variance(SELF_SIMILAR, "x"), (second - mean**2) * (1 + slope) / (1 - slope))


def test_scaling_the_weights_changes_no_average():
    system = lm.branches([Branch("x/2", 5), Branch("(x+1)/2", 5)])
    assert_value(lm.variance(system, "x"), "1/4")
    assert_value(lm.lyapunov(system), "log(2)")


def test_probabilities_that_depend_on_x():
    # E x' = E[(1 + x)/3 * x/2 + (2 - x)/3 * (x + 1)/2] = (1 + E x)/3
    system = lm.branches([Branch("x/2", "(1+x)/3"), Branch("(x+1)/2", "(2-x)/3")])
    assert_value(lm.integrate(system, "x"), "1/2")


def test_an_observable_with_a_near_singularity():
    assert_value(lm.integrate(DOUBLING, "1/(x+0.01)", 20), "log(101)", 20)
    assert_value(lm.integrate(DOUBLING, "1/(1+100*(x-1/2)^2)", 20), "atan(5)/5", 20)


def test_a_pole_that_lies_between_the_sampled_angles():
    system = lm.interval_map("12*x")
    assert_value(lm.integrate(system, "1/(1+2500*(x-0.3)^2)", 20), "(atan(35)+atan(15))/50", 20)


def test_a_near_pole_on_the_circle():
    system = lm.circle_map("z^6")
    assert_value(lm.integrate(system, "1/(z-1.2)", 15), "-5/6", 15)
    # Of the modes z^n/1.2^n, those with n and -6^j n are correlated.
    lagged = " + ".join(f"1/(1.2^{6**j + 1} - 1)" for j in range(1, 5))
    value = lm.variance(system, "1/(1-z/1.2) + 1/(1-1/(1.2*z))", 8)
    assert_value(value, f"2/0.44 + 4*({lagged})", 8)


@pytest.mark.parametrize("formula, mean", [("1/(x+0.05)", "log(21/2)/0.95"), ("i*(1+x)", "i")])
def test_an_observable_for_an_infinite_family(formula, mean):
    assert_value(lm.integrate(lm.load("gauss"), formula, 15), f"({mean})/log(2)", 15)


def test_a_weak_contraction_that_keeps_the_domains_large():
    # The table's short columns must not be so short that Newton's steps diverge.
    system = lm.interval_map("2*x + 0.8*x*(1-x)")
    assert_agree(lm.lyapunov(system, 60), lm.integrate(system, "log(2.8 - 1.6*x)", 20))


def test_averages_of_a_matrix_interpolate_the_product():
    # On one node, at 1/2, every observable is a constant.
    assert_value(lm.integrate(DOUBLING, "x^2", size=1), "1/4")
    assert_value(lm.variance(DOUBLING, "x", size=2), "3/8")


def test_a_coboundary_has_variance_zero():
    result = lm.variance(lm.circle_map(lift="2*x"), "cos(4*pi*x)-cos(2*pi*x)", 15)
    assert_value(result, 0, 15)


def test_lyapunov_exponent_of_an_iterated_function_system():
    assert_value(lm.lyapunov(SELF_SIMILAR), "log(3)/4+3/4*log(5/2)")
    printed = (
        "1.7367208147373198771933566909605137733602059060063760799188736247919324984555571688410910"
        "454973696514"
    )
    assert lm.check_claim(printed, lambda digits: lm.lyapunov(lm.load("cipriano-jurga"), digits))


def test_commuting_matrices_with_a_negative_determinant():
    # [[1, 2], [3, 1]] and its square have the leading eigenvalues 1 + sqrt(6) and its square.
    system = lm.matrices([[[1, 2], [3, 1]], [[7, 4], [6, 7]]], ["1/3", "2/3"])
    assert_value(lm.lyapunov(system, 100), "5/3*log(1+sqrt(6))", 100)


def test_matrices_that_barely_contract():
    system = lm.matrices([[[1000, 1], [2, 1001]], [[500, 1], [2, 501]]])
    result = lm.lyapunov(system)
    assert_value(result, "log(1002*502)/2")
    assert result.route == "positivity"


def test_matrices_with_a_pole_beside_the_interval():
    result = lm.lyapunov(lm.matrices([[[1, 1000], [0.001, 3]]]))
    assert_value(result, "log(2+sqrt(2))")


def test_an_iterated_function_system_that_barely_contracts():
    system = lm.branches([Branch("0.99*x", "1/2"), Branch("0.99*x+0.01", "1/2")])
    assert_value(lm.integrate(system, "x^2"), "50/199")


def test_size_gives_the_papers_approximation():
    result = lm.lyapunov(lm.load("jurga-morris-perturbed"), size=1)
    assert_value(result, "log(4.05*7.05)/2")
    assert result.subject == "matrix"


def test_lyapunov_exponent_of_a_blaschke_product():
    # Lebesgue measure is invariant, and Jensen's formula gives the mean of log|derivative|.
    result = lm.lyapunov(lm.circle_map("z*(z-0.3)/(1-0.3*z)"), 15)
    assert_value(result, "log(1+sqrt(0.91))", 15)


def test_a_lift_is_the_same_on_the_circle_and_on_the_interval():
    lift = "2*x + sin(2*pi*x)/(4*pi)"
    circle, interval = lm.circle_map(lift=lift), lm.interval_map(lift)
    points = [0, 0.3, "1/sqrt(2)"]
    for pair in zip(*(lm.eigenfunction(system, at=points) for system in (circle, interval))):
        assert_agree(*pair)
    assert_agree(lm.lyapunov(circle, 15), lm.lyapunov(interval, 15))
    assert_agree(*(lm.integrate(system, "cos(2*pi*x)", 15) for system in (circle, interval)))


def test_variance_to_few_digits_on_a_large_domain():
    system = lm.branches([("-3*x/40+1609/4000", "7/50"), ("-49*x/200+199/250", "21/100")])
    assert_agree(lm.variance(system, "x", 3), lm.variance(system, "x", 30))


def test_abs_where_the_limit_set_lies_outside_the_interval():
    system = lm.branches([("x/2+2", "1/2"), ("x/2+3", "1/2")])
    assert_value(lm.integrate(system, "abs(x-20)"), 15)
