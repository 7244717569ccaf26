"""A certificate names the route that proves it."""

from types import SimpleNamespace

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.assertions import checked_theorem


def test_a_false_route():
    own = {"quantity": "dimension", "subject": "the operator", "route": "contraction"}
    theorem = SimpleNamespace(**own)
    with pytest.raises(lm.NotProved, match="route that is proved is 'contraction'"):
        checked_theorem(own | {"route": "positivity"}, theorem, None, None)
