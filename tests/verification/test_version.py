import json

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.format import checksum


def test_the_command_has_the_same_version(cli):
    assert cli("--version").out.split()[-1] == lm.__version__


@pytest.mark.parametrize("writer", [{}, {"written_by": "lagrange-mp 99"}])
def test_a_certificate_records_the_version_and_no_proof_reads_it(tmp_path, writer):
    result = lm.eigenvalues(lm.branches(["x/3", "(x + 2)/3"]), digits=5)
    lm.save_certificate(result, path := tmp_path / "proof.json")
    document = json.loads(path.read_text())
    assert document.pop("written_by") == f"lagrange-mp {lm.__version__}"
    document |= writer
    path.write_text(json.dumps(document | {"sha256": checksum(document)}))
    assert lm.verify(path) == result
