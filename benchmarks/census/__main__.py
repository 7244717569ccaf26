"""Asks for many digits of random ordinary systems, and prints the share that come within 2 Y;
or with --second, for their second eigenvalues within 3 Y."""

import argparse
import math
import statistics
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..jobs import timed
from . import spectra
from .cases import Case, draw_case
from .collocation import CONVERGED, Reference, difference, reference
from .trials import Trial, run_trial


class Entry(NamedTuple):
    case: Case
    trial: Trial
    check: Reference
    met: bool

    @property
    def checked(self) -> bool:
        return self.trial.value is not None and self.check.doubt < CONVERGED

    def fault(self, digits: int) -> str:
        gap = difference(self.trial.value or 0, self.check.value)
        if self.checked and not gap < max(10 * CONVERGED, 2 * 10.0**-digits):
            return f"{self.trial.value} disagrees with {self.check.value} in floating point"
        return self.trial.fault


def _table(title: str, entries: Sequence[Entry], key: Callable[[Entry], str], most: int) -> None:
    print(f"\n| {title} | Cases | Within {most} Y | Checked | Median | Longest | Memory |")
    print("| --- " * 7 + "|")
    groups = {name: [e for e in entries if key(e) == name] for name in map(key, entries)}
    for name, group in (groups | {"all": list(entries)}).items():
        times, met = [entry.trial.seconds for entry in group], sum(entry.met for entry in group)
        print(
            f"| {name} | {len(group)} | {met} ({met / len(group):.1%}) "
            f"| {sum(entry.checked for entry in group)} | {statistics.median(times):.2f} s "
            f"| {max(times):.2f} s | {max(entry.trial.megabytes for entry in group):.0f} MB |"
        )


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.census", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=240)
    parser.add_argument("--cases", type=int, nargs="+", metavar="N", help="run only these")
    parser.add_argument("--digits", type=int, help="30, or 15 with --second")
    parser.add_argument("--second", action="store_true", help="ask for second eigenvalues")
    parser.add_argument("--unit", type=float, metavar="SECONDS", help="Y; by default, measured")
    parser.add_argument("--verbose", action="store_true", help="list the cases that pass too")
    return parser.parse_args()


def main() -> None:
    options, entries = _options(), []
    most, options.digits = 2 + options.second, options.digits or (15 if options.second else 30)
    unit = options.unit or timed("mpmath", 100, 64).seconds
    print(f"Seed {options.seed}, {options.digits} digits, Y = {unit:.3g} s of CPU time", flush=True)
    for number in options.cases or range(options.count):
        case = (spectra.draw_case if options.second else draw_case)(options.seed, number)
        trial = run_trial(case, options.digits, math.ceil(most * unit) + 1)
        met = trial.value is not None and trial.seconds <= most * unit
        if options.second:
            check = spectra.reference(case)
        else:
            check = reference(case.model, case.quantity, case.argument)
        entries.append(Entry(case, trial, check, met))
        remarks = [trial.refusal, entries[-1].fault(options.digits)]
        if not entries[-1].check.doubt < CONVERGED:
            remarks.append("the floating-point check did not converge")
        if options.verbose or options.cases or any(remarks) or not met:
            question = f"{case.quantity} {case.argument}".strip()
            heading = f"{number}: {trial.seconds:.2f} s, {trial.route}, {question} of {case.tables}"
            print(heading, *filter(None, remarks), sep="\n    ", flush=True)
    _table("Kind", entries, lambda entry: entry.case.kind, most)
    _table("Quantity", entries, lambda entry: entry.case.quantity, most)
    _table("Route", entries, lambda entry: entry.trial.route, most)
    if wrong := [str(entry.case.number) for entry in entries if entry.fault(options.digits)]:
        sys.exit(f"Disagreements or faults in cases {', '.join(wrong)}")


if __name__ == "__main__":
    main()
