"""Whatever the caller has set in python-flint changes no result, and stays set."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from flint import ctx

import lagrange_mp as lm

# Products of this size use FLINT's threads, if there are any.
WORKERS = """
import threading
from flint import arb, arb_mat, ctx
from lagrange_mp.kernel.base.balls import to_array
from lagrange_mp import cores
from lagrange_mp.kernel.discretisation import parallel

def task(part):
    matrix = arb_mat(80, 80, [arb(j).sqrt() for j in range(6400)])
    return to_array(matrix * matrix)[:1]

def threads(count):
    ctx.threads = count
    task(0)

ctx.prec = 600
cores.count = lambda: 2
{setup}
before = ctx.threads
assert len(list(parallel.blocks(task, range(4), share=True))) == 4
assert ctx.threads == before
task(0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")
@pytest.mark.parametrize(
    "setup",
    [
        "threads(2)",
        "threads(3); threads(1)",
        "other = threading.Thread(target=threads, args=(2,)); other.start(); other.join()",
    ],
)
def test_workers_do_not_wait_for_flints_threads(setup):
    command = [sys.executable, "-c", WORKERS.format(setup=setup)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], start_new_session=True) as run:
        try:
            assert run.wait(60) == 0
        except subprocess.TimeoutExpired:
            os.killpg(run.pid, signal.SIGKILL)
            raise


def test_settings_neither_matter_nor_change(monkeypatch):
    expected = lm.lyapunov(lm.load("gauss"), 10).to_json()
    settings = {"prec": 2, "cap": 1, "threads": 2, "pretty": False, "unicode": True}
    for name, value in settings.items():
        monkeypatch.setattr(ctx, name, value)
    assert lm.lyapunov(lm.load("gauss"), 10).to_json() == expected
    assert {name: getattr(ctx, name) for name in settings} == settings
