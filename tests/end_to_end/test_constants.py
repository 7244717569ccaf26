"""Each constant of paper_tables/constants.toml, its page, and how the command judges and fails."""

import os
import re
import shlex
from fractions import Fraction

import pytest

import lagrange_mp as lm
from paper_tables.constants import entries, page
from paper_tables.constants.__main__ import PAGE, main
from paper_tables.constants.derived import enclose
from paper_tables.constants.recompute import (
    ROOT,
    Unconfirmed,
    confirmed_digits,
    require_second_proof,
    rounded,
)

SECTIONS = entries.read()
CONSTANTS = [constant for section in SECTIONS for constant in section.constants]
TEXT = PAGE.read_text(encoding="utf-8")
SHOWN = page.read(SECTIONS, TEXT)
LONG = pytest.mark.skipif(not os.environ.get("LAGRANGE_MP_LONG"), reason="set LAGRANGE_MP_LONG")
# log 2/log 3, the dimension of the middle-third Cantor set.
CANTOR = "0.63092975357145743709952711434276085429958564013188"


def case(constant):
    marks = [LONG] if constant.slow else []
    if constant.name not in SHOWN:
        marks.append(pytest.mark.skip(reason="the page has no result"))
    return pytest.param(constant, id=constant.name, marks=marks)


@pytest.mark.parametrize("constant", [case(constant) for constant in CONSTANTS])
def test_a_constant_has_its_recorded_verdicts_and_the_digits_of_the_page(constant):
    assert confirmed_digits(constant) == SHOWN[constant.name]


@pytest.mark.parametrize("constant", [case(constant) for constant in CONSTANTS])
def test_a_constant_is_marked_just_if_the_second_checker_proves_it(constant):
    digits = entries.WITNESS_DIGITS if os.environ.get("LAGRANGE_MP_LONG") else 5
    if constant.witness:
        require_second_proof(constant, digits)
    else:
        with pytest.raises(Unconfirmed, match="does not cover"):
            require_second_proof(constant, digits)


@LONG
def test_the_page_has_a_result_for_every_constant():
    assert [constant.name for constant in CONSTANTS if constant.name not in SHOWN] == []


def test_the_page_is_in_step_with_the_data():
    assert page.write(SECTIONS, SHOWN) == TEXT, "run python -m paper_tables.constants"


def test_the_system_files_are_those_that_the_commands_name():
    commands = [command for constant in CONSTANTS for command in constant.commands.values()]
    named = {ROOT / word for c in commands for word in shlex.split(c) if word.endswith(".toml")}
    assert named == set((ROOT / "paper_tables" / "systems").iterdir())


def test_every_difference_has_a_remark():
    for constant in CONSTANTS:
        assert bool(constant.note) == any(claim.agreeing is not None for claim in constant.claims)


def disc(centre, radius, im="0"):
    return lm.Enclosure(centre, im, radius)


def test_a_derived_constant_carries_the_radius_and_has_exact_fractions():
    value = enclose("v^(-1/3) + 2*w", {"v": disc("8", "1e-10"), "w": disc("1", "0")}, 60)
    assert "(8 + 1e-10)^(-1/3) + 2" in value and "(8 - 1e-10)^(-1/3) + 2" in value
    assert Fraction(value.rad) < Fraction(1, 10**10)
    assert "1/3" in enclose("1/3", {}, 60)


@pytest.mark.parametrize("formula", ["0.1*v", "w", "sin(v)", "v % 2", "1/(v - 1)"])
def test_a_formula_that_is_inexact_unknown_or_infinite_is_refused(formula):
    with pytest.raises(ValueError, match="cannot hold|not finite"):
        enclose(formula, {"v": disc("1", "1e-5")}, 10)


def test_digits_are_shown_only_if_the_disc_proves_them():
    assert rounded(disc("0." + "9" * 60, "1e-60")) == "1." + "0" * 49
    assert rounded(disc("-2e-7", "1e-70")) == "-0.0000002" + "0" * 49
    for wide in disc("0.5", "2e-50"), disc("0.5", "1e-60", im="1e-40"):
        with pytest.raises(Unconfirmed, match="not a real number of 50 digits"):
            rounded(wide)


@pytest.fixture
def catalogue(tmp_path, system_file):
    """Runs the command on constants of the Cantor set, and gives its status and page."""
    system = system_file(
        'kind = "branches"\ninterval = [0, 1]\n[[branch]]\nmap = "(x+k)/3"\nindex = "k = 0, 2"'
    )
    data, written = tmp_path / "data.toml", tmp_path / "page.md"

    def run(*names, **constants):
        lines = ['sources.a = { name = "A", citation = "B", seen = "C" }', "[[section]]"]
        lines += ['title = "T"', f"command = '''dimension {shlex.quote(str(system))}'''"]
        for name, (claim, *keys) in constants.items():
            lines += [f"[section.constants.{name}]", 'title = "t"', *keys]
            lines.append(f'published = [{{ source = "a", {claim} }}]')
        data.write_text("\n".join(lines))
        status = main([*names, f"--data={data}", f"--page={written}"])
        return status, written.read_text(encoding="utf-8")

    return run


@pytest.mark.parametrize(
    ("claim", "status", "verdict"),
    [
        ('value = "0.6309"', 0, "agrees"),
        ('value = "0.6310"', 0, "agrees"),
        ('value = "0.6308"', 1, "not checked"),
        ('value = "0.6308", error = "2e-4"', 0, "agrees"),
        ('value = "0.6309", error = "1e-5"', 1, "not checked"),
        ('value = "0.6308", agreeing = 3', 0, "**differs** after 3 decimals"),
        ('value = "0.6308", agreeing = 2', 1, "not checked"),
        ('value = "0.6309", agreeing = 4', 1, "not checked"),
        (f'value = "{CANTOR}0427870654"', 0, "agrees"),
        (f'value = "{CANTOR}0427870659"', 1, "not checked"),
        ('between = ["0.63", "0.64"]', 0, "agrees"),
        ('between = ["0.6300", "0.6309"]', 1, "not checked"),
        ('exact = "log(2)/log(3)"', 0, "agrees"),
        ('exact = "log(2)/log(3) + 1e-52"', 1, "not checked"),
    ],
)
def test_a_verdict_is_written_only_if_it_is_proved(catalogue, claim, status, verdict):
    found, text = catalogue(one=[claim])
    assert found == status and f"| A (second-hand) | {verdict} |" in text
    assert (f"**`{CANTOR}`**" in text) == (status == 0)


def test_a_difference_is_listed_with_its_size(catalogue):
    _, text = catalogue(one=['value = "0.6308", agreeing = 3', 'note = "Why."'])
    assert "| t | A (second-hand) | 3.0e-05 | Why. |" in text


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ('command = "dimension nonesuch"', "no such file or example"),
        ('command = "nonesuch e2"', "No such command"),
        ("result = 2", "no result 2"),
        ('formula = "v +"', "syntax"),
    ],
)
def test_a_failure_is_reported_and_the_run_goes_on(catalogue, capsys, key, message):
    status, text = catalogue(bad=['value = "0.63"', key], good=['value = "0.63"'])
    out, err = capsys.readouterr()
    assert status == 1 and message in out and err == "Not confirmed: bad\n"
    assert re.findall(r"\| (no result|certified) \|", text) == ["no result", "certified"]


def test_other_rows_are_kept_unless_their_data_changed(catalogue, capsys):
    right = ['value = "0.63"']
    _, first = catalogue(one=right, two=right)
    capsys.readouterr()
    assert catalogue("o*", one=right, two=right) == (0, first)
    assert "two" not in capsys.readouterr().out
    _, text = catalogue("one", one=right, two=['value = "0.99"'])
    assert "| `0.99` | A (second-hand) | not checked |" in text


@pytest.mark.parametrize(
    ("names", "entry", "message"),
    [
        (["nonesuch"], ['value = "0.63"'], "no constant 'nonesuch'"),
        ([], ['value = "0.63", eror = "1e-9"'], "eror"),
        ([], ['value = "0.63"', 'formla = "2*v"'], "formla"),
        ([], ['value = "0.63", exact = "1"'], "give one of"),
    ],
)
def test_bad_input_is_refused_before_any_work(catalogue, capsys, tmp_path, names, entry, message):
    with pytest.raises(SystemExit, match="^2$"):
        catalogue(*names, one=entry)
    assert message in capsys.readouterr().err and not (tmp_path / "page.md").exists()
