"""First attempts, as people copy them, and what each refusal must and must not say."""

import re

import pytest

import lagrange_mp as lm


def refusal(attempt):
    with pytest.raises((lm.InputError, lm.NotProved)) as caught:
        attempt()
    return str(caught.value)


@pytest.mark.parametrize(
    "text, advice",
    [
        ("floor(x)", "jumps"),
        ("⌊x⌋", "jumps"),
        ("min(x, 1 - x)", "each smooth part"),
        ("x/3 if x < 1 else 0", "each smooth part"),
        (r"\frac{1}{x + 1}", "LaTeX"),
        ("Sin[x]", "did you mean 'sin'"),
        ("2pix", "did you mean 'pi*x'"),
        ("sinx", "did you mean 'sin(x)'"),
        ("np.sin(x)", "without their module"),
        ("T(x) = x/3", "right-hand side"),
        ("x ↦ x/3", "right-hand side"),
        ("log10(x + 2)", "log(x)/log(10)"),
        ("log(x + 2, 2)", "one argument"),
        ("besselj(x)", "the functions are"),
        ("1/(x + n)", "a range in 'index'"),
        ("gamma*x", "[parameters]"),
        ("z/3", "x in a 'lift' or on an interval"),
    ],
)
def test_formulas(text, advice):
    message = refusal(lambda: lm.branches([text]))
    assert message.startswith("branch 1: map") and advice in message
    assert ("did you mean" in message) == ("did you mean" in advice)


def leading(*branches, interval=(0, 1)):
    return lambda: lm.eigenvalues(lm.branches(branches, interval), digits=5)


def pieces(*maps):
    return lambda: lm.interval_map(pieces=zip([(0, "1/2"), ("1/2", 1)], maps))


@pytest.mark.parametrize(
    "attempt, said, unsaid",
    [
        (lambda: lm.branches(["x/2"], (0, "inf")), "must be finite", "did you mean"),
        (lambda: lm.matrices([[[1, 2, 3]] * 3]), "only 2×2", "comma"),
        (lambda: lm.matrices([[1, 2], [3, 4]]), "a list of matrices", "empty"),
        (lambda: lm.matrices([[[1, 2], [3, 4]]], ["1/2"] * 2), "expected 1", "comma"),
        (lambda: lm.interval_map("2x + 1/pi"), "circle-map", "neutral"),
        (lambda: lm.interval_map("4x(1 - x)"), "for each lap", "circle-map"),
        (lambda: lm.interval_map("6x(1 - x)"), "the key 'map'", "circle-map"),
        (lambda: lm.interval_map("1/x^2"), "not analytic", "neutral"),
        (pieces("x*(1 + (2x)^0.22)", "2x - 1"), "x = 0 is a neutral fixed point", "lap"),
        (pieces("x*(2 + x^0.5)/2", "2x - 1"), "x = 0 is a neutral fixed point", "lap"),
        (pieces("2x + x^1.5", "2x - 1"), "not analytic", "neutral"),
        (lambda: lm.System({"kind": "branches", "maps": ["x/2"]}), r"\[\[branch]]", "you mean"),
        (lambda: lm.branches([("x/n", 1, "n = {2, 3}")]), "n = 1, 4, 9", "comma"),
        (leading("(x + x^(7/2)/2)/4"), "branch 1: map: not analytic near x = 0", "abs|weight"),
        (leading(("1/(x + n)", "sin(n)/n^2", "n = 1..inf")), "1/n", r"\bk\b"),
        (
            leading(("x/2 + 1", "1 + 0/(sqrt((x - 3/2)^2) - x + 3/2)"), interval=("1/2", 1)),
            "weight: it is defined only where .* near x = 2",
            "no ellipse|guard",
        ),
        (
            lambda: lm.dimension(lm.branches([("1/(x + 2 + i)", 1), ("1/(x + 3)", 1)])),
            "sets in the plane are not covered",
            "weight",
        ),
    ],
)
def test_systems(attempt, said, unsaid):
    message = refusal(attempt)
    assert re.search(said, message) and not re.search(unsaid, message)


def test_an_exponent_for_matrices_is_refused_with_a_recipe_that_works():
    matrices = [[[2, 1], [1, 1]], [[3, 1], [2, 1]]]
    with pytest.raises(lm.InputError, match=r"keeps the probabilities.*weight p\*N\^s"):
        lm.matrices(matrices).with_parameters(s=-1)
    branches = []
    for (a, b), (c, d) in matrices:
        length = f"(({a}+{c})*x + ({b}+{d})*(1-x))"
        branches.append((f"({a}*x + {b}*(1-x))/{length}", f"{length}^s/2"))
    # The first moment grows as the mean matrix does.
    assert "(7 + sqrt(33))/4" in lm.eigenvalues(lm.branches(branches, parameters={"s": 1})).value


def test_an_exponent_beside_weights_is_refused_with_advice():
    with pytest.raises(lm.InputError, match=r"no parameter 's'.*w\*abs\(dmap\)\^s"):
        lm.load("minkowski", {"s": 1})
