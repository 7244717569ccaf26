"""A claim of an interval holds only of a value that is proved to be real."""

from random import Random

import pytest

import lagrange_mp as lm
from lagrange_mp.api.real_values import _has_real_charts, is_proved_real

TINY = "1e-60"


def holds(claim, compute):
    return lm.check_claim(claim, compute).holds


def leading_is_real(system, **options):
    result = lm.eigenvalues(system, 1, 5, **options)
    assert result[0].im == "0"
    return is_proved_real(result, result[0])


def test_a_map_that_is_not_real_for_one_index():
    map_ = f"1/(k+1) + {TINY}*sqrt(1-3/(2*k))/k"
    system = lm.branches([(map_, "x/2^k", "k = 1..inf")])
    assert holds("[0, 1]", lambda digits: lm.eigenvalues(system, 1, digits)) is False


@pytest.mark.parametrize("seed", range(12))
def test_a_root_or_logarithm_of_what_may_be_negative_for_one_index(seed):
    rng = Random(seed)
    level, place = rng.choice([-1, 1]) + 0.5, seed % 3
    part = rng.choice(["sqrt({})", "log({})", "({})^(1/3)"]).format(f"k - {level}")
    map_, weight, g = (f" + {TINY}*{part}" * (place == j) for j in range(3))
    system = lm.branches([(f"(x+k)/5{map_}", f"1/3{weight}", "k = 1..3")])
    result = lm.integrate(system, f"x{g}", 5)
    assert result[0].im == "0" and is_proved_real(result, result[0]) == (level < 1)


def test_a_tail_whose_power_is_not_real():
    assert not leading_is_real(lm.branches([("1/(x+k)", f"k^(-2+{TINY}*i)", "k = 9..inf")]))


@pytest.mark.parametrize(
    "given, weight, real",
    [
        ({"lift": "2x + sin(2 pi x)/(4 pi)"}, "abs(dmap)^(1/2)", True),
        ({"lift": "2x"}, f"1 + {TINY}*sqrt(1 - abs(dmap))", False),
        ({"lift": "2x"}, f"1 + {TINY}*(-2)^cos(2 pi x)", False),
        ({"map": "z*(z-i/3)/(1+i*z/3)"}, "abs(dmap)^(1/3) + abs(z - 1/2) + (z + 1/z)/9", True),
        ({"map": "z^2"}, f"1 + {TINY}*dmap", False),
        ({"map": "z^2"}, f"1 + {TINY}*exp(z)", False),
        ({"map": "z^2*(1 + 1e-9000*i)"}, "1", False),
    ],
)
def test_weights_on_the_circle(given, weight, real):
    assert leading_is_real(lm.circle_map(**given, weight=weight)) == real


def test_the_implicit_exponent_on_the_circle(cli, system_file):
    path = system_file('kind = "circle-map"\nlift = "2x + sin(2 pi x)/(4 pi)"')
    assert cli("eig", path, "--set", "s=1/2", "--claim", "[1, 2]").status == 0


def test_a_domain_that_is_not_symmetric():
    assert not leading_is_real(lm.load("e2"), tuning=lm.Tuning(foci=("0.3+0.01*i", "0.8")))
    chart = {"foci": [["0", "0"], ["1", "0"]], "bend": ["0", "1/9"]}
    assert not _has_real_charts({"parts": {"A": {"domain": {"charts": {"A": chart}}}}})


def zeros_of(weight, **where):
    system = lm.branches([("1/2", f"1 - {weight}")], parameters={"s": 0})
    return lambda digits: lm.zeros(system, digits=digits, **where)


def test_a_claim_holds_if_any_zero_fits():
    """The complex zeros 3 ± i/2 are nearer to the middle of the interval than 1 is."""
    compute = zeros_of("(s-1)*((s-3)^2+1/4)", box=(0, 4, -1, 1))
    result = compute(30)
    claims = ["[0.5, 5]", "[2, 3.5]", "[2, 5]", "2.000", "7.000", "3.00 + 0.50i"]
    assert [holds(c, lambda _: result) for c in claims] == [True, False, None, False, None, True]


def test_a_zero_that_is_not_real():
    compute = zeros_of(f"(s - 1 - {TINY}*i)", box=(0, 2, -1, 1))
    result = compute(30)
    assert result[0].im == "0" and holds("[0.5, 1.5]", lambda _: result) is None


def test_a_claim_beyond_what_was_searched():
    with pytest.raises(lm.NotProved, match="undecided"):
        lm.check_claim("3.0", zeros_of("(s - 3)", box=(0, 2, -1, 1)))
    result = zeros_of("(s - 3)*(s - 1)", near=1)(30)
    assert [holds(claim, lambda _: result) for claim in ("3.0", "1.00003")] == [None, False]
