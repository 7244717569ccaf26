import json
from pathlib import Path

import pytest

import lagrange_mp as lm
from lagrange_mp.app.certificates import checksum
from lagrange_mp.search.searcher import Searcher

# Written by earlier releases. Every later one must verify them: add files, never rewrite them.
FIXTURES = sorted((Path(__file__).parent / "certificates").glob("*/*.json"))


def fixture(name):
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
