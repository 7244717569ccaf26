"""Whether a value is exactly real, which no disc can show: it follows from a symmetry.

An operator with real data commutes with conjugation. So an eigenvalue that is alone in a disc with
a real centre is real, and so are the normalised eigenfunction and the means of real formulas.
"""

from ..base.balls import BOUND_BITS, precision
from ..base.errors import InputError, NotProved
from ..formulas import exact
from ..formulas.circle import reflected
from ..formulas.evaluation import is_real
from ..formulas.expr import Expr, X, nodes, symbol
from ..formulas.functions import cuts
from ..formulas.parser import parse_formula
from ..formulas.rewriting import substitute
from ..inputs.system import dynamics_of, index_names
from ..statements.observables import evaluated_formulas
from ..statements.requests import Request
from ..systems.dynamics import Dynamics
from ..systems.observables import read_observable
from .enclosures import Enclosure
from .results import EigenfunctionResult, Result

# These rest on an eigenvalue that is simple and alone of its modulus.
_MEANS = ("integral", "variance", "correlation", "lyapunov")


def _is_real_formula(expr: Expr, complex_symbols: set[str]) -> bool:
    """At real points, or on the circle, wherever it is analytic."""
    moduli = [node for node in nodes(expr) if node.value == "abs" and node.symbols]
    expr = substitute(expr, {node: symbol(f"modulus {j}") for j, node in enumerate(moduli)})
    if not expr.symbols & complex_symbols:
        return is_real(expr)
    in_point = substitute(expr, {symbol("z"): X})
    return expr.symbols == {"z"} and exact.is_zero(in_point - reflected(in_point))


def _stays_real(request: Request, dynamics: Dynamics) -> bool:
    """On each branch, where sqrt(k - 2) or log(dmap) may become a constant that is not real."""
    formulas = list(evaluated_formulas(request, dynamics)) if request.quantity in _MEANS else []
    if request.exponent is None:
        formulas += [term.weight for term in dynamics.continuation.transfer.terms]
    return all(map(is_real, formulas))


def _has_real_data(result: Result) -> bool:
    dynamics, request = dynamics_of(result.system), result._request
    texts = [request.get("formula"), request.get("later"), request.get("exponent")]
    formulas = [part for each in dynamics.letters.branches for part in (each.map, each.weight)]
    if dynamics.intervals:
        domains = [result.domain, *dict(result.domain.components).values()] if result.domain else []
        on_line = not any(point.imag for own in domains for point in (own.bend, *(own.foci or ())))
        symmetric = bool(formulas) and on_line and not request.get("foci")
        symmetric = symmetric and _stays_real(Request(**request), dynamics)
    else:
        # The matrix has one more negative mode than positive, and a note doubts the circle.
        symmetric = result.subject == "operator" and not dynamics.notes
        texts.append(dynamics.source.get("weight"))
    variables = ("x", "z", "dmap", *index_names(result.system), *dynamics.branch_names)
    names = {**{name: symbol(name) for name in variables}, **dynamics.names}
    if not dynamics.intervals:
        # A constant slope may likewise put a formula on a cut.
        (slope,) = dynamics.observable("dmap").values()
        names |= {} if slope.symbols else {"dmap": slope}
    for given in (read_observable(text, dynamics.names) for text in texts if text):
        steps = {name: symbol(name) for name, _ in given.indicators}
        formulas.append(parse_formula(given.body, names | steps))
        if not dynamics.intervals and any(
            cuts(node) and node.symbols & steps.keys() for node in nodes(formulas[-1].rewritten)
        ):
            return False
    complex_symbols = {"z", "dmap"} if dynamics.whole.variables[0] == "z" else {"z"}
    return symmetric and all(_is_real_formula(f.rewritten, complex_symbols) for f in formulas)


def is_proved_real(result: Result, disc: Enclosure) -> bool:
    # A derivative is also asked for by the quantity's name, and that of a dimension is real.
    if result._request["quantity"] == "dimension":
        return True
    if isinstance(result, EigenfunctionResult):
        disc = result.eigenvalue
    elif result.quantity not in ("eigenvalues", *_MEANS):
        return False
    try:
        with precision(BOUND_BITS):
            return disc.im == "0" and disc.multiplicity == 1 and _has_real_data(result)
    except (InputError, NotProved):
        return False
