"""What a sweep asks at each point, and the digest by which its files are recognised."""

import hashlib
import inspect
import json
import re
import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ..api.certificates import save_certificate
from ..api.claims import Verdict
from ..api.results import Result
from ..inputs.system import System, described, with_map_names
from ..kernel.base import limits
from ..kernel.base.errors import InputError, NotProved
from .fingerprints import fingerprint
from .grid import Point

Document = dict[str, Any]
# How the failures start that cost no work and prove nothing.
BAD_INPUT, UNEXPECTED = "bad input: ", "unexpected "


class _Foreign(Exception):
    """A value that is neither plain data nor of this package."""


def _refused(value: Any) -> Any:
    raise _Foreign


def _pickled(value: Any) -> Any:
    """How release 0.2.0 wrote a foreign value."""
    source = ""
    with suppress(OSError, TypeError):
        source = inspect.getsource(value)
    return [source, cloudpickle.dumps(value).hex()]


def _plain(foreign: Callable[[Any], Any], value: Any) -> Any:
    """Data that differs for different requests, and is the same in the next run."""
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, Fraction | complex):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if inspect.isfunction(value) and "<" not in value.__qualname__:
        if str(value.__module__).partition(".")[0] == "lagrange_mp":
            return value.__qualname__
    elif type(value).__module__.startswith("lagrange_mp."):
        return [
            type(value).__name__,
            value.description if isinstance(value, System) else vars(value),
        ]
    return foreign(value)


def digest(value: Any, foreign: Callable[[Any], Any] = _refused) -> str:
    text = json.dumps(value, sort_keys=True, default=partial(_plain, foreign))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def certificate_name(document: Document) -> str:
    """The digest keeps apart other requests, and values that are spelled alike."""
    mark, point = document["sweep"], document["parameters"]
    spelled = ",".join(f"{name}={value}" for name, value in point.items())
    readable = re.sub(r"[^\w=,.+-]", "_", spelled, flags=re.ASCII)[:100]
    return f"{readable}.{digest([mark.get('was', mark['id']), point])}.json"


class Fault(Enum):
    """The system cannot be read at a point, or the function calls its input bad."""

    SYSTEM = auto()
    REQUEST = auto()


class Answer(NamedTuple):
    document: Document
    certificate: bytes | None = None
    # If the failure is no property of the point: the seconds that it was given, or 0.
    stopped: float | None = None
    fault: Fault | None = None


def failed(reason: str, stopped: float | None = None) -> Answer:
    return Answer({"results": [], "failure": reason}, None, stopped)


def _certificate(result: Result) -> bytes:
    # It travels with the row, since a cluster need not share a file system.
    with tempfile.TemporaryDirectory() as folder:
        save_certificate(result, path := Path(folder, "certificate.json"))
        return path.read_bytes()


@dataclass(frozen=True)
class Question:
    """`function(system, **arguments)`, where the tables get each point's parameters."""

    function: Callable[..., Result | Verdict]
    tables: Mapping[str, Any]
    arguments: Mapping[str, Any]
    map_names: Collection[str] = ()
    # The tables with the system's own values.
    own_tables: Mapping[str, Any] = field(kw_only=True)

    @classmethod
    def checked(
        cls,
        function: Callable[..., Result | Verdict],
        tables: Mapping[str, Any],
        names: Iterable[str],
        arguments: Mapping[str, Any],
        map_names: Collection[str] = (),
    ) -> "Question":
        """Refuses what would fail at every point, and drops what makes no difference to any."""
        try:
            signature = inspect.signature(function)
            signature.bind(tables, **arguments)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the function cannot take a system and these arguments: {error}"
            ) from None
        if "digits" in arguments:
            limits.whole_number("digits", arguments["digits"], limits.DIGITS)
        defaults = {name: repr(own.default) for name, own in signature.parameters.items()}
        given = {name: own for name, own in arguments.items() if repr(own) != defaults.get(name)}
        blank = described(tables, dict.fromkeys(names, "0"))
        question = cls(function, blank, given, map_names, own_tables=tables)
        try:
            cloudpickle.dumps(question)
        except Exception as error:
            raise InputError(f"the request cannot be sent to a worker: {error}") from None
        return question

    def is_plain(self) -> bool:
        """Whether it is a function of this package, with plain data."""
        with suppress(_Foreign, TypeError, ValueError):
            return bool(digest([self.function, self.arguments]))
        return False

    def identities(self) -> tuple[str, str]:
        """Its digest, and the one that release 0.2.0 gave it."""
        whole = [self.function, self.tables, self.arguments, sorted(self.map_names)]
        if self.is_plain():
            return digest(whole), digest(whole)
        own = fingerprint([self.function, sorted(self.arguments.items()), digest(whole[1::2])])
        with suppress(TypeError, ValueError):
            return own, digest(whole, _pickled)
        return own, own

    def _proved(self, point: Point) -> tuple[Result | None, Document, Fault | None]:
        system = None
        try:
            system = System(self.tables if point else self.own_tables, point)
            found = self.function(with_map_names(system, self.map_names), **self.arguments)
        except InputError as error:
            fault = Fault.SYSTEM if system is None else Fault.REQUEST
            return None, {"failure": f"{BAD_INPUT}{error}"}, fault
        except NotProved as failure:
            return failure.partial, {"failure": str(failure)}, None if system else Fault.SYSTEM
        if isinstance(found, Verdict):
            return found.result, {"claim": found.to_json()}, None
        if not isinstance(found, Result):
            raise TypeError(f"the function must return a Result, not {found!r:.60}")
        return found, {}, None

    def answer(self, point: Point, certify: bool) -> Answer:
        """Runs in a worker. An empty point stands for the system's own values."""
        try:
            result, more, fault = self._proved(point)
            if result is None:
                return failed(more["failure"])._replace(fault=fault)
            return Answer(result.to_json() | more, _certificate(result) if certify else None)
        except MemoryError:
            return failed("out of memory; ask for fewer digits", 0)
        except Exception as error:
            return failed(f"{UNEXPECTED}{type(error).__name__}: {error}", 0)
