"""Certificates of version 3: tagged records, data by name, and claims as data."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.format import checksum
from lagrange_mp.upgrade.certificates import upgraded

STORED = Path(__file__).parents[1] / "certificates"


def earlier(name):
    return json.loads(next(STORED.glob(f"version-[12]/{name}.json")).read_text())


@pytest.fixture
def verify(tmp_path):
    """With the values at some paths replaced, or mapped, and the checksum made to fit."""

    def run(document, changes=None):
        for path, value in (changes or {}).items():
            *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
            table = reduce(getitem, steps, document)
            table[last] = value(table[last]) if callable(value) else value
        file = tmp_path / "edited.json"
        file.write_text(json.dumps(document | {"sha256": checksum(document)}))
        return lm.verify(file)

    return run


def backwards(value):
    if isinstance(value, dict):
        return {key: backwards(value[key]) for key in reversed(value)}
    return list(map(backwards, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("name", ["charts", "parts", "periodic", "stationary", "eigenfunctional"])
def test_an_earlier_file_is_saved_anew_and_the_order_of_keys_is_of_no_account(name, saved, verify):
    result = verify(earlier(name))
    document = saved(result)
    assert document["version"] == 3 and verify(document, {"data": backwards}) == result


def with_more(table):
    return table | {"other": next(iter(table.values()))}


def shifted_along(table):
    """The last entry of the second component goes to the first."""
    (first, own), (second, other), *rest = table.items()
    return dict([(first, own + other[-1:]), (second, other[:-1]), *rest])


POINT = {"component": "whole", "share": "1/2"}


@pytest.mark.parametrize(
    "name, changes, message",
    [
        ("dimension", {"version": 4}, "reads 1 to 3"),
        ("dimension", {"data.method": "os.path"}, "method must be"),
        ("dimension", {"data.method": "contraction"}, "does not apply"),
        ("dimension", {"data.domain.nested_pairs": []}, "does not apply"),
        ("dimension", {"ties": False}, "does not apply"),
        ("closed-form", {"request.quantity": "variance", "request.formula": "x"}, "not apply"),
        ("eigenvalues", {"ties": 0}, "wrong type"),
        ("pieces-eigenvalue", {"request.size": 4}, "one of: matrix"),
        ("matrix", {"request.size": 10}, "another size"),
        ("zeros-simple", {"data.finite_sums": True}, "finite_sums"),
        ("charts", {"data.domain.charts": with_more}, "differ in the name 'other'"),
        ("charts", {"data.clusters.0.functions.0": shifted_along}, "other degrees"),
        ("periodic", {"data.function": shifted_along}, "between the breaks"),
        ("parts", {"data.parts": with_more}, "differ in the name 'other'"),
        ("parts", {"data.parts.q1.method": "stationary"}, "method must be"),
        ("derivative-pieces", {"data.samples.0.remark": "true"}, "remark"),
        ("pieces-density", {"data.normalised_at": [POINT]}, "by the integral"),
    ],
)
def test_a_record_that_does_not_fit_is_malformed(name, changes, message, verify):
    with pytest.raises(lm.InputError, match=message):
        verify(upgraded(earlier(name)), changes)


@pytest.mark.parametrize(
    "name, changes, message",
    [
        ("eigenvalues", {"statement": lambda text: text + " All are real."}, "statement"),
        ("eigenvalues", {"rest": "0.05"}, "statement"),
        ("eigenvalues", {"ties": True}, "statement"),
        ("eigenvalues", {"notes": ["All is proved."]}, "notes"),
        ("eigenvalues", {"results.0.label": "λ2"}, "labels"),
        ("eigenfunctional", {"eigenvalue.re": "0.0900761270054"}, "does not hold"),
        ("eigenfunctional", {"data.normalised_at": [POINT]}, "does not hold"),
        ("eigenfunctional", {"data.normalised_at.0.share": "2"}, "not on the system"),
        ("eigenfunctional", {"data.normalised_at.0.component": "A"}, "not on the system"),
        ("eigenfunctional", {"data.normalised_at": [POINT] * 2}, "one condition for each"),
        ("nothing-lost", {"notes": earlier("nothing-lost")["notes"]}, "notes"),
    ],
)
def test_false_claims_and_other_words_fail(name, changes, message, saved, verify):
    with pytest.raises(lm.NotProved, match=message):
        verify(saved(verify(earlier(name))), changes)


def test_a_file_needs_no_statement(verify):
    document = upgraded(old := earlier("eigenfunctional"))
    assert "statement" not in document and verify(document).statement == old["statement"]


@pytest.mark.parametrize(
    "name, changes",
    [
        ("pieces-probabilities", {"statement": earlier("stationary")["statement"]}),
        ("lyapunov", {"notes": earlier("nothing-lost")["notes"]}),
        ("nothing-lost", {"notes": lambda notes: notes * 2}),
        ("eigenfunctional", {"statement": lambda text: text.replace("h(0)", "h(1/3)")}),
    ],
)
def test_earlier_words_serve_only_where_they_were_written(name, changes, verify):
    with pytest.raises(lm.NotProved, match="statement|notes"):
        verify(earlier(name), changes)
