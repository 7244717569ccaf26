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
from ..search.tuning import Tuning
from ..search.zeros.searcher import search_zeros
from .executors import Isolated
from .results import Result, result_of


def zeros(
    system: System,
    box: Iterable[Any] | None = None,
    digits: int = 30,
    *,
    near: Any = None,
    parameter: str = "s",
    tuning: Tuning | None = None,
    route: Route = "auto",
    executor: Executor | None = None,
) -> Result:
    """Every zero of det(1 - L_s) in the `box` (re0, re1, im0, im1), or one found from `near`.

    L_s is the operator of `system.with_parameters(s=s)`. Parts of a box run on the `executor`.

    >>> import lagrange_mp as lm
    >>> cantor = lm.branches(["x/3", "(x + 2)/3"])
    >>> "(log(2) + 2*pi*i)/log(3)" in lm.zeros(cantor, box=(0, 1, 1, 6)).value
    True
    """
    if not isinstance(tuning, Tuning | None) or tuning and (tuning.nodes or tuning.precision):
        raise InputError("for zeros, the tuning may fix the foci and the radii only")
    if not isinstance(executor, Executor | None):
        raise InputError("the executor must be a concurrent.futures.Executor")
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
    theorem, record, failure, _ = search_zeros(
        dynamics, Plan(request, tuning, route), executor and Isolated(executor)
    )
    result = result_of(theorem, system, request.to_json(), record) if theorem else None
    if failure or result is None:
        raise NotProved(str(failure), result)
    return result
