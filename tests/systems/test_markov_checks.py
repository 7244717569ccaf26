"""Each step and check of docs/proofs.md, 10, against the truth or on an input that fails it."""

import itertools
import math
import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb

import lagrange_mp as lm
from lagrange_mp.frontend import partition
from lagrange_mp.frontend.forms import LazyForm, read
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.claims.dimension import require_limit_set
from lagrange_mp.kernel.claims.findings import Finding
from lagrange_mp.kernel.claims.parts import on_dominant_part
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.formulas.evaluation import approximate
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, X, number
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.systems import graphs
from lagrange_mp.kernel.systems.automata import without_words
from lagrange_mp.kernel.systems.closed_forms import exponent_formulas
from lagrange_mp.kernel.systems.graphs import graph_of
from lagrange_mp.kernel.systems.probabilities import is_explicit
from lagrange_mp.kernel.systems.subshifts import Part
from lagrange_mp.search.numerics import periods

PAIR = [[[2, 1], [1, 1]], [[3, 1], [2, 1]]]
QUARTERS = Fraction(1, 4), Fraction(3, 4)


def value(expr, x=0):
    return approximate(substitute(expr, {X: number(Fraction(x))})).real


def between(*edges, **keys):
    """Each edge is a source, a target, and the parts of a branch."""
    branches = [lm.Branch(*parts, source=ends[0], target=ends[1]) for ends, *parts in edges]
    return lm.branches(branches, intervals={"A": (0, 1), "B": (2, 3)}, **keys)


def ruled(*branches):
    return dynamics_of(lm.branches(branches, forbidden=[[1, 1]]))


def product(matrices, **keys):
    return read({"kind": "matrices", "matrices": np.array(matrices).astype(str).tolist(), **keys})


def cones(*intervals, scale="1"):
    return {"scale": scale, "intervals": [list(map(str, ends)) for ends in intervals]}


def addresses(edges, length):
    """With repeats, the starts of addresses that the paths from each state give."""
    paths = {(edge.source, edge.source, ()) for edge in edges}
    for _ in range(length):
        paths = [
            (start, edge.target, (edge.letter, *word))
            for start, state, word in paths
            for edge in edges
            if edge.source == state
        ]
    return [(start, word) for start, _, word in paths]


@pytest.mark.parametrize(
    "words", [["01"], ["001", "11"], ["0", "121"], ["00", "01", "02"], ["0112", "20"]], ids=str
)
def test_paths_spell_the_addresses_without_the_words(words):
    found = addresses(without_words([tuple(map(int, word)) for word in words], 3, LazyForm({})), 4)
    texts = map("".join, itertools.product("012", repeat=8))
    allowed = {text[:4] for text in texts if not any(word in text for word in words)}
    assert {"".join(map(str, word)) for _, word in found} == allowed
    assert len(set(found)) == len(found)


def test_the_states_of_points():
    assert graphs.with_infinite_past(["ab", "bc", "cc", "cd"]) == set("cd")


def test_irreducible_parts():
    links = ["ab", "ba", "bc", "cd", "dd", "ea"]
    assert graphs.irreducible_parts(links) == [set("ab"), set("d")]


def test_the_period():
    assert periods.period(["ab", "ba", "bc", "cd", "da"]) == 2


def test_a_rule_that_leaves_nothing():
    with pytest.raises(lm.InputError, match="subshift is empty"):
        dynamics_of(between(("AA", "x/2"), ("AB", "x/2 + 2"), forbidden=[[1]]))


def test_a_rule_on_several_intervals():
    edges = ("AA", "x/2"), ("AB", "x/2 + 2"), ("BA", "x/4")
    dynamics = dynamics_of(between(*edges, forbidden=[[1, 1]]))
    starts = {name: value(ends[0]) for name, ends in dynamics.intervals.items()}
    steps = sorted((t.letter, starts[t.source], starts[t.target]) for t in dynamics.maps.terms)
    assert steps == [(0, 0, 0), (1, 0, 2), (1, 0, 2), (2, 2, 0)]
    sizes = dynamics.observable("abs(x - 3/2)")
    assert all(value(sizes[name], x) == abs(x - 1.5) for name, x in starts.items())


def test_a_rule_keeps_the_faults_of_its_branches():
    assert not ruled("x/2", "x/2 + 1").keeps_components
    assert not is_explicit(ruled(("1/(x+k)", None, "k=1..inf")))
    with pytest.raises(lm.NotProved, match="overlap"):
        ruled("x/2", "x/2 + 1/4").require_open_set(None)
    circle = dynamics_of(lm.circle_map("z^2"))
    with pytest.raises((lm.NotProved, lm.InputError)):
        require_limit_set(Part(circle, circle.components))


@pytest.mark.parametrize(
    "parts", [("x/2",), ("x/4 + 1/k", "1/k^2", "k=4..inf"), ("x/4 + 8/k", "1/k^2", "k=4..inf")]
)
def test_a_branch_that_leaves_its_target(parts):
    with pytest.raises(lm.InputError, match="leaves its target"):
        dynamics_of(between(("AA", "x/2"), ("AB", *parts)))


def test_a_family_that_keeps_its_target():
    assert dynamics_of(
        between(("AA", "x/2"), ("AB", "2 + 1/(x+k)", None, "k=1..inf"))
    ).keeps_components


def test_images_that_overlap_in_the_second_target():
    edges = ("AA", "x/2"), ("AB", "x/2 + 2"), ("BB", "x/2 + 5/4")
    with pytest.raises(lm.NotProved, match="overlap"):
        dynamics_of(between(*edges)).require_open_set(None)


@pytest.mark.parametrize(
    "pieces",
    [
        [((0, 1), "(1 + sqrt(5))/2 * x")],
        [((0, 1), "2x + 1/3")],
        [((0, "1/2"), "sqrt(2)*x"), (("1/2", 1), "sqrt(2)*(1-x)")],
        [((0, "1/2"), "x + 1/2"), (("1/2", 1), "2 - 2x")],
        [((0, "1/3"), "3x"), (("1/3", 1), "x - 1/3")],
    ],
    ids=["golden", "shifted", "tent", "slope one", "an end inside a part"],
)
def test_the_laps_fill_each_part_once(pieces):
    dynamics = dynamics_of(lm.interval_map(pieces=pieces))
    ends = {name: list(map(value, own)) for name, own in dynamics.intervals.items()}
    filled = {name: [] for name in ends}
    for lap in dynamics.branches:
        low, high = (value(lap.map.rewritten, x) for x in (0, 1))
        image = sorted((y - low) / (high - low) for y in ends[lap.source])
        assert value(lap.piece[0]) - 1e-12 < image[0] < image[1] < value(lap.piece[1]) + 1e-12
        filled[lap.target].append(image)
    for name, (start, end) in ends.items():
        points = [start, *itertools.chain(*sorted(filled[name])), end]
        assert points[::2] == pytest.approx(points[1::2])


def test_an_orbit_that_does_not_close(monkeypatch):
    monkeypatch.setattr(partition, "_MOST_POINTS", 10)
    with pytest.raises(lm.InputError, match="does not close"):
        lm.interval_map("3x/2")


def test_points_that_are_not_told_apart(monkeypatch):
    monkeypatch.setattr(partition.exact, "sign", lambda _: None)
    with pytest.raises(lm.InputError, match="neither proved equal"):
        partition._Points((ZERO, ONE)).place(ONE / 2)


@pytest.mark.parametrize("guess", [-1, 1])
def test_a_guess_at_the_level_of_a_point_is_checked(guess, monkeypatch):
    monkeypatch.setattr(partition, "fraction", lambda _: guess)
    with pytest.raises(lm.InputError, match="from an end"):
        partition._Points((ZERO, ONE)).reduced(ONE / 2, wraps=True)


@pytest.mark.parametrize(
    "matrices, keys, message",
    [
        (PAIR, {"cones": cones((0, 1), scale="0")}, "must not be 0"),
        (PAIR, {"cones": cones((0, 1), ("1/2", 1))}, "must increase"),
        (PAIR, {"cones": cones((-3, 1))}, "has no image"),
        (PAIR, {"cones": cones((0, "1/2"))}, "leaves its target"),
        (PAIR, {"transitions": [["1", "0"], ["1", "1"]]}, "sum to exactly 1"),
        (PAIR, {"transitions": [["1", "0"]] * 2, "probabilities": ["1", "0"]}, "not both"),
        ([[[0, 1], [1, 0]]], {"cones": cones((0, "1/4"), ("7/8", 1))}, "leaves its target"),
    ],
)
def test_false_cones_and_chains(matrices, keys, message):
    with pytest.raises(lm.InputError, match=message):
        product(matrices, **keys)


def test_a_matrix_in_another_coordinate():
    matrix = np.array([[-3, -1], [-2, -1]])
    system = product([matrix], cones=cones((0, 1), scale="2"))
    (branch,) = system.branches
    # The point 1/4 is the direction (u, v) with u + 2v = 1.
    u, v = matrix @ [1 / 4, 3 / 8]
    assert value(branch.map.rewritten, 0.25) == pytest.approx(u / (u + 2 * v))
    assert approximate(substitute(branch.growth, {X: ONE / 4})) == pytest.approx(np.log(-u - 2 * v))
    assert "t = 2" in system.notes[0]
    with pytest.raises(lm.NotProved, match="needs the coordinate"):
        system.observable("x")


def test_a_matrix_that_swaps_two_cones():
    system = product([[[0, 1], [1, 0]]], cones=cones((0, "1/4"), ("3/4", 1)))
    assert graph_of(system.maps) == {("C1", "C2"), ("C2", "C1")}


def test_the_weights_of_a_chain():
    chain = product(PAIR, transitions=[["0", "1"], ["1/4", "3/4"]])

    def weights(operator):
        return {(t.source, t.letter, t.target): value(t.weight) for t in operator.terms}

    chances = {("A1", 1, "A2"): 1, ("A2", 0, "A1"): 0.25, ("A2", 1, "A2"): 0.75}
    assert weights(chain.transfer) == chances
    # At x = 0 each matrix doubles the length.
    assert weights(chain.lyapunov) == pytest.approx(
        {k: p * math.log(2) for k, p in chances.items()}
    )
    assert set(weights(chain.geometric(ZERO)).values()) == {1}


@pytest.mark.parametrize(
    "matrices, rate",
    [
        ([[[2, 1], [0, 3]], [[8, 0], [0, 3]]], 4),
        ([[[-2, 0], [-1, -3]], [[2, 0], [1, 27]]], 9),
        ([[[2, 0], [0, 1]], [[0, 1], [8, 0]]], 2),
        ([[[2, 1], [0, 3]], [[2, 0], [1, 3]]], None),
        ([[[2, 0], [0, 1]], PAIR[0]], None),
        ([[[2, 1], [0, 0]], [[8, 1], [0, 9]]], 4),
    ],
)
def test_the_exponent_of_matrices_that_keep_the_axes(matrices, rate):
    rates = [approximate(each) for each in exponent_formulas(product(matrices))]
    assert all(each.imag == 0 and math.isfinite(each.real) for each in rates)
    largest = max((each.real for each in rates), default=None)
    assert largest == (rate and pytest.approx(math.log(rate)))


def test_a_matrix_that_never_occurs_does_not_swap_the_axes():
    system = product([[[4, 0], [0, 1]], [[0, 1], [1, 0]]], probabilities=["1", "0"])
    assert max(map(value, exponent_formulas(system))) == pytest.approx(math.log(4))


def test_part_of_the_cone_is_not_known_to_be_kept():
    assert product(PAIR).invariant(QUARTERS, True).kept == (False, False)


@pytest.mark.parametrize(
    "build, ends, for_exponent",
    [
        (lambda: product(PAIR), QUARTERS, False),
        (lambda: product(PAIR), (Fraction(-1), None), True),
        (lambda: product(PAIR), (None, Fraction(2)), True),
        (lambda: product(PAIR, cones=cones(("1/2", 1))), QUARTERS, True),
        (lambda: dynamics_of(lm.branches(["2x"])), (None, None), False),
    ],
)
def test_an_interval_that_will_not_do_for_positivity(build, ends, for_exponent):
    with pytest.raises(lm.NotProved, match="keep"):
        build().invariant(ends, for_exponent)


def test_positivity_takes_an_interval_that_is_kept():
    ((_, end),) = dynamics_of(lm.branches(["x/2 + 1"])).invariant((None, None), False).ends.values()
    assert value(end) >= 2


def mean_on(dynamics, radii, size=None):
    """A stand-in for a mean, whose one label names the components that it is taken on."""

    def average(request, part, evidence, digits):
        names = "".join(part.components)
        proved, radius = SimpleNamespace(route="positivity"), radii.get(names, arb(1))
        return Finding(proved, [], [names], "", "integral", spectral_radius=radius)

    evidence = SimpleNamespace(bits=64, of_parts=lambda parts: parts)
    request = Request("integral", 5, size=size)
    return on_dominant_part(average)(request, dynamics, evidence, 5).labels[0]


def two_parts(weight="1"):
    return dynamics_of(between(("AA", "x/2"), ("BB", "x/2 + 1"), ("AB", "x/2 + 5/2", weight)))


def test_a_mean_is_that_of_the_dominant_part():
    assert [mean_on(two_parts(), {name: arb(2)}) for name in "AB"] == ["A", "B"]
    assert mean_on(two_parts(), {}, size=4) == "AB"


def test_parts_that_may_tie():
    with pytest.raises(lm.NotProved, match="not unique"):
        mean_on(two_parts(), {"A": arb(2, 1.5)})


def test_a_pole_between_parts():
    with pytest.raises(lm.NotProved, match="not analytic"):
        mean_on(two_parts("1/(x - 1/2)"), {"A": arb(2)})


def test_parts_of_a_system_that_leaves_its_interval():
    dynamics = dynamics_of(lm.branches(["x/2", "x/2 + 1"], forbidden=[[1, 2]]))
    assert mean_on(dynamics, {}) == "".join(dynamics.components)


@pytest.mark.parametrize("ratios", [(3, 9), (9, 3)])
def test_the_dimension_is_the_largest_of_the_parts(ratios):
    edges = [
        (ends, f"{start} + (x - {start} + 2k)/{ratio}", None, "k=0..1")
        for ends, start, ratio in zip(("AA", "BB"), (0, 2), ratios)
    ]
    assert "log(2)/log(3)" in lm.dimension(between(*edges, ("AB", "x/9 + 2.4")), 5).value


def test_random_rules_get_the_least_automaton():
    rng = random.Random(0)
    for _ in range(150):
        words = [
            tuple(rng.choices(range(2), k=rng.randint(2, 5))) for _ in range(rng.randint(1, 3))
        ]
        edges = without_words(words, 2, LazyForm({}))

        def is_allowed(text, words=words):
            return not any(text[j : j + len(w)] == w for w in words for j in range(len(text)))

        def fronts(state, length, edges=edges):
            own = [edge for edge in edges if edge.source == state and length]
            return {()} | {(*w, m.letter) for m in own for w in fronts(m.target, length - 1)}

        # What may stand before an address depends on its first four letters. Sixteen more
        # letters pass a cycle, so they go on for ever.
        starts = set(filter(is_allowed, itertools.product(range(2), repeat=4)))
        for _ in range(16):
            starts = {(a, *s[:3]) for s in starts for a in range(2) if is_allowed((a, *s))}
        short = [w for length in range(5) for w in itertools.product(range(2), repeat=length)]
        wanted = {tuple(w for w in sorted(short) if is_allowed(w + start)) for start in starts}
        states = {edge.target for edge in edges}
        assert sorted(tuple(sorted(fronts(state, 4))) for state in states) == sorted(wanted)
