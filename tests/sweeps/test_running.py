import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import flint
import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp import cores
from lagrange_mp.api.executors import Isolated, executor_for
from lagrange_mp.api.workers import own_worker


def troubled(system):
    match system.description["parameters"]["a"]:
        case "1/5":
            os.kill(os.getpid(), signal.SIGKILL)
        case "1/6":
            flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()
        case "1/7":
            raise KeyError("oops")
    return lm.eigenvalues(system, digits=8)


def test_a_grid_has_the_closed_form_and_its_certificates(pool, cantor, tmp_path):
    values = {"a": "1/4,1/2", "s": "1:2:2"}
    rows = lm.sweep(lm.eigenvalues, cantor, values, executor=pool, certificates=tmp_path / "c")
    assert len(rows) == 4 and not rows.failures
    for row in rows:
        a, s = (Fraction(row.parameters[name]) for name in "as")
        assert a**s + Fraction(1, 3) ** s in row.value
        proved = lm.verify(row.certificate)
        assert proved.value == row.value
        assert row.parameters.items() <= proved.system.description["parameters"].items()


def test_lambdas_and_constants_are_sent_along(pool, cantor):
    values = {"a": [Fraction(1, 3)]}
    for formula in (lambda x: lm.pi * x, "pi*x"):
        (row,) = lm.sweep(lm.integrate, cantor, values, executor=pool, formula=formula, digits=8)
        assert "pi/2" in row.value
    (row,) = lm.sweep(lm.leading_eigenvalue, cantor, values, executor=pool, s=lm.pi, digits=8)
    assert "2/3^pi" in row.value


def test_a_point_fails_alone_and_only_accidents_are_tried_again(pool, cantor, tmp_path):
    def run(values, seconds):
        pool.submitted, file = 0, tmp_path / "rows.jsonl"
        rows = lm.sweep(troubled, cantor, values, executor=pool, time_limit=seconds, output=file)
        assert len(file.read_text().splitlines()) == len(rows)
        return [row.failure for row in rows]

    values = {"a": "1/5,1/6,1/7,2,1/4"}
    killed, stuck, raised, bad, proved = run(values, 1.0)
    assert "died (signal 9)" in killed and "time limit of 1 s" in stuck
    assert "KeyError" in raised and bad.startswith("bad input") and proved is None
    assert run(values, 1.0)[1] == stuck and pool.submitted == 2
    assert "1.1 s" in run(values, 1.1)[1] and pool.submitted == 3


def test_threads_never_share_a_process(pool):
    def state():
        return os.getpid(), os.environ["OPENBLAS_NUM_THREADS"], cores.count()

    together = threading.Barrier(2)
    # Each thread waits for the other, so both are used.
    owners = [pool.submit(lambda: (together.wait(30), own_worker())[1]) for _ in range(2)]
    assert owners[0].result() is not owners[1].result()
    process, blas, shared = Isolated(pool).submit(state).result()
    assert process != os.getpid() and (blas, shared) == ("1", 1)


def test_few_points_are_in_flight(pool, cantor):
    ahead = []

    def on_row(row):
        ahead.append(pool.submitted - len(ahead))

    rows = lm.sweep(
        lm.eigenvalues, cantor, {"a": "2", "b": "0:1:30"}, executor=pool, workers=2, on_row=on_row
    )
    assert len(ahead) == len(rows.failures) == 30 and max(ahead) <= 4


def test_a_process_pool_serves_and_keeps_no_lock(cantor, tmp_path):
    with ProcessPoolExecutor(1) as processes:
        for values in ("1/4", "1/4,1/2"):
            rows = lm.sweep(
                lm.eigenvalues, cantor, {"a": values}, executor=processes, output=tmp_path / "r.csv"
            )
    assert "5/6" in rows[1].value


def test_an_executor_that_fails_ends_the_sweep(cantor):
    with ThreadPoolExecutor(1) as executor:
        pass
    with pytest.raises(lm.NotProved, match="the executor failed"):
        lm.sweep(lm.eigenvalues, cantor, {"a": "1/4"}, executor=executor)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"digit": 5}, "digit"),
        ({"digits": 0}, "digits"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"executor": 4}, "executor"),
        ({"output": "rows.txt"}, "must end in"),
    ],
)
def test_bad_arguments_are_refused(cantor, arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.sweep(lm.eigenvalues, cantor, {"a": "1/4"}, **arguments)


def test_plots_mark_what_is_not_proved(pool, cantor):
    def drawn(values):
        rows = lm.sweep(lm.dimension, cantor, values, executor=pool, digits=5)
        return lm.plot_sweep(rows).axes[0]

    # At 3/4 the images overlap: the partial result is no dimension, and is not drawn as one.
    curve, crosses = drawn({"a": "3/4,1/3"}).lines
    assert np.allclose(curve.get_ydata(), [np.log(2) / np.log(3), np.nan], equal_nan=True)
    assert list(crosses.get_xdata()) == [0.75]
    axes = drawn({"a": "3/4,1/2", "b": "1/2,1/4"})
    heights = axes.collections[0].get_array()
    assert heights.mask.tolist() == [[False, False], [False, True]]
    assert np.allclose([heights[0, 1], heights[1, 0]], 1)
    assert axes.lines[0].get_xydata().tolist() == [[0.75, 0.5]]
    assert len(drawn({"a": "2", "b": "1/2,1/4"}).lines[0].get_xdata()) == 2


def test_a_dask_cluster_whose_worker_has_two_threads(cli, cantor_file):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    ) as cluster:
        import psutil

        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [socket for process in processes for socket in process.net_connections()]
        assert {own.laddr.ip for own in sockets if own.status == "LISTEN"} == {"127.0.0.1"}
        address = cluster.scheduler_address
        run = cli("eig", cantor_file, "--sweep", "a=1/4,1/2,2,1/8", "--scheduler", address)
        assert run.status == 1 and run.out.count("λ1") == 3
        assert "a = 1/2:  λ1 = 0.8" + "3" * 28 in run.out
        with executor_for(scheduler=address) as executor:
            assert "died" in str(executor.submit(os._exit, 1).exception())
            assert executor.submit(pow, 2, 5).result() == 32


@pytest.mark.parametrize("address", ["tpc://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port", ""])
def test_a_malformed_address_is_bad_input(cantor, address):
    pytest.importorskip("distributed")
    with pytest.raises(lm.InputError, match="scheduler"):
        lm.sweep(lm.eigenvalues, cantor, {"a": "1/4"}, scheduler=address)
