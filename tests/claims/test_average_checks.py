"""Each bound and check of docs/proofs.md, 12.3 to 12.5."""

from itertools import islice
from types import SimpleNamespace

import pytest
from flint import arb
from sharp_bounds import assert_equal, exact, formula
from small_meshes import FINE, bounds_of, columns, layout_of, mesh_of

import lagrange_mp as lm
from lagrange_mp.api.real_values import is_proved_real
from lagrange_mp.guesses.work import Budget, EstimatedWork
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.certificates.format import read_document
from lagrange_mp.kernel.certificates.verification import replayed
from lagrange_mp.kernel.claims.averages import _or_negligible
from lagrange_mp.kernel.claims.equilibrium import Equilibrium
from lagrange_mp.kernel.claims.observables import caveats, is_by_density, mean_against
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.contraction.spaces import Function
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.positivity.integrals import integral_against
from lagrange_mp.kernel.positivity.mesh import Mesh
from lagrange_mp.kernel.positivity.mixing import MixingData
from lagrange_mp.kernel.positivity.perron import Grid, Perron, PositiveData
from lagrange_mp.kernel.systems.dynamics import InvariantIntervals
from lagrange_mp.kernel.systems.observables import read_observable

pytestmark = pytest.mark.bounds
DOUBLING = lm.interval_map("2x")
REDUCIBLE = [((0, "1/4"), "2x"), (("1/4", "1/2"), "2x - 1/2"), (("1/2", 1), "2x - 1")]


def ends(*texts):
    return tuple(map(formula, texts))


def test_an_integral_has_the_error_of_the_density():
    mesh = mesh_of(names=(WHOLE,))
    function = mesh.unit().within(bounds_of(1 / 8, 0))
    value = integral_against(function, WHOLE, formula("5"), ends("-1", "1")).real
    assert_equal(value.mid(), 10)
    assert_equal(value.rad(), 10 / 8)


def test_each_piece_is_integrated_on_itself():
    value = integral_against(mesh_of(0).unit(), WHOLE, formula("x"), ends("-1/4", "1/2"))
    assert_equal(value.real, 3 / 32)


def test_an_integrand_is_proved_analytic():
    with pytest.raises(lm.NotProved, match="not analytic"):
        integral_against(mesh_of().unit(), WHOLE, formula("1/(x - 1/3)"), ends("0", "1"))


def against_three(system, text, invariant):
    density = Mesh(invariant, {}).unit().times(arb(3))
    return mean_against(density, dynamics_of(system), read_observable(text, {})).real


def test_a_mean_against_a_density():
    invariant = InvariantIntervals({WHOLE: ends("0", "1")}, (True, True))
    assert_equal(against_three(DOUBLING, "x indicator(1/3, 2)", invariant), 4 / 9)


def test_an_end_outside_the_interval_adds_no_stretch():
    invariant = InvariantIntervals({WHOLE: ends("0", "1")}, (True, True))
    assert against_three(DOUBLING, "indicator(-3, 1)/(x + 1)", invariant).overlaps(arb(2).log())


def test_a_mean_on_the_circle():
    circle, invariant = (
        lm.circle_map("z^2"),
        InvariantIntervals({WHOLE: ends("-1/4", "1")}, (False, False), True),
    )
    assert_equal(against_three(circle, "x indicator(1/2, 1)", invariant), 3 / 8)
    for text in ("indicator(-1/4, 1/4)", "indicator(3/4, 5/4)"):
        with pytest.raises(lm.NotProved, match="from 0 to 1"):
            against_three(circle, text, invariant)


@pytest.mark.parametrize(
    "system, text, size, by_density",
    [
        (lambda: DOUBLING, "indicator(0, 1/3)", None, True),
        (lambda: DOUBLING, "indicator(0, 1/3)", 8, False),
        (lambda: lm.interval_map("2x", weight="1 + k"), "indicator(0, 1/3)", None, False),
        (lambda: lm.interval_map(pieces=REDUCIBLE), "indicator(1/8, 3/8)", None, False),
        (lambda: lm.load("gauss"), "log(x) indicator(0, 2/3)", None, False),
        (lambda: lm.load("gauss"), "indicator(1/5001, 1/5000)", None, True),
    ],
)
def test_when_a_mean_is_against_the_density(system, text, size, by_density):
    request = Request("integral", 8, size=size, formula=text)
    assert is_by_density(request, dynamics_of(system())) == by_density


def test_the_statement_says_where_a_shared_end_goes():
    assert "outside" in caveats(dynamics_of(DOUBLING), [read_observable("indicator(0, 1)", {})])


def test_the_statement_says_that_i_is_the_constant():
    halves = lm.branches([("(x + i)/2", None, "i = 0..1")])
    assert "i is the constant" in lm.integrate(halves, "i x indicator(0, 1/3)", 5).statement


def test_a_negligible_value_keeps_its_error():
    assert _or_negligible(arb(1e-20, 1e-21), 8).contains(arb(1e-20, 1e-21))


def test_the_error_of_an_iterate_formula():
    """L doubles a constant, and each image has the error 1."""
    state = Equilibrium.__new__(Equilibrium)
    space = SimpleNamespace(
        norm=lambda function: function.error,
        apply=lambda _, function: Function(function.coefficients * 2, arb(1)),
    )
    isolation = SimpleNamespace(rest_radius=arb(0.5), resolvent=arb(6), operator=None)
    state.spectrum = SimpleNamespace(space=space, isolation=isolation, projection=arb(4))
    state.eigenvalue = arb(2)
    for n, function in enumerate(islice(state.iterates(Function(exact([2]), arb(1))), 3), 1):
        assert function.coefficients[0] == 1
        assert_equal(function.error, (4 + 3) * n / 2)


def test_the_error_of_a_piecewise_iterate_formula(monkeypatch):
    """L f = 4 f(x/2), and each iterate is replaced by a function that is too large by 1."""
    dynamics = dynamics_of(lm.branches([("x/2", "4")], (-1, 1)))
    grid = Grid((None, None), {}, layout_of([[]], **FINE), 0)
    witness = MixingData(columns([4]), (), (0,), False)
    data = PositiveData(grid, arb(4), columns([8]), witness, None)
    perron = Perron(dynamics, dynamics.transfer, data)
    perron.function_error, answers = arb(0.25), iter([2, 3, 4])
    monkeypatch.setattr(
        "lagrange_mp.guesses.approximate_pieces", lambda *_: columns([next(answers)])
    )
    image = perron.cells.restricted(perron.mesh.function(columns([4])))
    for n, function in enumerate(islice(perron.iterates(image), 3), 1):
        assert_equal(function.error.size[0], n * 1.25 / 0.75)
        assert not function.error.slope[0].is_finite()


def test_correlations_of_a_digit_and_the_point():
    first, second = lm.correlation(DOUBLING, "x", "k", 1, 6)
    assert "1/8" in first and "1/16" in second


@pytest.mark.parametrize("route", ["contraction", "positivity"])
def test_verify_charges_for_each_lag(route, by_route, tmp_path, monkeypatch):
    budgets = []

    def budget(*arguments):
        budgets.append(Budget(*arguments))
        return budgets[-1]

    monkeypatch.setattr("lagrange_mp.guesses.work.Budget", budget)
    path = tmp_path / "proof.json"
    lm.save_certificate(by_route(route, lm.correlation, DOUBLING, "x", "x", 1, 4), path)
    document = read_document(path.read_text(encoding="utf-8"))
    for lags in (1, 0):
        replayed(document | {"request": document["request"] | {"lags": lags}}, EstimatedWork())
    assert budgets[0].spent > budgets[1].spent


def test_a_weight_that_is_not_real_on_its_branch():
    result = lm.eigenvalues(lm.branches([("x/2", "1 + 1e-40 log(-dmap)")]), 1, 5)
    assert result[0].im == "0" and not is_proved_real(result, result[0])


def test_an_unknown_name_is_told_those_of_the_branch():
    with pytest.raises(lm.InputError, match="the names here are .*dmap.*k"):
        lm.integrate(lm.load("gauss"), "log(n)", 5)


FALLING = [("(k + 1 - x)/2", None, "k = 0..1")]


@pytest.mark.parametrize(
    "system, text, real",
    [
        (lambda: lm.branches(FALLING), "sqrt(k + 1)", True),
        (lambda: lm.branches(FALLING), "1 + 1e-40 sqrt(k - 1)", False),
        (lambda: lm.branches(FALLING), "1 + 1e-40 log(dmap)", False),
        (lambda: lm.circle_map(lift="-2x"), "1 + 1e-40 log(dmap)", False),
        (lambda: lm.circle_map(lift="2x"), "1 + 1e-40 sqrt(indicator(0, 1/3) - 1)", False),
    ],
)
def test_a_formula_that_is_not_real_on_some_branch(system, text, real):
    result = lm.integrate(system(), text, 5)
    assert result[0].im == "0" and is_proved_real(result, result[0]) == real
