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
