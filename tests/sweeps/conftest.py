import contextlib
from concurrent.futures import ThreadPoolExecutor

import pytest

import lagrange_mp as lm
from lagrange_mp.sweeps import running

CANTOR = """kind = "branches"
interval = [0, 1]
[parameters]
a = "1/3"
b = "1/3"
bad_at_two = "1/(a - 2)"
[[branch]]
map = "a*x"
[[branch]]
map = "1 - b*x"
"""


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.fixture(scope="session")
def _threads():
    # Its threads keep their processes, which are slow to start.
    with Counting(2) as executor:
        yield executor


@pytest.fixture
def pool(_threads):
    _threads.submitted = 0
    return _threads


@pytest.fixture
def command(cli, pool, monkeypatch):
    """On workers that have already started."""
    monkeypatch.setattr(running, "executor_for", lambda *_: contextlib.nullcontext(pool))
    return cli


@pytest.fixture
def cantor_file(system_file):
    return system_file(CANTOR)


@pytest.fixture
def cantor(cantor_file):
    """Its leading eigenvalue is a + b, or a^s + b^s."""
    return lm.load(cantor_file)
