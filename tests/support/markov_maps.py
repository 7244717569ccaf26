"""Random Markov maps on equal cells, and their operators by plain collocation."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

import lagrange_mp as lm

_NODES = 24


class Cell(NamedTuple):
    """With u from 0 to 1 across the cell, u + bend u (1 - u) runs from one cut to another."""

    first: int
    last: int
    bend: Fraction


def random_cells(seed):
    """Some have slope 1, and some may be transient."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 6))
    cells = []
    for _ in range(count):
        first, last = map(int, rng.choice(count + 1, 2, replace=False))
        bend = Fraction(int(rng.integers(-2, 3)), 16) if abs(last - first) > 1 else Fraction(0)
        cells.append(Cell(first, last, bend))
    return cells


def system_of(cells):
    count, pieces = len(cells), []
    for j, (first, last, bend) in enumerate(cells):
        u = f"({count}*x - {j})"
        map_ = f"({first} + ({last - first})*({u} + ({bend})*{u}*(1 - {u})))/{count}"
        pieces.append(((f"{j}/{count}", f"{j + 1}/{count}"), map_))
    return lm.interval_map(pieces=pieces)


def has_neutral_cycle(cells):
    places = range(len(cells))
    for _ in cells:
        places = [min(cells[j][:2]) for j in places if abs(cells[j].last - cells[j].first) == 1]
    return bool(places)


def collocated(cells):
    """The eigenvalues by modulus, and the Lyapunov exponent if 1 is a simple one."""
    nodes = chebyshev.chebpts1(_NODES)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
    plain, logs = np.zeros((2, len(cells), _NODES, len(cells), _NODES))
    for j, (first, last, bend) in enumerate(cells):
        for source in range(*sorted((first, last))):
            share = (source + (nodes + 1) / 2 - first) / (last - first)
            root = np.sqrt(float(1 + bend) ** 2 - 4 * float(bend) * share)
            u, slope = 2 * share / (float(1 + bend) + root), abs(last - first) * root[:, None]
            plain[source, :, j] = chebyshev.chebvander(2 * u - 1, _NODES - 1) @ fit / slope
            logs[source, :, j] = plain[source, :, j] * np.log(slope)
    plain, logs = (each.reshape(len(cells) * _NODES, -1) for each in (plain, logs))
    values = np.linalg.eigvals(plain)
    left, sizes, right = np.linalg.svd(plain - np.eye(len(plain)))
    exponent = left[:, -1] @ logs @ right[-1] / (left[:, -1] @ right[-1])
    return values[np.argsort(-abs(values))], exponent if sizes[-2] > 1e-8 else None
