"""The continuation of formulas from a real offset of a parameter to a complex one
(docs/proofs.md, 13.1)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import arb

from ..base.balls import fraction, magnitude, rational, vector
from ..base.errors import NotProved, quoting
from ..base.outside import advice
from ..formulas import exact
from ..formulas.evaluation import at, constant, is_real
from ..formulas.expr import IMAGINARY, Expr, U, X, call, fold, nodes, offset, verbatim
from ..formulas.functions import flat_parts
from ..formulas.rewriting import centred, rebuilt, substitute

# By how many bits each disc on which the formulas are tried is narrower than the first.
_NARROWINGS = (0, 10, 30)


def require_holomorphic(expr: Expr) -> None:
    """Prove a formula's constants holomorphic in the offsets. A constant may lie on a branch cut,
    so each function of one that moves is tested as a function of x."""
    for node in nodes(expr):
        if not node.moves:
            continue
        sound = bool(node.symbols) or constant(node).is_finite()
        if node.op in ("call", "power") and (inner := node.args[0]).moves and not inner.symbols:
            probe = call("log", X) if node.op == "power" else verbatim("call", node.value, X)
            sound &= node.value not in ("abs", "conj") and (
                at(probe, vector([constant(inner)]))[0].is_finite()
            )
        if not sound:
            reason = f"{advice().shown(node)} is not proved analytic in the parameter"
            raise quoting(node, NotProved(reason))


def _conjugate(expr: Expr) -> Expr:
    """The conjugate, for real offsets. A function commutes with that wherever it is holomorphic."""

    def rule(node: Expr, args: list[Expr]) -> Expr:
        if not node.moves:
            return -node if node is IMAGINARY else node if is_real(node) else call("conj", node)
        if node.op == "power" and not node.args[0].moves:
            return call("exp", args[1] * call("conj", call("log", node.args[0])))
        return rebuilt(node, args)

    require_holomorphic(expr)
    return fold(expr, rule)


def _without_conjugates(node: Expr, args: list[Expr]) -> Expr:
    even = node.moves and node.op == "integer_power" and node.value % 2 == 0
    if even and args[0].value == "sqrt" and node.args[0].value == "abs":
        return args[0].args[0] ** int(node.value // 2)
    if not (node.moves and node.op == "call" and node.value in ("abs", "conj")):
        return rebuilt(node, args)
    if node.value == "conj":
        return _conjugate(args[0])
    sign = exact.sign(args[0])
    return args[0] * sign if sign else call("sqrt", args[0] * _conjugate(args[0]))


def _flat_enclosure(node: Expr, which: int) -> Expr:
    """Encloses flat(scale u) for real u >= 0, which balls cannot do if the scale is complex."""
    scale = node.args[0] / U
    if scale.symbols or exact.sign(centred(scale)) != 1:
        return node
    change = magnitude(constant(centred(scale) / scale) - 1)
    return centred(node) + offset(2 * fraction(change), False, which) if change < 0.25 else node


def continued(expr: Expr, wider: Mapping[Expr, Expr]) -> Expr:
    """The formula with `wider` complex offsets in place of its own. It is holomorphic in them and
    in its variables, wherever its value on balls is finite."""
    if not expr.moves:
        return expr
    require_holomorphic(expr := substitute(fold(expr, _without_conjugates), wider))
    flat = [part for part in flat_parts(expr) if part.moves and part.symbols]
    return substitute(expr, {f: _flat_enclosure(f, j) for j, f in enumerate(flat, len(wider))})


class Complexification(NamedTuple):
    """For each real offset, a complex one that holds the disc of this radius."""

    radius: arb
    offsets: Mapping[Expr, Expr]

    def continued(self, formula: Expr) -> Expr:
        return continued(formula, self.offsets)


def complexifications(offsets: Sequence[Expr], width: int) -> list[Complexification]:
    """Ever smaller complex discs round real offsets of one radius. The first is wider than that by
    `width` bits."""
    found = []
    for narrowing in _NARROWINGS:
        radius = offsets[0].value[0] * 2 ** max(width - narrowing, 0)
        wider = {own: offset(radius, False, j) for j, own in enumerate(offsets)}
        found.append(Complexification(rational(radius), wider))
    return found
