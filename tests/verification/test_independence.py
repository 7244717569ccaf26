import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = """
import sys
from lagrange_mp.app.cli import main
main(["verify", sys.argv[1]], standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""


def test_the_command_verifies_without_loading_the_search_or_the_plots():
    path = ROOT / "tests" / "certificates" / "version-1" / "eigenfunction.json"
    command = [sys.executable, "-c", SCRIPT, path]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = run.stderr.split()
    assert "Verified" in run.stdout and "lagrange_mp.kernel.certificates.replay" in loaded
    assert [name for name in loaded if "search" in name or "plot" in name] == []


def test_a_system_of_a_few_branches_loads_no_family():
    script = """
import sys
import lagrange_mp as lm
lm.dimension(lm.branches([lm.Branch("1/(x+k)", index="k = 1..2")]), 5)
print(*sys.modules)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "kernel.kinds" in run.stdout and "kernel.families" not in run.stdout
