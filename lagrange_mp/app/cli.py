"""The command `lagrange-mp`. It imports the numerical code late, so that --help is quick."""

import json
import sys
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import lagrange_mp as lm

from ..api import plain_letters
from ..kernel.base.errors import InputError, NotProved, located
from .terminal import progress_display

if TYPE_CHECKING:
    from .jobs import Job

Command = Callable[..., None]
_FILE = click.Path(path_type=Path)
_NOT_PROVED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130

# A formula may start with a minus sign.
_TAKES_FORMULAS: dict[str, Any] = {"ignore_unknown_options": True, "help_option_names": ["--help"]}
_SYSTEM = click.argument("source", metavar="SYSTEM")
_LATEX = click.option("--latex", is_flag=True, help="Print the result for a paper.")
_COMMON = [
    click.option("--digits", default=30, show_default=True, help="Significant digits to prove."),
    click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    _LATEX,
    click.option(
        "--certificate",
        type=_FILE,
        metavar="FILE",
        help="Save a proof for `verify`; under --sweep, a folder of them.",
    ),
    click.option("--witness", type=_FILE, metavar="FILE", help="Save a proof for `checker`."),
    click.option("--claim", metavar="VALUE", help="Check these published digits."),
    click.option("--plot-domain", type=_FILE, metavar="FILE", help="Draw the domains and images."),
    click.option(
        "--route",
        type=click.Choice(["auto", "contraction", "positivity"]),
        default="auto",
        show_default=True,
        help="The method of proof.",
    ),
    click.option("--foci", nargs=2, metavar="A B", help="Fix the foci of the ellipses."),
    click.option("--radii", nargs=2, metavar="r R", help="Fix the radii of the domains."),
    click.option("--nodes", type=int, help="Fix the number of nodes."),
    click.option("--precision", type=int, metavar="BITS", help="Fix the working precision."),
]
_SWEEP = [
    click.option(
        "--sweep",
        "sweeps",
        multiple=True,
        metavar="NAME=VALUES",
        help="Run at each value: FIRST:LAST:COUNT or V1,V2,... Twice for a grid.",
    ),
    click.option(
        "--output",
        type=_FILE,
        metavar="FILE",
        help="Write the rows of a sweep or a box (.csv or .jsonl), or resume them.",
    ),
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Stop a sweep's point after this long."
    ),
    click.option("--workers", type=int, metavar="N", help="Local processes  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
]
# For a command whose single result has no picture.
_SWEEP_PLOT = click.option("--plot", "sweep_plot", type=_FILE, metavar="FILE", help="Draw a sweep.")
_SIZE = click.option("--size", type=int, metavar="N", help="Answer for the N×N matrix instead.")
_PLOT = click.option("--plot", type=_FILE, metavar="FILE", help="Draw the result.")
_INDEX = click.option("--index", default=1, show_default=True, help="Which eigenvalue, by modulus.")
_DERIVATIVE = (
    click.option("--derivative", metavar="NAME", help="Give the derivative in this parameter."),
    click.option("--order", default=1, show_default=True, help="Of the derivative."),
)


def _job(options: dict[str, Any]) -> "Job":
    from .jobs import Job

    return Job(**options)


def _derivative(options: dict[str, Any]) -> dict[str, Any]:
    """Takes these options out of the others."""
    return {key: options.pop(key) for key in ("derivative", "order")}


class _Commands(click.Group):
    def main(self, *given: Any, **named: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors=plain_letters.ERRORS)
        return super().main(*given, **named)

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except InputError as error:
            message, status = f"Bad input: {error}", _BAD_INPUT
        except NotProved as failure:
            message, status = f"Not proved: {failure}", _NOT_PROVED
        except MemoryError:
            message, status = "Not proved: out of memory; ask for fewer digits", _NOT_PROVED
        except KeyboardInterrupt:
            message, status = "Interrupted.", _INTERRUPTED
        click.echo(message, err=True)
        sys.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(lm.__version__)
def main() -> None:
    """Certified digits for transfer operators of analytic maps.

    SYSTEM is a TOML file, or a name that `lagrange-mp examples` lists. The exit status is 0 if
    all that was asked is proved, 1 if it is not, and 2 for bad input. To start:

    \b
        lagrange-mp examples lanford > mymap.toml
        lagrange-mp lyapunov mymap.toml --digits 50
    """


def _computing(*own: Callable[[Command], Command], **settings: Any) -> Callable[[Command], Any]:
    def decorate(function: Command) -> Any:
        plot = [] if _PLOT in own else [_SWEEP_PLOT]
        for decorator in reversed([_SYSTEM, *own, *_COMMON, *_SWEEP, *plot]):
            function = decorator(function)
        return main.command(context_settings=settings)(function)

    return decorate


def _with_formula(*own: Callable[[Command], Command]) -> Callable[[Command], Any]:
    return _computing(click.argument("formula"), *own, _SIZE, **_TAKES_FORMULAS)


@_computing(
    click.option("--count", default=1, show_default=True, help="How many eigenvalues."),
    click.option(
        "--index", type=int, help="Which one --claim or --derivative is about  [default: the last]"
    ),
    *_DERIVATIVE,
    _SIZE,
    _PLOT,
)
def eig(count: int, index: int | None, size: int | None, **options: Any) -> None:
    """The eigenvalues of largest modulus."""
    derivative, job = _derivative(options), _job(options)
    if index is not None and index < 1:
        raise InputError("--index must be at least 1")
    if derivative.get("derivative") is None:
        count = max(count, index) if index and count > 0 else count
        job.run(lm.eigenvalues, index or count, count=count, size=size, **derivative)
    elif job.plot and not job.sweeps:
        raise InputError("with --derivative, --plot needs --sweep")
    else:
        job.run(lm.eigenvalues, count=index or count, size=size, **derivative)


@_computing(
    _INDEX,
    click.option("--at", multiple=True, metavar="X", help="A point; may be repeated."),
    _SIZE,
    _PLOT,
)
def eigenfunction(index: int, at: tuple[str, ...], size: int | None, **options: Any) -> None:
    """Values of an eigenfunction, or of an invariant density."""
    from .jobs import eigenfunction_on_grid

    job = _job(options)
    if job.claim is not None and len(at) != 1:
        raise InputError("--claim needs exactly one --at")
    if at:
        job.run(lm.eigenfunction, index=index, at=at, size=size)
    else:
        job.run(eigenfunction_on_grid, index=index, size=size)


@_with_formula(_INDEX)
def eigenfunctional(formula: str, index: int, size: int | None, **options: Any) -> None:
    """An eigenfunctional, applied to FORMULA."""
    _job(options).run(lm.eigenfunctional, formula=formula, index=index, size=size)


@_with_formula(*_DERIVATIVE)
def integrate(formula: str, size: int | None, **options: Any) -> None:
    """The integral of FORMULA against the equilibrium measure."""
    derivative = _derivative(options)
    _job(options).run(lm.integrate, formula=formula, size=size, **derivative)


@_with_formula()
def variance(formula: str, size: int | None, **options: Any) -> None:
    """The central-limit variance of sums of FORMULA."""
    _job(options).run(lm.variance, formula=formula, size=size)


@_computing(
    click.argument("first", metavar="F"),
    click.argument("second", metavar="G"),
    click.option("--lags", default=10, show_default=True, metavar="N", help="The last lag."),
    click.option("--lag", type=int, help="Which one --claim is about  [default: the last]"),
    _SIZE,
    _PLOT,
    **_TAKES_FORMULAS,
)
def correlation(
    first: str, second: str, lags: int, lag: int | None, size: int | None, **options: Any
) -> None:
    """The correlations of F with G after n steps, for n = 0..N."""
    if lag is not None and not 0 <= lag <= lags:
        raise InputError(f"--lag must be from 0 to {lags}, the value of --lags")
    claimed = 1 + (lags if lag is None else lag)
    _job(options).run(lm.correlation, claimed, first=first, second=second, lags=lags, size=size)


@_computing(*_DERIVATIVE, _SIZE)
def lyapunov(size: int | None, **options: Any) -> None:
    """The Lyapunov exponent."""
    derivative = _derivative(options)
    _job(options).run(lm.lyapunov, size=size, **derivative)


@_computing(*_DERIVATIVE)
def dimension(**options: Any) -> None:
    """The Hausdorff dimension of the limit set."""
    derivative = _derivative(options)
    _job(options).run(lm.dimension, **derivative)


@_computing(
    click.option("--box", nargs=4, metavar="RE0 RE1 IM0 IM1", help="List every zero in this box."),
    click.option("--near", metavar="S", help="Find one zero from this guess."),
    click.option("--parameter", default="s", show_default=True, help="The variable of the zeros."),
    _PLOT,
)
def zeros(box: tuple[str, ...] | None, near: str | None, parameter: str, **options: Any) -> None:
    """Zeros of the determinant det(1 - L) in a parameter."""
    if options["plot_domain"]:
        raise InputError("--plot-domain does not go with zeros: each tile has its own domain")
    _job(options).run(lm.zeros, box=box, near=near, parameter=parameter)


@main.command()
@click.argument("certificate", type=_FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@_LATEX
@click.option("--any-cost", is_flag=True, help="Lift the limit on the work.")
def verify(certificate: Path, as_json: bool, latex: bool, any_cost: bool) -> None:
    """Prove a saved result again."""
    from .output import show
    from .supervision import supervised

    with supervised(), progress_display():
        result = lm.verify(certificate, any_cost=any_cost)
    show(result, None, as_json, None, latex)
    if not (as_json or latex):
        click.echo(f"Verified for the system {json.dumps(result.system.description)}")


@main.command()
def checker() -> None:
    """Print the second checker, a program for --witness files."""
    source = files("lagrange_mp") / "witnesses" / "checker.py"
    click.echo(source.read_text(encoding="utf-8"), nl=False)


@main.command()
@click.argument("name", required=False)
def examples(name: str | None) -> None:
    """List the example systems, or print one."""
    from ..inputs import system_files

    if name is not None:
        with located(name):
            click.echo(system_files.example_text(name), nl=False)
        return
    for example in system_files.examples():
        click.echo(f"{example:<24}{system_files.example_text(example).splitlines()[0][2:]}")
