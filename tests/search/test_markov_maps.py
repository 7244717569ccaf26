"""Maps with pieces of slope 1 and with transient parts, on which the search must not give up."""

import os

import pytest
from markov_maps import collocated, has_neutral_cycle, random_cells, system_of

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.search.digits.eigenfunctions import EigenfunctionSearch
from lagrange_mp.search.domain.diagnosis import unrepelling_orbit

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))
HALVES = (0, "1/2"), ("1/2", 1)


def quarters():
    maps = ["2x + x(1-4x)/4", "1-2x", "3(x-1/2)", "2(x-3/4)"]
    return lm.interval_map(pieces=[((f"{j}/4", f"{j + 1}/4"), m) for j, m in enumerate(maps)])


def orbit_of(system):
    return unrepelling_orbit(dynamics_of(system), dynamics_of(system).transfer)


def test_an_eigenfunction_that_is_zero_on_the_last_components():
    assert 1 in lm.eigenvalues(quarters()).value


def test_too_few_coefficients_are_made_good(monkeypatch):
    def too_few(search, needs, size):
        return size if search._in_full else 12

    monkeypatch.setattr(EigenfunctionSearch, "_length", too_few)
    assert 1 in lm.eigenvalues(quarters()).value


def test_an_end_that_is_fixed_from_neither_side_is_no_neutral_orbit():
    system = lm.interval_map(pieces=zip(HALVES, ["9x/4 - x^2/2", "1-x"]))
    value = float(lm.lyapunov(system, 12).value)
    assert value == pytest.approx(0.45242472114743, abs=1e-12)


def test_a_neutral_cycle_through_several_intervals_is_named():
    thirds = [((0, "1/3"), "x + 2/3"), (("1/3", "2/3"), "3x - 1"), (("2/3", 1), "x - 2/3")]
    assert "neutral orbit of period 2" in orbit_of(lm.interval_map(pieces=thirds))


def test_just_the_random_maps_with_a_neutral_cycle_are_said_to_have_one():
    maps = list(map(random_cells, range(400 if LONG else 12)))
    expected = list(map(has_neutral_cycle, maps))
    assert [bool(orbit_of(system_of(cells))) for cells in maps] == expected
    assert 0 < sum(expected) < len(maps)


@pytest.mark.parametrize("seed", range(100) if LONG else [2, 35])
def test_random_maps_against_collocation(seed):
    system, (_, exponent) = system_of(cells := random_cells(seed)), collocated(cells)
    if has_neutral_cycle(cells):
        with pytest.raises(lm.NotProved, match="neutral"):
            lm.eigenvalues(system)
        return
    assert any(1 in disc for disc in lm.eigenvalues(system))
    if exponent is not None:
        assert float(lm.lyapunov(system, 12).value) == pytest.approx(exponent, abs=1e-10)
