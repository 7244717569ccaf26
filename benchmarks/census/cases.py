"""Random systems as a user would type them, each with a question and a floating-point model."""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

from . import models
from .models import Model

_PLAIN = ("lyapunov", "lyapunov", "integrate", "variance", "density")
_ALL = (*_PLAIN, "leading")
_WEIGHTED = ("lyapunov", "integrate", "variance", "density", "eigenvalue")
_OBSERVABLES = ("x", "x^2", "exp(x)", "cos(2*pi*x)", "1/(2+x)", "log(2+x)", "sin(5*x)")
_PERIODIC = ("cos(2*pi*x)", "sin(2*pi*x)^2", "exp(sin(2*pi*x))", "1/(1.5+cos(2*pi*x))")
_Branch = tuple[str, str | None, tuple[int, float] | None]


class Drawn(NamedTuple):
    """The tables of a system file, and what may be asked of it."""

    tables: dict[str, Any]
    model: Model
    quantities: Sequence[str]


class Case(NamedTuple):
    number: int
    kind: str
    tables: dict[str, Any]
    model: Model
    quantity: str
    # An observable, a point or an exponent.
    argument: str


def _decades(random: Random, low: float, high: float) -> float:
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.2g}")


def _between(random: Random, low: float, high: float) -> float:
    return round(random.uniform(low, high), 2)


def _least_slope(random: Random) -> float:
    return round(1 + _decades(random, 0.02, 0.9), 3)


def _shares(random: Random, count: int) -> list[Fraction]:
    parts = [random.randint(1, 9) for _ in range(count)]
    return [Fraction(part, sum(parts)) for part in parts]


def _wave(random: Random, degree: int) -> str:
    size, turns = (abs(degree) - _least_slope(random)), 2 * random.randint(1, 5)
    return f"{degree}*x {random.choice('+-')} {size:.4g}*sin({turns}*pi*x)/({turns}*pi)"


def _by_lift(lift: str) -> Drawn:
    tables = {"kind": "interval-map", "interval": [0, 1], "lift": lift}
    return Drawn(tables, models.of_laps((0, 1), [(0, 1, lift)]), _ALL)


def _sine_lift(random: Random) -> Drawn:
    return _by_lift(_wave(random, random.choice([2, 2, 3, 3, 4, 5, -2, -3])))


def _lap(random: Random, y: str, room: float) -> str:
    """Takes [0, 1] onto itself, with a least slope of `room`."""
    if random.random() < 0.5:
        return f"{y} {random.choice('+-')} {math.floor((1 - room) * 1000) / 1000}*{y}*(1-{y})"
    rate = math.ceil(room * 1000) / 1000
    rate = random.choice([rate, math.floor(1000 / rate) / 1000])
    return f"{rate}*{y}/(1 {rate - 1:+.3f}*{y})"


def _smooth_lift(random: Random) -> Drawn:
    degree = random.choice([2, 2, 2, 3, 4, -2, -3])
    return _by_lift(f"{degree}*({_lap(random, 'x', _least_slope(random) / abs(degree))})")


def _pieces(random: Random) -> Drawn:
    shares = _shares(random, random.choice([2, 2, 3, 4]))
    ends = [sum(shares[:j], Fraction(0)) for j in range(len(shares) + 1)]
    laps = []
    for low, high in pairwise(ends):
        y = f"(({1 / (high - low)})*(x - {low}))"
        lap = _lap(random, y, min(0.95, _least_slope(random) * float(high - low)))
        laps.append((low, high, random.choice([lap, f"1 - ({lap})"])))
    pieces = [{"on": [str(low), str(high)], "map": lap} for low, high, lap in laps]
    model = models.of_laps((0, 1), [(float(low), float(high), lap) for low, high, lap in laps])
    return Drawn({"kind": "interval-map", "interval": [0, 1], "piece": pieces}, model, _ALL)


def _circle_lift(random: Random) -> Drawn:
    lift = _wave(random, random.choice([2, 2, 3, 4, -2, -3]))
    lift += random.choice(["", f" + {_between(random, 0.01, 0.99)}"])
    size = _between(random, 0.1, 0.9)
    weight = random.choice([None, None, f"1 + {size}*cos(2*pi*x)", f"exp({size}*sin(2*pi*x))"])
    tables = {"kind": "circle-map", "lift": lift} | ({"weight": weight} if weight else {})
    return Drawn(tables, models.of_circle(lift, weight), _WEIGHTED if weight else _PLAIN)


def two_waves(random: Random) -> Drawn:
    """On the interval or the circle, with no symmetry."""
    degree, share = random.choice([2, 3, 3, 4, -2, -3]), _between(random, 0.1, 0.9)
    size, first, second = abs(degree) - _least_slope(random), *random.sample([2, 4, 6, 8], 2)
    lift = f"{degree}*x + {size * share:.3f}*sin({first}*pi*x)/({first}*pi)"
    lift += f" + {size * (1 - share):.3f}*(1 - cos({second}*pi*x))/({second}*pi)"
    if random.random() < 0.5:
        return _by_lift(lift)
    return Drawn({"kind": "circle-map", "lift": lift}, models.of_circle(lift, None), _PLAIN)


def _blaschke(random: Random) -> Drawn:
    while True:
        zeros = [
            complex(_between(random, -0.9, 0.9), _between(random, -0.9, 0.9) * random.randint(0, 1))
            for _ in range(random.randint(1, 3))
        ] + [0j] * random.randint(0, 1)
        least = sum((1 - abs(zero)) / (1 + abs(zero)) for zero in zeros)
        if least > 1.02 and all(abs(zero) < 0.95 for zero in zeros):
            break
    factors, lifts = [], []
    for zero in zeros:
        text = f"({zero.real} + {zero.imag}*i)" if zero.imag else f"({zero.real})"
        factors.append(f"(z - {text})/(1 - conj({text})*z)" if zero else "z")
        size, angle = abs(zero), f"2*pi*x - {cmath.phase(zero)}"
        lifts.append(f"x + atan({size}*sin({angle})/(1 - {size}*cos({angle})))/pi")
    tables = {"kind": "circle-map", "map": " * ".join(factors)}
    return Drawn(tables, models.of_circle(" + ".join(lifts), None), _PLAIN)


def _by_branches(branches: Sequence[_Branch], quantities: Sequence[str]) -> Drawn:
    tables = [
        {"map": map_}
        | ({"weight": weight} if weight else {})
        | ({"index": f"k = {index[0]}..{index[1]}"} if index else {})
        for map_, weight, index in branches
    ]
    system = {"kind": "branches", "interval": [0, 1], "branch": tables}
    return Drawn(system, models.of_branches((0, 1), branches), quantities)


def _contractions(random: Random, count: int) -> list[str]:
    """With images that do not overlap."""
    maps, start = [], 0.0
    for share in _shares(random, count):
        size = math.floor(share * random.uniform(60, 100)) / 100 or 0.01
        bend = _between(random, 0.05, 0.95) * min(1, 1 / size - 1)
        shape = random.choice(
            [
                f"x + {bend:.2f}*x*(1-x)",
                f"{1 + round(bend, 2):.2f}*x/(1 + {bend:.2f}*x)",
                f"x + {bend:.2f}*sin(2*pi*x)/(2*pi)",
                f"x - {bend:.2f}*sin(pi*x)/pi",
                "log(1+x)/log(2)" if size < 0.65 else "x",
                "(sqrt(1+3*x) - 1)" if size < 0.65 else "x",
            ]
        )
        rising, falling = f"{start} + {size}*({shape})", f"{start + size:.2f} - {size}*({shape})"
        maps.append(random.choice([rising, falling]))
        start = math.floor(100 * (start + share)) / 100
    return maps


def _plain_branches(random: Random) -> Drawn:
    maps = _contractions(random, random.randint(2, 5))
    return _by_branches([(map_, None, None) for map_ in maps], ("dimension",) * 4 + _ALL)


def _weighted_branches(random: Random) -> Drawn:
    def weight() -> str:
        size, rate = _decades(random, 0.05, 5), _between(random, 0.1, 3)
        shapes = ["1", f"exp(-{rate}*x)", f"(1 + {rate}*x^2)", f"1/({rate} + x)", "abs(dmap)^0.5"]
        return f"{size}*{random.choice(shapes)}"

    maps = _contractions(random, random.randint(2, 4))
    return _by_branches([(map_, weight(), None) for map_ in maps], _WEIGHTED)


def _probabilities(random: Random) -> Drawn:
    """The images may overlap."""
    shares = _shares(random, random.randint(2, 4))
    maps = [random.choice(_contractions(random, 2)) for _ in shares]
    weights = list(map(str, shares))
    if random.random() < 0.5:
        tilt = f"{min(shares[:2]) * Fraction(random.randint(1, 9), 10)}*"
        tilt += random.choice(["x", "x^2", "cos(3*x)"])
        weights[:2] = f"{shares[0]} + {tilt}", f"{shares[1]} - {tilt}"
    branches = [(map_, weight, None) for map_, weight in zip(maps, weights)]
    return _by_branches(branches, ("lyapunov", "integrate", "variance"))


def _family(random: Random) -> Drawn:
    first, step = random.randint(1, 4), random.randint(2, 4)
    shift, power = _between(random, 0.05, 0.9), _between(random, 0.7, 2)
    map_ = random.choice(
        [
            "1/(x+k)",
            f"1/(x + {step}*k)",
            "1/(x + k^2)",
            f"1/(x + k + {shift})",
            f"1/(k + 1 + {shift} - x)",
            f"{first}/(x+k)",
            "sin(1/(x+k))",
        ]
    )
    weight = random.choice([None, None, f"abs(dmap)^{power}", "1/(k*(k+1))", "exp(-x)/(k+x)^3"])
    quantities = _WEIGHTED if weight else ("dimension",) * 3 + _WEIGHTED
    return _by_branches([(map_, weight, (first, math.inf))], quantities)


def _nearly_parabolic(random: Random) -> Drawn:
    rate, ratio = 1 - _decades(random, 0.001, 0.1), random.randint(3, 6)
    slow = random.choice(
        [f"{rate:.6g}*x/(1+x)", f"{rate:.6g}*x/(1+2*x)", f"{rate:.6g}*x - 0.4*x^2"]
    )
    other = random.choice(
        [f"(x + {ratio - 1})/{ratio}", f"1 - x/{ratio}", f"1 - {rate:.6g}*(1-x)/(3 - 2*x)"]
    )
    return _by_branches([(slow, None, None), (other, None, None)], ("dimension",) * 12 + _ALL)


def _by_matrices(random: Random, matrices: Sequence[Any], quantities: Sequence[str]) -> Drawn:
    shares = _shares(random, len(matrices))
    tables = {"kind": "matrices", "matrices": matrices, "probabilities": list(map(str, shares))}
    return Drawn(tables, models.of_matrices(matrices, list(map(float, shares))), quantities)


def _matrix(random: Random) -> list[list[float]]:
    return [[_decades(random, 0.03, 30) for _ in range(2)] for _ in range(2)]


def _positive_matrices(random: Random) -> Drawn:
    matrices = [_matrix(random) for _ in range(random.randint(2, 4))]
    return _by_matrices(random, matrices, ("lyapunov",) * 4 + ("integrate", "variance"))


def _sparse_matrices(random: Random) -> Drawn:
    def draw(shape: int) -> Any:
        (a, b), (c, d) = _matrix(random)
        return [
            [[a, b], [0, d]],
            [[a, 0], [c, d]],
            [[0, b], [c, d]],
            [[a, b], [c, 0]],
            [[1, b], [0, 1]],
            [[1, 0], [c, 1]],
            [[a, b], [0, 0]],
            [[a, b], [2 * a, 2 * b]],
            [[a, b], [c, d]],
        ][shape]

    # Matrices that are all triangular in the same way have a closed form instead.
    while True:
        matrices = [draw(random.randrange(9)) for _ in range(random.randint(2, 3))]
        if any(m[0][1] for m in matrices) and any(m[1][0] for m in matrices):
            return _by_matrices(random, matrices, ("lyapunov",))


KINDS: dict[str, Callable[[Random], Drawn]] = {
    "sine lift": _sine_lift,
    "smooth lift": _smooth_lift,
    "pieces": _pieces,
    "circle lift": _circle_lift,
    "Blaschke": _blaschke,
    "branches": _plain_branches,
    "weights": _weighted_branches,
    "probabilities": _probabilities,
    "family": _family,
    "nearly parabolic": _nearly_parabolic,
    "positive matrices": _positive_matrices,
    "matrices with zeros": _sparse_matrices,
}


def draw_case(seed: int, number: int) -> Case:
    """It depends on no other case, so that it can be run alone."""
    random, kind = Random(f"{seed}/{number}"), list(KINDS)[number % len(KINDS)]
    tables, model, quantities = KINDS[kind](random)
    quantity = random.choice(quantities)
    observable = random.choice(_PERIODIC if tables["kind"] == "circle-map" else _OBSERVABLES)
    argument = {
        "integrate": observable,
        "variance": observable,
        "density": str(_between(random, 0, 1)),
        "leading": str(_between(random, 0.3, 2)),
    }
    return Case(number, kind, tables, model, quantity, argument.get(quantity, ""))
