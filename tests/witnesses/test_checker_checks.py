"""Each check and error term of the second checker. mutations/second_checker.py drops them."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import gmpy2
import mpmath
import pytest
from by_hand import (
    CANTOR,
    HALF,
    SQUARES,
    UNIT,
    arrow,
    branch,
    branches,
    claim,
    dimension,
    eigenvalue,
    flat,
    interval_map,
    matrices,
    patch,
    pieces,
    with_tail,
)
from gmpy2 import mpq

from lagrange_mp.witnesses import checker
from lagrange_mp.witnesses.checker import Ball, Malformed, NotProved, X, ball, build, number

SOURCE = Path(checker.__file__).read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def precisions():
    checker.set_precision(64)
    with mpmath.workprec(300):
        yield


def exact(value):
    ratio = mpq(value)
    return mpmath.mpf(int(ratio.numerator)) / int(ratio.denominator)


def disc(centre, radius=0):
    return Ball(gmpy2.mpfr(centre), gmpy2.mpfr(radius))


def rim(enclosure):
    centre, radius = exact(enclosure.centre), exact(enclosure.radius)
    return [centre + radius * mpmath.expjpi(mpmath.mpf(j) / 6) for j in range(12)]


def holds(enclosure, *values):
    return all(abs(value - exact(enclosure.centre)) <= exact(enclosure.radius) for value in values)


# ---- The file ----
def test_the_file_has_at_most_1000_lines():
    assert len(SOURCE.splitlines()) <= 1000


def test_the_file_imports_only_the_standard_library_and_gmpy2():
    modules = set()
    for node in ast.walk(ast.parse(SOURCE)):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add("." * node.level + (node.module or ""))
    assert {name for name in modules if name.split(".")[0] not in sys.stdlib_module_names} == {
        "gmpy2"
    }


def test_the_file_runs_alone(tmp_path):
    (tmp_path / "check.py").write_text(SOURCE, encoding="utf-8")
    (tmp_path / "w.json").write_text(json.dumps(dimension(CANTOR, "0.63", "0.631")))
    command = [sys.executable, "-I", "check.py", "w.json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert '"(x + 2)/3"' in run.stdout
    assert "\nPROVED: the Hausdorff dimension of the limit set lies in\n  [0.63," in run.stdout


# ---- Whole witnesses ----
def mean(system, observable, low, high, level="0.9999", tilt="0.01", **more):
    return claim("mean", system, low, high, observable=observable, level=level, tilt=tilt, **more)


def exponent(system, low, high, level="0.9999", **more):
    return claim("lyapunov", system, low, high, level=level, tilt="0.01", **more)


def two_states(*arrows):
    return branches(*arrows, intervals={"A": UNIT, "B": UNIT})


def family(map_, weight=None, index="k = 10..inf", **more):
    return branches(branch(map_, weight, index=index), **more)


def only(*patches):
    return {"patches": {"I": list(patches)}}


COIN = branches(branch("(x + k)/2", "1/2", index="k = 0..1"))
DOUBLE = [["2", "0"], ["0", "2"]]
DIAGONAL = matrices([["2", "0"], ["0", "1"]])
LOOPS = two_states(arrow("A", "A", "x/2", "1"), arrow("B", "B", "x/2", "3"))
GOLDEN = branches(branch("(x + k)/2", "1", index="k = 0..1"), forbidden=[["1", "1"]])
GOLDEN_TEST = {"patches": {"I": [patch("1.618")], "I 1": [patch("1")]}}

TRUE = {
    "one branch": eigenvalue(HALF, "0.99", "1.01"),
    "a reducible graph": eigenvalue(LOOPS, "2.9", "3.1", tests=[flat("B"), flat("A", "B")]),
    "a forbidden word": eigenvalue(GOLDEN, "1.61", "1.62", GOLDEN_TEST),
    "a tail with no rule": with_tail(SQUARES, "1.3", "1.8"),
    "a tail of negative k": with_tail(
        family("-1/(k - x)", "1/k^2", "k = -inf..-1"), "1.5", "1.75", rule=[["19", "38"]]
    ),
    "a lift": eigenvalue(interval_map(lift="3*x", weight="k + 1"), "1.99", "2.01"),
    "a parameter k": eigenvalue(
        interval_map(lift="3*x", weight="k", parameters={"k": "5"}), "4.99", "5.01"
    ),
    "a Cantor set": dimension(CANTOR, "0.63", "0.631"),
    "lost points": dimension(pieces(("0", "1/3", "3*x"), ("2/3", "1", "3*x - 2")), "0.63", "0.631"),
    "a mean": mean(COIN, "k", "0.48", "0.52"),
    "an exponent": exponent(CANTOR, "1.08", "1.12", level="0.66666"),
    "a matrix": exponent(matrices(DOUBLE), "0.68", "0.71"),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_proved(name):
    checker.check(TRUE[name])


# Each of these claims is false, and the comment gives the truth.
FALSE = {
    "low is too high": (eigenvalue(HALF, "1.01", "2"), "the inequality fails"),  # 1
    "high is too low": (eigenvalue(HALF, "0", "0.99"), "the inequality fails"),  # 1
    "too low at the right end only": (  # 2
        eigenvalue(branches(branch("(x + 1)/2", "1 + x")), "0", "1.999"),
        "the inequality",
    ),
    "too low at the left end only": (  # 2
        eigenvalue(branches(branch("x/2", "2 - x")), "0", "1.999"),
        "the inequality",
    ),
    "a mean is above high": (mean(COIN, "k", "0", "0.49"), "test 2"),  # 1/2
    "a mean is below low": (mean(COIN, "k", "0.51", "1"), "test 3"),  # 1/2
    "the level is too high": (mean(COIN, "k", "0.6", "0.7", level="2"), "test 1"),  # 1/2
    "the tail is left out": (with_tail(SQUARES, "1", "1.6"), "the inequality fails"),  # 1.6449…
    "the rule is wrong": (  # 1.6449…
        with_tail(SQUARES, "2", "3", rule=[["10", "100"]]),
        "the inequality fails",
    ),
    "the tail diverges": (  # infinite
        with_tail(family("1/(x + k)", "k^-0.5"), "-100", "100"),
        "may diverge",
    ),
    "a weight grows like e^k": (  # infinite
        with_tail(family("1/(x + k)", "exp(k)/k^2"), "-100", "100"),
        "not a power of k",
    ),
    "a branch leaves K": (  # infinite
        eigenvalue(branches(branch("x + 1", "1 + x")), "0.5", "2.5"),
        "does not map K into K",
    ),
    "a branch turns below K": (  # infinite, as orbits escape
        eigenvalue(branches(branch("8*x*(x - 1)", "1 + x^2")), "0.5", "2.5"),
        "hypothesis 1",
    ),
    "a branch turns above K": (  # infinite, as orbits escape
        eigenvalue(branches(branch("8*x*(1 - x)", "1 + x^2")), "0.5", "2.5"),
        "hypothesis 1",
    ),
    "a tail's limit is not in K": (  # about 2.4
        with_tail(
            family("1/(x + k)", "1/(k^2*(x + 1/100))", on=("0.09", "1")),
            "-100",
            "2",
        ),
        "does not map K into K",
    ),
    "K is less than I": (  # 2
        eigenvalue(
            branches(branch("(x + x^2)/2", "1 + x")), "0.9", "1.6", kept={"I": ["0", "1/2"]}
        ),
        "hypothesis 2",
    ),
    "K is outside the cone": (  # log 2
        exponent(DIAGONAL, "0", "0.5", kept={"I": ["-1/2", "2"]}),
        "hypothesis 2",
    ),
    "a weight is negative": (  # 3
        eigenvalue(branches(branch("x/2", "-3")), "-4", "1"),
        "a weight may not be positive",
    ),
    "f has a zero": (  # 1
        eigenvalue(HALF, "0.4", "0.6", only(patch("1", "1", on=UNIT))),
        "too small a c0",
    ),
    "f is 0 everywhere": (  # 1
        eigenvalue(HALF, "2", "3", tests=[{"patches": {"I": []}}, flat()]),
        "lacks its patches",
    ),
    "f is 0 on a state, for an upper bound": (  # 3
        eigenvalue(LOOPS, "0.9", "1.1", flat("A")),
        "lacks its patches",
    ),
    "the patches stop short": (  # 2
        eigenvalue(
            branches(branch("(x + x^2)/2", "1 + x")),
            "0.9",
            "1.6",
            only(patch("1", on=("-1", ".5"))),
        ),
        "do not cover K",
    ),
    "the patches leave a gap": (  # 2, at the fixed point 1/2
        eigenvalue(
            branches(
                branch("1/2 + 2*(x - 1/2) - 4*(x - 1/2)^3", "1 + 4*x*(1 - x)"), on=("-.1", "1.1")
            ),
            "0.1",
            "1.8",
            only(patch("1", on=("-1", "0.2")), patch("1", on=("0.8", "2"))),
        ),
        "do not cover K",
    ),
    "images overlap": (dimension(branches("x/3", "x/3"), "0.63", "0.631"), "images overlap"),  # 0
    "U is not kept": (  # 0
        dimension(branches("x/3", "x/4"), "0.55", "0.57", open={"I": ["0.9", "1"]}),
        "does not map U into U",
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_not_proved(name):
    witness, reason = FALSE[name]
    with pytest.raises(NotProved, match=reason):
        checker.check(witness)


# These claims may be true, but a step of the proof is missing.
UNPROVED = {
    "low is above high": (eigenvalue(HALF, "2", "1"), "the inequality fails"),
    # This follows from the inequalities, and is checked first for a plain message.
    "high is 0": (dimension(CANTOR, "0", "0"), "is not positive"),
    "U is not in K": (
        dimension(CANTOR, "0.63", "0.631", open={"I": ["-.1", "1.1"]}),
        "U is not in K",
    ),
    "a weight is negative late in a tail": (
        with_tail(family("1/(x + k)", "(110/k - 10)/k^2"), "-100", "100"),
        "a weight may not be positive",
    ),
    "f is negative": (eigenvalue(HALF, "0", "2", only(patch("-1"))), "too small a c0"),
    "an edge of a forward map is partial": (
        dimension(pieces(("0", "1/4", "2*x")), "0", "1"),
        "not the whole state",
    ),
    "a branch folds U": (
        dimension(branches("(x - 1/3)^2 + 1/4"), "0", "1"),
        "open set condition.*the derivative may be 0",
    ),
    "the members of a tail overlap": (
        with_tail(family("1/(2*x + k)"), "0.1", "1", "dimension"),
        "members of its tail overlap",
    ),
    "a tail overlaps a branch near 0": (
        with_tail(
            branches("x/100", branch("1/(x + k)", index="k = 10..inf")), "0.1", "1", "dimension"
        ),
        "images overlap",
    ),
    "a branch leaves K by very little": (
        eigenvalue(branches(branch("(x + 1)/2 + exp(-1000)", "1")), "0.9", "1.1"),
        "cannot order or identify",
    ),
    "a lap turns": (eigenvalue(interval_map(lift="x + 3*x*(1 - x)"), "0", "9"), "a lap"),
    "a lap with lost ends turns inside, from above": (
        eigenvalue(interval_map(map="2 - 6*x*(1 - x)"), "0", "9"),
        "a lap",
    ),
    "a lap with lost ends turns inside, from below": (
        eigenvalue(interval_map(map="6*x*(1 - x) - 1"), "0", "9"),
        "a lap",
    ),
    "a lift turns outside": (
        eigenvalue(interval_map(lift="2 + x*(1 - x)"), "0", "9"),
        "a lap",
    ),
    "the tail of c/x is not in I1": (
        with_tail(interval_map(lift="1/x"), "0", "9", partition=["1/20"]),
        "not in I1",
    ),
    "an image is where two patches only touch": (
        eigenvalue(
            branches(branch("1/2", "1")),
            "0.9",
            "1.1",
            only(patch("1", on=("-1", "0.5")), patch("1", on=("0.5", "2"))),
        ),
        "holds an image",
    ),
    "no patch holds a whole tail": (
        with_tail(
            family("1/(x + k)", "1/k^2"),
            "-1",
            "1",
            tests=[
                only(patch("1", on=("-1", ".05")), patch("1", on=(".04", "2"))) | {"rules": [[]]}
            ]
            * 2,
        ),
        "holds an image",
    ),
    "a sum of powers of k is not a series": (
        with_tail(family("1/(x + k)", "k^-2 + k^-2.5"), "-1", "1"),
        "not a power of k",
    ),
}


@pytest.mark.parametrize("name", UNPROVED)
def test_a_hypothesis_that_fails_is_named(name):
    witness, reason = UNPROVED[name]
    with pytest.raises(NotProved, match=reason):
        checker.check(witness)


def named(*names, **more):
    return branches(*(branch("x/2", "1", name=name) for name in names), **more)


# Without its rule of the format, each would be read as another system or claim than it seems.
MISLEADING = {
    "a level for an eigenvalue": (eigenvalue(HALF, "5", "6", level="1"), "may not have"),
    "a misspelt weight": (
        eigenvalue(branches(branch("x/2", wieght="7")), "0.4", "0.6"),
        "may not have",
    ),
    "K for a forward map": (
        eigenvalue(interval_map(lift="2*x"), "0.9", "1.1", kept={"I1": UNIT}),
        "this kind may not have",
    ),
    "a negative tilt": (mean(COIN, "k", "0.6", "0.7", tilt="-0.01"), "tilt is not positive"),
    "a level 0": (mean(COIN, "k", "0", "1", level="0"), "level is not positive"),
    "a test too many": (eigenvalue(HALF, "0.9", "1.1", tests=[flat()] * 3), "tests is not a list"),
    "a tail too many": (
        eigenvalue(HALF, "0.9", "1.1", tails=[{"start": 9, "radius": 2}]),
        "tails is not a list",
    ),
    "a parameter pi": (
        eigenvalue(branches(branch("x/2", "pi"), parameters={"pi": "1"}), "3", "4"),
        "not a new name",
    ),
    "a parameter 2": (
        eigenvalue(branches(branch("x/3", "2"), parameters={"2": "1"}), "0.9", "1.1"),
        "not a new name",
    ),
    "an index hides a parameter": (
        eigenvalue(family("x/2", "k", "k = 1", parameters={"k": "5"}), "0.9", "1.1"),
        "not a new name",
    ),
    "a product without its sign": (
        eigenvalue(branches(branch("x/2", "2 pi")), "1.9", "2.1"),
        "operator or a bracket is missing",
    ),
    "a function without its bracket": (
        eigenvalue(branches(branch("x/2", "exp-1)")), "2.7", "2.8"),
        "has no bracket",
    ),
    "an interval runs backwards": (
        eigenvalue(branches(branch("x", "1"), on=("1", "0")), "5", "6"),
        "does not increase",
    ),
    "a patch runs backwards": (
        eigenvalue(HALF, "0.9", "1.1", only(patch("1", on=("1", "0")))),
        "do not increase",
    ),
    "a range starts inside its tail": (
        with_tail(family("1/(x + k)", "1/k^2", "k = 1000..inf"), "0.05", "1", rule=[["19", "38"]]),
        "a range's length",
    ),
    "a range's end is not whole": (
        eigenvalue(family("x/2", "1", "k = 1..5/2"), "1.9", "2.1"),
        "a range's end",
    ),
    "R is not below N": (with_tail(SQUARES, "1", "1.5", radius=20), "radius is not in"),
    "a node is below N": (with_tail(SQUARES, "0", "9", rule=[["9", "1"]]), "a node below N"),
    "a tail is not linear in k": (
        with_tail(family("1/(x + k^2)", "1/k^2"), "-1", "1"),
        "a tail is not typed",
    ),
    "a letter has two branches": (
        eigenvalue(named("a", "a", forbidden=[["a"]]), "0", "1"),
        "is not one branch",
    ),
    "a letter has no branch": (
        eigenvalue(named("a", "b", forbidden=[["c"]]), "1.9", "2.1"),
        "is not one branch",
    ),
    "a letter is in a tail too": (
        with_tail(
            branches(branch("x/2", name="12"), *SQUARES["branch"], forbidden=[["12"]]), "1.3", "1.8"
        ),
        "is not one branch",
    ),
    "two states have one name": (
        eigenvalue(named("a", "b", "a b", forbidden=[["a", "b", "a"], ["a b", "a"]]), "0", "9"),
        "two states have one name",
    ),
    "a branch has no interval": (
        eigenvalue(two_states(arrow("A", "C", "x/2")), "0", "9"),
        "unknown interval",
    ),
    "the partition is out of order": (
        eigenvalue(interval_map(lift="2*x"), "0", "9", partition=["2/3", "1/3"]),
        "out of order",
    ),
    "a cut is outside": (
        eigenvalue(interval_map(lift="2*x"), "0", "9", cuts=["2"]),
        "out of order",
    ),
    "pieces overlap": (
        eigenvalue(pieces(("0", "1", "2*x"), ("0", "1", "2*x")), "1.9", "2.1"),
        "pieces overlap",
    ),
    "a piece is outside": (
        eigenvalue(pieces(("0", "2", "2*x")), "1.9", "2.1"),
        "not in the interval",
    ),
    "a piece has a tail": (
        with_tail(interval_map(piece=[{"on": UNIT, "map": "x", "index": "k = 10..inf"}]), "0", "9"),
        "infinite index",
    ),
    "probabilities do not sum to 1": (
        exponent(matrices(DOUBLE, probabilities=["2"]), "0.68", "0.71", level="1.9999"),
        "sum not 1",
    ),
    "a matrix has a negative entry": (
        exponent(matrices([["2", "-1"], ["-1", "2"]]), "-1", "1"),
        "an entry is negative",
    ),
    "a matrix has a zero column": (
        exponent(matrices([["1", "0"], ["1", "0"]]), "-1", "1"),
        "a zero column",
    ),
}


@pytest.mark.parametrize("name", MISLEADING)
def test_a_misleading_witness_is_malformed(name):
    witness, reason = MISLEADING[name]
    with pytest.raises(Malformed, match=reason):
        checker.check(witness)


def test_invariant_densities_are_named_only_without_weights_and_up_to_the_level_1():
    def names_them(system, level):
        return "invariant density" in checker.theorem(mean(system, "x", "0", "1", level=level))

    assert names_them(interval_map(lift="2*x"), "1")
    assert not names_them(interval_map(lift="2*x"), "1." + "0" * 30 + "1")
    assert not names_them(interval_map(lift="2*x", weight="1/2"), "0.4")
    assert not names_them(interval_map(piece=[{"on": UNIT, "map": "2*x", "weight": "x"}]), "0.4")


# ---- The bound on one cell ----
def prove_on_one_cell(witness):
    system = checker.System(witness)
    test, (low, high) = checker.Test(system, witness, 1), system.kept["I"]
    cell = checker.between(low.ball.low(), high.ball.high())
    test.prove(test.patches["I"][0], system.edges, True, cell)


def test_a_cell_needs_room_for_lebesgues_constant_and_cauchys_estimate():
    """r = m + x on [-1, 1] has n = 3, 7d = 6.062… and 2M/6^n = (m + 4)/108, so m > 6.156…."""
    system = branches(branch("x/2", "10 - x"), on=("-1", "1"))
    prove_on_one_cell(eigenvalue(system, "0", "16.16"))
    with pytest.raises(NotProved, match="may fail on a cell"):
        prove_on_one_cell(eigenvalue(system, "0", "16.15"))


@pytest.mark.parametrize("scale", ["0.01", "100"])
def test_a_cell_needs_room_for_the_error_of_a_tail(scale):
    """As above m > 3.082…, and M' = 3 f gives the error 3 Z(2)/(1 - 2/10) = 0.394… more."""
    tail = branch("1/(x + k)", "2*(1 + 1/k)/k^2", index="k = 10..inf")
    system, tests = (
        branches(branch("x/2", "1 + x"), tail),
        [only(patch(scale)) | {"rules": [[]]}] * 2,
    )
    prove_on_one_cell(with_tail(system, "0", "4.98", tests=tests))
    with pytest.raises(NotProved, match="may fail on a cell"):
        prove_on_one_cell(with_tail(system, "0", "4.97", tests=tests))


def test_a_cell_has_at_most_10000_points():
    system = branches(branch("x/2", "1 + (x/2)^26000"), on=("-1", "1"))
    with pytest.raises(NotProved, match="10,000 points"):
        prove_on_one_cell(eigenvalue(system, "0", "2"))


def test_the_error_of_a_rule_is_the_formula_of_the_proof():
    checker.set_precision(128)
    start, radius, sigma, rule = 10, 6, mpmath.mpf(2.5), [(12, 30), (40, -70)]
    count, ratio = 4 * len(rule), mpmath.mpf(radius) / start
    misses = (
        mpmath.zeta(sigma + j, start) - sum(q * k ** (-sigma - j) for k, q in rule)
        for j in range(count)
    )
    first = sum(radius**j * abs(miss) for j, miss in enumerate(misses))
    mass = mpmath.zeta(sigma, start) + sum(abs(q) * k**-sigma for k, q in rule)
    nodes, ends = tuple((ball(k), ball(q)) for k, q in rule), [gmpy2.mpfr(2.5)] * 2
    bound = exact(checker.rule_error(checker.Tail(0, 1, start, radius), nodes, *ends).high())
    assert 0 <= bound - first - mass * ratio**count / (1 - ratio) < 1e-20


# ---- Balls ----
FUNCTIONS = {name: getattr(mpmath, name) for name in checker.FUNCTIONS - {"abs"}}


@pytest.mark.parametrize(
    ("name", "centre", "radius"),
    [("exp", 2, 1), ("log", 0.5, 0.4), ("sin", 0, 2), ("cos", 1.5, 2), ("atan", 0, 0.9)]
    + [(name, 1.5 if name == "acosh" else 0.4, 0.05) for name in sorted(FUNCTIONS)],
)
def test_a_function_holds_its_complex_values(name, centre, radius):
    argument = disc(centre, radius)
    [value] = checker.on_ball([build(f"{name}(x)", x=X)], argument)
    assert holds(value, *map(FUNCTIONS[name], rim(argument)))


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_a_derivative_holds_its_value(name):
    point = 1.5 if name == "acosh" else 0.375
    slope = checker.derivative(build(f"{name}(x)*x", x=X), {X: number(1)})
    [value] = checker.on_ball([slope], disc(point))
    assert holds(value, mpmath.diff(lambda x: FUNCTIONS[name](x) * x, point))


@pytest.mark.parametrize("a", [(3, 1), (-3, 2)])
def test_arithmetic_holds_its_complex_values(a):
    a, b = disc(*a), disc(5, 0.5)
    pairs = [(x, y) for x in rim(a) for y in rim(b)]
    assert holds(a + b, *(x + y for x, y in pairs))
    assert holds(a - b, *(x - y for x, y in pairs))
    assert holds(a * b, *(x * y for x, y in pairs))
    assert holds(a.apply("inverse"), *(1 / x for x in rim(a)))
    assert holds(a.apply("abs"), *(x * mpmath.sign(exact(a.centre)) for x in rim(a)))


@pytest.mark.parametrize(
    ("name", "centre", "radius", "reason"),
    [
        ("inverse", 1, 2, "may be 0"),
        ("abs", 1, 2, "may be 0"),
        ("log", 1, 2, "may not be positive"),  # else refused later, as not a number
        ("atan", 0, 3, "may meet its cut"),
        ("exp", 1e6, 0, "overflows"),
        ("sin", 0, 1e6, "overflows"),
    ],
)
def test_a_ball_on_a_singularity_is_refused(name, centre, radius, reason):
    with pytest.raises(NotProved, match=reason):
        disc(centre, radius).apply(name)


def test_a_centre_that_is_not_a_number_is_refused():
    with pytest.raises(NotProved, match="overflows"):
        disc("nan")


def test_a_ball_allows_for_rounding_and_underflow():
    assert all(holds(ball(mpq(1, n)), 1 / mpmath.mpf(n)) for n in range(1, 100))
    assert Ball(checker.NEAR.exp(-(2**40))).high() > 0


@pytest.mark.parametrize("n", [3, -7, 11, -13, 17, -19])
def test_bounds_are_rounded_outwards(n):
    a, b = Ball(ball(mpq(1, n)).centre, gmpy2.mpfr(1e-7)), ball(mpq(1, 3 * n))
    centre, radius = mpq(a.centre), mpq(a.radius)
    assert a.low() <= centre - radius and centre + radius <= a.high()
    assert abs(centre) + radius <= a.bound()
    assert mpq((a + b).radius) >= radius + mpq(b.radius)
    assert holds(checker.between(a.low(), a.high()), exact(a.low()), exact(a.high()))


def test_the_reach_of_an_expansion_is_rounded_up():
    [edge] = checker.System(with_tail(family("1/(x + k)"), "0", "1")).edges
    assert all(edge.expand(X, ball(0), radius).reach >= mpq(1, radius) for radius in range(1, 30))


@pytest.mark.parametrize("index", ["k = 10..inf", "k = -inf..-10"])
def test_an_expansion_holds_its_values(index):
    system = family("1/(x + k)", "abs(k + 3)^-1.5*exp(2/k)/(k + x)", index)
    [edge] = checker.System(with_tail(system, "0", "1")).edges
    value, sign = edge.expand(edge.weight, ball(1), 8), edge.tail.sign
    assert value.alpha.rational == mpq(-5, 2)
    points = [sign * u for u in rim(disc(0, 0.125))]
    assert holds(
        value.h, *((1 + 3 * u) ** -1.5 * mpmath.exp(2 * u) * sign / (1 + u) for u in points)
    )


@pytest.mark.parametrize("centre", [0.25, 3])
def test_a_patch_holds_its_complex_values(centre):
    p, x = checker.Patch(patch("9", "1", "2", "3", on=("-1", "1"))), disc(centre, 0.5)
    assert holds(p(x), *(9 + z + 2 * z**2 + 3 * z**3 for z in rim(x)))


def test_a_patch_allows_for_each_rounding_of_horners_rule():
    p = checker.Patch(patch("1", *["0"] * 99))
    assert p(ball(1)).radius >= 101 * Ball.epsilon


def test_a_patch_holds_only_points_between_its_exact_ends():
    for n in range(1, 10):
        p = checker.Patch(patch("1", on=(f"0.{n}", f"1.{n}")))
        assert mpq(n, 10) <= p.low and p.high <= 1 + mpq(n, 10)


def square_root(start="1", end="2"):
    return checker.Inverse((build(start), build(end)), build("x^2", x=X), build("2*x", x=X))


def test_an_inverse_holds_its_complex_values():
    y = disc(2, 0.2)
    assert holds(square_root()(y), *map(mpmath.sqrt, rim(y)))


def test_an_inverse_is_refused_around_a_critical_value():
    with pytest.raises(NotProved, match="does not contract"):
        square_root()(disc(2, 3))


def test_an_inverse_is_refused_on_a_lap_that_rounding_hides():
    with pytest.raises(NotProved, match="not in its lap"):
        square_root("1", "1 + 1e-30")(ball(1))


# ---- Constants and the parser ----
@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("-2^2", "0 - 4"),
        ("2^3^2", "512"),
        ("2^-1*6", "3"),
        ("-2^-1^2", "-0.5"),
        ("8/4/2", "1"),
        ("8 - 4 - 2", "2"),
        ("1/2*4", "2"),
        ("4^1/2", "2"),
        ("1.25e-2 + .5 + 2.", "201/80"),
        ("sqrt(2)*sqrt(2)", "2"),
        ("1/(sqrt(2) - 1)", "sqrt(2) + 1"),
        ("(9/4)^-1.5", "8/27"),
        ("sin(1 + pi)", "-sin(1)"),
        ("cos(1 - pi/2)", "sin(1)"),
        ("cos(3*pi)", "-1"),
        ("exp(log(3))", "abs(-3)"),
    ],
)
def test_equal_constants_are_identified(a, b):
    assert checker.compare(build(a), build(b)) == 0


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("sin(1)", "sin(1 + 1e-40)"),
        ("sin(1e-40)", "sin(1e-40 + pi)"),
        ("exp(1e-40)", "1"),
        ("pi^(1 + 1e-40)", "pi^(1 + 2e-40)"),
        ("1 + 1e-2000", "1 + 2e-2000"),
        ("(1 + 1e-40)^100000", "(1 + 2e-40)^100000"),
    ],
)
def test_constants_that_differ_below_the_precision_are_not_identified(a, b):
    with pytest.raises(NotProved, match="cannot order or identify"):
        checker.compare(build(f"1 + {a}"), build(f"1 + {b}"))


def test_one_patch_must_hold_the_image_of_a_whole_cell():
    halves = {"patches": {"I": [patch("1", on=("-1", "0.3")), patch("1", on=("0.2", "2"))]}}
    witness = eigenvalue(HALF, "0.9", "1.1", halves)
    checker.check(witness)
    system = checker.System(witness)
    test, (edge,) = checker.Test(system, witness, 1), system.edges
    test.choose(edge, checker.between(0, 0.5))
    with pytest.raises(checker.NotProved, match="holds an image"):
        test.choose(edge, checker.between(0, 1))
