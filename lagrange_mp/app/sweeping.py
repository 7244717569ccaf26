"""A command under --sweep. Whatever it passes to `Job.run` is asked at every point."""

import json
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..api.claims import Verdict, check_claim
from ..api.results import Result
from ..inputs import system_files
from ..inputs.system import System, described
from ..kernel.base.errors import InputError, located
from ..kernel.formulas.typography import plain_name
from ..search.tuning import Tuning
from ..sweeps.grid import Grid
from ..sweeps.questions import Question
from ..sweeps.rows import Row, Sweep
from ..sweeps.running import Run
from ..sweeps.screening import Screen
from .sweep_plots import plot_sweep
from .terminal import progress_bar

if TYPE_CHECKING:
    from .jobs import Job


def _grid(job: "Job") -> Grid:
    values: dict[str, str] = {}
    for option in job.sweeps:
        typed, equals, text = option.partition("=")
        name = plain_name(typed.strip())
        if not equals:
            raise InputError(
                f"--sweep takes NAME=FIRST:LAST:COUNT or NAME=V1,V2,…, not {option!r:.60}"
            )
        if name in values:
            raise InputError(f"{name:.40} is swept twice")
        if name in map(plain_name, job.parameters):
            raise InputError(f"{name:.40} is given by both --set and --sweep")
        values[name] = text
    return Grid(values)


def _judged(
    function: Callable[..., Result],
    claim: str,
    claimed: int,
    system: System,
    digits: int,
    **arguments: Any,
) -> Verdict:
    return check_claim(
        claim, lambda own: function(system, digits=own, **arguments), claimed, digits
    )


class _Printer:
    """Prints rows in the order of the grid, each as soon as those before it are there."""

    def __init__(self, rows: Sweep, job: "Job", echo: Callable[[str], None]) -> None:
        self._rows, self._job, self._echo, self._next = rows, job, echo, 0

    def _print(self, row: Row) -> None:
        if self._job.as_json:
            latex = {"latex": row.to_latex()} if self._job.latex else {}
            self._echo(json.dumps(row.to_json() | latex))
        else:
            self._echo(row.to_latex() if self._job.latex else str(row))

    def advance(self) -> None:
        while self._next < len(self._rows) and (row := self._rows[self._next]):
            self._next += 1
            self._print(row)

    def finish(self) -> None:
        """After an interruption, too, all that is finished is printed."""
        for row in self._rows._finished_from(self._next):
            self._print(row)


def run_sweep(job: "Job", function: Callable[..., Any], claimed: int, **arguments: Any) -> None:
    if job.plot_domain:
        raise InputError("--plot-domain does not go with --sweep: each point has its own domain")
    grid, tables = _grid(job), system_files.tables(job.source)
    arguments |= {"digits": job.digits} | ({} if job.tuning == Tuning() else {"tuning": job.tuning})
    if job.claim is not None:
        function = partial(_judged, function, job.claim, claimed)
    with located(job.source):
        tables = described(tables, job.parameters)
        question = Question.checked(function, tables, grid.axes, arguments)
        screen = Screen(question, grid)
    rows, failures = Sweep(question, grid, job.certificate), 0
    run = Run(rows, screen, None, job.workers, job.scheduler, job.output, job.time_limit)
    with progress_bar(len(rows)) as bar:
        printer = _Printer(rows, job, bar.echo)

        def on_row(row: Row) -> None:
            nonlocal failures
            failures += not row.holds
            bar.advance(failures)
            printer.advance()

        try:
            run.fill(on_row)
        finally:
            printer.finish()
    if job.picture:
        plot_sweep(rows, job.picture)
    if failures:
        click.echo(f"Not proved: {failures:,} of {len(rows):,} points.", err=True)
        sys.exit(1)
