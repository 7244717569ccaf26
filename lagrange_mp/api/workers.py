"""A process that runs one call at a time for one thread, and is killed if a call takes too long.

python-flint has one precision for a whole process, and a call into FLINT cannot be interrupted, so
no thread of an executor computes by itself. The process is a new interpreter: a fork would copy
neither FLINT's threads nor the executor's, and would keep BLAS's number of threads.
"""

import contextlib
import importlib
import os
import pickle
import subprocess
import sys
import threading
import traceback
from typing import IO

import cloudpickle

from ..kernel.base.errors import NotProved

_ONE_THREAD = {
    f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
# Ctrl-C reaches the whole group of processes. It is for the owner to act on.
_PROGRAM = f"""import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve
serve(int(sys.argv[1]))"""
# Otherwise each process that replaces a killed one would spend its point's time on these.
_LATE_IMPORTS = ("lagrange_mp.api.quantities", "scipy.sparse.linalg", "scipy.optimize")
_own = threading.local()


class WorkerDied(NotProved):
    """The process ended before it answered."""


class OutOfTime(NotProved):
    """The process was killed at the time limit."""


def cause_of_death(status: int) -> str:
    cause = f"signal {-status}" if status < 0 else f"exit status {status}"
    return f"died ({cause}), perhaps for lack of memory"


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


class Worker:
    """The process starts at the first call, and again after it has died."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False

    def _start(self) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
        )
        if self._dismissed:
            self._process.kill()

    def _end(self) -> int:
        process, self._process = self._process, None
        if process is None:
            return 0
        process.kill()
        with contextlib.suppress(OSError), process:
            pass
        return process.wait()

    def call(self, request: bytes, seconds: float | None) -> bytes:
        """The pickled outcome of a pickled call. The time to start and import does not count."""
        if self._process is None or self._process.poll() is not None:
            self._end()
            self._start()
        process, late = self._process, threading.Event()
        assert process and process.stdin and process.stdout

        def stop() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(min(seconds or 0, threading.TIMEOUT_MAX), stop)
        timer.daemon, started = True, False
        try:
            _send((request, seconds is not None), process.stdin)
            pickle.load(process.stdout)
            started = True
            if seconds is not None:
                timer.start()
            reply: bytes = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            # Its pipes close a moment before its status is settled.
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            status = self._end()
            if late.is_set():
                raise OutOfTime(f"the time limit of {seconds:g} s was passed") from None
            if status > 0 and not started:
                raise ChildProcessError(
                    "a worker cannot start; its standard error has the reason"
                ) from None
            raise WorkerDied(f"the worker {cause_of_death(status)}") from None
        except BaseException:
            self._end()
            raise
        finally:
            timer.cancel()
        if seconds is not None:
            timer.join()
        if late.is_set():
            self._end()
        return reply

    def dismiss(self) -> None:
        """From any thread: end the call that is running, and any later one."""
        self._dismissed = True
        if process := self._process:
            process.kill()

    def __del__(self) -> None:
        if self.owner == os.getpid():
            self._end()


def own_worker() -> Worker:
    """This thread's. It ends with the thread."""
    worker: Worker | None = getattr(_own, "worker", None)
    if worker is None or worker.owner != os.getpid():
        worker = _own.worker = Worker()
    return worker


def relay(request: bytes, seconds: float | None) -> bytes:
    """What an executor runs. Only bytes pass, since to unpickle a system is to compute."""
    return own_worker().call(request, seconds)


def _answer(request: bytes, timed: bool, replies: IO[bytes]) -> None:
    """Sends two messages: that the call starts, and its value or its error."""
    call = None
    try:
        for module in _LATE_IMPORTS if timed else ():
            importlib.import_module(module)
        call = pickle.loads(request)
        _send(None, replies)
        outcome = cloudpickle.dumps((call(), None))
    except Exception as error:
        if call is None:
            _send(None, replies)
        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        outcome = cloudpickle.dumps((None, error))
    _send(outcome, replies)


def serve(owner: int) -> None:
    # Whatever a call prints goes to standard error.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    from .. import cores

    # Elsewhere the closed pipe ends the next call.
    if sys.platform == "linux":
        cores.end_with(owner)
    cores.is_worker = True
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), replies:
        while True:
            request, timed = pickle.load(sys.stdin.buffer)
            _answer(request, timed, replies)
