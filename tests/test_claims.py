import pytest

import lagrange_mp as lm


def judge(claim, weight="pi/10"):
    system = lm.branches([lm.Branch("x/2", weight)])
    return lm.check_claim(claim, lambda digits: lm.eigenvalues(system, digits=digits))


@pytest.mark.parametrize(
    "claim",
    [
        "0.314159265",
        "0.314159266",
        "0.31415 92653\n58979 32384 62643 38327 95028 84197 16939 93751…",
        r"0.314\,159\ldots",
        ".3141...",
        "3.14159e-1",
        "3.14159 × 10^-1",
        "3.14159×10⁻¹",
    ],
)
def test_true_claims(claim):
    verdict = judge(claim)
    assert verdict.holds and verdict.right == verdict.total


@pytest.mark.parametrize(
    "claim, right, marked",
    [
        ("0.314159264", 8, "0.31415926[4]"),
        ("0.314159267", 8, "0.31415926[7]"),
        ("0.3141992653", 4, "0.3141[9]92653"),
        ("0.31415000", 5, "0.31415[0]00"),
        ("−0.314", 0, "-0.[3]14"),
    ],
)
def test_false_claims_mark_the_first_wrong_digit(claim, right, marked):
    verdict = judge(claim)
    assert verdict.holds is False and verdict.right == right and marked in str(verdict)


def test_complex_claims():
    assert judge("0.3141 − 0.2718i", "pi/10-i*e/10")
    assert judge("0.3141 + 0.2718i", "pi/10-i*e/10").holds is False
    assert judge("0.3141", "pi/10-i*e/10").holds is False


def test_a_claim_near_the_edge_raises_the_precision():
    assert judge("0.49", "0.5-1e-45").holds is True
    assert judge("0.49", "0.5+1e-45").holds is False
    assert judge("0.49", "0.5").holds is None


def test_a_short_claim_does_not_make_moduli_tie():
    system = lm.branches([lm.Branch("x/2", "-1/2-1e-9"), lm.Branch("1-x/2", "3/2+1e-9")])
    assert lm.check_claim("1.0", lambda digits: lm.eigenvalues(system, 1, digits)).holds is False


@pytest.mark.parametrize("claim", ["0,314", "pi", "", "0." + "3" * 20_000, "1e999999999"])
def test_unreadable_claims(claim):
    with pytest.raises(lm.InputError):
        judge(claim)
