"""Gauss's rule for the sum of k^-σ H(1/k) over k ≥ N."""

from flint import arb, arb_mat, arb_poly, ctx

from ..kernel.base.balls import precision


def gauss_rule(sigma: arb, start: int, size: int) -> list[tuple[arb, arb]]:
    """The nodes k_j and factors q_j, with which Σ q_j G(k_j) stands for Σ G(k)."""
    # Moments determine a rule only at a loss of some bits for each node.
    with precision(ctx.prec + 16 * size):
        sigma, first = sigma.mid(), arb(start)
        moments = [(sigma + j).zeta(first) * first**j for j in range(2 * size)]
        hankel = arb_mat([moments[j : j + size] for j in range(size)])
        lower = hankel.solve(-arb_mat(size, 1, moments[size:]), algorithm="approx")
        orthogonal = arb_poly([*lower.mid().entries(), 1])
        roots = orthogonal.complex_roots(tol=arb(2) ** (8 * size - ctx.prec), maxprec=4 * ctx.prec)
        points = sorted(root.real.mid() for root in roots)
        powers = arb_mat([[point**j for point in points] for j in range(size)])
        weights = powers.solve(arb_mat(size, 1, moments[:size]), algorithm="approx").entries()
        nodes = [(first / point).max(first).mid() for point in points]
        return [(node, (weight * node**sigma).mid()) for node, weight in zip(nodes, weights)]
