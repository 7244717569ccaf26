"""The interpolation bounds of Bandtlow and Slipantschuk, Lemmas 2.1 and 2.6, as balls.

`order` is n: the number of Chebyshev nodes, or half the number of nodes on the circle.
"""

from flint import arb


def radii_factor(inner: arb, outer: arb) -> arb:
    """sinh(log R)/(cosh(log R) - cosh(log r)), for 1 <= r < R."""
    if not (inner >= 1 and outer > inner):
        return arb.nan()
    return outer.log().sinh() / (outer.log().cosh() - inner.log().cosh())


def interpolation_error(inner: arb, outer: arb, order: int) -> arb:
    """Bounds the norm of I - P from the domain of radius `outer` to that of radius `inner`."""
    return radii_factor(inner, outer) * (order * inner.log()).cosh() / (order * outer.log()).sinh()


def coefficient_bound(outer: arb, order: int, degree: int) -> arb:
    """Bounds a coefficient of P f, where |f| <= 1 on the domain of radius `outer`."""
    return 2 * (outer**-degree + outer ** (degree - 2 * order)) / (1 - outer ** (-2 * order))
