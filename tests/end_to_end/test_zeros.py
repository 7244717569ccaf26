"""Zeros of determinants against closed forms, FLINT's zeta zeros and periodic orbits."""

import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from flint import acb, ctx

import lagrange_mp as lm

long = pytest.mark.skipif(not os.environ.get("LAGRANGE_MP_LONG"), reason="takes long")
CANTOR = 'kind = "branches"\ninterval = [0, 1]\n[[branch]]\nmap = "(x+k)/9"\nindex = "k = 0, 8"\n'


def one_branch(weight):
    """Its eigenvalues are weight/16^k."""
    return lm.branches([lm.Branch("x/16", weight)], parameters={"s": 3})


def lists(result, values, multiplicity=1):
    return len(result) == len(values) and all(
        value in disc and disc.multiplicity == multiplicity for value, disc in zip(values, result)
    )


def test_a_cylinder_has_double_zeros(verified):
    result = verified(lm.zeros(lm.schottky([6, 6]), ("-1/4", "1/4", "-1/4", "5/4"), 20))
    assert lists(result, ["0", "2*pi*i/6"], 2)


def test_a_cylinder_with_infinity_in_its_limit_set_has_them_in_each_column():
    cylinder = lm.schottky(generators=[[[10, 0], [0, "1/10"]]])
    assert lists(lm.zeros(cylinder, ("-1.1", "-0.9", "1.3", "1.5"), 10), ["-1 + pi*i/log(10)"], 2)


def test_zeros_in_another_parameter_are_reciprocals_of_eigenvalues(verified):
    curved = lm.interval_map("4*x + x*(1-x)/2", weight="t", parameters={"t": 1})
    result = verified(lm.zeros(curved, ("0.5", "1.2", "-0.2", "0.2"), 10, parameter="t"))
    assert lists(result, ["1"])


def test_a_parameter_in_a_map():
    system = lm.branches([lm.Branch("c*x", "16")], parameters={"c": "1/5"})
    result = lm.zeros(system, ("0.2", "0.3", "-0.02", "0.02"), 10, parameter="c")
    assert lists(result, ["1/4"])


def test_a_rule_on_words():
    system = lm.branches(["x/9", "(x+8)/9"], forbidden=[[1, 1]])
    result = lm.zeros(system, ("-0.3", "0.1", "1.2", "1.6"), 10)
    assert lists(result, ["(pi*i - log((1+sqrt(5))/2))/log(9)"])


def test_a_triple_zero_of_a_simple_eigenvalue(verified):
    result = verified(lm.zeros(one_branch("1 - (s-1)^3"), ("0.8", "1.3", "-0.2", "0.3"), 15))
    assert lists(result, ["1"], 3)


def test_close_zeros_are_told_apart():
    system = one_branch("1 - (s-1)*(s-1-10^(-20))")
    result = lm.zeros(system, ("0.8", "1.3", "-0.2", "0.3"), 25)
    assert lists(result, ["1", "1 + 10^(-20)"])


def test_a_box_with_no_zero(verified):
    result = verified(lm.zeros(one_branch("s"), (2, 3, -1, 1), 10))
    assert len(result) == 0 and "no zero" in result.statement and "none" in result.to_latex()


def orbit_determinant(letters, period):
    """det(1 - L_s) as a function of s, from the traces of cyclically reduced words."""
    count, lengths = len(letters), []
    for n in range(1, period + 1):
        words = itertools.product(range(count), repeat=n)
        words = [w for w in words if all(a != b ^ 1 for a, b in zip(w, w[1:] + w[:1]))]
        products = [mpmath.fprod(letters[j] for j in word) for word in words]
        lengths.append([2 * mpmath.acosh(abs(m[0, 0] + m[1, 1]) / 2) for m in products])

    def determinant(s):
        traces = [sum(mpmath.exp(-s * x) / (1 - mpmath.exp(-x)) for x in own) for own in lengths]
        terms = [1]
        for n in range(1, period + 1):
            terms.append(-sum(traces[k] * terms[n - 1 - k] for k in range(n)) / n)
        return sum(terms)

    return determinant


def test_a_funnelled_torus_against_periodic_orbits():
    generators = [[["exp(5)", 0], [0, "exp(-5)"]], [["cosh(5)", "sinh(5)"], ["sinh(5)", "cosh(5)"]]]
    torus = lm.schottky(generators=generators)
    zero = lm.zeros(torus, near="0.11 + 0.63i", digits=20)
    assert "No completeness is claimed" in zero.statement
    with mpmath.workdps(40):
        cosh, sinh = mpmath.cosh(5), mpmath.sinh(5)
        pair = mpmath.diag([cosh + sinh, cosh - sinh]), mpmath.matrix([[cosh, sinh], [sinh, cosh]])
        determinant = orbit_determinant([m**way for m in pair for way in (1, -1)], 6)
        s = zero.to_mpmath()
        assert abs(determinant(s)) < 1e-12 * abs(determinant(s + 0.01))


def test_a_zero_on_the_edge_is_named_with_a_box_that_does():
    with pytest.raises(lm.NotProved, match=r"zero s = 1\.0+ .* on the edge") as failure:
        lm.zeros(one_branch("s"), (1, 2, -1, 1), 10)
    assert lists(lm.zeros(one_branch("s"), str(failure.value).split()[-4:], 10), ["1"])


def test_a_pole_is_named_with_a_box_that_does():
    system = one_branch("1/(16*s - 16)")
    with pytest.raises(lm.NotProved, match="pole or is not analytic near s = 1\\.") as failure:
        lm.zeros(system, ("0.97", "1.1", "-0.01", "0.01"), 10)
    assert "change of the parameter" not in str(failure.value)
    assert lists(lm.zeros(system, str(failure.value).split()[-4:], 10), ["17/16"])


@pytest.mark.parametrize(
    "system, box, message",
    [
        (lambda: lm.load("gauss"), ("0.48", "0.7", "-0.01", "0.01"), "near s = 0.5: .* has a pole"),
        (lambda: one_branch("abs(s)"), (1, 2, -1, 1), "abs and conj are not analytic"),
        (lambda: one_branch("sqrt(s)"), (-2, -1, -1, 1), "not analytic near s = -"),
        (lambda: one_branch("1 + 0*s"), (1, 2, -1, 1), "seems to be 0 throughout"),
    ],
)
def test_refusals_name_their_cause(system, box, message):
    with pytest.raises(lm.NotProved, match=message):
        lm.zeros(system(), box)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({}, "either a box or a guess"),
        ({"box": (0, 1, 0, 1), "near": 1}, "either a box or a guess"),
        ({"box": (1, 0, 0, 1)}, "RE0 < RE1"),
        ({"box": (0, 1, 0, 0)}, "both sides of the axis"),
        ({"box": (0, 1, 0)}, "RE0 RE1 IM0 IM1"),
        ({"box": (0, "i", 0, 1)}, "real"),
        ({"near": 1, "parameter": "t"}, "no parameter 't'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.zeros(one_branch("s"), **arguments)


def test_a_parameter_that_no_formula_uses_is_bad_input():
    # Since the file has an s of its own, its weights are not |dmap|^s.
    tables = {"kind": "branches", "interval": [0, 1], "branch": [{"map": "x/3"}]}
    with pytest.raises(lm.InputError, match="no formula uses the parameter 's'"):
        lm.zeros(lm.System(tables | {"parameters": {"s": 1}}), (-1, 1, -1, 1))


def test_the_command_line(cli, system_file, tmp_path):
    command = "zeros", system_file(CANTOR), "--box", "0.2", "0.4", "-0.1", "0.1", "--digits", 8
    picture, proof = tmp_path / "zeros.svg", tmp_path / "proof.json"
    run = cli(*command, "--json", "--plot", picture, "--certificate", proof, "--claim", "0.315465")
    assert run.status == 0 and run.json["claim"]["holds"] and "simple zeros" in picture.read_text()
    assert cli("verify", proof, "--latex").out.startswith("s_{1} = 0.3154648")
    assert cli(*command, "--claim", "0.3155 + 0.01i ± 1e-3").status == 1


def test_parts_of_a_box_run_on_the_executor(system_file):
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        result = lm.zeros(lm.load(system_file(CANTOR)), ("0.2", "0.4", -1, 6), 8, executor=executor)
    assert executor.submitted > 2
    assert lists(result, [f"(log(2) + 2*pi*i*{m})/log(9)" for m in range(3)])


def half_of_zeta_zero(place):
    with ctx.workprec(200):
        return acb.zeta_zero(place) / 2


def test_gauss_at_half_of_riemanns_first_zero():
    result = lm.zeros(lm.load("gauss"), near="0.25 + 7.07i", digits=8)
    assert half_of_zeta_zero(1) in result and "analytic continuation" in result.statement


@long
def test_gauss_in_a_box_with_riemanns_second_zero(verified):
    result = verified(lm.zeros(lm.load("gauss"), ("0.2", "0.6", "10.3", "10.7"), 20))
    assert lists(result, [half_of_zeta_zero(2)])


@long
@pytest.mark.parametrize(
    "name, r",
    # Booker, Strömbergsson and Venkatesh, IMRN 2006.
    [("gauss-odd", "9.533695261353557554344235"), ("gauss", "13.779751351890738944243673")],
)
def test_maass_forms(name, r):
    result = lm.zeros(lm.load(name), near=f"0.5 + {r[:5]}i", digits=30)
    assert lm.check_claim(f"0.5 + {r}i ± 1e-24", lambda digits: result)


@long
def test_three_funnels_in_a_box(verified):
    result = verified(lm.zeros(lm.load("three-funnels"), ("0.1", "0.2", 1, 3), 20))
    assert [disc.im[:12] for disc in result] == ["1.2557884466", "1.8836826697", "2.5115768926"]
