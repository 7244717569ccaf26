"""Numbers of nodes for which FLINT's discrete Fourier transform is fast."""

from flint import fmpz


def fast_order(least: int, products: float) -> int:
    """The cheapest from `least` on, if each value costs that many products besides its share of
    the transform. FLINT sums over each odd prime factor directly."""

    def cost(order: int) -> float:
        odd = sum(int(prime) * count for prime, count in fmpz(order).factor() if prime > 2)
        return order**2 * (products + 2.5 * odd)

    return min(range(least, least + least // 4 + 1), key=cost)
