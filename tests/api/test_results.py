import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

import lagrange_mp as lm
from lagrange_mp.kernel.base.balls import rational

THIRD = lm.eigenvalues(lm.branches([lm.Branch("x/2", "1/3")]), digits=60)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.fractions(), st.fractions(), st.integers(-60, 60), st.integers(0, 200), st.integers(1, 40)
)
def test_decimals_hold_the_ball_and_show_no_unproved_digit(real, imaginary, scale, bits, digits):
    with ctx.workprec(600):
        centre = acb(rational(real), rational(imaginary)) * arb(10) ** scale
        radius = arb(2) ** -bits * arb(10) ** scale
        disc = lm.Enclosure.around(centre, radius, digits)
    assert disc.holds(centre, radius)
    for text in {disc.re, disc.im} - {"0"}:
        mantissa, _, exponent = text.partition("e")
        last_place = int(exponent or 0) - len(mantissa.partition(".")[2])
        assert Fraction(disc.rad) <= Fraction(10) ** last_place


def test_conversions_keep_their_digits_at_any_global_precision():
    ball, number, interval = THIRD.to_arb(), THIRD.to_mpmath(), THIRD.value.to_interval()
    assert (ctx.prec, mpmath.mp.prec, mpmath.iv.prec) == (53, 53, 53)
    with ctx.workprec(400), mpmath.workdps(100):
        assert ball.contains(arb(1) / 3) and ball.rad() < 1e-60
        assert abs(number - mpmath.mpf(1) / 3) < 1e-60
        assert mpmath.mpf(1) / 3 in interval and mpmath.mpf(1) / 3 in THIRD
    assert float(THIRD) == 1 / 3


def test_results_pickle_and_print():
    copy = pickle.loads(pickle.dumps(THIRD))
    assert copy == THIRD and copy.system.description == THIRD.system.description
    assert "0.3333" in repr(THIRD) and "±" in THIRD._repr_html_()
    assert "1/3+1e-59" not in THIRD


def test_failures_pickle_with_what_was_proved():
    with pytest.raises(lm.NotProved) as failure:
        lm.eigenvalues(lm.branches([lm.Branch("0.3", 1)]), 2)
    assert 1 in pickle.loads(pickle.dumps(failure.value)).partial


@pytest.mark.parametrize(
    "arguments",
    [{"digits": 10**9}, {"digits": 0}, {"count": 10**6}, {"count": 1.5}, {"size": 10**6}],
)
def test_requests_past_the_limits(arguments):
    with pytest.raises(lm.InputError, match=next(iter(arguments))):
        lm.eigenvalues(THIRD.system, **arguments)


NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize(
    "value",
    [
        *(mpmath.nan, mpmath.inf, -mpmath.inf, mpmath.mpc(0, NAN), mpmath.mpc(INF, 0)),
        *(NAN, INF, -INF, complex(0, NAN), complex(INF, 0), Decimal("nan"), Decimal("inf")),
        *(arb.nan(), arb.pos_inf(), arb(0, INF), acb(0, arb.nan()), arb(0.25, 0.26)),
        *(mpmath.iv.mpf([0, 1]), mpmath.iv.mpf([-INF, 0]), mpmath.iv.mpf(NAN)),
        *(mpmath.iv.mpc([0, 0.4], [0, 0.4]), 0.4 + 0.4j, "0.3 + (0.4 + 1e-200)*i"),
        *(mpmath.ldexp(1, 10**12), lm.Enclosure("0.3", "0.4", "1e-90"), lm.pi),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_not_in_a_disc(value):
    disc = lm.Enclosure("0", "0", "0.5")
    assert value not in disc and value not in replace(THIRD, enclosures=(disc,))


@pytest.mark.parametrize(
    "value",
    [
        *(0, 0.5, Fraction(-1, 2), 0.3 + 0.4j, "0.3 - 0.4i", "exp(i*pi/3)/2", lm.pi / 7),
        *(mpmath.mpf(0), mpmath.mpf(-0.5), mpmath.mpc(0, 0.5), mpmath.ldexp(1, -(10**12))),
        *(mpmath.iv.mpf([-0.5, 0.5]), mpmath.iv.mpc([0, 0.25], [-0.25, 0.25])),
        *(arb(0.5), acb(0, -0.5), arb(0.25, 0.24), lm.Enclosure("0.06", "0.08", "0.4")),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_in_a_disc_or_on_its_rim(value):
    disc = lm.Enclosure("0", "0", "0.5")
    assert value in disc and value in replace(THIRD, enclosures=(disc,))


def test_a_constant_of_mpmath_is_not_rounded_first():
    assert mpmath.pi in lm.Enclosure("3.14159265358979323846", "0", "1e-20")
    assert mpmath.pi not in lm.Enclosure("3.14159265358979311600", "0", "1e-20")
