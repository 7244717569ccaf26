"""Where each public name is defined."""

from .app.certificates import save_certificate, verify
from .app.claims import Verdict, check_claim
from .app.plots import plot, plot_domain
from .app.system_files import examples, load
from .errors import InputError, NotProved
from .formulas.elementary import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atanh,
    conj,
    cos,
    cosh,
    e,
    exp,
    log,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from .quantities.api import (
    dimension,
    eigenfunction,
    eigenfunctional,
    eigenvalues,
    integrate,
    leading_eigenvalue,
    lyapunov,
    variance,
)
from .quantities.eigenfunctions import Eigenfunction, EigenfunctionResult
from .quantities.enclosures import Enclosure
from .quantities.matrices import (
    collocation_matrix,
    interpolation_error_bound,
    interpolation_norm_bound,
)
from .quantities.results import Domain, Result
from .search.tuning import Tuning
from .systems.constructors import Branch, branches, circle_map, interval_map, matrices
from .systems.system import System

__all__ = [
    "Branch",
    "Domain",
    "Eigenfunction",
    "EigenfunctionResult",
    "Enclosure",
    "InputError",
    "NotProved",
    "Result",
    "System",
    "Tuning",
    "Verdict",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "branches",
    "check_claim",
    "circle_map",
    "collocation_matrix",
    "conj",
    "cos",
    "cosh",
    "dimension",
    "e",
    "eigenfunction",
    "eigenfunctional",
    "eigenvalues",
    "examples",
    "exp",
    "integrate",
    "interpolation_error_bound",
    "interpolation_norm_bound",
    "interval_map",
    "leading_eigenvalue",
    "load",
    "log",
    "lyapunov",
    "matrices",
    "pi",
    "plot",
    "plot_domain",
    "save_certificate",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "variance",
    "verify",
]
