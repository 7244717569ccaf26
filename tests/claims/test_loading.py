"""How much of the kernel a reader must follow for the simplest certificate."""

import subprocess
import sys
from pathlib import Path

import lagrange_mp as lm

SCRIPT = """
import sys
from lagrange_mp.app.cli import main
main(["verify", sys.argv[1]], standalone_mode=False)
for name, module in list(sys.modules.items()):
    if name.startswith("lagrange_mp.kernel"):
        print(module.__file__, file=sys.stderr)
"""


def test_verifying_the_dimension_of_e2_loads_at_most_7000_lines_of_the_kernel(tmp_path):
    lm.save_certificate(lm.dimension(lm.load("e2"), 10), path := tmp_path / "e2.json")
    command, root = [sys.executable, "-c", SCRIPT, path], Path(__file__).parents[2]
    run = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    files = map(Path, run.stderr.splitlines())
    assert 0 < sum(file.read_text(encoding="utf-8").count("\n") for file in files) <= 7000
