"""Classical constants and zeros, timed on the whole command: `python -m benchmarks.commands`."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import lagrange_mp as lm

from . import float_zeros
from .jobs import timed

_MOST_MEGABYTES = 4096


class Job(NamedTuple):
    name: str
    command: str
    # The target, in units of Y.
    units: int
    # The part of each result that is checked, and how it starts.
    part: str
    starts: tuple[str, ...]


_JOBS = (
    Job(
        "the logarithm of Khinchin's constant, 100 digits",
        "integrate gauss log(k) --digits 100",
        1,
        "re",
        ("0.987849056833810",),
    ),
    Job(
        "the variance in Hensley's constant, 100 digits",
        "variance gauss log(abs(dmap)) --digits 100",
        1,
        "re",
        ("3.44858",),
    ),
    Job(
        "the exponent of Minkowski's measure, 100 digits",
        "lyapunov minkowski --digits 100",
        1,
        "re",
        ("1.58485",),
    ),
    Job(
        "three funnels of length 10, the dimension to 50 digits",
        "dimension three-funnels --digits 50",
        1,
        "re",
        ("0.13853579718312056112631915453",),
    ),
    Job(
        "its zeros in [0.1, 0.2] × [1, 3], 30 digits",
        "zeros three-funnels --box 0.1 0.2 1 3",
        5,
        "im",
        ("1.2557884466486849338", "1.8836826697792697928", "2.5115768926773327057"),
    ),
    Job(
        "a resonance near 0.13 + 100i, 30 digits",
        "zeros three-funnels --near 0.13+100i",
        5,
        "im",
        ("99.9",),
    ),
    Job(
        "the first Maass form, 100 digits",
        "zeros gauss-odd --near 0.5+9.53i --digits 100",
        10,
        "im",
        # Booker, Strömbergsson and Venkatesh, IMRN 2006.
        (
            "9.5336952613535575543442352359287703238212563951072519823757904641353489912983477817"
            "69255509975435366",
        ),
    ),
)


class Box(NamedTuple):
    """All zeros of a surface in a box, to 5 digits."""

    funnels: list[int]
    sides: str
    units: int


_BOXES = (
    Box([7, 7, 7], "-0.02 0.25 0.5 20", 3),
    Box([2, 2, 2], "0.5 0.7 -0.1 0.1", 10),
)
_LONG_BOX = Box([12, 12, 12], "0.05 0.12 0.2 500", 100)
_COLUMNS = ("Time", "CPU time", "Target", "Memory", "Outcome")


def _run(arguments: list[str], units: int, unit: float) -> tuple[list[Any], str]:
    """The command's results, and its cells in the `_COLUMNS`."""
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "lagrange_mp", *arguments, "--json"]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        found = [] if process.returncode else json.load(output)["results"]
    megabytes, work = usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime
    met = seconds <= units * unit and megabytes < _MOST_MEGABYTES
    return found, (
        f"{seconds:.3g} s | {work:.3g} s | {units} Y = {units * unit:.4g} s "
        f"| {megabytes:.0f} MB | {'met' if met else '**missed**'}"
    )


def _row(job: Job, unit: float) -> str:
    found, cells = _run(job.command.split(), job.units, unit)
    values = [entry[job.part] for entry in found]
    if len(values) != len(job.starts) or not all(map(str.startswith, values, job.starts)):
        sys.exit(f"{job.command} gave {values}, not {job.starts}")
    return f"| {job.name} | {cells} |"


def _box_row(box: Box, unit: float) -> str:
    sides = box.sides.split()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "surface.toml")).write_text(
            f'kind = "schottky"\nfunnels = {box.funnels}\n'
        )
        found, cells = _run(["zeros", str(path), "--box", *sides, "--digits", "5"], box.units, unit)
    proved, start = sum(entry["multiplicity"] for entry in found), time.perf_counter()
    counted = float_zeros.count(lm.schottky(box.funnels), list(map(float, sides)))
    name = "funnels {}, [{}, {}] × [{}, {}]".format(box.funnels, *sides)
    if proved != counted:
        sys.exit(f"{name}: {proved} zeros are proved, but floats count {counted}")
    return f"| {name} | {proved} | {cells} | {time.perf_counter() - start:.3g} s |"


def _header(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n" + "| --- " * len(columns) + "|")


def report(unit: float, long: bool = False) -> None:
    _header("Job", *_COLUMNS)
    for job in _JOBS:
        print(_row(job, unit), flush=True)
    _header("Box, to 5 digits", "Zeros", *_COLUMNS, "Count in floats")
    for box in (*_BOXES, *[_LONG_BOX] * long):
        print(_box_row(box, unit), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unit", type=float, help="Y in seconds; otherwise it is measured")
    parser.add_argument("--long", action="store_true", help="also a box of thousands of zeros")
    options = parser.parse_args()
    report(options.unit or timed("mpmath", 100, 64).seconds, options.long)
