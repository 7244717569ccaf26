import csv
import io
import itertools
import json
import os
import random
import re
import shutil

import pytest

import lagrange_mp as lm
from lagrange_mp.sweeps.formats import FORMATS, sealed

VALUES = {"a": "1/4,1/2,2"}


@pytest.fixture(params=FORMATS)
def path(request, tmp_path):
    return tmp_path / f"rows{request.param}"


@pytest.fixture
def run(pool, cantor):
    def sweep(path, values=VALUES, system=cantor, function=lm.eigenvalues, **arguments):
        pool.submitted, arguments = 0, {"digits": 20, "count": 2} | arguments
        rows = lm.sweep(function, system, values, executor=pool, output=path, **arguments)
        return [row.to_json() for row in rows]

    return sweep


def table(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_only_what_is_missing_is_computed(run, pool, path):
    first = run(path, {"a": "1/2,2"})
    assert run(path)[1:] == first and pool.submitted == 1
    whole, rows = path.read_bytes(), run(path)
    assert pool.submitted == 0 and path.read_bytes() == whole
    last = len(whole.splitlines()[-1]) + 1
    for cut, missing in [(1, 0), (3, 1), (last - 3, 1), (last, 1), (len(whole) - 5, 3)]:
        path.write_bytes(whole[:-cut])
        assert run(path) == rows and pool.submitted == missing
        assert sorted(path.read_bytes().splitlines()) == sorted(whole.splitlines())
    assert not list(path.parent.glob("*edited*"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_anywhere_gives_only_whole_rows(suffix):
    results = [{"label": "λ", "re": "1", "im": "0", "rad": "0", "multiplicity": 1}] * 2
    rows = [sealed("id", {"parameters": {"ε": c}, "results": results}, None) for c in "12"]
    form = FORMATS[suffix]("id", ["ε"])
    whole = (form.header + "".join(map(form.text, rows))).encode()
    for length in range(2, len(whole)):
        form = FORMATS[suffix]("id", ["ε"])
        read = list(form.read(io.StringIO(whole[:length].decode(errors="replace"))))
        assert read == rows[: len(read)] and not form.edited
        assert form.torn or (form.header + "".join(map(form.text, read))).encode() == whole[:length]


def test_another_request_is_refused_and_the_file_is_untouched(run, cantor, path):
    run(path)
    path.write_bytes(before := path.read_bytes() + b'{"torn')
    for other in [
        {"digits": 21},
        {"count": 1},
        {"size": 4},
        {"system": cantor.with_parameters(b="1/4")},
        {"values": {"a": "1/4,1/2"}},
        {"values": {"b": VALUES["a"]}},
        {"function": lambda system, digits, count: lm.eigenvalues(system)},
        {"tuning": lm.Tuning(nodes=20)},
    ]:
        with pytest.raises(lm.InputError, match="left as it is"):
            run(path, **other)
        assert path.read_bytes() == before


def test_functions_are_told_apart_by_what_they_hold(run, path):
    def asking(number):
        return lambda system, digits, count: lm.eigenvalues(system, number, 5)

    assert run(path, {"a": "1/4"}, function=asking(1)) == run(
        path, {"a": "1/4"}, function=asking(1)
    )
    with pytest.raises(lm.InputError, match="another system or request"):
        run(path, {"a": "1/4"}, function=asking(2))


@pytest.mark.parametrize(
    "text", [b"my notes", b"a,b\n1,2\n", b'{"a": 1}\n', b"\xff\x00\x01", b"[]\n"]
)
def test_a_foreign_file_is_untouched(run, path, text):
    path.write_bytes(text)
    with pytest.raises(lm.InputError, match="left as it is"):
        run(path)
    assert path.read_bytes() == text


def test_a_second_run_is_refused_while_the_first_writes(run, path):
    def on_row(row):
        assert row.parameters["a"] in path.read_text()
        with pytest.raises(lm.InputError, match="another run"):
            run(path)

    # The torn line makes the first run replace the file that it has locked.
    run(path, {"a": "2"})
    path.write_bytes(path.read_bytes() + b"{")
    assert len(run(path, on_row=on_row)) == 3


def test_a_file_that_is_deleted_during_the_run_comes_back(run, pool, path):
    actions = [path.unlink]
    run(path, on_row=lambda row: actions and actions.pop()())
    run(path)
    assert pool.submitted == 0


def test_an_edited_digit_is_never_reported(run, pool, path):
    rows = run(path)
    path.write_text(edited := path.read_text().replace("0.8333", "0.8334"))
    assert run(path) == rows and pool.submitted == 1
    assert path.with_name(f"{path.name}.edited-1").read_text() == edited


@pytest.mark.parametrize("separator", ",;")
def test_a_spreadsheet_loses_no_digits(run, pool, tmp_path, separator):
    rows = run(path := tmp_path / "rows.csv")
    header, *lines = whole = table(path)
    assert rows[1]["results"][0]["re"] in [line[header.index("re")] for line in lines]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        rounded = [[re.sub(r"^(-?0\.\d{15})\d+$", r"\1", cell) for cell in line] for line in lines]
        rounded.sort(key=lambda line: line[1])
        csv.writer(file, delimiter=separator, quoting=csv.QUOTE_ALL).writerows([header, *rounded])
    saved = path.read_bytes()
    assert run(path) == rows and pool.submitted == 0
    assert sorted(table(path)) == sorted(whole)
    assert (tmp_path / "rows.csv.edited-1").read_bytes() == saved


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-1/3", "@SUM(A1)", "\t=1", "\r\n =1", "a;=1", "＝1"]
)
def test_no_cell_is_a_formula(text):
    result = {"label": text, "re": "-0.5", "im": "0", "rad": "1e-9", "multiplicity": 1}
    document = {"parameters": {"a": "-1/3", "re": "-1/4"}, "results": [result], "failure": text}
    form = FORMATS[".csv"]("id", ["a", "re"])
    line = form.text(document := sealed("id", document, None))
    for separator in ",;":
        for cell in next(csv.reader([line], delimiter=separator)):
            assert not cell.lstrip(' "').startswith(tuple("=+-@＝")) or float(cell) < 0
    (cells,) = csv.DictReader([form.header, line])
    assert (cells["a"], cells["re (parameter)"], cells["re"]) == ("'-1/3", "-0.25", "-0.5")
    assert list(form.read([form.header, line])) == [document]


def test_missing_certificates_are_made_on_resuming(run, pool, tmp_path):
    run(path := tmp_path / "rows.jsonl")
    rows = run(path, certificates=tmp_path / "proofs")
    assert pool.submitted == 2 == len(list((tmp_path / "proofs").iterdir()))
    assert len([json.loads(line) for line in path.read_text().splitlines()]) == 3
    assert run(path, certificates=tmp_path / "proofs") == rows and pool.submitted == 0


def test_no_cell_of_a_random_row_is_a_formula_under_any_separator():
    rng = random.Random(0)

    def text():
        return "".join(rng.choices([*"=+-@＝;,\"' \t\n1a", "-0.5"], k=rng.randrange(6)))

    for _ in range(300):
        values = {name: rng.choice(["-1/4", "-2", "-1/3", "-pi", "+pi", "1/2"]) for name in "ab"}
        result = {"label": text(), "re": "-0.5", "im": "-1e-9", "rad": "0", "multiplicity": 1}
        document = {"parameters": values, "results": [result] * rng.randrange(3), "failure": text()}
        form = FORMATS[".csv"]("id", ["a", "b"])
        lines = (form.header + form.text(document := sealed("id", document, None))).splitlines(True)
        for separator in ",;\t":
            for cell in itertools.chain(*csv.reader(lines, delimiter=separator)):
                assert not cell.lstrip(' "').startswith(tuple("=+-@＝")) or float(cell) < 0
        assert list(form.read(lines)) == [document] and not form.torn


def replaced(path, data):
    path.with_name("draft").write_bytes(data)
    path.with_name("draft").replace(path)


MISHAPS = {
    "saved in place": lambda path, old: path.write_bytes(old),
    "saved by renaming": replaced,
    "emptied": lambda path, old: path.write_bytes(b""),
    "cut": lambda path, old: os.truncate(path, path.stat().st_size - 9),
    "added to": lambda path, old: path.write_bytes(path.read_bytes() + b"a note"),
    "one letter changed": lambda path, old: path.write_bytes(path.read_bytes()[:-2] + b"?\n"),
    "deleted": lambda path, old: path.unlink(),
    "moved": lambda path, old: path.rename(path.with_name("elsewhere")),
    "folder deleted": lambda path, old: shutil.rmtree(path.parent),
    "folder moved": lambda path, old: path.parent.rename(path.parent.with_name("elsewhere")),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_no_row_is_lost_whatever_happens_to_the_file(run, pool, path, mishap, caplog):
    # These points are bad, and so are quick.
    values, rng = {"a": "2", "b": "1:4:4"}, random.Random(mishap + path.suffix)
    for moment in (rng.randrange(3), 3):
        (folder := path.parent / str(moment) / "rows").mkdir(parents=True)
        file, copies = folder / path.name, []
        if rng.random() < 0.3:
            file.symlink_to(folder / "target")

        def on_row(row, file=file, copies=copies, moment=moment):
            if len(copies) == moment:
                MISHAPS[mishap](file, copies[0] if copies else b"")
            copies.append(file.read_bytes() if file.exists() else b"")

        caplog.clear()
        rows = run(file, values, on_row=on_row)
        assert caplog.text.count("Its rows are restored") == 1
        if copies[moment]:
            assert file.with_name(f"{file.name}.edited-1").read_bytes().startswith(copies[moment])
        assert run(file, values) == rows and pool.submitted == 0 and len(caplog.records) == 1


def test_a_file_that_cannot_be_restored_ends_the_run(run, path):
    with pytest.raises(lm.InputError, match="no ordinary file"):
        run(path, on_row=lambda row: (path.unlink(), os.mkfifo(path)))
