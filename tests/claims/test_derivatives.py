"""Derivatives in a parameter, against closed forms and identities."""

import pytest

import lagrange_mp as lm

AFFINE = lm.branches(
    [("a*x", "p"), ("(x + 2)/3", "1 - p")], parameters={"a": "1/4", "p": "1/3", "unused": 1}
)
LANFORD = lm.interval_map("2x + c*x*(1 - x)", parameters={"c": "1/2"})


@pytest.fixture(params=["contraction", "positivity"])
def route(request):
    return request.param


@pytest.mark.parametrize(
    "name, order, value",
    [("a", 1, "-4/3"), ("a", 2, "16/3"), ("p", 1, "log(4/3)"), ("p", 2, 0), ("unused", 1, 0)],
)
def test_the_exponent_of_affine_branches(route, name, order, value, verified):
    found = verified(lm.lyapunov(AFFINE, 10, derivative=name, order=order, route=route))
    assert value in found and found.route == route and found.quantity == "derivative"


def test_a_mean(route, verified):
    """It is 2(1 - p)/(2 + p - 3ap)."""
    assert "(4/3)/(25/12)^2" in verified(lm.integrate(AFFINE, "x", 10, derivative="a", route=route))


def test_a_dimension(route, verified):
    cantor = lm.branches(["a*x", "1 - a*x"], parameters={"a": "1/3"})
    assert "3 log(2)/log(3)^2" in verified(lm.dimension(cantor, 10, derivative="a", route=route))


def test_the_pressure_falls_at_the_rate_of_the_exponent(route):
    slope = lm.eigenvalues(LANFORD, digits=12, derivative="s", route=route)
    assert float(slope) == pytest.approx(-0.657661780006597677541582, rel=1e-12)


def test_cumulants_of_a_coin():
    coin = lm.branches([("x/2", "exp(t)/3"), ("(x + 1)/2", "2/3")], parameters={"t": 0})
    assert "1/3" in lm.eigenvalues(coin, digits=10, derivative="t", order=4)


def test_a_lower_eigenvalue():
    assert "1/3" in lm.eigenvalues(AFFINE, 2, 10, derivative="a")


def test_the_gauss_operator(cli):
    run = cli("eig", "gauss", "--derivative", "s", "--order", 2, "--digits", 6, "--json")
    (result,) = run.json["results"]
    assert result["re"].startswith("9.08037")


def test_a_map_that_no_ellipse_fits():
    def exponent(c):
        return lm.lyapunov(LANFORD.with_parameters(c=c), 16).to_arb()

    quotient = float((exponent("0.950001") - exponent("0.949999")) / 2e-6)
    found = lm.lyapunov(LANFORD.with_parameters(c="0.95"), 8, derivative="c")
    assert float(found) == pytest.approx(quotient, rel=1e-7)


def test_shears_are_analytic_in_their_probability_alone():
    shears = lm.matrices([[[1, "a"], [0, 1]], [[1, 0], [1, 1]]], ["p", "1 - p"], {"p": 0.5, "a": 1})
    assert 0 in lm.lyapunov(shears, 6, derivative="p")


def test_an_interval_that_moves():
    halves = lm.branches(["x/2", "(x + b)/2"], (0, "b"), {"b": 2})
    assert "4/3" in lm.integrate(halves, "x^2", 10, derivative="b")


def test_a_periodic_graph(verified):
    """Every other digit is 1."""
    rule = lm.branches(["a*x", "(x + 1)/3"], parameters={"a": "1/4"}, forbidden=[[1, 1], [2, 2]])
    assert -2 in verified(lm.lyapunov(rule, 6, derivative="a"))


@pytest.mark.parametrize("other, value", [([[3, 0], [0, 2]], "1/4"), ([[0, 2], [3, 0]], "1/8")])
def test_matrices_that_keep_the_axes(other, value, verified):
    product = lm.matrices([[["a", 0], [0, 1]], other], parameters={"a": 2})
    assert value in verified(lm.lyapunov(product, 10, derivative="a"))


def test_a_ratio_of_a_geometric_family():
    """The exponent is -log(1 - r) - r log(r)/(1 - r)."""
    family = [lm.Branch("r^k*(1 + (1/r - 1)*x)", index="k = 1..inf")]
    assert "4 log(2)" in lm.lyapunov(lm.branches(family, parameters={"r": 0.5}), 6, derivative="r")


def test_a_circle_map_in_z(by_route):
    """The exponent is log(1 + sqrt(1 - a^2))."""
    blaschke = lm.circle_map("z*(z - a)/(1 - conj(a)*z)", parameters={"a": "7/25"})
    assert "-25/168" in by_route("positivity", lm.lyapunov, blaschke, 3, derivative="a")


@pytest.mark.parametrize(
    "ask, said",
    [
        (lambda: lm.lyapunov(AFFINE, derivative="b"), "no parameter 'b'"),
        (lambda: lm.integrate(AFFINE, "x +", derivative="a"), "^the observable"),
        (lambda: lm.integrate(LANFORD, "indicator(0, 0.3)", derivative="c"), "give no derivative"),
        (
            lambda: lm.lyapunov(
                lm.matrices([[["a", 0], [0, 2]]], parameters={"a": 2}), derivative="a"
            ),
            "tie",
        ),
        (lambda: lm.lyapunov(AFFINE, order=2), "needs the parameter"),
        (lambda: lm.lyapunov(AFFINE, derivative="a", order=0), "at least 1"),
        (lambda: lm.lyapunov(AFFINE, derivative="a", size=4), "size"),
        (
            lambda: lm.lyapunov(lm.interval_map("b*x", parameters={"b": 2}), derivative="b"),
            "as b moves",
        ),
        (
            lambda: lm.eigenvalues(
                lm.branches([("x/2", "1 + abs(t)")], parameters={"t": 0}), derivative="t"
            ),
            "analytic",
        ),
        (
            lambda: lm.eigenvalues(
                lm.branches([("x/2", "3 + t"), ("(x + 3)/4", "-2")], parameters={"t": 0}),
                derivative="t",
            ),
            "simple",
        ),
    ],
)
def test_refusals(ask, said):
    with pytest.raises((lm.InputError, lm.NotProved), match=said):
        ask()
