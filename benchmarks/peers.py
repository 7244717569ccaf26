"""What a user would write without lagrange-mp. None of these certifies anything.

Each knows its system and is given the size that its digits need, so it searches for nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb_mat, arb, arb_mat, ctx, fmpq

GUARD_DIGITS = 15
# The maps x -> (a x + b)/(c x + d), as (a, b, c, d).
Mobius = tuple[int, int, int, int]
BAHSOUN_BOSE: list[Mobius] = [(1, 0, 1, 11), *((1, k, 0, 12) for k in range(1, 12))]
E2: list[Mobius] = [(0, 1, 1, 1), (0, 1, 1, 2)]


def _factors(
    branches: Sequence[Mobius], size: int, cos_pi: Callable[[Fraction], Any]
) -> tuple[list[list[Any]], list[list[Any]]]:
    """A and B of Algorithm 1 on [0, 1], with the weights |derivative|."""
    cosines = [cos_pi(Fraction(j, 2 * size)) for j in range(4 * size)]
    analysis = [
        [cosines[k * (2 * j + 1) % (4 * size)] * (2 if k else 1) / size for j in range(size)]
        for k in range(size)
    ]
    images = []
    for j in range(size):
        x, row = (cosines[2 * j + 1] + 1) / 2, [0] * size
        for a, b, c, d in branches:
            weight, point = abs(a * d - b * c) / (c * x + d) ** 2, 2 * (a * x + b) / (c * x + d) - 1
            doubled, previous, current = 2 * point, weight * point, weight
            for degree in range(size):
                row[degree] += current
                previous, current = current, doubled * current - previous
        images.append(row)
    return analysis, images


def mpmath_eigenvalue(digits: int, size: int) -> str:
    """(a) Bahsoun-Bose's second eigenvalue by `mp.eig`, eigenvalues only."""
    mp = mpmath.mp
    with mp.workdps(digits + GUARD_DIGITS):
        analysis, images = _factors(
            BAHSOUN_BOSE, size, lambda turn: mp.cospi(mp.mpf(turn.numerator) / turn.denominator)
        )
        values = mp.eig(mp.matrix(analysis) * mp.matrix(images), left=False, right=False)
        return str(mp.nstr(sorted(values, key=abs)[-2].real, digits + 5))


def flint_eigenvalue(digits: int, size: int) -> str:
    """(b) The same by python-flint's approximate QR algorithm."""
    with ctx.workdps(digits + GUARD_DIGITS):
        analysis, images = _factors(
            BAHSOUN_BOSE, size, lambda turn: arb.cos_pi_fmpq(fmpq(turn.numerator, turn.denominator))
        )
        matrix = arb_mat(analysis).mid() * arb_mat(images).mid()
        values = acb_mat(matrix.mid()).eig(algorithm="approx")
        second = sorted(values, key=lambda value: abs(complex(value)))[-2]
        return str(second.real.mid().str(digits + 5, radius=False))


def _prime_cycles(branches: Sequence[Mobius], longest: int) -> Iterator[tuple[int, int, int]]:
    """Length, trace and determinant for each Lyndon word: one for each primitive periodic orbit."""
    stack: list[tuple[tuple[int, ...], int, Mobius]] = [
        ((letter,), 1, branch) for letter, branch in enumerate(branches)
    ]
    while stack:
        word, period, (a, b, c, d) = stack.pop()
        if period == len(word):
            yield period, a + d, a * d - b * c
        if len(word) < longest:
            least = word[-period]
            for letter in range(least, len(branches)):
                p, q, r, s = branches[letter]
                matrix = (a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s)
                stack.append(
                    ((*word, letter), period if letter == least else len(word) + 1, matrix)
                )


def _multipliers(branches: Sequence[Mobius], longest: int) -> list[tuple[int, arb]]:
    """The period and the multiplier of each primitive orbit."""
    found = []
    for length, trace, determinant in _prime_cycles(branches, longest):
        larger = (trace + arb(trace * trace - 4 * determinant).sqrt()) / 2
        found.append((length, determinant / (larger * larger)))
    return found


def _determinant(traces: Sequence[arb]) -> list[arb]:
    """The Taylor coefficients of det(1 - z L), from the traces of L, L^2, ..."""
    coefficients = [arb(1)]
    for n in range(1, len(traces) + 1):
        total = sum((traces[k - 1] * coefficients[n - k] for k in range(1, n + 1)), arb(0))
        coefficients.append(-total / n)
    return coefficients


def _traces(orbits: Sequence[tuple[int, arb]], longest: int, exponent: arb | int) -> list[arb]:
    traces = [arb(0)] * longest
    for length, multiplier in orbits:
        weight = abs(multiplier) ** exponent
        for repeat in range(1, longest // length + 1):
            traces[length * repeat - 1] += length * weight**repeat / (1 - multiplier**repeat)
    return traces


def _secant(function: Callable[[arb], arb], first: float, digits: int) -> arb:
    points = [arb(first), arb(first * (1 + 1e-5))]
    values = [function(points[0]).mid()]
    for _ in range(60):
        if abs(points[-1] - points[-2]) < arb(10) ** -(digits + 2):
            break
        values.append(function(points[-1]).mid())
        slope = (values[-1] - values[-2]) / (points[-1] - points[-2])
        points.append((points[-1] - values[-1] / slope).mid())
    return points[-1]


def orbit_eigenvalue(digits: int, period: int) -> str:
    """(c) Bahsoun-Bose's second eigenvalue, from the orbits up to this period."""
    with ctx.workdps(digits + 2 * GUARD_DIGITS):
        coefficients = _determinant(_traces(_multipliers(BAHSOUN_BOSE, period), period, 1))
        value = _secant(
            lambda t: sum((c / t**n for n, c in enumerate(coefficients)), arb(0)), 0.09, digits
        )
        return str(value.str(digits + 5, radius=False))


def orbit_dimension(digits: int, period: int) -> str:
    """(c) The dimension of E_2, as Jenkinson and Pollicott compute it."""
    with ctx.workdps(digits + GUARD_DIGITS):
        orbits = _multipliers(E2, period)
        value = _secant(
            lambda s: sum(_determinant(_traces(orbits, period, s)), arb(0)), 0.53128, digits
        )
        return str(value.str(digits + 5, radius=False))
