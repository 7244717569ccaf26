import os
import signal
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the command forks on Linux only")

COMMAND = """
import os, resource, flint, lagrange_mp as lm
from lagrange_mp.app.cli import main

def lyapunov(system, **arguments):
    os.write(2, b"%d\\n" % os.getpid())
    {}

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
lm.lyapunov = lyapunov
main(["lyapunov", "lanford"])
"""
ENDLESS = COMMAND.format("while True: pass")


def test_flint_runs_out_of_memory(started):
    process = started("-c", COMMAND.format("flint.arb_mat(2**27, 2**27)"))
    out, errors = process.communicate(timeout=60)
    assert (process.returncode, out) == (1, "") and "lack of memory" in errors


def test_a_computation_that_is_killed_is_reported(started):
    process = started("-c", ENDLESS)
    os.kill(int(process.stderr.readline()), signal.SIGKILL)
    assert "died (signal 9)" in process.communicate(timeout=60)[1] and process.returncode == 1


@pytest.mark.parametrize(
    ("send", "ending", "outcome"),
    [
        (os.kill, signal.SIGKILL, (-9, "")),
        (os.kill, signal.SIGINT, (130, "Interrupted.\n")),
        (os.killpg, signal.SIGINT, (130, "Interrupted.\n")),
    ],
)
def test_the_computation_ends_with_the_command(started, send, ending, outcome):
    process = started("-c", ENDLESS)
    process.stderr.readline()
    send(process.pid, ending)
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors) == outcome
