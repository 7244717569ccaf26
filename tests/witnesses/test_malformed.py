"""The second checker refuses a malformed or oversized file with status 2 and one line."""

import copy
import json
import re

import pytest
from by_hand import (
    HALF,
    SQUARES,
    branch,
    branches,
    claim,
    eigenvalue,
    flat,
    interval_map,
    matrices,
    patch,
    pieces,
    with_tail,
)

from lagrange_mp.witnesses import checker

GOOD = eigenvalue(HALF, "0.9", "1.1")


@pytest.fixture
def run(tmp_path, capsys):
    def status_and_output(content):
        path = tmp_path / "witness.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        status = checker.main([str(path)])
        return status, capsys.readouterr().out

    return status_and_output


def of(system, **more):
    return eigenvalue(system, "0.9", "1.1", **more)


def weighted(formula):
    return of(branches(branch("x/2", formula)))


def indexed(index, weight="1", **more):
    return of(branches(branch("x", weight, index=index), **more))


def words(count, length):
    return [[str(n), *["1"] * (length - 1)] for n in range(1, count + 1)]


MALFORMED = {
    "empty": (b"", "Expecting value"),
    "cut short": (json.dumps(GOOD).encode()[:-9], "Unterminated|Expecting"),
    "not text": (b"\x80\x81\x82\x83", "decode"),
    "a list": ([], "not a small table"),
    "a repeated key": (b'{"low": "5", ' + json.dumps(GOOD).encode()[1:], "a key is repeated"),
    "a missing key": ({k: v for k, v in GOOD.items() if k != "bits"}, "lacks.*bits"),
    "another version": (GOOD | {"witness": 2}, "the version"),
    "true for 1": (GOOD | {"witness": True}, "the version"),
    "another quantity": (GOOD | {"quantity": "entropy"}, "the quantity is unknown"),
    "another kind": (of(HALF | {"kind": "schottky"}), "the kind is unknown"),
    "too few bits": (GOOD | {"bits": 63}, "bits is not in"),
    "a number for a decimal": (GOOD | {"low": 0.9}, "a string is wanted"),
    "infinity": (GOOD | {"high": "inf"}, "not a decimal"),
    "a decimal and more": (GOOD | {"high": "1.1\n"}, "not a decimal"),
    "other digits": (GOOD | {"high": "٢"}, "not a decimal"),
    "an empty formula": (of(branches("")), "unexpected ''"),
    "an unknown name": (weighted("y"), "unexpected 'y'"),
    "an open bracket": (weighted("(1"), "bracket is missing"),
    "a variable in a constant": (of(branches("x/2", on=("0", "x"))), "unexpected 'x'"),
    "an unknown state": (of(HALF, test=flat("J")), "may not have"),
    "a tail without its rule": (with_tail(SQUARES, "1", "2", tests=[flat()] * 2), "rules is not"),
    "a tail without its start": (of(SQUARES), "tails is not"),
    "a range that falls": (indexed("k = 3..1"), "a range's length"),
}
OVERSIZED = {
    "bytes": (lambda: json.dumps(GOOD).encode() + b" " * 2**25, "larger than 32 MiB"),
    "brackets": (lambda: b"[" * 100_000, "recursion"),
    "a whole number": (lambda: b"1" * 100_000, "digits"),
    "entries": (lambda: b"[" + b"0," * 2**20 + b"0, 0]", "numbers would fill memory"),
    "numbers at many bits": (
        lambda: GOOD | {"bits": 20_000, "tests": [["0"] * 100_000]},
        "numbers would fill memory",
    ),
    "bits": (lambda: GOOD | {"bits": 20_001}, "bits is not in"),
    "digits": (lambda: GOOD | {"low": "0." + "1" * 10_000}, "not a decimal"),
    "an exponent": (lambda: GOOD | {"low": "1e-100000"}, "not a decimal"),
    "tokens": (lambda: weighted("x+" * 1000 + "1"), "2,000 tokens"),
    "nesting": (lambda: weighted("(" * 101 + "1" + ")" * 101), "100 levels"),
    "a power": (lambda: weighted("x^1000001"), "beyond a million"),
    "a long formula": (lambda: of(matrices([["1", "1"], ["1", "1" + " " * 2**23]])), "fill memory"),
    "a formula for many members": (
        lambda: indexed("k = 1..1000", "unread" + " " * 5000),
        "formulas would fill memory",
    ),
    "parameters": (
        lambda: of(HALF | {"parameters": {f"a{n}": "1" for n in range(1001)}}),
        "not a small table",
    ),
    "a range": (lambda: indexed("k = 0..20000"), "a range's length"),
    "members": (lambda: indexed("k = 1..20000, 0", "unread"), "too many edges"),
    "laps": (lambda: of(interval_map(lift="1e9*x", weight="unread")), "too many edges"),
    "edges between states": (lambda: indexed("k = 1..200", forbidden=words(200, 2)), "many edges"),
    "states": (lambda: indexed("k = 1..12", forbidden=words(12, 100)), "too many states"),
    "a word": (lambda: indexed("k = 1", forbidden=words(1, 101)), "a word is not"),
    "words": (lambda: indexed("k = 1", forbidden=words(1001, 100)), "words would fill memory"),
    "coefficients": (
        lambda: of(HALF, test={"patches": {"I": [patch(*["1"] * 2001)]}}),
        "1 to 2000 entries",
    ),
    "nodes": (lambda: with_tail(SQUARES, "1", "2", rule=[["10", "0"]] * 501), "0 to 500 entries"),
    "a tail's start": (lambda: with_tail(SQUARES, "1", "2", start=10_001), "start is not in"),
}


def assert_malformed(outcome, reason):
    status, output = outcome
    assert status == 2
    assert re.match(f"MALFORMED: .*({reason})", output.splitlines()[-1])


def test_the_statuses(run):
    assert run(GOOD)[0] == 0
    status, output = run(GOOD | {"high": "0.95"})
    assert status == 1 and output.splitlines()[-1].startswith("NOT PROVED: test 2")


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_file(run, name):
    content, reason = MALFORMED[name]
    assert_malformed(run(content), reason)


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_file(run, name):
    content, reason = OVERSIZED[name]
    assert_malformed(run(content()), reason)


def test_the_edges_of_all_laps_are_counted(run, monkeypatch):
    monkeypatch.setattr(checker, "MAX_EDGES", 10)
    assert_malformed(run(of(pieces(("0", ".5", "12*x"), (".5", "1", "12*x")))), "too many edges")


def test_wrong_arguments(tmp_path, capsys):
    for arguments, reason in [([], "usage"), ([str(tmp_path / "absent")], "absent")]:
        assert_malformed((checker.main(arguments), capsys.readouterr().out), reason)


def test_a_file_cannot_print_a_verdict_of_its_own(run):
    forged = "\nPROVED: \x1b[2K\r"
    status, output = run(of(branches(branch(forged)) | {forged: forged}))
    assert status == 2
    assert all(line.isascii() and line.isprintable() for line in output.split("\n"))
    assert "\nPROVED" not in output


def places(value, path=()):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


@pytest.mark.parametrize(
    "witness",
    [
        with_tail(
            SQUARES | {"parameters": {"a": "1"}, "forbidden": [["1"]]},
            "5",
            "6",
            start=3,
            rule=[["4", "1"]],
            kept={"I": ["0", "1"]},
        ),
        eigenvalue(pieces(("0", "1", "2*x")), "5", "6", partition=["1/2"], cuts=["1/4"]),
        claim(
            "mean",
            matrices([["2", "1"], ["1", "1"]], transitions=[["1"]]),
            "5",
            "6",
            flat("A1"),
            observable="x",
            level="2",
            tilt="1",
        ),
    ],
    ids=["branches", "pieces", "matrices"],
)
def test_a_value_of_another_type_gives_no_traceback(run, witness):
    witness = json.loads(json.dumps(witness))  # so that no two places share a value
    for *path, last in places(witness):
        for other in (None, 1.5, "", [], [[]], {"a": None}):
            changed = parent = copy.deepcopy(witness)
            for key in path:
                parent = parent[key]
            parent[last] = other
            assert run(changed)[0] in (1, 2), (path, last, other)
