"""Markov systems, against closed forms and against ordinary systems of first-return words."""

import itertools

import numpy as np
import pytest
from flint import ctx

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of

BETA = "((1+sqrt(5))/2)"
ROUTES = pytest.mark.parametrize("route", ["contraction", "positivity"])
PAIR = [[[2, 1], [1, 1]], [[3, 1], [2, 1]]]
ALTERNATING = [[a, b] for a in range(1, 5) for b in range(1, 5) if (a + b) % 2 == 0]


def digits(index, forbidden=None):
    return lm.branches([lm.Branch("1/(x+k)", index=f"k = {index}")], forbidden=forbidden)


def agree(first, second, factor=1):
    with ctx.workprec(200):
        return first.value.to_arb().overlaps(second.value.to_arb() * factor)


def test_the_spectrum_of_the_golden_map(verified):
    result = verified(lm.eigenvalues(lm.load("golden"), 6, 20))
    expected = ["1", "b^-1", "b^-2", "-b^-2", "b^-3", "-b^-3"]
    assert all(text.replace("b", BETA) in disc for text, disc in zip(expected, result, strict=True))


@ROUTES
def test_the_density_and_the_exponent_of_the_golden_map(route, by_route, verified):
    golden = lm.load("golden")
    density = by_route(route, lm.eigenfunction, golden, digits=20, at=["1/4", f"1/{BETA}"])
    assert "(5+3*sqrt(5))/10" in verified(density)[0] and "(5+sqrt(5))/10" in density[1]
    assert "(5+3*sqrt(5))/10" in density(f"1/{BETA}", "I1")
    assert f"log({BETA})" in by_route(route, lm.lyapunov, golden, 20).value


@ROUTES
def test_a_forbidden_word_and_its_first_returns(route, by_route, verified):
    ruled = verified(by_route(route, lm.dimension, digits("1..2", [[1, 1]]), 25))
    assert agree(ruled, lm.dimension(lm.branches(["1/(x+2)", "1/(1+1/(x+2))"]), 25))


def test_an_infinite_family_and_its_first_returns(verified):
    returns = [(map_, None, "k = 2..inf") for map_ in ("1/(x+k)", "1/(1+1/(x+k))")]
    ruled = verified(lm.dimension(digits("1..inf", [[1, 1]]), 15))
    assert agree(ruled, lm.dimension(lm.branches(returns), 15))


@ROUTES
def test_the_order_of_a_forbidden_word(route, by_route):
    thirds = [lm.Branch("x/3", 1, name="a"), lm.Branch("(x+1)/3", 1, name="b")]
    system = lm.branches([*thirds, lm.Branch("(x+2)/3", 1, name="c")], forbidden=[["a", "b"]])
    allowed = np.array([[1, 0, 1], [1, 1, 1], [1, 1, 1]])
    values, right = np.linalg.eig(allowed)
    h = right[:, values.argmax()]
    chain = allowed * h / (values.max() * h[:, None])
    start = np.linalg.matrix_power(chain, 80)[0]
    # Parry's chain on the ternary digits. The third moment depends on their order.
    cubes = sum(
        3.0 ** -(i + j + k)
        * (start * np.arange(3))
        @ (np.linalg.matrix_power(chain, j - i) * np.arange(3))
        @ np.linalg.matrix_power(chain, k - j)
        @ np.arange(3)
        for i, j, k in map(sorted, itertools.product(range(1, 22), repeat=3))
    )
    result = by_route(route, lm.integrate, system, "x^3", 12)
    assert float(result.value.re) == pytest.approx(cubes, abs=1e-9)


@ROUTES
def test_several_intervals(route, by_route, verified):
    edges = [("x/2", "A", "A"), ("x/4 + 2", "A", "B"), ("(x-2)/4 + 3/4", "B", "A")]
    system = lm.branches(
        [lm.Branch(map_, source=source, target=target) for map_, source, target in edges],
        intervals={"A": (0, 1), "B": (2, 3)},
    )
    result = verified(by_route(route, lm.dimension, system, 20))
    assert result.quantity == "dimension"
    assert agree(result, lm.dimension(lm.branches(["x/2", "x/16 + 3/4"]), 20))


def test_images_overlap_in_one_target_only():
    def system(target):
        edges = [("x/2", "A", "A"), ("x/3", "A", target), ("(x+2)/3", "B", "A")]
        return lm.branches(
            [lm.Branch(map_, source=start, target=end) for map_, start, end in edges],
            intervals={"A": (0, 1), "B": (0, 1)},
        )

    assert lm.dimension(system("B"), 10).quantity == "dimension"
    with pytest.raises(lm.NotProved, match="overlap"):
        lm.dimension(system("A"), 10)


def test_a_piece_of_slope_one(verified):
    system = lm.interval_map(pieces=[((0, "1/2"), "x + 1/2"), (("1/2", 1), "2 - 2x")])
    assert "2*log(2)/3" in verified(lm.lyapunov(system, 20)).value
    assert "-1/2" in lm.eigenvalues(system, 2, 20)[1]


def test_a_periodic_graph(verified):
    system = digits("1..4", ALTERNATING)
    squares = lm.branches([f"1/({a} + 1/(x+{b}))" for a in (1, 3) for b in (2, 4)])
    first, second = lm.eigenvalues(system, digits=15)
    assert second.re == f"-{first.re}"
    assert agree(lm.dimension(squares, 15), verified(lm.dimension(system, 15)))
    assert agree(lm.lyapunov(squares, 15), verified(lm.lyapunov(system, 15)), 2)
    assert "Cesàro" in verified(lm.variance(system, "x", 15)).statement


def test_a_reducible_graph(verified):
    system, best = digits("1..4", [[a, b] for a in (1, 2) for b in (3, 4)]), digits("1..2")
    assert agree(verified(lm.dimension(system, 15)), lm.dimension(best, 15))
    assert agree(verified(lm.integrate(system, "x", 15)), lm.integrate(best, "x", 15))


def test_a_tent_map_with_two_bands_and_a_transient_part(verified):
    tent = lm.interval_map(pieces=[((0, "1/2"), "sqrt(2)*x"), (("1/2", 1), "sqrt(2)*(1-x)")])
    assert "log(2)/2" in verified(lm.lyapunov(tent, 15)).value


@ROUTES
def test_a_chain_with_equal_rows_is_independent(route, by_route, verified):
    chain = lm.matrices(PAIR, transitions=[[0.3, 0.7]] * 2)
    result = verified(by_route(route, lm.lyapunov, chain, 20))
    assert agree(result, lm.lyapunov(lm.matrices(PAIR, [0.3, 0.7]), 20))


def test_a_cycle_of_matrices_in_its_order():
    trio = np.array([*PAIR, [[1, 5], [1, 2]]])
    result = lm.lyapunov(lm.matrices(trio, transitions=[[0, 1, 0], [0, 0, 1], [1, 0, 0]]), 15)
    largest = np.linalg.eigvals(trio[2] @ trio[1] @ trio[0]).max()
    assert float(result.value.re) == pytest.approx(np.log(largest) / 3, abs=1e-13)


@pytest.mark.parametrize("change", [[[1, 0], [0, -1]], [[2, -1], [-1, 1]], [[0, 1], [-1, 3]]])
def test_matrices_of_both_signs(change, verified):
    inverse = np.rint(np.linalg.inv(change)).astype(int)
    first, second = change @ np.array(PAIR) @ inverse
    signed = lm.matrices([first, -second])
    assert agree(verified(lm.lyapunov(signed, 20)), lm.lyapunov(lm.matrices(PAIR), 20))


def test_twenty_long_words_make_a_small_automaton():
    words = np.random.default_rng(1).integers(1, 4, (20, 10)).tolist()
    assert len(dynamics_of(digits("1..3", words)).components) < 160


def between(*branches):
    return lm.branches(
        [lm.Branch(map_, source=source, target=target) for map_, source, target in branches],
        intervals={"A": (0, 1), "B": (2, 3)},
    )


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: digits("1..2", [[1], [2, 2]]), "subshift is empty"),
        (lambda: between(("x/2 + 2", "A", "B")), "subshift is empty"),
        (lambda: digits("1..2", [[1, 3]]), "unknown letter '3'"),
        (lambda: digits("2..inf", [[1, 3]]), "unknown letter '1'"),
        (lambda: between(("x/2", "A", "C")), "unknown interval 'C'"),
        (lambda: between(("x/2", "A", "A"), ("x/2", "A", "B")), "branch 2 leaves its target"),
        (lambda: lm.matrices(PAIR, transitions=[[1, 0], [0.5, 0.4]]), "row 2: .*sum to exactly 1"),
        (lambda: lm.interval_map("3x/2"), "orbit of the end x = 1 is not proved finite"),
        (lambda: lm.matrices([[[0, -1], [1, 0]], *PAIR]), "no union of cones"),
    ],
)
def test_misdescribed(build, message):
    with pytest.raises(lm.InputError, match=message):
        build()


def test_a_mean_that_is_not_unique():
    with pytest.raises(lm.NotProved, match=r"not unique.*\(A1\) and \(A2\)"):
        lm.lyapunov(lm.matrices(PAIR, transitions=[[1, 0], [0, 1]]))


@pytest.mark.parametrize("name", ["golden", "e2-forbidden", "markov-matrices"])
def test_every_command(name, cli, tmp_path):
    plots = "--plot", tmp_path / "first.svg", "--plot-domain", tmp_path / "second.svg"
    proof = "--digits", 8, "--certificate", tmp_path / "proof.json"
    for command, *rest in (
        ("eig", "--count", 2, *plots),
        ("eigenfunction", "--index", 2, "--at", "1/2", *plots[:2]),
        ("eigenfunctional", "x"),
        ("variance", "x"),
    ):
        assert cli(command, name, *rest, *proof).status == 0
        assert cli("verify", proof[-1]).status == 0


def test_a_functional_sees_a_state_that_leads_nowhere():
    system = lm.branches([("(x+k-1)/3", None, "k=1..3")], forbidden=[[1, 3], [2, 3], [3, 3]])
    assert "5/8" in lm.eigenfunctional(system, "x", digits=10).value


def test_a_name_is_no_parameter():
    with pytest.raises(lm.InputError, match="also a parameter"):
        lm.branches([lm.Branch("x/5", name="a"), "(x+2)/3"], parameters={"a": 2})


def test_a_pole_between_parts():
    inner = lm.Branch("(x+2k)/3", index="k=0..1", source="A", target="A")
    between = lm.Branch("x/3", "1/(x-1/2)", source="B", target="A")
    system = lm.branches([inner, between], intervals={"A": (0, 1), "B": (0, 1)})
    with pytest.raises(lm.NotProved, match="branch 2: its weight is not analytic"):
        lm.integrate(system, "x", 10)


def test_an_end_inside_another_interval_has_both_values():
    edges = [lm.Branch("x", source="A", target="B"), lm.Branch("x/3", source="B", target="A")]
    system = lm.branches(edges, intervals={"A": (0, "1/2"), "B": (0, 1)})
    assert lm.eigenfunction(system, digits=5, at=["1/2"]).labels == ("h(1/2 in A)", "h(1/2 in B)")


@pytest.mark.parametrize("first", [[[3, -1], [-1, 2]], [[3, -1], [1, 0]]])
def test_another_coordinate_is_stated(first, verified):
    result = verified(lm.lyapunov(lm.matrices([first, [[5, -1], [0, 1]]]), 10))
    assert "x = u/(u + t v)" in result.notes[0]


def test_a_rule_may_keep_overlapping_images_apart(verified):
    def shift(base, forbidden):
        return lm.branches([f"x/{base}", f"(x+1)/{base}"], forbidden=forbidden)

    assert 1 in verified(lm.dimension(shift(BETA, [[2, 2]]), 15)).value
    assert f"log({BETA})/log(7/4)" in lm.dimension(shift("(7/4)", [[2, 2]]), 15).value
    with pytest.raises(lm.NotProved, match="open set condition is not proved"):
        lm.dimension(shift(BETA, [[2, 2, 2]]), 15)


def test_a_part_is_not_held_to_the_exponents_of_another(verified):
    small = lm.Branch("1/(x+k)", index="k = 3..4", source="A", target="A")
    onward = lm.Branch("1/(x+k)", index="k = 2..inf", source="A", target="B")
    system = lm.branches([small, onward], intervals={"A": (0, 1), "B": (0, 1)})
    assert agree(verified(lm.dimension(system, 10)), lm.dimension(digits("3..4"), 10))
