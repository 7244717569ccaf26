import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from flint import ctx

import lagrange_mp as lm
from lagrange_mp.app.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _precision_for_bounds(request):
    with ctx.workprec(128 if request.node.get_closest_marker("bounds") else ctx.prec):
        yield


@pytest.fixture
def cli():
    def run(*arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def by_route():
    """Calls a quantity with that route, and checks that the result names it."""

    def run(route, quantity, *arguments, **keywords):
        result = quantity(*arguments, route=route, **keywords)
        assert result.route == route
        return result

    return run


@pytest.fixture
def verified(tmp_path):
    """A result, once its certificate has given the same discs."""

    def run(result):
        lm.save_certificate(result, tmp_path / "proof.json")
        assert list(lm.verify(tmp_path / "proof.json")) == list(result)
        return result

    return run


@pytest.fixture
def saved(tmp_path):
    def run(result):
        lm.save_certificate(result, tmp_path / "saved.json")
        return json.loads((tmp_path / "saved.json").read_text())

    return run


@pytest.fixture
def system_file(tmp_path):
    def write(content):
        path = tmp_path / "system.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def started():
    """Starts Python in a group of processes, of which none outlives the test."""

    def end(process):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    def start(*arguments, **options):
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            **{"cwd": Path(__file__).parents[1]} | options,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        stack.callback(end, stack.enter_context(process))
        return process

    with contextlib.ExitStack() as stack:
        yield start
