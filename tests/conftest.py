import json
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from lagrange_mp.app.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    def run(*arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def system_file(tmp_path):
    def write(content):
        path = tmp_path / "system.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
