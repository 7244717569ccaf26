"""The proof by positivity: beside the proof by contraction, and where that fails.

Set LAGRANGE_MP_LONG for many more random cases.
"""

import json
import os
from random import Random

import pytest
from flint import ctx

import lagrange_mp as lm
from lagrange_mp.kernel.certificates.format import checksum

LONG = bool(os.environ.get("LAGRANGE_MP_LONG"))


def share(rng, low, high):
    return f"({rng.randint(low, high)}/100)"


def wavy_lift(rng):
    degree, waves = rng.randint(2, 4), rng.randint(1, 2)
    return f"{degree}*x + {share(rng, -50, 50)}*sin(2*pi*{waves}*x)/(2*pi*{waves})"


def weighted_branches(rng, **rule):
    maps = [f"({k} + x + {share(rng, -40, 40)}*x*(1-x))/4" for k in (0, 1.5, 3)]
    return lm.branches([(map_, f"exp({share(rng, -99, 99)}*x)") for map_ in maps], **rule)


def positive_matrices(rng, **chances):
    entries = [[[rng.randint(1, 9) for _ in "ab"] for _ in "ab"] for _ in "ab"]
    return lm.matrices(entries, **chances)


SYSTEMS = {
    "branches": weighted_branches,
    "forbidden": lambda rng: weighted_branches(rng, forbidden=[rng.choices([1, 2, 3], k=3)]),
    "family": lambda rng: lm.branches([(f"1/(x+k+{share(rng, 0, 99)})", None, "k=1..inf")]),
    "interval map": lambda rng: lm.interval_map(wavy_lift(rng)),
    "circle map": lambda rng: lm.circle_map(lift=wavy_lift(rng)),
    "matrices": positive_matrices,
    "chain": lambda rng: positive_matrices(rng, transitions=[[0.2, 0.8], [0.7, 0.3]]),
}
QUANTITIES = {
    "eigenvalue": lambda system, route: lm.eigenvalues(system, digits=15, route=route),
    "density": lambda system, route: lm.eigenfunction(system, digits=15, at=["1/3"], route=route),
    "integral": lambda system, route: lm.integrate(system, "exp(2*pi*i*x)", 15, route=route),
    "variance": lambda system, route: lm.variance(system, "cos(2*pi*x)", 15, route=route),
    "lyapunov": lambda system, route: lm.lyapunov(system, 15, route=route),
    "dimension": lambda system, route: lm.dimension(system, 15, route=route),
}
CASES = [
    (kind, quantity, seed)
    for row, kind in enumerate(SYSTEMS)
    for column, quantity in enumerate(QUANTITIES)
    for seed in range(6 if LONG else (row + column) % 3 == 0)
    if quantity != "dimension" or kind in ("branches", "forbidden", "family")
]


@pytest.mark.parametrize("kind, quantity, seed", CASES)
def test_the_routes_overlap(kind, quantity, seed, by_route, verified):
    system = SYSTEMS[kind](Random(f"{kind} {quantity} {seed}"))
    first, second = (
        by_route(route, QUANTITIES[quantity], system) for route in ("contraction", "positivity")
    )
    with ctx.workprec(128):
        assert all(a.to_acb().overlaps(b.to_acb()) for a, b in zip(first, verified(second)))


@pytest.mark.parametrize(
    "request_, value",
    [
        # The mean of a function that is holomorphic in the disc is its value at 0.
        (lambda: lm.integrate(lm.circle_map("z^2"), "1/(z-1.05)", 20), "-20/21"),
        # Jensen's formula, as the map keeps Lebesgue measure.
        (lambda: lm.lyapunov(lm.circle_map("z*(z-0.8)/(1-0.8z)"), 20), "log(8/5)"),
        (lambda: lm.eigenvalues(lm.interval_map("3x - 1.8 sin(6 pi x)/(6 pi)"), 1, 20), "1"),
        # Both are singular, and stretch (1, 1) by 3.
        (lambda: lm.lyapunov(lm.matrices([[[1, 2], [1, 2]], [[2, 1], [2, 1]]]), 20), "log(3)"),
        (lambda: lm.lyapunov(lm.matrices([[[1, 2], [0, 3]], [[4, 1], [0, 1]]]), 20), "log(2)"),
        (lambda: lm.lyapunov(lm.matrices([[[0, 2], [8, 0]], [[4, 0], [0, 4]]]), 20), "log(4)"),
    ],
)
def test_closed_forms(request_, value, verified):
    assert value in verified(request_()).value


def test_a_nearly_neutral_map_and_its_branches_agree(verified):
    forward = verified(lm.lyapunov(lm.interval_map("2x + 0.95x(1-x)"), 20))
    inverses = [f"(2.95 - sqrt(2.95^2 - 3.8*(x+{k})))/1.9" for k in (0, 1)]
    backward = lm.lyapunov(lm.branches(inverses), 20)
    assert forward.route == backward.route == "positivity"
    with ctx.workprec(128):
        assert forward.value.to_arb().overlaps(backward.value.to_arb())


@pytest.mark.parametrize(
    "system, value",
    [
        (lambda: lm.interval_map("2x + 0.99x(1-x)"), "0.337419366842"),
        (lambda: lm.circle_map(lift="3x - 1.8 sin(6 pi x)/(6 pi)"), "0.817886606663"),
        (
            lambda: lm.matrices([[[1, 0.001], [0.002, 2]], [[1, 0.001], [0.0005, 0.5]]]),
            "0.024549171084",
        ),
        (lambda: lm.matrices([[[1, 1], [0, 1]], [[1, 0], [1, 1]]]), "0.396212564298"),
        (lambda: lm.matrices([[[0, 2], [0.5, 0.8]], [[0, 0.6], [0.3, 0.6]]]), "0.098673163192"),
        (lambda: lm.matrices([[[1, 2], [0, 0]], [[1, 2], [1, 0]]]), "0.429947433342"),
    ],
)
def test_exponents_against_collocation_in_binary64(system, value):
    assert lm.check_claim(value, lambda digits: lm.lyapunov(system(), digits)).holds


def test_a_nearly_parabolic_cantor_set(verified):
    result = verified(lm.dimension(lm.branches(["0.998x/(1+x)", "(x+2)/3"]), 15))
    assert lm.check_claim("0.826390755428", lambda _: result).holds


def test_several_ellipses(verified):
    # The slope at the fixed ends is 2.7.
    result = verified(lm.eigenvalues(lm.interval_map("2x + 0.7 sin(4 pi x)/(4 pi)"), 2, 10))
    assert "1" in result[0] and "10/27" in result[1]
    assert len(result.to_json()["domain"]["components"]) > 1


def test_a_circle_map_of_which_only_an_iterate_expands():
    # The slope at 1/2 is 0.93. The value is from collocation in floats.
    system = lm.System({"kind": "circle-map", "lift": "2x + 0.17 sin(2 pi x)"})
    assert abs(complex(lm.eigenvalues(system, 2, 6)[1])) == pytest.approx(0.20068923, abs=1e-6)


def test_a_result_by_positivity_is_met_with_status_0(cli, system_file):
    path = system_file('kind = "interval-map"\ninterval = [0, 1]\nlift = "2x + 0.95x(1-x)"')
    run = cli("eigenfunction", path, "--at", "0", "--at", "1", "--digits", 10, "--json")
    assert (run.status, run.json["route"], len(run.json["results"])) == (0, "positivity", 2)


def test_the_released_wording_is_not_true_of_a_narrowed_interval(by_route, tmp_path):
    system, path = lm.matrices([[[2, 0], [0, 1]], [[3, 0], [0, 1]]]), tmp_path / "proof.json"
    lm.save_certificate(by_route("positivity", lm.lyapunov, system, 10), path)
    document = json.loads(path.read_text())
    document["statement"] = (
        "Proved: the weights are probabilities and the branches keep the interval, and the disc "
        "holds the Lyapunov exponent for every stationary measure."
    )
    path.write_text(json.dumps(document | {"sha256": checksum(document)}))
    with pytest.raises(lm.NotProved, match="statement"):
        lm.verify(path)
