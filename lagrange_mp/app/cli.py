"""The command `lagrange-mp`."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ..errors import InputError, NotProved, located
from ..quantities import api
from ..quantities.results import Result
from ..search.tuning import Tuning
from ..systems.system import System, grid
from . import certificates, plots, system_files
from .claims import Verdict, check_claim
from .terminal import progress_display
from .text_files import require_writable

Command = Callable[..., None]
_FILE = click.Path(path_type=Path)
_NOT_PROVED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130

_SYSTEM = click.argument("source", metavar="SYSTEM")
_COMMON = [
    click.option("--digits", default=30, show_default=True, help="Significant digits to prove."),
    click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("--certificate", type=_FILE, metavar="FILE", help="Save a proof for `verify`."),
    click.option("--claim", metavar="VALUE", help="Check these published digits."),
    click.option("--plot-domain", type=_FILE, metavar="FILE", help="Draw the domains and images."),
    click.option("--foci", nargs=2, metavar="A B", help="Fix the foci of the ellipses."),
    click.option("--radii", nargs=2, metavar="r R", help="Fix the radii of the domains."),
    click.option("--nodes", type=int, help="Fix the number of nodes."),
    click.option("--precision", type=int, metavar="BITS", help="Fix the working precision."),
]
_SIZE = click.option("--size", type=int, metavar="N", help="Answer for the N×N matrix instead.")
_PLOT = click.option("--plot", type=_FILE, metavar="FILE", help="Draw the result.")
_INDEX = click.option("--index", default=1, show_default=True, help="Which eigenvalue, by modulus.")


def _print(result: Result, verdict: Verdict | None, as_json: bool, failure: str | None) -> None:
    if as_json:
        document = result.to_json() | ({"failure": failure} if failure else {})
        document |= {} if verdict is None else {"claim": verdict.to_json()}
        click.echo(json.dumps(document, indent=1))
    else:
        click.echo(f"{result}" if verdict is None else f"{result}\n{verdict}")


@dataclass
class _Job:
    """The options that all computing commands share."""

    source: str
    digits: int
    settings: tuple[str, ...]
    as_json: bool
    certificate: Path | None
    claim: str | None
    plot_domain: Path | None
    foci: tuple[str, str] | None
    radii: tuple[str, str] | None
    nodes: int | None
    precision: int | None
    plot: Path | None = None

    def system(self) -> System:
        parameters = {}
        for setting in self.settings:
            name, equals, value = setting.partition("=")
            if not equals:
                raise InputError(f"--set takes NAME=VALUE, not {setting!r:.60}")
            parameters[name.strip()] = value
        return system_files.load(self.source, parameters)

    def _check_outputs(self) -> None:
        paths = [path for path in (self.certificate, self.plot, self.plot_domain) if path]
        for path in paths:
            require_writable(path)
        if len({path.resolve() for path in (Path(self.source), *paths)}) <= len(paths):
            raise InputError("the system file and each output file must all be different")
        for path in filter(None, (self.plot, self.plot_domain)):
            plots.require_plottable(path)

    def _deliver(self, result: Result, verdict: Verdict | None, failure: str | None = None) -> None:
        _print(result, verdict, self.as_json, failure)
        if self.certificate:
            certificates.save_certificate(result, self.certificate)
        if self.plot:
            plots.plot(result, self.plot)
        if self.plot_domain:
            plots.plot_domain(result, self.plot_domain)

    def run(
        self, function: Callable[..., Result], system: System, claimed: int = 1, **arguments: Any
    ) -> None:
        self._check_outputs()
        if self.plot_domain and arguments.get("size") is not None:
            raise InputError("--plot-domain does not go with --size: a matrix needs no domain")
        tuning = Tuning(self.foci, self.radii, self.nodes, self.precision)

        def compute(digits: int) -> Result:
            return function(system, digits=digits, tuning=tuning, **arguments)

        verdict = None
        try:
            with progress_display(), located(self.source):
                if self.claim is not None:
                    verdict = check_claim(self.claim, compute, claimed, self.digits)
                result = compute(self.digits) if verdict is None else verdict.result
        except NotProved as failure:
            if failure.partial is not None:
                self._deliver(failure.partial, None, str(failure))
            raise
        self._deliver(result, verdict)
        if verdict is not None and not verdict.holds:
            sys.exit(_NOT_PROVED)


class _Commands(click.Group):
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
@click.version_option(package_name="lagrange-mp")
def main() -> None:
    """Certified digits for transfer operators of analytic maps.

    SYSTEM is a TOML file, or a name that `lagrange-mp examples` lists. The exit status is 0 if
    all that was asked is proved, 1 if it is not, and 2 for bad input.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _computing(*own: Callable[[Command], Command], **settings: Any) -> Callable[[Command], Any]:
    def decorate(function: Command) -> Any:
        for decorator in reversed([_SYSTEM, *own, *_COMMON]):
            function = decorator(function)
        return main.command(context_settings=settings)(function)

    return decorate


def _with_formula(*own: Callable[[Command], Command]) -> Callable[[Command], Any]:
    # A formula may start with a minus sign.
    return _computing(
        click.argument("formula"),
        *own,
        _SIZE,
        ignore_unknown_options=True,
        help_option_names=["--help"],
    )


@_computing(
    click.option("--count", default=1, show_default=True, help="How many eigenvalues."),
    click.option("--index", type=int, help="Which one --claim is about  [default: the last]"),
    _SIZE,
    _PLOT,
)
def eig(count: int, index: int | None, size: int | None, **options: Any) -> None:
    """The eigenvalues of largest modulus."""
    job = _Job(**options)
    if index is not None and index < 1:
        raise InputError("--index must be at least 1")
    count = max(count, index) if index and count > 0 else count
    job.run(api.eigenvalues, job.system(), index or count, count=count, size=size)


@_computing(
    _INDEX,
    click.option("--at", multiple=True, metavar="X", help="A point; may be repeated."),
    _SIZE,
    _PLOT,
)
def eigenfunction(index: int, at: tuple[str, ...], size: int | None, **options: Any) -> None:
    """Values of an eigenfunction, or of a map's invariant density."""
    job = _Job(**options)
    system = job.system()
    if job.claim is not None and len(at) != 1:
        raise InputError("--claim needs exactly one --at")
    job.run(api.eigenfunction, system, index=index, at=at or grid(system, 4), size=size)


@_with_formula(_INDEX)
def eigenfunctional(formula: str, index: int, size: int | None, **options: Any) -> None:
    """An eigenfunctional, applied to FORMULA."""
    job = _Job(**options)
    job.run(api.eigenfunctional, job.system(), formula=formula, index=index, size=size)


@_with_formula()
def integrate(formula: str, size: int | None, **options: Any) -> None:
    """The integral of FORMULA against the equilibrium measure."""
    job = _Job(**options)
    job.run(api.integrate, job.system(), formula=formula, size=size)


@_with_formula()
def variance(formula: str, size: int | None, **options: Any) -> None:
    """The central-limit variance of the Birkhoff sums of FORMULA."""
    job = _Job(**options)
    job.run(api.variance, job.system(), formula=formula, size=size)


@_computing(_SIZE)
def lyapunov(size: int | None, **options: Any) -> None:
    """The Lyapunov exponent."""
    job = _Job(**options)
    job.run(api.lyapunov, job.system(), size=size)


@_computing()
def dimension(**options: Any) -> None:
    """The Hausdorff dimension of the limit set."""
    job = _Job(**options)
    job.run(api.dimension, job.system())


@main.command()
@click.argument("certificate", type=_FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def verify(certificate: Path, as_json: bool) -> None:
    """Prove a saved result again."""
    with progress_display():
        result = certificates.verify(certificate)
    _print(result, None, as_json, None)
    if not as_json:
        click.echo(f"Verified for the system {json.dumps(result.system.description)}")


@main.command()
@click.argument("name", required=False)
def examples(name: str | None) -> None:
    """List the systems that ship with the package, or print one."""
    if name is not None:
        with located(name):
            click.echo(system_files.example_text(name), nl=False)
        return
    for example in system_files.examples():
        click.echo(f"{example:<24}{system_files.example_text(example).splitlines()[0][2:]}")
