"""Whatever is accepted of a random formula agrees with a plain evaluation of the text as typed.

A formula must be defined for every value of its index and parameters. In x it may be undefined at
isolated points, where it means its limit, but not on a stretch that meets the limit set.

Set LAGRANGE_MP_LONG for many more cases. A failure prints the call that caused it.
"""

import os
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np
import pytest
from plain_formulas import (
    ONE,
    PARAMETERS,
    PI,
    UNIT,
    ZERO,
    A,
    Grower,
    K,
    OutOfReach,
    Undefined,
    X,
    Z,
    call,
    mp,
    real,
)

import lagrange_mp as lm

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))
DIGITS = 8
STEP = mp.mpf(10) ** -20
SLACK = 1e-9
HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)


def evaluate(source):
    """Runs the very text that is printed, so that a failure can be pasted."""
    print(source)
    return eval(source, {"lm": lm})


def branch(map, weight=None, index=None, interval=(0, 1)):
    arguments = (map.text, weight and weight.text, index)
    return f"lm.branches([lm.Branch{arguments}], {interval}, {PARAMETERS})"


def centre(enclosure):
    return mp.mpc(*map(real, enclosure.as_fractions()[:2]))


def require_close(found, expected, error=0):
    assert abs(found - expected) <= error + SLACK * (1 + abs(expected)), (
        f"found {mp.nstr(found, 12)}, but the text gives {mp.nstr(expected, 12)}"
    )


def require_enclosed(enclosure, expected, error=0):
    require_close(centre(enclosure), expected, error + real(enclosure.as_fractions()[2]))


def plain(formula, x, k=0):
    return formula(x=x, k=mp.mpf(k), z=mp.expjpi(2 * x))


def meaning(formula, x, k=0):
    """The value, or at an isolated gap the limit. Only the inner side counts at 0 and 1."""
    try:
        return plain(formula, x, k)
    except Undefined:
        sides = [STEP] if x == 0 else [-STEP] if x == 1 else [-STEP, STEP]
        values = [plain(formula, x + side * scale, k) for side in sides for scale in (1, 2)]
    if any(abs(value - values[0]) > SLACK for value in values):
        raise Undefined from None
    return values[0]


def slope(formula, x, k=0):
    return (plain(formula, x + 2 * STEP, k) - plain(formula, x + STEP, k)) / STEP


def require_defined_throughout(formula):
    for j in range(17):
        meaning(formula, real(j) / 16)


@cache
def gauss_rule(count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return [(mp.mpf(node + 1) / 2, mp.mpf(weight) / 2) for node, weight in zip(nodes, weights)]


def integral(function, count):
    return sum(weight * function(node) for node, weight in gauss_rule(count))


def with_error(coarse, fine):
    if abs(fine - coarse) > 1e-5 * (1 + abs(fine)):
        raise OutOfReach
    return fine, 10 * abs(fine - coarse)


def mean(formula):
    require_defined_throughout(formula)
    return with_error(*(integral(lambda x: meaning(formula, x), count) for count in (40, 64)))


class Finite:
    def __init__(self, rng):
        first = rng.randint(-2, 2)
        self.members = self.traps = range(first, first + rng.randint(2, 4))
        self.text = f"k = {first}..{self.members[-1]}"
        self.decay = ONE

    def grower(self, rng, points):
        return Grower(rng, X, points, [*self.traps, self.traps[-1] + 1])

    def total(self, term):
        return sum(map(term, self.members)), 0


class Infinite:
    def __init__(self, rng):
        self.first = rng.randint(0, 3)
        self.traps = [self.first - 1, rng.choice([self.first, 4, 10, 37, 1000, 10**6])]
        self.text = f"k = {self.first}..inf"
        self.decay = ONE / (K + 1) ** rng.randint(3, 5)

    def grower(self, rng, points):
        return Grower(rng, X, points, self.traps, rational_in_k=True)

    def total(self, term):
        term = cache(term)
        trap = self.traps[-1]
        for k in range(max(self.first, trap - 2), trap + 3):
            term(k)

        def euler_maclaurin(stop):
            start = stop - mp.mpf(0.5)
            tail = integral(lambda t: term(start / t**3) * 3 * start / t**4, 16)
            correction = (term(stop) - term(stop - 1)) / 24
            return sum(map(term, range(self.first, stop))) + tail + correction

        value, error = with_error(euler_maclaurin(60), euler_maclaurin(90))
        # The quadrature cannot see a jump or a pole that lies far out.
        unseen = 10 * trap * max(abs(term(trap - 1)), abs(term(trap + 1))) if trap > 60 else 0
        return value, error + unseen


def trap_points(point):
    return [point, point, point + QUARTER, 0, -1, 2]


def towards(point):
    """A map whose limit set is the one point."""
    return (X + 3 * point) / 4


def weight_of_one_branch(rng):
    point = rng.choice([0, Fraction(1, 3), HALF, 1])
    weight = Grower(rng, X, trap_points(point)).formula() + 7
    result = evaluate(f"lm.eigenvalues({branch(towards(point), weight)}, digits={DIGITS})")
    return lambda: require_enclosed(result[0], meaning(weight, real(point)))


def observable_of_one_branch(rng):
    point = rng.choice([-HALF, 0, Fraction(1, 3), 1])
    observable = Grower(rng, X, trap_points(point)).formula()
    system = branch(towards(point), interval=(-1, 1))
    result = evaluate(f"lm.integrate({system}, {observable.text!r}, {DIGITS})")
    return lambda: require_enclosed(result.value, meaning(observable, real(point)))


def constant_map(rng, point):
    """More or less visibly so."""
    zero = rng.choice([ZERO, ZERO, A * X, Grower(rng, X, []).zero()])
    return rng.choice([zero + point, (X + 2) * point / (X * 2 + 4) * 2])


def at_an_atom(rng, point, indices=()):
    """A formula that leans towards 0/0 at the point."""
    t, grower = X - point, Grower(rng, X, trap_points(point), indices)
    tops = [t, t * t, call("sin", t), ZERO]
    bottoms = [t, call("sin", t), call("exp", t) - 1, call("sqrt", t), call("log", t + 1)]
    quotient = rng.choice(tops) / rng.choice(bottoms)
    return rng.choice([quotient, t * call("log", t), grower.formula(1), grower.formula(1)]) + 1


def observable_of_a_constant_map(rng):
    """The measure is an atom, and dmap or an index makes it an observable of the branch."""
    point = rng.choice([0, Fraction(1, 3), HALF])
    observable = at_an_atom(rng, point, [1])
    text = observable.text + rng.choice(["", " + dmap"])
    system = branch(constant_map(rng, point), ONE, "k = 1..1", (-1, 1))
    result = evaluate(f"lm.integrate({system}, {text!r}, {DIGITS})")
    return lambda: require_enclosed(result.value, meaning(observable, real(point), 1))


def observable_of_atoms(rng):
    """Member k sends everything to k/4 but for the last, which halves towards 1."""
    observable = at_an_atom(rng, rng.choice([0, QUARTER]))
    maps = [(constant_map(rng, point).text, "1/3") for point in (0, QUARTER)]
    system = f"lm.branches({[*maps, ('(x+1)/2', '1/3')]}, (0, 1), {PARAMETERS})"
    quantity = rng.choice(["integrate", "variance"])
    result = evaluate(f"lm.{quantity}({system}, {observable.text!r}, {DIGITS})")

    def check():
        orbits = [[1 - (1 - real(start)) / 2**n for n in range(30)] for start in (0, QUARTER)]
        values = [[meaning(observable, point) for point in orbit] for orbit in orbits]
        mean = sum(value / 3 ** (n + 1) for own in values for n, value in enumerate(own))
        if quantity == "integrate":
            return require_enclosed(result.value, mean)
        # Between two constant maps, the sums are independent: a renewal process.
        sums = [list(accumulate(value - mean for value in own)) for own in values]
        squares = sum(total**2 / 3 ** (n + 1) for own in sums for n, total in enumerate(own))
        return require_enclosed(result.value, squares * 2 / 3)

    return check


def observable_of_singular_matrices(rng):
    """Each takes every direction to one."""
    columns = [(rng.randint(0, 2), rng.randint(1, 2)) for _ in range(2)]
    points = [Fraction(u, u + v) for u, v in columns]
    factors = [rng.randint(1, 3) for _ in columns]
    matrices = [[[u, u * c], [v, v * c]] for (u, v), c in zip(columns, factors)]
    observable = at_an_atom(rng, points[0])
    text = observable.text + rng.choice(["", " + dmap"])
    system = f"lm.matrices({matrices}, parameters={PARAMETERS})"
    result = evaluate(f"lm.integrate({system}, {text!r}, {DIGITS})")
    values = (meaning(observable, real(point)) for point in points)
    return lambda: require_enclosed(result.value, sum(values) / 2)


def map_of_one_branch(rng):
    map = towards(HALF) + (X - HALF) * Grower(rng, X, trap_points(HALF)).formula() / 100
    result = evaluate(f"lm.lyapunov({branch(map)}, {DIGITS})")

    def check():
        point = real(HALF)
        for _ in range(60):
            point, previous = meaning(map, point), point
            if abs(point - previous) < 1e-14:
                return require_enclosed(result.value, -mp.log(abs(slope(map, point))))
        raise OutOfReach

    return check


def weights_of_a_family(rng, family):
    weight = (family.grower(rng, trap_points(HALF)).formula() + 7) * family.decay
    system = branch((X - HALF) / (K * K + 4) + HALF, weight, family.text)
    result = evaluate(f"lm.eigenvalues({system}, digits={DIGITS})")

    def check():
        term = cache(lambda k: meaning(weight, real(HALF), k))
        value, error = family.total(term)
        # All maps fix 1/2, so the eigenvalues are the sums of weight * slope^n.
        for n in 1, 2:
            other, _ = family.total(lambda k, n=n: term(k) / (k * k + 4) ** n)
            if abs(other) > 0.9 * abs(value):
                raise OutOfReach
        require_enclosed(result[0], value, error)

    return check


def maps_of_a_family(rng, family):
    formula = family.grower(rng, trap_points(HALF)).formula()
    map = (X - HALF + formula / 100) / (K * K + 4) + HALF
    matrix = evaluate(f"lm.collocation_matrix({branch(map, family.decay, family.text)}, 2, 12)")

    def check():
        # Column 1 interpolates L(2x - 1) at the two Chebyshev nodes.
        node = rng.choice([-1, 1]) * mp.sqrt(0.5)
        x = (node + 1) / 2
        found = complex(matrix[0, 1]) + node * complex(matrix[1, 1])
        expected = family.total(lambda k: plain(family.decay, x, k) * (2 * meaning(map, x, k) - 1))
        require_close(found, *expected)

    return check


def weights_of_a_finite_family(rng):
    return weights_of_a_family(rng, Finite(rng))


def weights_of_an_infinite_family(rng):
    return weights_of_a_family(rng, Infinite(rng))


def maps_of_a_finite_family(rng):
    return maps_of_a_family(rng, Finite(rng))


def maps_of_an_infinite_family(rng):
    return maps_of_a_family(rng, Infinite(rng))


def lebesgue_mean(system, observable):
    result = evaluate(f"lm.integrate({system}, {observable.text!r}, {DIGITS})")
    return lambda: require_enclosed(result.value, *mean(observable))


def observable_of_an_interval_map(rng):
    observable = Grower(rng, X, trap_points(HALF)).formula()
    return lebesgue_mean(f"lm.interval_map('2*x', parameters={PARAMETERS})", observable)


def on_the_circle(rng):
    space = rng.choice([Z, Z, UNIT * Z, ONE / Z, (Z + ONE / Z) / 2, call("cos", PI * 2 * X), X])
    formula = Grower(rng, space, [0, HALF, 1, -1, 2, -3]).formula(depth=1)
    return call("abs", formula + space) if rng.random() < 0.3 else formula


def observable_of_a_circle_map(rng):
    return lebesgue_mean(f"lm.circle_map('z^2', parameters={PARAMETERS})", on_the_circle(rng))


def eigenfunction_equation(system, formula, point, preimages, weight_at):
    """Checks that L h = λ h at a point whose preimages are known."""
    h = evaluate(f"lm.eigenfunction({system}, digits=12)")

    def check():
        require_defined_throughout(formula)
        image = sum(weight_at(real(x)) * centre(h(name)) for name, x in preimages.items())
        require_close(centre(h.eigenvalue) * centre(h(point)), image)

    return check


def weight_of_a_circle_map(rng):
    weight = on_the_circle(rng) / 50 + 1
    system = f"lm.circle_map('z^2', weight={weight.text!r}, parameters={PARAMETERS})"
    preimages = {"i": QUARTER, "-i": 3 * QUARTER}
    return eigenfunction_equation(system, weight, -1, preimages, lambda x: meaning(weight, x) / 2)


def perturbed_doubling(constructor, perturbation):
    lift = X * 2 + perturbation

    def weight_at(x):
        if abs(meaning(perturbation, x)) > SLACK:
            raise OutOfReach
        return 1 / slope(lift, x)

    system = f"lm.{constructor}(lift={lift.text!r}, parameters={PARAMETERS})"
    preimages = {"1/4": QUARTER, "3/4": 3 * QUARTER}
    return eigenfunction_equation(system, lift, "1/2", preimages, weight_at)


def lift_of_an_interval_map(rng):
    formula = Grower(rng, X, [Fraction(1, 3), HALF, 0, -1, 2]).formula(depth=1)
    zeros = X * (X - 1) * (X - QUARTER) * (X - 3 * QUARTER)
    return perturbed_doubling("interval_map", zeros * formula / 50)


def lift_of_a_circle_map(rng):
    wave = call("cos", PI * 2 * X)
    formula = Grower(rng, rng.choice([wave, wave, X]), [HALF, 1, 2, -3]).formula(depth=1)
    return perturbed_doubling("circle_map", wave * formula / 500)


CHEAP = [
    weight_of_one_branch,
    observable_of_one_branch,
    observable_of_a_constant_map,
    observable_of_atoms,
    observable_of_singular_matrices,
    map_of_one_branch,
    weights_of_a_finite_family,
    maps_of_a_finite_family,
    observable_of_an_interval_map,
]
COSTLY = [
    weights_of_an_infinite_family,
    maps_of_an_infinite_family,
    lift_of_an_interval_map,
    observable_of_a_circle_map,
    weight_of_a_circle_map,
    lift_of_a_circle_map,
]
USES = dict.fromkeys(CHEAP, 400 if LONG else 20) | dict.fromkeys(COSTLY, 100 if LONG else 7)


def outcome(use, seed):
    try:
        check = use(Random(f"{use.__name__} {seed}"))
    except (lm.InputError, lm.NotProved) as refusal:
        print("  refused:", refusal)
        return "refused"
    try:
        check()
    except OutOfReach:
        return "unchecked"
    except Undefined:
        raise AssertionError("a formula was accepted where it has no value") from None
    return "checked"


@pytest.mark.parametrize("use", USES)
def test_accepted_formulas_mean_what_was_typed(use):
    cases = USES[use]
    counts = Counter(outcome(use, seed) for seed in range(cases))
    print(f"{use.__name__}: accepted {cases - counts['refused']},", dict(counts))
    assert counts["checked"] >= cases / 8
    assert counts["unchecked"] <= cases / 4
