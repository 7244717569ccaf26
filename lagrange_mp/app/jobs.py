"""What the computing commands do with their shared options."""

import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..api import certificates
from ..api.claims import Verdict, check_claim
from ..api.executors import executor_for
from ..api.quantities import eigenfunction
from ..api.results import Result
from ..inputs import system_files
from ..inputs.system import System, grid
from ..inputs.text_files import require_writable
from ..kernel.base.errors import InputError, NotProved, located
from ..kernel.claims.requests import Request
from ..search.tuning import Tuning
from . import plots
from .output import show
from .supervision import supervised
from .terminal import progress_display


def eigenfunction_on_grid(system: System, **arguments: Any) -> Result:
    """The points depend on the system, whose interval may move in a sweep."""
    return eigenfunction(system, at=grid(system, 4), **arguments)


@dataclass
class Job:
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
    route: str = "auto"
    latex: bool = False
    witness: Path | None = None
    plot: Path | None = None
    sweeps: tuple[str, ...] = ()
    output: Path | None = None
    time_limit: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    sweep_plot: Path | None = None

    @cached_property
    def parameters(self) -> dict[str, str]:
        parameters: dict[str, str] = {}
        for setting in self.settings:
            name, equals, value = setting.partition("=")
            if not equals:
                raise InputError(f"--set takes NAME=VALUE, not {setting!r:.60}")
            if parameters.setdefault(name.strip(), value) != value:
                raise InputError(f"--set gives {name.strip():.40} two values")
        return parameters

    @cached_property
    def system(self) -> System:
        """Without the values of a sweep. What depends on those belongs in the function to `run`."""
        return system_files.load(self.source, self.parameters)

    @property
    def tuning(self) -> Tuning:
        return Tuning(self.foci, self.radii, self.nodes, self.precision)

    @property
    def picture(self) -> Path | None:
        return self.plot or self.sweep_plot

    def _check_outputs(self) -> None:
        given = self.certificate, self.witness, self.picture, self.plot_domain, self.output
        paths = list(filter(None, given))
        for path in paths:
            if not (self.sweeps and path is self.certificate):
                require_writable(path)
        if len({path.resolve() for path in (Path(self.source), *paths)}) <= len(paths):
            raise InputError("the system file and each output file must all be different")
        for path in filter(None, (self.picture, self.plot_domain)):
            plots.require_plottable(path)

    def _deliver(self, result: Result, verdict: Verdict | None, failure: str | None = None) -> None:
        show(result, verdict, self.as_json, failure, self.latex)
        if self.certificate:
            certificates.save_certificate(result, self.certificate)
        if self.plot:
            plots.plot(result, self.plot)
        if self.plot_domain:
            plots.plot_domain(result, self.plot_domain)

    def _require_witness(self, function: Callable[..., Result], arguments: dict[str, Any]) -> None:
        """Refuse what the second checker does not cover, before the work."""
        from ..witnesses.plans import Plan

        if self.sweeps:
            raise InputError("--witness does not go with --sweep: a witness is about one system")
        name = function.__name__.partition("_")[0]
        asked = {key: arguments.get(key) for key in ("count", "size", "formula", "derivative")}
        asked["order"] = asked["derivative"] and arguments["order"]
        given = {key: value for key, value in asked.items() if value}
        request = Request({"integrate": "integral"}.get(name, name), self.digits, **given)
        system = self.system
        with located(self.source):
            Plan(system, request)

    def _executor(self, function: Callable[..., Result], stack: ExitStack) -> dict[str, Any]:
        """Outside a sweep, --workers and --scheduler are for a function that takes `executor`."""
        if self.workers is None and self.scheduler is None:
            return {}
        if "executor" not in inspect.signature(function).parameters:
            raise InputError("with this command, --workers and --scheduler need --sweep")
        return {"executor": stack.enter_context(executor_for(self.workers, self.scheduler))}

    def run(self, function: Callable[..., Result], claimed: int = 1, **arguments: Any) -> None:
        # The default is left out, as it is no part of the digest of a sweep's rows.
        arguments |= {} if self.route == "auto" else {"route": self.route}
        if self.witness:
            self._require_witness(function, arguments)
        if self.sweeps:
            from .sweeping import run_sweep

            self._check_outputs()
            run_sweep(self, function, claimed, **arguments)
            return
        output = self.output
        if output is not None and "output" in inspect.signature(function).parameters:
            if self.claim is not None:
                raise InputError("--claim does not go with --output: it may change the digits")
            arguments, output = arguments | {"output": output}, None
        own = {"--output": output, "--time-limit": self.time_limit, "--plot": self.sweep_plot}
        for option, value in own.items():
            if value is not None:
                raise InputError(f"with this command, {option} needs --sweep")
        system = self.system
        self._check_outputs()
        if self.plot_domain and arguments.get("size") is not None:
            raise InputError("--plot-domain does not go with --size: a matrix needs no domain")
        tuning = self.tuning

        def compute(digits: int) -> Result:
            return function(system, digits=digits, tuning=tuning, **arguments)

        verdict = None
        try:
            with supervised(), ExitStack() as stack, progress_display(), located(self.source):
                arguments |= self._executor(function, stack)
                if self.claim is not None:
                    verdict = check_claim(self.claim, compute, claimed, self.digits)
                result = compute(self.digits) if verdict is None else verdict.result
        except (NotProved, KeyboardInterrupt) as failure:
            if (partial := getattr(failure, "partial", None)) is not None:
                self._deliver(partial, None, str(failure))
            raise
        self._deliver(result, verdict)
        if self.witness:
            from ..api.witnesses import save_witness

            with progress_display():
                save_witness(result, self.witness)
        if verdict is not None and not verdict.holds:
            sys.exit(1)
