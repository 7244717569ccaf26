"""The open set condition for families whose images lie between each other's."""

import itertools
import math
from contextlib import suppress

import pytest
from family_models import system, value

import lagrange_mp as lm
from lagrange_mp.kernel.families.interleaving import TailImages
from lagrange_mp.kernel.formulas.cover import Uncovered
from lagrange_mp.kernel.formulas.expr import ONE, ZERO, K

pytestmark = pytest.mark.bounds


def digits(*texts):
    return [(f"1/(x+{text})", None, "k=1..inf" if "k" in text else None) for text in texts]


def maps(*texts):
    return [(text, "1/k^2", "k=1..inf") if "k" in text else (text,) for text in texts]


APART = [
    digits("3k", "3k+1"),
    digits("3k", "3k+1", "3k+2"),
    digits("2k", "4k+1"),
    digits("4k", "6k+1"),
    digits("10k", "14k+1"),
    digits("k^2+2", "k^2+3"),
    digits("2k+1", "2k^2"),
    digits("2k+1", "2^k"),
    digits("2^k", "3*2^k"),
    digits("4^k", "4^k+1"),
    digits("5k", "5k+5/2"),
    digits("2k", "1001"),
    digits("2k", "10^15+1"),
    digits("2k", "2k+1001"),
    maps("(x+1)/4^k", "2*(x+1)/4^k"),
    maps("(x+1)/4^k", "2*(x+1)/16^k"),
    maps("1-1/(x+2k)", "1-1/(2k+2-x)"),
    maps("1/(x+2k)", "1/11-(x+1)/(1000*2^k)"),
    maps("1/(x+2k)", "1/11+1/(x+10^4*k)-1/200"),
]
OVERLAPPING = [
    digits("3k", "3k+1/2"),
    digits("3k", "3k+5/2"),
    digits("3k", "3k+1-10^-30"),
    digits("2k", "3k+1"),
    digits("k+1", "2k"),
    digits("3k", "3k+1", "6k+4"),
    digits("2k", "1000"),
    digits("2k", "1000+1/2"),
    digits("2k", "10^15+3/2"),
    digits("2k", "2k+10^6"),
    digits("37k", "41k+5"),
    digits("k^2+2", "(k+1000)^2+2"),
    digits("2^k", "2^k+1/2"),
    digits("2^k", "7k+4"),
    # Only after very many members.
    digits("3k", "3k+1+k/10^9"),
    digits("3k", "3k+2-k/10^9"),
    digits("3k", "3k+1/2+10^9/(k+10^9)"),
    digits("3k", "3k+5/2-10^9/(k+10^9)"),
    maps("(x+1)/4^k", "(x+1)/8^k"),
    maps("1/(x+2k)", "x/10^9"),
    maps("1/(x+2k)", "1/10+1/(x+10^4*k)-1/200"),
    maps("1/(x+2k)", "1/11+1/(x+10^4*k)-1/10^30"),
]


def name(branches):
    return ", ".join(branch[0] for branch in branches)


@pytest.mark.parametrize("branches", APART, ids=name)
def test_images_that_interleave(branches):
    system(*branches).require_open_set(None)


@pytest.mark.parametrize("branches", OVERLAPPING, ids=name)
def test_images_that_overlap(branches):
    with pytest.raises(lm.NotProved, match="overlap"):
        system(*branches).require_open_set(None)


def of_digits(digit):
    return TailImages(1 / digit, 1 / (digit + 1), ZERO, -1, 4)


def test_progressions_against_their_common_members():
    for a, b, shift in itertools.product((2, 6), (3, 4, 9), range(2)):
        common = set(range(4 * a, 500, a)) & set(range(4 * b + shift, 500, b))
        assert of_digits(K * a).is_apart_from(of_digits(K * b + shift)) == (not common)


@pytest.mark.parametrize("guess", [3, 4, 5, 6, 7])
def test_a_guessed_place_is_checked(monkeypatch, guess):
    monkeypatch.setattr("lagrange_mp.guesses.first_beyond", lambda *_: guess)
    TailImages.next_after.cache_clear()
    for digit in (8, 10, 12):
        assert not of_digits(K * 2).misses((ONE / (digit + 1), ONE / digit))
    assert of_digits(K * 2).next_after((ONE / 6, ONE / 5)) in (None, 4)
    TailImages.next_after.cache_clear()


@pytest.mark.parametrize("law", [([4, 1], 1), ([6, -1], 1), ([6, 1], -2)])
def test_a_guessed_law_stays_among_the_members(monkeypatch, law):
    monkeypatch.setattr(TailImages, "_is_never_negative", lambda *_: True)
    assert not of_digits(K * 2)._has_in_gaps(of_digits(K * 2 + 1), 4, 1, law)


@pytest.mark.parametrize("shift", [1 + K / 10**9, 2 - K / 10**9, 2 + K / 10**9, 1 - K / 10**9])
def test_the_proof_alone_refuses_a_late_overlap(shift):
    with suppress(Uncovered):
        assert not of_digits(K * 3)._has_in_gaps(of_digits(K * 3 + shift), 4, 1, ([5, 1], 1))


def test_no_laws_place_no_images(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.gap_laws", lambda *_: [[]])
    assert not of_digits(K * 2).holds(of_digits(K * 2))


def test_a_guessed_head_is_not_negative(monkeypatch):
    # Before the tails' start, these formulas have passed a pole.
    monkeypatch.setattr("lagrange_mp.guesses.head_lengths", lambda *_: [-3])
    assert not of_digits(K * 7 - 21).is_apart_from(of_digits(K * 7))


def test_the_first_images_of_a_tail_are_placed_too():
    for top, apart in ((7, False), (4, True)):
        assert of_digits(K * 4).is_apart_from(of_digits(K * 4 + 2 + top / (K + 1))) == apart


def test_every_residue_class_is_placed(monkeypatch):
    monkeypatch.setattr("lagrange_mp.guesses.gap_laws", lambda *_: [[None], [None, None]])
    monkeypatch.setattr(
        TailImages, "_has_in_gaps", lambda _, __, k, stride, ___: stride == 2 and k % 2
    )
    assert not of_digits(K * 4).holds(of_digits(K * 6 + 1))


def test_a_dimension_of_interleaved_families(verified):
    # The ratios are 2^-k for k >= 2, so 2^-s is the golden mean's reciprocal.
    result = verified(lm.dimension(lm.branches(maps("(x+1)/4^k", "(x+1)/(2*4^k)")), 10))
    assert value(result) == pytest.approx(math.log2((1 + 5**0.5) / 2), abs=1e-10)
