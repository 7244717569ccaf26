"""Random systems with exact answers are enclosed or refused, however poor the tuning.

Set LAGRANGE_MP_LONG for many more cases. A failure prints the call that caused it.
"""

import os
import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest
from flint import acb, ctx
from known_spectra import BITS, FAMILIES, Affine, ball, hundredths

import lagrange_mp as lm

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))
COSTLY = {"countable", "forward-map", "blaschke", "blaschke-conjugate", "dimension_case"}


def seeds(name, usual):
    if LONG:
        return range(usual * (4 if name in COSTLY else 12))
    return range(1 if name in COSTLY else usual)


def exactly():
    """Not round a call of the package, which must not depend on the caller's precision."""
    return ctx.workprec(BITS)


def holds(enclosure, value):
    real, imaginary, radius = map(ball, enclosure.as_fractions())
    distance = abs(acb(real, imaginary) - value)
    assert distance <= radius or distance > radius, "the exact value is too coarse"
    return distance <= radius


def check_spectrum(result, known):
    others = known.eigenvalues
    for disc in result:
        assert sum(holds(disc, value) for value in known.eigenvalues) == disc.multiplicity
        others = [value for value in others if not holds(disc, value)]
    assert len(others) + sum(disc.multiplicity for disc in result) == len(known.eigenvalues)
    rest = ball(Fraction(result.rest))
    assert known.beyond < rest
    # An eigenvalue may be a short decimal that equals the bound.
    assert not any(abs(value) > rest for value in others)


def attempt(function, known, check, **options):
    """Checks whatever was proved, and says how much that was."""
    print(f"lm.{function.__name__}({known.call}, **{options})")
    try:
        result, outcome = function(known.system, **options), "proved"
    except lm.NotProved as refusal:
        print("  refused:", refusal)
        result, outcome = refusal.partial, "partial"
    if result is None:
        return "refused"
    with exactly():
        check(result)
    if outcome == "proved":
        assert all(enclosure.has_digits(options["digits"]) for enclosure in result)
    return outcome


def poor_tuning(rng, turn, circle=False):
    """Too little for 40 digits, yet often enough for a few: there a missing term shows."""
    nodes = {"nodes": rng.randint(28, 56) * (4 if circle else 1)}
    bits = {"precision": rng.randint(80, 140)}
    if circle:
        inner = hundredths(rng, 110, 140)
        domain = {"radii": (inner, inner * hundredths(rng, 106, 112))}
    else:
        outer = hundredths(rng, 250, 400)
        domain = {
            "foci": (hundredths(rng, -5, 5), hundredths(rng, 95, 105)),
            "radii": (outer * hundredths(rng, 72, 85), outer),
        }
    tiny = rng.choice([{"nodes": rng.randint(1, 24)}, {"precision": rng.randint(8, 70)}])
    return lm.Tuning(**[nodes, bits, domain | nodes, tiny][turn % 4])


def require_mostly_proved(outcomes):
    print("outcomes:", dict(outcomes))
    assert outcomes["proved"] > 0.7 * outcomes.total()


def require_some_checked(outcomes):
    """Otherwise the tunings are too poor to test anything."""
    print("outcomes:", dict(outcomes))
    assert outcomes["partial"] + outcomes["proved"] >= outcomes.total() / 4


def spectrum_case(family, rng, **options):
    with exactly():
        known = FAMILIES[family](rng)
    return attempt(lm.eigenvalues, known, lambda result: check_spectrum(result, known), **options)


@pytest.mark.parametrize("family", FAMILIES)
def test_spectra_are_enclosed(family):
    outcomes = Counter()
    for seed in seeds(family, 2):
        rng = Random(f"free {family} {seed}")
        options = {"count": rng.randint(1, 5), "digits": rng.choice([3, 15, 40])}
        outcomes[spectrum_case(family, rng, **options)] += 1
    require_mostly_proved(outcomes)


@pytest.mark.parametrize("family", [f for f in FAMILIES if LONG or f != "blaschke-conjugate"])
def test_spectra_are_enclosed_or_refused_under_poor_tuning(family):
    outcomes = Counter()
    for seed in seeds(family, 4):
        rng = Random(f"poor {family} {seed}")
        tuning = poor_tuning(rng, seed, circle="blaschke" in family)
        outcomes[spectrum_case(family, rng, count=rng.randint(1, 3), digits=40, tuning=tuning)] += 1
    require_some_checked(outcomes)


def single(value):
    def check(result):
        assert holds(result.value, value)

    return check


def integral_case(model):
    return lm.integrate, single(model.moments()[1]), {"formula": f"{model.t}^2"}


def variance_case(model):
    return lm.variance, single(model.variance()), {"formula": model.t}


def lyapunov_case(model):
    return lm.lyapunov, single(model.lyapunov()), {}


def dimension_case(model):
    return lm.dimension, single(model.dimension()), {}


def eigenfunction_case(model):
    points = [Fraction(0), Fraction(2, 7), Fraction(1)]

    def check(result):
        assert holds(result.eigenvalue, model.known.eigenvalues[0])
        assert len(result) == len(points)
        # A poor tuning may not tell the integral from 0, and h is then 1 at a stated point.
        stated = re.fullmatch(r"h\((.*)\) = 1", result.normalisation)
        unit = model.density(Fraction(stated[1])) if stated else 1
        for point, enclosure in zip(points, result):
            value = 1 if stated and point == Fraction(stated[1]) else model.density(point) / unit
            assert holds(enclosure, value) and holds(result(point), value)

    return lm.eigenfunction, check, {"at": points}


def second_eigenfunction_case(model):
    values = model.known.eigenvalues
    index = 1 + sum(abs(value) > abs(values[1]) for value in values)

    def check(result):
        assert holds(result.eigenvalue, values[1])
        anchor = Fraction(result.normalisation.removeprefix("h(").removesuffix(") = 1"))
        for point in Fraction(0), Fraction(2, 7), Fraction(1):
            value = model.linear_eigenfunction(point) / model.linear_eigenfunction(anchor)
            assert holds(result(point), value)

    return lm.eigenfunction, check, {"index": index}


QUANTITIES = [
    integral_case,
    variance_case,
    lyapunov_case,
    dimension_case,
    eigenfunction_case,
    second_eigenfunction_case,
]


def quantity_case(case, rng, conjugate, **options):
    with exactly():
        model = Affine(rng, conjugate=conjugate)
        function, check, arguments = case(model)
    return attempt(function, model.known, check, **arguments, **options)


@pytest.mark.parametrize("case", QUANTITIES)
def test_quantities_are_enclosed(case):
    outcomes = Counter()
    for seed in seeds(case.__name__, 2):
        rng = Random(f"free {case.__name__} {seed}")
        outcomes[quantity_case(case, rng, seed % 2, digits=rng.choice([3, 15, 40]))] += 1
    require_mostly_proved(outcomes)


@pytest.mark.parametrize("case", QUANTITIES)
def test_quantities_are_enclosed_or_refused_under_poor_tuning(case):
    outcomes = Counter()
    for seed in seeds(case.__name__, 4):
        rng = Random(f"poor {case.__name__} {seed}")
        # Only conjugates have eigenfunctions that a few nodes do not give exactly.
        outcomes[quantity_case(case, rng, True, digits=40, tuning=poor_tuning(rng, seed))] += 1
    require_some_checked(outcomes)
