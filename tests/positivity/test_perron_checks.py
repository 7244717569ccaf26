"""Each bound and check of docs/proofs.md, 9.3 to 9.6, on systems that are solved by hand."""

import math

import pytest
from flint import acb, arb
from sharp_bounds import ROUNDING, assert_equal, assert_sharp
from small_meshes import FINE, bounds_of, branch, cells_of, columns, layout_of, mesh_of

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.positivity.mixing import (
    Mixing,
    MixingData,
    _PathBounds,
    contraction_margins,
)
from lagrange_mp.kernel.positivity.perron import (
    Grid,
    Perron,
    PositiveData,
    mean_of_probabilities,
    pressure_zero_on_line,
)

pytestmark = pytest.mark.bounds
# Eigenvalues and heights on both sides of 1, so that no factor can be left out.
SCALES = pytest.mark.parametrize("value, height", [(4, 1 / 8), (2**-12, 8)])


def mixing_of(branches, function, metric, value, defect=0, approach=(), word=(0,), names=(WHOLE,)):
    mesh = mesh_of(names=names)
    with_slopes = [each.times_slope(mesh.invariant.ends) for each in branches]
    cells = cells_of(mesh, *branches, *with_slopes, **FINE)
    witness = MixingData(columns(*metric), approach, word, False)
    own = mesh.function(columns(*function))
    return Mixing(cells, (branches, with_slopes), own, arb(value), arb(defect), witness)


def two_states(value=2, defect=0, approach=(1, 3), word=(3,)):
    """The chain with rows (0.9, 0.1) and (0.2, 0.8). Its eigenvalue is given too small."""
    chances = {"AA": "0.9", "AB": "0.1 * 4", "BA": "0.2 / 4", "BB": "0.8"}
    branches = [
        branch("x/4", f"{value} * {weight}", source=source, target=target)
        for (source, target), weight in chances.items()
    ]
    heights = [2], [0.5]
    return mixing_of(branches, heights, heights, value / (1 + defect), defect, approach, word, "AB")


def slow(**keys):
    """With h = (1 + x/20)/4 and A = 3."""
    return mixing_of([branch("0.9x")], [[1 / 4, 1 / 80]], [[3]], 1, 0.0053, **keys)


def gap(mixing):
    """What it takes for min(q, mu)."""
    return 2 * (1 - float(mixing.rest_radius) ** (2 * mixing.steps))


def test_the_resolvent_formula():
    mixing = slow()
    root = mixing.rest_radius**mixing.steps
    assert_equal(mixing.resolvent, mixing.steps / (root - root**2))


@pytest.mark.parametrize("defect", [0, 0.01])
def test_the_rate_of_contraction(defect):
    mixing = mixing_of([branch("0.9x", 2)], [[1]], [[4]], 2 / (1 - defect), defect)
    assert 0.09 < gap(mixing) <= 0.1 + ROUNDING


@pytest.mark.parametrize("value", [0.5, 2])
@pytest.mark.parametrize("approach, chance", [((1, 3), 0.1), ((0, 3, 1, 3), 0.09)])
def test_the_chance_that_two_components_meet(value, approach, chance):
    mixing = two_states(value, 0.125, approach)
    assert mixing.steps == len(approach) // 2
    assert 0.99 * chance < gap(mixing) <= chance + ROUNDING


def test_paths_that_meet_keep_both_images():
    hulls = dict.fromkeys("AB", _PathBounds(arb(-1), arb(1), arb(1)))
    branches = branch("x/2", source="A", target="B"), branch("x/4", source="B", target="B")
    ((low, high, _),) = two_states()._stepped(hulls, iter(branches)).values()
    assert low <= -0.5 and high >= 0.5


def test_the_scale_outweighs_the_variation_and_the_last_image_is_short():
    mixing = slow()
    assert_sharp(mixing.scale, 2 * (0.9 / 80) / (3 * 0.1), 1.1)
    length = 3 * 80 * 2 * math.atanh(0.9**mixing.steps / 20)
    assert 0.4 < mixing.scale * length <= 0.5


@pytest.mark.parametrize("approach", [(3, 3), (1, -1), (1, 4), (1,)], ids=str)
def test_letters_that_are_no_paths(approach):
    with pytest.raises(lm.NotProved, match="no word"):
        two_states(approach=approach, word=())


def test_a_word_that_is_too_slow(monkeypatch):
    monkeypatch.setattr("lagrange_mp.kernel.positivity.mixing._LONGEST_WORD", 3)
    with pytest.raises(lm.NotProved, match="no word"):
        slow()


def test_a_step_whose_weight_may_vanish():
    hulls = {WHOLE: _PathBounds(arb(-1), arb(1), arb(1))}
    with pytest.raises(lm.NotProved, match="no word"):
        slow()._stepped(hulls, iter([branch("x/2", "x^2")]))


@pytest.mark.parametrize("metric, message", [(1, "contract"), (-1, "not proved positive")])
def test_no_contraction_on_average(metric, message):
    with_slopes, mesh = branch("x/2", 2), mesh_of()
    with pytest.raises(lm.NotProved, match=message):
        contraction_margins(
            cells_of(mesh, with_slopes), [with_slopes], mesh.function(columns([metric])), arb(1)
        )


def system(*branches):
    return dynamics_of(lm.branches(branches, (-1, 1)))


def data_of(value=1, function=(1,), solution=(0,), multiple=0, lazy=False, metric=4):
    grid = Grid((None, None), {}, layout_of([[]], **FINE), 0)
    witness = MixingData(columns([metric]), (), (0,), lazy)
    solved = columns(solution), arb(multiple)
    return PositiveData(grid, arb(value), columns(function), witness, lambda *_: solved)


def perron_of(value=1, height=1, tilt=0, error=0, map_="x/2", **keys):
    """For L f = value f(x/2), where h = height and l(f) = f(0)/height."""
    dynamics = system((map_, repr(value)))
    data = data_of(value * (1 + error), (height, height * tilt), **keys)
    return Perron(dynamics, dynamics.transfer, data, [dynamics.transfer], may_be_periodic=True)


def on_cells(perron, *series):
    return perron.cells.restricted(perron.mesh.function(columns(series)))


def test_a_mean_from_a_poor_solution():
    dynamics = system(("x/2 + 1/2", "1"))
    operator = dynamics.transfer.after_multiplying(dynamics.observable("x"))
    mean = mean_of_probabilities(dynamics, operator, data_of(1, (1,), (0, 1), 0.75), False)
    assert mean.contains(1) and mean.real.rad() < 0.251


def test_a_mean_needs_probabilities():
    dynamics = system(("x/2", "2"))
    with pytest.raises(lm.NotProved, match="probabilities"):
        mean_of_probabilities(dynamics, dynamics.transfer, data_of(), False)


def test_the_zero_of_the_pressure_from_a_poor_exponent():
    zero = pressure_zero_on_line(system("0.9x"), data_of(0.5))
    assert zero.contains(0) and zero.rad() < 0.6


@pytest.mark.parametrize(
    "map_, data, message",
    [
        ("0.9x", lambda: data_of(0.5)._replace(witness=None), "nothing shows"),
        ("0.9x", lambda: data_of(-1), "nothing shows"),
        ("0.9x", lambda: data_of(-0.9), "zero of the pressure"),
        ("x/2", lambda: data_of(0.5), "leading eigenvalue"),
        ("x^3/4", lambda: data_of(0), "not proved positive"),
    ],
)
def test_no_zero_of_the_pressure(map_, data, message):
    with pytest.raises(lm.NotProved, match=message):
        pressure_zero_on_line(system(map_), data())


@pytest.mark.parametrize(
    "weight, data, message",
    [
        ("1", lambda: data_of()._replace(witness=None), "nothing shows"),
        ("1", lambda: data_of(lazy=True), "not proved dominant"),
        ("x", data_of, "weight is not proved positive"),
        ("1", lambda: data_of(function=(-1,)), "eigenfunction is not proved positive"),
        ("1", lambda: data_of(-1), "locate the leading"),
        ("1", lambda: data_of(2), "locate the leading"),
        ("2^-12", lambda: data_of(1.1 * 2**-12), "prove the leading eigenvalue dominant"),
    ],
)
def test_no_leading_eigenvalue(weight, data, message):
    dynamics = system(("x/2", weight))
    with pytest.raises(lm.NotProved, match=message):
        Perron(dynamics, dynamics.transfer, data())


@SCALES
def test_the_eigenvalue_from_a_poor_one(value, height):
    perron = perron_of(value, height, error=2**-8)
    assert_sharp(perron.discs[0].radius, value * 2**-8, 1.001)
    assert perron.eigenvalue.contains(value)


@pytest.mark.parametrize("lazy", [False, True])
def test_the_cut_holds_the_second_eigenvalue(lazy):
    assert_sharp(perron_of(4, map_="0.9x", lazy=lazy).rest_radius, 4 * (0.9 + lazy), 1.1)


@SCALES
def test_the_eigenfunction_from_a_poor_one(value, height):
    assert perron_of(value, height, 2**-10).eigenfunction.value(WHOLE, arb(1)).contains(height)


@pytest.mark.parametrize("scale", [2**-20, 2**20])
def test_the_norm_of_a_quotient(scale):
    perron = perron_of(height=1 / 8, metric=1 / 4)
    perron.mixing.scale = arb(scale)
    # Of f = 8x.
    assert_sharp(perron.norm(bounds_of(1, 1)), 8 + max(16, 4 / scale), 1.001)


def test_the_norm_of_the_reciprocal_of_the_eigenfunction():
    perron = perron_of(tilt=2**-10, metric=1)
    perron.mixing.scale = arb(2**-20)
    assert_sharp(perron.norm(bounds_of(1, 0)), 2**10 / (1 - 2**-10), 1.01)


def test_a_ball_in_the_norm():
    perron = perron_of(height=8, tilt=2**-10)
    size, slope = perron.ball(arb(3))
    # At x = 1, for an f that is 3 there and as steep as it may be.
    assert_sharp(size[0], 3 * 8 * (1 + 2**-10), 1.001)
    assert_sharp(slope[0], 3 * (8 * 2**-10 + 4 * float(perron.mixing.scale)), 1.001)


@SCALES
def test_a_mean_from_a_poor_multiple(value, height):
    perron = perron_of(value, height, multiple=0.75 * value)
    mean = perron.mean(on_cells(perron, value * height))
    assert mean.contains(1) and mean.real.rad() < 0.251


def test_what_is_left_over_has_the_error_of_the_eigenvalue():
    perron = perron_of(error=2**-8, solution=(1,))
    assert_sharp(perron._split(on_cells(perron, 2**-8))[2].size[0], 2**-8, 1.001)


def test_what_is_left_over_has_the_error_of_the_eigenfunction():
    perron = perron_of(tilt=2**-10, multiple=1)
    assert perron._split(on_cells(perron, 1, 2**-10))[2].size[0] >= 2**-10


@SCALES
def test_poissons_equation_from_no_solution(value, height):
    perron = perron_of(value, height)
    assert perron.poisson(on_cells(perron, 0, 1)).value(WHOLE, arb(1)).contains(2 / value)


@pytest.mark.parametrize("shift", [5, 5j])
def test_poissons_equation_from_a_shifted_solution(shift):
    perron = perron_of()
    # For x, and then for the first answer.
    answers = iter([(columns([shift, 2]), arb(0)), (columns([0, 4]), acb(shift))])
    perron._data = perron._data._replace(solve=lambda *_: next(answers))
    value = acb(perron.poisson(on_cells(perron, 0, 1)).value(WHOLE, arb(1)))
    assert value.contains(2) and value.rad() < 1e-6


def test_the_zero_of_the_pressure_formula():
    pressure, drop = -math.log(0.9) / 2, 1 - 0.9**1.5
    zero = pressure_zero_on_line(system("0.9x"), data_of(0.5))
    assert_equal(zero.rad(), pressure / (drop - pressure))


def test_the_perturbation_formula():
    perron = perron_of(error=2**-8)
    change = 3 * 2**-8 / (1 + 2**-8)
    resolvent = 1 / (1 / float(perron.mixing.resolvent) - change)
    drift, image = resolvent * change, on_cells(perron, 1)
    assert_equal(perron.eigenfunction.error.size[0], drift)
    assert_equal(perron._functional(image).real.rad(), 1 / (1 - drift))
    assert_equal(perron.poisson(image).error.size[0], 7 * resolvent * 3 / (1 + 2**-8))
