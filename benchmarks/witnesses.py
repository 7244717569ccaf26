"""The second checker's CPU time on the shipped examples: `python -m benchmarks.witnesses`."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .jobs import timed

# Each command, with its target in units of Y.
_JOBS = {
    "dimension e2": 5,
    "dimension e2-forbidden": 5,
    "eig bahsoun-bose": 5,
    "lyapunov bahsoun-bose": 5,
    "lyapunov cipriano-jurga": 5,
    "lyapunov lanford": 5,
    "integrate golden x": 5,
    "lyapunov jurga-morris-1": 5,
    "lyapunov jurga-morris-2": 5,
    "lyapunov jurga-morris-perturbed": 5,
    "lyapunov markov-matrices": 5,
    "eig gauss --set s=2": 5,
    "lyapunov gauss": 5,
    "dimension e2 --digits 100": 10,
}


def _cpu_seconds(*arguments: str | Path) -> float:
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit(f"{arguments} ended with status {process.returncode}")
    return usage.ru_utime + usage.ru_stime


def report(unit: float) -> None:
    print("| Command | With --witness | The check | Target | Outcome |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        program, witness = Path(folder, "check.py"), Path(folder, "witness.json")
        program.write_bytes(
            subprocess.check_output([sys.executable, "-m", "lagrange_mp", "checker"])
        )
        for command, units in _JOBS.items():
            writing = _cpu_seconds("-m", "lagrange_mp", *command.split(), "--witness", witness)
            checking = _cpu_seconds(program, witness)
            outcome = "met" if checking <= units * unit else "**missed**"
            cells = f"{writing:.2g} s | {checking:.2g} s | {units} Y = {units * unit:.3g} s"
            print(f"| `{command}` | {cells} | {outcome} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unit", type=float, help="Y in seconds; otherwise it is measured")
    report(parser.parse_args().unit or timed("mpmath", 100, 64).seconds)
