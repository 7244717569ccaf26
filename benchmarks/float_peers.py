"""The same eigenvalues by collocation in plain binary64, with no proof and no search."""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from .peers import BAHSOUN_BOSE

Array = NDArray[np.inexact]


def _ranked(basis: Array, images: Array, rank: int) -> str:
    """The real part of an eigenvalue, from the basis and its images at the nodes."""
    values = np.linalg.eigvals(np.linalg.solve(basis, images))
    return repr(float(values[np.argsort(-np.abs(values))[rank - 1]].real))


def _polynomials(points: Array, size: int) -> Array:
    return np.asarray(chebyshev.chebvander(2 * points - 1, size - 1))


def bahsoun_bose(size: int, rank: int) -> str:
    x = (chebyshev.chebpts1(size) + 1) / 2
    images = sum(
        (abs(a * d - b * c) / (c * x + d) ** 2)[:, None]
        * _polynomials((a * x + b) / (c * x + d), size)
        for a, b, c, d in BAHSOUN_BOSE
    )
    return _ranked(_polynomials(x, size), np.asarray(images), rank)


def gauss(size: int, rank: int, terms: int = 4000) -> str:
    """The sum past so many terms is replaced by its integral."""
    x = (chebyshev.chebpts1(size) + 1) / 2
    points = 1 / (x[:, None] + np.arange(1, terms + 1))
    images = np.array([row**2 @ _polynomials(row, size) for row in points])
    integrals = chebyshev.chebint(np.eye(size), lbnd=-1, scl=0.5)
    tails = _polynomials(1 / (x + terms + 0.5), size + 1) @ integrals
    return _ranked(_polynomials(x, size), images + tails, rank)


def blaschke(size: int, rank: int, mu: complex = 0.33j) -> str:
    nodes, modes = np.exp(2j * np.pi * np.arange(size) / size), np.arange(size) - size // 2
    roots = np.sqrt(nodes) * np.array([[1], [-1]])
    preimages = (roots + mu) / (1 + np.conj(mu) * roots)
    return _ranked(nodes[:, None] ** modes, (preimages[..., None] ** modes).sum(axis=0), rank)
