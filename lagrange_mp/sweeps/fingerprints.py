"""A digest of a function and all that it holds, which is the same in the next run.

A pickle will not do: it has line numbers, paths, the order of sets and random names of classes,
and it has no more than the name of whatever can be imported.
"""

import dis
import enum
import hashlib
import inspect
import re
import site
import sys
import sysconfig
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

_ATOMS = (type(None), bool, float, complex, str, bytes)
_HEAP_TYPE = 1 << 9
# Python's own notes on a class. Some change with the layout, or as the class is used.
_INCIDENTAL = {"__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__"}
_INCIDENTAL |= {"__slotnames__", "_abc_impl", "_value2member_map_"}


class _Node(NamedTuple):
    label: str
    parts: Iterable[Any] = ()
    ordered: bool = True


def _hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


@cache
def _libraries() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [Path(__file__).parents[1], *map(Path, folders)]


def _is_installed(name: str) -> bool:
    module = None if name == "__main__" else sys.modules.get(name)
    spec = getattr(module, "__spec__", None)
    if spec is None or spec.origin is None:
        return False
    return not spec.has_location or any(map(Path(spec.origin).is_relative_to, _libraries()))


def _library_name(value: Any) -> str | None:
    module, name = str(value.__module__), str(value.__qualname__)
    if isinstance(value, type) and not value.__flags__ & _HEAP_TYPE:
        return name
    with suppress(AttributeError):
        if _is_installed(module) and attrgetter(name)(sys.modules[module]) is value:
            # A later release may move a name to another module.
            return f"{module.partition('.')[0]} {name}"
    return None


def _named(table: Mapping[str, Any]) -> _Node:
    return _Node("names", table.items(), ordered=False)


def _code(code: CodeType) -> _Node:
    """Without lines, the docstring, or the empty steps that mark lines."""
    listing = dis.Bytecode(code)
    steps = [step for step in listing if step.opname not in ("NOP", "EXTENDED_ARG")]
    offsets = [step.offset for step in steps]

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:
            return code.co_consts[step.arg or 0]
        return bisect_left(offsets, step.argval) if step.opcode in dis.hasjrel else step.arg

    handlers = [
        [bisect_left(offsets, place) for place in (entry.start, entry.end, entry.target)]
        for entry in vars(listing)["exception_entries"]
    ]
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    shape = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    label = repr(([step.opname for step in steps], handlers, names, shape))
    return _Node(label, map(argument, steps))


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _steps(inner)


def _function(function: FunctionType) -> _Node:
    own = [function.__code__, function.__defaults__, _named(function.__kwdefaults__ or {})]
    if name := _library_name(function):
        return _Node(name, () if name.startswith("lagrange_mp ") else own)
    steps, known = list(_steps(function.__code__)), function.__globals__
    read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
    used = {name: _in_use(known[name], attributes) for name in read & known.keys()}
    return _Node(
        function.__name__, [*own, _named(used), _named(vars(function)), function.__closure__]
    )


def _in_use(value: Any, attributes: set[str]) -> Any:
    """Of a module of the user's, only what a function names. The rest may change."""
    if not isinstance(value, ModuleType) or _is_installed(value.__name__):
        return value
    names = attributes & vars(value).keys()
    return _named({name: _in_use(vars(value)[name], attributes - {name}) for name in names})


def _module(module: ModuleType) -> _Node:
    if _is_installed(module.__name__):
        return _Node(f"module {module.__name__}")
    return _named({key: own for key, own in vars(module).items() if not key.startswith("__")})


def _class(kind: type) -> _Node:
    if name := _library_name(kind):
        return _Node(name)
    members = {key: own for key, own in vars(kind).items() if key not in _INCIDENTAL}
    return _Node(f"class {kind.__name__}", [type(kind), kind.__bases__, _named(members)])


def _instance(value: Any) -> _Node:
    """As it would be made again."""
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    try:
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:
        # Such as a lock, or a ball of python-flint.
        return _Node(re.sub(r"0x[0-9a-fA-F]+", "", repr(value)), [type(value)])
    if isinstance(recipe, str):
        return _Node(recipe, [type(value), getattr(value, "__wrapped__", None)])
    parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
    return _Node("object", [_named(part) if type(part) is dict else part for part in parts])


def _node(value: Any) -> _Node:
    if isinstance(value, _Node):
        return value
    if type(value) in (list, tuple):
        return _Node(type(value).__name__, value)
    if type(value) is dict:
        # A function can depend on the order of a dictionary.
        return _Node("dict", value.items())
    if isinstance(value, set | frozenset):
        members = _Node("members", value, ordered=False)
        return _Node("set", [type(value), members, getattr(value, "__dict__", None)])
    if isinstance(value, enum.Enum):
        return _Node("member", [type(value), value.name, value.value])
    if isinstance(value, CodeType):
        return _code(value)
    if isinstance(value, FunctionType):
        return _function(value)
    if isinstance(value, ModuleType):
        return _module(value)
    return _class(value) if isinstance(value, type) else _instance(value)


def _graph(root: Any) -> list[tuple[str, list[int | str], bool]]:
    """A part is the text of an atom, or the place of a node. The root is first."""
    # The queue keeps each value alive, so that no two have the same id.
    queue, places, graph = [root], {id(root): 0}, []

    def part(value: Any) -> int | str:
        if type(value) is int or type(value) in _ATOMS:
            return hex(value) if type(value) is int else repr(value)
        if places.setdefault(id(value), len(queue)) == len(queue):
            queue.append(value)
        return places[id(value)]

    for node in map(_node, queue):
        graph.append((node.label, list(map(part, node.parts)), node.ordered))
    return graph


def fingerprint(value: Any) -> str:
    """Values may hold each other in cycles. So each round mixes the marks of a node's parts into
    its own, until no more nodes are told apart."""
    graph = _graph(value)
    marks, count = [""] * len(graph), 0
    while count < (count := len(set(marks))):
        mixed = []
        for mark, (label, parts, ordered) in zip(marks, graph):
            own = [part if isinstance(part, str) else f"#{marks[part]}" for part in parts]
            mixed.append(_hash((mark or label, own if ordered else sorted(own))))
        marks = mixed
    return _hash((marks[0], sorted(set(marks))))[:16]
