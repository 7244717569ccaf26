"""A system that is divided into cylinders or arcs keeps its spectrum."""

import pytest

import lagrange_mp as lm
from lagrange_mp.search import attempts

RULE = {
    "kind": "branches",
    "intervals": {"A": [0, 1], "B": [2, 3]},
    "branch": [
        {"from": "A", "to": "A", "map": "x/(2+x)"},
        {"from": "A", "to": "B", "map": "2 + x/2", "weight": "1/3"},
        {"from": "B", "to": "A", "map": "2/x", "weight": "i/x"},
    ],
}


@pytest.fixture
def on_cylinders(monkeypatch):
    """Runs a quantity with no other attempt."""

    def run(quantity, *arguments, **options):
        only = attempts.Attempt("contraction", lambda _: True, attempts._on_cylinders)
        with monkeypatch.context() as patch:
            patch.setattr(attempts, "ATTEMPTS", [only])
            result = quantity(*arguments, **options)
        assert "cylinders" in result._record["domain"]
        return result

    return run


def circle(lift, weight="1"):
    return lm.System({"kind": "circle-map", "lift": lift, "weight": weight})


def assert_same(first, second):
    assert [disc.multiplicity for disc in first] == [disc.multiplicity for disc in second]
    assert list(map(complex, first)) == pytest.approx(list(map(complex, second)), abs=1e-8)


@pytest.mark.parametrize(
    "system, count",
    [
        (lm.interval_map("3x + x(1-x)"), 2),
        (lm.System(RULE), 3),
        (circle("-2x + sin(2 pi x)/40 + 0.1", "1 + i*cos(2 pi x)/2"), 2),
    ],
)
def test_the_spectrum_is_that_of_one_domain(on_cylinders, verified, system, count):
    divided = verified(on_cylinders(lm.eigenvalues, system, count, 9))
    assert_same(divided, lm.eigenvalues(system, count, 9))


def test_an_eigenvalue_that_the_ends_share_keeps_its_multiplicity(on_cylinders):
    # On the circle the eigenvalues are the weight's coefficients. The ends add 2/3, 1/3, ...
    system = circle("2x", "1 + exp(2 pi i x)/3")
    with pytest.raises(lm.NotProved, match="ends of the arcs"):
        on_cylinders(lm.eigenfunction, system, 2, 3)
    assert_same(on_cylinders(lm.eigenvalues, system, 2, 3), lm.eigenvalues(system, 2, 3))


@pytest.mark.parametrize(
    "system, formula",
    [
        (lm.interval_map("2x + x(1-x)/2"), "exp(x)"),
        (circle("2x + 0.2", "1 + cos(2 pi x)/3 + i*sin(2 pi x)"), "cos(2 pi x)"),
    ],
)
def test_functions_and_functionals(on_cylinders, verified, system, formula):
    points = ["0", "1/2", "0.93"]
    divided = verified(on_cylinders(lm.eigenfunction, system, 1, 9, at=points))
    whole = lm.eigenfunction(system, 1, 9, at=points, route="contraction")
    assert_same(divided, whole)
    assert complex(divided(0.31)) == pytest.approx(complex(whole(0.31)))
    own = on_cylinders(lm.eigenfunctional, system, formula, 1, 9)
    assert_same(own, lm.eigenfunctional(system, formula, 1, 9))


def test_an_eigenfunction_is_given_in_the_gaps_of_a_cantor_set(on_cylinders, verified):
    system = lm.branches([("x/3", "i/((x - 0.2)^2 + 1/9)"), ("1 - x/3", "1")])
    points = ["0", "1/2", "1"]
    divided = verified(on_cylinders(lm.eigenfunction, system, 1, 9, at=points))
    assert len(divided._record["domain"]["cylinders"]) > 1
    assert_same(divided, lm.eigenfunction(system, 1, 9, at=points))


def test_a_map_that_does_not_expand_is_refused_with_its_orbit():
    with pytest.raises(lm.NotProved, match="not expanding"):
        lm.eigenvalues(circle("2x - sin(2 pi x)/5"), 2, 6)
