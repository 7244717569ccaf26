"""A Dask cluster as an executor, which says when its workers are missing or are unfit."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from .. import __version__
from ..kernel.base.errors import InputError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_REMINDER_SECONDS = 60
_log = logging.getLogger(__name__)


def _guard() -> Callable[..., Any]:
    """Its functions are local, so they travel by value to a worker that lacks this package."""

    def build(version: str, folder: Path) -> str:
        texts = sorted(path.read_text(encoding="utf-8") for path in folder.rglob("[!.]*.py"))
        return f"{version} (source {hashlib.sha256(''.join(texts).encode()).hexdigest()[:8]})"

    wanted = build(__version__, Path(__file__).parents[1])

    def guarded(call: bytes) -> Any:
        import pickle
        import socket

        try:
            import lagrange_mp as own
        except ImportError as error:
            found = f"cannot import lagrange-mp ({error})"
        else:
            # Read once: the worker keeps the modules that it has loaded.
            if "_build" not in vars(own):
                version = getattr(own, "__version__", "of an earlier release")
                vars(own)["_build"] = build(version, Path(own.__file__).parent)
            if vars(own)["_build"] == wanted:
                return pickle.loads(call)()
            found = f"has lagrange-mp {vars(own)['_build']}"
        raise ImportError(
            f"a worker on {socket.gethostname()} {found}: install {wanted} there, and restart it"
        )

    return guarded


class _Guarded(Executor):
    """Each call checks its worker, since workers may join at any time."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._guarded = executor, _guard()

    def submit(self, function: Callable[..., Any], /, *given: Any, **named: Any) -> Future[Any]:
        call = cloudpickle.dumps(partial(function, *given, **named))
        return self._executor.submit(self._guarded, call)


def _watch(client: Any, address: str, ended: threading.Event) -> None:
    known, due = set[str](), 0.0
    # A lost scheduler is reported by the futures.
    with suppress(Exception):
        while not ended.is_set():
            present = set(client.nthreads(callback_timeout=_CONNECT_SECONDS))
            for name in sorted(known - present):
                _log.warning("The worker %s is gone. Its work goes to the others.", name)
            if present:
                due = 0.0
            elif time.monotonic() >= due:
                _log.warning("The scheduler %s has no worker. Waiting for one.", address)
                due = time.monotonic() + _REMINDER_SECONDS
            known = present
            ended.wait(_POLL_SECONDS)


def _is_news(record: logging.LogRecord) -> bool:
    """Dask logs a lost scheduler with tracebacks. The futures report it too."""
    return not record.exc_info


def _close(client: Any) -> None:
    try:
        client.close(timeout=_CONNECT_SECONDS)
    except Exception:
        # It races with its own handling of a lost scheduler, and would try again when collected.
        client.status = "closed"


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which the extra [cluster] has: pip install distributed"
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("the scheduler is an address, such as tcp://127.0.0.1:8786")
    try:
        # A client that fails on a malformed address hangs when it is collected.
        if not address.startswith("inproc://"):
            get_address_host_port(address)
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the scheduler {address:.100}: {error}") from None
    ended = threading.Event()
    watcher = threading.Thread(target=_watch, args=(client, address, ended), daemon=True)
    with ExitStack() as stack:
        for log in map(logging.getLogger, ("distributed.client", "distributed.batched")):
            log.addFilter(_is_news)
            stack.callback(log.removeFilter, _is_news)
        stack.callback(_close, client)
        watcher.start()
        stack.callback(watcher.join, 1)
        stack.callback(ended.set)
        yield _Guarded(client.get_executor(pure=False))
