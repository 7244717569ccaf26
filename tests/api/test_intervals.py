"""The mpmath arithmetic against exact fractions and much narrower balls."""

import operator
import random
from fractions import Fraction

import pytest
from flint import acb, arb, ctx

import lagrange_mp as lm
from lagrange_mp.api.intervals import Intervals, interval_matrix
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import fraction, vector
from lagrange_mp.kernel.contraction.atlas import plain_atlas
from lagrange_mp.kernel.formulas.evaluation import constant
from lagrange_mp.kernel.formulas.parser import parse
from lagrange_mp.kernel.operators.explicit import ExplicitBranch

BITS = 160


def exact(ends):
    return [(-1) ** sign * int(man) * Fraction(2) ** int(exp) for sign, man, exp, _ in ends]


def holds(box, real, imag):
    (a, b), (c, d) = exact(box.real), exact(box.imag) if box.imag else (0, 0)
    return a <= real <= b and c <= imag <= d


def test_arithmetic_holds_the_exact_result():
    generator = random.Random(1)

    def part():
        # Long runs of equal bits, and terms just below the last place, are the hard cases.
        short = generator.choice([-1, 1]) * generator.randint(1, 9) << (BITS - 5)
        mantissa = generator.choice([short + generator.randint(-9, 9), generator.getrandbits(BITS)])
        return arb((mantissa, -generator.choice([0, 1, 82, 83, 84, 165, 170, 400])))

    for _ in range(3000):
        balls = [acb(part(), part()) if generator.random() < 0.8 else part() for _ in range(2)]
        left, right = Intervals(BITS).from_balls(vector(balls))
        a, b, c, d = (fraction(p) for ball in balls for p in (ball.real, ball.imag))
        norm = c * c + d * d
        assert holds(left + right, a + c, b + d) and holds(left - right, a - c, b - d)
        assert holds(left * right, a * c - b * d, a * d + b * c)
        assert holds(left / right, (a * c + b * d) / norm, (b * c - a * d) / norm)
        assert holds(3**200 - left, 3**200 - a, -b) and holds(
            7 / right, 7 * c / norm, -7 * d / norm
        )


@pytest.mark.parametrize("ball", [arb(0), arb(1, 2), acb(arb(0, 1), arb(0, 1))])
def test_division_by_what_may_be_zero_is_refused(ball):
    with pytest.raises(lm.NotProved):
        operator.truediv(1, Intervals(BITS).from_balls(vector([ball]))[0])


def test_boxes_and_balls_contain_each_other():
    with ctx.workprec(400):
        ball = acb(arb.pi(), arb(-1, 1e-3) / 3)
    with ctx.workprec(30):
        assert Intervals(BITS).from_balls(vector([ball]))[0].ball().contains(ball)


@pytest.mark.parametrize(
    "weight",
    [
        "exp(6111/4096)",
        "3^200+1/7",
        "10^60*sin(10^30)",
        "(1+i/3)^41",
        *("asin(2)", "acos(-2)", "atanh(2)", "atan(-2i)", "asinh(-2i)", "acosh(-2)", "(-8)^(1/3)"),
    ],
)
@pytest.mark.parametrize("digits", [5, 30])
def test_an_entry_is_narrow_and_holds_the_value(weight, digits):
    system = lm.branches([lm.Branch("x/2", weight)])
    entry = lm.collocation_matrix(system, 1, digits, arithmetic="mpmath")[0, 0]
    with ctx.workprec(2000):
        value = acb(constant(parse(weight, {})))
    for ends, part in zip(entry._mpci_, (value.real, value.imag)):
        low, high = exact(ends)
        assert low <= fraction(part.mid()) <= high <= low + Fraction(1, 10**digits)


def test_a_function_of_the_node_holds_the_value():
    system = lm.branches([lm.Branch("x/2", "exp(6111*x/2048)")])
    low, high = exact(lm.collocation_matrix(system, 1, arithmetic="mpmath")[0, 0]._mpi_)
    with ctx.workprec(2000):
        assert low < fraction((arb(6111) / 4096).exp().mid()) < high


def test_the_matrix_holds_the_error_of_a_stencil(monkeypatch):
    stencil = ExplicitBranch.stencil
    monkeypatch.setattr(ExplicitBranch, "stencil", lambda *a: stencil(*a)._replace(slack=arb(1)))
    dynamics = dynamics_of(lm.branches([("x/2", "1")]))
    matrix = interval_matrix(plain_atlas(dynamics), dynamics.transfer, 1, Intervals(BITS))
    assert holds(matrix[0, 0], 0, 0) and holds(matrix[0, 0], 2, 0)
