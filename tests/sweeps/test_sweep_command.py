import json
import os
import signal
import subprocess
import sys
import time

import pytest


def test_json_has_the_usual_object_on_each_line(command, cantor_file, pool, tmp_path):
    common = ["dimension", cantor_file, "--set", "b=1/2", "--digits", 8, "--json"]
    files = ["--output", tmp_path / "rows.csv", "--plot", tmp_path / "rows.png"]
    run = command(*common, "--sweep", "a=0.25:0.75:3", *files)
    first, second, third = map(json.loads, run.out.splitlines())
    assert first == command(*common, "--set", "a=1/4").json | {"parameters": {"a": "1/4"}}
    assert "failure" not in second and "open set" in third["failure"]
    assert run.status == 1 and "3/3" in run.err
    (tmp_path / "rows.png").unlink()
    assert command(*common, "--sweep", "a=0.25:0.75:3", *files).out == run.out
    assert pool.submitted == 3 and (tmp_path / "rows.png").stat().st_size


def test_the_points_of_an_eigenfunction_follow_the_interval(command, system_file):
    # The file's own value is no good, and is never needed.
    file = system_file('kind="interval-map"\ninterval=[0,"w"]\nlift="2x"\n[parameters]\nw=0')
    run = command("eigenfunction", file, "--sweep", "w=1,4", "--digits", 5)
    assert run.status == 0 and "w = 4:  h(3) = 0.25" in run.out


def test_each_row_names_its_own_coordinate(command, system_file):
    generators = '[[["cosh(l)","sinh(l)"],["sinh(l)","cosh(l)"]],[["exp(3)",0],[0,"exp(-3)"]]]'
    file = system_file(f'kind="schottky"\ngenerators={generators}\n[parameters]\nl=3')
    run = command("integrate", file, "x", "--sweep", "l=2,6", "--digits", 4)
    for length in (2, 6):
        (note,) = command("integrate", file, "x", "--set", f"l={length}", "--json").json["notes"]
        assert f"l = {length}:  {note}" in run.out


def test_a_claim_is_judged_at_each_point(command, cantor_file):
    run = command("eig", cantor_file, "--sweep", "a=1/2,1/4", "--claim", "0.8333")
    assert run.status == 1
    assert "a = 1/2:  The claim holds" in run.out and "a = 1/4:  The claim is false" in run.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sweep c=1,2", "no parameter 'c'"),
        ("--sweep a", "NAME=FIRST:LAST:COUNT"),
        ("--sweep a=1 --sweep a=2", "twice"),
        ("--sweep a=1 --set a=2", "both"),
        ("--sweep a=1 --set b=1+", "b"),
        ("--sweep a=1 --time-limit 0", "time limit"),
        ("--sweep a=1 --plot rows.txt", "must end in"),
        ("--sweep a=1 --plot-domain d.png", "does not go with"),
        ("--output rows.csv", "needs --sweep"),
        ("--plot rows.png", "needs --sweep"),
        ("--workers 2", "need --sweep"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, cantor_file, options, message):
    run = cli("lyapunov", cantor_file, *options.split())
    assert (run.status, run.out) == (2, "") and message in run.err


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_run_that_is_ended_resumes(command, pool, cantor_file, tmp_path, ending, status):
    path = tmp_path / "rows.jsonl"
    options = ["eig", cantor_file, "--sweep", "a=0.1:0.6:20", "--digits", "8", "--output", path]
    process = subprocess.Popen(
        [sys.executable, "-m", "lagrange_mp", *options, "--workers", "1"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (path.exists() and b"\n" in path.read_bytes()):
        time.sleep(0.005)
    (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
    # The worker shares standard error, so this also waits for it to end.
    _, errors = process.communicate(timeout=60)
    assert process.returncode == status and b"Traceback" not in errors
    kept = path.read_bytes()
    assert command(*options).status == 0
    assert path.read_bytes().startswith(kept) and path.read_bytes().count(b"\n") == 20
    assert 0 < pool.submitted == 20 - kept.count(b"\n") < 20
