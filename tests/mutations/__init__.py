"""Changes to the proving code that some test must notice.

A list is a module of this package whose CHANGES gives, for each file, pairs of a source text and
its replacement. Its TESTS gives, for a file, the test files to try first, where those are not the
ones named after it. To add a list, write such a module and name it in LISTS.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
LISTS = [
    "error_terms",
    "even_powers",
    "floats",
    "hypotheses",
    "side_conditions",
    "positivity",
    "markov",
    "cylinders",
    "families",
    "finite_sums",
    "translates",
    "derivatives",
    "observables",
    "zeros",
    "certificates",
    "second_checker",
]


class Mutation(NamedTuple):
    file: str
    source: str
    replacement: str
    kind: str = ""
    tests: tuple[str, ...] = ()

    def places(self, text):
        """Where the source occurs, whatever the whitespace."""
        return list(re.finditer(r"\s*".join(map(re.escape, "".join(self.source.split()))), text))

    def applied(self, text):
        (place,) = self.places(text)
        return text[: place.start()] + self.replacement + text[place.end() :]

    def __str__(self):
        return f"[{self.kind}] {self.file}: {self.source}  ->  {self.replacement}"


def _listed(kind):
    module = import_module(f".{kind}", __name__)
    for file, changes in module.CHANGES.items():
        tests = tuple(getattr(module, "TESTS", {}).get(file, ()))
        yield from (Mutation(file, *change, kind, tests) for change in changes)


MUTATIONS = [mutation for kind in LISTS for mutation in _listed(kind)]
