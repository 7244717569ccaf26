"""Balls in hardware floats, against Arb at a precision at which it is nearly exact."""

import ctypes
import ctypes.util
import operator
import platform

import numpy as np
import pytest
from flint import acb, arb, ctx

from lagrange_mp.kernel.base.balls import each, euclidean_norm, vector
from lagrange_mp.kernel.base.float_balls import (
    HUGE,
    FloatBalls,
    OutOfRange,
    point_norm,
    point_product,
    sum_above,
)

LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
MODES = {"x86_64": [0, 0x400, 0x800, 0xC00], "aarch64": [0, 1 << 22, 2 << 22, 3 << 22]}
CAN_FLUSH = (platform.machine(), platform.libc_ver()[0]) == ("x86_64", "glibc")


@pytest.fixture(autouse=True, params=MODES.get(platform.machine(), [0]))
def _rounding_mode(request):
    assert LIBM.fesetround(request.param) == 0
    with ctx.workprec(4500):
        yield
    LIBM.fesetround(0)


def points(floats):
    return each(acb, np.asarray(floats).astype(object))


def drawn(random, shape):
    """Balls, and a point on the edge of each."""
    low, high = [(0, 1), (-30, 30), (-1080, 230), (-545, -530), (225, 230)][random.integers(5)]
    parts = np.ldexp(random.normal(size=(3, *shape)), random.integers(low, high, shape))
    is_complex = random.integers(2)
    mid = parts[0] + 1j * parts[1] if is_complex else parts[0]
    rad = abs(parts[2]) * random.choice([0, 0, 1e-12, 1])
    directions = random.choice([1, -1, 1j, -1j] if is_complex else [1, -1], shape)
    return FloatBalls(mid, rad), points(mid) + points(rad) * points(directions)


def flushed(operation, *operands):
    """With tiny operands and results taken for 0, by two bits of the MXCSR register."""
    saved = (ctypes.c_uint32 * 8)()
    LIBM.fegetenv(saved)
    LIBM.fesetenv((ctypes.c_uint32 * 8)(*saved[:7], saved[7] | 0x8040))
    try:
        assert np.float64(2.0**-1000) * 2.0**-40 == 0
        return operation(*operands)
    finally:
        LIBM.fesetenv(saved)


def holds(balls, true):
    misses = np.ravel(true - points(balls.mid))
    return all(abs(miss) <= arb(rad) for miss, rad in zip(misses, balls.rad.flat, strict=True))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.matmul])
def test_operations_hold_the_true_value(operation):
    random = np.random.default_rng(1)
    for _ in range(100):
        size = random.integers(1, 5)
        (a, x), (b, y) = drawn(random, (2, size, size)), drawn(random, (size, size))
        assert holds(operation(a, b), true := operation(x, y))
        assert not CAN_FLUSH or holds(flushed(operation, a, b), true)


def test_a_long_sum_may_err_in_every_term():
    row = np.full((1, 20_000), 1 + 2.0**-42 - 2.0**-52)
    row[0, ::2] = 1 + 2.0**-43
    a, b = row.repeat(8, 0), np.ones((20_000, 8))
    true = np.full((8, 8), points(row).sum())
    assert holds(FloatBalls.exact(a) @ FloatBalls.exact(b), true)
    computed, error = point_product(a, b)
    assert euclidean_norm((true - points(computed)).flat) <= error


def test_a_long_sum_of_radii_may_lose_every_term():
    radii = np.full((16, 2000), 0.99 * 2.0**-53)
    radii[:, :16] = 1 / 16
    found = FloatBalls(0 * radii, radii) @ FloatBalls.exact(np.ones((2000, 16)))
    assert holds(found, np.full((16, 16), points(radii[0]).sum()))


def test_products_and_norms_of_points():
    random = np.random.default_rng(3)
    for _ in range(100):
        a, b = drawn(random, (3, 2))[0].mid, drawn(random, (2, 4))[0].mid
        computed, error = point_product(a, b)
        assert euclidean_norm((points(a) @ points(b) - points(computed)).flat) <= error
        assert euclidean_norm(points(a).flat) <= point_norm(a)


@pytest.mark.parametrize("error", [0, 1e-30, 1e-3])
def test_a_sum_from_above(error):
    for a, b in np.random.default_rng(4).normal(size=(30, 2, 2, 2)):
        excess = points(sum_above(a, b, arb(error))) - points(a) - points(b)
        beside = abs(excess[0, 1] + excess[1, 0]) / 2
        assert all(excess[j, j].real - error >= beside for j in range(2))


def test_adjoints_magnitudes_and_norms():
    random = np.random.default_rng(2)
    for _ in range(100):
        balls, true = drawn(random, (3, 2))
        assert holds(balls.adjoint(), each(acb.conjugate, true.T))
        assert holds(balls[1:, ::-1], true[1:, ::-1])
        assert all(abs(x) <= arb(size) for x, size in zip(true.flat, balls.magnitudes().flat))
        squares = each(abs, true) ** 2
        assert squares.sum().sqrt() <= balls.norm()
        assert all(x.sqrt() <= arb(size) for x, size in zip(squares.sum(1), balls.norms(1)))


@pytest.mark.parametrize("exponent", [-(10**20), -1074, -1030, -500, 0, 470])
def test_conversions_hold_the_ball(exponent):
    third = arb(2) ** exponent / 3
    for centre, offset in [(third, 0), (third, third / 7), (acb(third, -third), third / 7)]:
        is_complex = isinstance(centre, acb)
        spread, corner = arb(0, offset), acb(offset, offset) if is_complex else offset
        balls = FloatBalls.from_arb(centre + (acb(spread, spread) if is_complex else spread))
        assert holds(balls[None], vector([centre + corner]))
        assert balls[None].to_arb()[0].contains(centre + corner)
        assert np.iscomplexobj(balls.mid) == is_complex


def test_nothing_overflows_unnoticed():
    for ball in [arb.nan(), arb(2) ** 481, -(arb(2) ** 10**20), arb(0, 1e200), acb(0, 1e200)]:
        with pytest.raises(OutOfRange):
            FloatBalls.from_arb(vector([arb(1), ball]))
    with pytest.raises(OutOfRange):
        FloatBalls.exact([-2 * HUGE])
    large = FloatBalls.exact(np.full((3, 3), HUGE * (1 - 1j)))
    for operation in [operator.add, operator.mul, operator.matmul]:
        with pytest.raises(OutOfRange):
            operation(large, large)
    assert large.norm().is_finite()
    for entry in [1e200, -1e308j, np.nan]:
        with pytest.raises(OutOfRange):
            point_product(np.full((2, 2), entry), np.eye(2))
