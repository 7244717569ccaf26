"""Runs the jobs, checks that the answers agree, and prints Markdown tables."""

import argparse
import math
import subprocess
import sys
import time
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from pathlib import Path

from lagrange_mp.inputs.system import dynamics_of

from . import figure, jobs
from .ordinary import ORDINARY

timed = cache(jobs.timed)
# The least size at which each peer has the digits, to within a few.
_SIZES = {20: 14, 50: 32, 100: 64, 200: 128}


def shared_digits(first: str, second: str) -> float:
    gap = abs(Fraction(first) / Fraction(second) - 1)
    return math.log10(gap.denominator) - math.log10(gap.numerator) if gap else math.inf


class Report:
    def __init__(self) -> None:
        self.disagreements: list[str] = []

    def table(self, *columns: str) -> None:
        print()
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: str) -> None:
        print("| " + " | ".join(cells) + " |", flush=True)

    def agreement(self, name: str, value: str, reference: str, least: float) -> float:
        digits = shared_digits(value, reference)
        if digits < least:
            self.disagreements.append(f"{name}: {digits:.0f} digits agree, not {least}")
        return digits

    def target(
        self, name: str, run: jobs.Timing, limit: float, rule: str, megabytes: int = 4096
    ) -> None:
        met = "met" if run.seconds <= limit and run.megabytes < megabytes else "**missed**"
        self.row(
            name, f"{run.seconds:.3g} s", f"{rule} = {limit:.3g} s", f"{run.megabytes:.0f} MB", met
        )


def _peers(report: Report) -> dict[str, list[tuple[float, float]]]:
    eigenvalue, dimension = timed("bahsoun-bose", 200, 2).value, timed("e2", 200, 0).value
    series: dict[str, list[tuple[float, float]]] = {}
    report.table("Peer (uncertified)", "Job", "Digits that agree", "Time")
    runs = [
        *(
            ("(a) mpmath", "mpmath", digits, size, digits)
            for digits, size in _SIZES.items()
            if digits < 200
        ),
        *(("(b) python-flint", "flint", digits, size, digits) for digits, size in _SIZES.items()),
        *(("(c) periodic orbits", "orbits", 30, *pair) for pair in ((5, 8), (6, 13), (7, 19))),
        ("(c) periodic orbits", "orbits-e2", 75, 21, 60),
    ]
    for label, job, digits, number, least in runs:
        run, is_dimension = timed(job, digits, number), job == "orbits-e2"
        what = "dim E₂" if is_dimension else "Bahsoun–Bose λ₂"
        what += f", {'period' if job.startswith('orbits') else 'n ='} {number}"
        reference = dimension if is_dimension else eigenvalue
        agreeing = report.agreement(f"{label} {what}", run.value, reference, least - 2)
        report.row(label, what, f"{agreeing:.0f}", f"{run.seconds:.3g} s")
        if not is_dimension:
            series.setdefault(label + ", uncertified", []).append((agreeing, run.seconds))
    return series


def _in_floats(report: Report, quick: bool) -> None:
    report.table("Eigenvalue", "Certified digits", "Time", "Digits in plain floats", "Time")
    rows = [
        ("Bahsoun–Bose λ₂", "bahsoun-bose", 100, 2, 16, 12),
        ("Blaschke λ₇", "blaschke", 60, 7, 128, 6),
        ("Gauss λ₂", "gauss", 100, 2, 32, 8),
        # It is 10⁻²¹, which rounding hides.
        ("Gauss λ₅₀", "gauss", 100, 50, 128, -math.inf),
    ]
    for name, job, digits, rank, size, least in rows[: 3 if quick else None]:
        own, peer = timed(job, digits, rank), timed(f"floats-{job}", size, rank)
        agreeing = max(report.agreement(name, peer.value, own.value, least), 0)
        report.row(
            name, str(digits), f"{own.seconds:.3g} s", f"{agreeing:.0f}", f"{peer.seconds:.2g} s"
        )


def _with_start_up(run: jobs.Timing) -> jobs.Timing:
    return run._replace(seconds=run.process_seconds)


_UNIT, _FLINT = ("mpmath", 100, 64), ("flint", 200, 128)
# Each with its target: a share of the time of a peer.
_IN_PROCESS = [
    ("Bahsoun–Bose, 2 eigenvalues, 100 digits", ("bahsoun-bose", 100, 2), _UNIT, 100),
    ("the same, 200 digits", ("bahsoun-bose", 200, 2), _FLINT, 5),
    ("Lanford exponent, 150 digits", ("lanford", 150, 0), _UNIT, 2),
    ("dim E₂, 200 digits", ("e2", 200, 0), _UNIT, 5),
]
# Each with its target in units of Y, and in megabytes.
_WITH_START_UP = [
    ("dimension, digits 1..1000, 30 digits", ("bounded-digits", 30, 1000), 0.5, 4096),
    ("the same, 1..10000", ("bounded-digits", 30, 10_000), 1, 4096),
    ("Blaschke, 7 eigenvalues, 60 digits", ("blaschke", 60, 7), 0.25, 4096),
    ("dim E₂, 1000 digits", ("e2", 1000, 0), 1, 4096),
    ("Gauss, 50 eigenvalues, 100 digits", ("gauss", 100, 50), 2, 4096),
    ("Gauss λ₂, 1000 digits, in 1 GB", ("gauss", 1000, 2), 8, 1024),
]
_LONGEST = ("Gauss λ₂, 2000 digits, in 4 GB", ("gauss", 2000, 2), 50, 4096)


def _median(runs: Iterable[jobs.Timing]) -> jobs.Timing:
    ordered = sorted(runs, key=lambda run: run.seconds)
    return ordered[len(ordered) // 2]


def _targets(report: Report, quick: bool, longest: bool, rounds: int) -> None:
    """The jobs take turns, so that a slow spell of the machine does not fall on one of them."""
    rows = _WITH_START_UP[: 3 if quick else None]
    wanted = [_UNIT, _FLINT, *(row[1] for row in (*_IN_PROCESS, *rows))]
    runs, pairs = {job: [timed(*job)] for job in wanted}, [jobs.found_and_verified(300, 2)]
    for _ in range(rounds - 1):
        for job in wanted:
            runs[job].append(jobs.timed(*job))
        pairs.append(jobs.found_and_verified(300, 2))
    if longest:
        rows.append(_LONGEST)
        runs[_LONGEST[1]] = [timed(*_LONGEST[1])]
        report.agreement("2000 digits", timed(*_LONGEST[1]).value, timed(*rows[-2][1]).value, 1000)
    unit = _median(runs[_UNIT]).seconds
    print(f"\nY = {unit:.3g} s, of", ", ".join(f"{run.seconds:.3g}" for run in runs[_UNIT]))
    report.table("Job (certified), in process", "Time", "Target", "Memory", "Outcome")
    for name, job, peer, parts in _IN_PROCESS:
        limit, rule = _median(runs[peer]).seconds / parts, "Y" if peer == _UNIT else "(b)"
        report.target(name, _median(runs[job]), limit, f"{rule}/{parts}")
    report.table("Job (certified), with start-up", "Time", "Target", "Memory", "Outcome")
    for name, job, share, megabytes in rows:
        run = _median(map(_with_start_up, runs[job]))
        report.target(name, run, share * unit, f"{share} Y", megabytes)
    found, checked = (_median(map(_with_start_up, own)) for own in zip(*pairs))
    report.target("`verify` of Gauss λ₂, 300 digits", checked, found.seconds / 2, "finding it/2")
    report.agreement("verify", checked.value, found.value, 300)


def _ordinary(report: Report, quick: bool) -> None:
    unit = timed("mpmath", 100, 64).seconds
    report.table("System that one ellipse fits badly", "Time", "Target", "Memory", "Outcome")
    for number, job in enumerate(ORDINARY):
        for digits, limit, rule in [(30, unit, "Y"), (100, 10 * unit, "10 Y")][: 1 if quick else 2]:
            run = timed("ordinary", digits, number)
            report.target(f"{job.name}, {digits} digits", run, limit, rule, megabytes=2048)
            report.agreement(job.name, run.value, job.reference, 10)


def _markov(report: Report, quick: bool) -> None:
    unit = timed("mpmath", 100, 64).seconds
    report.table("Dimension under a rule", "Time", "Target", "Memory", "Outcome")
    report.target("no 121 or 212, 100 digits", timed("e2-forbidden", 100, 0), unit / 2, "Y/2")
    for count in () if quick else (10, 20, 45):
        dynamics = dynamics_of(jobs.ruled_digits(count))
        name = f"{len(dynamics.components)} states, {len(dynamics.maps.terms)} edges, 30 digits"
        report.target(name, timed("automaton", 30, count), 5 * unit, "5 Y", megabytes=2048)


def _growth(report: Report, quick: bool) -> None:
    report.table("Growth", "From", "To", "Exponent", "Target")
    pairs = [
        (
            "10 to 100 branches 1/(x+k), 100 digits",
            ("branches", 100, 10),
            ("branches", 100, 100),
            1.0,
        )
    ]
    for name, number in () if quick else (("bahsoun-bose", 2), ("e2", 0), ("gauss", 2)):
        pairs.append(
            (f"{name}, 100 to 1000 digits", (name, 100, number), (name, 1000, number), 3.5)
        )
        report.agreement(name, timed(name, 100, number).value, timed(name, 1000, number).value, 100)
    for name, small, large, limit in pairs:
        first, last = timed(*small).seconds, timed(*large).seconds
        report.row(
            name, f"{first:.3g} s", f"{last:.3g} s", f"{math.log10(last / first):.2f}", f"{limit}"
        )
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "lagrange_mp", "--help"], check=True, capture_output=True)
    print(f"\n`lagrange-mp --help`: {time.perf_counter() - start:.2f} s (target 0.5 s)")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--quick", action="store_true", help="leave out the longest jobs")
    length.add_argument("--longest", action="store_true", help="add Gauss λ₂ to 2000 digits")
    parser.add_argument("--rounds", type=int, default=1, help="repeat the jobs of many digits")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw time against digits")
    options, report = parser.parse_args(), Report()
    series = _peers(report)
    _targets(report, options.quick, options.longest, options.rounds)
    _in_floats(report, options.quick)
    _ordinary(report, options.quick)
    _markov(report, options.quick)
    _growth(report, options.quick)
    if options.plot:
        steps = (10, 20, 50, 100, 200, *(() if options.quick else (500, 1000)))
        own = [(float(digits), timed("bahsoun-bose", digits, 2).seconds) for digits in steps]
        figure.draw({"lagrange-mp, certified": own, **series}, options.plot)
    if report.disagreements:
        sys.exit("The answers disagree:\n" + "\n".join(report.disagreements))


if __name__ == "__main__":
    main()
