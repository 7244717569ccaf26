import os
import random

from lagrange_mp.sweeps.fingerprints import fingerprint

HEAD = """
import abc, collections, dataclasses, decimal, enum, fractions, functools, operator, pathlib, re
import threading, types, typing, flint, mpmath, numpy, lagrange_mp as lm
"""
# Each defines `held`. A change of the number put in for @ is a real change of the function.
KINDS = [
    "held = {'a', 'b', 'c', 'd', '@'}",
    "held = frozenset({('a', frozenset('bcd@')), 'e', 'f'})",
    "held = {('a', 1): {'b', 'c', '@'}, None: 2.5}",
    "held = dict([('a', 1), ('b', 2)][:: 3 - 2 * @])",
    "held = [(1,), [1]][@ - 1]",
    "held = [1, True][@ - 1]",
    "held = 10**5000 + @",
    "held = collections.defaultdict(set, a={'b', 'c', '@'})",
    "held = collections.deque([collections.Counter('a' * @)])",
    "held = collections.namedtuple('Pair', 'a b')({'c', 'd', 'e'}, @)",
    "held = types.SimpleNamespace(a=types.MappingProxyType({'b': @}))",
    "held = numpy.arange(2000.0); held[1000] = @",
    "held = numpy.zeros((@, 3 - @))",
    "held = numpy.array([{'a', 'b', '@'}, numpy.float32(1)], dtype=object)",
    "held = [numpy.sin, numpy.cos][@ - 1]",
    "held = fractions.Fraction(1, @), decimal.Decimal(1), pathlib.Path('a'), re.compile('a')",
    "held = mpmath.mpf(@), threading.Lock()",
    "held = flint.arb(@)",
    "held = lm.branches(['x/3'], parameters={'a': @}), lm.pi, lm.Tuning(nodes=3)",
    "held = [lm.lyapunov, lm.dimension][@ - 1]",
    "held = functools.partial(lambda a, b: a, {'a', 'b', 'c'}, b=@)",
    "held = operator.itemgetter(@)",
    "held = lambda a: a in {'b', 'c', 'd', '@'}",
    "held = (lambda n: lambda: n)(@)",
    "held = lambda a=1, *, b=@: a",
    "held = lambda: [number for _ in 'a']; number = @",
    "held = [types.ModuleType('own')]; held[0].number = @",
    "own = types.ModuleType('own'); own.a = @; own.b = id(own); held = lambda: own.a",
    "held = []; held += [held, [[[[[held, @]]]]]]",
    "def held(n):\n  return other(n)\ndef other(n):\n  return n and held(n - @)",
    "def held():\n  try:\n    pass\n    return f(a=1)\n  except KeyError:\n    return @",
    "held = functools.cache(lambda: @)",
    "held = functools.wraps(lm.lyapunov)(lambda: @)",
    "held = functools.singledispatch(lambda a: @)",
    "held = enum.Enum('Colour', {'RED': @, 'BLUE': 3}).RED",
    "held = dataclasses.make_dataclass('Options', [('digits', int, @)])",
    "class Set(set): pass\nheld = Set('abc@')",
    "class A(typing.NamedTuple):\n  a: int | None = @\nheld = A",
    "class A:\n  __slots__ = ('a',)\nheld = A(); held.a = @",
    "class A(abc.ABC):\n  a = property(lambda self: @)\nclass B(A): pass\nheld = B()",
    "class A:\n  def f(self): return super().f() + @\nheld = A().f",
    "class A:\n  a = staticmethod(lambda: @)\n  b = functools.cached_property(id)\nheld = A",
    "@dataclasses.dataclass(frozen=True)\nclass A:\n  a: frozenset = frozenset('abc')\n"
    "  b: int = 0\nheld = {A(b=@), A(b=5), A(b=6)}",
]


def sources(number, seed):
    """With comments and blank lines at random."""
    rng = random.Random(seed)
    for kind in KINDS:
        text = kind[0] + kind[1:].replace("@", str(number))
        lines = [*text.splitlines(), "def function(system):", "  return held"]
        yield HEAD + "".join(rng.choice(["", "\n", "# A note.\n"]) + f"{own}\n" for own in lines)


def printed(source, file):
    exec(compile(source, file, "exec"), names := {"__name__": "__main__", "__file__": file})
    return fingerprint(names["function"])


def test_every_real_change_is_told_apart():
    found = [printed(source, "a.py") for number in (1, 2) for source in sources(number, 0)]
    assert [kind for kind, own in zip(KINDS, found) if found.count(own) > 1] == []


def test_another_run_and_another_layout_change_nothing(started):
    program = (
        "from runpy import run_path; import sys; test = run_path(sys.argv[1])\n"
        "for source in test['sources'](1, sys.argv[2]): print(test['printed'](source, 'b.py'))"
    )
    runs = [
        started("-c", program, __file__, seed, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    ]
    here = [printed(source, "a.py") for source in sources(1, 0)]
    for run in runs:
        there = run.communicate(timeout=120)[0].split()
        assert dict(zip(KINDS, there)) == dict(zip(KINDS, here))


def test_a_docstring_and_line_breaks_change_nothing():
    first = "def function(a):\n  if a: pass\n  return max(a, 1)"
    second = 'def function(a):\n  "Why."\n  if a:\n    pass\n  return max(\n    a,\n    1)'
    assert printed(first, "a.py") == printed(second, "a.py")
