"""Infinitely many Möbius pieces of a forward map, as a family of their inverses
(docs/proofs.md, 10.2)."""

from contextlib import suppress

from ..base.errors import InputError, NotProved
from ..formulas import exact
from ..formulas.expr import Expr, Interval, K, X, number, verbatim
from ..formulas.rewriting import substitute
from ..formulas.typed import Typed
from . import asymptotics


def inverse(forward: Typed, shift: Expr) -> Typed:
    """The p with forward(p) = x + shift. Its side conditions keep it from being constant."""
    if (coefficients := exact.linear_fraction(forward.rewritten)) is None:
        raise InputError(
            "infinitely many pieces must be Möbius maps (a x + b)/(c x + d); give the inverse "
            'branches of others, with kind = "branches"'
        )
    a, b, c, d = coefficients
    point = (d * (X + shift) - b) / (a - c * (X + shift))
    # So that the distance from the point where the pieces gather is no difference.
    with suppress(NotProved, InputError):
        limit = exact.factored(asymptotics.at_infinity(asymptotics.in_reciprocal(point)))
        point = limit + exact.factored(point - limit)
    regular = Typed.of(verbatim("power", None, a * d - b * c, number(-1)))
    return Typed(point, forward.at({X: point}).pending + regular.pending)


def _is_zero(expr: Expr) -> bool:
    with suppress(NotProved):
        return exact.is_zero(expr) or all(
            exact.is_zero(term.regular) for term in asymptotics.expansion(expr)
        )
    return False


def full_inverse(forward: Typed, ends: list[Typed], interval: Interval, first: int) -> Typed:
    """The inverse of the pieces between these ends, for k >= first. Each is proved to cover the
    interval once."""
    start, length = interval[0], interval[1] - interval[0]
    for low, high in (ends, ends[::-1]):
        share = (substitute(forward.rewritten, {X: low.rewritten}) - start) / length
        here, then = (
            exact.exact_integer(substitute(share, {K: number(k)})) for k in (first, first + 1)
        )
        if here is None or then is None:
            continue
        found = inverse(forward, ((K - first) * (then - here) + here) * length)
        images = (substitute(found.rewritten, {X: end}) for end in interval)
        if all(_is_zero(image - end.rewritten) for image, end in zip(images, (low, high))):
            return Typed(found.rewritten, found.pending + low.pending + high.pending)
    raise InputError("each of infinitely many pieces must cover the interval exactly once")
