"""Hand-made meshes, branches and cells for the route by positivity. Each interval is [-1, 1]."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from sharp_bounds import exact

from lagrange_mp.kernel.formulas.expr import ONE, X, symbol
from lagrange_mp.kernel.formulas.parser import parse_formula
from lagrange_mp.kernel.operators.real_branches import direct_branch
from lagrange_mp.kernel.operators.term import WHOLE
from lagrange_mp.kernel.positivity.cells import Cells, Layout
from lagrange_mp.kernel.positivity.mesh import Bounds, Mesh
from lagrange_mp.kernel.systems.dynamics import InvariantIntervals

INTERVAL = (-ONE, ONE)
# So fine that interpolation loses next to nothing.
FINE = {"nodes": 20, "radii": (8, 9)}


def in_x_and_u(text):
    return parse_formula(text, {"x": X, "u": symbol("u")}).rewritten


def branch(map_, weight=1, far=None, **where):
    own = direct_branch(in_x_and_u(map_), in_x_and_u(str(weight)), "the branch", far)
    return replace(own, **where)


def mesh_of(*breaks, kept=(True, True), names=(WHOLE,)):
    invariant = InvariantIntervals(dict.fromkeys(names, INTERVAL), kept)
    return Mesh(invariant, {names[0]: list(map(Fraction, breaks))})


def layout_of(divisions, nodes=8, radii=(3, 4)):
    return Layout([list(exact(own)) for own in divisions], nodes, tuple(map(Fraction, radii)))


def cells_of(mesh, *branches, divisions=None, **sizes):
    return Cells(
        mesh, layout_of([[]] * len(mesh) if divisions is None else divisions, **sizes), [branches]
    )


def columns(*series):
    """From the Chebyshev coefficients of each piece."""
    return exact(np.array(series).T)


def bounds_of(size, slope):
    return Bounds(exact(np.atleast_1d(size)), exact(np.atleast_1d(slope)))
