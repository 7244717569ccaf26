"""Zeros of the Fredholm determinant in a parameter."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..inputs.points import parameter_text
from ..inputs.system import System, dynamics_of, uses_parameter, with_implicit
from ..inputs.tracing import formula_text
from ..kernel.base.errors import InputError, NotProved, located
from ..kernel.claims.requests import Request
from ..kernel.formulas.typography import plain_name
from ..kernel.systems.components import require_fitting
from ..search.attempts import Plan, Route
from ..search.driver import raised
from ..search.tuning import Tuning
from ..search.zeros.searcher import Journal, ZeroSearcher
from .executors import Isolated
from .results import Result, result_of


class Interrupted(KeyboardInterrupt):
    """`partial` is the result for the part of the box that was done."""

    def __init__(self, partial: Result | None) -> None:
        super().__init__("the search was interrupted")
        self.partial = partial


def planned(
    system: System,
    box: Iterable[Any] | None,
    digits: int,
    near: Any,
    parameter: str,
    tuning: Tuning | None,
    route: Route,
) -> tuple[System, Plan]:
    """The system with its parameter, and the request, from the arguments of `zeros`."""
    if not isinstance(tuning, Tuning | None) or tuning and (tuning.nodes or tuning.precision):
        raise InputError("for zeros, the tuning may fix the foci and the radii only")
    if not isinstance(parameter, str):
        raise InputError("the parameter is given by its name")
    if isinstance(box, str) or not isinstance(box, Iterable | None):
        raise InputError("the box is four numbers: re0, re1, im0, im1")
    with located("the box"):
        sides = () if box is None else tuple(map(formula_text, box))
    with located("the guess"):
        guess = None if near is None else parameter_text(near)
    name, tuning = plain_name(parameter.strip()), tuning or Tuning()
    system = with_implicit(system, name)
    request = Request("zeros", digits, parameter=name, box=sides, near=guess)
    dynamics = dynamics_of(system)
    if name in dynamics.names and not uses_parameter(system, name):
        raise InputError(
            f"no formula uses the parameter '{name:.40}', so the determinant is constant; write "
            f"it into a weight, as in abs(dmap)^{name:.40}"
        )
    require_fitting(dynamics.components, None, tuning.foci)
    return system, Plan(request, tuning, route)


def proved_zeros(
    system: System, plan: Plan, executor: Executor | None, journal: Journal | None = None
) -> Result:
    dynamics, request = dynamics_of(system), plan.request
    searcher = ZeroSearcher(dynamics, plan, executor and Isolated(executor), journal)
    theorem, record, failure, _ = raised(dynamics, request, searcher, False)
    result = result_of(theorem, system, request.to_json(), record) if theorem else None
    if isinstance(searcher.stopped, KeyboardInterrupt):
        raise Interrupted(result)
    if searcher.stopped or failure or result is None:
        raise NotProved(str(searcher.stopped or failure), result)
    return result
