"""The file of a sweep. One run holds it at a time, and a row is on the disk once it is added."""

import hashlib
import io
import itertools
import logging
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from ..inputs.text_files import require_writable
from ..kernel.base.errors import InputError
from .formats import FORMATS, JsonLines
from .grid import Grid
from .questions import BAD_INPUT, UNEXPECTED, Document
from .rows import Store

_LONGEST_LINE = 2**28
_log = logging.getLogger(__name__)
_locked: weakref.WeakSet[io.FileIO] = weakref.WeakSet()


def _close_all() -> None:
    for file in _locked:
        file.close()


if sys.platform != "win32":
    import fcntl

    # A forked worker of the caller's executor would keep the lock after the run has ended.
    os.register_at_fork(after_in_child=_close_all)


def _lock(path: Path) -> io.FileIO:
    """The system drops the lock when the process ends, however it ends."""
    while True:
        with ExitStack() as stack:
            file = stack.enter_context(io.FileIO(path, "a"))
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError("another run is writing to it") from None
            # The last holder may have replaced the file since it was opened.
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                stack.pop_all()
                _locked.add(file)
                return file


def require_row_file(path: Path) -> None:
    if sys.platform == "win32":
        raise InputError("a file of rows needs the locks of Linux or macOS; use --json instead")
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name of a file of rows must end in {' or '.join(FORMATS)}")
    require_writable(path)
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: rows need an ordinary file, which can be read again")


class RowFile:
    """Fills the store with the file's rows, and then keeps the file equal to the store.

    The lock binds only other runs. Whatever else happens to the file is seen at the next row, by
    its place and its size, or at the end, by its content.
    """

    def __init__(
        self, path: Path, identity: str, earlier: str, grid: Grid | Sequence[str], store: Store
    ) -> None:
        """Where the points are not known beforehand, `grid` is the names of their coordinates."""
        self._name, self._path, self._grid, self._store = path, path.absolute(), grid, store
        self._names = list(grid.axes if isinstance(grid, Grid) else grid)
        self._kind = FORMATS[path.suffix.lower()]
        self._format = self._kind(identity, self._names, earlier)
        # The rows and bytes that the file should have. It is `settled` unless it was refused, or
        # a write was cut short, and then `close` leaves it alone.
        self._written, self._size, self._content, self._settled = 0, 0, hashlib.sha256(), False
        with self._explained():
            self._is_new = not os.path.lexists(path)
            self._file = _lock(self._path)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._name}: cannot use the file: {error.strerror}") from None
        except InputError as error:
            raise InputError(f"{self._name}: {error}. It is left as it is; name another") from None

    def _hashed(self) -> tuple[int, "hashlib._Hash"]:
        with self._path.open("rb") as file:
            content = hashlib.file_digest(file, "sha256")
            return file.tell(), content

    def load(self, is_final: Callable[[Document], bool]) -> None:
        with self._explained():
            self._size, self._content = self._hashed()
            try:
                for document in self._read(self._format):
                    self._store.put(document, is_final(document))
                    self._written += 1
                self._require_on_grid()
            except BaseException as error:
                self._store.clear()
                if not (isinstance(error, InputError) and self._holds_only_mistakes()):
                    raise
                _log.warning("%s held only the failures of bad input, and starts anew.", self._name)
                self._format.torn = True
            if self._format.edited:
                self._keep_copy()
            if self._format.torn:
                self._rewrite()
            self._settled = True

    def _read(self, form: JsonLines) -> Iterator[Document]:
        with self._path.open(encoding="utf-8-sig", errors="replace") as text:
            yield from form.read(iter(partial(text.readline, _LONGEST_LINE), ""))

    def _holds_only_mistakes(self) -> bool:
        """Then the command that corrects them may have the file."""
        form = self._kind("", self._names)
        with suppress(InputError):
            failures = (str(document.get("failure")) for document in self._read(form))
            return (
                all(own.startswith((BAD_INPUT, UNEXPECTED)) for own in failures) and not form.edited
            )
        return False

    def _require_on_grid(self) -> None:
        if not isinstance(self._grid, Grid):
            return
        found = (point for point in self._grid if self._store.get(point) is not None)
        if sum(1 for _ in itertools.islice(found, len(self._store))) < len(self._store):
            raise InputError("it holds another request: it has points that this sweep has not")

    def _keep_copy(self) -> None:
        names = (self._path.with_name(f"{self._path.name}.edited-{n}") for n in itertools.count(1))
        copy = next(name for name in names if not os.path.lexists(name))
        shutil.copy2(self._path, copy)
        _log.warning(
            "%s was edited. Its rows are restored, and the edited file is %s", self._name, copy.name
        )

    def _write(self, file: io.FileIO, text: str) -> None:
        self._content.update(data := text.encode())
        self._size += len(data)
        while data:
            data = data[file.write(data) :]

    def _rewrite(self) -> None:
        path, self._size, self._content = self._path.resolve(), 0, hashlib.sha256()
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".lagrange-mp-") as folder:
            draft = Path(folder, path.name)
            with ExitStack() as stack:
                file = stack.enter_context(_lock(draft))
                shutil.copymode(path, draft)
                self._write(file, self._format.header)
                for document in self._store:
                    self._write(file, self._format.text(document))
                os.fsync(file.fileno())
                draft.replace(path)
                stack.pop_all()
        self._file.close()
        self._file, self._written = file, len(self._store)

    def _is_in_place(self) -> bool:
        own = os.fstat(self._file.fileno())
        return self._path.exists() and os.path.samestat(own, self._path.stat())

    def _is_whole(self) -> bool:
        return self._is_in_place() and os.fstat(self._file.fileno()).st_size == self._size

    def _restore(self) -> None:
        if not self._is_in_place():
            if self._path.exists() and not self._path.is_file():
                raise InputError("it is no ordinary file any more")
            self._path.resolve().parent.mkdir(parents=True, exist_ok=True)
            file, self._file = self._file, _lock(self._path)
            file.close()
        if self._path.stat().st_size:
            self._keep_copy()
        else:
            _log.warning("%s was removed or emptied. Its rows are restored.", self._name)
        self._rewrite()

    def add(self, document: Document) -> None:
        """Call this after the store has the document."""
        with self._explained():
            self._settled = False
            if self._is_whole():
                self._write(self._file, self._format.text(document))
                os.fsync(self._file.fileno())
                self._written += 1
            else:
                self._restore()
            self._settled = True

    def _finish(self) -> None:
        if not (self._is_whole() and self._hashed()[1].digest() == self._content.digest()):
            self._restore()
        elif self._written != len(self._store):
            # Later rows have replaced some.
            self._rewrite()
        elif self._is_new and not self._written:
            self._path.unlink()

    def close(self) -> None:
        try:
            with self._explained():
                if self._settled:
                    self._finish()
        finally:
            self._file.close()
