from fractions import Fraction

import pytest
from flint import acb, arb, ctx

import lagrange_mp as lm
from lagrange_mp import Branch


def assert_spectrum(result, expected, digits, next_modulus=None):
    """`expected` lists (value, multiplicity), in any order."""
    assert len(result) == len(expected)
    for value, multiplicity in expected:
        assert [disc.multiplicity for disc in result if value in disc] == [multiplicity]
    assert all(disc.has_digits(digits) for disc in result)
    moduli = [abs(complex(disc)) for disc in result]
    assert all(a >= b * (1 - 1e-14) for a, b in zip(moduli, moduli[1:]))
    if next_modulus is not None:
        assert Fraction(next_modulus) <= Fraction(result.rest) < moduli[-1]


def test_bahsoun_bose_to_100_digits():
    result = lm.eigenvalues(lm.load("bahsoun-bose"), count=2, digits=100)
    assert 1 in result[0]
    assert result[1].re.startswith(
        "0.09007612700529557784724649299994856269438059903552460685792373"
    )
    assert result[1].has_digits(100)
    assert result.domain.r < result.domain.R
    assert result.subject == "operator"


CONJUGACIES = {
    "identity": ("({})", "({})"),
    "exponential": ("(exp({})-1)", "log(1+{})"),
    "sine": ("sin({})", "asin({})"),
    "mobius": ("(2*({0})/(1+{0}))", "(({0})/(2-({0})))"),
}


@pytest.mark.parametrize("name", CONJUGACIES)
def test_conjugates_of_an_affine_system(name):
    forward, backward = CONJUGACIES[name]
    inner = forward.format("x")
    system = lm.branches(
        [
            Branch(backward.format(f"{inner}/3"), "1/4"),
            Branch(backward.format(f"0.8-{inner}/5"), "1+i"),
        ],
        interval=(0, backward.format("0.8")),
    )
    expected = [(f"(1/3)^{k}/4 + (1+i)*(-1/5)^{k}", 1) for k in range(4)]
    assert_spectrum(lm.eigenvalues(system, 4, 40), expected, 40)


def test_a_branch_that_contracts_no_ellipse_on_the_ends():
    result = lm.eigenvalues(lm.branches([Branch("1/(x+1)", "exp(x)")]), 3, 40)
    point = "((sqrt(5)-1)/2)"
    assert_spectrum(result, [(f"exp({point})*(-{point}^2)^{k}", 1) for k in range(3)], 40)


def test_complex_branches():
    system = lm.branches([Branch("x/2+i/3", 1), Branch("i*x/3+1/2", 2)])
    expected = [(f"2^-{k} + 2*(i/3)^{k}", 1) for k in range(2)]
    assert_spectrum(lm.eigenvalues(system, 2), expected, 30)


def test_the_list_runs_past_a_tie():
    system = lm.branches([Branch("x/2", "-1/2"), Branch("1-x/2", "3/2")])
    result = lm.eigenvalues(system, 1)
    assert_spectrum(result, [(1, 1), (-1, 1)], 30, "1/4")
    assert "no proved order" in result.statement


def test_a_near_tie_is_ordered_once_the_digits_allow():
    system = lm.branches([Branch("x/2", "-1/2-1e-40"), Branch("1-x/2", "3/2+1e-40")])
    assert "no proved order" in lm.eigenfunction(system, digits=20).statement
    assert_spectrum(lm.eigenvalues(system, 1, 50), [("-1-1e-40", 1)], 50)


def test_jordan_blocks():
    double = lm.branches([Branch("x/2", 3), Branch("x/4+3/4", -2)])
    assert_spectrum(lm.eigenvalues(double, 3, 60), [(1, 2), ("5/8", 1)], 60, "11/32")
    triple = lm.branches([Branch("x/2", 7), Branch("x/4+3/4", -14), Branch("x/8+0.3", 8)])
    assert_spectrum(lm.eigenvalues(triple, 1, 40), [(1, 3)], 40, "43/64")


def test_a_nearly_double_eigenvalue_is_split_only_when_the_digits_ask():
    system = lm.branches([Branch("x/2", 3), Branch("x/4+3/4", "-2+1e-25")])
    assert [disc.multiplicity for disc in lm.eigenvalues(system, 2, 10)] == [2]
    assert_spectrum(lm.eigenvalues(system, 2, 40), [("1+1e-25", 1), ("1+1e-25/4", 1)], 40)


@pytest.mark.parametrize("scale", ["1e-500", "1e500"])
def test_weights_beyond_the_range_of_floats(scale):
    system = lm.branches([Branch("x/2", scale)])
    result = lm.eigenvalues(system, 2)
    assert scale in result[0] and f"{scale}/2" in result[1]


def test_tiny_eigenvalues_get_relative_digits():
    result = lm.eigenvalues(lm.branches([Branch("1e-30*x", 1)]), 3)
    assert_spectrum(result, [(1, 1), ("1e-30", 1), ("1e-60", 1)], 30)


def test_a_weight_of_large_range():
    system = lm.branches([Branch("(x+1)/2", "exp(25*x)")])
    assert_spectrum(lm.eigenvalues(system, 2, 10), [("exp(25)", 1), ("exp(25)/2", 1)], 10)


def test_a_singularity_off_the_limit_set_is_harmless():
    assert "3/2" in lm.eigenvalues(lm.branches([Branch("x/4+1/2", "1/x")]))


def test_many_eigenvalues_with_ill_conditioned_eigenfunctions():
    result = lm.eigenvalues(lm.branches([Branch("x/3+0.6", 1)]), 30, 5)
    assert_spectrum(result, [(f"3^-{k}", 1) for k in range(30)], 5)


def test_size_gives_the_matrix_and_says_so():
    system = lm.load("bahsoun-bose")
    result = lm.eigenvalues(system, 2, 40, size=2)
    with ctx.workprec(300):
        matrix = lm.collocation_matrix(system, 2, 70)
        total = result[0].to_arb() + result[1].to_arb()
        assert total.overlaps(matrix.trace()) and total.rad() < arb("1e-39")
    assert result.subject == "matrix" and "not the operator" in result.statement
    assert result[1].re.startswith("0.08996090916067756")


def test_size_on_complex_foci():
    system = lm.branches([Branch("x/2+1/4", 1)])
    result = lm.eigenvalues(system, 3, size=5, tuning=lm.Tuning(foci=("-i", "1+i")))
    assert_spectrum(result, [(1, 1), ("1/2", 1), ("1/4", 1)], 30)
    assert "-i and 1+i" in result.statement


def test_chosen_ellipses_are_used_or_refused():
    system = lm.load("bahsoun-bose")
    result = lm.eigenvalues(system, 2, tuning=lm.Tuning(foci=(0, 1), radii=(4, 17)))
    assert (result.domain.r, result.domain.R) == (4, 17)
    with pytest.raises(lm.NotProved, match="not proved holomorphic, bounded and contracting"):
        lm.eigenvalues(system, 2, tuning=lm.Tuning(foci=(0, 1), radii=(3, 17)))


def test_interpolation_bounds_are_the_papers():
    with ctx.workprec(200):
        c = arb(8).log().sinh() / (arb(8).log().cosh() - arb(2).log().cosh())
        error = c * (arb(2) ** 10 + arb(2) ** -10) / (arb(8) ** 10 - arb(8) ** -10)
    assert lm.interpolation_error_bound(2, 8, 10).overlaps(error)
    assert lm.interpolation_norm_bound(2, 8, 10) > c
    with pytest.raises(lm.InputError, match="1 < r < R"):
        lm.interpolation_error_bound(3, 2, 10)


def blaschke_multiplier(map_, slope):
    point = acb(0)
    for _ in range(400):
        point = map_(point).mid()
    return slope(point).mid()


def test_the_papers_blaschke_product():
    with ctx.workprec(400):
        mu = acb(0, "0.33")

        def factor(z):
            return (z - mu) / (1 + mu * z)

        m = blaschke_multiplier(
            lambda z: factor(z) ** 2, lambda z: 2 * factor(z) * (1 + mu * mu) / (1 + mu * z) ** 2
        )
        expected = [(2, 1), *((w**k, 1) for k in (1, 2, 3) for w in (m, m.conjugate()))]
    assert_spectrum(lm.eigenvalues(lm.load("blaschke"), 7, 60), expected, 60, "0.0939")


@pytest.mark.parametrize(
    "map_, expected",
    [
        ("z*(z-0.3)/(1-0.3*z)", [(1, 1), ("-0.3", 2)]),
        ("z*(z-0.3)/(1-0.3*z)*(z-0.5i)/(1+0.5i*z)", [(1, 1), ("0.15i", 1), ("-0.15i", 1)]),
        ("(1-0.3*z)/(z*(z-0.3))", [(1, 1), ("0.3", 1), ("-0.3", 1)]),
    ],
    ids=["double", "degree 3", "reversing"],
)
def test_blaschke_products_in_closed_form(map_, expected):
    assert_spectrum(lm.eigenvalues(lm.circle_map(map_), 2, 25), expected, 25)


def test_forward_map_by_pieces_has_the_spectrum_of_its_branches():
    forward = lm.interval_map(pieces=[((0, "1/12"), "11*x/(1-x)"), (("1/12", 1), "12*x")])
    result = lm.eigenvalues(forward, 2)
    assert result[1].to_arb().overlaps(lm.eigenvalues(lm.load("bahsoun-bose"), 2)[1].to_arb())


def test_decreasing_pieces():
    tent = lm.interval_map(pieces=[((0, "1/4"), "4*x"), (("1/4", 1), "4*(1-x)/3")])
    assert_spectrum(lm.eigenvalues(tent, 2), [(1, 1), ("1/16-9/16", 1)], 30)


def test_a_chart_that_only_rough_samples_accept():
    entries = [[[0.66, 0.56], [5.86, 11.03]], [[0.66, 1.62], [0.57, 0.34]]]
    entries += [[[0.37, 5.97], [0.32, 15.86]], [[0.51, 1.71], [4.39, 2.25]]]
    assert 1 in lm.eigenvalues(lm.matrices(entries), 3, 150)[0]


def test_a_ring_that_fails_between_the_samples():
    entries = [[[0.24, 1.04], [0.47, 11.42]], [[13.18, 1.04], [2.96, 13.75]]]
    entries += [[[0.56, 0.17], [0.35, 0.27]]]
    assert 1 in lm.eigenvalues(lm.matrices(entries), 2, 50)[0]


def test_a_precision_below_that_of_floats():
    system = lm.branches([Branch("x/3", "exp(x)")])
    assert 1 in lm.eigenvalues(system, digits=2, tuning=lm.Tuning(precision=45))


@pytest.mark.parametrize("weight", ["1/k^2", "i/k^2"])
def test_tables_shared_between_processes(weight, monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.tables._WORTH_SHARING", (0, 0))
    monkeypatch.setattr("lagrange_mp.guesses.tables._CHUNK_ENTRIES", 1000)
    system = lm.branches([Branch("(x+1)/(3k)", weight, "k=1..inf")])
    assert f"pi^2/6*({weight.replace('k', '1')})" in lm.eigenvalues(system)


@pytest.mark.parametrize("index", ["k = 1, 2", "k = 1..inf"])
def test_huge_weights_scale_the_eigenvalue(index):
    plain, huge = (
        lm.eigenvalues(
            lm.branches([lm.Branch("1/(x+k)", f"{factor}*abs(dmap)", index=index)]), 1, 85
        )
        for factor in ("1", "10^200")
    )
    assert abs(Fraction(huge.value.re) / Fraction(plain.value.re) / 10**200 - 1) < 1e-85
