import numpy as np
import pytest

from lagrange_mp.inputs.numpy_functions import NUMPY
from lagrange_mp.inputs.tracing import formula_text
from lagrange_mp.kernel.formulas.evaluation import approximate
from lagrange_mp.kernel.formulas.parser import parse


@pytest.mark.parametrize("name", sorted(NUMPY.keys() - {"remainder"}))
def test_the_formula_has_numpys_value(name):
    ufunc = getattr(np, name)

    def function(x):
        return 3 / ufunc(*[x + 0.25, 2 - x][: ufunc.nin]) ** 3

    for point in (0.5, -0.75) if name in ("cbrt", "fabs", "hypot") else (0.5,):
        expr = parse(formula_text(function, ["x"]), {"x": parse(str(point), {})})
        assert approximate(expr) == pytest.approx(function(point), rel=1e-13)
