"""Certified spectral data of transfer operators. The public interface is exactly `__all__`."""

from .app.certificates import save_certificate, verify
from .app.claims import Verdict, check_claim
from .app.plots import plot, plot_domain
from .app.system_files import examples, load
from .errors import InputError, NotProved
from .formulas import tracing as _tracing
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

# For use inside traced functions.
pi, e = _tracing.Formula("pi"), _tracing.Formula("e")
exp = _tracing.function("exp")
log = _tracing.function("log")
sqrt = _tracing.function("sqrt")
sin = _tracing.function("sin")
cos = _tracing.function("cos")
tan = _tracing.function("tan")
sinh = _tracing.function("sinh")
cosh = _tracing.function("cosh")
tanh = _tracing.function("tanh")
asin = _tracing.function("asin")
acos = _tracing.function("acos")
atan = _tracing.function("atan")
asinh = _tracing.function("asinh")
acosh = _tracing.function("acosh")
atanh = _tracing.function("atanh")
conj = _tracing.function("conj")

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
