"""Forked workers for long tables. The kernel is handed this module as its `Cores`."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection

from .kernel.base.balls import flint_setting

_MOST_WORKERS = 4
# Set in the processes of an executor that `multiprocessing` did not start.
is_worker = False
_PR_SET_PDEATHSIG = 1


def end_with(parent: int) -> None:
    """On Linux: die when the thread that started this process does, even inside FLINT."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _serve(task: Callable[[int], bytes], parts: range, pipe: Connection, parent: int) -> None:
    end_with(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for message in map(task, parts):
            pipe.send_bytes(message)
    except Exception:
        # The parent does that part again, and so meets the error itself.
        with suppress(OSError):
            pipe.send_bytes(b"")


def _forked(task: Callable[[int], bytes], parts: range, stack: ExitStack) -> Connection:
    """The worker inherits the task, since balls cannot be pickled. It alone holds the other end
    of the pipe, so its death is seen even in the middle of a message."""
    ours, its = multiprocessing.Pipe()
    given = task, parts, its, os.getpid()
    worker = multiprocessing.get_context("fork").Process(target=_serve, args=given, daemon=True)
    stack.enter_context(ours)
    # Python would drop an interrupt that came during its handlers for the fork.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        with its:
            worker.start()
        stack.callback(worker.join)
        stack.callback(worker.kill)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return ours


def _received(pipe: Connection) -> bytes | None:
    """None if the worker has stopped."""
    try:
        if not pipe.closed and (message := pipe.recv_bytes()):
            return message
    except (EOFError, OSError):
        logging.getLogger(__name__).warning(
            "A worker process died, perhaps for lack of memory. Its share is done without it."
        )
    pipe.close()
    return None


def count() -> int:
    # Inside another pool, its owner has the cores.
    if sys.platform != "linux" or is_worker or multiprocessing.parent_process() is not None:
        return 1
    return min(_MOST_WORKERS, len(os.sched_getaffinity(0)))


def mapped(task: Callable[[int], bytes], parts: range) -> Generator[bytes | None, None, None]:
    """task(part) for each part, in order, or None where its worker has stopped."""
    workers = count()
    with ExitStack() as stack:
        # Workers would wait for ever on FLINT's threads, which a fork does not copy, so those are
        # ended first.
        with flint_setting("threads", 1):
            pipes = [_forked(task, parts[first::workers], stack) for first in range(workers)]
        for place in range(len(parts)):
            yield _received(pipes[place % workers])
