import random

import pytest

import lagrange_mp as lm

MISTAKES = [
    ["integrate", "sin(x"],
    ["integrate", "s*y"],
    ["variance", "x^10001"],
    ["correlation", "x", "x", "--lags", "1001"],
    ["eigenfunctional", "1 +"],
    ["eigenfunction", "--at", "7"],
    ["eig", "--count", "501"],
    ["eig", "--size", "0"],
    ["eig", "--claim", "one"],
    ["lyapunov", "--derivative", "c"],
    ["zeros", "--box", "1", "0", "0", "1"],
]
# In some the system cannot be read at an end, or in the middle.
GRIDS = ["a=1/4", "a=2,1/4", "a=2:1/10:1000000", "a=1/4,2,1/2", "s=1:2:1000"]


@pytest.mark.parametrize("mistake", MISTAKES, ids=" ".join)
def test_a_request_that_is_bad_at_every_point_leaves_no_row(command, cantor_file, pool, mistake):
    name, *rest = mistake
    file = cantor_file.with_name("rows.csv")
    for grid in random.Random(str(mistake)).sample(GRIDS, 2):
        pool.submitted = 0
        run = command(name, cantor_file, *rest, "--sweep", grid, "--output", file, "--workers", 2)
        assert (run.status, run.out) == (2, "") and run.err.startswith("Bad input")
        assert not file.exists() and pool.submitted == 0


@pytest.mark.parametrize("grid", GRIDS)
def test_so_does_ones_own_function(pool, cantor, tmp_path, grid):
    def mean(system):
        return lm.integrate(system, "sin(x")

    options = {"executor": pool, "workers": 2, "on_row": pytest.fail}
    with pytest.raises(lm.InputError, match="bracket is not closed"):
        lm.sweep(mean, cantor, dict([grid.split("=")]), output=tmp_path / "rows.csv", **options)
    assert not (tmp_path / "rows.csv").exists()


@pytest.mark.parametrize("grid", ["w=1,2", "w=1:3:50"])
def test_a_fault_of_the_file_is_found_behind_a_placeholder(command, system_file, grid):
    file = system_file('kind="interval-map"\ninterval=[0,"w"]\nlift="2y"\n[parameters]\nw=0')
    run = command("eig", file, "--sweep", grid)
    assert (run.status, run.out) == (2, "") and "unknown name" in run.err


@pytest.mark.parametrize("seed", range(3))
def test_one_good_point_keeps_the_sweep(pool, cantor, seed):
    def choosy(system):
        if system.description["parameters"]["b"] not in good:
            raise lm.InputError("not here")
        return lm.eigenvalues(system, digits=3)

    # Unless all points are witnesses, the system's own value vouches for the request.
    values = [f"1/{n}" for n in range(4, 24 if seed else 12)]
    good = [random.Random(seed).choice(values), *["1/3"][:seed]]
    rows = lm.sweep(choosy, cantor, {"b": values}, executor=pool)
    assert [row.parameters["b"] for row in rows if row.holds] == good[:1]


def test_the_corrected_function_may_have_a_file_of_mistakes(pool, cantor, tmp_path, caplog):
    def run(function):
        return lm.sweep(function, cantor, {"a": "1/4,2"}, executor=pool, output=tmp_path / "r.csv")

    assert len(run(lambda system: lm.eigenvalue(system)).failures) == 2
    assert run(lambda system: lm.eigenvalues(system, digits=3))[0].holds
    assert "starts anew" in caplog.text
    with pytest.raises(lm.InputError, match="left as it is"):
        run(lambda system: lm.eigenvalue(system))
