"""--witness and save_witness: what is covered, and what is refused before the work."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import lagrange_mp as lm
from lagrange_mp.witnesses import checker


def test_the_printed_checker_proves_a_witness_and_refuses_a_changed_formula(cli, tmp_path):
    witness, program = tmp_path / "e2.json", tmp_path / "check.py"
    run = cli("dimension", "e2", "--digits", 50, "--witness", witness, "--json")
    assert run.status == 0 and run.json["quantity"] == "dimension"
    program.write_text(cli("checker").out)

    def check():
        command = [sys.executable, "-I", program, witness]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)

    proved = check()
    assert proved.returncode == 0 and "1/(x+k)" in proved.stdout
    assert proved.stdout.count("0.5312805062772051416244686473684717854930591090183") == 2
    witness.write_text(witness.read_text().replace("1/(x+k)", "1/(x+k+1e-45)"))
    assert check().returncode == 1


def branches(*tables, **keys):
    return lm.System({"kind": "branches", "interval": [0, 1], "branch": list(tables)} | keys)


def family(map_, index, **keys):
    return branches({"map": map_, "index": index}, **keys)


def mean(formula):
    return lambda system, digits: lm.integrate(system, formula, digits)


def at_two(system, digits):
    return lm.leading_eigenvalue(system, 2, digits)


GOLDEN = {"b": "(1 + sqrt(5))/2"}
THIRDS = ["x/3", "(x + 2)/3"]
SHEARS = [[[1, 1], [0, 1]], [[1, 0], [1, 1]]]
COVERED = {
    "beta-shift": (
        lm.dimension,
        lambda: lm.branches(["x/b", "(x + 1)/b"], forbidden=[[2, 2]], parameters=GOLDEN),
        "1",
    ),
    "overlap in the interval": (
        lm.dimension,
        lambda: lm.branches(["x/2", "(x + 1)/2"], interval=(-1, 2)),
        "1",
    ),
    "reducible": (
        lm.dimension,
        lambda: lm.branches(["x/4", "(x + 1)/4", "(x + 3)/4"], forbidden=[[1, 2], [1, 3]]),
        "1/2",
    ),
    "one point": (lm.dimension, lambda: lm.branches(["x/3"]), "0"),
    "tent with a hole": (
        lm.dimension,
        lambda: lm.interval_map(map="3/2 - abs(3x - 3/2)"),
        "log(2)/log(3)",
    ),
    "periodic": (lm.eigenvalues, lambda: lm.branches(THIRDS, forbidden=[[1, 1], [2, 2]]), "1/3"),
    "tent": (mean("x^2"), lambda: lm.interval_map(map="1 - abs(2x - 1)"), "1/3"),
    "mean 0": (mean("x - 1/2"), lambda: lm.branches(THIRDS), "0"),
    "constant": (mean("7"), lambda: lm.branches(THIRDS), "7"),
    "large": (mean("1e20 x"), lambda: lm.branches(THIRDS), "5e19"),
    "small": (mean("1e-20 x"), lambda: lm.branches(THIRDS), "5e-21"),
    "atom": (mean("x"), lambda: lm.branches([("x/2", "1/2"), ("1", "1/2")]), "2/3"),
    "index e": (mean("e"), lambda: family("(x + e)/3", "e = 0, 2"), "1"),
    "typography": (mean("2x(1 − x) + ln(sec(0))"), lambda: lm.interval_map("2x mod 1"), "1/3"),
    "lengths taken off": (mean("k"), lambda: lm.interval_map("3x"), "1"),
    "golden": (mean("x"), lambda: lm.load("golden"), "1/sqrt(5)"),
    "exponent": (at_two, lambda: lm.branches(THIRDS), "2/9"),
    "exponent of a map": (at_two, lambda: lm.interval_map("3x"), "1/3"),
    "Gauss's map": (lm.eigenvalues, lambda: lm.interval_map("1/x mod 1"), "1"),
    "Gauss's exponent": (lm.lyapunov, lambda: lm.load("gauss"), "pi^2/(6 log(2))"),
    "two tails": (
        lm.dimension,
        lambda: family("1/(x+n)", "n = -inf..-4, 4..inf", interval=["-1/2", "1/2"]),
        None,
    ),
    "tail and words": (
        lm.dimension,
        lambda: family("1/(x+k)", "k = 2..inf", forbidden=[[2, 3]]),
        None,
    ),
    "Greek": (mean("μ x"), lambda: lm.interval_map("μ x", parameters={"μ": 2}), "1"),
    "six decades": (lm.lyapunov, lambda: lm.matrices([[[1000, 1], [1, "0.001"]], SHEARS[1]]), None),
    "shears": (lm.lyapunov, lambda: lm.matrices(SHEARS), None),
    "repelling line": (lm.lyapunov, lambda: lm.matrices([[[1, 1], [0, 3]]]), "log(3)"),
    "singular": (lm.lyapunov, lambda: lm.matrices([[[1, 2], [0, 0]], [[1, 2], [1, 0]]]), None),
}


@pytest.mark.parametrize("name", COVERED)
def test_a_witness_holds_the_value(name, tmp_path):
    quantity, system, exact = COVERED[name]
    result = quantity(system(), digits=5)
    lm.save_witness(result, tmp_path / "w.json")
    witness = json.loads((tmp_path / "w.json").read_text())
    low, high = Fraction(witness["low"]), Fraction(witness["high"])
    assert low < Fraction(result[0].re) < high and (exact is None or exact in result[0])


def test_the_system_is_written_as_it_was_typed(tmp_path):
    system = lm.interval_map("2x + c x(1-x)", parameters={"c": "d/2", "unused": "i", "d": "1/2"})
    lm.save_witness(lm.eigenvalues(system, digits=5), tmp_path / "w.json")
    assert json.loads((tmp_path / "w.json").read_text())["system"] == {
        "kind": "interval-map",
        "interval": ["0", "1"],
        "lift": "2*x + c*x*(1-x)",
        "parameters": {"d": "1/2", "c": "d/2"},
    }


MATRICES = 'kind = "matrices"\nmatrices = '


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (["eig", "lanford", "--count", 2], "other than the leading one"),
        (["eig", "lanford", "--index", 2], "other than the leading one"),
        (["eig", "lanford", "--size", 8], "collocation matrix"),
        (["eig", "e2", "--derivative", "s"], "derivatives"),
        (["eig", "e2", "--sweep", "s=1,2"], "--sweep"),
        (["eig", "e2", "--digits", 5000], "more than"),
        (["eig", "e2", "--set", "s=1+i"], "complex number"),
        (["eig", "gauss", "--set", "s=1/4"], "diverges"),
        (["eig", "gauss-odd"], "not positive"),
        (["eig", "blaschke"], "give its lift"),
        (["dimension", "three-funnels"], "Schottky"),
        (["lyapunov", "minkowski"], "infinite family"),
        (["integrate", "lanford", "indicator(0, 1/2)"], "indicators"),
        (["integrate", "lanford", "exp(i x)"], "complex number"),
        (["variance", "lanford", "x"], "'variance'"),
        (["eigenfunction", "lanford"], "'eigenfunction'"),
        (["zeros", "e2", "--near", "0.5"], "'zeros'"),
        (["integrate", MATRICES + "[[[1, 2], [0, 7]], [[7, 2], [9, 6]]]", "x"], "repels"),
        (["lyapunov", MATRICES + "[[[3, -1], [1, 0]]]"], "negative entry"),
        (["lyapunov", MATRICES + "[[[0, 2], [1, 0]], [[3, 0], [0, 1]]]"], "pair of lines"),
        (["lyapunov", 'kind = "interval-map"\ninterval = [0, 1]\nlift = "1/(1-x)"'], "many laps"),
    ],
)
def test_what_is_not_covered_is_refused_before_the_work(
    cli, tmp_path, system_file, monkeypatch, command, named
):
    monkeypatch.setattr("lagrange_mp.api.quantities.search", None)
    name, source, *rest = command
    source = system_file(source) if "kind" in source else source
    run = cli(name, source, *rest, "--witness", tmp_path / "w.json")
    assert (run.status, run.out) == (2, "") and named in run.err
    assert not (tmp_path / "w.json").exists()


def test_a_bad_path_is_refused_before_the_work(cli, tmp_path):
    run = cli("dimension", "e2", "--witness", tmp_path / "missing" / "w.json")
    assert (run.status, run.out) == (2, "") and "no folder" in run.err
    same = ["--witness", tmp_path / "w.json", "--certificate", tmp_path / "w.json"]
    assert "different" in cli("dimension", "e2", *same).err


def test_a_test_function_with_a_cusp_is_given_up(tmp_path):
    system = lm.branches([("(2 - x)/(9 - 8x)", "4/5"), ("(x + 1)/3", "1/5")])
    with pytest.raises(lm.NotProved, match="not smooth near x = 1"):
        lm.save_witness(lm.integrate(system, "x", digits=3), tmp_path / "w.json")


def test_an_upper_bound_has_no_witness(tmp_path):
    with pytest.raises(lm.NotProved) as failure:
        lm.dimension(lm.branches(["x/2", "(x + 1)/2", "(x + 1/2)/2"]))
    with pytest.raises(lm.NotProved, match="partial"):
        lm.save_witness(failure.value.partial, tmp_path / "w.json")


def test_the_result_is_printed_even_if_the_checker_refuses(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "check", lambda witness: checker.require(False, "the reason"))
    run = cli("dimension", "e2", "--digits", 5, "--witness", tmp_path / "w.json")
    assert run.status == 1 and "0.53128" in run.out and "the reason" in run.err
    assert not (tmp_path / "w.json").exists()


def test_a_stored_witness_is_still_proved(request):
    stored = sorted((request.path.parent / "version-1").glob("*.json"))
    assert stored and [checker.main([str(path)]) for path in stored] == [0] * len(stored)
