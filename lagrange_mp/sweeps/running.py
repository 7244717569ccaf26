"""Hands the points that are missing to an executor, a few at a time, and records their rows."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import ExitStack, closing
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ..api.claims import Verdict
from ..api.executors import Isolated, cores, executor_for
from ..api.results import Result
from ..api.workers import OutOfTime, WorkerDied
from ..inputs.system import System, dynamics_of, map_names
from ..inputs.text_files import require_writable, write_atomically
from ..kernel.base import limits
from ..kernel.base.errors import InputError, NotProved
from .files import RowFile, require_row_file
from .formats import sealed
from .grid import Grid, Point
from .questions import Answer, Document, Question, failed
from .rows import Row, Sweep
from .screening import Screen

PathLike = str | os.PathLike[str]


def _answers(
    submit: Callable[[Point], Future[Answer]], points: Iterable[Point], window: int
) -> Generator[tuple[Point, Future[Answer]], None, None]:
    """As they finish, with at most `window` submitted and not yet taken."""
    flying: dict[Future[Answer], Point] = {}
    landed: SimpleQueue[Future[Answer]] = SimpleQueue()
    try:
        for point in points:
            flying[future := submit(point)] = point
            future.add_done_callback(landed.put)
            while len(flying) >= window or not landed.empty():
                yield flying.pop(future := landed.get()), future
        while flying:
            yield flying.pop(future := landed.get()), future
    finally:
        for future in flying:
            future.cancel()


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot make the folder of certificates: {error.strerror}"
        ) from None
    require_writable(path / "certificate")


@dataclass
class Run:
    """Fills the rows of a sweep."""

    rows: Sweep
    screen: Screen
    executor: Executor | None
    workers: int | None
    scheduler: str | None
    output: Path | None
    time_limit: float | None

    def __post_init__(self) -> None:
        if (limit := self.time_limit) is not None:
            if not isinstance(limit, Real) or isinstance(limit, bool) or not 0 < limit < math.inf:
                raise InputError("the time limit must be a positive number of seconds")
            self.time_limit = float(limit)
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(f"expected a concurrent.futures executor, not {self.executor!r:.60}")
        if self.workers is not None:
            limits.whole_number("workers", self.workers, limits.WORKERS)
        if self.output is not None:
            require_row_file(self.output)

    def _window(self) -> int:
        local = self.executor is None and self.scheduler is None
        return 2 * (self.workers or (cores() if local else limits.WORKERS))

    def _is_final(self, document: Document) -> bool:
        """Whether a row of an earlier run is as good as this run's would be."""
        if document["sweep"].get("stopped", math.inf) < (self.time_limit or math.inf):
            return False
        certificate = self.rows._row(document).certificate
        return certificate is None or certificate.is_file()

    def _answer(self, future: Future[Answer]) -> Answer:
        try:
            return future.result()
        except OutOfTime as error:
            return failed(str(error), self.time_limit)
        except WorkerDied as error:
            return failed(str(error), 0)
        except Exception as error:
            raise NotProved(f"{error}; rows that were written are kept") from error

    def _record(self, point: Point, answer: Answer, file: RowFile | None) -> Row:
        store = self.rows._store
        document = sealed(self._identity, {"parameters": point} | answer.document, answer.stopped)
        if answer.stopped is not None and (old := store.get(point)) and "statement" in old:
            # Only its certificate was missing. The proved row stays in the file.
            self._unwritten.append(document)
            return Row(document)
        row = self.rows._row(document)
        if row.certificate and answer.certificate:
            write_atomically(row.certificate, answer.certificate)
        store.put(document)
        if file:
            file.add(document)
        return row

    def fill(self, on_row: Callable[[Row], object]) -> None:
        rows, question = self.rows, self.rows._question
        self._unwritten: list[Document] = []

        self._identity, earlier = question.identities()

        def missing(scout: Point | None) -> Iterator[Point]:
            yield from filter(None, [scout])
            for point in filter(lambda point: point != scout, rows._grid):
                if row := rows._finished(point):
                    on_row(row)
                else:
                    yield point

        def submit(point: Point) -> Future[Answer]:
            return isolated.submit(question.answer, point, rows._certificates is not None)

        with ExitStack() as stack:
            executor = self.executor or stack.enter_context(
                executor_for(self.workers, self.scheduler)
            )
            isolated, file = Isolated(executor, self.time_limit), None
            if rows._certificates is not None:
                _make_folder(rows._certificates)
            if self.output is not None:
                file = RowFile(self.output, self._identity, earlier, rows._grid, rows._store)
                stack.enter_context(closing(file)).load(self._is_final)
            # A sweep that has rows was let through before.
            scout = None if len(rows._store) else self.screen.scout
            landed = stack.enter_context(closing(_answers(submit, missing(scout), self._window())))
            answers: Iterator[tuple[Point, Answer]] = ((p, self._answer(f)) for p, f in landed)
            if scout:
                answers = self.screen.passed(answers, lambda point: self._answer(submit(point)))
            for point, answer in answers:
                on_row(self._record(point, answer, file))
        for document in self._unwritten:
            rows._store.put(document)


def sweep(
    function: Callable[..., Result | Verdict],
    system: System,
    values: Mapping[str, Any],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    output: PathLike | None = None,
    certificates: PathLike | None = None,
    time_limit: float | None = None,
    on_row: Callable[[Row], object] | None = None,
    **arguments: Any,
) -> Sweep:
    """`function(system, **arguments)` at the exact `values` of one or two parameters.

    The points run on any `executor`, on the Dask cluster at `scheduler`, or else on `workers` local
    processes. One that fails, or passes `time_limit` seconds, is a row with its `failure`. Each row
    goes to `output` (.csv or .jsonl) and to `on_row` as it finishes, and the same call resumes that
    file. `certificates` is a folder. Input that is bad at every point raises `InputError`. See
    docs/sweeps.md.

    >>> import lagrange_mp as lm
    >>> cantor = lm.branches(["x/3", "(x + 2)/3"])
    >>> rows = lm.sweep(lm.eigenvalues, cantor, {"s": "0:2:5"}, digits=10, workers=1)
    >>> rows[1].parameters, "2/sqrt(3)" in rows[1].value
    ({'s': '1/2'}, True)
    """
    dynamics_of(system)
    grid = Grid(values)
    question = Question.checked(
        function, system.description, grid.axes, arguments, map_names(system)
    )
    rows = Sweep(question, grid, None if certificates is None else Path(certificates))
    file = None if output is None else Path(output)
    run = Run(rows, Screen(question, grid), executor, workers, scheduler, file, time_limit)
    run.fill(on_row or (lambda row: None))
    return rows
