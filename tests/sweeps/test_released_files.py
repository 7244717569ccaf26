"""The files in released/ resume: only the new point is computed."""

import shutil
import sys
from pathlib import Path

import pytest

import lagrange_mp as lm

# Runs the script, then again with a comment above it, and prints how many points were computed.
RUNNER = """
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

class Counting(ThreadPoolExecutor):
    def submit(self, *arguments):
        print("point")
        return super().submit(*arguments)

script = Path("own_function.py.txt")
with Counting(1) as executor:
    for _ in range(2):
        runpy.run_path(script.name, {"EXECUTOR": executor}, "__main__")
        script.write_text("# A comment.\\n" + script.read_text())
        print("done")
"""


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("released"), tmp_path / "released")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("eigenvalues.csv", ["eig", "e2", "--count", 2, "--digits", 6]),
        ("eigenfunction.jsonl", ["eigenfunction", "e2", "--digits", 4, "--nodes", 20]),
        ("claim.jsonl", ["integrate", "e2", "x", "--claim", "[0, 1]", "--digits", 6]),
    ],
)
def test_a_command_resumes(command, pool, folder, name, words, caplog):
    for computed in (1, 0):
        pool.submitted = 0
        run = command(*words, "--sweep", "s=-1/4,1/2,1", "--output", folder / name)
        assert run.status < 2 and "s = -1/4:" in run.out and pool.submitted == computed
    assert not caplog.text and not list(folder.glob("*edited*"))
    assert b"\n-" not in (folder / name).read_bytes()


def test_the_file_of_a_mistyped_formula_serves_the_corrected_one(command, folder):
    # The file is of "sin(x".
    options = ["--sweep", "s=-1/4,1/2", "--digits", 6, "--output", folder / "mistake.csv"]
    assert command("integrate", "e2", "sin(x)", *options).status == 0


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="their digests are of its bytecode")
def test_ones_own_functions_resume(started, folder):
    out, errors = started("-c", RUNNER, "-1/4,1/4,1/5", cwd=folder).communicate(timeout=120)
    assert (out.split(), errors) == (["point"] * 3 + ["done"] * 2, "")
    assert len([lm.verify(path) for path in (folder / "proofs").iterdir()]) == 3
