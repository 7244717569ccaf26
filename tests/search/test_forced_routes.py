"""A route that is asked for is taken, or refused with the reason."""

import pytest

import lagrange_mp as lm

CANTOR = lm.branches([("x/3", "p"), ("(x + 2)/3", "1 - p")], parameters={"p": "1/2"})
DIAGONAL = lm.matrices([[[2, 0], [0, 1]], [[3, 0], [0, 1]]])
ROUTES = ["contraction", "positivity"]


@pytest.mark.parametrize("route", ROUTES)
def test_the_command_takes_the_route(cli, route):
    run = cli("dimension", "e2", "--digits", 5, "--route", route, "--json")
    assert (run.status, run.json["route"]) == (0, route)


@pytest.mark.parametrize(
    "arguments, said",
    [
        (["eig", "gauss", "--count", 2], "leading eigenvalue only"),
        (["eigenfunction", "gauss", "--index", 2], "leading eigenvalue only"),
        (["eig", "gauss", "--size", 8], "matrix"),
        (["eig", "gauss", "--nodes", 40], "tune the proof by contraction"),
        (["eigenfunctional", "gauss", "x"], "no eigenfunctional"),
        (["zeros", "e2", "--near", "0.5"], "no zeros"),
    ],
)
def test_requests_that_positivity_cannot_answer(cli, arguments, said):
    run = cli(*arguments, "--route", "positivity")
    assert run.status == 2 and "by positivity does not apply" in run.err and said in run.err


def test_a_matrix_takes_no_route():
    with pytest.raises(lm.InputError, match="by contraction does not apply.*matrix"):
        lm.eigenvalues(CANTOR, size=4, route="contraction")


@pytest.mark.parametrize("route", ["formula", "Positivity", None, ["auto"]])
def test_other_names_are_bad_input(route):
    with pytest.raises(lm.InputError, match="auto, contraction, positivity"):
        lm.lyapunov(CANTOR, route=route)


@pytest.mark.parametrize("weight", ["1 + i", "-1/2"])
def test_positivity_needs_positive_weights(weight):
    system = lm.branches([("x/3", weight), ("(x + 2)/3", "2")])
    with pytest.raises(lm.NotProved, match="by positivity does not apply.*weight"):
        lm.eigenvalues(system, digits=5, route="positivity")


def test_contraction_gives_no_integral_against_the_density():
    ask = lm.interval_map("2*x"), "indicator(0, 1/pi)", 5
    assert lm.integrate(*ask).route == "positivity"
    with pytest.raises(lm.NotProved, match="needs the proof by positivity$"):
        lm.integrate(*ask, route="contraction")


def test_a_route_replaces_a_closed_form():
    assert lm.lyapunov(DIAGONAL, 5).route == "formula"
    assert lm.lyapunov(DIAGONAL, 5, route="positivity").route == "positivity"


def test_a_failure_is_not_mended_by_the_other_route():
    system = lm.matrices([[[1, 1], [0, 1]], [[1, 0], [1, 1]]])
    with pytest.raises(lm.NotProved) as failure:
        lm.lyapunov(system, 5, route="contraction")
    assert "positivity" not in str(failure.value)


def test_long_families_take_the_route():
    digits = lm.branches([lm.Branch("1/(x+k)", index="k = 1..300")])
    assert lm.dimension(digits, 3, route="positivity").route == "positivity"


def test_a_sweep_takes_the_route_and_resumes_only_with_it(cli, tmp_path):
    rows = tmp_path / "rows.jsonl"
    command = ["eig", "e2", "--sweep", "s=1,2", "--digits", 4, "--workers", 1, "--output", rows]
    assert cli(*command, "--route", "positivity").status == 0
    assert rows.read_text().count('"route": "positivity"') == 2
    assert cli(*command, "--route", "positivity").status == 0
    assert cli(*command).status == 2
