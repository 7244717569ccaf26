"""One timed computation, in a process of its own so that nothing is cached."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import lagrange_mp as lm

from . import float_peers, peers
from .ordinary import ORDINARY

_CERTIFICATE = "LAGRANGE_MP_BENCHMARK_CERTIFICATE"


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    value: str
    # Of the whole process, with its start-up.
    process_seconds: float = 0


def _last_eigenvalue(name: str) -> Callable[[int, int], str]:
    return lambda digits, count: str(lm.eigenvalues(lm.load(name), count, digits)[-1].re)


def _continued_fractions(digits: int, branches: int) -> str:
    system = lm.branches([lm.Branch("1/(x+k)", index=f"k = 1..{branches}")])
    return str(lm.eigenvalues(system, 2, digits)[-1].re)


def _bounded_digits(digits: int, most: int) -> str:
    system = lm.branches([lm.Branch("1/(x+k)", index=f"k = 1..{most}")])
    return lm.dimension(system, digits).value.re


def _saved(digits: int, count: int) -> str:
    result = lm.eigenvalues(lm.load("gauss"), count, digits)
    lm.save_certificate(result, os.environ[_CERTIFICATE])
    return str(result[-1].re)


def ruled_digits(count: int) -> lm.System:
    """Continued fractions with digits 1 to 3, and without that many random words."""
    rng = Random(1)
    words = [[rng.randint(1, 3) for _ in range(rng.randint(8, 10))] for _ in range(count)]
    return lm.branches([lm.Branch("1/(x+k)", index="k = 1..3")], forbidden=words)


# Each takes the digits and one more number: a count, a size, a period or a place in a list.
# Those in floats take a size for the digits.
JOBS: dict[str, Callable[[int, int], str]] = {
    "bahsoun-bose": _last_eigenvalue("bahsoun-bose"),
    "blaschke": _last_eigenvalue("blaschke"),
    "gauss": _last_eigenvalue("gauss"),
    "lanford": lambda digits, _: lm.lyapunov(lm.load("lanford"), digits).value.re,
    "e2": lambda digits, _: lm.dimension(lm.load("e2"), digits).value.re,
    "branches": _continued_fractions,
    "bounded-digits": _bounded_digits,
    "save": _saved,
    "verify": lambda *_: str(lm.verify(os.environ[_CERTIFICATE])[-1].re),
    "ordinary": lambda digits, number: ORDINARY[number].answer(digits),
    "e2-forbidden": lambda digits, _: lm.dimension(lm.load("e2-forbidden"), digits).value.re,
    "automaton": lambda digits, count: lm.dimension(ruled_digits(count), digits).value.re,
    "mpmath": peers.mpmath_eigenvalue,
    "flint": peers.flint_eigenvalue,
    "floats-bahsoun-bose": float_peers.bahsoun_bose,
    "floats-blaschke": float_peers.blaschke,
    "floats-gauss": float_peers.gauss,
    "orbits": peers.orbit_eigenvalue,
    "orbits-e2": peers.orbit_dimension,
}


def timed(job: str, digits: int, number: int = 0, certificate: str = "") -> Timing:
    command = [sys.executable, "-m", "benchmarks.jobs", job, str(digits), str(number)]
    start, environment = time.perf_counter(), os.environ | {_CERTIFICATE: certificate}
    output = subprocess.check_output(command, text=True, env=environment)
    return Timing(*json.loads(output))._replace(process_seconds=time.perf_counter() - start)


def found_and_verified(digits: int, count: int) -> tuple[Timing, Timing]:
    """Eigenvalues of the Gauss map, and the check of their certificate."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "gauss.json")
        return timed("save", digits, count, path), timed("verify", digits, count, path)


def _measure(job: str, digits: int, number: int) -> Timing:
    _ = lm.eigenvalues, lm.load  # Loads the package, which like the peers' imports is not timed.
    start = time.perf_counter()
    value = JOBS[job](digits, number)
    seconds = time.perf_counter() - start
    # Workers share their parent's pages, so this sum overstates the peak.
    own, worker = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return Timing(seconds, (own + 2 * worker) / 1024, value)


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
