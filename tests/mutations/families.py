"""Each bound and hypothesis for infinite families (docs/proofs.md, 11), and the code without it."""

CHANGES = {
    "lagrange_mp/kernel/systems/indices.py": [
        ("max(len(ups), len(downs)) > 1", "False"),
        ("numbers + downs", "numbers"),
        ('dots != ".." and singles', "False"),
        ("len(steps) == 1", "steps"),
        ("(_whole(last, names) - wholes[0]) % step == 0", "True"),
        ("or any(whole <= down for down in downs for whole in numbers)", ""),
    ],
    "lagrange_mp/kernel/families/exponentials.py": [
        ("base.symbols or not", "not"),
        ("or not exact.seen_nonzero(base)", ""),
        ("if not others and (part", "if (part"),
        ("found.factor, *parts", "*parts"),
        ("inner := node.args[0]", "inner := args[0]"),
    ],
    "lagrange_mp/kernel/families/asymptotics.py": [
        ("and exact.is_zero(other.rate - term.rate)", ""),
        ("is_real(term.exponent) and is_real(term.rate)", "is_real(term.exponent)"),
        ("exponent is None or term.logs", "exponent is None"),
        ("growth != 0 or", ""),
        ("growth += [] if base.rate is ZERO else [Summand(ONE, 0, base.rate)]", "pass"),
    ],
    "lagrange_mp/kernel/formulas/evaluation.py": [
        (", *[arb(1)] * ball.real.contains(1)", ""),
    ],
    "lagrange_mp/kernel/families/factors.py": [
        ("(-decay).max(0) + logs", "logs"),
        ("+ logs / arb(start).log()", ""),
        ("total += term", "pass"),
        ("if decay > 1 else arb.pos_inf()", ""),
        ("widened(terms.sum(), rest)", "terms.sum()"),
        ("* start**count", ""),
    ],
    "lagrange_mp/kernel/families/continued.py": [
        ("1 / (distance - room) + 1 / (2 * base), 0", "1 / (2 * base), 0"),
        ("total += 4 * size.rising(order - 1) / (2 * arb.pi() * base) ** order", "pass"),
        ("/ room**logs", ""),
        ("(arb(start) ** exponent).max(arb(last) ** exponent)", "arb(last) ** exponent"),
        ("(arb(start) ** exponent).max(arb(last) ** exponent)", "arb(start) ** exponent"),
        ("* scale**m", ""),
        ("2 * factors.envelope(start) / 2**count", "arb(0)"),
        ("max(end, start)", "end"),
        ("weight.admit(weights, turns, CHEBYSHEV.inside(images, inner))", "finite(weights)"),
        ("cover(interior, [1, region.columns], MOST_BOXES // 10)", "pass"),
        ("head * head_mass(factors, start, end) + rest", "rest"),
        ("head_mass(factors, start, end) + rest", "head_mass(factors, start, end)"),
    ],
    "lagrange_mp/kernel/families/discs.py": [
        ("widened(acb(0), FLAT_BOUND)", "acb(0)"),
        ("map(abs, guess()", "map(float, guess()"),
    ],
    "lagrange_mp/kernel/families/quadrature.py": [("strict=True", "strict=False")],
    "lagrange_mp/kernel/families/index_sum.py": [("and all(map(all_real, balls))", "")],
    "lagrange_mp/kernel/families/tail.py": [
        ("rule.error + _flat_error(tail, rule, start)", "rule.error"),
        ("sum(map(abs, rule.weights), tail.factors.mass(start))", "tail.factors.mass(start)"),
        ("and is_real(self.rate)", ""),
        ("if share < 1 else arb.pos_inf()", ""),
        ("zip(inside, finite(weights))", "zip(finite(images), finite(weights))"),
        ("tail.factors.mass(end) * largest(bounds)", "tail.factors.mass(end)"),
        ("if end < tail.start:", "if False:"),
        ('raise NotProved(f"{self.label}: the sum of its weights diverges")', "pass"),
    ],
    "lagrange_mp/kernel/families/infinite.py": [
        ("return _has_negative_real_part(term.rate)", "return True"),
        ("and not flat_parts(regular_map, term.regular)", ""),
        ("self.continues and not", "not"),
    ],
    "lagrange_mp/kernel/families/interleaving.py": [
        ("and k >= self.start", ""),
        ("and exact.at_most(far, self.ends(k)[0])", ""),
        ("exact.at_most(self.ends(k - 1)[1], near)", "True"),
        ("ratio < 1 or", ""),
        ("place <= self.start or", ""),
        ("or min(steps, default=0) < 0", ""),
        ("map(self._is_never_negative, gaps)", "map(self._is_never_negative, gaps[:1])"),
        ("map(self._is_never_negative, gaps)", "map(self._is_never_negative, gaps[1:])"),
        ("enumerate(laws, other.start)", "[(other.start + len(laws) - 1, laws[-1])]"),
        ("if laws", ""),
        ("count >= 0 and", ""),
        ("and all(other.misses(self.image(self.start + j)) for j in range(count))", ""),
    ],
    "lagrange_mp/kernel/claims/continuation.py": [(" {CONTINUED}", "")],
}

_GEOMETRIC, _CONTINUED = "families/test_geometric_families.py", "families/test_continued_tails.py"
_BOTH = [_GEOMETRIC, _CONTINUED]
TESTS = dict.fromkeys(CHANGES, _BOTH) | {
    "lagrange_mp/kernel/systems/indices.py": [
        "families/test_two_sided_families.py",
        "systems/test_ellipses.py",
    ],
    "lagrange_mp/kernel/families/interleaving.py": ["families/test_interleaved_families.py"],
    "lagrange_mp/kernel/families/continued.py": [_CONTINUED],
    "lagrange_mp/kernel/families/quadrature.py": ["families/test_tail_rules.py"],
    "lagrange_mp/kernel/claims/continuation.py": [_CONTINUED],
}
