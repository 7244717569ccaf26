"""Makes each listed change in turn, and checks that a test then fails.

    python -m tests.mutations [WORD ...]

With words, only the mutations whose description holds one of them are tried: the name of a list,
say, or of a file. The work is done on a temporary copy. The exit status is 1 unless all are killed.
"""

import compileall
import multiprocessing
import os
import re
import shutil
import signal
import sys
import tempfile
from functools import cache
from pathlib import Path
from py_compile import PycInvalidationMode

import pytest

from . import LISTS, MUTATIONS, ROOT

SECONDS = 300
# Most kills take less time than importing these, so each run is forked from a process with them.
PRELOADED = ["pytest", "numpy", "flint", "mpmath", "click.testing", __name__]


def is_quick(test):
    """Whether a file tests single bounds or checks, and so is cheap enough to try on anything."""
    return test.stem.endswith("_checks") or "mark.bounds" in test.read_text(encoding="utf-8")


def stages(copy, mutation):
    """Groups of test files, the nearest to the mutation first."""
    source = Path(mutation.file)
    folder = next(part for part in source.parts if part not in ("lagrange_mp", "kernel"))
    # The stored certificates have that folder of the tests.
    folder = "verification" if folder == "certificates" else folder
    tests = sorted((copy / "tests").glob("*/test_*.py"))
    quick = list(filter(is_quick, tests))
    own = [test for test in tests if test.parent.name == folder]
    # A folder with no quick files is tried with all that it has.
    near = [test for test in own if test in quick] or own
    hinted = [copy / "tests" / name for name in mutation.tests]
    first = hinted or [test for test in near if source.stem in test.stem]
    near = [test for test in near if test not in first]
    near.sort(key=lambda test: not test.stem.endswith("_checks"))
    groups = first, near, [test for test in quick if test not in first + near]
    return [group for group in groups if group]


def _run_tests(copy, tests):
    os.setpgid(0, 0)
    os.chdir(copy)
    os.environ.pop("LAGRANGE_MP_LONG", None)
    os.environ.update(COLUMNS="200", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    with open("log", "w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    options = ["-xq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-o", "addopts="]
    sys.exit(int(pytest.main([*options, *tests])))


def first_failure(copy, tests):
    """The summary line of the first test that fails, or None."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    run = context.Process(target=_run_tests, args=(copy, list(map(str, tests))))
    run.start()
    try:
        run.join(SECONDS)
    finally:
        if unfinished := run.is_alive():
            os.killpg(run.pid, signal.SIGKILL)
            run.join()
    if unfinished:
        raise TimeoutError(f"the tests took over {SECONDS} s")
    if run.exitcode in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        return None
    log = (copy / "log").read_text(encoding="utf-8")
    if not (failure := re.search(r"^FAILED (.*)", log, re.MULTILINE)):
        raise ChildProcessError(f"the tests did not run:\n{log}")
    return failure[1]


@cache
def require_passing(copy, function):
    """A test that fails anyway kills nothing. Checking killers alone spares a run of all tests."""
    if failure := first_failure(copy, [function]):
        sys.exit(f"a test fails with no mutation: {failure}")


def killer(copy, mutation):
    path = copy / mutation.file
    original = path.read_text(encoding="utf-8")
    path.write_text(mutation.applied(original), encoding="utf-8")
    try:
        failures = (first_failure(copy, tests) for tests in stages(copy, mutation))
        failure = next(filter(None, failures), None)
    finally:
        path.write_text(original, encoding="utf-8")
    if failure:
        require_passing(copy, re.match(r"[^\[ ]+", failure)[0])
    return failure


def fill(copy):
    for folder in {"lagrange_mp", "tests", *(Path(m.file).parts[0] for m in MUTATIONS)}:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    # By hash, as a cached module of the same size and second would mask a mutation.
    compileall.compile_dir(copy, quiet=1, invalidation_mode=PycInvalidationMode.CHECKED_HASH)


def main(words):
    chosen = [m for m in MUTATIONS if not words or any(word in str(m) for word in words)]
    if not chosen:
        sys.exit("no mutation matches")
    survivors = []
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        fill(copy)
        for mutation in chosen:
            try:
                failure, verdict = killer(copy, mutation), "SURVIVED"
            except (TimeoutError, ChildProcessError) as error:
                failure, verdict = None, f"UNDECIDED: {error}"
            print(
                mutation, f"killed by {failure}" if failure else verdict, sep="\n    ", flush=True
            )
            survivors += [] if failure else [mutation]
    for kind in LISTS:
        if total := sum(mutation.kind == kind for mutation in chosen):
            print(f"{kind}: {total - sum(m.kind == kind for m in survivors)} of {total} killed")
    for mutation in survivors:
        print("survivor:", mutation)
    return 1 if survivors else 0
