"""Each bound and hypothesis of docs/proofs/zeros.md: against the truth, or on an edited file."""

import copy
import json
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, arb

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.base.balls import each, euclidean_norm, vector
from lagrange_mp.kernel.base.notation import read_number, write_number
from lagrange_mp.kernel.certificates.format import checksum
from lagrange_mp.kernel.certificates.methods.zeros import _read_circle, _read_disc
from lagrange_mp.kernel.certificates.verification import verified
from lagrange_mp.kernel.certificates.work_limit import WorkLimit
from lagrange_mp.kernel.claims.requests import Request
from lagrange_mp.kernel.claims.zeros import _covered, _in_box
from lagrange_mp.kernel.formulas.expr import number
from lagrange_mp.kernel.parameters.moving import ComplexParameter, Point
from lagrange_mp.kernel.systems.cylinders import of_length
from lagrange_mp.kernel.zeros import tiles
from lagrange_mp.kernel.zeros.model import Block, Matrices, Model, Polynomial, aliasing, inner_scale
from lagrange_mp.kernel.zeros.tiles import ApproximateZero, Circle, Rectangle, Tile, Zero
from lagrange_mp.upgrade.certificates import upgraded

pytestmark = pytest.mark.bounds
# The zeros are 16^k, and the box holds the first.
SYSTEM = lm.branches([lm.Branch("x/16", "s")], parameters={"s": 3})
TILE = ("data", "tiles", 0)


@pytest.fixture(scope="module")
def honest():
    folder = Path(__file__).parents[1] / "certificates" / "version-2"
    return json.loads((folder / "zeros-simple.json").read_text())


@pytest.fixture
def verify(honest, tmp_path):
    """With one value replaced by a function of itself, and the checksum made to fit."""

    def run(place, change):
        target = document = copy.deepcopy(honest)
        for step in place[:-1]:
            target = target[step]
        old = target[place[-1]] if isinstance(target, list) else target.get(place[-1])
        target[place[-1]] = change(old) if callable(change) else change
        path = tmp_path / "edited.json"
        path.write_text(json.dumps(document | {"sha256": checksum(document)}))
        return lm.verify(path)

    return run


@pytest.fixture
def disc(honest):
    return _read_disc(dynamics_of(SYSTEM), "s", upgraded(honest)["data"]["tiles"][0])


@pytest.fixture
def circle(honest, disc):
    stored = upgraded(honest)["data"]["tiles"][0]["circles"]
    return _read_circle(disc.atlas, next(own for own in stored if own["groups"]))


def in_the_circle(**changes):
    def change(circles):
        return [c | {k: f(c[k]) for k, f in changes.items()} if c["groups"] else c for c in circles]

    return change


def moved(step):
    return lambda text: write_number(read_number(text) + step)


def moved_estimate(step):
    return in_the_circle(groups=lambda g: [[g[0][0] | {"point": moved(step)(g[0][0]["point"])}]])


def test_the_honest_file_verifies(verify):
    assert "1" in verify(("version",), 2)


@pytest.mark.parametrize(
    "place, change, message",
    [
        (("results",), [], "lists 0 results"),
        (("results", 0, "multiplicity"), 2, "multiplicity"),
        (("results", 0, "re"), "1.001", "does not hold"),
        (("results", 0), lambda own: own | {"re": "0e2", "rad": "1e2"}, "not told apart"),
        (("request", "box", 1), "20", "do not cover"),
        (("request", "box", 1), "1", "but 0 are proved"),
        (("request", "box", 1), "0.9", "but 0 are proved"),
        (("system", "branch", 0, "weight"), "s + 1/1000", "near enough|told apart|does not hold"),
        (("system", "branch", 0, "weight"), "s + 0/(s - 2)", "undefined"),
        (("system", "branch", 0, "weight"), "abs(s)", "not proved analytic"),
        ((*TILE, "sizes"), lambda own: own | {"size": 1, "kept": 1}, "near enough"),
        ((*TILE, "sizes", "builds"), 2, "near enough"),
        ((*TILE, "sizes", "kept"), 1, "near enough"),
        ((*TILE, "reach"), "1/100", "not valid"),
        ((*TILE, "factor"), moved(1), "near enough"),
        ((*TILE, "rectangle", 1), "20", "does not hold its rectangle"),
        ((*TILE, "circles"), lambda own: [c for c in own if not c["groups"]], "no circle|near en"),
        ((*TILE, "circles"), lambda own: [*own[:-1], own[0]], "not apart"),
        ((*TILE, "circles"), in_the_circle(groups=lambda own: []), "left out"),
        ((*TILE, "circles"), in_the_circle(radius=lambda own: "1p0"), "leaves the tile's disc"),
        ((*TILE, "circles"), in_the_circle(nodes=lambda own: 3), "told apart|does not hold"),
        ((*TILE, "circles"), moved_estimate(2.0**-30), "told apart|does not hold"),
        ((*TILE, "circles"), moved_estimate(3), "outside its circle"),
        ((*TILE, "domain", "ladder"), [["11/10", "12/10"]], "smaller domain"),
        (("data", "tiles"), lambda own: own * 2, "exactly once"),
    ],
)
def test_a_false_file_fails(verify, place, change, message):
    with pytest.raises((lm.NotProved, lm.InputError), match=message):
        verify(place, change)


@pytest.mark.parametrize(
    "place, change, message",
    [
        (("request", "count"), 2, "does not apply"),
        (("request", "exponent"), "2", "does not apply"),
        (("request", "near"), "1", "not both"),
        ((*TILE, "remark"), "true", "remark"),
        ((*TILE, "sizes", "size"), 1600, "limit"),
        ((*TILE, "sizes"), lambda own: own | {"size": 600, "kept": 600, "samples": 400}, "limit"),
        ((*TILE, "circles"), in_the_circle(nodes=lambda own: 12000, bits=lambda own: 10**5), "lim"),
    ],
)
def test_a_malformed_or_costly_file_is_refused(verify, place, change, message):
    with pytest.raises(lm.InputError, match=message):
        verify(place, change)


def test_the_intervals_may_not_move():
    system = lm.branches([lm.Branch("x/4", "1")], interval=(0, "s"), parameters={"s": 1})
    with pytest.raises((lm.NotProved, lm.InputError), match="interval"):
        ComplexParameter(dynamics_of(system), "s", Point(Fraction(2), Fraction(0)), Fraction(1, 4))


def long_family():
    """Its zeros are 16^j/60. Its first member alone has those of SYSTEM."""
    return lm.branches([lm.Branch("x/16 + k/100", "s", "k = 0..59")], parameters={"s": 3})


def test_a_long_family_does_not_pass_for_its_first_member(honest, tmp_path):
    document = copy.deepcopy(honest) | {"system": long_family().description}
    document["data"]["runs"], document["data"]["tiles"][0]["word_length"] = None, 1
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(document | {"sha256": checksum(document)}))
    with pytest.raises(lm.InputError, match="runs"):
        lm.verify(path)


def test_several_ellipses_lose_no_term():
    dynamics = dynamics_of(long_family())
    with pytest.raises(lm.NotProved, match="leave out a branch"):
        of_length(dynamics.with_finite_sums, 1).lifted(dynamics.transfer)


@pytest.mark.parametrize(
    "map_, weight, index",
    [
        ("x/16", "t", None),
        ("x/16", "abs(s + x)^2", None),
        ("x/16", "conj(k*s)", "k = 1..2"),
        ("x/16", "abs(k + s)^-2", "k = 1..inf"),
        ("x/16", "k^-(1 + t)", "k = 1..inf"),
        ("x/16", "s", "k = 1..s"),
        ("s*x/16", "abs(dmap)", None),
        ("x/16", "(-s)^x", None),
    ],
)
def test_what_is_analytic_for_real_values_only_is_refused(map_, weight, index):
    system = lm.branches([lm.Branch(map_, weight, index)], parameters={"s": 2, "t": "abs(s)"})
    with pytest.raises((lm.NotProved, lm.InputError), match="analytic|whole number"):
        ComplexParameter(dynamics_of(system), "s", Point(Fraction(2), Fraction(0)), Fraction(1, 4))


@pytest.mark.parametrize("weight", ["abs(s + z/10)^2", "abs(s + z/10)", "abs(1 + s*z/10)^-2"])
def test_a_modulus_on_the_circle_conjugates_the_parameter(weight):
    # With the first, 1 is an eigenvalue on the whole circle |s|^2 = 0.99.
    tables = {"kind": "circle-map", "map": "z^2", "weight": weight, "parameters": {"s": 1}}
    centre = Point(Fraction(1), Fraction(0))
    with pytest.raises(lm.NotProved, match="conj.* is not proved analytic"):
        ComplexParameter(dynamics_of(lm.System(tables)), "s", centre, Fraction(1, 8))


@pytest.mark.parametrize("map_", ["z^2*(1 + s)", "z^2*exp(s*(z - 1/z))", "z*(z - s)/(1 - s*z)"])
def test_a_circle_map_may_not_leave_the_circle_with_the_parameter(map_):
    # Off the circle, abs(dmap) is not the z T'/T that stands for it.
    tables = {"kind": "circle-map", "map": map_, "weight": "abs(dmap)", "parameters": {"s": 0}}
    centre = Point(Fraction(0), Fraction(0))
    with pytest.raises(lm.InputError, match="circle for complex values"):
        ComplexParameter(dynamics_of(lm.System(tables)), "s", centre, Fraction(1, 1024))


def test_aliasing_holds_for_a_power_and_near_a_pole():
    # t^3 is -1 at a point where its interpolant is 1.
    assert aliasing(arb(1000), arb(10), 3) >= 2
    # Of Blaschke's factor, which is 1 in modulus on the circle of radius 1.1.
    circle = np.exp(2j * np.pi * np.arange(64) / 64)
    factor = (circle / 1.1 - 0.9) / (1 - 0.9 * circle / 1.1)
    assert aliasing(arb(1), arb("1.1"), 1) >= abs(factor - factor[0]).max()
    assert aliasing(arb(1), arb("1.01"), 1) > 100


def model_of(coefficients, kept, samples, error=0, factors=1, truncation=0):
    """For the matrix with these Taylor coefficients."""
    values = each(acb, (np.fft.ifft(coefficients, axis=0) * len(coefficients)).astype(object))
    rows = vector(euclidean_norm(values[:, row].flat) for row in range(values.shape[1]))
    bounds = {"error": arb(error), "factors": arb(factors), "truncation": arb(truncation)}
    return Model(Block(SimpleNamespace(values=values, rows=rows, **bounds), kept), samples)


def test_few_samples_do_not_hide_a_zero():
    # The determinant 1 - t^2/2 is 1/2 at both samples, and the adjugate's entry 9 - 9t^2 is 0.
    model = model_of([[[0, 9], [0, 0]], np.zeros((2, 2)), [[0.5, -9], [0, 0]]], 2, 2)
    assert model.distance(Polynomial(arb(0.5), vector([]))) >= 1
    assert model.adjugate >= 18
    with pytest.raises(lm.NotProved, match="too high a degree"):
        model.distance(Polynomial(arb(1), vector([acb(1), acb(2)])))


def test_the_distance_is_at_least_that_at_a_sample():
    assert model_of([[[0.5]]], 1, 4).distance(Polynomial(arb(2), vector([]))) >= 1.5


@pytest.mark.parametrize(
    "matrix, kept, level",
    [([[0.99, 0], [0, 0]], 1, 0.01), ([[0, 900], [0, 0]], 1, 1), ([[0, 900], [0, 0]], 2, 1)]
    + [([[-900, 0], [0, 0]], 1, 901)],
)
def test_the_resolvent_is_at_least_the_true_one(matrix, kept, level):
    true = np.linalg.norm(np.linalg.inv(np.eye(2) - matrix), 2)
    assert model_of([matrix], kept, 4, factors=100).resolvent(arb(level)) >= 100 * true


@pytest.mark.parametrize(
    "last, errors, level",
    [(0, {}, -1), (1, {}, 1), (0, {"error": 1}, 1), (0, {"truncation": 1, "factors": 0}, 1)],
)
def test_the_resolvent_is_infinite_if_an_error_may_make_a_zero(last, errors, level):
    assert not model_of([[[0, 0], [0, last]]], 1, 4, **errors).resolvent(arb(level)).is_finite()


def test_the_matrix_is_near_its_interpolant(disc):
    few, many = (
        Matrices(disc.parameter, disc.radius, disc.atlas, disc.domain_pair, 6, n) for n in (1, 2)
    )
    assert few.error > euclidean_norm((many.values[1] - many.values[0]).flat) > 0
    # The bound is that on the whole reach.
    ratio = float(disc.parameter.half_side / disc.radius)
    assert few.error > few.factors * 2 / ratio * 2
    assert few.factors > euclidean_norm(few.values.flat) and few.truncation > 0
    assert len(inner_scale(disc.atlas, disc.domain_pair, 6)) == len(few.rows)


def test_domains_that_add_an_eigenvalue_are_refused(disc, monkeypatch):
    monkeypatch.setattr(type(disc.atlas.dynamics), "added_eigenvalues", lambda *_: iter([arb(1)]))
    with pytest.raises(lm.NotProved, match="add eigenvalues"):
        Matrices(disc.parameter, disc.radius, disc.atlas, disc.domain_pair, 6, 2)


def test_a_polynomial_is_least_where_the_circle_is_nearest_to_its_roots():
    polynomial = Polynomial(arb(0.5), vector([acb(0.25), acb(2)]))
    assert 0.37 < polynomial.least(acb(0), arb(1)) <= 0.375


def test_the_level_on_a_circle_is_lowered_by_the_distance(disc):
    model = SimpleNamespace(distance=lambda polynomial: arb(3), resolvent=lambda level: level)
    assert tiles.circle_resolvents(disc, model, Polynomial(arb(5), vector([])), []) == [2]


def test_a_circle_needs_a_root_and_a_root_a_circle():
    polynomial, round_it = Polynomial(arb(1), vector([acb(0)])), Circle(acb(0), arb(1))
    for circles in ([], [round_it, Circle(acb(5), arb(1))]):
        with pytest.raises(lm.NotProved, match="has no circle"):
            tiles.root_counts(polynomial, circles)


def test_a_smaller_domain_costs_the_norm_of_the_operator(disc):
    smaller = disc.domain_pair._replace(
        inner=disc.domain_pair.inner / 2, outer=disc.domain_pair.inner
    )
    assert disc._replace(nested=[smaller]).descended(arb(100)) > 150


def test_a_residual_bounds_the_distance_to_the_zero(disc, circle):
    # 1 - L takes the constants to 1 - s times themselves.
    step, radius = 2.0**-20, float(circle.radius)
    point, resolvent = circle.groups[0][0].point + step, 1 / arb(radius * float(disc.radius))
    for size in (1, 2.0**-30):
        estimate = ApproximateZero(point, np.array([[arb(size)]]))
        # The factor 4 is that of (14.5).
        assert 3.99 * step < tiles.monic_bound(disc, circle, estimate, resolvent) < 4.01 * step


def zeros_from(disc, monkeypatch, groups, value, radius=0.25):
    """For estimates at these points, where the monic polynomial is at most that value."""
    monkeypatch.setattr(tiles, "monic_bound", lambda *arguments: arb(value))
    estimates = [[ApproximateZero(acb(point), None) for point in group] for group in groups]
    return tiles.enclosed(disc, Circle(acb(0), arb(radius), estimates, 1, 128), arb(1))


def test_weierstrass_discs(disc, monkeypatch):
    (double,) = zeros_from(disc, monkeypatch, [[-(2.0**-10), 2.0**-10]], 2.0**-20)
    assert double.multiplicity == 2 and double.radius >= disc.radius / 2**9
    first, _ = zeros_from(disc, monkeypatch, [[0], [2.0**-6]], 2.0**-30)
    assert first.clearance < disc.radius / 2**6


@pytest.mark.parametrize(
    "groups, value, radius",
    [([[0], [2.0**-10]], 2.0**-20, 0.25), ([[0.24]], 0.02, 0.25), ([[0]], 0.7, 0.99)],
)
def test_discs_may_not_meet_each_other_the_circle_or_the_edge(
    disc, monkeypatch, groups, value, radius
):
    with pytest.raises(lm.NotProved, match="not told apart"):
        zeros_from(disc, monkeypatch, groups, value, radius)


def test_a_zero_outside_its_tile_is_left_to_another(disc, monkeypatch):
    assert zeros_from(disc, monkeypatch, [[0.9]], 2.0**-20, 0.99) == []


@pytest.mark.parametrize("middle", [[], [(0, 1, 0, 1)], [(2, 1, 1, 0)]])
def test_tiles_leave_no_gap(middle):
    sides = [(0, 1, 0, 1), *middle, (2, 3, 0, 1)]
    own = [Rectangle(*map(Fraction, each)) for each in sides]
    with pytest.raises(lm.NotProved, match="exactly once"):
        _covered(own, list(map(number, (0, 3, 0, 1))))


def test_an_overlap_is_seen_in_any_order():
    low, high = Rectangle(0, 1, 0, 2), Rectangle(0, 1, 5, 6)
    assert tiles.overlap([low, high, Rectangle(0, 1, 1, 3)]) and not tiles.overlap([high, low])


def in_box(zeros, gap=None):
    """For the box [0, 1] × [0, 1], of which all above the height `gap` has no tile."""
    whole = Rectangle(*map(Fraction, (-1, 2, -1, 2)))
    tile = Tile(whole._replace(top=gap or whole.top), zeros, False)
    request = Request("zeros", 5, box=("0", "1", "0", "1"))
    return _in_box(request, [tile], [whole._replace(bottom=gap)] if gap else [], "s")


def test_a_gap_is_named_with_all_its_points():
    assert in_box([], Fraction(2, 3))[1] == [["-1.00", "2.00", "0.66", "2.00"]]


@pytest.mark.parametrize("radius", [Fraction(1, 10**30), Fraction(9, 1000)])
def test_a_zero_on_the_edge_is_not_listed_and_its_disc_is_not_covered(radius):
    zero = Zero(Point(Fraction(1, 3), Fraction(0)), radius, 1, Fraction(1))
    inside, (square,), reason = in_box([zero])
    left, right, bottom, top = map(Fraction, square)
    assert not inside and "on the edge" in reason
    assert min(Fraction(1, 3) - left, right - Fraction(1, 3), -bottom, top) >= radius


def test_a_file_with_a_gap_does_not_pass_for_the_whole_box(honest):
    document = upgraded(honest) | {"statement": honest["statement"]}
    left, right, _, top = document["data"]["tiles"][0]["rectangle"]
    document["data"]["gaps"] = [[left, right, top, "100"]]
    with pytest.raises(lm.NotProved, match="stored statement"):
        verified(document | {"sha256": checksum(document)}, WorkLimit())
