"""Three dots in an index continue equal steps, or are refused."""

import random

import pytest

import lagrange_mp as lm
from lagrange_mp.kernel.formulas.expr import as_integer, number
from lagrange_mp.kernel.systems.indices import read_index


def read(items):
    index = read_index(f"k = {items}", {"n": number(4)})
    return list(map(as_integer, index.values)), index.infinite_from, index.infinite_to


def test_random_progressions():
    chance = random.Random(22)
    for _ in range(200):
        first, step = chance.randint(-9, 9), chance.choice([-3, -2, -1, 1, 2, 3, 7])
        values = list(range(first, first + step * chance.randint(6, 12), step))
        head, tail = values[: chance.randint(3, 4)], values[-chance.randint(1, 2) :]
        dots = chance.choice([" ... ", "...", ", ..., ", ",…,", ", ... ", " ⋯ ", "..., "])
        assert read(str(head)[1:-1] + dots + str(tail)[1:-1]) == (values, None, None)
        with pytest.raises(lm.InputError, match="ambiguous"):
            read(f"{first - 2 * step}, {str(head)[1:-1]}{dots}{tail[-1]}")


@pytest.mark.parametrize(
    "items, expected",
    [
        ("1, ..., 3", ([1, 2, 3], None, None)),
        ("1...2, 5...6", ([1, 2, 5, 6], None, None)),
        ("1, 3, ..., 2n - 1", ([1, 3, 5, 7], None, None)),
        ("1, 2, ...", ([1], 2, None)),
        ("1, 2, 3, ..., ∞", ([1, 2], 3, None)),
        ("-1, -2, ...", ([-1], None, -2)),
        ("1...3, 7", ([1, 2, 3, 7], None, None)),
        ("1, ..., 3, 4", ([1, 2, 3, 4], None, None)),
        ("1, 3..5", ([1, 3, 4, 5], None, None)),
    ],
)
def test_other_forms(items, expected):
    assert read(items) == expected


@pytest.mark.parametrize(
    "items",
    [
        *("1, 2, 4 ... 16", "2, 3, 5 ... 13", "2, 4 ... 9", "1, 3, 5 ... inf", "2, 4, ..."),
        *(
            "1/2, 1 ... 3",
            "1, 1 ... 3",
            "2, 4 ... 0",
            "4, 2 ... 8",
            "1, 2 ... -inf",
            "2, 1 ... inf",
        ),
        *("2, 4, ..., 9", "2, 4, ..., 0", "1, 3...7", "1...3, 7, 9...15"),
        *("1, 3, ..., 7, 9, ..., 13", "2, ..., 16, 18", "-inf, ..., -6, -4", "2...16, 18, 20"),
        "-10, ..., -2, 0, 2, ..., 10",
        *("..., -2, -1", "1, ...", "1..3, ..., 9", "1, 2, ..., 1,500", "0, 2, ..., 10^9", "..."),
    ],
)
def test_refusals(items):
    with pytest.raises(lm.InputError):
        read(items)


def test_the_even_numbers():
    assert 110 in lm.eigenvalues(lm.branches([("x/2", "k", "k = 2, 4, 6 ... 20")]), digits=5)
