"""Where no proof is possible, the message names the hypothesis and the place."""

import pytest

import lagrange_mp as lm
from lagrange_mp import Branch


def halves(weight):
    return lm.branches([Branch("x/2", weight), Branch("(x+1)/2", 1)])


UNPROVABLE = {
    "neutral": (lambda: lm.branches([Branch("x/(1+x)", 1)]), "branch 1 .* neutral .* x = 0"),
    "expanding": (lambda: lm.branches([Branch("2*x", 1)]), "does not contract"),
    "isometry": (lambda: lm.branches([Branch("1-x", 1)]), "neutral fixed point near x = 0.5"),
    "faint pole": (lambda: halves("1+1e-60/(x-1/3)"), "weight is not analytic near x = 0.3333"),
    "faint kink": (lambda: halves("1+1e-60*abs(x-1/3)"), "not analytic near x = 0.3333"),
    "hidden kink": (lambda: halves("1+1e-60*sqrt((x-1/3)^2)"), "not analytic near x = 0.3333"),
    "branch point": (lambda: halves("1+sqrt(x)"), "not analytic"),
    "cut": (lambda: halves("log(x-2)"), "not analytic"),
    "zero": (lambda: lm.branches([Branch("x/2", 1), Branch("x/2", -1)]), "no non-zero"),
    "divergent": (lambda: lm.load("gauss", {"s": "1/2"}), "diverges"),
    "faster": (lambda: lm.branches([Branch("(x+1)/2^(k^2)", None, "k=1..inf")]), "outside the"),
    "alternating": (lambda: lm.branches([Branch("x/2", "(-1)^k/k^2", "k=1..inf")]), "outside"),
    "tiny interval": (lambda: lm.branches(["x/2"], (0, "1e-400")), "rescale"),
    "far interval": (lambda: lm.branches(["x/2+5e11"], ("1e12", "1e12+1")), "rescale"),
    "neutral lift": (lambda: lm.interval_map("x+x^2"), "non-repelling, fixed point near x = 0"),
    "critical": (lambda: lm.interval_map("2*x^2"), "derivative vanishes"),
    "neutral circle": (lambda: lm.circle_map(lift="2*x-sin(2*pi*x)/(2*pi)"), "non-repelling"),
    "attracting circle": (lambda: lm.circle_map("((z+0.5)/(1+0.5*z))^2"), "non-repelling"),
    "rotation": (lambda: lm.circle_map("i*z"), "degree is 1"),
    "aperiodic weight": (lambda: lm.circle_map(lift="2*x", weight="1+x"), "period 1"),
    # An even power is positive only if its base is real.
    "complex square": (lambda: lm.branches([Branch("x/2", "abs(1/(k+i)^2)", "k=4..inf")]), "real"),
    "imaginary root": (lambda: lm.branches([Branch("x/2", "abs(sqrt(x-2)^2)")]), "not analytic"),
    # The sign on [0, 1] is not the sign at the fixed point 2.
    "abs off the interval": (lambda: lm.branches([Branch("x/2+1", "abs(x-3/2)")]), "leave the"),
}


@pytest.mark.parametrize("name", UNPROVABLE)
def test_unprovable(name):
    make, message = UNPROVABLE[name]
    with pytest.raises(lm.NotProved, match=message) as failure:
        lm.eigenvalues(make())
    assert failure.value.partial is None


MISDESCRIBED = {
    "off the circle": (lambda: lm.circle_map("z^2*(1+1e-50)"), "does not keep the unit circle"),
    "not a lift": (lambda: lm.circle_map(lift="2*x+x*(1-x)/2"), "not the lift"),
    "not full": (lambda: lm.interval_map("2.5*x"), "not full-branch"),
    "faintly not full": (lambda: lm.interval_map("(2+1e-60)*x"), "not full-branch"),
    "overlap": (lambda: lm.interval_map(pieces=[((0, "1/2"), "2*x")] * 2), "overlap"),
    "entry": (lambda: lm.matrices([[[1, 2], ["i", 1]]]), r"matrix 1: entry \(2, 1\)"),
    "column": (lambda: lm.matrices([[[2, 1], [1, 1]], [[0, 2], [0, 4]]]), "matrix 2: a column"),
    "sum": (lambda: lm.matrices([[[2, 1], [1, 1]]] * 3, [0.333] * 3), "sum to exactly 1"),
    "negative": (lambda: lm.matrices([[[2, 1], [1, 1]]] * 2, [2, -1]), "entry 2 is -1"),
    "huge member": (lambda: lm.branches([("x/2", "exp(exp(k))", "k=99")]), "limit"),
    "huge degree": (lambda: lm.circle_map("z^5000"), "limit"),
    "repeated index": (lambda: lm.branches([("x/2", "1/k^2", "k=1..5,3..inf")]), "twice"),
    "two-sided": (lambda: lm.branches([("x/2", "1", "k=-1..-inf")]), "runs upwards"),
    "conj": (lambda: lm.branches([Branch("x/2", "conj(1/k^2)", "k=1..inf")]), "conj"),
}


@pytest.mark.parametrize("name", MISDESCRIBED)
def test_misdescribed(name):
    make, message = MISDESCRIBED[name]
    with pytest.raises(lm.InputError, match=message):
        make()


@pytest.mark.parametrize("system", [lm.branches([Branch("x^2/2", 1)]), lm.circle_map("z^2")])
def test_fewer_eigenvalues_than_asked_keeps_those_that_exist(system):
    with pytest.raises(lm.NotProved, match="only 1 non-zero eigenvalue") as failure:
        lm.eigenvalues(system, count=2)
    assert 1 in failure.value.partial.value


@pytest.mark.parametrize("formula", ["log(x)", "abs(x-1/2)", "1/(x-0.7)"])
def test_an_observable_that_is_not_analytic_is_refused_by_name(formula):
    with pytest.raises(lm.NotProved) as failure:
        lm.integrate(lm.load("lanford"), formula)
    assert formula in str(failure.value) and "not analytic" in str(failure.value)


def test_abs_in_an_observable_is_not_continued_onto_the_limit_set():
    with pytest.raises(lm.NotProved, match="leave the interval"):
        lm.integrate(lm.branches(["(x-2)/3", "(x+2)/3"]), "abs(x)")


def test_an_observable_that_is_singular_on_a_limit_set_outside_the_interval():
    with pytest.raises(lm.NotProved, match=r"observable 1/\(x-4\)"):
        lm.integrate(lm.branches([("x/2+2", "1/2"), ("x/2+3", "1/2")]), "1/(x-4)")


@pytest.mark.parametrize(
    "branches, interval, formula",
    [
        ([("x/3-1", "-x/4"), ("x/3", "1+x/4")], ("-1/2", 0), "1/(x+1)"),
        ([("0", "1/2"), ("1", "1/2")], (1, 2), "x/(exp(x)-1)"),
    ],
    ids=["a zero of a weight", "a constant branch"],
)
def test_no_pole_of_an_observable_cancels(branches, interval, formula):
    for average in (lm.integrate, lm.variance):
        with pytest.raises(lm.NotProved, match="observable"):
            average(lm.branches(branches, interval), formula)


def test_an_attracting_cycle_is_named():
    with pytest.raises(lm.NotProved, match="attracting orbit of period 2 near x = 0, 1"):
        lm.eigenvalues(lm.interval_map("2 - 2*x + sin(2*pi*x)/5"))


def test_a_mean_needs_a_dominant_eigenvalue():
    system = lm.branches([Branch("x/2", "-1/2"), Branch("1-x/2", "3/2")])
    with pytest.raises(lm.NotProved, match="simple and dominant"):
        lm.integrate(system, "x")


def test_a_critical_point_on_the_limit_set_is_blamed_on_the_derivative():
    with pytest.raises(lm.NotProved, match=r"log\|derivative\|"):
        lm.lyapunov(lm.branches([Branch("x^2/3", "1/2"), Branch("(x+2)/3", "1/2")]))


def test_no_mean_where_the_stationary_measure_is_not_unique():
    with pytest.raises(lm.NotProved):
        lm.integrate(lm.branches([("0.99x", "1-x"), ("0.99x+0.01", "x")]), "x", 12)


def test_too_many_digits_are_not_blamed_on_the_system():
    with pytest.raises(lm.NotProved, match="ask for fewer digits"):
        lm.eigenvalues(lm.load("blaschke"), 2, 10_000)
