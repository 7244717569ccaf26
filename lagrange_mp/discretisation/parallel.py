"""Several cores: processes share long tables, and FLINT's threads share large products."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from flint import acb, arb, ctx

from ..base.balls import Array, Ball, flint_setting, vector
from ..base.errors import NotProved

_MOST_WORKERS = 4
# Multiplications times their bits. On less, threads cost more than they save.
_WORTH_THREADS = 2e7
# Set in the processes of an executor that `multiprocessing` did not start.
is_worker = False
# Workers inherit this by forking, since balls cannot be pickled.
_task: Callable[[int], Array]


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


def _start(task: Callable[[int], Array]) -> None:
    global _task
    _task = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run(part: int) -> tuple[tuple[int, ...], list[tuple[Any, ...]]]:
    block = _task(part)
    return block.shape, list(map(_packed, block.flat))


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
    if not share or _workers() == 1:
        yield from map(task, parts)
        return
    pool = ProcessPoolExecutor(_workers(), multiprocessing.get_context("fork"), _start, (task,))
    try:
        # The workers are forked here. They would wait for ever on FLINT's threads, which a fork
        # does not copy, so those are ended first.
        with flint_setting("threads", 1):
            results = pool.map(_run, parts)
        for shape, entries in results:
            yield vector(map(_unpacked, entries)).reshape(shape)
    except BrokenProcessPool:
        raise NotProved("a worker process died, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)
