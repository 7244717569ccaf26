"""One function for each quantity.

Each returns a `Result` whose radii are at most 10^-digits times the value's modulus (10^-digits
where the disc holds 0), or raises `NotProved`. With `size`, the subject is the collocation matrix
of that size instead of the operator. With `derivative`, the name of a parameter, the result is the
derivative of that `order`. A `route` of "contraction" or "positivity" allows that proof alone.
"""

from typing import Any

from ..inputs.advice import in_own_names
from ..inputs.observables import observable_text
from ..inputs.points import parameter_text, point_texts
from ..inputs.system import System, dynamics_of, with_implicit
from ..kernel.base.errors import InputError, NotProved, located
from ..kernel.claims.requests import Request
from ..kernel.formulas.typography import plain_name
from ..kernel.systems.components import first_component, require_fitting
from ..search.attempts import Route
from ..search.driver import search
from ..search.tuning import Tuning, pair_text
from .results import EigenfunctionResult, Result, result_of


def _ask(
    system: System,
    quantity: str,
    digits: int,
    size: int | None,
    tuning: Tuning | None,
    route: Route,
    **rest: Any,
) -> Result:
    if not isinstance(tuning, Tuning | None):
        raise InputError("tuning must be a Tuning")
    chosen = size is not None and tuning is not None and tuning.foci is not None
    foci = pair_text("foci", tuning.foci) if chosen and tuning else None
    if (name := rest.pop("derivative", None)) is not None:
        if not isinstance(name, str):
            raise InputError(f"derivative must be the name of a parameter, not {name!r:.40}")
        rest["derivative"] = name = plain_name(name)
        if "exponent" not in rest:
            system = with_implicit(system, name)
    elif rest.get("order") == 1:
        del rest["order"]
    # Only now are all the parameters known.
    rest |= {key: observable_text(system, rest[key]) for key in ("formula", "later") if key in rest}
    request, tuning = Request(quantity, digits, size=size, foci=foci, **rest), tuning or Tuning()
    dynamics = dynamics_of(system)
    require_fitting(dynamics.components, size, tuning.foci)
    theorem, record, failure, _ = search(dynamics, request, tuning, route)
    result = result_of(theorem, system, request.to_json(), record) if theorem else None
    if failure or result is None:
        raise NotProved(in_own_names(str(failure), system.description), result)
    return result


def eigenvalues(
    system: System,
    count: int = 1,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
    derivative: str | None = None,
    order: int = 1,
) -> Result:
    """The `count` eigenvalues of largest modulus, and any more that tie with the last.

    A derivative is that of eigenvalue number `count` alone.

    >>> import lagrange_mp as lm
    >>> "1" in lm.eigenvalues(lm.load("bahsoun-bose"), count=2, digits=20)[0]
    True
    """
    return _ask(
        system,
        "eigenvalues",
        digits,
        size,
        tuning,
        route,
        count=count,
        derivative=derivative,
        order=order,
    )


def leading_eigenvalue(
    system: System,
    s: Any,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
) -> Result:
    """The eigenvalue of largest modulus when the weights are replaced by |map'|^s.

    >>> import lagrange_mp as lm
    >>> "2/9" in lm.leading_eigenvalue(lm.branches(["x/3", "(x + 2)/3"]), s=2)
    True
    """
    with located("s"):
        exponent = parameter_text(s)
    return _ask(system, "eigenvalues", digits, size, tuning, route, exponent=exponent)


def eigenfunction(
    system: System,
    index: int = 1,
    digits: int = 30,
    *,
    at: Any = (),
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
) -> EigenfunctionResult:
    """The eigenfunction of the `index`-th eigenvalue; for a map, the first is its density.

    The uniform error is below 10^-digits, and the values `at` given points have all their digits.

    >>> import lagrange_mp as lm
    >>> density = lm.eigenfunction(lm.load("gauss"), digits=10)
    >>> "1/(1.5*log(2))" in density(0.5)
    True
    """
    with located("the point"):
        texts = point_texts(
            at, in_z=first_component(dynamics_of(system).components).variables[0] == "z"
        )
    result = _ask(system, "eigenfunction", digits, size, tuning, route, count=index, points=texts)
    assert isinstance(result, EigenfunctionResult)
    return result


def eigenfunctional(
    system: System,
    formula: Any,
    index: int = 1,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
) -> Result:
    """The `index`-th eigenfunctional, dual to `eigenfunction`, applied to a formula.

    >>> import lagrange_mp as lm
    >>> "1/3" in lm.eigenfunctional(lm.load("lanford"), "x^2", digits=10)
    True
    """
    return _ask(
        system, "eigenfunctional", digits, size, tuning, route, count=index, formula=formula
    )


def integrate(
    system: System,
    formula: Any,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
    derivative: str | None = None,
    order: int = 1,
) -> Result:
    """The integral against the equilibrium measure: a stationary measure or an invariant density.

    >>> import lagrange_mp as lm
    >>> "3/8" in lm.integrate(lm.branches(["x/3", "(x + 2)/3"]), lambda x: x**2)
    True
    """
    return _ask(
        system,
        "integral",
        digits,
        size,
        tuning,
        route,
        formula=formula,
        derivative=derivative,
        order=order,
    )


def variance(
    system: System,
    formula: Any,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
) -> Result:
    """The variance in the central limit theorem for the formula's Birkhoff sums.

    >>> import lagrange_mp as lm
    >>> "1/4" in lm.variance(lm.interval_map("2*x"), "x")
    True
    """
    return _ask(system, "variance", digits, size, tuning, route, formula=formula)


def correlation(
    system: System,
    first: Any,
    second: Any,
    lags: int = 10,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
) -> Result:
    """μ(F · G∘Tⁿ) − μ(F)μ(G) for n = 0..lags, where F is `first` and G is `second`.

    >>> import lagrange_mp as lm
    >>> "1/48" in lm.correlation(lm.interval_map("2*x"), "x", "x", lags=2)[2]
    True
    """
    return _ask(
        system, "correlation", digits, size, tuning, route, formula=first, later=second, lags=lags
    )


def lyapunov(
    system: System,
    digits: int = 30,
    *,
    size: int | None = None,
    tuning: Tuning | None = None,
    route: Route = "auto",
    derivative: str | None = None,
    order: int = 1,
) -> Result:
    """The top exponent of random matrices; otherwise the mean of -log|map'| over the branches.

    >>> import lagrange_mp as lm
    >>> "log(28)/2" in lm.lyapunov(lm.load("jurga-morris-2"))
    True
    """
    return _ask(system, "lyapunov", digits, size, tuning, route, derivative=derivative, order=order)


def dimension(
    system: System,
    digits: int = 30,
    *,
    tuning: Tuning | None = None,
    route: Route = "auto",
    derivative: str | None = None,
    order: int = 1,
) -> Result:
    """The Hausdorff dimension of the limit set. Weights are ignored.

    If the open set condition is not proved, `NotProved.partial` has the zero of the pressure.

    >>> import lagrange_mp as lm
    >>> "log(2)/log(3)" in lm.dimension(lm.branches(["x/3", "(x + 2)/3"]))
    True
    """
    return _ask(
        system, "dimension", digits, None, tuning, route, derivative=derivative, order=order
    )
