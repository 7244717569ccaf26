"""The normal form: what the frontend finds is plain data, and the kernel refuses a forged one."""

import json
from fractions import Fraction

import pytest

import lagrange_mp as lm
from lagrange_mp.frontend.forms import form_of, read
from lagrange_mp.kernel.claims.observables import is_by_density, refined
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.formulas import exact
from lagrange_mp.kernel.formulas.expr import number, offset
from lagrange_mp.kernel.kinds.reading import read_system
from lagrange_mp.kernel.parameters.moving import MovingParameter
from lagrange_mp.kernel.systems.closed_forms import exponent_formulas
from lagrange_mp.kernel.systems.open_set import require_open_states

REFUSED = lm.InputError, lm.NotProved
HALVES = ["x/2", "(x + 1)/2"]
GOLDEN = "(1 + sqrt(5))/2"


def checked(system, request=None, **data):
    """The system as the kernel reads it from a table alone."""
    form = json.loads(json.dumps(form_of(read(system.description), request, data)))
    return read_system(system.description, form)


def mean(formula, **keys):
    return Request("integral", 5, formula=formula, **keys)


def test_a_plain_system_has_an_empty_form():
    assert form_of(read(lm.branches(HALVES).description), mean("x")) == {}


@pytest.mark.parametrize(
    "system, key",
    [
        (lambda: lm.branches(HALVES, forbidden=[[1, 1]]), "automaton"),
        (lambda: lm.interval_map("2x"), "partition"),
        (lambda: lm.interval_map(map="6x(1 - x)"), "staying"),
        (
            lambda: lm.matrices([[[3, -1], [-1, 2]], [[5, -1], [1, 1]]], probabilities=[0, 1]),
            "cones",
        ),
        (lambda: lm.schottky([7, 7, 7]), "ping_pong"),
    ],
)
def test_the_kernel_finds_nothing(system, key):
    assert key in checked(own := system()).form.table
    with pytest.raises(lm.InputError, match=f"'{key}' is missing"):
        read_system(own.description, {})


def test_an_unknown_key():
    with pytest.raises(lm.InputError, match="form: unknown key"):
        read_system(lm.branches(HALVES).description, {"states": {}})


def ruled(automaton):
    return read_system(
        lm.branches(HALVES, forbidden=[[1, 1]]).description, {"automaton": automaton}
    )


def test_the_automaton_is_the_least():
    system = lm.branches(["x/4", "(x + 1)/4", "(x + 3)/4"], forbidden=[[1, 1], [1, 2]])
    automaton = {"q1": [[0, 0]], "q2": [[0, 1]], "q3": [[1, 1]]}
    with pytest.raises(lm.InputError, match="the same words"):
        read_system(system.description, {"automaton": automaton})


@pytest.mark.parametrize(
    "automaton, said",
    [
        ({"q1": [[0, 0], [0, 1]]}, "allow other words"),
        ({"q1": [[0, 0]]}, "must list"),
        ({"q2": [[0, 0]], "q1": [[0, 1]]}, "in the order"),
        ({"q1": [[0, 0]], "q2": [[0, 1], [0, 2]]}, "must list"),
        ({"q1": [[0, 0]], "whole": [[0, 1]]}, "in the order"),
    ],
)
def test_a_forged_automaton(automaton, said):
    with pytest.raises(lm.InputError, match=said):
        ruled(automaton)


def divided(keys, count, *images):
    source = {"kind": "interval-map", "interval": ["0", "1"], **keys}
    form = {"staying": [["0", "1"]], "partition": {"intervals": count, "images": list(images)}}
    return read_system(source, form)


def test_a_partition_by_hand():
    rows = [0, "start", "I1", 0], [0, "end", "I2", 1], [0, "I2", "I1", 1]
    system = divided({"lift": f"{GOLDEN}*x"}, 2, *rows)
    assert sorted((b.source, b.target) for b in system.branches) == [
        ("I1", "I1"),
        ("I1", "I2"),
        ("I2", "I1"),
    ]


START, END = [0, "start", "whole", 0], [0, "end", "whole", 1]


@pytest.mark.parametrize(
    "keys, count, images, said",
    [
        ({"lift": "2x"}, 1, [START, [0, "end", "whole", 3]], "such ends"),
        ({"lift": "2x"}, 1, [START, END], "such ends"),
        ({"lift": "2x"}, 1, [START], "such ends"),
        ({"lift": "3x/2"}, 2, [[0, "start", "I1", 0], [0, "end", "I2", 1]], "such ends"),
        ({"lift": "3x/2"}, 2, [[0, "start", "I1", 0], [0, "end", "I2", 0]], "must increase"),
        ({"lift": "2x"}, 1, [START, [-1, "end", "whole", 2]], "a piece"),
        ({"lift": "2x"}, 1, [START] * 4, "number of images"),
        ({"map": "2x"}, 1, [START, [0, "end", "whole", 2]], "such ends"),
        ({"map": "x/2"}, 1, [START, END], "such ends"),
        ({"map": "2x + 1/2"}, 1, [START, END], "such ends"),
    ],
)
def test_a_forged_partition(keys, count, images, said):
    with pytest.raises(lm.InputError, match=said):
        divided(keys, count, *images)


def test_a_partition_has_no_point_off_the_orbits_of_the_ends():
    """The middle piece's formula takes 0 to its fixed point 1/2, which has the eigenvalue 1/2."""
    maps = ("0", "1/4", "4x"), ("1/4", "3/4", "2x - 1/2"), ("3/4", "1", "4x - 3")
    keys = {"piece": [{"on": ends, "map": text} for *ends, text in maps]}
    rows = [[j, end, "I1", level] for j in range(3) for level, end in enumerate(("start", "end"))]
    with pytest.raises(lm.InputError, match="must lie in its piece"):
        divided(keys, 2, *rows, [1, "I1", "I2", -1], [1, "I2", "I2", 0])


def test_a_partition_moves_with_a_parameter():
    pieces = [((0, "a"), "x/a"), (("a", 1), "a (x - a)/(1 - a)")]
    system = checked(lm.interval_map(pieces=pieces, parameters={"a": "1/3"}))
    moved = MovingParameter(system, "a").system_at(offset(Fraction(1, 2**60), real=True))
    assert exact.is_zero(moved.intervals["I2"][0] - moved.names["a"])


def test_a_partition_that_a_parameter_breaks():
    system = checked(lm.interval_map("a x", parameters={"a": 2}))
    with pytest.raises(lm.InputError, match="such ends"):
        MovingParameter(system, "a").system_at(offset(Fraction(1, 2**60), real=True))


@pytest.mark.parametrize(
    "shares, said",
    [
        ([["0", "1/4"]], "out of the interval"),
        ([["0", "1/4"], ["1/8", "1"]], "overlap"),
        ([["-1", "1"]], "lie in the interval"),
        ([["0", "1/4"], ["3/4", "5/6"], ["5/6", "1"]], "must not touch"),
    ],
)
def test_forged_staying_pieces(shares, said):
    with pytest.raises(REFUSED, match=said):
        read_system(lm.interval_map(map="6x(1 - x)").description, {"staying": shares})


def test_a_wider_interval_is_in_the_form():
    system = checked(lm.branches(["x/2 + 1"]))
    assert exact.at_most(number(2), system.invariant((None, None), False).ends["whole"][1])


def test_a_sample_of_a_derivative_has_its_own_wider_interval():
    system = lm.branches(["x/2 + c"], parameters={"c": 0})
    request = Request("lyapunov", 5, derivative="c", order=1)
    own = checked(system, request, step=62)
    ((shift, entries),) = own.form.table["samples"].items()
    sample = MovingParameter(own, "c").system_at(number(Fraction(shift)))
    assert str(sample._wider_interval[0].value) == entries["wider_interval"][0]


def test_a_sample_cannot_have_other_generators():
    system = lm.branches(["x/2 + c"], parameters={"c": 0})
    own = read_system(system.description, {"samples": {"1": {"ping_pong": {}}}})
    with pytest.raises(lm.InputError, match="unknown key"):
        MovingParameter(own, "c").system_at(number(1))


@pytest.mark.parametrize("first", [[[2, -1], [0, 1]], [["sqrt(5)", "1 - sqrt(5)"], [0, 1]]])
def test_a_shared_line_is_in_the_form(first):
    system = lm.matrices([first, [[0, 2], [-1, 3]]])
    own = checked(system, Request("lyapunov", 5))
    assert exponent_formulas(own)
    own.form.table["shared_line"]["vector"] = ["1", "2"]
    assert not exponent_formulas(own)


def test_open_sets_are_in_the_form_and_are_checked():
    system = lm.branches([f"x/({GOLDEN})", f"(x + 1)/({GOLDEN})"], forbidden=[[2, 2]])
    require_open_states(own := checked(system, Request("dimension", 5)))
    own.form.table["open_sets"] = []
    with pytest.raises(lm.NotProved, match="overlap"):
        require_open_states(own)


def with_states(system, text, states, split=()):
    form = {"indicators": {"split": list(split), "states": states}}
    return refined(mean(text), read_system(system.description, form))


def test_the_states_of_an_indicator_are_in_the_form():
    request = mean("indicator(1/8, 1)", size=6)
    assert len(refined(request, checked(lm.branches(HALVES), request)).components) == 3


@pytest.mark.parametrize(
    "states, said",
    [
        ({"s1": ["whole", []]}, "is missing"),
        ({"s1": ["whole", []], "whole": ["whole", [1]]}, "no name"),
    ],
)
def test_forged_states(states, said):
    with pytest.raises(REFUSED, match=said):
        with_states(lm.branches(HALVES), "indicator(1/4, 1)", states)


def test_each_interval_has_a_state():
    edges = [lm.Branch(map_, source=name, target=name) for map_ in HALVES for name in "AB"]
    system = lm.branches(edges, intervals=dict.fromkeys("AB", (0, 1)))
    with pytest.raises(lm.NotProved, match="is missing"):
        with_states(system, "indicator(1/2, 1)", {"s1": ["A", []]})


@pytest.mark.parametrize(
    "split, said", [([], "not proved constant"), ([[-1, 1]], "a letter"), ([[0, -1]], "members")]
)
def test_a_forged_split_of_a_family(split, said):
    with pytest.raises(REFUSED, match=said):
        with_states(lm.load("gauss"), "indicator(1/2, 1)", {"s1": ["whole", []]}, split)


def test_the_density_is_chosen_only_where_it_serves():
    request = mean("indicator(0, 1/3)")
    assert is_by_density(request, checked(lm.branches(HALVES), request))
    gaps = read_system(lm.branches(["x/3", "(x + 2)/3"]).description, {"by_density": True})
    assert not is_by_density(request, gaps)


@pytest.mark.parametrize(
    "maps, formula, parameter, value",
    [
        (["x/2 + c", "(x + 1)/2"], "x", 0, 1),
        (["c x", "c + (1 - c) x"], "indicator(0, c^2)", "1/3", "2/3"),
    ],
)
def test_the_form_of_a_derivative_is_saved(maps, formula, parameter, value, verified):
    system = lm.branches(maps, parameters={"c": parameter})
    assert value in verified(lm.integrate(system, formula, 6, derivative="c")).value
