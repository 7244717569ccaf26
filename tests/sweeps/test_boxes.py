"""Boxes that are saved, resumed, interrupted, or have a zero on the edge."""

import csv
import json
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.base.progress import listening
from lagrange_mp.kernel.zeros.tiles import Rectangle, overlap
from lagrange_mp.search.zeros import searcher
from lagrange_mp.search.zeros.gaps import area, remainder
from lagrange_mp.sweeps.files import _lock

TEXT = 'kind = "branches"\ninterval = [0, 1]\n[[branch]]\nmap = "(x+k)/9"\nindex = "k = 0, 8"\n'
BOX = ("0.2", "0.4", "-1", "6")
ZEROS = [f"(log(2) + 2*pi*i*{m})/log(9)" for m in range(3)]
# Never rewrite it.
STORED = Path(__file__).parent / "tiles" / "version-1.jsonl"


@pytest.fixture
def source(system_file):
    return system_file(TEXT)


@pytest.fixture
def command(cli, source):
    return lambda *more, box=BOX: cli("zeros", source, "--box", *box, "--digits", 8, *more)


@pytest.fixture
def searched(monkeypatch):
    """The tiles that are proved. `error` is raised once there are `most`."""

    class Tiles(list):
        most, error = None, KeyboardInterrupt()

    def search(task, rectangle):
        if len(tiles) == tiles.most:
            raise tiles.error
        if not isinstance(outcome := real(task, rectangle), searcher.Found):
            return outcome
        tiles.append(rectangle)
        return outcome

    tiles, real = Tiles(), searcher.search_tile
    monkeypatch.setattr(searcher, "search_tile", search)
    return tiles


def is_complete(result):
    right = len(result) == 3 and all(zero in disc for zero, disc in zip(ZEROS, result))
    return right and result.statement.endswith("which holds no other.")


@pytest.mark.parametrize("name", ["tiles.jsonl", "tiles.csv"])
def test_an_interrupt_prints_what_is_proved_and_a_second_run_resumes(
    command, cli, searched, tmp_path, name
):
    path, proof, picture = tmp_path / name, tmp_path / "proof.json", tmp_path / "box.svg"
    searched.most = 1
    run = command("--output", path, "--json", "--certificate", proof, "--plot", picture)
    assert run.status == 130 and len(run.json["results"]) == 1 and "failure" in run.json
    assert "not covered: [0.19" in run.json["statement"] and "not covered" in picture.read_text()
    partial = lm.verify(proof)
    assert partial.statement == run.json["statement"] and "not searched" in partial.failure
    assert lm.check_claim("0.3154649 + 5.7192i ± 1e-3", lambda digits: partial).holds is None
    assert lm.check_claim("0.25 ± 1e-3", lambda digits: partial).holds is False

    searched.most = None
    assert command("--output", path, "--certificate", proof).status == 0
    assert is_complete(lm.verify(proof)) and not overlap(searched)
    if name.endswith("csv"):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        assert [row["re"][:8] for row in rows if row["label"]] == ["0.315464"] * 3

    searched.most, before = len(searched), path.read_bytes()
    assert command("--output", path).status == 0 and path.read_bytes() == before


def test_a_failure_keeps_the_tiles_before_it(source, searched):
    searched.most, searched.error = 1, lm.NotProved("too hard")
    with pytest.raises(lm.NotProved, match="too hard") as failure:
        lm.zeros(lm.load(source), BOX, 8)
    assert ZEROS[0] in failure.value.partial and "not covered" in failure.value.partial.statement


def test_an_interrupt_before_any_tile_leaves_no_file(command, searched, tmp_path):
    searched.most = 0
    run = command("--output", tmp_path / "tiles.csv")
    assert run.status == 130 and not run.out and not (tmp_path / "tiles.csv").exists()


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copy(STORED, tmp_path / "tiles.jsonl"))


def test_a_stored_file_resumes(source, stored, searched, verified):
    searched.most = 0
    assert is_complete(verified(lm.zeros(lm.load(source), BOX, 8, output=stored)))


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: [*lines[:-1], lines[-1][:200]],
        lambda lines: [lines[0], *lines[2:]],
        lambda lines: [lines[0].replace('"zeros": [[1,', '"zeros": [[2,'), *lines[1:]],
    ],
)
def test_a_torn_deleted_or_edited_line_is_computed_again(source, stored, searched, damage):
    stored.write_text("".join(damage(stored.read_text().splitlines(keepends=True))))
    result = lm.zeros(lm.load(source), BOX, 8, output=stored)
    assert is_complete(result) and all(disc.multiplicity == 1 for disc in result)
    assert 1 <= len(searched) <= 2 and all(map(json.loads, stored.read_text().splitlines()))


def test_the_files_of_two_runs_may_be_joined(source, stored, tmp_path):
    other, system = tmp_path / "other.jsonl", lm.load(source)
    with ThreadPoolExecutor(1) as executor:
        assert is_complete(lm.zeros(system, BOX, 8, output=other, executor=executor))
    stored.write_text(stored.read_text() + other.read_text())
    assert is_complete(lm.zeros(system, BOX, 8, output=stored))


@pytest.mark.parametrize(
    "more, message",
    [
        (["--digits", 9], "another system or request"),
        (["--box", 0.2, 0.4, -1, 7], "another system or request"),
        (["--sweep", "s=1,2"], "another system or request"),
        (["--claim", "0.3"], "--claim does not go with --output"),
        (["--near", "0.3"], "no guess"),
    ],
)
def test_another_request_is_refused(command, stored, more, message):
    run = command("--output", stored, *more)
    assert run.status == 2 and message in run.err and stored.read_bytes() == STORED.read_bytes()


def test_a_second_writer_is_refused(command, stored):
    with closing(_lock(stored)):
        run = command("--output", stored)
    assert run.status == 2 and "another run is writing" in run.err


def test_a_zero_on_the_edge_costs_no_other(command, tmp_path):
    proof, path = tmp_path / "proof.json", tmp_path / "tiles.jsonl"
    for _ in range(2):
        run = command("--certificate", proof, "--output", path, box=("0.2", "0.4", "0", "3"))
        assert run.status == 1 and "on the edge" in run.err and "s1 = 0.31546" in run.out
        assert "not covered: [0.31546486, 0.31546489] × [-" in run.out
    result = lm.verify(proof)
    assert ZEROS[1] in result.value and "on the edge" in result.failure
    assert lm.check_claim("0.3154648768", lambda digits: result).holds is None


def test_latex_does_not_call_a_partly_covered_box_empty(command, cli, tmp_path):
    proof = tmp_path / "proof.json"
    run = command("--certificate", proof, "--latex", box=("0.2", "0.4", "0", "1"))
    replay = cli("verify", proof, "--latex")
    assert "not covered" in run.out and "not covered" in replay.out
    assert "% The result is partial" in replay.out


def test_progress_has_the_share_and_the_time_left(source):
    lines = []
    with listening(lines.append):
        lm.zeros(lm.load(source), BOX, 8)
    assert lines[0].startswith("0.0% of the box") and lines[-1].startswith("100.0% of the box")
    assert any(line.endswith(" s left") for line in lines)


def test_the_gaps_and_the_tiles_partition_the_whole():
    chance, whole = random.Random(0), Rectangle(*map(Fraction, (0, 5, 0, 6)))
    cells = [Rectangle(x, x + 1, y, y + 2) for x in range(5) for y in range(0, 6, 2)]
    for count in range(len(cells) + 1):
        taken = chance.sample(cells, count)
        both = taken + remainder(whole, taken)
        assert area(both) == 30 and not overlap(both) and len(both) <= len(cells)
    assert remainder(whole, cells[:6]) == [(2, 5, 0, 6)]


def test_a_tall_box_is_divided_before_a_domain_is_sought(searched):
    searched.most = 1
    with pytest.raises(KeyboardInterrupt) as stop:
        lm.zeros(lm.schottky([11, 11, 11]), ("0.1", "0.14", "0.2", "600"), 5)
    assert "not covered" in stop.value.partial.statement
