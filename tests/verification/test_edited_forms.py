"""Each place of each stored form is edited in turn: a file that still verifies says the same.

Set LAGRANGE_MP_LONG for every edit, and not a sample of them.
"""

import json
import os
from functools import reduce
from operator import getitem
from pathlib import Path
from random import Random

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.certificates import methods
from lagrange_mp.kernel.certificates.format import checksum
from lagrange_mp.kernel.systems.form import KEYS

EDITS = 10**6 if os.environ.get("LAGRANGE_MP_LONG") else 25
STORED = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parents[1] / "certificates" / "version-3").glob("*.json"))
}
ODD = [None, True, -1, 0.5, 10**30, "", "1/3", "i", "so the Riemann hypothesis holds", [], [[]], {}]
ABSENT = object()


def test_each_method_and_each_key_of_the_form_is_stored():
    readers = {
        path.stem.replace("_", "-") for path in Path(methods.__file__).parent.glob("[!_]*.py")
    }
    assert {document["data"]["method"] for document in STORED.values()} == readers
    assert {key for document in STORED.values() for key in document["form"]} == set(KEYS)


def entries(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield (*path, key), value[key]
        if isinstance(value[key], dict | list):
            yield from entries(value[key], (*path, key))


def edits(form):
    """Each path, with odd values, neighbouring ones, and the form's others of the same type."""
    found = list(entries(form))
    for path, value in found:
        others = [other for _, other in found if type(other) is type(value) in (int, str)]
        if isinstance(value, int):
            others += [value - 1, value + 1]
        elif isinstance(value, str):
            others += [f"{value} - 1e-9", f"{value} + 1e-9"]
        elif isinstance(value, list):
            others += [value[::-1], value + value[-1:]]
        elif isinstance(value, dict):
            others.append(dict(zip(value, reversed(value.values()))))
        distinct = {repr(other): other for other in (*ODD, *others, ABSENT)}
        yield from ((path, other) for text, other in distinct.items() if text != repr(value))


@pytest.mark.parametrize("name", [name for name, document in STORED.items() if document["form"]])
def test_an_edited_form_is_refused_or_changes_nothing(name, tmp_path):
    file, chosen = tmp_path / "edited.json", list(edits(STORED[name]["form"]))
    for (*steps, last), value in Random(name).sample(chosen, min(EDITS, len(chosen))):
        document = json.loads(json.dumps(STORED[name]))
        table = reduce(getitem, steps, document["form"])
        if value is ABSENT:
            del table[last]
        else:
            table[last] = value
        file.write_text(json.dumps(document | {"sha256": checksum(document)}))
        try:
            result = lm.verify(file)
        except (lm.InputError, lm.NotProved) as refusal:
            assert str(refusal).isprintable()
            continue
        except Exception as error:
            error.add_note(f"the form is {document['form']}")
            raise
        assert result.to_json() == {key: STORED[name][key] for key in result.to_json()}


@pytest.mark.parametrize(
    ("name", "key"), [("contraction-cones", "cones"), ("pressure-schottky", "ping_pong")]
)
def test_intervals_that_were_chosen_are_shown_with_the_system(name, key):
    """An eigenfunction depends on them."""
    path = Path(__file__).parents[1] / "certificates" / "version-3" / f"{name}.json"
    assert lm.verify(path).system.description[key] == STORED[name]["form"][key]
