"""Evidence that was proved, but about something else, is refused."""

from types import SimpleNamespace

import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.claims.catalogue import prove
from lagrange_mp.kernel.claims.requests import Request
from tests.support.searchers import searcher_for

pytestmark = pytest.mark.bounds


def system(slope="1/4", weight="1", end=1):
    maps = [(f"{slope}*x", weight), (f"1 - {slope}*x", weight)]
    return dynamics_of(lm.branches(maps, (0, end)))


def searcher(dynamics, request):
    found = searcher_for(dynamics, request)
    found.aim(40, 20)
    return found


@pytest.mark.parametrize(
    "other, found_size, size, said",
    [
        ({"weight": "2"}, None, None, "not that of the operator"),
        ({"end": 2}, None, None, "other intervals"),
        ({}, 4, None, "not that of the operator"),
        ({}, None, 4, "not that of the 4×4"),
        ({}, 5, 4, "not that of the 4×4"),
    ],
)
def test_a_spectrum_of_something_else(other, found_size, size, said):
    own = system(**other)
    spectrum = searcher(own, Request("eigenvalues", 5, size=found_size)).spectrum(own.transfer, ())
    evidence = SimpleNamespace(positive=lambda *_: None, spectrum=lambda *_: spectrum)
    with pytest.raises(lm.NotProved, match=said):
        prove(Request("eigenvalues", 5, size=size), system(), evidence, 5)


@pytest.mark.parametrize("other", [{"slope": "1/5"}, {"end": 2}])
def test_the_pressure_of_another_system(other):
    request = Request("dimension", 5)
    with pytest.raises(lm.NotProved, match="not that of the system"):
        prove(request, system(), searcher(system(**other), request), 5)


@pytest.mark.parametrize("quantity", ["eigenvalues", "eigenfunction"])
@pytest.mark.parametrize("asked", [{"size": 4}, {"count": 2}])
def test_positivity_gives_no_matrix_and_no_later_eigenvalue(quantity, asked):
    evidence = SimpleNamespace(positive=lambda *_: "data")
    with pytest.raises(lm.NotProved, match="only of the operator's leading eigenvalue"):
        prove(Request(quantity, 5, **asked), system(), evidence, 5)
