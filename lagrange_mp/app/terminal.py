"""Progress on standard error: a line once a run is long, and a bar for a sweep."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ..kernel.base.progress import listening

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0


@contextmanager
def progress_display() -> Iterator[None]:
    started = logged = time.monotonic()
    status: Any = None

    def show(activity: str) -> None:
        nonlocal status, logged
        now = time.monotonic()
        line = f"{now - started:.0f} s: {activity}"
        if not sys.stderr.isatty():
            if now - logged > _LOG_SECONDS:
                logged = now
                print(line, file=sys.stderr, flush=True)
        elif status:
            status.update(line)
        elif now - started > _QUIET_SECONDS:
            from rich.console import Console

            console = Console(stderr=True, markup=False)
            spinner = "line" if console.options.ascii_only else "dots"
            status = stack.enter_context(console.status(line, spinner=spinner))

    with ExitStack() as stack, listening(show):
        yield


class _LoggedBar:
    """For a log file: a line now and then."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._started = self._logged = time.monotonic()

    def advance(self, failures: int) -> None:
        self._done, now = self._done + 1, time.monotonic()
        if self._done == self._total or now - self._logged > _LOG_SECONDS:
            self._logged, bar = now, "#" * (20 * self._done // self._total)
            count = f"{self._done}/{self._total} points{_unproved(failures)}"
            self.note(f"{now - self._started:.0f} s: [{bar:-<20}] {count}")

    def note(self, line: str) -> None:
        click.echo(line, err=True)

    def echo(self, line: str) -> None:
        """To standard output."""
        click.echo(line)


class _LiveBar(_LoggedBar):
    def __init__(self, total: int) -> None:
        from rich import progress
        from rich.console import Console

        self.display = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            "points{task.description}",
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            redirect_stdout=False,
        )
        self._task = self.display.add_task("", total=total)

    def advance(self, failures: int) -> None:
        self.display.update(self._task, advance=1, description=_unproved(failures))

    def note(self, line: str) -> None:
        self.display.console.out(line, highlight=False)

    def echo(self, line: str) -> None:
        # On the same terminal, a line must be put above the bar.
        (self.note if sys.stdout.isatty() else super().echo)(line)


def _unproved(failures: int) -> str:
    return f", {failures} not proved" if failures else ""


@contextmanager
def progress_bar(total: int) -> Iterator[_LoggedBar]:
    with ExitStack() as stack:
        bar = _LiveBar(total) if sys.stderr.isatty() else _LoggedBar(total)
        if isinstance(bar, _LiveBar):
            stack.enter_context(bar.display)
        yield bar
