"""Several cores: processes share long tables, and FLINT's threads share large products."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any

from flint import acb, arb, ctx

from ..base.balls import Array, Ball, flint_setting, vector

_MOST_WORKERS = 4
# Multiplications times their bits. On less, threads cost more than they save.
_WORTH_THREADS = 2e7
# Set in the processes of an executor that `multiprocessing` did not start.
is_worker = False
_PR_SET_PDEATHSIG = 1


def _packed(ball: Ball) -> tuple[Any, ...]:
    if isinstance(ball, acb):
        return _packed(ball.real), _packed(ball.imag)
    if not ball.is_finite():
        return ()
    return tuple(map(int, (*ball.mid().man_exp(), *ball.rad().man_exp())))


def _unpacked(parts: tuple[Any, ...]) -> Ball:
    if len(parts) == 2:
        return acb(*map(_unpacked, parts))
    return arb(parts[:2], parts[2:]) if parts else arb.nan()


def end_with(parent: int) -> None:
    """On Linux: die when the thread that started this process does, even inside FLINT."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _serve(task: Callable[[int], Array], parts: range, pipe: Connection, parent: int) -> None:
    end_with(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for block in map(task, parts):
            pipe.send((block.shape, list(map(_packed, block.flat))))
    except Exception:
        # The parent does that part again, and so meets the error itself.
        with suppress(OSError):
            pipe.send(None)


def _forked(task: Callable[[int], Array], parts: range, stack: ExitStack) -> Connection:
    """The worker inherits the task, since balls cannot be pickled. It alone holds the other end
    of the pipe, so its death is seen even in the middle of a message."""
    ours, its = multiprocessing.Pipe()
    given = task, parts, its, os.getpid()
    worker = multiprocessing.get_context("fork").Process(target=_serve, args=given, daemon=True)
    stack.enter_context(ours)
    with its:
        worker.start()
    stack.callback(worker.join)
    stack.callback(worker.kill)
    return ours


def _received(pipe: Connection) -> Array | None:
    """None if the worker has stopped."""
    try:
        if not pipe.closed and (block := pipe.recv()):
            return vector(map(_unpacked, block[1])).reshape(block[0])
    except (EOFError, OSError):
        logging.getLogger(__name__).warning(
            "A worker process died, perhaps for lack of memory. Its share is done without it."
        )
    pipe.close()
    return None


def _workers() -> int:
    # Inside another pool, its owner has the cores.
    if sys.platform != "linux" or is_worker or multiprocessing.parent_process() is not None:
        return 1
    return min(_MOST_WORKERS, len(os.sched_getaffinity(0)))


def threads(multiplications: int) -> AbstractContextManager[None]:
    """For a product of matrices."""
    worth = multiplications * ctx.prec > _WORTH_THREADS
    return flint_setting("threads", max(ctx.threads, _workers())) if worth else nullcontext()


def blocks(task: Callable[[int], Array], parts: range, share: bool) -> Iterator[Array]:
    """task(part) for each part, in order; with `share`, on several cores if there are any."""
    count = _workers()
    if not share or count == 1:
        yield from map(task, parts)
        return
    with ExitStack() as stack:
        # Workers would wait for ever on FLINT's threads, which a fork does not copy, so those are
        # ended first.
        with flint_setting("threads", 1):
            pipes = [_forked(task, parts[first::count], stack) for first in range(count)]
        for place, part in enumerate(parts):
            block = _received(pipes[place % count])
            yield task(part) if block is None else block
