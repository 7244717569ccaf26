"""Each constant and hypothesis of docs/proofs.md, 13. Where slack hides a term from any example,
the bound is compared with the formula of the proof."""

import math
from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, arb
from small_meshes import branch, mesh_of

import lagrange_mp as lm
from lagrange_mp.kernel.base.balls import Disc, largest, rational, vector
from lagrange_mp.kernel.base.errors import TooCoarse
from lagrange_mp.kernel.contraction.eigenspaces import Eigenspace
from lagrange_mp.kernel.contraction.pressure import least_expansion
from lagrange_mp.kernel.contraction.spaces import polynomial
from lagrange_mp.kernel.discretisation.charts import Chart
from lagrange_mp.kernel.families.tail import Tail
from lagrange_mp.kernel.formulas.evaluation import at, constant, evaluate
from lagrange_mp.kernel.formulas.expr import IMAGINARY, ONE, U, X, call, number, offset
from lagrange_mp.kernel.formulas.rewriting import substitute
from lagrange_mp.kernel.operators.lifts import ArgumentLift, Lift
from lagrange_mp.kernel.operators.multiplication import multiplier
from lagrange_mp.kernel.operators.real_maps import InverseMap
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.parameters import by_contraction, by_positivity
from lagrange_mp.kernel.parameters.by_contraction import BoundByContraction
from lagrange_mp.kernel.parameters.by_positivity import (
    BoundByPositivity,
    Contraction,
    _stretching,
    divided,
    uniform_contraction,
    upper_bounds,
)
from lagrange_mp.kernel.parameters.continuation import complexifications, continued
from lagrange_mp.kernel.parameters.perturbation import (
    Holomorphic,
    PerturbationBound,
    central_steps,
    derivative_from,
    largest_formula,
)
from lagrange_mp.kernel.positivity.branch_bounds import BranchBounds
from lagrange_mp.kernel.positivity.mesh import Bounds

pytestmark = pytest.mark.bounds

C = offset(Fraction(1, 2**60), True)
WIDE = offset(Fraction(1, 64), False)


def near(value):
    return pytest.approx(float(value), rel=1e-6, abs=0)


def changed(thing, **values):
    other = copy(thing)
    vars(other).update(values)
    return other


# Differences.


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_difference_is_exact_on_a_polynomial_of_one_more_degree(order):
    steps = central_steps(Fraction(1, 8), order)
    values = [rational(3 * c**order + 5 * c ** (order + 1) + 7) for c in steps]
    found = derivative_from(values, Fraction(1, 8), Holomorphic(arb(1), arb(0)))
    assert float(found) == near(3 * math.factorial(order)) and max(steps) == Fraction(1, 8)


def test_the_remainder():
    found = derivative_from([arb(0)] * 3, Fraction(1, 2), Holomorphic(arb(2), arb(3)))
    assert float(found.rad()) == near(2 * 3 / 4 * 6 / 16 / 0.75**5)


@pytest.mark.parametrize("radius", [-1, 1])
def test_the_step_is_within_half_the_radius(radius):
    with pytest.raises(TooCoarse):
        derivative_from([arb(0)] * 2, Fraction(3, 4), Holomorphic(arb(radius), arb(1)))


# Offsets.


def test_complex_offsets_are_distinct_and_hold_their_discs():
    other = offset(Fraction(1, 2**60), True, 1)
    for radius, wider in complexifications([C, other], 50):
        assert wider[C] is not wider[other]
        assert constant(wider[C]).contains(acb(0, radius))
        assert constant(wider[C]).real.contains(constant(C))


@pytest.mark.parametrize(
    "formula",
    [
        call("abs", C),
        call("sqrt", C - 1),
        (C - 1) ** X,
        1 / (C + Fraction(1, 100)),
        call("conj", call("log", C - 1)),
        call("abs", C) ** 3,
    ],
)
def test_what_is_not_analytic_is_not_continued(formula):
    with pytest.raises(lm.NotProved, match="not proved analytic"):
        continued(formula, {C: WIDE})


@pytest.mark.parametrize(
    "formula",
    [
        call("abs", C - 2),
        call("abs", C + IMAGINARY + 1),
        call("abs", C * IMAGINARY) ** 4,
        call("conj", call("exp", C * IMAGINARY)),
        call("conj", call("exp", C * call("log", number(-2)))),
        call("conj", number(-2) ** (C + Fraction(1, 3))),
    ],
)
def test_a_continuation_has_the_real_values(formula):
    step = number(Fraction(1, 128))
    found = substitute(continued(formula, {C: WIDE}), {WIDE: step})
    assert acb(constant(found)).overlaps(acb(constant(substitute(formula, {C: step}))))


def test_only_a_real_offset_is_its_own_conjugate():
    assert call("conj", (C + 1) ** 2) is (C + 1) ** 2 and call("conj", WIDE) is not WIDE
    assert constant(call("conj", (C + IMAGINARY) ** 3)).contains(acb(0, 1))


def test_a_flat_part_holds_its_values_at_complex_offsets():
    part = call("flat", (1 + C) * U)
    points = vector(arb(j) / 16 for j in range(1, 33))
    (found,) = evaluate([continued(part, {C: WIDE})], {"u": points})
    for u, ball in zip(points, found):
        rate = 1 / (u * acb(1 - 1 / 64, 1 / 64))
        assert ball.contains(rate * (-rate).exp())
    assert float(found[0].imag.rad()) >= 2 * math.sqrt(2) / 64


@pytest.mark.parametrize("scale, wide", [(1 + C, Fraction(1, 3)), (C - 1, Fraction(1, 64))])
def test_a_flat_part_that_may_grow_is_not_bounded(scale, wide):
    formula = continued(call("flat", scale * U), {C: offset(wide, False)})
    assert not evaluate([formula], {"u": vector([arb(0.5, 0.5)])})[0][0].is_finite()


def test_every_formula_of_a_family_is_changed():
    tail = Tail(X * U + C, ONE + C, 2 + C, 0, 4, C - 1)
    (own,) = tail.real_branches(0)
    moved = own.with_formulas(lambda f: continued(f, {C: WIDE}))
    assert (moved.map.map, moved.weight, moved.real) == (X * U + WIDE, 1 + WIDE, False)
    assert (moved.tail.decay, moved.tail.rate) == (2 + WIDE, WIDE - 1)


def test_a_lift_follows_a_complex_offset():
    def change(formula):
        return continued(formula, {C: WIDE})

    for lift in Lift(2 * X + C / 7), ArgumentLift(call("exp", IMAGINARY * C) * X**2, 2):
        inverse = InverseMap(lift, 0, 1, None)
        (value,) = inverse.with_formulas(change).lift.values(vector([arb(1) / 8]))
        assert inverse.moves and acb(value).contains(acb(1 / 4, 1 / 512))


def test_the_largest_formula_is_bounded_on_its_disc():
    radius, bound = largest_formula([C, 1 + 2**10 * C], complexifications([C], 50))
    assert radius == arb(2) ** -10 and float(bound) == near(math.sqrt(5))
    with pytest.raises(lm.NotProved, match="tie"):
        largest_formula([C, -C], complexifications([C], 50))


# The zero of the pressure.


def pressure(slope, variation):
    own = SimpleNamespace(radius=arb(2))
    own._pressure = lambda: (Holomorphic(arb(2), arb(variation) / 2), arb(slope))
    own.zero_near = lambda base: PerturbationBound.zero_near(own, base)
    return own


@pytest.mark.parametrize(
    "slope, variation, bound, radius", [(3, 8, 3 / 32, 9 / 2048), (64, 1, 1 / 2, 1)]
)
def test_the_disc_of_the_zero(slope, variation, bound, radius):
    steps = [Fraction(-1, 1024), Fraction(1, 1024)]
    found = PerturbationBound.pressure_zero(pressure(slope, variation), steps, [arb(0), arb(0)])
    assert (float(found.bound), float(found.radius)) == (near(bound), near(radius - 1 / 1024))


@pytest.mark.parametrize("step, zeros", [(0, (0, 0.75)), (1.5, (0, 0)), (0, (1.5, 1.5))])
def test_the_samples_are_near_the_centre_and_each_other(step, zeros):
    with pytest.raises(TooCoarse):
        PerturbationBound.pressure_zero(
            pressure(64, 1), [Fraction(step)] * 2, list(map(arb, zeros))
        )


# Both routes, on the data of a search.

AFFINE = lm.branches([("a*x", "2p"), ("(x + 2)/3", "2 + x")], parameters={"a": "1/4", "p": "1/3"})
PERIODIC = """kind = "branches"
intervals = {A = [0, 1], B = [0, 1]}
parameters = {a = "1/4"}
branch = [{from = "A", to = "B", map = "a*x", weight = "a"},
          {from = "B", to = "A", map = "x/3", weight = "1"}]
"""


class Found(Exception):
    pass


def arguments_of(kind, ask):
    def stop(*arguments):
        raise Found(*arguments)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Found) as found:
        patch.setattr(by_positivity if kind == "BoundByPositivity" else by_contraction, kind, stop)
        ask(route="positivity" if kind == "BoundByPositivity" else "contraction")
    return found.value.args


@cache
def affine(kind, name):
    return arguments_of(kind, partial(lm.integrate, AFFINE, "3x", 3, derivative=name))


@pytest.fixture
def periodic(system_file):
    system = lm.load(system_file(PERIODIC))
    return arguments_of("BoundByContraction", partial(lm.lyapunov, system, 3, derivative="a"))


def widened_by(operator, offsets):
    radius, wider = offsets[0]
    return radius, operator.with_formulas(lambda formula: continued(formula, wider))


def test_a_perturbed_spectrum():
    centre = affine("BoundByContraction", "a")[1]
    change = 1 / centre.isolation.resolvent / 2**14
    found, size = centre.perturbed(change), centre.space.norm(polynomial(centre.functions[:, 0]))
    assert float(found.isolation.resolvent) == near(centre.isolation.resolvent / (1 - 2.0**-14))
    assert float(found.residual) == near(centre.residual + change * size)
    assert found.discs[0].radius > change
    rough = changed(centre, residual=change * size).perturbed(arb(0))
    assert float(rough.residual) == near(change * size)


def test_the_radius_and_the_bounds_by_contraction():
    _, centre, operators, offsets = arguments = affine("BoundByContraction", "p")
    perturbation, isolation = BoundByContraction(*arguments), centre.isolation
    (radius, own), (_, other) = (widened_by(each, offsets) for each in operators)
    op_norm = isolation.atlas.bound(own, [isolation.domain_pair, *isolation.nested][-1])
    expected = centre.perturbed(2 * op_norm * perturbation.radius / radius)
    assert float(perturbation.spectrum.residual) == near(expected.residual)
    assert float(perturbation.eigenvalue(0).bound) == near(expected.discs[0].radius)
    norm = centre.space.operator_norm(other)
    assert float(perturbation.mean().bound) == near(expected.projection * norm / centre.rest_radius)
    assert perturbation.mean().radius == perturbation.eigenvalue(0).radius == perturbation.radius


def test_every_ring_is_proved_again_and_a_multiplier_has_the_operator_after_it():
    asked = []
    atlas = SimpleNamespace(
        bound=lambda operator, domain_pair: asked.append(domain_pair) or arb(domain_pair)
    )
    centre = SimpleNamespace(
        isolation=SimpleNamespace(atlas=atlas, domain_pair=2, nested=[5, 3]),
        space=SimpleNamespace(operator_norm=lambda operator: arb(7)),
    )
    local = multiplier({WHOLE: X}, "g")
    assert BoundByContraction._bounds(centre, [local, local], complexifications([C], 0)[0]) == [
        3,
        21,
    ] and asked == [2, 5, 3]


def test_the_spectrum_is_that_of_the_operator_at_the_centre(monkeypatch):
    system, centre, operators, offsets = affine("BoundByContraction", "a")
    with pytest.raises(lm.NotProved, match="not that of the operator"):
        BoundByContraction(system, centre, operators[::-1], offsets)
    asked = []
    monkeypatch.setattr(centre.isolation.atlas, "require_defining", lambda o, _: asked.append(o))
    BoundByContraction(system, centre, operators, offsets)
    assert asked == operators[:1]


def with_discs(*discs):
    perturbation = BoundByContraction(*affine("BoundByContraction", "a"))
    own = [Disc(arb(centre), arb(radius), count) for centre, radius, count in discs]
    proved = perturbation.spectrum.isolation
    isolation = SimpleNamespace(**vars(proved), atlas=proved.atlas, rest_radius=arb(0.5), count=2)
    perturbation.spectrum = changed(perturbation.spectrum, discs=own, isolation=isolation)
    return perturbation


@pytest.mark.parametrize(
    "centre, radius, position",
    [(2, 0.125, 1), (2.3, 0.125, 1), (1.5, 0.375, None), (0.75, 0.375, None), (4, 0.125, None)],
)
def test_a_sample_meets_one_disc_and_is_outside_the_circle(centre, radius, position):
    perturbation, sample = with_discs((1, 0.25, 1), (2, 0.25, 1)), Disc(arb(centre), arb(radius), 1)
    assert [perturbation.sample_disc([sample], j) is sample for j in (0, 1)] == [
        j == position for j in (0, 1)
    ]


def test_only_a_simple_eigenvalue_is_holomorphic():
    with pytest.raises(lm.NotProved, match="simple"):
        with_discs((1, 0.25, 2)).eigenvalue(0)
    with pytest.raises(lm.NotProved, match="simple"):
        with_discs((1, 0.25, 2))._leading_projection()


def test_the_pressure_is_of_the_disc_about_one_in_a_real_chart():
    perturbation = with_discs((2, 0.25, 1), (1, 0.125, 1))
    function, slope = perturbation._pressure()
    assert function.bound == 0.125
    assert float(slope) == near(least_expansion(perturbation.centre.isolation.domain_pair))
    with pytest.raises(TooCoarse):
        with_discs((2, 0.25, 1))._pressure()
    perturbation.spectrum.isolation.atlas = SimpleNamespace(charts=[Chart((-IMAGINARY, ONE))])
    with pytest.raises(lm.NotProved, match="real chart"):
        perturbation._pressure()


def test_a_mean_on_a_periodic_graph_has_the_projection_of_the_spectral_radius(
    periodic, monkeypatch
):
    perturbation = BoundByContraction(*periodic)
    spectrum = perturbation.spectrum
    (position,) = (j for j, disc in enumerate(spectrum.discs) if disc.centre.real > 0)
    projection = Eigenspace(spectrum, position, None).projection
    assert projection > spectrum.projection
    assert float(perturbation.mean().bound) == near(
        projection * perturbation.norms[0] / spectrum.rest_radius
    )
    monkeypatch.setattr(
        by_contraction, "Eigenspace", lambda _, j, __: SimpleNamespace(projection=j)
    )
    assert with_discs((-1, 0.25, 1), (1, 0.25, 1))._leading_projection() == 1
    with pytest.raises(TooCoarse):
        with_discs((1, 0.25, 1), (1.4, 0.25, 1))._leading_projection()
    negative = perturbation._operator.after_multiplying({"A": -ONE, "B": -ONE})
    with pytest.raises(lm.NotProved, match="positive"):
        changed(perturbation, _operator=negative)._leading_projection()


def check_setting(perturbation, radius, norms, unit, gap, resolvent):
    assert float(perturbation.radius) == near(radius * unit / (4 * norms[0] * resolvent))
    assert float(perturbation.eigenvalue(0).bound) == near(gap * unit)
    assert float(perturbation.mean().bound) == near(2 * gap * resolvent * 2 * norms[1] / unit)
    assert perturbation.mean().radius == perturbation.eigenvalue(0).radius == perturbation.radius


def test_the_bounds_if_only_the_weights_move(monkeypatch):
    centre, operators, offsets, _ = arguments = affine("BoundByPositivity", "p")
    radii, moved = zip(*(widened_by(each, offsets) for each in operators))
    branches, cells = [each.real_branches() for each in moved], centre.cells
    branches = [[replace(each, real=False) for each in own] for own in branches]
    branch_bounds = BranchBounds(cells.mesh, cells.ends, cells.pieces, cells.layout.radii, branches)
    norms = [centre.norm(branch_bounds.carried(own, centre.ball(arb(1)))) for own in branches]
    unit, bound = centre.discs[0].centre, centre.resolvent
    check_setting(BoundByPositivity(*arguments), radii[0], norms, unit, 1 / (2 * bound), 8 * bound)
    given, carried = [], BranchBounds.carried
    monkeypatch.setattr(BranchBounds, "carried", lambda *own: given.append(own[2]) or carried(*own))
    BoundByPositivity(*arguments)
    assert float(largest(given[0].slope)) == near(largest(centre.ball(arb(1)).slope))


@pytest.mark.parametrize(
    "margin, height, op_norm", [(0.5, 3, 5), (0.5, 1e9, 5), (1e-9, 3, 5), (1, 0, 1e-9)]
)
def test_the_bounds_if_the_maps_move(monkeypatch, margin, height, op_norm):
    centre, _, offsets, _ = arguments = affine("BoundByPositivity", "a")
    g, distortion, norms = arb(margin), arb(2), [arb(op_norm), arb(7)]
    found = iter([(arb(height) / 2, norms[0]), (arb(height), norms[1])])
    monkeypatch.setattr(by_positivity, "uniform_contraction", lambda *_: Contraction(g, distortion))
    monkeypatch.setattr(by_positivity, "upper_bounds", lambda *_: next(found))
    perturbation, unit, bound = BoundByPositivity(*arguments), centre.eigenvalue, centre.resolvent
    r = arb(min(map(float, centre.mesh.halves)) / 4)
    h, size = centre.eigenfunction, r.max(height) * distortion
    spread = largest(h.bounds.size) / min(h.positive_floors())
    width = (g * r**2 / (4 * size)).min(g * unit * r / (64 * norms[0] * spread**2))
    ones = vector([arb(1)] * len(centre.cells))
    start = centre.norm(Bounds(ones, ones * distortion / width))
    start *= largest(centre.guess.bounds.size)
    steps = 1 + (2 * bound * (128 * bound * start).log()).max(2 / g * (32 * spread).log())
    radius, resolvent = offsets[0][0] * g * width / (8 * size), 54 * steps * spread**2
    if op_norm < 1:
        assert float(perturbation.radius) == near(radius)
    else:
        check_setting(perturbation, radius, norms, unit, 1 / (2 * steps), resolvent)
    assert perturbation._pressure()[1] == g


def test_an_exponent_that_moves_needs_contraction():
    centre, operators, offsets, far = affine("BoundByPositivity", "p")
    both = complexifications([C, offset(Fraction(1, 2**60), True, 1)], 42)
    assert 0 < BoundByPositivity(centre, operators, both, far)._pressure()[1] < 0.67


def test_the_hypotheses_by_positivity():
    centre, operators, offsets, far = affine("BoundByPositivity", "p")
    invariant = centre.mesh.invariant._replace(ends={WHOLE: (C, ONE)})
    dipping = operators[0].after_multiplying({WHOLE: 1 + 2**61 * C})
    for own, given, said in [
        (centre, operators[::-1], "not that of the operator"),
        (changed(centre, lazy=True), operators, "dominant"),
        (
            changed(centre, mesh=changed(centre.mesh, invariant=invariant)),
            operators,
            "intervals move",
        ),
        (changed(centre, function_error=arb(0.13)), operators, "residual"),
        (centre, [dipping, operators[1]], "positive"),
    ]:
        with pytest.raises(lm.NotProved, match=said):
            BoundByPositivity(own, given, offsets, far)


def test_branches_that_are_not_proved_holomorphic_give_no_radius(monkeypatch):
    def unproved(*arguments):
        return changed(BranchBounds(*arguments), passed=np.array([False]))

    monkeypatch.setattr(by_positivity, "BranchBounds", unproved)
    monkeypatch.setattr(by_positivity, "upper_bounds", lambda *_: (arb.pos_inf(), arb(1)))
    for name in "pa":
        with pytest.raises(lm.NotProved, match="holomorphic"):
            BoundByPositivity(*affine("BoundByPositivity", name))


def test_a_sample_by_positivity_is_the_one_leading_eigenvalue():
    disc = Disc(arb(1), arb(0), 1)
    assert BoundByPositivity.sample_disc(None, [disc], 0) is disc
    assert BoundByPositivity.sample_disc(None, [disc, disc], 0) is None


# Narrow complex neighbourhoods.


def test_an_image_meets_only_the_listed_parts():
    parts = divided(mesh_of(), 4)
    _, slopes, first, last = _stretching(parts, branch("x/2 + 1/8").edge)
    assert (list(first), list(last)) == ([1, 1, 2, 2], [2, 3, 3, 4])
    assert list(map(float, slopes)) == [near(0.5)] * 4
    assert _stretching(parts, branch("1/(100x)").edge) is None


def test_contraction_is_in_a_metric(monkeypatch):
    def contraction(metric, *maps):
        where = "lagrange_mp.kernel.parameters.by_positivity"
        monkeypatch.setattr(f"{where}._MOST_DISCS", 0)
        monkeypatch.setattr("lagrange_mp.guesses.contracting_metric", lambda *_: np.array(metric))
        return tuple(map(float, uniform_contraction(mesh_of(), list(map(branch, maps)))))

    assert contraction([2.0, 3, 6, 4], "x/8") == (near(3 / 4), 6)
    assert contraction([0.5] * 4, "x/8") == (near(7 / 8), 1)
    for maps in ["x"], ["x/8", "1/(100x)"]:
        with pytest.raises(lm.NotProved, match="contract"):
            contraction([1.0] * 4, *maps)


def test_upper_bounds_are_on_whole_discs_of_twice_the_length():
    mesh = mesh_of()
    maps, weights = upper_bounds(mesh, [branch("x/4 + 1/2", "exp(i*x)"), branch("x/4", "1")])
    assert maps >= 1 and weights >= 1 + at(call("exp", X), vector([arb(2)]))[0]
    (family,) = Tail(X * U, ONE, number(Fraction(9, 8)), 0, 2).real_branches(0)
    assert upper_bounds(mesh, [family])[1] > 7
