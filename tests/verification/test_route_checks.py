"""A certificate names the route that proves it."""

from types import SimpleNamespace

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.assertions import check_bounds
from lagrange_mp.kernel.claims.wording import Blanks


def test_a_false_route():
    own = {"quantity": "dimension", "subject": "the operator", "route": "contraction"}
    theorem = SimpleNamespace(**own, blanks=Blanks(), functions=())
    with pytest.raises(lm.NotProved, match="route that is proved is 'contraction'"):
        check_bounds(own | {"route": "positivity"}, theorem, None, 10)
