"""Each bound and check of docs/proofs.md, 9.1 and 9.2, on data that need it."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from sharp_bounds import assert_equal, assert_sharp, exact
from small_meshes import FINE, bounds_of, branch, cells_of, columns, mesh_of

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import vector, zeros
from lagrange_mp.kernel.formulas.expr import ONE, X
from lagrange_mp.kernel.operators.real_maps import DirectMap
from lagrange_mp.kernel.operators.sums import Rule
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.positivity.cells import CellImage, Cells, Layout
from lagrange_mp.kernel.positivity.mesh import Mesh

pytestmark = pytest.mark.bounds
# |x|, with a break at 0.
KINK = [0.5, -0.5], [0.5, 0.5]


@dataclass(frozen=True)
class OneMember:
    """Three times the member at u = 1/4, and a poor rule that takes it at u = 0."""

    weight, has_real_factors, start = ONE, True, 4

    def mass(self):
        return arb(3)

    def rule(self, weight, interval, piece, reach):
        # Schwarz's lemma gives 3 * 2 * (1/4)/(15/8) on the ellipse of radius 4.
        return Rule(exact([0]), exact([3]), arb(0.81))


class LostMap(DirectMap):
    def spans(self, ends, discs):
        return super().spans(ends, discs)._replace(ends=ends * arb.nan())


def constant(value, size, slope=0):
    return mesh_of().function(columns([value])).within(bounds_of(size, slope))


def assert_bounds(bounds, size, slope, slack=1.001, place=0):
    assert_sharp(bounds.size[place], size, slack)
    assert_sharp(bounds.slope[place], slope, slack)


def test_a_series_on_a_short_piece():
    function = mesh_of("1/2").function(columns([5, 0, 0, 0], [5, 0, 0, 1]))
    assert_bounds(function.bounds, 6, 36, place=1)
    assert function.positive_floors()[1] == 4
    assert_sharp(function.heights(Fraction(4))[1], 5 + (4**3 + 4**-3) / 2, 2)


def test_errors_add_and_scale():
    first, second = constant(0, 1, 2), constant(0, 4, 8)
    assert_bounds(first.plus(second).bounds, 5, 10)
    assert_bounds(first.within(second.error).bounds, 5, 10)
    assert_bounds(first.times(arb(-3)).bounds, 3, 6)
    assert_bounds(mesh_of().function(columns([0, 1])).times(arb(2, 1)).bounds, 3, 3)


@pytest.mark.parametrize("value, error", [(1, 2), (-1, 0), (1 + 0.1j, 0)])
def test_a_function_that_may_not_be_positive(value, error):
    assert constant(value, error).positive_floors() is None


def test_values_and_integrals_have_the_error():
    function = constant(0, 1)
    assert function.value(WHOLE, arb(0)).contains(1)
    assert function.integral(WHOLE, arb(-1), arb(1)).contains(2)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_point_that_may_be_on_either_side_of_a_break(side):
    ramp = mesh_of(0).function(columns(*[[0.5, 0.5 * s] if s == side else [0, 0] for s in (-1, 1)]))
    assert ramp.value(WHOLE, arb(-side / 8, 0.25)).contains(0.125)


def test_a_function_is_continuous_within_each_component_only():
    function = mesh_of(0, names="AB").function(columns([0], [1], [7]))
    left, right, other = function.polynomials
    assert left(arb(1)) == right(arb(-1)) == right(arb(1)) == 1
    assert other(arb(-1)) == 7


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: mesh_of("1/2", 0), "breaks do not increase"),
        (lambda: mesh_of(2), "breaks do not increase"),
        (lambda: Mesh(mesh_of().invariant, {"other": []}), "breaks do not increase"),
        (lambda: mesh_of().function(columns([1], [1])), "one polynomial for each"),
        (lambda: cells_of(mesh_of(0), divisions=[[]]), "not those of the pieces"),
        (lambda: cells_of(mesh_of(), divisions=[[0.5, 0]]), "cuts do not increase"),
        (lambda: cells_of(mesh_of(), radii=(2, 4)), "too thin"),
        (lambda: cells_of(mesh_of(), radii=(3, -0.25)), "too thin"),
        (lambda: cells_of(mesh_of(), nodes=3), "too few"),
        (lambda: cells_of(mesh_of(0, Fraction(1, 2**120))), "precision is too low"),
    ],
)
def test_false_meshes_and_layouts(build, message):
    with pytest.raises(lm.NotProved, match=message):
        build()


@pytest.mark.parametrize(
    "build",
    [
        lambda: cells_of(mesh_of(), radii=(3, 3.5)),
        lambda: cells_of(mesh_of(), branch("x/2 + 3/2")),
        lambda: cells_of(mesh_of(), branch("x/2", "1/(x - 3/2)")),
        lambda: cells_of(mesh_of(), branch("x/2", "1/(x + i)")),
        lambda: cells_of(
            mesh_of(), replace(branch("x"), map=DirectMap(X / 2 + (-ONE) ** (ONE / 2)))
        ),
        lambda: cells_of(mesh_of(), replace(branch("x"), map=LostMap(X / 2))),
        lambda: cells_of(mesh_of(0), branch("x/4 + 1/100")),
        lambda: cells_of(mesh_of(kept=(True, False)), branch("x/2 + 0.51")),
        lambda: cells_of(mesh_of(kept=(False, True)), branch("x/2 - 0.51")),
    ],
    ids=["minor axis", "centre", "pole", "pole below", "complex", "lost", "break", "end", "start"],
)
def test_a_branch_that_fails_on_a_cell(build):
    with pytest.raises(lm.NotProved, match="not proved analytic"):
        build()


def test_a_cell_thinner_than_the_spill_keeps_its_own_piece():
    mesh = mesh_of("1/3")
    rest_radius = (mesh.lows[1].mid() - 2 * mesh.lows[1].rad()).mid()
    cells = Cells(mesh, Layout([[rest_radius], []], 8, (Fraction(3), Fraction(9))), [])
    # The test is idle unless the identity takes this cell to the next piece.
    assert cells._bounds[mesh.identity[0].edge].pieces[1] == 1
    assert list(cells.pieces) == [0, 0, 1]


@pytest.mark.parametrize("sign, cell", [("+", 0), ("-", 1)])
def test_an_image_that_passes_a_kink(sign, cell):
    mesh, shift = mesh_of(0), branch(f"x {sign} 2^-114")
    image = cells_of(mesh, shift).apply([shift], mesh.function(columns(*KINK)))
    assert_bounds(image.error, 2.0**-113, 2, place=cell)


def test_a_mismatch_is_on_both_pieces():
    mismatch = mesh_of(0).function(columns(*KINK)).mismatch(arb(0.125))
    for piece in (0, 1):
        assert_bounds(mismatch, 0.25, 2, place=piece)


@pytest.mark.parametrize("sign, cell", [("+", 0), ("-", 1)])
def test_an_image_that_passes_a_break_meets_the_error_beyond(sign, cell):
    mesh, shift = mesh_of(0), branch(f"x {sign} 2^-114")
    beyond = np.roll([0, 1], cell)
    function = mesh.function(columns([0], [0])).within(bounds_of(beyond, beyond))
    assert_sharp(cells_of(mesh, shift).apply([shift], function).error.slope[cell], 1, 1.001)


def test_an_error_is_carried_by_weights_and_slopes():
    steep = branch("4x^2/3 - 2/3", 3)
    cells = cells_of(mesh_of(), steep, divisions=[np.arange(-7, 8) / 8], radii=(3, 9))
    assert_bounds(cells.apply([steep], constant(0, 5, 7)).error, 15, 56, 1.2)


def test_an_error_is_carried_by_the_slope_of_the_weight():
    varying = branch("x/2", "exp(x/8)")
    cells = cells_of(mesh_of(), varying)
    assert_sharp(cells.carried([varying], bounds_of(5, 0)).slope[0], 5 * np.exp(1 / 8) / 8, 8)


def test_the_height_of_an_image():
    own, mesh = branch("x", 3), mesh_of()
    image = cells_of(mesh, own, radii=(8, 9)).apply([own], mesh.function(columns([0, 0, 0, 1])))
    assert_sharp(image.heights[0], 3 * (8**3 + 8**-3) / 2, 3)


def test_images_subtract_and_scale():
    first, second = (CellImage(zeros(1, 4), exact([h]), bounds_of(h, h)) for h in (1, 2))
    for image in (first.minus(second), first.times(arb(-3))):
        assert_sharp(image.heights[0], 3, 1.001)
        assert_bounds(image.error, 3, 3)


def test_a_function_that_vanishes_at_the_nodes():
    cells = cells_of(mesh_of(), divisions=[[0.75]], radii=(30, 40))
    # The Chebyshev polynomial of degree 8 on each cell.
    image = CellImage(zeros(2, 8), exact([(30.0**8 + 30.0**-8) / 2] * 2), bounds_of([0, 0], [0, 0]))
    bounds, floors = cells.bounds(image)
    assert_bounds(bounds, 1, 64 * 8, 2.2, place=1)
    assert_sharp(-floors[1], 1, 2.2)


def test_the_bounds_of_an_image_have_its_error():
    cells = cells_of(mesh_of(), **FINE)
    assert_bounds(cells.bounds(cells.restricted(constant(1, 2, 3)))[0], 3, 3)


def test_a_complex_weight_stays_complex():
    own, mesh = branch("x/2", "1 + i"), mesh_of()
    assert acb(cells_of(mesh, own).apply([own], mesh.unit()).values[0, 0]).contains(1 + 1j)


@pytest.mark.parametrize("weight, factor, slope", [("1", 1, 64), ("i", 1j, 64), ("1", 1, 64j)])
def test_far_members_with_a_poor_rule(weight, factor, slope):
    far, mesh = branch("u", weight, OneMember()), mesh_of()
    image = cells_of(mesh, far).apply([far], mesh.function(columns([0, slope])))
    assert acb(image.values[0, 0]).contains(3 * factor * slope / 4)


def test_far_members_carry_an_error_by_their_mass():
    far = branch("u", 1, OneMember())
    assert_sharp(cells_of(mesh_of(), far).carried([far], bounds_of(1, 0)).size[0], 3, 1.001)


def test_the_rule_for_far_members_is_for_the_weight_of_the_branch():
    # As in L_1, that is not the weight of the tail.
    dynamics, mesh = dynamics_of(lm.branches([("x/4", "1/k^2", "k=16..inf")], (-1, 1))), mesh_of()
    plain = dynamics.transfer.real_branches(16)[-1]
    far = replace(plain, weight=plain.weight * branch("x", "1/(1 + 2u)").weight)
    value = cells_of(mesh, far).apply([far], mesh.unit()).values[0, 0]
    start = plain.tail.start
    assert value.contains((1 / arb(start) + 1 / arb(start + 1)) / 2) and value.rad() < 1e-20


def test_far_members_in_two_pieces():
    far, mesh = branch("x/2", 1, OneMember()), mesh_of(0)
    with pytest.raises(lm.NotProved, match="one piece"):
        cells_of(mesh, far).apply([far], mesh.unit())


def test_an_interval_is_followed_across_cells():
    own = branch("x/2", "2 + x")
    low, high, weight = cells_of(mesh_of(), own, divisions=[[0]]).followed(own, arb(-0.5), arb(0.5))
    assert low <= -0.25 and high >= 0.25 and 1.49 < weight <= 1.5


@pytest.mark.parametrize("own", [branch("x/2", 1, OneMember()), branch("x/2", "1/x")])
def test_a_branch_that_cannot_be_followed(own):
    with pytest.raises(lm.NotProved, match="not enclosed"):
        cells_of(mesh_of()).followed(own, arb(-1), arb(1))


def test_interpolation_formula():
    image = CellImage(zeros(1, 4), vector([arb(1)]), bounds_of(0, 0))
    lost = cells_of(mesh_of(), nodes=4).bounds(image)[0].size[0]
    assert_equal(lost, 4 * 3**-4 / (1 - 1.25**2 / 3))


def test_the_slope_of_a_weight_formula():
    own = branch("x/2", "x")
    # The farthest corner of the boxes from the second one's centre, over the room round the cell.
    swing = 5 / 3 * abs(0.578125 + 0.2890625 + 0.25 + 1j)
    assert_equal(cells_of(mesh_of(), own).carried([own], bounds_of(1, 0)).slope[0], swing / (2 / 3))
