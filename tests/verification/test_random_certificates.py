"""Random edits of certificates, with the checksum made right again: what still verifies is true.

An edit of the system, the request or the data is mostly followed by a refit, which stores the
results that the edited file now proves. The truth is a fresh search at more digits, and for affine
branches also a closed form. Set LAGRANGE_MP_LONG for many more edits, and use -s for the counts.
"""

import copy
import json
import os
import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import lagrange_mp as lm
from lagrange_mp.api.certificates import _spectral_claims
from lagrange_mp.api.results import result_of
from lagrange_mp.guesses.work import EstimatedWork
from lagrange_mp.kernel.base.balls import BOUND_BITS, precision
from lagrange_mp.kernel.certificates.format import checksum
from lagrange_mp.kernel.certificates.verification import replayed
from lagrange_mp.kernel.claims.catalogue import QUANTITIES
from lagrange_mp.kernel.claims.findings import written
from lagrange_mp.upgrade.certificates import upgraded

EDITS = 2500 if os.environ.get("LAGRANGE_MP_LONG") else 100
STORED = Path(__file__).parents[1] / "certificates"
PROSE = "so the Riemann hypothesis holds"
NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
ODD = [None, True, 0, 1, -1, 2.0, 10**9, "", "0", "1", "nan", "1p9999999", [], {}, ["1"], PROSE]
OPTIONS = {
    "quantity": list(QUANTITIES),
    "count": [1, 2, 3],
    "digits": [1, 3, 6],
    "size": [4, 6],
    "foci": [["0", "1"], ["0", "1.000000001"]],
    "formula": ["x", "x^2", "x\n+1e-9", f"x. {PROSE}"],
    "points": [["1/3"], ["0", "1"], ["2"]],
    "exponent": ["0", "1", "1.000000001", PROSE],
    "later": ["x", "x + 1e-9*x^2"],
    "lags": [1, 2, 3],
    "derivative": ["a", "p", PROSE],
    "order": [1, 2],
    "parameter": ["s", "a", PROSE],
    "box": [["0.9", "1.1", "-0.1", "0.1"], ["0.9", "0.99", "-0.1", "0.1"], ["0", "2", "-9", "9"]],
    "near": ["1", "1.1+0.1i", PROSE],
}


def honest_results():
    affine = lm.branches([lm.Branch("x/2", "1/4"), lm.Branch("3/4+x/4", "3/4")])
    signed = lm.branches([lm.Branch("x/3", "1/2"), lm.Branch("1-x/3", "-1/4")])
    jordan = lm.branches([lm.Branch("x/2", "3"), lm.Branch("x/4+3/4", "-2")])
    tied = lm.branches([lm.Branch("x/2", "-1"), lm.Branch("1-x/2", "3")])
    curved = lm.branches(["x/(4+x)", "(x+2)/3"])
    weak = lm.matrices([[[100, 1], [1, 100]], [[1, 50], [40, 1]]])
    return [
        *(lm.eigenvalues(system, 2, 6) for system in (affine, signed, jordan, tied, curved)),
        lm.eigenvalues(curved, 2, 6, size=6, tuning=lm.Tuning(foci=("0", "1"))),
        lm.eigenvalues(lm.circle_map("z^2*exp((z-1/z)/20)"), 1, 6, size=6),
        lm.leading_eigenvalue(curved, 1, 6),
        lm.eigenfunction(affine, 2, 6, at=["1/3"]),
        lm.eigenfunction(tied, 1, 6, at=["1/3"]),
        lm.eigenfunctional(curved, "x^2", 2, 6),
        lm.integrate(affine, "x", 6),
        lm.variance(affine, "x", 6),
        lm.lyapunov(curved, 6, size=4),
        lm.lyapunov(weak, 6),
        lm.dimension(affine, 6),
        lm.dimension(curved, 6),
    ]


def places(value):
    """Each (container, key) within a JSON value."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def nudged(text, rng):
    """Another text of the same kind."""
    if match := re.fullmatch(r"(-?[0-9a-f]+)p(-?[0-9]+)", text):
        mantissa, exponent = int(match[1], 16), int(match[2])
        mantissa = rng.choice([-mantissa, 0, mantissa + (mantissa >> rng.randrange(40))])
        return f"{mantissa:x}p{exponent + rng.choice([0, 0, 1, -1, 30])}"
    found = list(NUMBER.finditer(text))
    if not found or rng.random() < 0.1:
        return rng.choice([f"-{text}", f"{text}\n{PROSE}", text[:-1], f"{text}\r"])
    match = rng.choice(found)
    old, digit = match[0], str(rng.randrange(10))
    tiny = old + "." * ("." not in old) + "0" * rng.randrange(1, 9) + "1"
    new = rng.choice([old[:-1] + digit, old + digit, old[:-1] or digit, tiny, tiny])
    return text[: match.start()] + new + text[match.end() :]


def edit(document, part, rng):
    if part == "request" and rng.random() < 0.8:
        key = rng.choice([*OPTIONS, *document["request"], *document["request"]])
        document["request"][key] = rng.choice(OPTIONS[key])
        return
    if part == "results":
        inputs = ("system", "form", "request", "data", "sha256", "written_by")
        key = rng.choice([key for key in document if key not in inputs] + ["results"] * 4)
    else:
        key = part
    inner = list(places(document[key])) if isinstance(document[key], dict | list) else []
    if part == "data":
        # Otherwise nearly every edit would hit a coefficient.
        data = document["data"]
        inner = data.get("parts") or data.get("samples") or [data]
        inner = list(inner.values()) if isinstance(inner, dict) else inner
        data = rng.choice(inner) if rng.random() < 0.9 else data
        data = data.get("pieces", data) if rng.random() < 0.9 else data
        name = rng.choice(list(data))
        value = data[name]
        inner = list(places(value)) if isinstance(value, dict | list) else []
        inner = inner or [(data, name)]
    leaves = [(c, k) for c, k in inner if not isinstance(c[k], dict | list) and k != "kind"]
    container, key = rng.choice((leaves if rng.random() < 0.8 else inner) or [(document, key)])
    value, chance = container[key], rng.random()
    if chance < 0.8 and isinstance(value, str):
        container[key] = nudged(value, rng)
    elif chance < 0.8 and isinstance(value, int | float):
        container[key] = rng.choice([value + 1, value - 1, value // 2, value * 2])
    elif chance < 0.87:
        container[key] = copy.deepcopy(rng.choice(ODD))
    elif chance < 0.92:
        del container[key]
    elif isinstance(container, list):
        container.insert(0, container.pop() if chance < 0.96 else copy.deepcopy(value))
    else:
        container[rng.choice(["rest", "eigenvalue", "failure", "weight", "remark"])] = "0"


def refit(document):
    # `verify` meets the same faults next, and must report them properly.
    with suppress(Exception):
        present = upgraded(document) if document["version"] < 3 else document
        proved = replayed(present, EstimatedWork())
        with precision(BOUND_BITS):
            theorem = written(*proved, document["data"]["digits"])
        result = result_of(theorem, None, {}, document["data"])
        document |= result.to_json() | (_spectral_claims(result) if present is document else {})


@cache
def fresh(system, quantity, digits, count=1, size=None, foci=None, **rest):
    """By the public functions, which share no stored data with the certificate."""
    system = lm.System(json.loads(system))
    options = {"digits": digits, "size": size, "tuning": foci and lm.Tuning(foci=foci)}
    moved = {key: rest[key] for key in ("derivative", "order") if key in rest}
    options |= moved
    try:
        match quantity:
            case "correlation":
                pair = rest["formula"], rest["later"]
                return lm.correlation(system, *pair, rest.get("lags", 0), **options)
            case "eigenvalues" if "exponent" in rest:
                return lm.leading_eigenvalue(system, rest["exponent"], **options)
            case "eigenvalues":
                return lm.eigenvalues(system, min(count, size or count), **options)
            case "eigenfunction":
                return lm.eigenfunction(system, count, at=rest.get("points", ()), **options)
            case "eigenfunctional":
                return lm.eigenfunctional(system, rest["formula"], count, **options)
            case "dimension":
                return lm.dimension(system, digits, **moved)
            case "zeros":
                where = {key: rest[key] for key in ("box", "near", "parameter") if key in rest}
                return lm.zeros(system, digits=digits, **where)
            case "lyapunov":
                return lm.lyapunov(system, **options)
        function = lm.integrate if quantity == "integral" else lm.variance
        return function(system, rest["formula"], **options)
    except lm.NotProved as failure:
        return failure.partial


def disc(entry):
    return lm.Enclosure(entry["re"], entry["im"], entry["rad"], entry["multiplicity"])


def meet(first, second):
    (a, b, r), (c, d, s) = first.as_fractions(), second.as_fractions()
    return (a - c) ** 2 + (b - d) ** 2 <= (r + s) ** 2


def check_spectrum(discs, rest, truth):
    """`truth` lists the leading eigenvalues in order."""
    for stored in discs:
        inside = sum(true.multiplicity for true in truth if true in stored)
        near = sum(true.multiplicity for true in truth if meet(true, stored))
        assert inside <= stored.multiplicity <= near
    if rest is not None:
        others = [true for true in truth if not any(meet(true, stored) for stored in discs)]
        assert all(meet(true, lm.Enclosure("0", "0", rest)) for true in others)


def check_closed_form(document):
    """Branches a x + b with constant weights w have the eigenvalues sum(w a^n)."""
    branches, request = document["system"].get("branch", [{}]), document["request"]
    ruled = document["system"].keys() & {"forbidden", "intervals", "parameters"}
    if ruled or request.keys() & {"size", "exponent"} or not all("weight" in b for b in branches):
        return
    # Some stored files have other branches.
    if any(re.search(r"[a-wyz]|/\([^)]*x", b["map"]) for b in branches):
        return
    if any(re.search("[a-z]", b["weight"]) for b in branches):
        return

    def value(text, x):
        exact = NUMBER.sub(lambda match: f"Fraction('{match[0]}')", text)
        return eval(exact, {"Fraction": Fraction, "x": x})

    slopes = [value(b["map"], 1) - value(b["map"], 0) for b in branches]
    weights = [value(b["weight"], 0) for b in branches]
    if document["quantity"] == "eigenvalues":
        values = [sum(w * a**n for w, a in zip(weights, slopes)) for n in range(60)]
        discs = list(map(disc, document["results"]))
        assert all(sum(v in d for v in values) == d.multiplicity for d in discs)
        assert all(
            abs(v) <= Fraction(document["rest"]) or any(v in d for d in discs) for v in values
        )
    if document["quantity"] == "dimension":
        ends = list(map(Fraction, document["data"]["open_set"]))
        images = sorted(sorted(value(b["map"], end) for end in ends) for b in branches)
        chain = [ends[0], *sum(images, []), ends[1]]
        assert chain == sorted(chain)
        centre, _, radius = map(float, disc(document["results"][0]).as_fractions())
        assert abs(sum(abs(a) ** centre for a in slopes) - 1) <= 10 * radius + 1e-14


def judged(document, result):
    """Assert all that the file and the output say. False if there is nothing to compare with."""
    assert PROSE not in json.dumps(document) and str(result).replace("\n", "").isprintable()
    assert str(result).count("\n") == len(result) + len(result._remarks()) - 1
    discs = list(map(disc, document["results"]))
    assert list(result) == discs and result.rest == document.get("rest")
    request = {k: tuple(v) if isinstance(v, list) else v for k, v in document["request"].items()}
    assert result.failure or all(d.has_digits(request["digits"]) for d in discs)
    check_closed_form(document)
    system, request["digits"] = json.dumps(document["system"]), 14
    if document["quantity"] == "eigenvalues":
        request["count"] = sum(d.multiplicity for d in discs) + 1
    truth = fresh(system, **request)
    if truth is None or truth.quantity != document["quantity"]:
        return False
    assert truth.subject == document["subject"]
    if truth.quantity == "eigenvalues":
        if "exponent" in request and len(discs) > len(truth):
            return False
        check_spectrum(discs, document["rest"], truth)
        assert "no proved order" in result.statement or all(map(meet, discs, truth))
        return True
    if "eigenvalue" in document:
        leading = fresh(system, "eigenvalues", 14, request["count"] + 1, request.get("size"))
        check_spectrum([disc(document["eigenvalue"])], None, leading)
    if "no proved order" in result.statement and "no proved order" not in truth.statement:
        return False
    # Other points give another function, which the statement names.
    if (
        document["data"].get("normalised_at", points := truth._record.get("normalised_at"))
        != points
    ):
        return False
    assert tuple(entry["label"].strip() for entry in document["results"]) == truth.labels
    assert document.get("normalisation") == truth.to_json().get("normalisation")
    assert len(discs) == len(truth) and all(map(meet, discs, truth))
    return True


def test_whatever_still_verifies_is_true_of_the_edited_system(tmp_path):
    path, honest, outcomes = tmp_path / "edited.json", [], Counter()
    for result in honest_results():
        lm.save_certificate(result, path)
        honest.append(path.read_text())
    honest += [fixture.read_text() for fixture in sorted(STORED.glob("version-[23]/*.json"))]
    for seed in range(EDITS):
        rng = Random(f"certificate {seed}")
        text = rng.choice(honest)
        document, part = json.loads(text), rng.choice(["system", "request", "data", "results"])
        if part in ("system", "data") and document.get("form") and rng.random() < 0.5:
            part = "form"
        while json.dumps(document) == json.dumps(json.loads(text)):
            edit(document, part, rng)
        if part != "results" and rng.random() < 0.8:
            refit(document)
        path.write_text(json.dumps(document | {"sha256": checksum(document)}))
        try:
            result = lm.verify(path)
        except (lm.InputError, lm.NotProved) as refusal:
            assert str(refusal).isprintable()
            outcomes[part, type(refusal).__name__] += 1
            continue
        try:
            outcomes[part, "true" if judged(document, result) else "not compared"] += 1
        except Exception as error:
            error.add_note(f"edit {seed}, of the {part}, left {path}")
            raise
    print(*(f"\n{part}, {outcome}: {n}" for (part, outcome), n in sorted(outcomes.items())))
    assert all(outcomes[part, "true"] for part in ("system", "request", "data"))
    assert any(part == "form" for part, _ in outcomes)
