"""The search for all the data of the route by positivity."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb

from ...guesses.pieces import approximate_values
from ...guesses.terms import cost_of
from ...kernel.base.balls import BOUND_BITS, Array, Ball, fraction, largest, log2, precision
from ...kernel.base.errors import NotProved
from ...kernel.formulas.expr import number
from ...kernel.operators.term import Operator
from ...kernel.positivity.cells import CellImage, Cells, Layout, cell_ends
from ...kernel.positivity.mesh import Mesh
from ...kernel.positivity.mixing import MixingData
from ...kernel.positivity.perron import Grid, PositiveData
from ...kernel.systems.dynamics import DynamicalSystem
from ...kernel.systems.probabilities import has_probabilities
from ..domain.choice import require_resolvable
from ..needs import Needs
from ..numerics.dense import from_floats
from .digits import MeshSolver, Remesh, degree_for
from .grading import Grading
from .lines import (
    choose_ends,
    find_divisions,
    first_far_member,
    halved_divisions,
    most_pieces,
    short_middle,
)
from .nodal import FloatNodal
from .sketch import SKETCH_NODES, Sketch
from .words import Words, choose_words

_RADII = _CELL_RADIUS, _PIECE_RADIUS = Fraction(4), Fraction(5)
_REMESHINGS = 14


def estimated_seconds(needs: Needs, pieces: int, bits: float) -> float:
    """An estimate and not a clock, so that the choice of route is the same on every machine."""
    count = degree_for(bits)
    costs = [cost_of(term) for term in needs.operator.terms]
    points = sum(cost.points + (30 + bits / 10 if cost.is_infinite else 0) for cost in costs)
    points += bits * sum(cost.per_bit for cost in costs)
    points = 1 + points / len({term.source for term in needs.operator.terms})
    each = 1e-5 + 4e-7 * count * (1 + (bits / 500) ** 1.5)
    passes = (2 + len(needs.others)) * (4 + bits / 45) / 8
    return float(0.3 + pieces * count * (3 * points * each * passes + 2e-9 * count**2))


class PositiveSearch:
    """Later calls build on earlier ones."""

    def __init__(self, dynamics: DynamicalSystem, needs: Needs) -> None:
        self._dynamics, self._needs = dynamics, needs
        self._ends = choose_ends(dynamics, needs)
        self._invariant = dynamics.invariant(self._ends, needs.goal == "exponent")
        for ends in self._invariant.ends.values():
            require_resolvable(ends)
        for branch in needs.operator.real_branches():
            branch.require_positive(self._invariant.ends)
        with_gap = not (needs.goal in ("mean", "exponent") and has_probabilities(dynamics))
        self._sketch = Sketch(dynamics, needs, self._invariant, with_gap)
        self._words, self._loss = Words([], [], False), 0.0
        if with_gap and needs.goal != "pressure":
            self._words, self._loss = choose_words(self._sketch, may_idle=bool(needs.others))
        self._grading = (
            Grading(self._invariant, self._sketch.graded) if self._sketch.graded else None
        )
        self._breaks = {
            name: self._grading.first_breaks() if self._grading else list(map(Fraction, ends[1:-1]))
            for name, ends in self._sketch.nodal.pieces.ends.items()
        }
        self.solutions: list[tuple[Array, Ball]] = []

    def _bits(self, accuracy: int, stage: int = 0) -> int:
        """The error of the eigenfunction, at stage 0, is magnified at each later stage."""
        losses = self._needs.magnifications // 2 - stage
        if stage and losses <= 0:
            # Where the gap is weak, a mean may be far smaller than what is averaged.
            return int(accuracy + self._loss / 3)
        return int(max(accuracy + self._loss * losses, self._loss + 16))

    def seconds(self, accuracy: int) -> float:
        pieces = sum(len(own) + 1 for own in self._breaks.values())
        return estimated_seconds(self._needs, pieces, self._bits(accuracy))

    def _split(self, mesh: Mesh, failure: Remesh, bits: int) -> None:
        poor, graded = failure.pieces, list[Fraction]()
        if self._grading:
            # The components are copies of one interval, and share their breaks.
            copies = len(self._breaks)
            poor = np.tile(poor.reshape(copies, -1).any(axis=0), copies)
            graded = self._grading.more_breaks(failure.excess.reshape(copies, -1).max(axis=0), bits)
        for name, own in mesh.ranges.items():
            middles = (fraction(short_middle(mesh.lows[j], mesh.highs[j])) for j in own if poor[j])
            self._breaks[name] = sorted([*self._breaks[name], *(graded or middles)])

    def _solved(self, accuracy: int) -> tuple[Mesh, MeshSolver, list[tuple[Array, Ball]], int]:
        """The mesh, the eigenfunction, the solution that the quantity will
        ask for first, and the precision."""
        needs, bits, later = self._needs, self._bits(accuracy), self._bits(accuracy, 1)

        def weights(exponent: arb) -> Operator:
            return self._dynamics.geometric(number(fraction(exponent.mid())))

        for _ in range(_REMESHINGS):
            with precision(2 * (BOUND_BITS + max(map(len, self._breaks.values())))):
                mesh = Mesh(self._invariant, self._breaks)
                working = bits + 40 + int(log2(mesh.extent * largest(1 / mesh.halves)))
            if len(mesh) > most_pieces(len(mesh.ranges)):
                break
            with precision(working):
                mesh = Mesh(self._invariant, self._breaks)
                far = first_far_member([needs.operator, *needs.others], mesh)
                try:
                    unknown = weights if needs.goal == "pressure" else None
                    solver = MeshSolver(self._sketch, mesh, far, bits, unknown)
                    first = [
                        solver.solution(solver.image(each), later) for each in needs.others[:1]
                    ]
                except Remesh as failure:
                    self._split(mesh, failure, bits)
                else:
                    return mesh, solver, first, working
        raise NotProved("no mesh within the limits resolves the functions to these digits")

    def _layout(
        self, mesh: Mesh, solver: MeshSolver, functions: Sequence[Array], bits: int
    ) -> Layout:
        edges = dict.fromkeys(branch.edge for branch in solver.branches if not branch.tail)
        operators = [
            solver.branches,
            *(each.real_branches(solver.far) for each in self._needs.others),
        ]
        moved = [each.real_branches(solver.far) for each in self._needs.moved]
        # If a map moves too, the bound for the derivative has cells of its own.
        operators += [] if any(branch.map.moves for own in moved for branch in own) else moved
        if self._sketch.metric is not None:
            with precision(BOUND_BITS):
                operators.append(
                    [branch.times_slope(self._invariant.ends) for branch in solver.branches]
                )
        divisions = halved_divisions(mesh, find_divisions(mesh, edges), _RADII, operators)
        widths = np.diff(cell_ends(mesh, divisions)[0])[:, 0]
        # A derivative on a thin cell magnifies the truncation.
        thinness = log2(largest(1 / widths) / largest(1 / mesh.halves)) if self._words.word else 0
        growth = max(
            log2(
                largest(function.heights(_PIECE_RADIUS) / (function.bounds.size + arb(2) ** -bits))
            )
            for function in map(mesh.function, functions)
        )
        spare = max(growth, 0) + max(thinness, 0) + 8 * len(self._needs.others[1:]) + 4
        nodes = math.ceil((bits + spare) / math.log2(_CELL_RADIUS))
        return Layout(divisions, max(nodes, 8), _RADII)

    def data(self, accuracy: int) -> tuple[PositiveData, int]:
        """The data, and the working precision for their proof."""
        bits, sketch, witness = self._bits(accuracy), self._sketch, None
        mesh, solver, waiting, working = self._solved(accuracy)
        with precision(working):
            functions = [solver.function, *(function for function, _ in waiting)]
            grid = Grid(
                self._ends, mesh.breaks, self._layout(mesh, solver, functions, bits), solver.far
            )
        if sketch.metric is not None:
            metric = FloatNodal(mesh, SKETCH_NODES).adopted(sketch.nodal, sketch.metric)
            witness = MixingData(from_floats(metric), *self._words)
        self.solutions = []
        first: list[CellImage] = []

        def solve(cells: Cells, image: CellImage) -> tuple[Array, Ball]:
            first[:] = first or [image]
            try:
                if waiting and image is first[0]:
                    (found,) = waiting
                else:
                    values = approximate_values(cells, image, solver.nodal.nodes)
                    found = solver.solution(values, self._bits(accuracy, 2))
            except Remesh as failure:
                self._split(mesh, failure, bits)
                raise
            self.solutions.append(found)
            return found

        return PositiveData(grid, solver.value, solver.function, witness, solve), working
