"""Stored results that say more than is proved, against stand-ins for the proof."""

from types import SimpleNamespace

import pytest
from flint import arb

import lagrange_mp as lm
from lagrange_mp.kernel.base.balls import Disc
from lagrange_mp.kernel.certificates import assertions
from lagrange_mp.kernel.claims.decimals import DecimalDisc
from lagrange_mp.kernel.claims.findings import SpectralClaims
from lagrange_mp.kernel.claims.requests import Request

ENTRY = {"re": "1", "im": "0", "rad": "0.1", "multiplicity": 1}


@pytest.mark.parametrize(
    "copies, radius, message", [(2, 0, "lists 2"), (0, 0, "lists 0"), (1, 0.5, "does not hold")]
)
def test_stored_discs_are_those_that_are_proved(copies, radius, message):
    finding = SimpleNamespace(discs=[Disc(arb(1), arb(radius), 1)], labels=["λ1"], clearances=())
    with pytest.raises(lm.NotProved, match=message):
        assertions.check_discs({"results": [ENTRY] * copies}, finding)


@pytest.mark.parametrize("poor", ["value", "eigenvalue", "function", "finding", None])
def test_each_shortfall_is_reported(poor):
    def radius(part):
        return "0.1" if part == poor else "1e-9"

    theorem = SimpleNamespace(
        discs=[DecimalDisc("1", "0", radius("value"))],
        spectral=SpectralClaims(eigenvalue=DecimalDisc("1", "0", radius("eigenvalue"))),
        functions=["h"],
        uniform_error=radius("function"),
    )
    finding = SimpleNamespace(shortcoming="too few" if poor == "finding" else None)
    assert bool(assertions.shortfall(theorem, Request("eigenfunction", 5), finding)) == bool(poor)
