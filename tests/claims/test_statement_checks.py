"""Each check behind a statement, on an input for which it is false."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import arb
from sharp_bounds import domain_pair, exact, interval_atlas

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import Disc
from lagrange_mp.kernel.claims import eigenvalues
from lagrange_mp.kernel.claims.catalogue import require_applicable
from lagrange_mp.kernel.claims.decimals import DecimalDisc
from lagrange_mp.kernel.claims.dimension import dimension
from lagrange_mp.kernel.claims.normalisation import Normalised
from lagrange_mp.kernel.claims.observables import weighted
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.contraction.pressure import PressureData
from lagrange_mp.kernel.systems.observables import Observable
from tests.support.searchers import searcher_for


def spectrum(*centres):
    discs = [Disc(arb(centre), arb(0), 1) for centre in centres]
    return SimpleNamespace(discs=discs, rest_radius=arb(1))


def written(centre, radius="0.1"):
    return DecimalDisc(str(centre), "0", radius)


def test_a_disc_that_reaches_the_unlisted_eigenvalues():
    with pytest.raises(lm.NotProved, match="smaller ones"):
        eigenvalues.check_alone(spectrum(3), 0, written(3, "2.5"))


@pytest.mark.parametrize("rest", ["1.5", "4"])
def test_a_rest_that_does_not_part_the_listed_from_the_others(rest):
    with pytest.raises(lm.NotProved, match=rest):
        eigenvalues.check_listing(spectrum(3, 2), [0], [written(3)], rest)


@pytest.mark.parametrize("other, place", [(-3, 1), (5, 1), (2, 2)])
def test_a_false_place(other, place):
    with pytest.raises(lm.NotProved, match="place"):
        eigenvalues.check_place(spectrum(3, other), 0, written(3), place)


@pytest.mark.parametrize("second, ties", [(-3, False), (4, True)])
def test_a_false_order(second, ties):
    with pytest.raises(lm.NotProved, match="order"):
        eigenvalues.check_order([written(3), written(second)], ties)


@pytest.mark.parametrize("map_, size", [("x/2", 8), ("x/2+1", None)], ids=["matrix", "leaves"])
def test_an_observable_is_not_merged_into_the_weights(map_, size):
    dynamics = dynamics_of(lm.branches([(map_, "1")]))
    request = Request("integral", 5, size=size, formula="x")
    assert weighted(request, dynamics, Observable("x", "x")).is_local


def test_a_field_that_the_proof_would_ignore():
    with pytest.raises(lm.InputError, match="does not apply"):
        require_applicable(Request("lyapunov", 5, exponent="2"), interval_atlas("x/2")[0].dynamics)


def test_overlapping_branches_give_no_dimension():
    atlas, _ = interval_atlas("4*x/5 + 1/100", "4*x/5 - 1/100")
    domain_pairs = domain_pair(33, 40), domain_pair(33, 40), domain_pair(330, 400)
    data = PressureData(atlas, *domain_pairs, Fraction(3), exact([1] + [0] * 11))
    evidence = SimpleNamespace(
        positive=lambda *_: None,
        pressure=lambda: data,
        bits=64,
        open_sets=lambda: [atlas.dynamics.interval],
    )
    finding = dimension(Request("dimension", 1), atlas.dynamics, evidence, 1)
    assert finding.quantity == "pressure-zero"


def test_an_eigenfunction_needs_a_domain_that_holds_the_interval(monkeypatch):
    short, long = (dynamics_of(lm.branches([("x/4", "1")], (0, end))) for end in (1, 10**30))
    searcher = searcher_for(short, Request("eigenvalues", 5))
    searcher.aim(40, 20)
    found = searcher.spectrum(short.transfer, ())
    monkeypatch.setattr("lagrange_mp.kernel.claims.normalisation.spectrum_of", lambda *_: found)
    with pytest.raises(lm.NotProved, match="hold the system's interval"):
        Normalised(Request("eigenfunction", 5), long, searcher, 5)
