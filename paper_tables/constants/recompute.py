"""Runs a constant's commands, and judges what is published by their results."""

import json
import shlex
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner

import lagrange_mp as lm
from lagrange_mp.app.cli import main as command_line

from ..comparison import Row
from .derived import enclose
from .entries import SHOWN_DIGITS, Claim, Constant

ROOT = Path(__file__).parents[2]


class Unconfirmed(Exception):
    """A constant is not proved, or a verdict is not the one that the data record."""


def _output(command: str, digits: int, *options: str) -> str:
    """Through the command line, so that the command on the page is the one that was run."""
    words = [str(ROOT / word) if word.endswith(".toml") else word for word in shlex.split(command)]
    run = CliRunner().invoke(command_line, [*words, "--digits", str(digits), *options])
    if isinstance(run.exception, SystemExit) and run.stderr.strip():
        raise Unconfirmed(f"{command}: {run.stderr.strip().splitlines()[-1]}")
    if run.exit_code:
        raise Unconfirmed(f"{command}: {run.exception!r}") from run.exception
    return run.stdout


@cache
def _results(command: str, digits: int) -> list[lm.Enclosure]:
    results = json.loads(_output(command, digits, "--json"))["results"]
    return [lm.Enclosure(disc["re"], disc["im"], disc["rad"]) for disc in results]


@cache
def _witnessed(command: str, digits: int) -> tuple[Fraction, Fraction]:
    """A witness is written only once the second checker has accepted it."""
    with TemporaryDirectory() as folder:
        _output(command, digits, "--witness", str(path := Path(folder, "witness.json")))
        witness = json.loads(path.read_text(encoding="utf-8"))
    return Fraction(witness["low"]), Fraction(witness["high"])


def require_second_proof(constant: Constant, digits: int) -> None:
    """The second checker's interval for each command must hold the result that is shown."""
    for command in constant.commands.values():
        low, high = _witnessed(command, digits)
        centre, _, radius = _results(command, constant.digits)[constant.result - 1].as_fractions()
        if not low <= centre - radius <= centre + radius <= high:
            raise Unconfirmed(f"{command}: the two checkers disagree")


def enclosure(constant: Constant) -> lm.Enclosure:
    discs = {}
    for name, command in constant.commands.items():
        results = _results(command, constant.digits)
        if not 1 <= constant.result <= len(results):
            raise Unconfirmed(f"{command}: there is no result {constant.result}")
        discs[name] = results[constant.result - 1]
    try:
        return enclose(constant.formula, discs, constant.digits)
    except (SyntaxError, ValueError) as error:
        raise Unconfirmed(str(error)) from error


def rounded(disc: lm.Enclosure) -> str:
    """A real decimal of SHOWN_DIGITS digits, within one unit in its last place of all the disc."""
    nearest = Context(prec=SHOWN_DIGITS).create_decimal(disc.re)
    unit = Decimal(f"1e{nearest.adjusted() - SHOWN_DIGITS + 1}")
    text = f"{nearest.quantize(unit, context=Context(prec=SHOWN_DIGITS)):f}"
    centre, height, radius = disc.as_fractions()
    if abs(centre - Fraction(text)) + abs(height) + radius > Fraction(unit):
        raise Unconfirmed(f"{disc} is not a real number of {SHOWN_DIGITS} digits")
    return text


def _fault(claim: Claim, disc: lm.Enclosure) -> str | None:
    row = Row(claim.label, disc, claim.value)
    if row.verdict == "agrees":
        return None if claim.agreeing is None else "agrees, but is recorded as differing"
    if not row.refuted:
        return "is not confirmed"
    return (
        None if row.agreeing == claim.agreeing else f"differs, with {row.agreeing} decimals right"
    )


def confirmed_digits(constant: Constant) -> str:
    """The certified digits, if every verdict that the data record is proved."""
    disc = enclosure(constant)
    faults = [f"{c.label} {fault}" for c in constant.claims if (fault := _fault(c, disc))]
    if faults:
        raise Unconfirmed(f"{'; '.join(faults)}. The value is {disc}")
    return rounded(disc)
