import os
import random
import signal
import sys

import pytest
from flint import arb

import lagrange_mp as lm
from lagrange_mp import cores
from lagrange_mp.kernel.base.balls import vector
from lagrange_mp.kernel.discretisation import parallel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")

# Each worker says that it is there, and then stays inside FLINT.
STUCK = """
import os, flint
from lagrange_mp import cores
from lagrange_mp.kernel.discretisation import parallel

def task(part):
    os.write(1, b"%d\\n" % os.getpid())
    flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()

cores.count = lambda: 2
list(parallel.blocks(task, range(2), share=True))
"""


@pytest.fixture(autouse=True)
def _three_workers(monkeypatch):
    monkeypatch.setattr(cores, "count", lambda: 3)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_workers_end_with_their_parent(started, ending):
    process = started("-c", STUCK)
    assert len({process.stdout.readline() for _ in range(2)}) == 2
    process.send_signal(ending)
    # The pipes close only when the workers have ended.
    process.communicate(timeout=60)
    assert process.returncode == -ending


@pytest.mark.parametrize("seed", range(4))
def test_dead_workers_are_reported_and_no_part_is_lost(seed, caplog):
    parent, fatal = os.getpid(), random.Random(seed).sample(range(12), seed)

    def task(part):
        if part in fatal and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return vector([arb(part)])

    assert [block[0] for block in parallel.blocks(task, range(12), share=True)] == list(range(12))
    assert caplog.text.count("A worker process died") == len({part % 3 for part in fatal})


def test_an_error_in_a_worker_is_raised_as_it_is(caplog):
    def task(part):
        raise lm.NotProved(f"part {part}")

    with pytest.raises(lm.NotProved, match="part 0"):
        list(parallel.blocks(task, range(5), share=True))
    assert not caplog.text


@pytest.mark.parametrize("fault", ["reversed", "altered", "stale", "short"])
def test_faulty_messages_change_no_part(fault, monkeypatch):
    sent = []

    def mapped(task, parts):
        sent.append(list(map(task, parts)))
        yield from {
            "reversed": sent[-1][::-1],
            "altered": [message[:32] + sent[-1][0][32:] for message in sent[-1]],
            "stale": sent[0],
            "short": sent[-1][:2],
        }[fault]

    monkeypatch.setattr(cores, "mapped", mapped)
    for shift in (0, 10):
        found = parallel.blocks(lambda part, a=shift: vector([arb(a + part)]), range(4), True)
        assert [block[0] for block in found] == list(range(shift, shift + 4))
