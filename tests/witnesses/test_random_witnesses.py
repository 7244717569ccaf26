"""Random systems go through both checkers, and their witnesses are then falsified and damaged.

Set LAGRANGE_MP_LONG for over 2,000 systems.
"""

import copy
import json
import os
import re
from fractions import Fraction
from random import Random

import pytest
from witnessed_systems import CLASSES, circle_lift, drawn, tail

import lagrange_mp as lm
from lagrange_mp.witnesses import checker

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))
ODD = [None, True, 0, -1, 0.5, 10**30, "", "0", "-1", "1e99999", "nan", "1/0", [], [[]], {}, ["0"]]


def count(make):
    """Fewer of the classes that take seconds."""
    return (60 if LONG else 1) if make in (tail, circle_lift) else (290 if LONG else 3)


def witnessed(make, seed, folder):
    """The first result of this seed's systems; some have no unique mean, or a repelling line."""
    random = Random(f"{make.__name__} {seed}")
    for _ in range(10):
        try:
            result = drawn(make, random)
        except (lm.InputError, lm.NotProved):
            continue
        try:
            lm.save_witness(result, folder / "witness.json")
        except lm.InputError as refusal:
            assert re.search("does not attract|repels from an axis", str(refusal))
            continue
        return result, json.loads((folder / "witness.json").read_text()), random
    pytest.fail("no system of this class has a result")


def status(witness, folder):
    (folder / "edited.json").write_text(json.dumps(witness))
    return checker.main([str(folder / "edited.json")])


def moved(witness, share):
    """The claim, moved by that many times its width."""
    low, high = Fraction(witness["low"]), Fraction(witness["high"])
    ends = (f"{round((end + share * (high - low)) * 10**40)}e-40" for end in (low, high))
    return witness | dict(zip(("low", "high"), ends))


@pytest.mark.parametrize(
    ("make", "seed"), [(make, seed) for make in CLASSES for seed in range(count(make))]
)
def test_both_checkers_prove_a_random_result(make, seed, tmp_path, verified):
    # A witness is written only once the second checker has accepted it.
    result, witness, random = witnessed(make, seed, tmp_path)
    centre, _, radius = max(disc.as_fractions() for disc in verified(result))
    low, high = Fraction(witness["low"]), Fraction(witness["high"])
    assert low < centre - radius and centre + radius < high
    assert high - low < Fraction(3, 10**6) * (abs(centre) if abs(centre) > radius else 1)
    assert status(moved(witness, random.choice([-1, 1])), tmp_path) == 1


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield (*path, key)
        if isinstance(value[key], dict | list):
            yield from places(value[key], (*path, key))


def edited(witness, random):
    """With one number of its text changed, or one entry replaced, repeated or removed."""
    witness = copy.deepcopy(witness)
    key = random.choice([*witness, "system", "system", "tests"])
    *path, last = random.choice(list(places({key: witness[key]})))
    parent = witness
    for step in path:
        parent = parent[step]
    value, way = parent[last], random.random()
    if way < 0.6 and isinstance(value, str) and (found := list(re.finditer(r"[0-9]", value))):
        place = random.choice(found[:8]).start()
        parent[last] = value[:place] + str(random.randrange(10)) + value[place + 1 :]
    elif way < 0.7 and isinstance(parent, list):
        parent.append(value)
    elif way < 0.85:
        del parent[last]
    else:
        parent[last] = random.choice(ODD)
    return witness


def first_opinion(witness):
    system = lm.System(witness["system"])
    match witness["quantity"]:
        case "eigenvalue":
            return lm.eigenvalues(system, digits=12)
        case "mean":
            return lm.integrate(system, witness["observable"], digits=12)
    return getattr(lm, witness["quantity"])(system, digits=12)


@pytest.mark.parametrize("seed", range(6 if LONG else 1))
@pytest.mark.parametrize("make", CLASSES)
def test_an_edited_witness_is_refused_or_still_true(make, seed, tmp_path):
    _, honest, random = witnessed(make, f"edited {seed}", tmp_path)
    statuses = []
    for _ in range(50 if LONG else 4 if make in (tail, circle_lift) else 20):
        witness = edited(honest, random)
        statuses.append(status(witness, tmp_path))
        if statuses[-1] == 0 and witness != honest:
            try:
                centre, _, radius = max(disc.as_fractions() for disc in first_opinion(witness))
            except (lm.InputError, lm.NotProved):
                continue  # The checker needs no Markov partition, for one.
            assert Fraction(witness["low"]) <= centre + radius
            assert Fraction(witness["high"]) >= centre - radius
    assert set(statuses) <= {0, 1, 2} and set(statuses) != {0}
