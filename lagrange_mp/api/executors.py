"""Executors on which proofs can run side by side: local processes, a Dask cluster, or any other."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import cloudpickle

from ..kernel.base import limits
from ..kernel.base.errors import InputError, NotProved
from .clusters import cluster
from .workers import OutOfTime, Worker, WorkerDied, own_worker, relay


class ExecutorFailed(NotProved):
    """No fault of the call, and the next would fail too."""


def _failure(error: BaseException) -> NotProved:
    if isinstance(error, WorkerDied | OutOfTime):
        return error
    if type(error).__name__ == "KilledWorker":
        return WorkerDied("each worker of the cluster that tried this died")
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    failure = ExecutorFailed(f"the executor failed ({cause})")
    failure.__cause__ = error
    return failure


class _Reply(Future[Any]):
    """Unpickled by the thread that asks for it, since that may change python-flint's precision."""

    def __init__(self, relayed: Future[bytes]) -> None:
        super().__init__()
        # A list that is emptied, so that no cycle keeps a finished reply in memory.
        self._relayed, self._unwanted = [relayed], False
        relayed.add_done_callback(self._settle)

    def _settle(self, relayed: Future[bytes]) -> None:
        self._relayed = []
        if relayed.cancelled() and self._unwanted:
            super().cancel()
            self.set_running_or_notify_cancel()
        elif relayed.cancelled():
            self.set_exception(_failure(CancelledError("it was shut down, or lost its scheduler")))
        elif (error := relayed.exception()) is None:
            self.set_result(relayed.result())
        else:
            self.set_exception(_failure(error))

    def cancel(self) -> bool:
        self._unwanted = True
        return any(relayed.cancel() for relayed in self._relayed) or self.cancelled()

    @cached_property
    def _outcome(self) -> Any:
        return pickle.loads(super().result())

    def exception(self, timeout: float | None = None) -> BaseException | None:
        return super().exception(timeout) or self._outcome[1]

    def result(self, timeout: float | None = None) -> Any:
        if error := self.exception(timeout):
            raise error
        return self._outcome[0]


class Isolated(Executor):
    """Runs each call of another executor in a process that its thread has to itself.

    So threads cannot disturb each other's precision, and a call that kills its process
    (`WorkerDied`) or passes `seconds` (`OutOfTime`) fails alone. Lambdas may be submitted.
    """

    def __init__(self, executor: Executor, seconds: float | None = None) -> None:
        self._executor: Executor = (
            executor._executor if isinstance(executor, Isolated) else executor
        )
        self._seconds = seconds

    def submit(self, function: Callable[..., Any], /, *given: Any, **named: Any) -> Future[Any]:
        request = cloudpickle.dumps(partial(function, *given, **named))
        try:
            return _Reply(self._executor.submit(relay, request, self._seconds))
        except Exception as error:
            raise _failure(error) from error


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _local(count: int) -> Iterator[Executor]:
    workers: list[Worker] = []
    threads = ThreadPoolExecutor(count, initializer=lambda: workers.append(own_worker()))
    try:
        yield threads
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.dismiss()
        threads.shutdown()


@contextmanager
def executor_for(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """An `Isolated` executor: on the Dask cluster at `scheduler`, or else on `workers` local
    processes, by default one for each core. Local calls that still run at the end are killed."""
    if workers is not None and scheduler is not None:
        raise InputError("give a number of workers or a scheduler, not both: a cluster has its own")
    count = cores() if workers is None else limits.whole_number("workers", workers, limits.WORKERS)
    with _local(count) if scheduler is None else cluster(scheduler) as executor:
        yield Isolated(executor)
