import json
import time
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from flint import arb

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.format import checksum
from lagrange_mp.search.searcher import Searcher

# Written by earlier releases. Every later one must verify them: add files, never rewrite them.
FIXTURES = sorted((Path(__file__).parents[1] / "certificates").glob("*/*.json"))


def fixture(name):
    """The earliest of that name."""
    return json.loads(next(path for path in FIXTURES if path.stem == name).read_text())


@pytest.fixture
def verify(tmp_path):
    def run(document, forge=True):
        """With `forge` the checksum is made to fit, so that only the proof can object."""
        path = tmp_path / "edited.json"
        path.write_text(json.dumps(document | ({"sha256": checksum(document)} if forge else {})))
        return lm.verify(path)

    return run


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_stored_certificates_verify_without_a_search(path, monkeypatch):
    monkeypatch.delattr(Searcher, "__init__")
    stored = json.loads(path.read_text())["results"]
    assert [disc.re for disc in lm.verify(path)] == [entry["re"] for entry in stored]


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_an_altered_digit_fails(path, verify):
    document = json.loads(path.read_text())
    text = document["results"][0]["re"]
    document["results"][0]["re"] = text[:-2] + str((int(text[-2]) + 5) % 10) + text[-1]
    with pytest.raises(lm.NotProved, match="does not hold the value"):
        verify(document)


def edited(document, place, value):
    *steps, last = place
    target = document
    for step in steps:
        target = target[step]
    target[last] = value
    return document


@pytest.mark.parametrize(
    "name, place, value, message",
    [
        ("eigenvalues", ("results", 1, "rad"), "1e-40", "does not hold"),
        ("eigenvalues", ("results", 1, "rad"), "0.085", "not proved larger"),
        ("eigenvalues", ("results", 1, "multiplicity"), 2, "multiplicity"),
        ("eigenvalues", ("rest",), "0.001", "not proved to be at most"),
        ("eigenvalues", ("subject",), "matrix", "subject"),
        ("eigenvalues", ("system", "branch", 0, "map"), "x/(11.000001+x)", "does not hold"),
        ("eigenvalues", ("system", "branch", 0, "map"), "x/(1+x)", "not proved"),
        ("eigenvalues", ("data", "domain", "ring"), ["2", "16"], "contracting"),
        ("eigenvalues", ("data", "domain", "wide"), ["30", "100"], "contracting"),
        ("eigenvalues", ("data", "domain", "ladder"), [["11/10", "3/2"]], "smaller domain"),
        ("eigenvalues", ("data", "isolation", "cut"), "1p-12", "isolated"),
        ("eigenvalues", ("data", "nodes"), 6, "fails"),
        ("matrix", ("subject",), "operator", "subject"),
        ("eigenfunction", ("uniform_error",), "1e-90", "uniform error"),
        ("eigenfunction", ("normalisation",), "h(0) = 1", "normalisation"),
        ("integral", ("request", "formula"), "x^3", "does not hold"),
        ("pressure-zero", ("quantity",), "dimension", "quantity"),
    ],
)
def test_false_statements_fail_even_with_a_fitting_checksum(name, place, value, message, verify):
    with pytest.raises(lm.NotProved, match=message):
        verify(edited(fixture(name), place, value))


def test_an_edit_that_leaves_the_statement_true_is_still_noticed(verify):
    with pytest.raises(lm.NotProved, match="altered"):
        verify(edited(fixture("eigenvalues"), ("results", 1, "rad"), "1e-9"), forge=False)


@pytest.mark.parametrize(
    "place, value, message",
    [
        (("version",), 2, "version"),
        (("request", "digits"), 10**9, "limit"),
        (("data", "bits"), 10**12, "limit"),
        (("data", "nodes"), 10**9, "limit"),
        (("data", "isolation", "size"), 10**9, "limit"),
        (("data", "isolation", "cut"), "1p99999999999999", "notation"),
        (("results", 0, "rad"), "1e-999999999", "not a decimal"),
        (("system", "branch", 0, "map"), "9^9^9^9^9", "limit"),
        (("data", "clusters"), [], "malformed"),
        (("data",), None, "malformed"),
        (("request", "quantity"), "entropy", "malformed"),
    ],
)
def test_malformed_certificates(place, value, message, verify):
    with pytest.raises(lm.InputError, match=message):
        verify(edited(fixture("eigenvalues"), place, value))


def changed(name, changes):
    """Keys of `changes` are paths with dots. A function maps the old value to the new."""
    document = fixture(name)
    for path, value in changes.items():
        place = [int(step) if step.isdigit() else step for step in path.split(".")]
        if callable(value):
            value = value(reduce(getitem, place, document))
        edited(document, place, value)
    return document


def swap(old, new):
    def apply(text):
        assert old in text
        return text.replace(old, new)

    return apply


@pytest.mark.parametrize(
    "name, changes",
    [
        ("integral", {"request.exponent": "0"}),
        ("integral", {"request.count": 2}),
        ("integral", {"request.points": ["0"]}),
        ("integral", {"request.points": []}),
        ("integral", {"request.size": None}),
        ("integral", {"request.formula": "x^2. The Riemann hypothesis holds"}),
        ("lyapunov", {"request.formula": "x"}),
        ("dimension", {"request.size": 4}),
        ("eigenvalues", {"request.foci": ["0", "1"]}),
        ("eigenvalues", {"request.exponent": ""}),
        ("eigenvalues", {"request.count": True}),
        ("eigenvalues", {"version": True}),
        ("eigenvalues", {"remark": "All is proved"}),
        ("eigenvalues", {"uniform_error": "0"}),
        ("eigenvalues", {"results.0.exact": "1"}),
        ("eigenvalues", {"results.0.multiplicity": 1.0}),
        ("eigenvalues", {"data.domain.ring": "49"}),
        ("eigenvalues", {"data.domain.floor": ["2", "3"]}),
        ("eigenvalues", {"data.digits": 1}),
        ("eigenvalues", {"system.interval.0": 0}),
        ("eigenfunction", {"rest": "0"}),
        ("eigenfunction", {"request.points": "1"}),
        ("matrix", {"request.foci": "01"}),
        ("stationary", {"request.size": 24}),
    ],
    ids=str,
)
def test_what_does_not_apply_or_has_another_type_is_refused(name, changes, verify):
    with pytest.raises(lm.InputError):
        verify(changed(name, changes))


def test_a_key_cannot_stand_twice(tmp_path):
    path = tmp_path / "twice.json"
    path.write_text('{"rest": "0", ' + json.dumps(fixture("eigenvalues"))[1:])
    with pytest.raises(lm.InputError, match="twice"):
        lm.verify(path)


def with_eigenvalue(centre, radius):
    return {
        "eigenvalue.re": centre,
        "eigenvalue.rad": radius,
        "statement": swap("1.00000000000 ± 2e-13", f"{centre} ± {radius}"),
    }


@pytest.mark.parametrize(
    "name, changes, message",
    [
        ("eigenvalues", {"results.1.label": "λ3"}, "labels"),
        ("eigenvalues", {"results.1.rad": "1e-9"}, "digits"),
        ("eigenvalues", {"notes": ["All is proved."]}, "notes"),
        ("eigenvalues", {"domain.R": 100.0}, "domain"),
        ("eigenvalues", {"domain": None}, "domain"),
        ("eigenvalues", {"statement": swap("0.029", "0.001")}, "statement"),
        ("eigenvalues", {"statement": lambda text: text + " All are real."}, "statement"),
        ("matrix", {"statement": swap(" (not the operator)", "")}, "statement"),
        ("dimension", {"statement": swap("(0, 1)", "(0, 2)")}, "statement"),
        ("eigenfunction", {"eigenvalue.rad": "1e-12"}, "statement"),
        ("eigenfunction", with_eigenvalue("1.00000000000", "5"), "digits"),
        ("eigenfunction", with_eigenvalue("1", "1"), "told apart"),
        ("eigenfunction", with_eigenvalue("1.1", "0.01"), "does not hold"),
        ("eigenfunction", with_eigenvalue("1.000000000000000", "1e-15"), "ranked by"),
        ("eigenfunctional", {"statement": swap("0.09007", "0.09008")}, "does not hold"),
        ("eigenfunctional", {"statement": swap("6e-15", "6e-15 (multiplicity 2)")}, "multiplicity"),
        ("eigenfunctional", {"statement": swap("place 2", "place 1")}, "statement"),
    ],
)
def test_all_that_a_file_asserts_is_checked(name, changes, message, verify):
    with pytest.raises(lm.NotProved, match=message):
        verify(changed(name, changes))


@pytest.mark.parametrize("quantity", [lm.eigenvalues, lm.eigenfunction])
def test_a_tie_cannot_be_left_out(quantity, saved, verify):
    system = lm.branches([lm.Branch("x/2", "-1"), lm.Branch("1-x/2", "3")])
    document = saved(quantity(system, digits=6))
    assert "no proved order" in verify(document).statement
    document["statement"], document["ties"] = document["statement"].partition(" Discs of")[0], False
    with pytest.raises(lm.NotProved, match="order|place"):
        verify(document)


def test_other_true_numbers_are_returned_as_stored(verify):
    changes = {"rest": "0.05", "statement": swap("0.029", "0.05")}
    result = verify(changed("eigenvalues", changes))
    assert result.rest == "0.05" and result.statement.endswith("0.05.")


def test_a_rounded_open_set_is_not_stated_as_exact(verify):
    document = fixture("rounded-open-set")
    document["statement"] = swap("an interval near ", "")(document["statement"])
    assert "an interval near (0, 3.14159)" in verify(document).statement


def test_stored_text_cannot_start_a_line(verify):
    changes = {"request.points": ["1\r\n/\x1c2"], "results.0.label": "h(1\n/ 2)"}
    assert verify(changed("eigenfunction", changes)).labels == ("h(1 / 2)",)
    with pytest.raises(lm.InputError) as refusal:
        verify(changed("integral", {"request.formula": "x\x1b[2K\nProved"}))
    assert str(refusal.value).isprintable()


@pytest.mark.parametrize(
    "name, changes, reason",
    [
        ("pressure-zero", {}, "open set"),
        ("eigenvalues", {"request.count": 3}, "only 2"),
        ("lyapunov", {"request.digits": 60, "data.digits": 60}, "fewer than 60"),
    ],
)
def test_a_partial_result_says_so(name, changes, reason, saved, verify):
    result = verify(changed(name, changes))
    assert reason in result.to_json()["failure"] and "partial" in str(result)
    assert verify(saved(result)).failure == result.failure


MANY = {"system.branch.1": {"map": "(x+k)/12000", "index": "k = 1..2000"}}


@pytest.mark.parametrize(
    "name, changes",
    [
        ("eigenvalues", {"results.0.re": "1" * 200_000 + "x"}),
        ("eigenvalues", {"results.0.re": "1" * 99_000 + "x"}),
        ("eigenvalues", {"results.0.rad": "1e-9999999"}),
        ("eigenvalues", {"results.0.rad": "1e-690000"}),
        ("eigenvalues", {"rest": "1e9999999"}),
        ("eigenvalues", {"data.isolation.size": 1600}),
        ("eigenvalues", {"data.isolation.size": 1600, "data.isolation.bits": 200_000}),
        ("eigenvalues", {"data.isolation.size": 200, "data.isolation.block_bits": 200_000}),
        ("eigenvalues", {"data.nodes": 12_000, "data.bits": 200_000}),
        ("eigenvalues", {"data.domain.ring.1": "1" + "0" * 310}),
        ("eigenvalues", {"data.isolation.cut": "1p-9999999"}),
        ("eigenvalues", {"data.clusters.0.action.0.0": "1p9999999"}),
        ("eigenvalues", MANY | {"data.nodes": 12_000}),
        ("eigenvalues", MANY | {"data.domain.ladder": [["3", "4"]] * 400}),
        ("exponent", {"data.bits": 50_000}),
        ("exponent", {"data.domain.reach": "1" + "0" * 149, "data.isolation.size": 200}),
        ("matrix", {"request.size": 1000, "data.nodes": 1000, "data.isolation.size": 1000}),
        ("integral", {"data.solutions.0.multiples.0": "1p9999999"}),
        ("integral", {"data.solutions.0.multiples.0": "1p2000000"}),
        ("stationary", {"data.stationary.solution.multiples.0": "1p9999999"}),
        ("stationary", {"data.nodes": 12_000, "data.bits": 200_000}),
        ("dimension", {"data.exponent": "1p-9999999"}),
        ("dimension", {"data.function": ["1p0"] * 2000}),
        ("eigenfunction", {"uniform_error": "1e9999999"}),
    ],
    ids=lambda value: value if isinstance(value, str) else " ".join(value),
)
def test_a_small_file_is_refused_quickly(name, changes, verify):
    start = time.process_time()
    with pytest.raises((lm.InputError, lm.NotProved)):
        verify(changed(name, changes))
    assert time.process_time() - start < 10


def test_a_huge_error_is_not_written_out(saved, verify):
    document = saved(lm.integrate(lm.branches(["x/3", "(x+2)/3"]), "exp(x)", 6))
    document["data"]["domain"]["wide_pair"] = [str(10**12)] * 2
    with pytest.raises(lm.NotProved, match="does not hold"):
        verify(document)
    with pytest.raises(lm.NotProved, match="past the limit"):
        lm.Enclosure.around(arb(1), arb(2) ** 10**12, 6)


def test_a_weak_contraction_is_allowed_its_large_matrix(verify, monkeypatch):
    def start(*arguments):
        raise lm.NotProved("the proof starts")

    monkeypatch.setattr("lagrange_mp.kernel.certificates.methods.contraction.isolate", start)
    changes = {"data.isolation.size": 1600, "data.isolation.bits": 3600}
    with pytest.raises(lm.NotProved, match="the proof starts"):
        verify(changed("jordan", changes | {"data.domain.ring": ["5", "101/20"]}))


def test_the_limit_on_work_can_be_lifted(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.work.allowance", lambda *sizes: -100)
    with pytest.raises(lm.InputError, match="any_cost"):
        lm.verify(FIXTURES[0])
    assert lm.verify(FIXTURES[0], any_cost=True)


def test_the_command_saves_verifies_and_rejects(cli, tmp_path):
    path = tmp_path / "proof.json"
    saved = cli("variance", "bahsoun-bose", "x", "--certificate", path, "--json")
    again = cli("verify", path, "--json")
    assert again.status == 0 and again.json == saved.json
    assert [entry.name for entry in tmp_path.iterdir()] == ["proof.json"]
    path.write_text(path.read_text()[:2000])
    run = cli("verify", path)
    assert run.status != 0 and "truncated" in run.err and not run.out


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "proof.json"
    path.write_text("old")

    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(lm.InputError, match="No space"):
        lm.save_certificate(lm.verify(FIXTURES[0]), path)
    assert path.read_text() == "old" and len(list(tmp_path.iterdir())) == 1
