"""A crash of a computation, as a message and a status.

FLINT and GMP abort when memory runs out, and the system kills a process that takes too much. The
process cannot report either, so its parent does.
"""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..api.workers import cause_of_death
from ..cores import end_with
from ..kernel.base.errors import NotProved

_CRASHES = ("SIGABRT", "SIGKILL", "SIGSEGV", "SIGBUS")


def _interrupt_once(*_: object) -> None:
    # Ctrl-C comes from the terminal, and again from the parent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _await(child: int) -> None:
    def forward(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(child, number)

    signal.signal(signal.SIGINT, forward)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    # A blocking wait would miss a signal that comes just before it, or to another thread.
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        time.sleep(0.01)
    status = os.waitstatus_to_exitcode(ended[1])
    if status >= 0:
        os._exit(status)
    if sys.stderr.isatty():
        # The progress line hides the cursor.
        print("\x1b[?25h", file=sys.stderr)
    advice = "; ask for fewer digits" * any(-status == getattr(signal, own) for own in _CRASHES)
    raise NotProved(f"the computation {cause_of_death(status)}{advice}")


@contextmanager
def supervised() -> Iterator[None]:
    """The rest of the command runs in a fork, unless another program has captured its output.
    Within the block, what libraries print goes to standard error."""
    if sys.platform != "linux" or sys.stdout is not sys.__stdout__ or sys.stdout is None:
        yield
        return
    parent = os.getpid()
    sys.stdout.flush()
    # If the caller ignores it, the child's status would be lost.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Until each process has its handler.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    if child := os.fork():
        _await(child)
    end_with(parent)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt_once)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)
