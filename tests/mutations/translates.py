"""The hypotheses and error terms of a tail of translates (docs/proofs.md, 11.9)."""

CHANGES = {
    "lagrange_mp/kernel/families/translates.py": [
        ("transported(tail.map),", ""),
        ("transported(tail.weight) + power * pace * tail.weight,", ""),
        ("substitute(shift, {X: number(origin)}),", ""),
        ("abs(origin) <= 1 and", ""),
        ("and start > 2 * spread", ""),
        ("flat_parts(tail.map, tail.weight) or", ""),
        ("or power.symbols", ""),
        ('or "u" in shift.symbols', ""),
        ("isinstance(ball, arb) and", ""),
        ("and abs(ball) < rational(spread)", ""),
        ("zip(small, finite(*values))", "zip(small, finite(shifts))"),
        ("rational(start - 2 * spread)", "start"),
        ("prove_translation(tail, found, self.start)", "pass"),
        ("mass(self.start) * stretch", "mass(self.start)"),
        ("self._height * norm *", "norm *"),
        ("self._height * norm *", "self._height *"),
        ("misfit += CHEBYSHEV.norm(interpolant - midpoints(interpolant), arb(1))", "pass"),
        ("misfit * self._mass(rational(self._found.spread)) + rest", "rest"),
        ("misfit * self._mass(rational(self._found.spread))", "misfit"),
        ("self._found.spread)) + rest", "self._found.spread))"),
        ("self._radius) * self._mass(self._circle)", "self._radius)"),
        ("MONOMIALS.norm(monomials, self._radius)", "abs(monomials[0])"),
        ("/ (1 - self._ratio)", ""),
        ("max(size, 1)", "size"),
        ("rational(self._half) - 1", "rational(self._half)"),
        ("self.start - 1 / self._radius", "self.start - 0.5 / self._radius"),
        ("CHEBYSHEV.norm(column, rational(self._reach))", "CHEBYSHEV.norm(column, arb(1))"),
        ("value if real else acb(value), error", "value if real else acb(value), arb(0)"),
    ],
    "lagrange_mp/kernel/families/tail.py": [
        ("not longest or self.is_continued or", "not longest or"),
        ("if columns else 0", ""),
    ],
    "lagrange_mp/kernel/discretisation/stencils.py": [
        ("sum((p.rests for p in parts), ())", "parts[0].rests")
    ],
    "lagrange_mp/kernel/discretisation/blocks.py": [
        ("for rest in stencil.rests", "for rest in ()")
    ],
}
TESTS = dict.fromkeys(CHANGES, ["families/test_translates.py"])
