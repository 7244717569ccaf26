from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

import lagrange_mp as lm
from lagrange_mp import Branch
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import precision, vector
from lagrange_mp.kernel.contraction.atlas import plain_atlas
from lagrange_mp.kernel.discretisation import blocks
from lagrange_mp.kernel.discretisation.power_sums import Shift, clustered_sums, power_sums


def fractions(count, seed):
    random = Random(seed)
    return [fmpq(random.randint(-300, 300), 211) for _ in range(count)]


def holds(ball, value):
    with precision(2000):
        return ball.contains(arb(value))


@pytest.mark.parametrize("bits", [20, 300])
@pytest.mark.parametrize("points, count", [(1, 1), (1, 9), (7, 3), (37, 90)])
def test_power_sums_hold_the_exact_sums(points, count, bits):
    places, weights, cap = fractions(points, 1), fractions(points, 2), ctx.cap
    with precision(bits):
        sums = power_sums(vector(map(arb, places)), vector(map(arb, weights)), count)
    assert len(sums) == count and ctx.cap == cap and sums[0].rad() < 2.0 ** (10 - bits)
    for power, ball in enumerate(sums):
        assert holds(ball, sum(w * z**power for z, w in zip(places, weights)))


def test_high_powers_of_a_cluster_are_bounded():
    places = [fmpq(1, 50)] * 9 + [fmpq(1, 40), 0]
    weights = [*range(10, 19), fmpq(1, 10**40), -1]
    with precision(100):
        balls = vector(map(arb, places)), vector(map(arb, weights))
        sums = clustered_sums(*balls, np.zeros(60))
    assert len(sums) == 60 and sums[30].contains(0) and not sums[10].contains(0)
    for power, ball in enumerate(sums):
        assert holds(ball, sum(w * z**power for z, w in zip(places, weights)))
        assert ball.rad() < 1e-25


@pytest.mark.parametrize("length", [1, 2, 3, 16, 17, 31, 32])
def test_a_shift_holds_the_exact_coefficients(length):
    series = fractions(length, 3)
    whole = sum(fmpq_poly(fmpz_poly.chebyshev_t(j)) * c for j, c in enumerate(series))
    exact = whole(fmpq_poly([fmpq(-3, 4), 1]))
    with precision(120):
        shift = Shift(arb(-0.75), 32)
        real, imaginary = shift(vector(map(arb, series))), shift(vector(acb(0, c) for c in series))
    for power in range(32):
        assert holds(real[power], exact[power]) and holds(imaginary[power].imag, exact[power])
        assert real[power].rad() < 1e-15


@pytest.fixture
def tables(monkeypatch):
    """Tries a table of powers however few the branches are, and lists what came of it."""
    made, build = [], blocks.Block._power_table

    def recorded(*args):
        made.append(build(*args))
        return made[-1]

    monkeypatch.setattr("lagrange_mp.guesses.tables._MANY_BRANCHES", 0)
    monkeypatch.setattr(blocks.Block, "_power_table", recorded)
    return made


def test_a_table_of_powers_for_an_infinite_family(tables):
    density = lm.eigenfunction(lm.load("gauss"), at=["1/3"], digits=280)
    assert "3/(4*log(2))" in density.value
    assert tables[-1] is not None


def test_a_table_of_powers_for_complex_eigenvalues(tables):
    system = lm.branches([Branch("x/20", "x"), Branch("(x+19)/20", "x-1+exp(x)/9")])
    result = lm.eigenvalues(system, 2, 40)
    assert tables[-1] is not None and any(Fraction(disc.im) for disc in result)
    for disc, other in zip(result, lm.eigenvalues(system, 2, 45, size=60)):
        assert disc.to_acb().overlaps(other.to_acb())


def test_no_table_of_powers_for_complex_weights(tables):
    assert "1+i" in lm.eigenvalues(lm.branches([Branch("x/2", "i"), Branch("1-x/3", 1)])).value
    assert tables and not any(tables)


def test_no_table_of_powers_where_it_loses_too_many_bits(tables):
    system = lm.branches([Branch("x/2", "1/(x+0.1)"), Branch("(x+1)/2", 0)])
    assert 10 in lm.eigenvalues(system, digits=60, tuning=lm.Tuning(foci=(0, 1))).value
    assert tables and not any(tables)


@pytest.mark.parametrize("entries", [1, 10**6])
def test_stored_and_unstored_powers_give_the_same_images_as_the_plain_sums(entries, monkeypatch):
    dynamics = dynamics_of(lm.load("gauss"))
    columns = vector(arb((j % 3 - 1) * 8.0 ** -(j // 2)) for j in range(48)).reshape(24, 2)
    monkeypatch.setattr("lagrange_mp.guesses.tables._CHUNK_ENTRIES", 1000)
    monkeypatch.setattr("lagrange_mp.kernel.discretisation.tables._PART_ENTRIES", entries)

    def images(many, stored=False):
        monkeypatch.setattr("lagrange_mp.guesses.tables._MANY_VALUES", many)
        collocation = plain_atlas(dynamics).collocation(dynamics.transfer)
        if stored:
            collocation.prepare(30)
        return collocation.apply(columns, 30).ravel()

    with precision(150):
        plain = images(10**6)
        monkeypatch.delattr(blocks.Block, "_direct_values")
        for found in (images(0), images(0, stored=True)):
            assert all(a.overlaps(b) and a.rad() < 1e-38 for a, b in zip(found, plain, strict=True))
