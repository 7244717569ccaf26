import signal
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import cloudpickle
import pytest

import lagrange_mp as lm
from lagrange_mp.api import clusters, workers
from lagrange_mp.api.executors import ExecutorFailed, Isolated, executor_for

STUCK = """
import os, flint
from lagrange_mp.api.executors import executor_for

def task():
    os.write(2, b"there\\n")
    flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()

with executor_for(1) as executor:
    executor.submit(task).result()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker finishes its call")
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_worker_ends_with_its_owner(started, ending):
    process = started("-c", STUCK)
    assert process.stderr.readline() == "there\n"
    process.send_signal(ending)
    # The pipes close only when the worker has ended.
    process.communicate(timeout=60)
    assert process.returncode == -ending


def test_a_worker_that_cannot_start_is_no_fault_of_the_call(monkeypatch):
    monkeypatch.setattr(workers, "_PROGRAM", "import a_missing_package")
    with ThreadPoolExecutor(1) as threads, pytest.raises(ExecutorFailed, match="cannot start"):
        Isolated(threads).submit(int).result()


def test_an_executor_that_drops_its_calls_is_reported():
    class Dropping(Executor):
        def submit(self, *arguments):
            (future := Future()).cancel()
            return future

    with pytest.raises(lm.NotProved, match="the executor failed"):
        lm.zeros(lm.branches(["x/3", "(x + 2)/3"]), box=(0, 1, 1, 2), executor=Dropping())


@pytest.mark.parametrize(
    ("package", "message"),
    [
        ("raise ImportError('it is missing')", "cannot import lagrange-mp (it is missing)"),
        ("", "has lagrange-mp of an earlier release"),
        ("__version__ = '99'", "has lagrange-mp 99"),
        (f"__version__ = '{lm.__version__}'", f"has lagrange-mp {lm.__version__} (source"),
    ],
)
def test_a_cluster_worker_with_another_package_says_so(started, tmp_path, package, message):
    (tmp_path / "lagrange_mp.py").write_text(package)
    (tmp_path / "task").write_bytes(cloudpickle.dumps(clusters._guard()))
    process = started("-c", "import pickle; pickle.load(open('task', 'rb'))(b'')", cwd=tmp_path)
    assert message in process.communicate(timeout=60)[1].splitlines()[-1]


def test_missing_workers_are_reported_and_awaited(caplog, monkeypatch):
    def await_notice(text, count=1):
        deadline = time.monotonic() + 60
        while caplog.text.count(text) < count:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(clusters, "_POLL_SECONDS", 0.01)
    quiet = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        distributed.LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs=quiet,
        ) as cluster,
        executor_for(scheduler=cluster.scheduler_address) as executor,
    ):
        future = executor.submit(pow, 2, 5)
        await_notice("has no worker")
        cluster.scale(1)
        assert future.result(60) == 32
        cluster.scale(0)
        await_notice("is gone")
        await_notice("has no worker", 2)
        # As when the scheduler is lost. That must not hide the reason from the user.
        close = distributed.Client.close
        monkeypatch.setattr(distributed.Client, "close", lambda own, **_: (close(own), 1 / 0))
        with clusters.cluster(cluster.scheduler_address):
            pass
        monkeypatch.undo()
