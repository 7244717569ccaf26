import contextlib
import io
import random
from pathlib import Path

import pytest
from click.testing import CliRunner

import lagrange_mp as lm
from lagrange_mp.api.plain_letters import printable
from lagrange_mp.app.cli import main
from lagrange_mp.sweeps.rows import Row


def shown(encoding, action):
    with contextlib.redirect_stdout(stream := io.TextIOWrapper(io.BytesIO(), encoding)):
        action()
    stream.seek(0)
    return stream.read()


def test_the_command_spells_what_the_encoding_lacks():
    run = CliRunner(charset="cp1252").invoke
    assert run(main, ["eig", "e2", "--digits", "3"]).stdout.startswith("lambda1 = ")
    run = run(main, ["correlation", "lanford", "x", "x", "--lags", "1", "--digits", "3"])
    assert " o T^n" in run.stdout and "±" in run.stdout and "\\u" not in run.stdout


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "latin-1", "ascii"])
def test_print_never_fails(encoding):
    system = lm.interval_map("2*x")
    result = lm.eigenvalues(system, digits=3)
    things = [result, result.domain, lm.eigenfunction(system, digits=3).basis[0]]
    things += [lm.eigenfunctional(system, "x", digits=3), lm.variance(system, "x", digits=3)]
    things += [lm.check_claim("1 ± 0.1", lambda digits: result), result.value]
    things += [Row({"parameters": {"β": "1"}} | result.to_json())]
    text = shown(encoding, lambda: print(*things, things))
    assert text.startswith("lambda1 = ") and "beta = 1" in text and "\\" not in text
    assert shown("utf-8", lambda: print(result)).startswith("λ1 = ")


def test_every_symbol_of_a_statement_has_plain_letters():
    sources = (Path(lm.__file__).parent / "kernel" / "claims").glob("*.py")
    symbols = sorted({c for path in sources for c in path.read_text("utf-8") if not c.isascii()})
    text = "".join(random.Random(0).choices(symbols, k=2000))
    assert "\\" not in shown("ascii", lambda: print(printable(text)))
    assert shown("ascii", lambda: print(printable("a⁻¹ Λ Möbius"))) == "a^-1 Lambda Mobius\n"
